import csv
import io
from collections import Counter
from functools import partial

import pytest

from connector.analysis import story
from connector.analysis.audit import audit_stories, period_of
from connector.analysis.story import Story
from connector.render.text import percent
from connector.times import SECOND, parse_time
from connector.verdicts import Network, Verdict
from tests.connector.render.stories import RING, event, line_with, outage, ring, rows, write
from tests.oracle import Oracle, check_cuts, random_story

WATCH = ("--watch", "mil", "ams")
CENIC_CORE = ("oak-dc2", "svl-agg1", "lax-agg1", "lax-dc2")


def test_cenic_gives_exactly_the_expected_intervals(offconn, test_data):
    result = offconn("audit", test_data / "cenic/events.csv", "--format", "jsonl")
    assert result.exit_code == 0

    def key(row):
        times = (parse_time(row[end]) if row[end] else None for end in ("since", "until"))
        return row["a"], row["b"], *times, int(row["edge_connectivity"]), int(row["vertex_connectivity"])

    with (test_data / "cenic/expected.csv").open() as expected:
        wanted = Counter(map(key, csv.DictReader(expected)))
    assert wanted.total() == 7_682
    assert Counter(map(key, rows(result))) == wanted


def test_cenic_against_a_core(offconn, test_data):
    core = [word for name in CENIC_CORE for word in ("--core", name)]
    result = offconn("audit", test_data / "cenic/events.csv", *core, "--format", "jsonl")
    assert Counter(row["b"] is None for row in rows(result)) == {True: 67_062, False: 7_682}


def audited(entries, watches=(), core=(), until=None):
    stories = [Story("default", entries, partial(Network, "default"), watches, core)]
    return audit_stories(stories, period_of(stories, None, until))


@pytest.mark.parametrize("seed", range(8))
def test_random_stories_agree_with_brute_force(seed, monkeypatch):
    monkeypatch.setattr(story, "_BATCH_EVENTS", 7)
    entries = random_story(seed)
    watches, core = [("d2", "d5")], ["d0", "d1"]
    oracle = Oracle(entries, watches, core)
    found = audited(entries, watches, core)
    intervals = [interval for *_, inside in found.pairs() for interval in inside]
    assert sorted((interval[:6] for interval in intervals), key=repr) == oracle.intervals
    assert sorted((answer[:6] for _, answer in found.answers()), key=repr) == oracle.answers
    for interval in intervals:
        check_cuts(oracle.usable_at[interval.since] if interval.until else oracle.usable, interval, core)


def test_a_row_has_the_names_of_the_graph(offconn, tmp_path):
    path = write(tmp_path, [*RING, event(420, "query", "mil", "ams", id="q1")])
    found = rows(offconn("audit", path, "--watch", "oslo", "fra", "--format", "jsonl"))
    assert found[0] == {
        "network": "default",
        "a": "fra",
        "b": "oslo",
        "since": "2026-03-01T00:00:00Z",
        "until": "2026-03-01T00:06:40Z",
        "edge_connectivity": 1,
        "vertex_connectivity": 1,
        "connected": True,
        "two_edge_connected": False,
        "three_edge_connected": False,
        "biconnected": False,
        "triconnected": False,
        "cut_links": ["ams--oslo"],
        "cut_devices": ["ams"],
    }
    assert found[-2]["until"] is None
    query = found[-1]
    assert (query["id"], query["at"], query["a"], query["connected"]) == (
        "q1",
        "2026-03-01T00:07:00Z",
        "ams",
        False,
    )
    assert "since" not in query


def test_csv_and_table_hold_the_same_intervals(offconn, tmp_path):
    path = write(tmp_path, RING)
    as_json = rows(offconn("audit", path, *WATCH, "--format", "jsonl"))
    as_csv = list(csv.DictReader(io.StringIO(offconn("audit", path, *WATCH, "--format", "csv").stdout)))
    table = offconn("audit", path, *WATCH, "--format", "table").stdout
    assert len(as_json) == len(as_csv) == len(table.splitlines()) - 1 == 7
    assert [row["until"] or None for row in as_csv] == [row["until"] for row in as_json]
    assert [row["biconnected"] for row in as_csv[:2]] == ["true", "false"]
    assert "00:01:48Z 8s 1 1 link " in line_with(table, " 8s ")


def test_the_summary_gives_shares_the_longest_exposure_and_the_blame(offconn, tmp_path):
    result = offconn(
        "audit", write(tmp_path, RING), *WATCH, "--watch", "fra", "mil", "--watch", "ams", "oslo"
    )
    assert (result.exit_code, result.stderr) == (0, "")
    assert line_with(result.stdout, "ams <> mil").startswith(
        "ams <> mil 5.00% 15.80% 79.20% - 2 paths 3m 20s from 2026-03-01T00:05:00Z device par, link "
    )
    assert line_with(result.stdout, "ams <> oslo").endswith("link ams--oslo")
    worst_first = [line.split("  ")[1] for line in result.stdout.splitlines() if " <> " in line]
    assert worst_first == ["ams <> mil", "ams <> oslo", "fra <> mil"]


