"""A batch of steps as arrays, and the questions that the engine answers about it."""

from collections.abc import Sequence
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

import offconn_engine as engine
from connector.topology import MOMENT, Graph
from connector.verdicts.arrays import Bools, Ints, find_all, pack, spread

Kind = Literal["edge", "vertex"]
KINDS: tuple[Kind, Kind] = ("edge", "vertex")


class TooManyChangesError(Exception):
    """A batch changes more verdicts than its caller has room for."""


class Timeline:
    """Which links are usable at each moment, a moment being the end of a step."""

    def __init__(self, graph: Graph, times: Sequence[int]) -> None:
        self.times = times
        self.vertex_count = len(graph.by_vertex)
        self.ends: Ints = np.array(graph.ends, np.int32).reshape(-1, 2)
        self.usable_at_end: Bools = np.array(graph.usable, np.bool_)
        log = np.array(graph.changes.log, np.int64)
        is_flip = log != MOMENT
        moments, flips = np.cumsum(~is_flip)[is_flip], log[is_flip]
        self.is_still = len(flips) == 0
        self.gained_links = bool((self._flipped(flips >> 1) & self.usable_at_end).any())
        # Nothing is asked before the first moment, so its changes are part of the starting graph.
        later = np.searchsorted(moments, 1)
        self._moments, self._slots, self._is_loss = moments[later:], flips[later:] >> 1, flips[later:] & 1
        self.usable_at_start = self.usable_at_end ^ self._flipped(self._slots)

    def _flipped(self, slots: Ints) -> Bools:
        return (np.bincount(slots, minlength=len(self.ends)) & 1).astype(np.bool_)

    def operations(self, moments: Ints, pairs: Ints | int) -> Ints:
        """The engine's operations, with a query for each pair at its moment. `moments` is sorted."""
        is_query = np.zeros(len(self._slots) + len(moments), np.bool_)
        is_query[np.searchsorted(self._moments, moments, "right") + np.arange(len(moments))] = True
        operations = np.full((len(is_query), 3), engine.QUERY, np.int32)
        operations[is_query, 1:] = pairs
        operations[~is_query, 0] = np.where(self._is_loss, engine.DELETE, engine.INSERT)
        operations[~is_query, 1:] = self.ends[self._slots]
        return operations

    def links_joining(self, pairs: Ints, moments: Ints) -> tuple[Ints, Ints]:
        """The slots of the links usable between each pair at its moment, after the index of the pair."""
        is_named = np.zeros(self.vertex_count + 1, np.bool_)
        is_named[pairs] = True
        slots = np.flatnonzero(is_named[self.ends[:, 0]] & is_named[self.ends[:, 1]])
        keys = _pair_keys(self.ends[slots])
        order = np.argsort(keys)
        owners, positions = spread(*find_all(keys[order], _pair_keys(pairs)))
        slots = slots[order[positions]]
        flips = np.searchsorted(self._flips_by_slot, pack(slots, moments[owners]), "right")
        flips -= np.searchsorted(self._flips_by_slot, pack(slots, 0))
        usable = self.usable_at_start[slots] ^ (flips & 1).astype(np.bool_)
        return owners[usable], slots[usable]

    @cached_property
    def _flips_by_slot(self) -> Ints:
        return np.sort(pack(self._slots, self._moments))


def _pair_keys(pairs: Ints) -> Ints:
    return pack(np.minimum(pairs[:, 0], pairs[:, 1]), np.maximum(pairs[:, 0], pairs[:, 1]))


class Readings(NamedTuple):
    """A verdict in each row. Cuts are sorted, and padded in front with -1."""

    levels: Ints  # edge and vertex connectivity
    cut_links: Ints  # slots
    cut_devices: Ints  # vertices

    def take(self, rows: Ints | Bools) -> "Readings":
        return Readings(self.levels[rows], self.cut_links[rows], self.cut_devices[rows])


class Solver:
    """The engine on one timeline. With a core, vertex number `vertex_count` stands for it."""

    def __init__(
        self, timeline: Timeline, core: Sequence[int], threads: int | None, most_changes: int | None = None
    ) -> None:
        self._most_changes = most_changes
        self.timeline = timeline
        self.threads = threads
        self._core_edges = np.array([(vertex, timeline.vertex_count) for vertex in core], np.int32).reshape(
            -1, 2
        )

    def edges(self, usable: Bools, kind: Kind) -> Ints:
        # Any number of link-disjoint paths may end at one core device, but just one device-disjoint path.
        copies = 3 if kind == "edge" else 1
        return np.concatenate([self.timeline.ends.compress(usable, axis=0), *[self._core_edges] * copies])

    def changes(self, pairs: Ints, kind: Kind, k: int = 3) -> Ints:
        """Rows of (moment, index of a pair, value): each pair at the first moment, then its changes."""
        timeline = self.timeline
        operations = timeline.operations(np.arange(len(timeline.times)), 0)
        initial = self.edges(timeline.usable_at_start, kind)
        limit = None if self._most_changes is None else self._most_changes + len(pairs)
        try:
            return engine.watch(operations, pairs, initial, kind=kind, k=k, threads=self.threads, limit=limit)
        except OverflowError:
            raise TooManyChangesError from None

    def read(self, moments: Ints, pairs: Ints) -> Readings:
        """The verdict of each pair at its moment."""
        timeline = self.timeline
        order = np.argsort(moments, kind="stable")
        operations = timeline.operations(moments[order], pairs[order])
        levels = np.empty((len(pairs), 2), np.int8)
        cuts = []
        for column, kind in enumerate(KINDS):
            initial = self.edges(timeline.usable_at_start, kind)
            levels[order, column], found = engine.solve_with_cuts(
                operations, initial, kind=kind, threads=self.threads
            )
            cuts.append(np.empty_like(found))
            cuts[-1][order] = found
        return Readings(levels, self._links_of(cuts[0], moments), np.sort(cuts[1], axis=1))

    def _links_of(self, edge_cuts: Ints, moments: Ints) -> Ints:
        """Edge cuts as slots. A cut holds all the links between two devices, or none."""
        is_listed = edge_cuts[:, :, 0] >= 0
        is_listed[:, 1] &= _pair_keys(edge_cuts[:, 0]) != _pair_keys(edge_cuts[:, 1])
        rows = np.nonzero(is_listed)[0]
        owners, slots = self.timeline.links_joining(edge_cuts[is_listed], moments[rows])
        rows = rows[owners]
        cut_links = np.full((len(edge_cuts), 2), -1, np.int64)
        cut_links[rows, np.arange(len(rows)) - np.searchsorted(rows, rows)] = slots
        return np.sort(cut_links, axis=1)
