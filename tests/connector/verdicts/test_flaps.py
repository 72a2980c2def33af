"""Runs of flaps applied as arrays, against the same entries applied one by one, and against brute force."""

import random
from dataclasses import replace
from itertools import groupby

import pytest

from connector.entries import Entries
from connector.times import MAX_TIME, SECOND
from connector.verdicts import Network, flaps, steps
from tests.connector.verdicts.memory import Run, batches, event
from tests.oracle import Oracle, random_story

WATCHES = [("d0", "d1"), ("d5", "d2"), ("d3", "d4")]


@pytest.fixture
def applied(monkeypatch):
    """Makes short runs count as long. Lists, for each that was tried, whether it was applied as arrays."""
    results, apply = [], flaps.Flaps.apply

    def noting(*arguments):
        results.append(apply(*arguments))
        return results[-1]

    monkeypatch.setattr(flaps.Flaps, "apply", noting)
    for module in (flaps, steps):
        monkeypatch.setattr(module, "SHORTEST_RUN", 4)
    return results


def flapping_story(seed):
    """A random story with bursts of flaps between its steps. Their events are shared, as a file's are."""
    rng = random.Random(seed)
    story = random_story(seed, steps=12, late=0.2, facts=("transit", "risks", "stars") if seed % 3 else ())
    links = [each for at, each, _ in story if at == story[0][0] and each.type == "link_up" and each.a]
    shared = [
        replace(link, ts=MAX_TIME, type=kind)
        for link in rng.sample(links, 4)
        for kind in ("link_up", "link_down")
    ]
    entries = []
    for at, step in groupby(story, key=lambda entry: entry[0]):
        entries += step
        instants = sorted(at + rng.randrange(25) for _ in range(rng.choice([0, 40, 40])))
        entries += [(instant, rng.choice(shared), None) for instant in instants]
    return entries


@pytest.mark.parametrize("seed", range(12))
def test_arrays_agree_with_single_entries_and_with_brute_force(seed, applied):
    entries, core = flapping_story(seed), ("d0", "d1") if seed % 2 else ()
    dated = [(at, replace(each, ts=min(each.ts, at)), origin) for at, each, origin in entries]
    quick, plain = Run(WATCHES, core), Run(WATCHES, core)
    done = 0
    for batch in batches(entries, random.Random(seed), 80):
        outcome = quick.advance(Entries.of(batch))
        tried = len(applied)
        expected = plain.advance(dated[done : (done := done + len(batch))])
        assert len(applied) == tried
        assert outcome == expected
        assert outcome.steps.times == expected.steps.times
        assert outcome.steps.log.tolist() == expected.steps.log.tolist()
    assert any(applied)
    assert quick.intervals() == Oracle(dated, WATCHES, core).intervals


def test_a_run_is_applied_singly_once_its_link_has_been_removed(applied):
    down, up = (event(MAX_TIME, kind, "a", "b") for kind in ("link_down", "link_up"))
    network = Network("eu", [("a", "b")])
    network.advance([(1, up, None), (2, down, None), (3, up, None)])
    later = [(at, down if at % 2 else up, None) for at in range(6, 16)]
    outcome = network.advance([(5, event(5, "link_removed", "a", "b"), None), *later])
    assert applied == [False]
    assert [(row.since, row.edge_connectivity) for row in outcome.history] == [
        (3, 1),
        *((at, 1 - at % 2) for at in range(5, 15)),
    ]


def test_steps_out_of_order_are_refused_among_flaps(applied):
    up = event(MAX_TIME, "link_up", "a", "b")
    network = Network("eu")
    network.advance([(1, up, None), (2, up, None)])
    with pytest.raises(ValueError, match="comes after"):
        network.advance([(at, up, None) for at in (3, 4, 5, 6, 8, 7, 9, 10, 11)])


@pytest.mark.parametrize("longest", [1, 3, 50])
def test_a_step_of_flaps_ends_what_a_new_session_has_not_repeated_in_time(longest, applied):
    down, up = (event(MAX_TIME, kind, "x", "y") for kind in ("link_down", "link_up"))
    story = [
        *((1, event(MAX_TIME, "adjacency_up", *ends, source="s")) for ends in ("ab", "ba", "bc", "cb")),
        *((second, up) for second in (1, 2)),
        (100, event(MAX_TIME, "source_up", source="s")),
        (101, event(MAX_TIME, "adjacency_up", "a", "b", source="s")),
        (102, event(MAX_TIME, "adjacency_up", "b", "a", source="s")),
        *((second, up if second % 2 else down) for second in range(150, 180)),
    ]
    run = Run([("a", "c")])
    for batch in batches(
        [(second * SECOND, each, None) for second, each in story], random.Random(0), longest
    ):
        run.advance(batch)
    assert (run.current["a", "c"].since, run.levels("a", "c")) == (161 * SECOND, (0, 0))
