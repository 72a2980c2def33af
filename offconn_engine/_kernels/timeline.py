"""Reads the operations, one block at a time, and states each block as a problem of its own."""

import cython
import numpy as np

from offconn_engine._kernels.arrays import extended, filled, ints, room_for
from offconn_engine._kernels.problem import Problem

INSERT = 0
DELETE = 1
QUERY = 2
UNTOUCHED = -2
FOREVER = 0x7FFFFFFF


class Timeline:
    """The graph as it stands after the rows read so far.

    It is a chained hash table of vertex pairs: pair p joins `ends[2p]` <= `ends[2p + 1]` by
    `copies[p]` edges. No more than k of them can matter, so no more reach the problem. Within a
    block, a pair's living transient edges form a stack from `newest[p]` through `older`.
    """

    def __init__(self, vertex_count: int, k: int, uncuttable_edges: bool) -> None:
        self.vertex_count = vertex_count
        self.k = k
        # An edge that cannot be cut is k parallel edges.
        self.weight = k if uncuttable_edges else 1
        self.pair_count = self.empty_pairs = self.pair_room = 0
        self.ends = self.copies = ints(0)
        self.degree = filled(vertex_count, 0)
        self.wants_cuts = False
        self.queries_read = 0

    def record_cuts(self, cuts: memoryview) -> None:
        """Give each query with an end of degree 1 or 2 that end's edges as its cut, for a start."""
        self.cuts = cuts
        self.neighbour_sum = np.zeros(self.vertex_count, np.ulonglong).data
        self.neighbour_squares = np.zeros(self.vertex_count, np.ulonglong).data
        self.wants_cuts = True

    def size(self) -> int:
        return self.vertex_count + self.pair_count - self.empty_pairs

    def load(self, edges: memoryview) -> None:
        """Insert the starting edges, given as consecutive ends."""
        count = len(edges) // 2
        self._reserve(count)
        with cython.nogil:
            for edge in range(count):
                self._change(self._find(edges[2 * edge], edges[2 * edge + 1]), 1)

    def read(self, rows: memoryview, problem: Problem, with_queries: bool) -> int:
        """Fill `problem` from consecutive (op, u, v). Return the moments, or ~row for a bad row."""
        count = len(rows) // 3
        self._reserve(count)
        problem.reset(self.vertex_count, (self.k + self.weight) * count, count if with_queries else 0)
        self.older = ints((self.k + self.weight) * count)
        with cython.nogil:
            moments = self._read(rows, count, problem, with_queries)
            self._add_permanent_edges(problem)
        return moments

    def _read(self, rows: memoryview, count: int, problem: Problem, with_queries: bool) -> int:
        moment = 0
        for row in range(count):
            op = rows[3 * row]
            u = rows[3 * row + 1]
            v = rows[3 * row + 2]
            if op == QUERY:
                if with_queries:
                    self._ask(problem, moment, u, v)
                moment += 1
                continue
            pair = self._find(u, v)
            if op != INSERT and (op != DELETE or self.copies[pair] == 0):
                return ~row
            before = self._counted(pair)
            if self.newest[pair] == UNTOUCHED:
                self.newest[pair] = -1
                for _ in range(before):
                    self._open(problem, pair, 0)
            self._change(pair, 1 if op == INSERT else -1)
            after = self._counted(pair)
            for _ in range(before, after):
                self._open(problem, pair, moment)
            for _ in range(after, before):
                problem.dies[self.newest[pair]] = moment
                self.newest[pair] = self.older[self.newest[pair]]
        if with_queries:
            problem.question_count = moment
        self.queries_read += moment
        return moment

    def _ask(self, problem: Problem, moment: int, u: int, v: int) -> None:
        """A query's answer is at most the lesser degree of its ends, which very often it equals."""
        weaker = u if self.degree[u] < self.degree[v] else v
        ceiling = self.k if u == v else min(self.k, self.degree[weaker] * self.weight)
        problem.asked[2 * moment] = u
        problem.asked[2 * moment + 1] = v
        problem.label[moment] = moment
        problem.ceiling[moment] = ceiling
        if self.wants_cuts and 0 < ceiling < self.k:
            self._cut_around(weaker, 4 * (self.queries_read + moment))

    def _cut_around(self, vertex: int, slot: int) -> None:
        """Two neighbours a and b follow from their sums, as (a - b)^2 = 2(a^2 + b^2) - (a + b)^2."""
        total = self.neighbour_sum[vertex]
        squared_gap = float(2 * self.neighbour_squares[vertex] - total * total)
        gap = cython.cast(cython.ulonglong, squared_gap**0.5 + 0.5)
        self.cuts[slot] = vertex
        self.cuts[slot + 1] = (total + gap) >> 1
        self.cuts[slot + 2] = vertex
        self.cuts[slot + 3] = (total - gap) >> 1

    def _counted(self, pair: int) -> int:
        if self.ends[2 * pair] == self.ends[2 * pair + 1]:
            return 0
        return min(self.k, self.copies[pair] * self.weight)

    def _open(self, problem: Problem, pair: int, moment: int) -> None:
        edge = problem.edge_count
        problem.ends[2 * edge] = self.ends[2 * pair]
        problem.ends[2 * edge + 1] = self.ends[2 * pair + 1]
        problem.origin[edge] = edge
        problem.born[edge] = moment
        problem.dies[edge] = FOREVER
        problem.edge_count = edge + 1
        self.older[edge] = self.newest[pair]
        self.newest[pair] = edge

    def _add_permanent_edges(self, problem: Problem) -> int:
        problem.transient_count = edge = problem.edge_count
        for pair in range(self.pair_count):
            if self.newest[pair] != UNTOUCHED:
                self.newest[pair] = UNTOUCHED
                continue
            for _ in range(self._counted(pair)):
                if edge >= problem.edge_room:
                    problem.reserve_edges(edge + self.pair_count - pair)
                problem.ends[2 * edge] = self.ends[2 * pair]
                problem.ends[2 * edge + 1] = self.ends[2 * pair + 1]
                problem.origin[edge] = edge
                edge += 1
        problem.edge_count = edge
        problem.vertex_count = self.vertex_count
        for vertex in range(self.vertex_count):
            problem.name[vertex] = vertex
        return 0

    def _change(self, pair: int, step: int) -> None:
        self.empty_pairs -= self.copies[pair] == 0
        self.copies[pair] += step
        self.empty_pairs += self.copies[pair] == 0
        u = self.ends[2 * pair]
        v = self.ends[2 * pair + 1]
        if u == v:
            return
        self.degree[u] += step
        self.degree[v] += step
        if self.wants_cuts:
            # The sums may wrap around, and are exact again once two neighbours are left.
            self.neighbour_sum[u] += step * v
            self.neighbour_sum[v] += step * u
            self.neighbour_squares[u] += step * v * v
            self.neighbour_squares[v] += step * u * u

    def _find(self, u: int, v: int) -> int:
        """The pair's index. A new pair is added, with no copies."""
        lesser = min(u, v)
        greater = max(u, v)
        mixed = lesser * 1540483477 + greater * 2135587861
        slot = (mixed ^ (mixed >> 27)) & self.bucket_mask
        pair = self.bucket[slot]
        while pair >= 0:
            if self.ends[2 * pair] == lesser and self.ends[2 * pair + 1] == greater:
                return pair
            pair = self.chain[pair]
        pair = self.pair_count
        self.pair_count += 1
        self.empty_pairs += 1
        self.ends[2 * pair] = lesser
        self.ends[2 * pair + 1] = greater
        self.copies[pair] = 0
        self.newest[pair] = UNTOUCHED
        self.chain[pair] = self.bucket[slot]
        self.bucket[slot] = pair
        return pair

    def _reserve(self, new_pairs: int) -> None:
        """Make room, if need be, by forgetting the empty pairs and by growing."""
        if self.pair_count + new_pairs < self.pair_room:
            return
        self.pair_room = max(self.pair_room, room_for(self.pair_count - self.empty_pairs + new_pairs) + 64)
        self.ends = extended(self.ends, 2 * self.pair_room)
        self.copies = extended(self.copies, self.pair_room)
        self.newest = ints(self.pair_room)
        self.chain = ints(self.pair_room)
        self.bucket_mask = 1
        while self.bucket_mask < self.pair_room:
            self.bucket_mask = 2 * self.bucket_mask + 1
        self.bucket = filled(self.bucket_mask + 1, -1)
        with cython.nogil:
            old_count = self.pair_count
            self.pair_count = 0
            for old in range(old_count):
                copies = self.copies[old]
                if copies:
                    self.copies[self._find(self.ends[2 * old], self.ends[2 * old + 1])] = copies
            self.empty_pairs = 0
