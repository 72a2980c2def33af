from xml.etree import ElementTree

import pytest

from connector.analysis.requirements import Requirement
from connector.verdicts import FLAGS, Answer, flags_of
from tests.connector.render.stories import RING, event, line_with, ring, rows, write

WATCH = ("--watch", "ams", "mil")


@pytest.mark.parametrize("flag", FLAGS)
def test_each_flag_means_what_it_means_in_the_graph(flag):
    for edge in range(4):
        for vertex in range(min(edge, 1), edge + 1):
            answer = Answer("a", "b", None, 0, edge, vertex, (), ())
            assert Requirement(flag).is_lacking(answer) != flags_of(edge, vertex)[flag]


def test_each_violation_is_listed_with_its_times_and_cut(offconn, tmp_path):
    result = offconn("audit", write(tmp_path, RING), *WATCH, "--require", "biconnected")
    assert result.exit_code == 1
    brief = line_with(result.stdout, "00:01:40Z", "00:01:48Z")
    assert " 8s 1 1 link " in brief
    assert brief.endswith("or device par")
    assert " 3m 20s 0 0 " in line_with(result.stdout, "00:05:00Z", "00:08:20Z")
    assert result.stdout.endswith(
        "FAILED biconnected: 2 violations, for 1 of 1 pair. It rests on 12 events.\n"
    )


@pytest.mark.parametrize(
    ("arguments", "exit_code"),
    [
        ("--require connected", 1),
        ("--require connected --grace 49s", 1),
        ("--require connected --grace 50s", 0),
        # The long lapse is three intervals, none of them over 100 s.
        ("--require biconnected --grace 199s", 1),
        ("--require Two-Edge-Connected --grace 200s", 0),
        ("--require biconnected --grace 8s --until 2026-03-01T00:05:00Z", 0),
        ("--require biconnected --since 2026-03-01T00:08:20Z", 0),
        # The period holds a second of that lapse, which is still judged by its whole length.
        ("--require biconnected --grace 8s --until 2026-03-01T00:05:01Z", 1),
        ("--require biconnected --grace 8s --since 2026-03-01T00:08:19Z", 1),
        ("--require triconnected --grace 7d", 1),
    ],
)
def test_grace_and_period(offconn, tmp_path, arguments, exit_code):
    result = offconn("audit", write(tmp_path, RING), *WATCH, *arguments.split())
    assert result.exit_code == exit_code
    assert result.stdout.splitlines()[-1].startswith("FAILED" if exit_code else "PASSED")


def test_a_lapse_that_has_not_ended_is_never_excused(offconn, tmp_path):
    path = write(tmp_path, [*ring("ams", "fra", "mil"), event(60, "link_down", "ams", "fra")])
    result = offconn("audit", path, *WATCH, "--require", "biconnected", "--grace", "1h")
    assert result.exit_code == 1
    assert " ongoing - 1 1 link ams--mil" in line_with(result.stdout, "00:01:00Z  ongoing")


@pytest.mark.parametrize(
    ("names", "ending"),
    [
        ("", [event(65, "unwatch", "ams", "oslo")]),
        (
            "",
            [
                event(65, "unwatch", "ams", "oslo"),
                event(900, "link_up", "ams", "oslo"),
                event(900, "watch", "ams", "oslo"),
            ],
        ),
        ("--core ams", [event(1, "unwatch", "ams", "oslo"), event(65, "device_removed", "oslo")]),
    ],
)
def test_looking_away_does_not_end_a_lapse(offconn, tmp_path, names, ending):
    start = [event(0, "link_up", "ams", "oslo"), event(0, "watch", "ams", "oslo")]
    path = write(tmp_path, [*start, event(60, "link_down", "ams", "oslo"), *ending])
    result = offconn("audit", path, *names.split(), "--require", "connected", "--grace", "30s")
    assert result.exit_code == 1
    assert "FAILED connected (grace 30s): 1 violation" in result.stdout


def test_a_query_is_checked(offconn, tmp_path):
    path = write(tmp_path, [*RING, event(104, "query", "ams", "mil", id="q")])
    assert offconn("audit", path, "--require", "connected").exit_code == 0
    assert offconn("audit", path, "--require", "biconnected", "--grace", "1h").exit_code == 1


