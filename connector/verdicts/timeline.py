"""A batch of steps as arrays, and the questions that the engine answers about it."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from connector.topology import MOMENT, Graph, Link
from connector.topology.memberships import Memberships
from connector.verdicts.arrays import Bools, Ints, distinct, find_all, pack, spread, unpack
from connector.verdicts.flips import Flips, Spans, odd
from connector.verdicts.hosts import follow
from connector.verdicts.shared import lower_readings, lowered
from connector.verdicts.trials import Sets
from connector.verdicts.wiring import Kind, TooManyChangesError, Wiring

__all__ = ["KINDS", "Kind", "Readings", "RiskGroups", "Solver", "Timeline", "TooManyChangesError"]

KINDS: tuple[Kind, Kind] = ("edge", "vertex")


class RiskGroups(NamedTuple):
    names: list[str]  # by number
    links: Sets  # those that fail with each group, its devices' links too
    devices: Spans  # the item is `pack(vertex, number)`, and they are sorted


class Timeline:
    """Which links are usable at each moment, the end of a step. Likewise who forwards, and what is grouped.

    Without `times` it has one moment, the graph as it stands.
    """

    def __init__(self, graph: Graph, times: Sequence[int] | None) -> None:
        self.times = (0,) if times is None else times
        self.vertex_count = len(graph.by_vertex)
        self.ends: Ints = np.array(graph.ends, np.int32).reshape(-1, 2)
        self.usable_at_end: Bools = np.array(graph.usable, np.bool_)
        self.log = log = np.array(graph.changes.log, np.int64)
        is_flip = log != MOMENT
        self._moment_at = np.append(0, np.cumsum(~is_flip)) * (times is not None)  # by place in the log
        moments, flips = self._moment_at[:-1][is_flip], log[is_flip]
        # Nothing is asked before the first moment, so its changes are part of the starting graph.
        later = np.searchsorted(moments, 1)
        slots = flips[later:] >> 1
        start = self.usable_at_end ^ odd(slots, len(self.ends)) if len(slots) else self.usable_at_end
        self.usable = Flips(start, len(self.times), moments[later:], slots, flips[later:] & 1)
        self.forwards = self._forwards(graph)
        self.shared = self._shared(graph.shared) if graph.shared.members or graph.shared.log else None
        self._risk_groups = graph.risks
        self.has_risks = bool(graph.risks.members or graph.risks.log)
        self._risks = self._read_risks(graph.risks) if graph.risks.log else None

        is_remodelled = bool(graph.changes.transit_log or graph.shared.log)
        self.is_still = len(flips) == 0 and not is_remodelled
        self.are_risks_still = self.is_still and not graph.risks.log
        # Losing links cannot spoil the cut of a verdict whose numbers stay, unless one stood for its group.
        flipped, counts = np.unique(flips >> 1, return_counts=True)
        self.may_spoil_cuts = (
            bool(self.usable_at_end[flipped[counts & 1 == 1]].any())
            or is_remodelled
            or (self.shared is not None and not self.is_still)
        )

    def _flips(self, end: Bools, log: Sequence[tuple[int, int]]) -> Flips:
        places, items = np.array(log, np.int64).reshape(-1, 2).T
        return Flips.ending_in(end, len(self.times), self._moment_at[places], items)

    def _forwards(self, graph: Graph) -> Flips | None:
        if not graph.non_forwarding and not graph.changes.transit_log:
            return None
        end = np.ones(self.vertex_count + 1, np.bool_)
        end[list(graph.non_forwarding)] = False
        return self._flips(end, graph.changes.transit_log)

    def _members(self, groups: Memberships) -> tuple[list[str], Ints, Spans]:
        """The groups' names, and the number of the group in each span. An item is a slot, or ~vertex."""
        rows = {(name, member): 0 for name, members in groups.members.items() for member in members}
        count = len(rows)
        rows.update(((name, member), 0) for _, name, member in groups.log)
        rows = dict(zip(rows, range(len(rows)), strict=True))
        log = [(place, rows[name, member]) for place, name, member in groups.log]
        spans = self._flips(np.arange(len(rows)) < count, log).spans()
        names = sorted({name for name, _ in rows})
        number_of = dict(zip(names, range(len(names)), strict=True))
        table = [
            (number_of[name], each.slot if isinstance(each, Link) else ~each.vertex) for name, each in rows
        ]
        numbers, members = np.array(table, np.int64).reshape(-1, 2)[spans.items].T
        order = np.lexsort((members, numbers))
        return names, numbers[order], spans._replace(items=members).take(order)

    def _shared(self, groups: Memberships) -> Sets | None:
        """The groups of several links, numbered so that those of one device lie together."""
        names, numbers, spans = self._members(groups)
        rows = np.flatnonzero(np.bincount(numbers, minlength=len(names))[numbers] > 1)
        if not len(rows):
            return None
        numbers, spans = numbers[rows], spans.take(rows)
        keys, counts = np.unique(
            pack(np.repeat(numbers, 2), self.ends[spans.items].ravel()), return_counts=True
        )
        of_end, vertices = unpack(keys[np.argsort(counts, kind="stable")])
        owners = np.zeros(len(names), np.int64)
        owners[of_end] = vertices  # The last to be written has most of the group's links.
        ranked, numbers = np.unique(pack(owners[numbers], numbers), return_inverse=True)
        order = np.argsort(numbers, kind="stable")
        return Sets(len(ranked), numbers[order], spans.take(order))

    @property
    def risks(self) -> RiskGroups | None:
        if self._risks is None and self.has_risks:
            self._risks = self._read_risks(self._risk_groups)
        return self._risks

    def _read_risks(self, groups: Memberships) -> RiskGroups:
        names, numbers, spans = self._members(groups)
        devices, links = np.flatnonzero(spans.items < 0), np.flatnonzero(spans.items >= 0)
        vertices = ~spans.items[devices]
        is_member = np.zeros(self.vertex_count, np.bool_)
        is_member[vertices] = True
        slots, sides = np.nonzero(is_member[self.ends])
        at_vertex, incident = unpack(distinct(pack(self.ends[slots, sides], slots)))
        owners, places = spread(*find_all(at_vertex, vertices))
        rows, slots = np.append(links, devices[owners]), np.append(spans.items[links], incident[places])
        order = np.argsort(numbers[rows], kind="stable")
        sets = Sets(len(names), numbers[rows[order]], spans.take(rows)._replace(items=slots).take(order))
        held = spans.take(devices)._replace(items=pack(vertices, numbers[devices]))
        return RiskGroups(names, sets, held.take(np.argsort(held.items, kind="stable")))


