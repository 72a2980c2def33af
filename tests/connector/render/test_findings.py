"""What the summary opens with."""

from functools import partial

import pytest

from connector.analysis import story
from connector.analysis.audit import audit_stories, period_of
from connector.analysis.findings import Findings
from connector.analysis.story import Story
from connector.verdicts import Network
from tests.connector.render.stories import RING, event, line_with, outage, ring, write
from tests.oracle import Oracle, random_story, reaches

DAY = 86_400
CORE = ("--core", "a", "--core", "b")
END = event(1000, "device_up", "a")


@pytest.fixture
def summary(offconn, tmp_path):
    return lambda events, *arguments: offconn("audit", write(tmp_path, events), *arguments).stdout


def incident_rows(text):
    _, found, rest = text.partition("by cause\n")
    return [" ".join(line.split()) for line in rest.split("\n\n")[0].splitlines()[1:]] if found else []


def findings_of(entries, core):
    stories = [Story("default", entries, partial(Network, "default"), (), core)]
    return Findings(audit_stories(stories, period_of(stories, None, None)))


def test_findings_come_first_and_in_order(summary):
    gap = event(7, "doubt", reading="missing") | {"kind": "gap", "about": "the collector"}
    duct = [event(0, "risk_declared", "mil", far, group="duct") for far in ("fra", "par")]
    text = summary([*RING, *duct, gap, event(0, "device_up", "lost")], "--core", "ams", "--core", "par")
    titles = ["Incidents", "Single points", "Shared risks", "Doubts", "Gaps", "Permanently", "Share of time"]
    places = [text.index(f"\n{title}") for title in titles]
    assert places == sorted(places)
    assert line_with(text, "duct").startswith("duct 2 1 ")
    assert line_with(text, "the collector") == "gap 2026-03-01T00:00:07Z ongoing the collector"


def test_one_cause_is_one_row_however_it_is_reported(summary):
    events = [event(0, "link_up", a, b, a_port=b, b_port=a) for a, b in ("ab", "bc", "cd", "da")]
    events += [*outage(10, 20, "c", "d"), event(50, "port_down", "d", "c"), event(80, "port_up", "d", "c")]
    events += [event(100, "device_down", "c"), event(105, "device_up", "c")]
    events += [event(200, "transit_off", device="d"), event(201, "transit_on", device="d"), END]
    assert incident_rows(summary(events, *CORE)) == [
        "1m 20s 2 0 2 2026-03-01T00:00:50Z link c:d--d:c down c, d",
        "10s 2 1 1 2026-03-01T00:01:40Z device c down c, d",
        "1s 1 0 1 2026-03-01T00:03:20Z device d not forwarding c",
    ]


@pytest.mark.parametrize(
    ("failure", "row"),
    [
        (outage(0, 20, "c", "d"), "40s 2 0 1 2026-03-01T00:00:00Z link c--d down c, d"),
        (
            [event(0, "link_down", "c", "d")],
            "33m 20s 2 0 1 2026-03-01T00:00:00Z link c--d down, ongoing c, d",
        ),
        (
            [event(0, "device_down", "c"), event(5, "device_up", "c")],
            "10s 2 1 1 2026-03-01T00:00:00Z device c down c, d",
        ),
    ],
)
def test_a_failure_of_the_first_instant_is_an_incident(summary, failure, row):
    events = [*ring(*"abcd"), event(0, "link_up", "a", "spur"), *failure, END]
    assert incident_rows(summary(events, *CORE)) == [row]


def test_a_repeated_report_is_not_blamed(summary):
    events = [*ring(*"abc"), *ring(*"xyz"), event(1, "link_down", "x", "y"), event(10, "link_down", "y", "x")]
    assert incident_rows(summary([*events, event(10, "link_down", "a", "c"), END], "--watch", "a", "c")) == [
        "16m 30s 1 0 1 2026-03-01T00:00:10Z link a--c down, ongoing a/c"
    ]