@pytest.mark.parametrize(
    "names", ["--watch ams milan", "--core ams --core milan", "--watch a b --watch milan milan"]
)
def test_an_unknown_device_never_passes(offconn, tmp_path, names):
    path = write(tmp_path, ring("a", "b", "ams"))
    result = offconn("audit", path, *names.split(), "--require", "connected", "--grace", "1d")
    assert result.exit_code == 1
    assert "not in the topology: milan" in result.stdout


@pytest.mark.parametrize("names", ["", "--watch a a", "--core a --core b --core c"])
def test_nothing_to_check_never_passes(offconn, tmp_path, names):
    result = offconn("audit", write(tmp_path, ring("a", "b", "c")), *names.split(), "--require", "connected")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "nothing to check" in result.stderr


def test_an_outage_of_one_of_several_links_never_passes_unasked(offconn, tmp_path):
    topology, outages = tmp_path / "links.csv", tmp_path / "outages.csv"
    topology.write_text("a,a_port,b,b_port\nams,1,mil,1\nams,2,mil,2\n")
    outages.write_text("a,b,start,end\nams,mil,2026-03-01 10:00,2026-03-01 12:00\n")
    arguments = ("audit", outages, "--topology", topology, *WATCH, "--require", "biconnected")
    result = offconn(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert "outages.csv:2: 'ams--mil' fits several links" in result.stderr
    assert "UNSURE biconnected" in offconn(*arguments, "--skip-bad").stdout
    assert offconn(*arguments, "--skip-bad", "--accept-doubt", "ambiguous").exit_code == 0


def test_a_pass_owns_up_to_events_that_did_not_fit(offconn, tmp_path):
    events = write(tmp_path, [*ring("ams", "fra", "mil"), event(60, "port_down", "ams", "Et9")])
    outages = tmp_path / "outages.csv"
    outages.write_text("a,b,start,end\nams,milan,2026-03-01 10:00,2026-03-01 12:00\n")
    arguments = ("audit", events, outages, *WATCH, "--require", "biconnected")
    assert offconn(*arguments).exit_code == 2
    result = offconn(*arguments, "--accept-doubt", "all")
    assert result.exit_code == 0
    assert "1 pair; but 3 events did not fit, so read the warnings. It rests on" in result.stdout


def test_a_core_too_small_for_the_flag_is_explained(offconn, tmp_path):
    path = write(tmp_path, ring("a", "b", "c"))
    result = offconn("audit", path, "--core", "a", "--require", "biconnected")
    assert result.exit_code == 1
    assert "name more core devices" in result.stderr
    assert offconn("audit", path, "--core", "a", "--require", "two_edge_connected")[::2] == (0, "")


def test_violations_stay_out_of_a_pipeline(offconn, tmp_path):
    result = offconn("audit", write(tmp_path, RING), *WATCH, "--require", "connected", "--format", "jsonl")
    assert (result.exit_code, len(rows(result))) == (1, 7)
    assert "00:06:40Z" in result.stderr


def test_junit(offconn, tmp_path):
    hostile = 'x]]>&<"\x01\ufffeé'
    path = write(tmp_path, [*RING, event(0, "link_up", hostile, "oslo")])
    pairs = (*WATCH, "--watch", "ams", hostile, "--core", "ams", "--core", "milan")
    result = offconn("audit", path, *pairs, "--require", "connected", "--format", "junit")
    assert result.exit_code == 1
    suite = ElementTree.fromstring(result.stdout).find("testsuite")
    failures = {case.get("name"): case.findtext("failure") for case in suite.iter("testcase")}
    assert suite.get("tests") == str(len(failures))
    assert suite.get("failures") == str(sum(map(bool, failures.values())))
    assert failures['ams <> x]]>&<"\\x01\\ufffeé'] is None
    assert failures["ams <> mil"].startswith("since 2026-03-01T00:06:40Z, until 2026-03-01T00:07:30Z: edge 0")
    assert failures["milan exists"]
    assert "milan" in suite.findtext("system-err")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--require safe", "use one of connected"),
        ("--require connected --accept-doubt speling", "did you mean 'spelling'"),
        ("--require connected --grace soon", "--grace: "),
        ("--grace 5s", "needs --require"),
        ("--format junit", "needs --require"),
    ],
)
def test_bad_options(offconn, tmp_path, arguments, cause):
    result = offconn("audit", write(tmp_path, RING), *WATCH, *arguments.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr
