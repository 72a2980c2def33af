from xml.etree import ElementTree

import pytest

import offconn as library
from tests.connector.render.stories import START, event, ring, rows, write

WATCH = ("--watch", "ams", "mil")
SQUARE = [*ring("ams", "fra", "mil", "par"), event(0, "link_up", "ams", "oslo"), event(900, "heartbeat")]


def doubt(second, about, *ends, kind="state_word", reading="out"):
    return event(second, "doubt", *ends, about=about, note=f"about {about}", reading=reading) | {"kind": kind}


def ended(second, about, kind="state_word"):
    return event(second, "doubt_ended", about=about) | {"kind": kind}


def result(events, **options):
    return library.audit([*SQUARE, *events], **{"watch": ("ams", "mil"), "require": "biconnected"} | options)


def test_only_the_doubts_that_matter_stand_in_the_way(offconn, tmp_path):
    path = write(tmp_path, [*SQUARE, doubt(5, "spur", "ams", "oslo"), doubt(9, "side", "ams", "fra")])
    unsure = offconn("audit", path, *WATCH, "--require", "biconnected", "--require", "connected")
    assert unsure.exit_code == 2
    in_the_way = unsure.stdout.partition("Doubts that stand in the way of biconnected")[2]
    assert ("about side" in in_the_way, "about spur" in in_the_way) == (True, False)
    *_, first, second = unsure.stdout.splitlines()
    assert first.startswith("UNSURE biconnected: ")
    assert "--accept-doubt state_word" in first
    assert (
        second == "PASSED connected: no violation for 1 pair. It rests on 6 events; 2 doubts cannot touch it."
    )
    listed = rows(offconn("audit", path, "--rows", "doubts", "--format", "jsonl"))
    assert [(row["kind"], row["about"], row["count"]) for row in listed] == [
        ("state_word", "spur", 1),
        ("state_word", "side", 1),
    ]


def test_doubts_that_are_harmless_alone_count_together():
    report = result([doubt(5, "east", "ams", "fra"), doubt(5, "west", "ams", "par")], require="connected")
    assert report.result == "unsure"


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, "unsure"),
        ({"accept_doubt": "state-word"}, "passed"),
        ({"accept_doubt": "all"}, "passed"),
        ({"accept_doubt": "gap"}, "unsure"),
        ({"grace": "10s"}, "passed"),
        ({"since": START + 20}, "passed"),
        ({"until": START + 10}, "passed"),
        ({"require": ["biconnected", "triconnected"]}, "failed"),
    ],
)
def test_a_doubt_of_ten_seconds(options, expected):
    assert result([doubt(10, "side", "ams", "fra"), ended(20, "side")], **options).result == expected


@pytest.mark.parametrize(
    ("options", "expected"),
    [({"grace": "1h"}, "unsure"), ({"since": START + 20}, "passed"), ({"accept_doubt": "gap"}, "passed")],
)
def test_missing_evidence_is_always_a_violation_on_the_worse_reading(options, expected):
    gap = [doubt(10, "silence", kind="gap", reading="missing"), ended(20, "silence", "gap")]
    assert result(gap, require="connected", **options).result == expected


def test_junit_has_an_error_for_each_pair_that_is_unsure(offconn, tmp_path):
    path = write(tmp_path, [*SQUARE, doubt(5, "spur", "ams", "oslo")])
    arguments = (*WATCH, "--watch", "ams", "oslo", "--require", "connected", "--format", "junit")
    unsure = offconn("audit", path, *arguments)
    root = ElementTree.fromstring(unsure.stdout)
    assert (unsure.exit_code, root.get("errors"), root.get("failures")) == (2, "1", "0")
    assert "about spur" in root.findtext(".//testcase[@name='ams <> oslo']/error")


def test_two_paths_in_one_duct_are_one(offconn, tmp_path):
    groups = tmp_path / "ducts.csv"
    groups.write_text("group,a,b\nriver,ams,fra\nriver,mil,par\nhill,ams,par\n")
    arguments = ("audit", write(tmp_path, SQUARE), *WATCH, "--groups", groups)
    assert offconn(*arguments, "--require", "biconnected").exit_code == 0
    failed = offconn(*arguments, "--require", "survives_groups")
    assert (failed.exit_code, "group river" in failed.stdout) == (1, True)
    [row] = rows(offconn(*arguments, "--rows", "risks", "--format", "jsonl"))
    assert (row["a"], row["b"], row["group"], row["until"]) == ("ams", "mil", "river", None)


@pytest.mark.parametrize(("grace", "expected"), [("29s", "failed"), ("30s", "passed")])
def test_a_risk_and_a_cut_off_that_touch_are_one_lapse(grace, expected):
    events = [event(10, "link_down", "ams", "fra"), event(20, "link_down", "ams", "par")]
    events += [event(30, "link_up", "ams", "par"), event(40, "link_up", "ams", "fra")]
    report = result(events, require="survives_groups", groups={"hill": [("ams", "par")]}, grace=grace)
    assert report.result == expected


def test_what_cuts_off_nobody_is_no_single_point_of_failure():
    report = library.audit(topology=[("c1", "c2"), ("c2", "c3")], core=["c1", "c2", "c3"])
    assert "No link or device is a single point of failure" in str(report)


def test_a_group_whose_member_matches_nothing_could_part_anything():
    groups = {"river": [("ams", "fra"), "circuit 77"]}
    assert result([], groups=groups).result == "passed"
    assert result([], groups=groups, require="survives_groups").result == "unsure"
    assert (
        result([], groups=groups, require="survives_groups", accept_doubt="unknown_member").result == "passed"
    )
    with pytest.raises(library.InputError, match="no network 'eu'"):
        result([], groups=[{"group": "river", "a": "ams", "b": "fra", "network": "eu"}])
