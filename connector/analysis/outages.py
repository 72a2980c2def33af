"""When each link was out of use, whichever events brought that about."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from connector.topology import MOMENT, Graph, Link
from connector.verdicts.arrays import Ints, pack, unpack
from connector.verdicts.rows import Steps

FOR_EVER = np.iinfo(np.int64).max


class Outage(NamedTuple):
    link: Link
    since: int
    until: int  # FOR_EVER if it never came back


class Outages:
    """Gathered from the graph's log, in which a repeated report and a flap within one step leave no mark."""

    def __init__(self) -> None:
        self._batches: list[tuple[Steps, list[Link]]] = []
        self._links: list[Link] = []

    def add(self, steps: Steps, graph: Graph) -> None:
        self._batches.append((steps._replace(log=steps.log.astype(np.int32)), graph.by_slot.copy()))

    def begun(self, first: int, last: int, lasting_past: int) -> list[Outage]:
        """Those that began from `first` to `last`, and had not ended by `lasting_past`."""
        numbers, since, until = self._spans
        start, stop = since.searchsorted(first), since.searchsorted(last, "right")
        rows = (until[start:stop] > lasting_past).nonzero()[0] + start
        return [Outage(self._links[numbers[row]], int(since[row]), int(until[row])) for row in rows.tolist()]

    @cached_property
    def _spans(self) -> tuple[Ints, Ints, Ints]:
        """Each outage's link number, start and end, in the order of their starts."""
        numbers, times, is_loss = self._flips()
        order = unpack(np.sort(pack(numbers, np.arange(len(numbers)))))[1]
        links, at = numbers[order], times[order]
        # Of a link's flips in one step, an odd number leaves the last standing, and an even number none.
        lasts = np.flatnonzero(np.append((links[1:] != links[:-1]) | (at[1:] != at[:-1]), True)[: len(at)])
        if len(lasts) < len(order):
            kept = lasts[np.diff(lasts, prepend=-1) & 1 == 1]
            order, links, at = order[kept], links[kept], at[kept]
        ends = np.zeros(len(numbers), np.int64)
        ends[order] = np.append(np.where(links[1:] == links[:-1], at[1:], FOR_EVER), FOR_EVER)[: len(at)]
        rows = np.flatnonzero((is_loss == 1) & (ends > 0))
        return numbers[rows], times[rows], ends[rows]

    def _flips(self) -> tuple[Ints, Ints, Ints]:
        """A link is numbered by its id, since one that is removed and returns gets another slot."""
        known: dict[str, int] = {}
        nothing = np.empty(0, np.int64)
        columns: list[tuple[Ints, Ints, Ints]] = [(nothing, nothing, nothing)]
        for steps, by_slot in self._batches:
            places = np.flatnonzero(steps.log != MOMENT)
            flips = steps.log[places]
            numbers = np.zeros(len(by_slot), np.int64)
            for slot in np.flatnonzero(np.bincount(flips >> 1)).tolist():
                numbers[slot] = number = known.setdefault(by_slot[slot].id, len(known))
                self._links[number : number + 1] = [by_slot[slot]]
            times = np.array(steps.times, np.int64)[places - np.arange(len(places))]
            columns.append((numbers[flips >> 1], times, flips & 1))
        numbers, times, is_loss = map(np.concatenate, zip(*columns, strict=True))
        return numbers, times, is_loss
