import json
import random
from functools import cache
from itertools import combinations
from xml.etree import ElementTree

import pytest

import offconn as library
from connector.analysis.plan import Work, stage_of
from tests.connector.analysis.networks import (
    is_own,
    levels,
    random_baseline,
    random_failure,
    random_network,
    surviving,
)
from tests.connector.render.stories import event, line_with, rows, write
from tests.oracle import check_cuts

WATCH = ("--watch", "ams", "mil")
CORE = ("--core", "ams", "--core", "mil")


@pytest.fixture
def plan(offconn, tmp_path, topology):
    """Checks a plan whose rows end in the hours at which they start and end."""

    def run(works, *arguments, header="work,a,b,device"):
        lines = [f"{header},start,end"]
        for work in works:
            *cells, start, end = work.split(",")
            lines.append(",".join([*cells, *(hour and f"2026-03-01 {hour}:00" for hour in (start, end))]))
        (tmp_path / "plan.csv").write_text("\n".join(lines))
        return offconn("plan", tmp_path / "plan.csv", "--topology", topology, *arguments)

    return run


@pytest.mark.parametrize("seed", range(40))
def test_findings_and_causes_agree_with_brute_force(seed, monkeypatch):
    if seed >= 20:
        monkeypatch.setattr("connector.analysis.searches._NEARBY", 1)
        monkeypatch.setattr("connector.analysis.searches._PREFIXES_AT_ONCE", 1 + seed % 3)
    baseline, usable = random_baseline(seed)
    rng = random.Random(seed)
    starts = [rng.randrange(6) for _ in range(6)]
    works = [
        Work(f"w{number}", start, start + rng.randint(1, 5), random_failure(baseline, rng))
        for number, start in enumerate(starts)
    ]
    findings = stage_of(baseline, works, 0, None).findings

    def failure(chosen):
        return frozenset().union(*(work.failure for work in chosen))

    @cache
    def under(chosen, pair):
        return levels(baseline, usable, failure(chosen), pair)

    for time in range(12):
        active = frozenset(work for work in works if work.start <= time < work.end)
        current = {one.during[:2]: one for one in findings if one.during.since <= time < one.during.until}
        assert set(current) == {
            pair for pair in baseline.pairs if under(active, pair) != under(frozenset(), pair)
        }
        for pair, finding in current.items():
            worst = under(active, pair)
            assert (finding.during[4:6], finding.before[4:6]) == (worst, under(frozenset(), pair))
            assert finding.is_own_work == is_own(baseline, failure(active), pair)
            check_cuts(
                surviving(usable, failure(w for w in works if w.start <= finding.during.since < w.end)),
                finding.during,
                baseline.core,
            )
            named = frozenset(work for work in works if work.name in finding.works)
            assert named <= active
            assert under(named, pair) == worst != under(active - named, pair)
            subsets = [frozenset(one) for size in range(len(named)) for one in combinations(named, size + 1)]
            causes = [one for one in subsets if under(one, pair) == worst]
            needed = {work for cause in causes for work in cause if under(cause - {work}, pair) != worst}
            assert needed == named


def test_two_harmless_works_that_overlap_are_caught_and_both_named(plan):
    first, second, bystander = "CHG-1,ams,fra,,02,04", "CHG-2,,,par,03,05", "CHG-3,,,oslo,01,06"
    required = (*WATCH, "--require", "biconnected")
    assert [plan([work], *required).exit_code for work in (first, second, bystander)] == [0, 0, 0]
    result = plan([first, second, bystander], *required)
    assert result.exit_code == 1
    assert line_with(result.stdout, "3 -> 1") == (
        "2026-03-01T03:00:00Z 2026-03-01T04:00:00Z 3 -> 1 3 -> 1 CHG-1 + CHG-2 ams <> mil"
    )
    assert " 1h 1 1 CHG-1 + CHG-2 link " in line_with(result.stdout, "or device zrh")
    assert "Named in no loss: CHG-3" in result.stdout
    assert plan([first, second], *required, "--grace", "1h").exit_code == 0


def test_a_work_may_start_as_another_ends(plan):
    assert plan(["A,ams,fra,,02,04", "B,,,par,04,05"], *WATCH, "--require", "biconnected").exit_code == 0