def test_a_failure_at_the_very_end_ranks_above_a_clean_record(offconn, tmp_path):
    events = [*ring("a", "b", "c"), *ring("x", "y", "z"), event(9, "device_down", "z")]
    result = offconn("audit", write(tmp_path, events), "--watch", "a", "b", "--watch", "y", "z", "--top", "1")
    assert "cut off" in line_with(result.stdout, " <> ", "y <> z")
    assert "and 1 more" in result.stdout


def test_rounding_hides_no_outage():
    assert [percent(share) for share in (0, 1e-9, 0.5, 1 - 1e-9, 1)] == [
        "-",
        "<0.01%",
        "50.00%",
        ">99.99%",
        "100%",
    ]


def test_since_and_until_limit_shares_and_rows(offconn, tmp_path):
    period = (
        "--since",
        "2026-03-01 01:06:00",
        "--until",
        "2026-03-01 01:07:30",
        "--timezone",
        "Europe/Berlin",
    )
    path = write(tmp_path, RING)
    summary = offconn("audit", path, *WATCH, *period).stdout
    assert line_with(summary, "ams <> mil").startswith("ams <> mil 55.56% 44.44% - - cut off 1m 30s from")
    assert "2 separate parts; outside the largest: fra, mil" in summary
    found = rows(offconn("audit", path, *WATCH, *period, "--format", "jsonl"))
    assert [(row["since"][14:19], row["until"][14:19]) for row in found] == [
        ("05:00", "06:40"),
        ("06:40", "07:30"),
    ]


def test_a_cut_from_after_the_period_is_not_reported():
    entries = random_story(3, steps=120)
    until = entries[len(entries) // 2][0]
    oracle = Oracle(entries, core=["d0"])
    found = audited(entries, core=["d0"], until=until + SECOND)
    intervals: list[Verdict] = [interval for *_, inside in found.pairs() for interval in inside]
    assert intervals
    for interval in intervals:
        check_cuts(oracle.usable_at[interval.since], interval, ["d0"])


def test_without_watches_the_single_points_are_ranked(offconn, tmp_path):
    topology = tmp_path / "links.csv"
    topology.write_text("source,target\nams,fra\nfra,par\npar,ams\nams,oslo\noslo,bergen\n")
    result = offconn("audit", "--topology", topology)
    assert result.exit_code == 0
    assert [" ".join(line.split()) for line in result.stdout.splitlines()[-4:]] == [
        "device ams 2 bergen, oslo",
        "link ams--oslo 2 bergen, oslo",
        "device oslo 1 bergen",
        "link bergen--oslo 1 bergen",
    ]
    assert (
        "1970"
        not in offconn("audit", "--topology", topology, "--core", "fra", "--require", "biconnected").stdout
    )


def test_networks_stay_apart(offconn, tmp_path):
    events = [*ring("a", "b", "c", network="eu"), event(5, "link_up", "a", "b", network="us")]
    found = rows(offconn("audit", write(tmp_path, events), "--watch", "a", "b", "--format", "jsonl"))
    assert [(row["network"], row["since"][-3:], row["edge_connectivity"]) for row in found] == [
        ("eu", "00Z", 2),
        ("us", "05Z", 1),
    ]


def test_what_matched_nothing_is_shown(offconn, tmp_path):
    events = [*RING, event(7, "port_down", "ams", "Gi9/9"), event(8, "port_down", "nowhere", "Gi0/1")]
    result = offconn("audit", write(tmp_path, events), "--watch", "ams", "milan")
    assert result.exit_code == 0
    for shown in ("not in the topology: milan", "unknown port: ams:Gi9/9", "unknown device: nowhere"):
        assert shown in result.stderr


def test_an_ambiguous_event_stops_the_audit_unless_skipped(offconn, tmp_path):
    links = [event(0, "link_up", "a", "b", link=name) for name in ("one", "two")]
    path = write(tmp_path, [*links, event(5, "link_down", "a", "b")])
    refused = offconn("audit", path, "--watch", "a", "b")
    assert (refused.exit_code, refused.stdout) == (2, "")
    assert "events.jsonl:3: ambiguous" in refused.stderr
    skipped = offconn("audit", path, "--watch", "a", "b", "--skip-bad")
    assert skipped.exit_code == 0
    assert "events.jsonl:3: ambiguous" in skipped.stderr


@pytest.mark.parametrize("output", ["summary", "table", "csv", "jsonl"])
def test_names_stay_text(offconn, tmp_path, output):
    name = "=cmd|\x1b[2J\rx\nPASSED"
    path = write(tmp_path, [*ring(name, "b", "c"), *outage(1, 2, "b", "c")])
    text = offconn("audit", path, "--watch", name, "b", "--format", output).stdout
    if output == "csv":
        assert {row["a"] for row in csv.DictReader(io.StringIO(text, newline=""))} == {"'" + name}
    else:
        assert "=cmd" in text
        assert all(line.isprintable() and not line.startswith("PASSED") for line in text.split("\n"))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--since", "soon"], "--since: "),
        (["--since", "2026-03-02", "--until", "2026-03-01"], "is not after --since"),
        (["--until", "2020-01-01"], "is not after the first event"),
        (["--html", "EVENTS"], "would overwrite an input"),
        (["--html", "missing/report.html"], "No such file or directory"),
    ],
)
def test_bad_options(offconn, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    result = offconn("audit", write(tmp_path, RING, "EVENTS"), *arguments)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert cause in result.stderr
