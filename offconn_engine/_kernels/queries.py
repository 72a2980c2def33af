"""The divide and conquer for queries: each is one question, at a moment of its own."""

import cython
import numpy as np
from numpy.typing import NDArray

from offconn_engine._kernels.block_tree import BlockTree
from offconn_engine._kernels.bridge_forest import BridgeForest
from offconn_engine._kernels.ceilings import Ceilings
from offconn_engine._kernels.lane_search import LaneSearch
from offconn_engine._kernels.problem import Problem
from offconn_engine._kernels.recursion import Recursion
from offconn_engine._kernels.reduction import Reduction
from offconn_engine._tuning import Tuning

LANES = 64
UNLIMITED = 2**62
# The constants above are C variables when compiled. This one is for Python.
LANE_COUNT = LANES


class QueryRecursion(Recursion):
    """Splits by queries, not by time, so that each part's range is no longer than its queries need.

    A problem's queries are answered in order: by path search while that is cheap, then in lanes if the
    graph is small enough, and what is left by splitting.
    """

    def __init__(self, reduction: Reduction, by_vertex: bool, tuning: Tuning) -> None:
        super().__init__(reduction, by_vertex, tuning)
        self.lanes = LaneSearch(by_vertex)
        # Cuts of one thing are cheap to find, and settle most of the queries that any would.
        self.ceilings = Ceilings(BlockTree(reduction.tree) if by_vertex else BridgeForest(reduction.tree))

    def solve(self, answers: NDArray[np.uint8], cuts: NDArray[np.int64] | None, first: int) -> None:
        """Answer the root's queries from this place on. A cut is two edges, or vertices as first ends."""
        self.answers = answers
        self.first = first
        self.wants_cuts = cuts is not None
        if cuts is not None:
            self.cuts = cuts
        self.root.forget_shortcuts()
        with cython.nogil:
            self._solve_root(self.root)
            if self.wants_cuts and not self.cancelled:
                self._tidy_cuts()

    def release(self) -> None:
        self.answers = self.cuts = None  # type: ignore[assignment]

    def settle(self, label: int, moment: int, value: int) -> int:
        self.answers[self.first + label] = value
        return 0

    def _solve_root(self, root: Problem) -> int:
        """Most queries of a large block stop at their floors, unless hubs make a search cheaper still."""
        if self.cancelled:
            return 0
        self.has_hubs = self.tuning.hub_share * root.greatest_degree >= root.vertex_count
        if self.dwarfs_its_changes(root):
            return self._split(root, 0, 1)
        if root.question_count <= LANES:
            return self._solve(root)
        first = 0
        if self.has_hubs and root.edge_count < self.tuning.sparse * root.vertex_count:
            first = self._search(root, self.tuning.patience * (root.vertex_count + root.edge_count))
        return self._split(root, first, 1)

    def _solve(self, problem: Problem) -> int:
        asked = problem.question_count
        if asked > LANES and problem.bounding.is_due():
            self.lower_ceilings(problem, 0)
            problem.bounding.note(self.tuning.settled_share * (asked - problem.question_count) >= asked)
            if problem.question_count == 0:
                return 0
        count = problem.question_count
        splitting = self.tuning.patience * (problem.vertex_count + problem.edge_count)
        budget = min(splitting, self._cost_in_lanes(problem, count))
        # Over a range much longer than the graph is large, most arcs that a search meets are dead.
        is_long = problem.transient_count > 2 * problem.vertex_count
        first = 0
        if count <= self.tuning.few_queries or (
            not is_long and budget > self.tuning.least_search * count and problem.searching.is_due()
        ):
            first = self._search(problem, budget)
            problem.searching.note(2 * first > count)
        if first < count and self._cost_in_lanes(problem, count - first) <= splitting:
            first = self._sweep(problem, first, splitting)
        return self._split(problem, first, self.tuning.fan_out)

    def _cost_in_lanes(self, problem: Problem, queries: int) -> int:
        """In steps of search. About half of the transient edges live at any one time."""
        edges = problem.edge_count - problem.transient_count // 2
        return (queries + LANES - 1) // LANES * self.tuning.lane_cost * edges

    def _split(self, problem: Problem, first: int, fewest_parts: int) -> int:
        """A reduction pays only where few of the graph's edges change, so a busier range has more parts."""
        count = problem.question_count - first
        steady = problem.vertex_count + problem.edge_count - problem.transient_count
        wanted = self.tuning.steady_per_transient * problem.transient_count // steady
        parts = min(max(fewest_parts, min(wanted, self.tuning.most_parts)), count)
        if count > LANES:
            parts = min(parts, (count + LANES - 1) // LANES)
        for part in range(parts):
            self._descend(problem, first + count * part // parts, first + count * (part + 1) // parts)
        return 0

    def _descend(self, problem: Problem, first: int, stop: int) -> int:
        if self.cancelled:
            return 0
        self.narrow(problem, first, stop, problem.label[first], problem.label[stop - 1] + 1)
        return self._solve(problem.child) if problem.child.question_count else 0

    def _search(self, problem: Problem, budget: int) -> int:
        """Answer queries in order while they keep within their shares, and return how many did."""
        count = problem.question_count
        self.start_search(problem, budget)
        if count == 1:
            self.search.credit = UNLIMITED
        elif self.has_hubs:
            self.search.credit += budget // 2  # for the rare search that must look past a hub
        for question in range(count):
            moment = problem.label[question]
            start = problem.asked[2 * question]
            goal = problem.asked[2 * question + 1]
            ceiling = problem.ceiling[question]
            paths = problem.floor[question]
            most_arcs = self.tuning.short_path_arcs
            if self.has_hubs and self.search.count_short_paths(moment, start, goal, most_arcs) >= ceiling:
                paths = ceiling
            elif self.wants_cuts or not self.search.has_weak_end(moment, start, goal, paths):
                paths = self.search.count_paths(problem, moment, start, goal, ceiling)
            if self.search.credit < 0:
                return question
            self.search.credit += self.share
            self.answers[self.first + moment] = paths
            # At a ceiling below k, the timeline has written the cut already.
            if self.wants_cuts and 0 < paths < ceiling:
                self.search.find_cut(problem)
                for index in range(paths):
                    self._write_cut(self.first + moment, index, self.search.cut[index])
        return count

    def _sweep(self, problem: Problem, first: int, splitting: int) -> int:
        """Answer queries in lanes from this one on, while few sweeps suffice. Return the first left."""
        count = problem.question_count - first
        batches = (count + LANES - 1) // LANES
        for batch in range(batches):
            start = first + count * batch // batches
            stop = first + count * (batch + 1) // batches
            self.lanes.credit = self.tuning.sweep_patience * splitting // batches
            self.lanes.count_paths(problem, start, stop, self.wants_cuts)
            if self.lanes.credit < 0:
                return start
            for lane in range(stop - start):
                query = self.first + problem.label[start + lane]
                self.answers[query] = self.lanes.paths[lane]
                for index in range(self.lanes.cut_size[lane]):
                    self._write_cut(query, index, self.lanes.cut[2 * lane + index])
        return problem.question_count

    def _write_cut(self, query: int, index: int, origin: int) -> None:
        """Until cuts are tidied, the vertex w is written as the edge (w, w)."""
        self.cuts[query, index, 0] = self.root.end_of_origin(origin, 0)
        self.cuts[query, index, 1] = self.root.end_of_origin(origin, 1)

    def _tidy_cuts(self) -> None:
        for question in range(self.root.question_count):
            query = self.first + question
            size = self.answers[query] if self.answers[query] < self.reduction.k else 0
            if self.by_vertex:
                start = self.root.name[self.root.asked[2 * question]]
                goal = self.root.name[self.root.asked[2 * question + 1]]
                size = self._keep_inner_vertices(query, size, start, goal)
            for index in range(size, 2):
                self.cuts[query, index, 0] = self.cuts[query, index, 1] = -1

    def _keep_inner_vertices(self, query: int, size: int, start: int, goal: int) -> int:
        """Unless an edge joins the pair directly, losing its other end does at least as much harm."""
        written = 0
        for index in range(size):
            u = self.cuts[query, index, 0]
            v = self.cuts[query, index, 1]
            vertex = v if u in (start, goal) else u
            if vertex not in (start, goal):
                self.cuts[query, written, 0] = vertex
                written += 1
        return written
