import random

import pytest

import offconn_engine
from connector.analysis.whatif import Scenario, rank, scenarios_of
from tests.connector.analysis.networks import is_own, levels, random_baseline, random_failure
from tests.connector.render.stories import line_with, rows

CORE = ("--core", "ams", "--core", "mil")


@pytest.mark.parametrize("seed", range(8, 24))
def test_a_sweep_agrees_with_brute_force(seed):
    baseline, usable = random_baseline(seed)
    rng = random.Random(seed)
    groups = [random_failure(baseline, rng) | random_failure(baseline, rng) for _ in range(6)]
    scenarios = scenarios_of(baseline, ("links", "devices"))
    scenarios += [Scenario("group", str(number), group) for number, group in enumerate(groups)]
    before = {pair: levels(baseline, usable, frozenset(), pair) for pair in baseline.pairs}
    links_only = seed % 3 == 0
    kind = 0 if links_only else 1

    ranking = rank(baseline, scenarios, links_only)

    assert {damage.scenario for damage in ranking.damages} == set(scenarios)
    for damage in ranking.damages:
        failure = damage.scenario.failure
        pairs = [pair for pair in baseline.pairs if not is_own(baseline, failure, pair)]
        after = {pair: levels(baseline, usable, failure, pair)[kind] for pair in pairs}
        for level, count in enumerate((damage.cut_off, damage.exposed)):
            expected = [pair for pair in pairs if after[pair] == level < before[pair][kind]]
            assert (count, ranking.victims(damage, level)) == (len(expected), expected)
    harm = [(damage.cut_off, damage.exposed) for damage in ranking.damages]
    assert harm == sorted(harm, reverse=True)
    assert harm[0] > (0, 0)


def test_links_and_devices_are_ranked_in_one_pass(offconn, topology, monkeypatch):
    calls = []
    watch = offconn_engine.watch
    monkeypatch.setattr(
        offconn_engine, "watch", lambda *given, **named: calls.append(1) or watch(*given, **named)
    )
    result = offconn("whatif", "--topology", topology, *CORE)
    assert (result.exit_code, len(calls)) == (0, 1)
    assert "Of 14 failures tried, 1 would cut something off, and 7 more" in result.stdout
    assert " ".join(result.stdout.splitlines()[6].split()) == "device ams 1 3 oslo"
    assert line_with(result.stdout, "link ams--fra") == "link ams--fra 0 1 fra"


def test_shared_risk_groups(offconn, topology, tmp_path):
    groups = tmp_path / "ducts.csv"
    groups.write_text(
        "SRLG;a;a_port;b;device\nfjord;ams;Et1;oslo;\nalps;mil;;zrh;\nfjord;ams;Et2;oslo;\nalps;;;;par\n"
    )
    watches = ("--watch", "ams", "mil", "--watch", "oslo", "fra")
    found = rows(offconn("whatif", "--topology", topology, *watches, "--groups", groups, "--format", "jsonl"))
    assert [(row["name"], row["cut_off_pairs"], row["exposed_pairs"]) for row in found] == [
        ("fjord", [["fra", "oslo"]], []),
        ("alps", [], [["ams", "mil"]]),
    ]


def test_a_group_with_an_unknown_member_is_an_error(offconn, topology):
    result = offconn(
        "whatif", "--topology", topology, "--groups", "-", stdin="group,link\nduct,ams--frankfurt\n"
    )
    assert (result.exit_code, result.stdout) == (2, "")
    assert "<stdin>:2: the topology has no link 'ams--frankfurt'; did you mean 'ams--fra'?" in result.stderr


def test_without_watches_every_pair_of_a_small_network_is_followed(offconn, topology, tmp_path):
    found = rows(offconn("whatif", "--topology", topology, "--fail", "devices", "--format", "jsonl"))
    assert (len(found), found[0]["name"], found[0]["cut_off"]) == (6, "ams", 4)
    large = tmp_path / "path.csv"
    large.write_text("a,b\n" + "".join(f"n{number},n{number + 1}\n" for number in range(100)))
    refused = offconn("whatif", "--topology", large)
    assert refused.exit_code == 2
    assert "--core DEVICE or --watch A B" in refused.stderr


def test_no_server_is_assumed(offconn):
    result = offconn("whatif", *CORE)
    assert result.exit_code == 2
    assert "--topology FILE" in result.stderr
