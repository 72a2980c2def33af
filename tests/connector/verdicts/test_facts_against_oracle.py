"""Devices that do not forward, shared links and shared risks, in random stories against brute force."""

import random
from itertools import combinations

import pytest

from connector.verdicts import hosts, trials
from tests.connector.verdicts.memory import Run, batches
from tests.oracle import Oracle, check_cuts, connectivity, random_story, reached, reaches

WATCHES = [("d0", "d1"), ("d5", "d2"), ("d3", "d4"), ("d6", "nobody")]
CORES = [(), ("d0",), ("d0", "d1"), ("d0", "d1", "d2", "absent")]
FACTS = [("transit",), ("transit", "risks"), ("stars",), ("shared",), ("transit", "risks", "stars", "shared")]


@pytest.mark.parametrize("seed", range(30))
def test_verdicts_and_risks_hold_for_any_batching_and_restarts(seed, monkeypatch):
    if seed % 3 == 0:  # What only long batches need must be used in these short ones too.
        monkeypatch.setattr(hosts, "_BLOCKS", (8, 3))
        monkeypatch.setattr(hosts, "_FLIPS_PER_PROBE", 1000)
        monkeypatch.setattr(trials, "_MOST_OPERATIONS", 150)
    rng, core = random.Random(seed), CORES[seed % 4]
    entries = random_story(
        seed, steps=30, links=rng.choice([10, 15, 20]), late=rng.choice([0, 0.3]), facts=FACTS[seed % 5]
    )
    oracle, run = Oracle(entries, WATCHES, core), Run(WATCHES, core, flags=True)
    for batch in batches(entries, rng, rng.choice([3, 15, 100])):
        run.advance(batch)
        for verdict in run.current.values():
            check_cuts(oracle.usable_at[batch[-1][0]], verdict, core)
        if rng.random() < 0.4:
            run.restart(rng)
            assert not run.network.reconfigured
        assert set(run.network.risks()) == {risk for risk in run.risks.values() if risk.until is None}

    assert run.intervals() == oracle.intervals
    assert sorted(map(tuple, run.risks.values()), key=repr) == oracle.risks
    assert sorted((answer[:6] for answer in run.answers), key=repr) == oracle.answers
    assert {answer[:4]: answer.parted_by for answer in run.answers} == oracle.parted_by
    for verdict in run.history:
        check_cuts(oracle.usable_at[verdict.since], verdict, core)
    for answer in run.answers:
        check_cuts(oracle.usable_at[answer.at], answer)


@pytest.mark.parametrize("seed", [*range(24), 77])  # In the last, a host is in two parts that are left.
def test_flags_and_groups_hold(seed):
    rng, core = random.Random(seed), CORES[seed % 4] if seed % 8 < 4 else ()
    facts = [("transit",), ("transit", "stars"), ("transit", "shared")][seed % 3]
    entries = random_story(seed, steps=16, devices=8, links=rng.choice([9, 13, 22]), facts=facts)
    oracle, run = Oracle(entries), Run(core=core)
    for batch in batches(entries, rng, 6):
        run.advance(batch)
        usable = oracle.usable_at[batch[-1][0]]
        check_groups(usable, run.devices, is_exact="shared" not in facts)
        for link in run.links.values():
            edge = connectivity(usable, link.a, link.b)[0] if link.up else 0
            assert (link.is_bridge, link.in_two_edge_cut) == (edge == 1, edge == 2)
            failures = [{link.id}, *(each for each in usable.shared.values() if link.id in each)]
            if core or link.is_bridge:
                lost = max(cut_off(usable, run.devices, core, each) for each in failures)
                assert link.cuts_off == (max(lost, not core) if link.up else 0)
        for name, device in run.devices.items():
            assert device.transit == (name not in usable.hosts) or not device.present
            assert device.is_cut_vertex == any(
                reaches(usable, a, {b}) and not reaches(usable, a, {b}, lost_devices={name})
                for a, b in combinations(run.devices.keys() - {name}, 2)
            )
            is_counted = core or device.is_cut_vertex
            assert device.cuts_off == (cut_off(usable, run.devices, core, {name}) if is_counted else 0)
        if rng.random() < 0.4:
            run.restart(rng)


def check_groups(usable, devices, is_exact):
    for a, b in combinations(devices.values(), 2):
        edge, vertex = (0, 0) if {a.name, b.name} & usable.hosts else connectivity(usable, a.name, b.name)
        assert (a.component == b.component) == (edge >= 1)
        for is_said, is_true in [
            (a.two_edge_group == b.two_edge_group, edge >= 2),
            (a.three_edge_group == b.three_edge_group, edge >= 3),
            (bool(set(a.biconnected_groups) & set(b.biconnected_groups)), vertex >= 2),
        ]:
            assert is_said == is_true if is_exact else is_said <= is_true
        is_said = bool(set(a.triconnected_groups) & set(b.triconnected_groups))
        is_exact_here = is_exact and not {a.name, b.name} & usable.shared.keys()
        assert is_said == (vertex >= 3) if is_exact_here else is_said <= (vertex >= 3)


def cut_off(usable, devices, core, lost):
    """How many others a failure cuts off from the core, or from the largest part left of a component."""
    others = devices.keys() - lost
    if core:
        return sum(
            reaches(usable, name, core) and not reaches(usable, name, core, lost, lost) for name in others
        )
    count = 0
    for whole in {frozenset(reached(usable, name)) for name in devices.keys() - usable.hosts}:
        parts = [len(reached(usable, name, lost, lost)) for name in whole - lost - usable.hosts]
        count += len(whole - lost) - max(parts, default=min(1, len(whole - lost)))
    return count
