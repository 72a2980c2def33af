"""One node of the recursion: a graph over a range of moments, and the questions asked of it."""

import numpy as np
from numpy.typing import NDArray

from offconn_engine._kernels.arrays import extended, ints, room_for


class Problem:
    """A multigraph on the vertices 0 to `vertex_count` - 1.

    Edge e joins `ends[2e]` and `ends[2e + 1]`. The first `transient_count` edges exist from the
    moment `born[e]` up to, not including, `dies[e]`; the others are permanent.

    What can be cut here stands for something that can be cut in the user's graph. Edge e stands
    for the edge `origin[e]` of the outermost problem or, where that is negative, for the vertex
    `~origin[e]`. Where vertices can be cut, v stands for the vertex `name[v]`.

    Question q asks about `asked[2q]` and `asked[2q + 1]`, whose connectivity is known to lie
    between `floor[q]` and `ceiling[q]`. `label[q]` is its moment if it is a query, and its pair's
    index if it is a watch.
    """

    def __init__(self) -> None:
        self.vertex_count = self.edge_count = self.transient_count = self.question_count = 0
        self.vertex_room = self.edge_room = self.transient_room = self.question_room = -1
        self.ends = self.origin = ints(0)
        self.child: Problem = None  # type: ignore[assignment]  # made by `make_child`

    def reset(self, vertices: int, transients: int, questions: int) -> int:
        """Become empty, with room for this much. Only permanent edges may be added without room."""
        self.vertex_count = self.edge_count = self.transient_count = self.question_count = 0
        if vertices > self.vertex_room or transients > self.transient_room or questions > self.question_room:
            self._allocate(vertices, transients, questions)
        return 0

    def add_vertex(self, name: int) -> int:
        self.name[self.vertex_count] = name
        self.vertex_count += 1
        return self.vertex_count - 1

    def add_edge(self, u: int, v: int, origin: int) -> int:
        edge = self.edge_count
        self.reserve_edges(edge + 1)
        self.ends[2 * edge] = u
        self.ends[2 * edge + 1] = v
        self.origin[edge] = origin
        self.edge_count = edge + 1
        return 0

    def reserve_edges(self, count: int) -> int:
        return self._extend_edges(count) if count > self.edge_room else 0

    def _extend_edges(self, count: int) -> int:
        room = room_for(count)
        self.ends = extended(self.ends, 2 * room)
        self.origin = extended(self.origin, room)
        self.edge_room = room
        return 0

    def reserve_questions(self, count: int) -> int:
        """Make room, without keeping the questions."""
        if count > self.question_room:
            room = room_for(count)
            self.asked = ints(2 * room)
            self.label = ints(room)
            self.floor = ints(room)
            self.ceiling = ints(room)
            self.question_room = room
        return 0

    def make_child(self) -> int:
        """All the subproblems of this one take turns in one child."""
        self.child = Problem()
        return 0

    def _allocate(self, vertices: int, transients: int, questions: int) -> int:
        if vertices > self.vertex_room:
            room = room_for(vertices)
            self.name = ints(room)
            self.vertex_room = room
        if transients > self.transient_room:
            room = room_for(transients)
            self.born = ints(room)
            self.dies = ints(room)
            self.reserve_edges(room)
            self.transient_room = room
        return self.reserve_questions(questions)


def static_problem(vertex_count: int, edges: NDArray[np.int32]) -> Problem:
    """A graph of permanent edges, in which everything stands for itself."""
    problem = Problem()
    problem.reset(vertex_count, 0, 0)
    problem.reserve_edges(len(edges))
    problem.vertex_count = vertex_count
    problem.edge_count = len(edges)
    np.asarray(problem.name)[:vertex_count] = np.arange(vertex_count, dtype=np.int32)
    np.asarray(problem.origin)[: len(edges)] = np.arange(len(edges), dtype=np.int32)
    np.asarray(problem.ends)[: edges.size] = edges.reshape(-1)
    return problem
