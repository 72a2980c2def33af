"""Random stories, cut into random batches with random restarts, against brute force."""

import random
from itertools import combinations

import pytest

from connector.verdicts import Network
from tests.connector.verdicts.memory import Run, batches
from tests.oracle import Oracle, check_cuts, connectivity, random_story, reaches

WATCHES = [("d0", "d1"), ("d5", "d2"), ("d3", "d4"), ("d6", "nobody")]


def holds(links, verdict, core):
    try:
        check_cuts(links, verdict, core)
    except AssertionError:
        return False
    return True


@pytest.mark.parametrize("seed", range(60))
def test_batching_and_restarts_do_not_change_verdicts(seed):
    rng = random.Random(seed)
    core = [(), ("d0",), ("d0", "d1"), ("d0", "d1", "d2", "absent")][seed % 4]
    entries = random_story(seed, links=rng.choice([9, 14, 18]), late=rng.choice([0, 0.3]))
    oracle = Oracle(entries, WATCHES, core)
    run = Run(WATCHES, core)
    for batch in batches(entries, rng, rng.choice([1, 4, 15, 100])):
        before = dict(run.current)
        outcome = run.advance(batch)
        usable = oracle.usable_at[batch[-1][0]]
        assert run.usable() == usable
        assert {row.name: row for row in run.network.devices()} == run.devices
        assert {row.id: row for row in run.network.links()} == run.links
        for verdict in run.current.values():
            check_cuts(usable, verdict, core)
        for verdict in outcome.current:
            old = before.get((verdict.a, verdict.b))
            assert old is None or old.since != verdict.since or not holds(usable, old, core)
        begun = [row.since for row in outcome.history + outcome.current if row.since >= batch[0][0]]
        assert outcome.change_times == sorted(begun)
        if rng.random() < 0.4:
            run.restart(rng)
            assert not run.network.reconfigured

    assert run.intervals() == oracle.intervals
    assert sorted((answer[:6] for answer in run.answers), key=repr) == oracle.answers
    assert [rejection.origin for rejection in run.rejected] == oracle.rejected
    for verdict in run.history:
        check_cuts(oracle.usable_at[verdict.since], verdict, core)
    for answer in run.answers:
        check_cuts(oracle.usable_at[answer.at], answer)


@pytest.mark.parametrize("seed", range(16))
def test_flags_and_groups_agree_with_brute_force(seed):
    rng = random.Random(seed)
    core = ("d0", "d1") if seed % 2 else ()
    run = Run(core=core)
    for batch in batches(random_story(seed, steps=25, links=rng.choice([9, 15])), rng, 4):
        run.advance(batch)
        usable, devices = run.usable(), run.devices
        for a, b in combinations(devices.values(), 2):
            edge, vertex = connectivity(usable, a.name, b.name)
            assert (a.component == b.component) == (edge >= 1)
            assert (a.two_edge_group == b.two_edge_group) == (edge >= 2)
            assert (a.three_edge_group == b.three_edge_group) == (edge >= 3)
            assert bool(set(a.biconnected_groups) & set(b.biconnected_groups)) == (vertex >= 2)
            assert bool(set(a.triconnected_groups) & set(b.triconnected_groups)) == (vertex >= 3)
        for link in run.links.values():
            edge, _ = connectivity(usable, link.a, link.b)
            assert (link.is_bridge, link.in_two_edge_cut) == (link.up and edge == 1, link.up and edge == 2)
        for device in devices.values():
            others = devices.keys() - {device.name}
            assert device.is_cut_vertex == any(
                reaches(usable, a, {b}) and not reaches(usable, a, {b}, lost_devices={device.name})
                for a, b in combinations(others, 2)
            )
            if core and device.present and device.name not in core:
                assert device[-3:-1] == connectivity(usable, device.name, None, core)
            else:
                assert device[-3:-1] == (None, None)
        if core:
            check_cut_off_counts(run, core)
        if rng.random() < 0.4:
            run.restart(rng)


def check_cut_off_counts(run, core):
    usable = run.usable()
    served = {name for name in run.devices if reaches(usable, name, core)}
    for link in run.links.values():
        assert link.cuts_off == sum(not reaches(usable, name, core, {link.id}) for name in served)
    for device in run.devices.values():
        others = served - {device.name}
        assert device.cuts_off == sum(not reaches(usable, name, core, (), {device.name}) for name in others)


@pytest.mark.parametrize("seed", range(10))
def test_the_trace_rebuilds_every_step(seed):
    entries = random_story(seed)
    network, link_changes, device_changes = Network("default", flags=False, trace=True), [], []
    for batch in batches(entries, random.Random(seed), 10):
        outcome = network.advance(batch)
        link_changes += outcome.link_changes
        device_changes += outcome.device_changes
    oracle = Oracle(entries)
    for at, usable in oracle.usable_at.items():
        links = {change.id: change for change in link_changes if change.at <= at}
        assert {link.id: (link.a, link.b) for link in links.values() if link.up} == usable
    assert {link.id for link in links.values() if link.up is not None} == oracle.links.keys()
    devices = {change.name: change.up for change in device_changes}
    assert {name: up for name, up in devices.items() if up is not None} == oracle.devices


@pytest.mark.parametrize("seed", range(30, 60))
def test_delivering_everything_again_changes_no_verdict(seed):
    entries = random_story(seed, steps=120)
    run = Run(WATCHES)
    run.advance(entries)
    usable = run.usable()
    run.restart()
    outcome = run.play_late(entries[-1][0] + 1, *(event for _, event, _ in entries))
    assert (run.usable(), outcome.history, outcome.change_times) == (usable, [], [])
