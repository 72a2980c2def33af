"""Reads the operations, one block at a time, and states each block as a problem of its own."""

import cython
import numpy as np
from numpy.typing import NDArray

from offconn_engine._kernels.arrays import extended, flags, ints
from offconn_engine._kernels.degrees import Degrees
from offconn_engine._kernels.pair_table import PairTable
from offconn_engine._kernels.palm_tree import PalmTree
from offconn_engine._kernels.problem import Problem

Rows = NDArray[np.int32]

INSERT = 0
DELETE = 1
QUERY = 2
FOREVER = 0x7FFFFFFF
# Rows are read this many at a time, so that their pairs can be looked up together.
CHUNK = 512


def survey(rows: Rows) -> tuple[bool, int, int]:
    """Whether a number is negative, the greatest of 0 and all, and how many rows start as queries do."""
    bits = greatest = queries = 0
    last = rows.shape[1] - 1
    with cython.nogil:
        for row in range(len(rows)):
            bits |= rows[row, 0] | rows[row, 1] | rows[row, last]
            in_row = max(rows[row, 0], rows[row, 1], rows[row, last])
            greatest = max(greatest, in_row)
            queries += rows[row, 0] == QUERY
    return bits < 0, greatest, queries


class Timeline:
    """The graph as it stands after the rows read so far.

    Its edges are in `table`, unless it `is_sieved`: where rows are few, an initial edge stays out if
    no row has `touched` both its ends. The table and the problems call the vertex v `position[v]` if
    the graph `is_renumbered`.

    No more than k copies of a pair can matter, so no more are counted. Copy c of pair p has lived since
    the moment `born[most_copies * p + c]` of the block. It becomes a transient edge when it is deleted,
    or when the block ends unless it has lived throughout.
    """

    def __init__(self, k: int, uncuttable_edges: bool) -> None:
        self.k = k
        # An edge that cannot be cut is k parallel edges.
        self.weight = k if uncuttable_edges else 1
        self.most_copies = k // self.weight
        self.table = PairTable()
        self.degrees = Degrees()
        self.born = ints(0)
        self.chunk_ends = ints(2 * CHUNK)
        self.chunk_pair = ints(CHUNK)
        self.chunk_row = ints(CHUNK)
        self.chunk_op = ints(CHUNK)
        self.chunk_moment = ints(CHUNK)
        self.chunk_place = ints(CHUNK)  # in `born`, or -1 for a copy that does not matter
        self.chunk_born = ints(CHUNK)
        self.chunk_deleted = ints(CHUNK)

    def start(
        self,
        vertex_count: int,
        initial: Rows,
        ops: Rows,
        cuts: NDArray[np.int64] | None,
        order: PalmTree | None,
    ) -> None:
        """Begin a sequence. In `cuts`, a query with an end of degree 1 or 2 gets its edges, for a start."""
        self.vertex_count = vertex_count
        self.initial = initial
        self.ops = ops
        self.wants_cuts = cuts is not None
        if cuts is not None:
            self.cuts = cuts
        self.is_renumbered = order is not None
        if order is not None:
            self.position = order.position
            self.vertex = order.vertex
        self.rows_read = self.moments_read = self.greatest_degree = 0
        self.is_sieved = CHUNK + 2 * len(self.ops) < len(self.initial)
        if self.is_sieved:
            self.touched = flags(vertex_count)
        with cython.nogil:
            self._load()

    def release(self) -> None:
        """Let go of the caller's arrays."""
        self.initial = self.ops = self.cuts = None  # type: ignore[assignment]

    def size(self) -> int:
        return self.vertex_count + self.outside_table + self.living_pairs

    def read(self, count: int, problem: Problem, with_queries: bool) -> int:
        """Fill `problem` from the next rows, and return its moments. Return -1 if row `rows_read` is bad."""
        with cython.nogil:
            stop = self.rows_read + count
            self._begin_block(problem, stop, with_queries)
            while self.rows_read < stop:
                length = min(CHUNK, stop - self.rows_read)
                updates = self._take_rows(problem, length, with_queries)
                self._find_pairs(updates)
                done = self._count_copies(updates)
                if done < updates:
                    self.rows_read = self.chunk_row[done]
                    return -1
                self._end_lives(problem, updates)
                self.rows_read += length
            self._end_block(problem)
        return self.moment

    def _load(self) -> int:
        self.degrees.clear(self.vertex_count, self.wants_cuts)
        self.table.clear()
        self.table.reserve(0 if self.is_sieved else len(self.initial))
        for row in range(len(self.ops) if self.is_sieved else 0):
            self.touched[self.ops[row, 1]] = self.touched[self.ops[row, 2]] = 1
        self.outside_table = len(self.initial)
        first = 0
        while first < len(self.initial):
            count = 0
            for edge in range(first, min(first + CHUNK, len(self.initial))):
                u = self.initial[edge, 0]
                v = self.initial[edge, 1]
                touched_ends = self.touched[u] + self.touched[v] if self.is_sieved else 2
                if touched_ends:  # no other degrees are asked for
                    self._change_degrees(u, v, 1)
                    self.chunk_ends[2 * count] = u
                    self.chunk_ends[2 * count + 1] = v
                    count += touched_ends == 2
            self._find_pairs(count)
            for index in range(count):
                self.table.copies[self.chunk_pair[index]] += 1
            self.outside_table -= count
            first += CHUNK
        self.living_pairs = self.table.count
        return 0

    def _begin_block(self, problem: Problem, stop: int, with_queries: bool) -> int:
        queries = 0
        for row in range(self.rows_read, stop):
            queries += self.ops[row, 0] == QUERY
        # An edge is often written before it is known to count, so there is room for one more.
        transients = self.weight * (stop - self.rows_read - queries + 1)
        problem.reset(self.vertex_count, transients, queries if with_queries else 0)
        problem.reserve_edges(transients + self.weight * (self.outside_table + self.living_pairs))
        if self.table.count > self.living_pairs + self.living_pairs // 4:
            self.table.forget_empty_pairs()
        for copy in range(self.most_copies * self.table.count):
            self.born[copy] = 0
        self.moment = 0
        return 0

    def _take_rows(self, problem: Problem, length: int, with_queries: bool) -> int:
        """Ask the queries, and put the updates in the chunk. Return how many those are."""
        updates = 0
        for row in range(self.rows_read, self.rows_read + length):
            op = self.ops[row, 0]
            u = self.ops[row, 1]
            v = self.ops[row, 2]
            if op == QUERY:
                if with_queries:
                    self._ask(problem, u, v)
                self.moment += 1
                continue
            self._change_degrees(u, v, 1 - 2 * (op != INSERT))
            self.chunk_ends[2 * updates] = u
            self.chunk_ends[2 * updates + 1] = v
            self.chunk_row[updates] = row
            self.chunk_op[updates] = op
            self.chunk_moment[updates] = self.moment
            updates += 1
        return updates

    def _ask(self, problem: Problem, u: int, v: int) -> None:
        """A query's answer is at most the lesser degree of its ends, which very often it equals."""
        degree = min(self.k, self.degrees.degree[u], self.degrees.degree[v])
        ceiling = self.k if u == v else min(self.k, degree * self.weight)
        problem.asked[2 * self.moment] = self._renumbered(u)
        problem.asked[2 * self.moment + 1] = self._renumbered(v)
        problem.label[self.moment] = self.moment
        problem.floor[self.moment] = 0
        problem.ceiling[self.moment] = ceiling
        problem.question_count = self.moment + 1
        if self.wants_cuts and 0 < ceiling < self.k:
            weaker = u if self.degrees.degree[u] == degree else v
            query = self.moments_read + self.moment
            self.cuts[query, 0, 0] = self.cuts[query, 1, 0] = weaker
            self.cuts[query, 0, 1] = self.degrees.neighbour(weaker, 1)
            self.cuts[query, 1, 1] = self.degrees.neighbour(weaker, -1)

    def _change_degrees(self, u: int, v: int, step: int) -> None:
        if u != v:
            self.degrees.degree[u] += step
            self.degrees.degree[v] += step
            if self.wants_cuts:
                self.degrees.note_neighbours(u, v, step)

    def _find_pairs(self, count: int) -> int:
        for index in range(count):
            u = self._renumbered(self.chunk_ends[2 * index])
            v = self._renumbered(self.chunk_ends[2 * index + 1])
            self.chunk_ends[2 * index] = min(u, v)
            self.chunk_ends[2 * index + 1] = max(u, v)
        self.table.reserve(count)
        self.table.find_all(self.chunk_ends, self.chunk_pair, count)
        return self._extend_births() if self.most_copies * self.table.room > len(self.born) else 0

    def _renumbered(self, v: int) -> int:
        return self.position[v] if self.is_renumbered else v

    def _count_copies(self, updates: int) -> int:
        """Count the chunk's updates up to the first bad one, and return how many that is."""
        for index in range(updates):
            op = self.chunk_op[index]
            pair = self.chunk_pair[index]
            copy = self.table.copies[pair] - (op != INSERT)  # the one that comes or goes
            if (op > QUERY) | (copy < 0):
                return index
            self.table.copies[pair] = copy + (op == INSERT)
            matters = (copy < self.most_copies) & (
                self.chunk_ends[2 * index] != self.chunk_ends[2 * index + 1]
            )
            self.chunk_place[index] = self.most_copies * pair + copy if matters else -1
        return updates

    def _end_lives(self, problem: Problem, updates: int) -> None:
        """Make edges of the copies that the chunk deletes. Short passes let reads of memory overlap."""
        for index in range(updates):
            place = self.chunk_place[index]
            self.chunk_born[index] = FOREVER
            if place >= 0:
                self.chunk_born[index] = self.born[place]
                self.born[place] = self.chunk_moment[index]
        count = 0
        for index in range(updates):
            self.chunk_deleted[count] = index
            count += (self.chunk_op[index] == DELETE) & (self.chunk_born[index] < self.chunk_moment[index])
        for deleted in range(count):
            index = self.chunk_deleted[deleted]
            edge = problem.edge_count + deleted
            self._write_ends(problem, edge, self.chunk_ends[2 * index], self.chunk_ends[2 * index + 1])
            problem.origin[edge] = self.chunk_place[index]
            problem.born[edge] = self.chunk_born[index]
            problem.dies[edge] = self.chunk_moment[index]
        problem.edge_count += count

    def _end_block(self, problem: Problem) -> int:
        self.moments_read += self.moment
        problem.vertex_count = self.vertex_count
        greatest_degree = 0
        for v in range(self.vertex_count):
            problem.name[v] = self.vertex[v] if self.is_renumbered else v
            greatest_degree = max(greatest_degree, self.degrees.degree[v])
        problem.greatest_degree = self.greatest_degree = greatest_degree
        counted = self._add_survivors(problem)
        problem.transient_count = problem.edge_count
        problem.reserve_edges(self.weight * (problem.edge_count + counted + self.outside_table + 1))
        self._add_permanent_edges(problem)
        # So far an origin has been a place in `born`, which is now free to hold the first edge from there.
        for edge in range(problem.transient_count - 1, -1, -1):
            self.born[problem.origin[edge]] = edge
        for edge in range(problem.transient_count):
            problem.origin[edge] = self.born[problem.origin[edge]]
        for edge in range(problem.transient_count, problem.edge_count):
            problem.origin[edge] = edge
        if self.weight > 1:
            problem.multiply_edges(self.weight)
        problem.origin_count = problem.transient_count
        return 0

    def _add_survivors(self, problem: Problem) -> int:
        """Add the living copies that were born in the block. Return how many others there are."""
        edge = problem.edge_count
        counted = living_pairs = 0
        for pair in range(self.table.count):
            copies = self._counted(pair)
            living_pairs += self.table.copies[pair] > 0
            counted += copies
            for place in range(self.most_copies * pair, self.most_copies * pair + max(copies, 1)):
                self._write_ends(problem, edge, self.table.ends[2 * pair], self.table.ends[2 * pair + 1])
                problem.origin[edge] = place
                problem.born[edge] = self.born[place]
                problem.dies[edge] = FOREVER
                edge += (copies > 0) & (self.born[place] > 0)
        others = counted - (edge - problem.edge_count)
        problem.edge_count = edge
        self.living_pairs = living_pairs
        return others

    def _add_permanent_edges(self, problem: Problem) -> None:
        edge = problem.edge_count
        for pair in range(self.table.count):
            copies = self._counted(pair)
            for place in range(self.most_copies * pair, self.most_copies * pair + max(copies, 1)):
                self._write_ends(problem, edge, self.table.ends[2 * pair], self.table.ends[2 * pair + 1])
                edge += (copies > 0) & (self.born[place] == 0)
        for row in range(len(self.initial) if self.is_sieved else 0):
            u = self.initial[row, 0]
            v = self.initial[row, 1]
            self._write_ends(problem, edge, self._renumbered(u), self._renumbered(v))
            edge += (u != v) & (self.touched[u] + self.touched[v] < 2)
        problem.edge_count = edge

    def _counted(self, pair: int) -> int:
        is_loop = self.table.ends[2 * pair] == self.table.ends[2 * pair + 1]
        return 0 if is_loop else min(self.most_copies, self.table.copies[pair])

    def _write_ends(self, problem: Problem, edge: int, u: int, v: int) -> None:
        problem.ends[2 * edge] = u
        problem.ends[2 * edge + 1] = v

    def _extend_births(self) -> int:
        self.born = extended(self.born, self.most_copies * self.table.room)
        return 0
