"""The divide and conquer for queries: each is one question, at a moment of its own."""

import cython

from offconn_engine._kernels.problem import Problem
from offconn_engine._kernels.recursion import Recursion

FEW_QUERIES = 64
MOST_PARTS = 16
STEADY_PER_TRANSIENT = 13
UNLIMITED = 2**62


class QueryRecursion(Recursion):
    """Splits by queries, not by time, so that each part's range is no longer than its queries need."""

    def solve(self, answers: memoryview, cuts: memoryview | None) -> None:
        """Answer the root's queries. A cut has four places: two edges, or a vertex in every other."""
        self.answers = answers
        self.wants_cuts = cuts is not None
        if cuts is not None:
            self.cuts = cuts
        with cython.nogil:
            if self.root.question_count > FEW_QUERIES or self.dwarfs_its_changes(self.root):
                self._split(self.root, 0, 1)
            else:
                self._solve(self.root)
            if self.wants_cuts and not self.cancelled:
                self._tidy_cuts()

    def settle(self, label: int, moment: int, value: int) -> int:
        self.answers[label] = value
        return 0

    def _solve(self, problem: Problem) -> int:
        # Over a range much longer than the graph is large, most arcs that a search meets are dead.
        is_long = problem.transient_count > 2 * problem.vertex_count and problem.question_count > FEW_QUERIES
        return self._split(problem, 0 if is_long else self._search(problem), self.fan_out)

    def _split(self, problem: Problem, first: int, fewest_parts: int) -> int:
        """A reduction pays only where few of the graph's edges change, so a busier range has more parts."""
        count = problem.question_count - first
        steady = problem.vertex_count + problem.edge_count - problem.transient_count
        wanted = min(MOST_PARTS, STEADY_PER_TRANSIENT * problem.transient_count // steady)
        parts = min(max(fewest_parts, wanted), count)
        for part in range(parts):
            self._descend(problem, first + count * part // parts, first + count * (part + 1) // parts)
        return 0

    def _descend(self, problem: Problem, first: int, stop: int) -> int:
        if self.cancelled:
            return 0
        self.narrow(problem, first, stop, problem.label[first], problem.label[stop - 1] + 1)
        return self._solve(problem.child) if problem.child.question_count else 0

    def _search(self, problem: Problem) -> int:
        """Answer queries in order while they keep within their shares, and return how many did."""
        count = problem.question_count
        self.start_search(problem)
        if count == 1:
            self.search.credit = UNLIMITED
        for question in range(count):
            moment = problem.label[question]
            ceiling = problem.ceiling[question]
            paths = self.search.count_paths(
                problem, moment, problem.asked[2 * question], problem.asked[2 * question + 1], ceiling
            )
            if self.search.credit < 0:
                return question
            self.search.credit += self.share
            self.answers[moment] = paths
            # At a ceiling below k, the timeline has written the cut already.
            if self.wants_cuts and 0 < paths < ceiling:
                self.search.find_cut(problem)
                for index in range(paths):
                    self._write_cut(4 * moment + 2 * index, self.search.cut[index])
        return count

    def _write_cut(self, slot: int, origin: int) -> None:
        """Until cuts are tidied, the vertex w is written as the edge (w, w)."""
        self.cuts[slot] = self.root.ends[2 * origin] if origin >= 0 else ~origin
        self.cuts[slot + 1] = self.root.ends[2 * origin + 1] if origin >= 0 else ~origin

    def _tidy_cuts(self) -> None:
        for query in range(self.root.question_count):
            size = self.answers[query] if self.answers[query] < self.reduction.k else 0
            if self.by_vertex:
                self._tidy_vertex_cut(
                    4 * query, size, self.root.asked[2 * query], self.root.asked[2 * query + 1]
                )
            else:
                for slot in range(4 * query + 2 * size, 4 * query + 4):
                    self.cuts[slot] = -1

    def _tidy_vertex_cut(self, slot: int, size: int, start: int, goal: int) -> None:
        """Unless an edge joins the pair directly, losing its other end does at least as much harm."""
        written = 0
        for index in range(size):
            u = self.cuts[slot + 2 * index]
            v = self.cuts[slot + 2 * index + 1]
            vertex = v if u in (start, goal) else u
            if vertex not in (start, goal):
                self.cuts[slot + 2 * written] = vertex
                written += 1
        for index in range(written, 2):
            self.cuts[slot + 2 * index] = -1
