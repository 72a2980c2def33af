"""The links that could be built, and what each would cost."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from connector.verdicts.arrays import Bools, Ints, spread

Floats = NDArray[np.float64]

EARTH_RADIUS_KM = 6371
MOST_DEVICES_FOR_ANY_LINK = 5_000


class Candidates:
    """Columns with a row for each possible link. `most` is how many copies of one may be built."""

    def __init__(self, vertex_count: int, u: Ints, v: Ints, costs: Floats, most: int) -> None:
        self.vertex_count, self.u, self.v, self.costs, self.most = vertex_count, u, v, costs, most

    def __len__(self) -> int:
        return len(self.u)

    @cached_property
    def _by_vertex(self) -> tuple[Ints, Ints, Ints]:
        ends = np.concatenate([self.u, self.v])
        counts = np.bincount(ends, minlength=self.vertex_count)
        rows = np.argsort(ends, kind="stable").astype(np.int32) % max(1, len(self))
        return np.cumsum(counts) - counts, counts, rows

    def at(self, vertices: Ints) -> Ints:
        """The rows with an end at these vertices, vertex by vertex."""
        starts, counts, rows = self._by_vertex
        return rows[spread(starts[vertices], counts[vertices])[1]]

    def crosses(self, near: Bools, far: Bools, rows: Ints) -> Bools:
        u, v = self.u[rows], self.v[rows]
        return (near[u] & far[v]) | (near[v] & far[u])

    def crossing(self, near: Bools, far: Bools) -> Ints:
        """All rows that join the two sides."""
        rows = self.at(np.flatnonzero(near if near.sum() <= far.sum() else far))
        return rows[self.crosses(near, far, rows)]


def any_two(vertex_count: int, vertices: Sequence[int], but: Iterable[tuple[int, int]]) -> tuple[Ints, Ints]:
    is_chosen = np.zeros(vertex_count, np.bool_)
    is_chosen[list(vertices)] = True
    is_open = np.triu(np.outer(is_chosen, is_chosen), 1)
    for a, b in but:
        is_open[a, b] = is_open[b, a] = False
    u, v = np.nonzero(is_open)
    return u.astype(np.int32), v.astype(np.int32)


def great_circle(places: Floats, u: Ints, v: Ints) -> Floats:
    """Kilometres between rows of (longitude, latitude)."""
    longitude, latitude = np.radians(places).T
    widths = np.cos(latitude)
    haversine = np.sin((latitude[u] - latitude[v]) / 2) ** 2
    haversine += widths[u] * widths[v] * np.sin((longitude[u] - longitude[v]) / 2) ** 2
    distances: Floats = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))
    return distances


def with_gaps_filled(places: Floats, ends: Ints) -> Floats:
    """Put each vertex whose place is NaN amid its nearest placed neighbours, or else amid all."""
    places, arcs = places.copy(), np.concatenate([ends, ends[:, ::-1]])
    while (is_lost := np.isnan(places[:, 0])).any():
        lost, placed = arcs[is_lost[arcs[:, 0]] & ~is_lost[arcs[:, 1]]].T
        if not len(lost):
            places[is_lost] = places[~is_lost].mean(axis=0)
            break
        sums = np.zeros_like(places)
        np.add.at(sums, lost, places[placed])
        places[lost] = sums[lost] / np.bincount(lost)[lost, None]
    return places
