"""What pairs lose while sets of links are out: the timeline is run again for each set, end to end."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from connector.verdicts.arrays import Ints, distinct, pack, spread, unpack
from connector.verdicts.flips import Series, Spans, spans_between
from connector.verdicts.hosts import follow
from connector.verdicts.wiring import Kind, Wiring

# Trials share a call of the engine, and so its pass over the graph, up to about this many operations.
_MOST_OPERATIONS = 500_000


class Sets(NamedTuple):
    """Numbered sets of links. A row says that a slot, the span's item, is in a set for a time."""

    total: int
    numbers: Ints  # sorted
    spans: Spans

    def unions(self, count: int, owners: Ints, firsts: Ints, stops: Ints) -> "Sets":
        """New sets, of which number `owners[i]` holds the old ones from `firsts[i]` up to `stops[i]`."""
        starts = np.searchsorted(self.numbers, firsts)
        parts, rows = spread(starts, np.searchsorted(self.numbers, stops) - starts)
        return Sets(count, owners[parts], self.spans.take(rows))


class Drops(NamedTuple):
    """A row is a time in which a pair, the span's item, has a low value without a set."""

    numbers: Ints
    values: Ints
    spans: Spans

    def take(self, rows: Ints) -> "Drops":
        return Drops(self.numbers[rows], self.values[rows], self.spans.take(rows))


def joined(parts: list[Drops]) -> Drops:
    rows = [np.stack([part.numbers, part.values, *part.spans]) for part in parts]
    numbers, values, *spans = np.concatenate([np.empty((5, 0), np.int64), *rows], axis=1)
    return Drops(numbers, values, Spans(*spans))


def trials(wiring: Wiring, sets: Sets, weight: int = 0) -> Iterator[tuple[int, int, Wiring]]:
    """The first and the count of some sets, with a wiring in which each has a turn. A turn adds `weight`."""
    length = wiring.usable.length
    weight += length + 2 * len(wiring.usable.items) + 2 * len(sets.numbers) // max(sets.total, 1)
    size = max(1, _MOST_OPERATIONS // weight)
    for first in range(0, sets.total, size):
        count = min(size, sets.total - first)
        rows = np.arange(*np.searchsorted(sets.numbers, [first, first + count]))
        slots, starts, stops = sets.spans.take(rows)
        offsets = (sets.numbers[rows] - first) * length
        yield first, count, wiring.trials(count, Spans(slots, starts + offsets, stops + offsets))


def drops(wiring: Wiring, sets: Sets, pairs: Ints, kind: Kind, bound: Series) -> Drops:
    """The times at which a pair's value without a set is below its bound."""
    length, k = wiring.usable.length, int(bound.values.max())
    items, moments = unpack(bound.points)
    varying = bound.points[np.bincount(items)[items] > 1]
    parts = []
    for first, count, trial in trials(wiring, sets, len(varying)):
        found = follow(trial, pairs, kind, k)
        points = distinct(np.append(found.points, varying + length * np.arange(count)[:, None]))
        values = found.at(points)
        items, moments = unpack(points)
        is_low = values < bound.at(pack(items, moments % length))
        rows, low = spans_between(points, count * length).take(is_low).split(length)
        turns = low.starts // length
        spans = Spans(low.items, low.starts - turns * length, low.stops - turns * length)
        parts.append(Drops(first + turns, values[is_low][rows], spans))
    return joined(parts)
