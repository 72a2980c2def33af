"""The flags and groups of the graph as it stands."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

import offconn_engine as engine
from connector.topology import Graph
from connector.verdicts.arrays import Bools, Ints
from connector.verdicts.cutoffs import cut_vertices, cutoffs
from connector.verdicts.groups import Members, members_of
from connector.verdicts.shared_flags import shared_cutoffs, shared_groupings
from connector.verdicts.timeline import Solver, Timeline


class Anatomy(NamedTuple):
    of_device: Ints  # is_cut_vertex, cuts_off
    of_link: Ints  # by slot: usable, is_bridge, in_two_edge_cut, cuts_off
    groupings: list[Members]  # in the order of `DeviceRow`


def examine(graph: Graph, core: Sequence[int]) -> Anatomy:
    if graph.non_forwarding or graph.shared.members:
        return _examine_with_facts(Timeline(graph, None), core)
    slots = np.flatnonzero(np.array(graph.usable, np.bool_))
    ends = np.array(graph.ends, np.int32).reshape(-1, 2).take(slots, axis=0)
    found = engine.analyze(ends, len(graph.by_vertex), core)
    return Anatomy(
        np.column_stack([found.is_cut_vertex, found.vertex_cutoff]).astype(np.int32),
        _by_slot(len(graph.by_slot), slots, found.is_bridge, found.in_two_edge_cut, found.edge_cutoff),
        members_of(found),
    )


def _by_slot(count: int, slots: Ints, *columns: Ints | Bools) -> Ints:
    of_link = np.zeros((count, 4), np.int32)
    of_link[slots, 0] = True
    for column, values in enumerate(columns, 1):
        of_link[slots, column] = values
    return of_link


def _examine_with_facts(now: Timeline, core: Sequence[int]) -> Anatomy:
    count, solver = now.vertex_count, Solver(now, (), 1)
    slots = np.flatnonzero(now.usable_at_end)
    ends = now.ends[slots]
    forwards = np.ones(count, np.bool_) if now.forwards is None else now.forwards.start[:count]
    is_inner = forwards[ends[:, 0]] & forwards[ends[:, 1]]
    inner = engine.analyze(ends[is_inner], count)
    groupings = members_of(inner)

    levels = np.full(len(slots), 3)
    levels[is_inner] = 3 - 2 * inner.is_bridge - inner.in_two_edge_cut
    is_open = ~is_inner
    if now.shared is not None:
        groupings[1:] = shared_groupings(solver, slots[is_inner])
        two, three = (labels[ends[:, 0]] == labels[ends[:, 1]] for _, labels in groupings[1:3])
        is_open |= 1 + two + three < levels
    if is_open.any():
        _, rows, values = solver.changes(ends[is_open], "edge").T
        levels[np.flatnonzero(is_open)[rows]] = values

    is_cut = cut_vertices(ends, forwards, inner)
    by_device, by_link = cutoffs(ends, forwards, list(core), inner)
    if not core:
        by_device *= is_cut
        by_link = np.maximum(by_link, ~forwards[ends].any(axis=1)) * (levels == 1)
    of_link = _by_slot(len(now.ends), slots, levels == 1, levels == 2, by_link)
    if now.shared is not None:
        with_group = shared_cutoffs(Solver(now, core, 1), of_link[:, 1] > 0, forwards, inner.component)
        of_link[:, 3] = np.maximum(of_link[:, 3], with_group * now.usable_at_end)
    return Anatomy(np.column_stack([is_cut, by_device]).astype(np.int32), of_link, groupings)