def test_works_that_could_stand_in_for_each_other_are_all_named(plan):
    works = ["A,ams,fra,,02,04", "B,fra,mil,,02,04", "C,,,par,02,04", "D,,,zrh,02,04", "E,,,oslo,02,04"]
    [row] = rows(plan(works, *WATCH, "--format", "jsonl"))
    assert (row["works"], row["connected"], row["edge_connectivity_before"]) == (
        ["A", "B", "C", "D"],
        False,
        3,
    )


def test_a_link_stays_out_while_any_work_covers_it(plan):
    found = rows(plan(["A,ams,fra,,01,03", "B,fra,ams,,02,05"], *WATCH, "--format", "jsonl"))
    assert [(row["since"][11:13], row["until"][11:13], row["works"]) for row in found] == [
        ("01", "02", ["A"]),
        ("02", "03", ["A", "B"]),
        ("03", "05", ["B"]),
    ]


def test_the_end_of_a_work_does_not_mend_a_failed_link(plan, tmp_path):
    events = write(tmp_path, [event(0, "link_down", "ams", "fra"), event(0, "watch", "ams", "mil")])
    result = plan(["A,ams,fra,,01,02", "B,,,par,03,04"], events, "--require", "biconnected")
    assert result.exit_code == 1
    assert "Down already, and taken to stay down: ams--fra" in result.stdout
    assert line_with(result.stdout, "2 -> 1").endswith(" B ams <> mil")


def test_a_device_is_excused_its_own_work_unless_it_is_watched(plan):
    result = plan(["A,,,par,01,02"], *CORE, "--require", "connected")
    assert result.exit_code == 0
    assert "Out of service for their own work" in result.stdout
    assert plan(["A,,,par,01,02"], "--watch", "par", "ams", "--require", "connected").exit_code == 1


def test_a_pair_that_falls_short_already_passes_only_if_allowed(plan):
    required = (*CORE, "--require", "biconnected")
    strict = plan(["A,,,par,01,02"], *required)
    assert strict.exit_code == 1
    assert "so already" in line_with(strict.stdout, "oslo <> (core)")
    allowed = plan(["A,,,par,01,02"], *required, "--allow-existing")
    assert allowed.exit_code == 0
    assert "1 pair fell short before the plan" in allowed.stdout
    worse = plan(["A,,,ams,01,02"], *required, "--allow-existing", "--format", "junit")
    failure = ElementTree.fromstring(worse.stdout).findtext(".//testcase[@name='oslo <> (core)']/failure")
    assert worse.exit_code == 1
    assert failure.endswith("caused by A")


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Ticket,Source,Source Port,Target", "oslo,Et2,ams"),
        ("change,router,interface", "ams,eth2"),
        ("name,link", "ams:Ethernet2--oslo:Ethernet2"),
        ("id,member", "ams:Ethernet2--oslo:Ethernet2"),
        ("work,device,port", "10.0.0.1,Ethernet2"),
    ],
)
def test_ways_to_name_a_link(plan, header, cells):
    arguments = ("--watch", "ams", "oslo", "--alias", "10.0.0.1=ams", "--format", "jsonl")
    [row] = rows(plan([f"#7,{cells},01,02"], *arguments, header=header))
    assert (row["works"], row["cut_links"]) == (["#7"], ["ams:Ethernet1--oslo:Ethernet1"])


def test_a_heading_that_says_utc_outranks_the_time_zone(offconn, topology):
    works = "Device;Start (UTC);End (UTC)\npar;01/03/2026 01:00;13/03/2026 01:00\n"
    arguments = ("--topology", topology, *WATCH, "--timezone", "Asia/Tokyo", "--format", "jsonl")
    assert rows(offconn("plan", "-", *arguments, stdin=works))[0]["since"] == "2026-03-01T01:00:00Z"


