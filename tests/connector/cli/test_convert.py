import gzip
import json
import os
import pty
import subprocess
import sys

import pytest

from tests.connector.inputs.eventlog.samples import STORIES
from tests.connector.inputs.inventory.samples import INVENTORIES


def events(result):
    assert result.exit_code == 0, result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()]


def test_a_topology_is_a_link_up_for_each_link_and_a_device_up_for_each_lone_device(offconn, tmp_path):
    (tmp_path / "net").write_text(INVENTORIES["zoo.gml"])
    result = offconn("convert", "--topology", tmp_path / "net")
    assert [event["type"] for event in events(result)] == ["link_up"] * 4 + ["device_up"]
    (tmp_path / "again").write_text(result.stdout)
    assert offconn("convert", "--topology", "-", stdin=result.stdout) == result
    assert offconn("convert", tmp_path / "again") == result


def test_standard_input_may_be_packed_and_in_utf_16(offconn):
    clean = offconn("convert", stdin=STORIES["events.jsonl"])
    assert len(events(clean)) == 2
    assert offconn("convert", "-", stdin=gzip.compress(STORIES["everyday.csv"].encode("utf-16"))) == clean


def test_the_options_settle_what_a_file_leaves_open(offconn):
    table = "Когда;Узел;state\n03/04/2026 12:00;Москва;down\n".encode("cp1251")
    options = ["--encoding", "cp1251", "--column", "ts=Когда", "--column", "device=Узел", "--network", "ru"]
    refused = offconn("convert", "-", *options, stdin=table)
    assert (refused.exit_code, refused.stdout) == (2, "")
    assert refused.stderr.startswith("offconn: <stdin>:2: '03/04/2026 12:00' is ambiguous")
    result = offconn(
        "convert", "-", *options, "--date-order", "dmy", "--timezone", "Europe/Moscow", stdin=table
    )
    assert events(result) == [
        {"ts": "2026-04-03T09:00:00Z", "type": "device_down", "network": "ru", "device": "Москва"}
    ]


def test_what_was_skipped_goes_to_standard_error_as_plain_text(offconn, tmp_path):
    (tmp_path / "net").write_text("x y\n")
    result = offconn("convert", "-", "--topology", tmp_path / "net", stdin="a,b,start,end\nx,\x1b[2J,1,2\n")
    assert [event["type"] for event in events(result)] == ["link_up", "doubt", "link_failed", "link_restored"]
    assert "doubt (nothing_fits): <stdin>: no row fits" in result.stderr
    assert "skipped outages of links or devices that the topology lacks: 1" in result.stderr
    assert "\x1b" not in result.stderr


@pytest.mark.parametrize(
    ("links", "outages", "exit_code"),
    [
        ("a,b,status\nx,y,up\ny,z,up\nz,x,up\n", "x,z,2026-03-01 10:00,2026-03-01 11:00", 0),
        ("a,b,status\nx,y,up\ny,z,wobbly\nz,x,up\n", "x,z,2026-03-01 10:00,2026-03-01 11:00", 2),
        ("a,b\nx,y\ny,z\nz,x\n", "x,z,2026-03-01 10:00,2026-03-01 11:00\nY,z,2026-03-01 10:00,", 2),
        ("a,b\nx,y\ny,z\nz,x\n", "x,z,2026-03-01,2026-03-02\ny,z,2026-03-02 10:00,2026-03-02 11:00", 2),
        ("a,b\nx,y\ny,z\nz,x\n", "p,q,2026-03-01 10:00,2026-03-01 11:00", 2),
        ("a,b\nx,y\ny,z\nz,x\n", "x,z,2026-03-01 23:00,02:00\nx,y,2026-03-02 01:00,01:05", 1),
    ],
    ids=["sound", "state-word", "near-miss", "end-date", "nothing-fits", "overnight"],
)
def test_what_is_printed_is_judged_as_the_files_are(offconn, tmp_path, links, outages, exit_code):
    (tmp_path / "net").write_text(links)
    (tmp_path / "outages").write_text(f"a,b,start,end\n{outages}\n")
    files = (tmp_path / "outages", "--topology", tmp_path / "net")
    question = ("--watch", "x", "z", "--require", "connected")
    direct = offconn("audit", *files, *question)
    piped = offconn("audit", "-", *question, stdin=offconn("convert", *files).stdout)
    for result in (direct, piped):
        assert result.exit_code == exit_code
        assert ("PASSED", "FAILED", "UNSURE")[exit_code] in result.stdout


def test_a_terminal_is_shown_no_control_character(tmp_path):
    name = "x\x9b\u202e"
    (tmp_path / "links.json").write_text(
        json.dumps({"ts": 1772323200, "type": "link_up", "a": name, "b": "z"})
    )
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "connector", "convert", tmp_path / "links.json"]
    subprocess.run(command, stdout=terminal, check=True)
    os.close(terminal)
    shown = os.read(screen, 1000)
    os.close(screen)
    assert (shown.isascii(), json.loads(shown)["a"]) == (True, name)
