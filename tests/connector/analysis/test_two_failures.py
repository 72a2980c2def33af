import random
from itertools import combinations

import pytest

import offconn as library
from connector.verdicts import FLAGS
from tests.connector.analysis.networks import changed, meets, random_network, random_question
from tests.connector.render.stories import rows
from tests.oracle import reaches


def single_failures(names, links):
    """By name, the link ids and devices that each takes."""
    in_port = links.shared.get("port", set())
    singles = {name: {name} for name in [*names, *links] if name not in in_port}
    return singles | ({min(in_port): in_port} if in_port else {})


def is_own(question, pair, lost):
    return (pair[1] is None or not question["watch"]) and not lost.isdisjoint(pair)


@pytest.mark.parametrize("seed", range(48))
def test_the_pairs_of_failures_are_those_of_brute_force(seed):
    events, names, links = random_network(seed, devices=7, links=11)
    question, pairs = random_question(seed, names)
    singles = single_failures(names, links)

    def apart(lost):
        left = changed(links, lost=lost)
        return {(a, b) for a, b in pairs if not reaches(left, a, question["core"] if b is None else [b])}

    usual, alone = apart(set()), {name: apart(lost) for name, lost in singles.items()}
    expected = {}
    for first, second in combinations(sorted(singles), 2):
        lost = singles[first] | singles[second]
        if (together := apart(lost)) - alone[first] - alone[second]:
            expected[first, second] = {pair for pair in together - usual if not is_own(question, pair, lost)}

    found = library.whatif(events, failures=2, fail=["links", "devices"], **question).failures

    assert {each.name for each in found[: len(singles)]} == set(singles)
    assert {tuple(each.members): set(each.cut_off_pairs) for each in found[len(singles) :]} == expected
    assert all(each.cut_off == len(each.cut_off_pairs) for each in found)


@pytest.mark.parametrize("seed", range(48))
def test_a_requirement_under_failures_agrees_with_brute_force(seed):
    rng = random.Random(seed)
    events, names, links = random_network(seed, devices=5, links=rng.choice([9, 14]))
    question, pairs = random_question(seed, names)
    flag, failures = rng.choice([*FLAGS[:2], "biconnected", "survives_groups"]), rng.choice([1, 2])
    kind = rng.choice(["links", "devices"])
    singles = [
        lost for name, lost in single_failures(names, links).items() if (name in names) == (kind == "devices")
    ]
    tried = (set().union(*some) for count in range(failures + 1) for some in combinations(singles, count))
    failing = {
        pair
        for lost in tried
        for pair in pairs
        if lost.isdisjoint(pair) and not meets(changed(links, lost=lost), flag, pair, question["core"])
    }
    report = library.whatif(events, failures=failures, fail=kind, require=flag, **question)
    assert report.result == ("failed" if failing else "passed")
    assert {(each.a, each.b) for each in report.violations} == failing


def test_a_search_that_stops_early_passes_no_pair(offconn, tmp_path, monkeypatch):
    monkeypatch.setattr("connector.analysis.whatif._MOMENTS_IN_A_SWEEP", 2)
    (tmp_path / "links.csv").write_text("a,b,link\nams,fra,1\nams,fra,2\nams,fra,3\nams,mil,4\n")
    watches = ("--watch", "ams", "fra", "--watch", "ams", "mil")
    asked = ("--require", "biconnected", "--failures", "2", "--format", "junit")
    result = offconn("whatif", "--topology", tmp_path / "links.csv", *watches, *asked)
    assert (result.exit_code, result.stdout.count("<skipped"), "may fail too" in result.stderr) == (
        1,
        1,
        True,
    )


def test_a_ring_survives_one_failure_and_not_two(offconn, tmp_path):
    (tmp_path / "ring.csv").write_text("a,b\nams,fra\nfra,mil\nmil,ams\n")
    arguments = ("whatif", "--topology", tmp_path / "ring.csv", "--watch", "ams", "mil", "--fail", "links")
    assert offconn(*arguments, "--require", "connected").exit_code == 0
    result = offconn(*arguments, "--require", "connected", "--failures", "2", "--format", "jsonl")
    assert result.exit_code == 1
    assert [(row["kind"], row.get("members")) for row in rows(result)[2:]] == [
        ("link", None),
        ("pair", ["ams--fra", "ams--mil"]),
        ("pair", ["ams--mil", "fra--mil"]),
    ]