def test_a_short_flap_is_not_blamed_for_a_long_outage_that_it_overlaps(summary):
    events = [*ring(*"abcd"), *ring(*"xyz"), *outage(10, 15, "a", "b"), *outage(12, 615, "b", "c")]
    assert incident_rows(summary([*events, *outage(13, 900, "x", "y"), END], "--watch", "a", "c")) == [
        "10m 1 0 1 2026-03-01T00:00:12Z link b--c down a/c",
        "5s 1 0 1 2026-03-01T00:00:10Z link a--b down a/c",
    ]


def test_where_several_failures_fit_none_is_singled_out(summary):
    events = [*ring(*"abcd"), *ring(*"xyz"), *outage(10, 15, "a", "b"), event(12, "link_down", "b", "c")]
    rows = incident_rows(summary([*events, event(13, "link_down", "x", "y"), END], "--watch", "a", "c"))
    assert rows[0].endswith("one or more of 2 overlapping failures, ongoing a/c")


def test_only_time_in_the_period_counts(summary):
    period = ("--since", "2026-03-01T00:00:30Z", "--until", "2026-03-01T00:00:40Z")
    events = [*ring(*"abc"), *outage(1, 2, "b", "c"), *outage(10, 100, "a", "c"), END]
    assert incident_rows(summary(events, *CORE, *period)) == [
        "10s 1 0 1 2026-03-01T00:00:10Z link a--c down, ongoing c"
    ]


def test_the_lost_are_one_line_but_a_recent_or_unmended_failure_is_an_incident(summary):
    events = [*ring(*"abc"), *ring(*"abd"), event(0, "device_up", "never")]
    events += [event(0, "link_up", "a", name) for name in ("old", "new")]
    events += [event(DAY, "link_removed", "a", name) for name in ("old", "c")]
    events += [event(2 * DAY, "link_down", "a", "d")]
    events += [event(59 * DAY, "link_removed", "a", "new"), event(60 * DAY, "device_up", "a")]
    text = summary(events, *CORE)
    assert line_with(text, "Permanently") == (
        "Permanently cut off: 1 never connected (never); 1 retired, or cut off for the last 30 days (old). "
        "Retired links have left 1 pair with one path (c)."
    )
    assert [row.split()[-1] for row in incident_rows(text)] == ["d", "new", "c"]
    assert [line.split()[0] for line in text.splitlines() if " <> " in line][-2:] == ["never", "old"]


def test_what_cuts_off_nothing_is_no_single_point_and_a_host_is_no_separate_part(summary):
    events = [*ring("a", "b", "host"), event(0, "transit_off", device="host"), event(0, "link_up", "x", "y")]
    text = summary(events, *CORE)
    assert "No link or device is a single point of failure" in text
    assert "2 separate parts; outside the largest: x, y." in text


@pytest.mark.parametrize("seed", range(12))
def test_causes_and_dependants_agree_with_brute_force(seed, monkeypatch):
    monkeypatch.setattr(story, "_BATCH_EVENTS", 9)
    entries, core = (
        random_story(seed, steps=60, devices=9, links=20, facts=("transit", "stars")[: seed % 3]),
        ["d0", "d1"],
    )
    oracle, findings = Oracle(entries, core=core), findings_of(entries, core)
    assert findings.incidents
    for incident in findings.incidents:
        for harm in incident.harms:
            assert oracle.usable_at[harm.since].keys().isdisjoint(incident.cause.links)
            assert any(
                (a, b) == harm.pair
                and since <= harm.since < (until or harm.since + 1)
                and level == harm.level
                for a, b, since, until, _, level in oracle.intervals
            )
    usable = oracle.usable
    for point in findings.points:
        kind, name = point.element
        links = {name}.union(*(group for group in usable.shared.values() if name in group))
        out = (links, ()) if kind == "link" else ((), [name])
        assert findings.dependants(point) == sorted(
            device
            for device in oracle.devices.keys() - {name, *core}
            if reaches(usable, device, core) and not reaches(usable, device, core, *out)
        )
