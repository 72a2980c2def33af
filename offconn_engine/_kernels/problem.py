"""One node of the recursion: a graph over a range of moments, and the questions asked of it."""

import numpy as np
from numpy.typing import NDArray

from offconn_engine._kernels.arrays import extended, ints, room_for


class Shortcut:
    """The problems of one depth are much alike, so the more a shortcut fails there, the more skip it."""

    def __init__(self, is_eager: bool) -> None:
        self.is_eager = is_eager
        self.forget()

    def forget(self) -> None:
        self.failures = 0
        self.skips = 0 if self.is_eager else 1

    def is_due(self) -> bool:
        self.skips -= 1
        return self.skips < 0

    def note(self, has_paid: bool) -> None:
        self.skips = 0 if has_paid else 2 * self.failures + (not self.is_eager)
        self.failures = 0 if has_paid else self.failures + 1


class Problem:
    """A multigraph on the vertices 0 to `vertex_count` - 1.

    Edge e joins `ends[2e]` and `ends[2e + 1]`. The first `transient_count` edges exist from the
    moment `born[e]` up to, not including, `dies[e]`; the others are permanent.

    What can be cut here stands for something that can be cut in the user's graph. Where vertices can
    be cut, v stands for the vertex `name[v]`. What edge e stands for is its `origin[e]`: an edge of the
    outermost problem, or what `origin_of_vertex` gives, which is negative. Transient edges have origins
    below `origin_count`. Those with one origin are the *lives* of one real edge, and never overlap.

    Question q asks about `asked[2q]` and `asked[2q + 1]`, whose connectivity is known to lie
    between `floor[q]` and `ceiling[q]`. `label[q]` is its moment if it is a query, and its pair's
    index if it is a watch.
    """

    def __init__(self) -> None:
        self.vertex_count = self.edge_count = self.transient_count = self.question_count = 0
        self.vertex_room = self.edge_room = self.transient_room = self.question_room = -1
        self.ends = self.origin = ints(0)
        self.origin_count = 0
        self.greatest_degree = 0  # known only in the outermost problem, at its last moment
        self.searching = Shortcut(is_eager=True)
        self.bounding = Shortcut(is_eager=False)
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
        if edge >= self.edge_room:
            self._extend_edges(edge + edge // 4 + 1)
        self.ends[2 * edge] = u
        self.ends[2 * edge + 1] = v
        self.origin[edge] = origin
        self.edge_count = edge + 1
        return 0

    def origin_of_vertex(self, v: int) -> int:
        return ~self.name[v]

    def end_of_origin(self, origin: int, end: int) -> int:
        """In the outermost problem, end 0 or 1 of the edge that an origin stands for; or its vertex."""
        return self.name[self.ends[2 * origin + end]] if origin >= 0 else ~origin

    def multiply_edges(self, times: int) -> None:
        """Make each real edge this many parallel ones, with origins of their own. There must be room."""
        for copy in range(times * self.edge_count - 1, -1, -1):
            edge = copy // times
            self.ends[2 * copy] = self.ends[2 * edge]
            self.ends[2 * copy + 1] = self.ends[2 * edge + 1]
            self.origin[copy] = times * self.origin[edge] + copy % times
            if edge < self.transient_count:
                self.born[copy] = self.born[edge]
                self.dies[copy] = self.dies[edge]
        self.edge_count *= times
        self.transient_count *= times

    def reserve_edges(self, count: int) -> int:
        return self._extend_edges(count) if count > self.edge_room else 0

    def _extend_edges(self, count: int) -> int:
        room = room_for(count)
        self.ends = extended(self.ends[: 2 * self.edge_count], 2 * room)
        self.origin = extended(self.origin[: self.edge_count], room)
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

    def forget_shortcuts(self) -> None:
        """A block must not depend on those that its thread solved before."""
        self.searching.forget()
        self.bounding.forget()
        if self.child is not None:
            self.child.forget_shortcuts()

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
            self.reserve_edges(transients)
            self.transient_room = min(room, self.edge_room)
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
