"""The degree of each vertex, which is a ceiling for its queries and very often their answer."""

import cython

from offconn_engine._kernels.arrays import ints, room_for, words


class Degrees:
    """Self-loops do not count. If it `knows_neighbours`, it can name those of a vertex of degree 1 or 2."""

    def __init__(self) -> None:
        self.room = self.neighbour_room = -1

    def clear(self, vertices: int, knows_neighbours: bool) -> int:
        self.knows_neighbours = knows_neighbours
        if vertices > self.room or (knows_neighbours and vertices > self.neighbour_room):
            self._allocate(vertices)
        for v in range(vertices):
            self.degree[v] = 0
        for v in range(vertices if knows_neighbours else 0):
            self.sums[v] = self.squares[v] = 0
        return 0

    def neighbour(self, v: int, sign: int) -> int:
        """The greater neighbour for a sign of 1, the lesser for -1: (a - b)^2 = 2(a^2 + b^2) - (a + b)^2."""
        total = self.sums[v]
        squared_gap = float(2 * self.squares[v] - total * total)
        gap: int = cython.cast(cython.longlong, squared_gap**0.5 + 0.5)
        return (total + sign * gap) >> 1

    def note_neighbours(self, u: int, v: int, step: int) -> None:
        """The sums may wrap around, and are exact again once two neighbours are left."""
        self.sums[u] += step * v
        self.sums[v] += step * u
        self.squares[u] += step * v * v
        self.squares[v] += step * u * u

    def _allocate(self, vertices: int) -> int:
        if vertices > self.room:
            self.room = room_for(vertices)
            self.degree = ints(self.room)
        if self.knows_neighbours:
            self.neighbour_room = self.room
            self.sums = words(self.room)
            self.squares = words(self.room)
        return 0
