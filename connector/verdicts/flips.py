"""Values that change over the moments of a timeline, for many items at once.

`pack(item, moment)` is called a point. A span runs from its start up to, not including, its stop.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from connector.verdicts.arrays import Bools, Ints, distinct, find_all, pack, spread, unpack

_NONE: Ints = np.empty(0, np.int64)


class Spans(NamedTuple):
    items: Ints
    starts: Ints
    stops: Ints

    def take(self, rows: Ints | Bools) -> "Spans":
        return Spans(self.items[rows], self.starts[rows], self.stops[rows])

    def of(self, wanted: Ints) -> "Spans":
        """The spans of each wanted item, which is then known by its index in `wanted`. Items are sorted."""
        owners, rows = spread(*find_all(self.items, wanted))
        return Spans(owners, self.starts[rows], self.stops[rows])

    def bounds(self, length: int) -> Ints:
        """The points at which a span starts or stops."""
        return np.append(pack(self.items, self.starts), pack(self.items, self.stops)[self.stops < length])

    def cover(self, points: Ints) -> Bools:
        begun = np.searchsorted(np.sort(pack(self.items, self.starts)), points, "right")
        return begun > np.searchsorted(np.sort(pack(self.items, self.stops)), points, "right")

    def holding(self, points: Ints) -> tuple[Ints, Ints]:
        """Each span's row with the index of each of these sorted points that lies in it."""
        firsts = np.searchsorted(points, pack(self.items, self.starts))
        return spread(firsts, np.searchsorted(points, pack(self.items, self.stops)) - firsts)

    def split(self, size: int) -> tuple[Ints, "Spans"]:
        """The pieces between multiples of `size`, after the row that each comes from."""
        firsts = self.starts // size
        rows, blocks = spread(firsts, (self.stops - 1) // size - firsts + 1)
        starts = np.maximum(self.starts[rows], blocks * size)
        return rows, Spans(self.items[rows], starts, np.minimum(self.stops[rows], (blocks + 1) * size))


def spans_between(points: Ints, length: int) -> Spans:
    """From each of these sorted points to its item's next, or to the end."""
    items, starts = unpack(points)
    stops = np.full(len(points), length)
    follows = np.flatnonzero(items[1:] == items[:-1])
    stops[follows] = starts[follows + 1]
    return Spans(items, starts, stops)


class Flips:
    """A truth value for each item: those of moment 0, and then each flip, in the order of time."""

    def __init__(
        self, start: Bools, length: int, moments: Ints = _NONE, items: Ints = _NONE, is_loss: Ints = _NONE
    ) -> None:
        self.start, self.length = start, length
        self.moments, self.items, self.is_loss = moments, items, is_loss

    @classmethod
    def ending_in(cls, end: Bools, length: int, moments: Ints, items: Ints) -> "Flips":
        """From the last values and the flips that led to them, of which those of moment 0 are past."""
        points = np.sort(pack(items, moments)[moments > 0])
        items = unpack(points)[0]
        flips_to_come = np.searchsorted(items, items, "right") - np.arange(len(items)) - 1
        values = end[items] ^ (flips_to_come & 1).astype(np.bool_)
        return cls.from_points(end ^ odd(items, len(end)), length, points, values)

    @classmethod
    def from_points(cls, start: Bools, length: int, points: Ints, values: Bools) -> "Flips":
        """From the value at each of some sorted points. Until its first point, an item has its `start`."""
        items, moments = unpack(points)
        before = start[items]
        follows = np.flatnonzero(items[1:] == items[:-1])
        before[follows + 1] = values[follows]
        start = start.copy()
        start[items[moments == 0]] = values[moments == 0]
        rows = np.flatnonzero((values != before) & (moments > 0))
        rows = rows[np.argsort(moments[rows], kind="stable")]
        return cls(start, length, moments[rows], items[rows], (~values[rows]).astype(np.int64))

    @classmethod
    def from_spans(cls, count: int, length: int, spans: Spans) -> "Flips":
        points = distinct(spans.bounds(length))
        return cls.from_points(np.zeros(count, np.bool_), length, points, spans.cover(points))

    @cached_property
    def points(self) -> Ints:
        return np.sort(pack(self.items, self.moments))

    @cached_property
    def end(self) -> Bools:
        return self.start ^ odd(self.items, len(self.start))

    @cached_property
    def _firsts(self) -> Ints:
        """Where each item's points begin."""
        return np.append(0, np.cumsum(np.bincount(self.items, minlength=len(self.start))))

    def at(self, items: Ints, moments: Ints) -> Bools:
        values = self.start[items]
        if len(self.items):
            rows = np.flatnonzero(self._firsts[items + 1] > self._firsts[items])
            count = np.searchsorted(self.points, pack(items[rows], moments[rows]), "right")
            values[rows] ^= ((count - self._firsts[items[rows]]) & 1).astype(np.bool_)
        return values

    def moments_of(self, items: Ints) -> tuple[Ints, Ints]:
        """The moments at which these items flip, after each one's index among them."""
        owners, rows = spread(self._firsts[items], self._firsts[items + 1] - self._firsts[items])
        return owners, unpack(self.points[rows])[1]

    def spans(self, value: bool = True) -> Spans:
        """When each item has this value, sorted."""
        firsts, lasts = np.flatnonzero(self.start == value), np.flatnonzero(self.end == value)
        bounds = np.sort(np.concatenate([pack(firsts, 0), self.points, pack(lasts, self.length)]))
        spans = Spans(*unpack(bounds[::2]), unpack(bounds[1::2])[1])
        return spans.take(spans.starts < spans.stops)

    def without(self, spans: Spans) -> "Flips":
        """The same, but false during these spans, which may overlap."""
        is_affected = np.zeros(len(self.start), np.bool_)
        is_affected[spans.items] = True
        own = is_affected[self.items]
        affected = Flips(self.start, self.length, self.moments[own], self.items[own], self.is_loss[own])
        points = distinct(np.append(affected.points, spans.bounds(self.length)))
        values = affected.at(*unpack(points)) & ~spans.cover(points)
        new = Flips.from_points(self.start, self.length, points, values)
        columns = [
            np.append(old[~own], added)
            for old, added in (
                (self.moments, new.moments),
                (self.items, new.items),
                (self.is_loss, new.is_loss),
            )
        ]
        order = np.argsort(columns[0], kind="stable")
        return Flips(new.start, self.length, *(column[order] for column in columns))

    def repeated(self, times: int) -> "Flips":
        """The whole timeline this many times over."""
        back = np.flatnonzero(self.start != self.end)
        moments = np.append(self.moments, np.full(len(back), self.length))
        moments = (moments + self.length * np.arange(times)[:, None]).ravel()
        items = np.append(self.items, back)
        is_loss: Ints = np.append(self.is_loss, self.end[back].astype(np.int64))
        count = len(moments) - len(back)
        items, is_loss = np.tile(items, times)[:count], np.tile(is_loss, times)[:count]
        return Flips(self.start, self.length * times, moments[:count], items, is_loss)

    def extremes(self, size: int) -> "Flips":
        """Two moments for each block of `size`: what holds all through it, then what holds at some time."""
        count = -(-self.length // size)
        items, blocks = unpack(distinct(pack(self.items, self.moments // size)))
        least = pack(items, 2 * blocks)
        is_resting = (blocks + 1 < count) & (np.append(least[1:], -1) != least + 2)
        rested = self.at(items[is_resting], (blocks[is_resting] + 1) * size)
        points = np.concatenate([least, least + 1, least[is_resting] + 2])
        values = np.append(np.repeat([False, True], len(least)), rested)
        order = np.argsort(points)
        return Flips.from_points(self.start, 2 * count, points[order], values[order])


def odd(items: Ints, count: int) -> Bools:
    """Whether each of `count` items occurs an odd number of times."""
    return (np.bincount(items, minlength=count) & 1).astype(np.bool_)


class Series(NamedTuple):
    """A number for each item, given at sorted points that include every item's moment 0."""

    points: Ints
    values: Ints

    @classmethod
    def unsorted(cls, points: Ints, values: Ints) -> "Series":
        order = np.argsort(points, kind="stable")
        return cls(points[order], values[order])

    def at(self, points: Ints) -> Ints:
        return self.values[np.searchsorted(self.points, points, "right") - 1]

    def rows_of(self, items: Ints) -> tuple[Ints, Ints]:
        """The rows of these items, after each one's index among them."""
        firsts = np.searchsorted(self.points, pack(items, 0))
        return spread(firsts, np.searchsorted(self.points, pack(items + 1, 0)) - firsts)

    def of(self, items: Ints) -> "Series":
        """The series of these items, each then known by its index among them."""
        owners, rows = self.rows_of(items)
        return Series(pack(owners, unpack(self.points[rows])[1]), self.values[rows])

    def changes(self) -> "Series":
        """Without the points at which nothing changes."""
        is_kept = unpack(self.points)[1] == 0
        is_kept[1:] |= self.values[1:] != self.values[:-1]
        return Series(self.points[is_kept], self.values[is_kept])
