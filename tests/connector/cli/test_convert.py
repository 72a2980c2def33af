import gzip
import json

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
    assert [event["type"] for event in events(result)] == ["link_up", "link_failed", "doubt", "link_restored"]
    assert "doubt (nothing_fits): <stdin>: no row fits" in result.stderr
    assert "skipped outages of links or devices that the topology lacks: 1" in result.stderr
    assert "\x1b" not in result.stderr
