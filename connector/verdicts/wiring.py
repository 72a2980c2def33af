"""The engine on links that come and go, and on devices that start and stop forwarding.

The engine's graph has only the links between forwarding devices. To ask about a device that does not
forward, its own links are put in for that one question, which is called a probe.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

import offconn_engine as engine
from connector.verdicts.arrays import Ints, find_all, pack, spread, unpack
from connector.verdicts.flips import Flips, Series, Spans

Kind = Literal["edge", "vertex"]


class TooManyChangesError(Exception):
    """A batch changes more verdicts than its caller has room for."""


@dataclass(frozen=True)
class Wiring:
    ends: Ints  # by slot
    usable: Flips  # by slot
    forwards: Flips | None  # by vertex; None if all do throughout
    core_edges: Ints  # from each core device to the vertex that stands for the core
    threads: int | None
    most_changes: int | None = None

    def trials(self, count: int, out: Spans) -> "Wiring":
        """The timeline `count` times over, without some links at some moments of that longer time."""
        forwards = None if self.forwards is None else self.forwards.repeated(count)
        usable = self.usable.repeated(count).without(out)
        return replace(self, usable=usable, forwards=forwards, most_changes=None)

    def extremes(self, size: int) -> "Wiring":
        """For each block of moments, a graph that is within all of theirs, and one that holds them all."""
        forwards = None if self.forwards is None else self.forwards.extremes(size)
        return replace(self, usable=self.usable.extremes(size), forwards=forwards)

    @cached_property
    def stops_forwarding(self) -> Ints:
        """1 for each vertex that does not forward at some moment."""
        assert self.forwards is not None
        stops = (~self.forwards.start).astype(np.int8)
        stops[self.forwards.items] = 1
        return stops

    @cached_property
    def _incidence(self) -> tuple[Ints, Ints]:
        is_listed = (self.stops_forwarding[self.ends] > 0) & (self.ends[:, :1] != self.ends[:, 1:])
        slots, sides = np.nonzero(is_listed)
        return unpack(np.sort(pack(self.ends[slots, sides], slots)))

    def own_links(self, vertices: Ints) -> tuple[Ints, Ints, Ints]:
        """For vertices that stop forwarding: the index of one, a slot at it, and that link's other end."""
        at_vertex, slots = self._incidence
        owners, rows = spread(*find_all(at_vertex, vertices))
        slots = slots[rows]
        return owners, slots, self.ends[slots, 0] + self.ends[slots, 1] - vertices[owners]

    @cached_property
    def _carrying(self) -> Flips:
        """Which links are in the engine's graph."""
        if self.forwards is None:
            return self.usable
        off = self.forwards.spans(False)
        rows, slots, _ = self.own_links(off.items)
        return self.usable.without(Spans(slots, off.starts[rows], off.stops[rows]))

    @cached_property
    def _updates(self) -> Ints:
        """The engine's operation for each flip, and then one query."""
        flips = self._carrying
        updates = np.zeros((len(flips.items) + 1, 3), np.int32)
        updates[-1, 0] = engine.QUERY
        updates[:-1, 0] = np.where(flips.is_loss, engine.DELETE, engine.INSERT)
        updates[:-1, 1:] = self.ends.take(flips.items, axis=0)
        return updates

    @cached_property
    def _observed(self) -> Ints:
        return self._with_queries(np.arange(self.usable.length))[0]

    def _initial(self, kind: Kind) -> Ints:
        # Any number of link-disjoint paths may end at one core device, but just one device-disjoint path.
        copies = 3 if kind == "edge" else 1
        return np.concatenate([self.ends.compress(self._carrying.start, axis=0), *[self.core_edges] * copies])

    def watch(self, pairs: Ints, kind: Kind, k: int) -> Ints:
        """The engine's rows of (moment, pair, value). They hold for a pair while both its ends forward."""
        limit = None if self.most_changes is None else self.most_changes + len(pairs)
        try:
            return engine.watch(
                self._observed, pairs, self._initial(kind), kind=kind, k=k, threads=self.threads, limit=limit
            )
        except OverflowError:
            raise TooManyChangesError from None

    def series(self, pairs: Ints, kind: Kind, k: int) -> Series:
        moments, indexes, values = self.watch(pairs, kind, k).T
        return Series.unsorted(pack(indexes, moments), values)

    def levels(self, moments: Ints, pairs: Ints, kind: Kind, k: int = 3) -> Ints:
        """The connectivity of each pair at its moment."""
        order, operations = self._questions(moments, pairs)
        levels = np.empty(len(pairs), np.int64)
        levels[order] = engine.solve(operations, self._initial(kind), kind=kind, k=k, threads=self.threads)
        return levels

    def cuts(self, moments: Ints, pairs: Ints, kinds: tuple[Kind, ...]) -> list[tuple[Ints, Ints]]:
        """For each kind, the levels and the engine's cuts."""
        order, operations = self._questions(moments, pairs)
        back = np.empty_like(order)
        back[order] = np.arange(len(order))
        answers = (
            engine.solve_with_cuts(operations, self._initial(kind), kind=kind, threads=self.threads)
            for kind in kinds
        )
        return [(levels[back], cuts[back]) for levels, cuts in answers]

    def _questions(self, moments: Ints, pairs: Ints) -> tuple[Ints, Ints]:
        order = np.argsort(moments, kind="stable")
        moments, pairs = moments[order], pairs[order]
        operations, places = self._with_queries(moments)
        operations[places, 1:] = pairs
        return order, operations if self.forwards is None else self._with_probes(operations, moments, pairs)

    def _with_queries(self, moments: Ints) -> tuple[Ints, Ints]:
        """The operations with a blank query at each of these sorted moments, and the queries' rows."""
        count = len(self._carrying.items)
        places = np.searchsorted(self._carrying.moments, moments, "right") + np.arange(len(moments))
        is_update = np.ones(count + len(moments), np.bool_)
        is_update[places] = False
        rows = np.full(len(is_update), count)
        rows[is_update] = np.arange(count)
        return self._updates.take(rows, axis=0), places

    def _with_probes(self, operations: Ints, moments: Ints, pairs: Ints) -> Ints:
        """Put the links of an end that does not forward in before its query, and take them out after."""
        assert self.forwards is not None
        rows, sides = np.nonzero(~self.forwards.at(pairs.ravel(), np.repeat(moments, 2)).reshape(-1, 2))
        owners, slots, far = self.own_links(pairs[rows, sides])
        rows, sides = rows[owners], sides[owners]
        # A link between two such ends is listed at both, and wanted once.
        is_wanted = self.forwards.at(far, moments[rows]) | ((far == pairs[rows, 1]) & (sides == 0))
        is_wanted &= self.usable.at(slots, moments[rows])
        edges = self.ends[slots[is_wanted]]
        places = np.flatnonzero(operations[:, 0] == engine.QUERY)[rows[is_wanted]]
        codes = np.repeat([engine.DELETE, engine.INSERT], len(edges))
        probes = np.column_stack([codes, np.concatenate([edges, edges])])
        return np.insert(operations, np.append(places + 1, places), probes, axis=0)

    def links_joining(self, pairs: Ints, moments: Ints) -> tuple[Ints, Ints]:
        """The slots of the links usable between each pair at its moment, after the index of the pair."""
        is_named = np.zeros(max(pairs.max(initial=0), self.ends.max(initial=0)) + 1, np.bool_)
        is_named[pairs] = True
        slots = np.flatnonzero(is_named[self.ends[:, 0]])
        slots = slots[is_named[self.ends[slots, 1]]]
        keys = _pair_keys(self.ends[slots])
        order = np.argsort(keys)
        owners, positions = spread(*find_all(keys[order], _pair_keys(pairs)))
        slots = slots[order[positions]]
        usable = self.usable.at(slots, moments[owners])
        return owners[usable], slots[usable]

    def slots_of(self, edge_cuts: Ints, moments: Ints) -> Ints:
        """Edge cuts as sorted slots, padded with -1. A cut holds all links between two devices, or none."""
        is_listed = edge_cuts[:, :, 0] >= 0
        is_listed[:, 1] &= _pair_keys(edge_cuts[:, 0]) != _pair_keys(edge_cuts[:, 1])
        rows = np.nonzero(is_listed)[0]
        cut_links = np.full((len(edge_cuts), 2), -1, np.int64)
        if len(rows):
            owners, slots = self.links_joining(edge_cuts[is_listed], moments[rows])
            rows = rows[owners]
            cut_links[rows, np.arange(len(rows)) - np.searchsorted(rows, rows)] = slots
        return np.sort(cut_links, axis=1)


def _pair_keys(pairs: Ints) -> Ints:
    return pack(np.minimum(pairs[:, 0], pairs[:, 1]), np.maximum(pairs[:, 0], pairs[:, 1]))
