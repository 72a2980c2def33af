"""The divide and conquer for queries: each is one question, at a moment of its own."""

import cython

from offconn_engine._kernels.path_search import PathSearch
from offconn_engine._kernels.problem import Problem
from offconn_engine._kernels.recursion import Recursion
from offconn_engine._kernels.reduction import Reduction


class QueryRecursion(Recursion):
    """Splits the queries `fan_out` ways until `leaf_size` are left, then searches for their paths."""

    def __init__(self, reduction: Reduction, by_vertex: bool, fan_out: int, leaf_size: int) -> None:
        super().__init__(reduction)
        self.search = PathSearch(by_vertex)
        self.fan_out = fan_out
        self.leaf_size = leaf_size

    def solve(self, answers: memoryview, cuts: memoryview | None) -> None:
        """Answer the root's queries. Each has four places in `cuts`: for two edges, or for a vertex in every other."""
        self.answers = answers
        self.wants_cuts = cuts is not None
        if cuts is not None:
            self.cuts = cuts
        with cython.nogil:
            if self.dwarfs_its_changes(self.root):
                self._descend(self.root, 0, self.root.question_count)
            else:
                self._solve(self.root)
            if self.wants_cuts and not self.cancelled:
                self._tidy_cuts()

    def settle(self, label: int, moment: int, value: int) -> int:
        self.answers[label] = value
        return 0

    def _solve(self, problem: Problem) -> int:
        count = problem.question_count
        if count <= self.leaf_size:
            return self._search(problem)
        parts = min(self.fan_out, (count + self.leaf_size - 1) // self.leaf_size)
        for part in range(parts):
            self._descend(problem, count * part // parts, count * (part + 1) // parts)
        return 0

    def _descend(self, problem: Problem, first: int, stop: int) -> int:
        if self.cancelled:
            return 0
        self.narrow(problem, first, stop, problem.label[first], problem.label[stop - 1] + 1)
        return self._solve(problem.child) if problem.child.question_count else 0

    def _search(self, problem: Problem) -> int:
        self.search.load(problem)
        for question in range(problem.question_count):
            moment = problem.label[question]
            ceiling = problem.ceiling[question]
            paths = self.search.count_paths(
                problem, moment, problem.asked[2 * question], problem.asked[2 * question + 1], ceiling
            )
            self.answers[moment] = paths
            # At a ceiling below k, the timeline has written the cut already.
            if self.wants_cuts and 0 < paths < ceiling:
                self.search.find_cut(problem, moment)
                for index in range(paths):
                    self._write_cut(4 * moment + 2 * index, self.search.cut[index])
        return 0

    def _write_cut(self, slot: int, origin: int) -> None:
        """Until cuts are tidied, the vertex w is written as the edge (w, w)."""
        self.cuts[slot] = self.root.ends[2 * origin] if origin >= 0 else ~origin
        self.cuts[slot + 1] = self.root.ends[2 * origin + 1] if origin >= 0 else ~origin

    def _tidy_cuts(self) -> None:
        for query in range(self.root.question_count):
            size = self.answers[query] if self.answers[query] < self.reduction.k else 0
            if self.search.by_vertex:
                self._tidy_vertex_cut(
                    4 * query, size, self.root.asked[2 * query], self.root.asked[2 * query + 1]
                )
            else:
                self._tidy_edge_cut(4 * query, size)

    def _tidy_edge_cut(self, slot: int, size: int) -> None:
        for index in range(2):
            u = self.cuts[slot + 2 * index]
            v = self.cuts[slot + 2 * index + 1]
            self.cuts[slot + 2 * index] = min(u, v) if index < size else -1
            self.cuts[slot + 2 * index + 1] = max(u, v) if index < size else -1

    def _tidy_vertex_cut(self, slot: int, size: int, start: int, goal: int) -> None:
        """Unless an edge joins the pair directly, losing its other end does at least as much harm."""
        written = 0
        for index in range(size):
            u = self.cuts[slot + 2 * index]
            v = self.cuts[slot + 2 * index + 1]
            vertex = v if u == start or u == goal else u
            if vertex != start and vertex != goal:
                self.cuts[slot + 2 * written] = vertex
                written += 1
        for index in range(written, 2):
            self.cuts[slot + 2 * index] = -1
