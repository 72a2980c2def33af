"""The divide and conquer for watches: each pair is one question, asked at every moment."""

import cython
import numpy as np
from numpy.typing import NDArray

from offconn_engine._kernels.alike import AlikePairs
from offconn_engine._kernels.arrays import extended, ints
from offconn_engine._kernels.problem import Problem
from offconn_engine._kernels.recursion import Recursion
from offconn_engine._kernels.reduction import Reduction
from offconn_engine._tuning import Tuning


class WatchRecursion(Recursion):
    """Splits the moments until every pair is settled.

    Over a range, a pair has at least its connectivity on the permanent edges, and at most that on
    all the edges. Where the two agree it is settled, so only pairs near a change go deep. Of the
    pairs that are alike over a range only one goes on, and the others copy its changes afterwards.

    The pairs that wait to copy are a stack: `follower[i]` follows `leader[i]`, for i below `waiting`.
    """

    def __init__(self, reduction: Reduction, by_vertex: bool, tuning: Tuning) -> None:
        super().__init__(reduction, by_vertex, tuning)
        self.alike = AlikePairs(reduction)
        self._allocate(0)

    def solve(
        self, pairs: NDArray[np.int32], moments: int, limit: int
    ) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """Rows (moment, pair, value), each pair's in order and from moment 0; and the last values.

        The rows last until the next call. Raises OverflowError rather than grow past `limit` rows.
        """
        count = len(pairs)
        self.limit = limit
        self.written = self.waiting = 0
        if count > len(self.latest):
            self._allocate(count)
        with cython.nogil:
            self._ask_all(self.root, pairs, count)
            if self.dwarfs_its_changes(self.root) or moments == 1:
                self._descend(self.root, 0, moments)
            else:
                self._solve(self.root, 0, moments)
        return np.asarray(self.changes)[: self.written].reshape(-1, 3), np.array(self.latest[:count])

    def settle(self, label: int, moment: int, value: int) -> int:
        if value != self.latest[label]:
            if self.written + 3 > len(self.changes):
                self._extend_changes()
            self.latest[label] = value
            self.changes[self.written] = moment
            self.changes[self.written + 1] = label
            self.changes[self.written + 2] = value
            self.written += 3
        return 0

    def _ask_all(self, problem: Problem, pairs: NDArray[np.int32], count: int) -> int:
        problem.reserve_questions(count)
        problem.question_count = count
        for pair in range(count):
            problem.asked[2 * pair] = pairs[pair, 0]
            problem.asked[2 * pair + 1] = pairs[pair, 1]
            problem.label[pair] = pair
            problem.floor[pair] = 0
            self.latest[pair] = self.first_follower[pair] = -1
            problem.ceiling[pair] = self.reduction.k
        return 0

    def _solve(self, problem: Problem, since: int, until: int) -> int:
        """A single moment has no transient edges, so `narrow` settles all and this never meets one."""
        length = until - since
        self.lower_ceilings(problem, since)
        written = self.written
        waiting = self.waiting
        if problem.question_count > problem.transient_count + 8:
            self._merge_alike(problem, since, until)
        if problem.question_count:
            self._search(problem, since, until)
        parts = min(self.tuning.fan_out, length)
        for part in range(parts):
            self._descend(problem, since + length * part // parts, since + length * (part + 1) // parts)
        return self._copy_changes(written, waiting) if self.waiting > waiting and not self.cancelled else 0

    def _merge_alike(self, problem: Problem, since: int, until: int) -> int:
        """Pairs must also enter the range with one value, so that a change for one is a change for all."""
        self.alike.prepare(problem, since, until)
        count = 0
        for question in range(problem.question_count):
            pair = problem.label[question]
            first = self.alike.classify(problem, question, self.latest[pair] + 1)
            if first == count:
                self.move_question(problem, question, count)
                count += 1
            else:
                self.leader[self.waiting] = problem.label[first]
                self.follower[self.waiting] = pair
                self.waiting += 1
        problem.question_count = count
        return 0

    def _copy_changes(self, written: int, waiting: int) -> int:
        """Give the followers above this height of the stack their leaders' changes from this place on."""
        for index in range(waiting, self.waiting):
            self.next_follower[index] = self.first_follower[self.leader[index]]
            self.first_follower[self.leader[index]] = index
        for place in range(written, self.written, 3):
            index = self.first_follower[self.changes[place + 1]]
            while index >= 0:
                self.settle(self.follower[index], self.changes[place], self.changes[place + 2])
                index = self.next_follower[index]
        for index in range(waiting, self.waiting):
            self.first_follower[self.leader[index]] = -1
        self.waiting = waiting
        return 0

    def _descend(self, problem: Problem, since: int, until: int) -> int:
        if self.cancelled or problem.question_count == 0:
            return 0
        self.narrow(problem, 0, problem.question_count, since, until)
        return self._solve(problem.child, since, until) if problem.child.question_count else 0

    def _search(self, problem: Problem, since: int, until: int) -> int:
        """Follow pairs by path search while they keep within their shares, and drop those that did."""
        self.start_search(problem, self.tuning.patience * (problem.vertex_count + problem.edge_count))
        while problem.question_count:
            question = problem.question_count - 1
            written = self.written
            latest = self.latest[problem.label[question]]
            self._follow(problem, question, since, until)
            if self.search.credit < 0:
                self.written = written
                self.latest[problem.label[question]] = latest
                break
            self.search.credit += self.share
            problem.question_count = question
        return 0

    def _follow(self, problem: Problem, question: int, moment: int, until: int) -> int:
        """A value holds until one of its paths loses an edge, or its cut gains one."""
        ceiling = problem.ceiling[question]
        while moment < until:
            paths = self.search.count_paths(
                problem, moment, problem.asked[2 * question], problem.asked[2 * question + 1], ceiling
            )
            if self.search.credit < 0:
                break
            self.settle(problem.label[question], moment, paths)
            moment = self.search.paths_last_until if paths > problem.floor[question] else until
            if paths < ceiling:
                moment = min(moment, self.search.cut_lasts_until())
        return 0

    def _allocate(self, pairs: int) -> None:
        self.changes = ints(6 * pairs)
        self.latest = ints(pairs)
        self.leader = ints(pairs)
        self.follower = ints(pairs)
        self.first_follower = ints(pairs)
        self.next_follower = ints(pairs)

    def _extend_changes(self) -> int:
        if self.written // 3 >= self.limit:
            raise OverflowError
        self.changes = extended(self.changes, self.written + self.written // 2 + 3)
        return 0
