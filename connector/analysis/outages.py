"""When each link was out of use, whichever events brought that about."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from connector.topology import MOMENT, Graph, Link
from connector.verdicts.arrays import Ints, grown, pack
from connector.verdicts.rows import Steps

FOR_EVER = np.iinfo(np.int64).max
_NO_STEP = np.iinfo(np.int32).max


class Outage(NamedTuple):
    link: Link
    since: int
    until: int  # FOR_EVER if it never came back


class _Spans(NamedTuple):
    """Each outage's link number, first step and the step that ended it, in the order of their starts.

    They are read one at a time, which is several times quicker through a memoryview.
    """

    links: memoryview
    starts: memoryview
    stops: memoryview
    first_flips: dict[str, int]  # the step, by link id


class Outages:
    """Gathered from the graph's log, in which a repeated report and a flap within one step leave no mark."""

    def __init__(self) -> None:
        self._times: list[int] = []  # by step
        self._batches: list[tuple[int, Ints, list[Link]]] = []  # first step, log, links by slot
        self._links: list[Link] = []

    def add(self, steps: Steps, graph: Graph) -> None:
        self._batches.append((len(self._times), steps.log.astype(np.int32), graph.by_slot.copy()))
        self._times += steps.times

    def begun_at(self, instant: int) -> list[Outage]:
        step, starts = bisect_left(self._times, instant), self._spans.starts
        row, found = bisect_left(starts, step), []
        while row < len(starts) and self._times[starts[row]] == instant:
            found.append(self._outage(row))
            row += 1
        return found

    def from_the_start(self, links: Iterable[Link]) -> list[Outage]:
        """Of links that are out at the first step, which leaves no mark in the log."""
        steps = self._spans.first_flips
        returns = ((link, steps.get(link.id, _NO_STEP)) for link in links)
        return [Outage(link, self._times[0], self._time_of(step)) for link, step in returns]

    def lasting(self, first: int, last: int) -> list[Outage]:
        """Those that began at `first` or later, and were under way at `last`."""
        _, starts, stops, _ = self._spans
        after = bisect_right(self._times, last)
        start, stop = bisect_left(starts, bisect_left(self._times, first)), bisect_left(starts, after)
        rows = np.flatnonzero(np.asarray(stops[start:stop]) >= after) + start
        return list(map(self._outage, rows.tolist()))

    def _outage(self, row: int) -> Outage:
        links, starts, stops, _ = self._spans
        return Outage(self._links[links[row]], self._times[starts[row]], self._time_of(stops[row]))

    def _time_of(self, step: int) -> int:
        return FOR_EVER if step == _NO_STEP else self._times[step]

    @cached_property
    def _spans(self) -> _Spans:
        """The batches are taken latest first, so that each link's next flip is known."""
        numbers: dict[str, int] = {}
        next_flips = np.empty(0, np.int32)  # by link number
        columns = [np.empty((3, 0), np.int32)]
        for first_step, log, by_slot in reversed(self._batches):
            places = np.flatnonzero(log != MOMENT)
            flips, steps = log[places], (places - np.arange(len(places)) + first_step).astype(np.int32)
            links = self._numbered(flips >> 1, by_slot, numbers)
            next_flips = grown(next_flips, len(numbers), _NO_STEP)
            stops = _next_steps(links, steps, next_flips)
            rows = np.flatnonzero((flips & 1 == 1) & (stops >= 0))
            columns.append(np.stack([links[rows], steps[rows], stops[rows]]))
        links, starts, stops = np.concatenate(columns[::-1], axis=1)
        return _Spans(
            links.data, starts.data, stops.data, dict(zip(numbers, next_flips.tolist(), strict=False))
        )

    def _numbered(self, slots: Ints, by_slot: list[Link], numbers: dict[str, int]) -> Ints:
        """By id, since a link that is removed and returns gets another slot."""
        table, flipped = np.zeros(len(by_slot), np.int32), np.flatnonzero(np.bincount(slots)).tolist()
        for slot in flipped:
            if by_slot[slot].id not in numbers:
                numbers[by_slot[slot].id] = len(self._links)
                self._links.append(by_slot[slot])
        table[flipped] = [numbers[by_slot[slot].id] for slot in flipped]
        return table[slots]


def _next_steps(links: Ints, steps: Ints, next_flips: Ints) -> Ints:
    """For each flip, the step of its link's next, or -1 if its own step undoes it. Updates `next_flips`."""
    stops = np.full(len(links), -1, np.int32)
    order = np.sort(pack(links, np.arange(len(links)))) & 0xFFFF_FFFF
    links, steps = links[order], steps[order]
    if (is_repeat := (links[1:] == links[:-1]) & (steps[1:] == steps[:-1])).any():
        # Of a link's flips in one step, an odd number leaves the last standing, and an even number none.
        lasts = np.flatnonzero(np.append(~is_repeat, True))
        kept = lasts[np.diff(lasts, prepend=-1) & 1 == 1]
        order, links, steps = order[kept], links[kept], steps[kept]
    firsts = np.flatnonzero(np.diff(links, prepend=-1))
    following = np.roll(steps, -1)
    following[firsts - 1] = next_flips[links[firsts - 1]]
    next_flips[links[firsts]] = steps[firsts]
    stops[order] = following
    return stops
