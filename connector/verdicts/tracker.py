"""The history of a set of pairs: from the engine's change points to intervals."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from connector.topology import Graph
from connector.verdicts.arrays import Bools, Ints, distinct, grown, pack, unpack
from connector.verdicts.cuts import cuts_hold, name_cuts
from connector.verdicts.flips import Flips, Spans
from connector.verdicts.risks import Risks, parting_groups
from connector.verdicts.rows import Answer, Outcome, Pair, Risk, Verdict
from connector.verdicts.timeline import KINDS, Readings, Solver

_CORE = -1

# Asking about every pair at every moment saves two passes over the graph. That pays
# while there is at most one question for this many vertices and edges.
_GRAPH_SIZE_PER_QUESTION = 32


class Query(NamedTuple):
    moment: int
    a: str
    b: str
    id: str | None


class Tracker:
    """Current verdicts as rows, and again as arrays, so that unchanged ones cost no Python.

    A pair keeps its index for ever. `pack(index, moment)` is called a point.
    """

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._index: dict[Pair, int] = {}
        self._pairs: list[Pair] = []
        self.risks = Risks(self._pairs.__getitem__)
        self._rows: list[Verdict | None] = []
        self._is_followed: list[bool] = []  # as of the step that is open
        self._switches: list[tuple[int, int]] = []  # (index, moment) where following starts or stops
        self._vertices: Ints = np.empty((0, 2), np.int32)
        self._has_row: Bools = np.empty(0, np.bool_)
        self._now = Readings(
            np.empty((0, 2), np.int8), np.empty((0, 2), np.int64), np.empty((0, 2), np.int64)
        )

    def restore(self, verdicts: Sequence[Verdict], risks: Iterable[Risk]) -> None:
        """Start from stored verdicts. The tracker is empty, and the graph is restored."""
        if not verdicts:
            return
        for verdict in verdicts:
            index = self._add((verdict.a, verdict.b))
            self._rows[index], self._is_followed[index] = verdict, True
        self.risks.restore((self._index[risk.a, risk.b], risk) for risk in risks)
        self._grow()
        links, devices = self._graph.links, self._graph.devices
        self._has_row[:] = True
        self._now.levels[:] = [(row.edge_connectivity, row.vertex_connectivity) for row in verdicts]
        self._now.cut_links[:] = [_padded(links[link].slot for link in row.cut_links) for row in verdicts]
        self._now.cut_devices[:] = [
            _padded(devices[name].vertex for name in row.cut_devices) for row in verdicts
        ]

    def current(self) -> list[Verdict]:
        return [row for row in self._rows if row is not None]

    def verdict(self, pair: Pair) -> Verdict | None:
        index = self._index.get(pair)
        return None if index is None else self._rows[index]

    def readings(self, pairs: Iterable[Pair]) -> Readings:
        """The current verdicts of some pairs that are followed."""
        return self._now.take(np.array([self._index[pair] for pair in pairs], np.int64))

    def level_counts(self) -> Ints:
        return np.array([np.bincount(levels, minlength=4) for levels in self._now.levels[self._has_row].T])

    def follow(self, pair: Pair, is_followed: bool, moment: int) -> bool:
        """Start or end a pair's history at a moment of the coming batch, and say if that is news.

        Call it once a moment at most.
        """
        index = self._index.get(pair)
        if index is None and is_followed:
            index = self._add(pair)
        if index is None or self._is_followed[index] == is_followed:
            return False
        self._is_followed[index] = is_followed
        self._switches.append((index, moment))
        return True

    def _add(self, pair: Pair) -> int:
        for name in pair:
            if name is not None:
                self._graph.device(name)
        index = self._index[pair] = len(self._pairs)
        self._pairs.append(pair)
        self._rows.append(None)
        self._is_followed.append(False)
        return index

    def _grow(self) -> None:
        devices, count = self._graph.devices, len(self._pairs)
        if added := self._pairs[len(self._vertices) :]:
            vertices = [(devices[a].vertex, _CORE if b is None else devices[b].vertex) for a, b in added]
            self._vertices = np.concatenate([self._vertices, np.array(vertices, np.int32)])
            self._has_row = grown(self._has_row, count, False)
            self._now = Readings(*(grown(column, count, -1) for column in self._now))

    def advance(
        self,
        solver: Solver,
        outcome: Outcome,
        queries: Sequence[Query] = (),
        recheck: bool = False,
        near: set[int] | None = None,
    ) -> None:
        """Add a batch's intervals and answers to `outcome`. `recheck` doubts every current verdict.

        If `near` is given, only pairs with an end among those vertices can have changed.
        """
        timeline = solver.timeline
        is_suspect = (
            self._has_row if near is None else self._has_row & np.isin(self._vertices, list(near)).any(axis=1)
        )
        may_change = (recheck or not timeline.is_still) and is_suspect.any()
        has_risks = timeline.has_risks or bool(self.risks)
        risks_may_change = has_risks and (recheck or not timeline.are_risks_still or bool(self._switches))
        if not (may_change or self._switches or queries or risks_may_change):
            return
        self._grow()
        vertices = np.where(self._vertices == _CORE, timeline.vertex_count, self._vertices)
        switches = np.sort(pack(*np.array(self._switches, np.int64).reshape(-1, 2).T))
        self._switches.clear()
        if risks_may_change:
            involved = distinct(np.append(np.flatnonzero(self._has_row), unpack(switches)[0]))
            unfollowed = self._unfollowed(switches, len(timeline.times))
            outcome.risks += self.risks.advance(solver, involved, vertices[involved], unfollowed)
        if not (may_change or len(switches) or queries):
            return
        cuts_in_doubt = recheck or timeline.may_spoil_cuts
        involved = distinct(np.append(np.flatnonzero(is_suspect), unpack(switches)[0]))
        points = self._points(
            solver, vertices, involved, switches, recheck or not timeline.is_still, cuts_in_doubt
        )
        indexes, moments = unpack(points)

        devices = self._graph.devices
        asked = np.array([(q.moment, devices[q.a].vertex, devices[q.b].vertex) for q in queries], np.int32)
        asked = asked.reshape(-1, 3)
        readings = solver.read(
            np.append(moments, asked[:, 0]), np.concatenate([vertices[indexes], asked[:, 1:]])
        )
        answers = readings.take(np.arange(len(points), len(readings.levels)))
        groups = parting_groups(solver, asked[:, 0], asked[:, 1:])
        self._answer(queries, answers, groups, timeline.times, outcome)
        readings = readings.take(np.arange(len(points)))

        before = self._now.levels[indexes]
        follows = np.flatnonzero(indexes[1:] == indexes[:-1])
        before[follows + 1] = readings.levels[follows]
        is_start = (before != readings.levels).any(axis=1) | np.isin(points, switches)
        stops = switches[~self._is_followed_at(switches, switches)]
        touched = self._cut_intervals(
            points[is_start], readings.take(is_start), stops, timeline.times, outcome
        )

        is_last = moments == len(timeline.times) - 1
        is_touched = np.isin(indexes, touched)
        self._has_row[touched] = False
        if cuts_in_doubt:
            kept = is_last & ~is_touched
            self._mend_cuts(solver, indexes[kept], vertices[indexes[kept]], readings.take(kept), outcome)
        self._set_current(indexes[is_last & is_touched], readings.take(is_last & is_touched), outcome)

    def _points(
        self,
        solver: Solver,
        vertices: Ints,
        involved: Ints,
        switches: Ints,
        may_change: bool,
        cuts_in_doubt: bool,
    ) -> Ints:
        """Sorted points that include the start of each interval, and the last moment where a cut is due."""
        timeline = solver.timeline
        count = len(timeline.times)
        found = [switches]
        budget = (timeline.vertex_count + len(timeline.ends)) // _GRAPH_SIZE_PER_QUESTION
        if may_change and (count <= 2 or count * len(involved) <= budget):
            found.append(pack(np.repeat(involved, count), np.tile(np.arange(count), len(involved))))
        elif may_change and len(involved):
            for column, kind in enumerate(KINDS):
                moments, positions, levels = solver.changes(vertices[involved], kind).T
                indexes = involved[positions]
                found.append(
                    pack(indexes, moments)[(moments > 0) | (levels != self._now.levels[indexes, column])]
                )
        points = np.concatenate(found)
        points = distinct(
            np.append(points, pack(involved if cuts_in_doubt else unpack(points)[0], count - 1))
        )
        return points[self._is_followed_at(points, switches)]

    def _unfollowed(self, switches: Ints, length: int) -> Spans:
        followed = self._is_followed_at(switches, switches)
        return Flips.from_points(self._has_row, length, switches, followed).spans(False)

    def _is_followed_at(self, points: Ints, switches: Ints) -> Bools:
        indexes = unpack(points)[0]
        count = np.searchsorted(switches, points, "right") - np.searchsorted(switches, pack(indexes, 0))
        return self._has_row[indexes] ^ (count & 1).astype(np.bool_)

    def _cut_intervals(
        self, starts: Ints, readings: Readings, stops: Ints, times: Sequence[int], outcome: Outcome
    ) -> Ints:
        """End and begin intervals at these points, and return the indexes of their pairs."""
        points = np.append(starts, stops)
        order = np.argsort(points)
        indexes, moments = unpack(points[order])
        begun: list[tuple[list[int], Sequence[str], Sequence[str]] | None] = [
            *zip(readings.levels.tolist(), *name_cuts(self._graph, readings), strict=True),
            *[None] * len(stops),
        ]
        rows, pairs, history = self._rows, self._pairs, outcome.history
        for index, moment, position in zip(indexes.tolist(), moments.tolist(), order.tolist(), strict=True):
            at, row, reading = times[moment], rows[index], begun[position]
            # A change of configuration is dated like the last step, and can leave an interval empty.
            if row is not None and row.since < at:
                a, b, since, _, edge_level, vertex_level, _, _, links, devices = row
                history.append(Verdict(a, b, since, at, edge_level, vertex_level, links, devices))
            if reading is None:
                rows[index] = None
            else:
                (edge_level, vertex_level), links, devices = reading
                a, b = pairs[index]
                rows[index] = Verdict(
                    a, b, at, None, edge_level, vertex_level, links, devices, links, devices
                )
        outcome.change_times.extend(times[moment] for moment in unpack(starts)[1].tolist())
        touched = distinct(indexes)
        outcome.dropped.extend(
            pairs[index] for index in touched[self._has_row[touched]].tolist() if rows[index] is None
        )
        return touched

    def _mend_cuts(
        self, solver: Solver, indexes: Ints, vertices: Ints, new: Readings, outcome: Outcome
    ) -> None:
        """Replace the cuts that have stopped being cuts, in verdicts that stay the same otherwise."""
        old = self._now.take(indexes)
        links_hold, devices_hold = cuts_hold(solver, vertices, old, new)
        new.cut_links[links_hold] = old.cut_links[links_hold]
        new.cut_devices[devices_hold] = old.cut_devices[devices_hold]
        is_stale = ~(links_hold & devices_hold)
        self._set_current(indexes[is_stale], new.take(is_stale), outcome)

    def _set_current(self, indexes: Ints, readings: Readings, outcome: Outcome) -> None:
        self._has_row[indexes] = True
        for column, values in zip(self._now, readings, strict=True):
            column[indexes] = values
        for index, links, devices in zip(indexes.tolist(), *name_cuts(self._graph, readings), strict=True):
            row = self._rows[index]
            assert row is not None
            self._rows[index] = row = row._replace(cut_links=links, cut_devices=devices)
            outcome.current.append(row)

    def _answer(
        self,
        queries: Sequence[Query],
        readings: Readings,
        groups: Sequence[Sequence[str]],
        times: Sequence[int],
        outcome: Outcome,
    ) -> None:
        rows = zip(queries, readings.levels.tolist(), *name_cuts(self._graph, readings), groups, strict=True)
        for query, (edge_level, vertex_level), links, devices, parted_by in rows:
            at = times[query.moment]
            outcome.answers.append(
                Answer(query.a, query.b, query.id, at, edge_level, vertex_level, links, devices, parted_by)
            )


def _padded(members: Iterable[int]) -> list[int]:
    return sorted([-1, -1, *members])[-2:]