class Readings(NamedTuple):
    """A verdict in each row. Cuts are sorted, and padded in front with -1."""

    levels: Ints  # edge and vertex connectivity
    cut_links: Ints  # slots
    cut_devices: Ints  # vertices

    def take(self, rows: Ints | Bools) -> "Readings":
        return Readings(self.levels[rows], self.cut_links[rows], self.cut_devices[rows])


class Solver:
    """Exact answers on one timeline. With a core, vertex number `vertex_count` stands for it."""

    def __init__(
        self, timeline: Timeline, core: Sequence[int], threads: int | None, most_changes: int | None = None
    ) -> None:
        self.timeline = timeline
        self.threads = threads
        self._core = core
        self._most_changes = most_changes

    @cached_property
    def wiring(self) -> Wiring:
        timeline, forwards = self.timeline, self.timeline.forwards
        core_edges = np.array([(each, timeline.vertex_count) for each in self._core], np.int32).reshape(-1, 2)
        if forwards is not None and self._core:
            # A path to the core ends at the first core device on it, so whether that forwards is no matter.
            start = forwards.start.copy()
            start[self._core] = True
            rows = ~np.isin(forwards.items, self._core)
            forwards = Flips(
                start, forwards.length, forwards.moments[rows], forwards.items[rows], forwards.is_loss[rows]
            )
        return Wiring(timeline.ends, timeline.usable, forwards, core_edges, self.threads, self._most_changes)

    def changes(self, pairs: Ints, kind: Kind, k: int = 3) -> Ints:
        """Rows of (moment, index of a pair, value): each pair at the first moment, then its changes."""
        if (shared := self.timeline.shared) is not None:
            series = lowered(self.wiring, shared, pairs, kind, k).series
        elif self.wiring.forwards is not None:
            series = follow(self.wiring, pairs, kind, k)
        else:
            return self.wiring.watch(pairs, kind, k)
        indexes, moments = unpack(series.points)
        return np.column_stack([moments, indexes, series.values])[np.argsort(moments, kind="stable")]

    def read(self, moments: Ints, pairs: Ints) -> Readings:
        """The verdict of each pair at its moment."""
        wiring = self.wiring
        (by_edge, edge_cuts), (by_vertex, vertex_cuts) = wiring.cuts(moments, pairs, KINDS)
        levels = np.column_stack([by_edge, by_vertex]).astype(np.int8)
        readings = Readings(levels, wiring.slots_of(edge_cuts, moments), np.sort(vertex_cuts, axis=1))
        if (shared := self.timeline.shared) is not None:
            for column, kind in enumerate(KINDS):
                lower_readings(wiring, shared, moments, pairs, kind, levels[:, column], readings[1 + column])
        return readings