def test_a_plan_in_json_on_standard_input(offconn, topology):
    works = [{"device": "par", "start": "2026-03-01T01:00:00Z", "end": 1772330400, "owner": "noc"}]
    result = offconn("plan", "-", "--topology", topology, *WATCH, "--format", "csv", stdin=json.dumps(works))
    assert '2026-03-01T02:00:00Z,"[""line 1 (par)""]",false,3,3,2,2' in result.stdout
    assert "keys ignored: 'owner'" in result.stderr


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        ("A,,,Paris,01,02", "no device 'Paris'; did you mean 'par'?"),
        ("A,ams,rome,,01,02", "no device 'rome'"),
        ("A,ams,mil,,01,02", "no link between 'ams' and 'mil'"),
        ("A,ams,oslo,,01,02", "ambiguous: 2 links"),
        ("A,ams,,,01,02", "needs both a and b"),
        ("A,ams,fra,par,01,02", "one link"),
        ("A,,,,01,02", "one link"),
        ("A,,,par,02,02", "later than its start"),
        ("A,,,par,02,", "needs an end"),
        ("A,,,par,03,02", "before the start"),
    ],
)
def test_a_bad_work_is_an_error_even_with_skip_bad(plan, work, cause):
    result = plan(["fine,,,zrh,01,02", work], *WATCH, "--skip-bad")
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert "plan.csv:3: " in result.stderr
    assert cause in result.stderr


@pytest.mark.parametrize(
    ("works", "arguments", "cause"),
    [
        ([], WATCH, "no rows"),
        (["A,,,par,01,02"], ("--watch", "ams", "milan"), "no device 'milan'"),
        (["A,,,par,01,02"], ("--core", "ams", "--core", "milan"), "no device 'milan'"),
        (["A,,,par,01,02"], ("--watch", "ams", "ams"), "nothing to check"),
        (["A,,,par,01,02"], ("--live",), "not from both"),
    ],
)
def test_nothing_unchecked_passes(plan, works, arguments, cause):
    result = plan(works, *arguments, "--require", "connected")
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr


def outages(tmp_path, *lines):
    (tmp_path / "outages.csv").write_text("\n".join(["a,b,start,end", *lines]))
    return tmp_path / "outages.csv"


@pytest.mark.parametrize(
    ("start", "end", "exposed"),
    [
        ("2026-02-01 00:00", "2026-03-01 02:00", None),
        ("2026-03-01 04:00", "", None),
        ("2026-03-01 03:00", "2026-03-09 00:00", ("03", "04")),
        ("2026-02-01 00:00", "2026-03-01 03:00", ("02", "03")),
        ("2026-02-01 00:00", "", ("02", "04")),
    ],
)
def test_a_work_meets_the_outages_that_overlap_it(plan, tmp_path, start, end, exposed):
    path = outages(tmp_path, f"ams,par,{start},{end}")
    result = plan(["A,ams,fra,,02,04"], path, *WATCH, "--require", "biconnected", "--format", "jsonl")
    found = [(row["since"][11:13], row["until"][11:13]) for row in rows(result) if not row["biconnected"]]
    assert (result.exit_code, found) == ((1, [exposed]) if exposed else (0, []))


def test_an_outage_between_two_works_counts_against_neither(plan, tmp_path):
    path = outages(tmp_path, *(f"ams,{far},2026-03-01 03:00,2026-03-01 04:00" for far in ("par", "zrh")))
    assert (
        plan(["A,ams,fra,,01,02", "B,ams,fra,,05,06"], path, *WATCH, "--require", "biconnected").exit_code
        == 0
    )


@pytest.mark.parametrize("seed", range(32))
def test_a_plan_is_judged_as_an_audit_of_it_would_be(seed):
    events, names, links = random_network(seed, devices=5, links=12)
    rng = random.Random(seed)
    flag = rng.choice(["connected", "two_edge_connected", "biconnected", "survives_groups"])
    question = {"watch": [rng.sample(names, 2)], "require": flag}
    first = events[0]["ts"] + 100

    def spells(count):
        starts = [first + rng.randrange(8) for _ in range(count)]
        return [
            {"link": rng.choice(list(links)), "start": start, "end": start + rng.randint(1, 4)}
            for start in starts
        ]

    works, failures = spells(4), spells(3)
    results = {
        library.audit(events, works + failures, since=work["start"], until=work["end"], **question).result
        for work in works
    }
    assert library.plan(works, events, failures, **question).result == min(results)
