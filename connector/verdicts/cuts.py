"""Cuts by name, and whether an old cut is still one."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from connector.topology import Graph
from connector.verdicts.arrays import Bools, Ints, distinct, find_all, pack, spread, unpack
from connector.verdicts.flips import Flips, Spans
from connector.verdicts.timeline import Readings, Solver

Cut = tuple[str, ...]

# Checking may take out this many times the graph's links in all. Beyond that, cuts are just replaced.
_CHECK_BUDGET = 8


def name_cuts(graph: Graph, readings: Readings) -> tuple[list[Cut], list[Cut]]:
    """The link ids and the device names in each row's cuts."""
    return (
        _names(readings.cut_links, lambda slot: graph.by_slot[slot].id),
        _names(readings.cut_devices, lambda vertex: graph.by_vertex[vertex].name),
    )


def _names(cuts: Ints, name_of: Callable[[int], str]) -> list[Cut]:
    _, firsts, kinds = np.unique(_keys(cuts), return_index=True, return_inverse=True)
    names = [tuple(sorted(name_of(member) for member in cut if member >= 0)) for cut in cuts[firsts].tolist()]
    return [names[kind] for kind in kinds.tolist()]


def _keys(cuts: Ints) -> Ints:
    return pack(cuts[:, 0], cuts[:, 1] + 1)


def cuts_hold(solver: Solver, pairs: Ints, old: Readings, new: Readings) -> tuple[Bools, Bools]:
    """Whether each old link cut, and each old device cut, is as good as the new one at the last moment.

    The levels are the same in both. Where the cuts differ, the old one is taken out of the graph.
    """
    timeline = solver.timeline
    links_hold = (old.cut_links == new.cut_links).all(axis=1)
    devices_hold = (old.cut_devices == new.cut_devices).all(axis=1)
    # Index -1, the padding, must count as usable.
    is_usable = np.append(timeline.usable_at_end, True)
    link_rows = np.flatnonzero(~links_hold & is_usable[old.cut_links].all(axis=1))
    same_size = ((old.cut_devices >= 0) == (new.cut_devices >= 0)).all(axis=1)
    device_rows = np.flatnonzero(~devices_hold & same_size)
    if len(link_rows) + len(device_rows):
        link_trials, link_losses = _link_trials(old.cut_links[link_rows])
        device_trials, device_losses = _device_trials(solver, pairs[device_rows], old.take(device_rows))
        first = len(link_rows)
        separated = _separated(
            solver,
            pairs[np.concatenate([link_rows, device_rows])],
            np.concatenate([link_trials, device_trials + first]),
            np.concatenate([link_losses, device_losses + (first << 32)]),
        )
        links_hold[link_rows], devices_hold[device_rows] = separated[:first], separated[first:]
    return links_hold, devices_hold


def _link_trials(cuts: Ints) -> tuple[Ints, Ints]:
    """Each row's trial, and the packed (trial, slot) of what each trial takes out."""
    _, firsts, trials = np.unique(_keys(cuts), return_index=True, return_inverse=True)
    members = cuts[firsts]
    return trials, pack(np.nonzero(members >= 0)[0], members[members >= 0])


def _device_trials(solver: Solver, pairs: Ints, old: Readings) -> tuple[Ints, Ints]:
    """The same for device cuts, which take out their devices' links and those that join the pair."""
    timeline = solver.timeline
    is_adjacent = (old.cut_devices >= 0).sum(axis=1) < old.levels[:, 1]
    # Pairs share a trial when they share a cut, unless a link of their own is part of it.
    keys = np.where(is_adjacent, np.iinfo(np.int64).max - np.arange(len(pairs)), _keys(old.cut_devices))
    _, firsts, trials = np.unique(keys, return_index=True, return_inverse=True)
    members = old.cut_devices[firsts]
    member_trials, vertices = np.nonzero(members >= 0)[0], members[members >= 0]

    is_member = np.zeros(timeline.vertex_count, np.bool_)
    is_member[vertices] = True
    slots, sides = np.nonzero(is_member[timeline.ends] & timeline.usable_at_end[:, None])
    at_vertex, incident = unpack(np.sort(pack(timeline.ends[slots, sides], slots)))
    starts, counts = find_all(at_vertex, vertices)
    # A trial past the budget takes out too little to separate its pairs, so they get the new cut.
    counts[np.cumsum(counts) > _CHECK_BUDGET * len(timeline.ends) + 10_000] = 0
    owners, positions = spread(starts, counts)

    adjacent = np.flatnonzero(is_adjacent)
    rows, direct = solver.wiring.links_joining(
        pairs[adjacent], np.full(len(adjacent), len(timeline.times) - 1)
    )
    losses = [pack(member_trials[owners], incident[positions]), pack(trials[adjacent[rows]], direct)]
    return trials, distinct(np.concatenate(losses))


def _separated(solver: Solver, pairs: Ints, trials: Ints, losses: Ints) -> Bools:
    """Whether each pair is apart while the links of its trial are out."""
    wiring, (loss_trials, slots) = solver.wiring, unpack(losses)
    forwards = None if wiring.forwards is None else Flips(wiring.forwards.end, 1)
    last = replace(wiring, usable=Flips(wiring.usable.end, 1), forwards=forwards)
    tried = last.trials(int(trials.max()) + 1, Spans(slots, loss_trials, loss_trials + 1))
    separated: Bools = tried.levels(trials, pairs, "vertex", 1) == 0
    return separated
