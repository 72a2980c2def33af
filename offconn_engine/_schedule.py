"""Cuts the operations into blocks, and shares the blocks among threads.

A block is half as long as the graph is large. That makes an operation cost O(log n) however
long the sequence is, and bounds the memory. Blocks do not depend on the number of threads, so
neither do the results.
"""

import sys
import threading
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from offconn_engine import _tuning
from offconn_engine._input import Kind, Script, thread_count
from offconn_engine._kernels.block_tree import BlockTree
from offconn_engine._kernels.bridge_forest import BridgeForest
from offconn_engine._kernels.cactus import Cactus
from offconn_engine._kernels.palm_tree import PalmTree
from offconn_engine._kernels.problem import static_problem
from offconn_engine._kernels.queries import LANE_COUNT, QueryRecursion
from offconn_engine._kernels.recursion import Recursion
from offconn_engine._kernels.reduction import Reduction, decompose_whole
from offconn_engine._kernels.spqr_reduction import SpqrReduction
from offconn_engine._kernels.timeline import Timeline

REDUCTIONS: dict[tuple[str, int], type[Reduction]] = {
    ("edge", 1): Reduction,
    ("vertex", 1): Reduction,
    ("edge", 2): BridgeForest,
    ("vertex", 2): BlockTree,
    ("edge", 3): Cactus,
    ("vertex", 3): SpqrReduction,
}

Worker = TypeVar("Worker", bound=Recursion)

# Making the work arrays is much of a small job, so such jobs leave theirs here for the next.
SPARE_WORKSPACES: defaultdict[tuple[type, Kind, int], list[tuple[Timeline, Any]]] = defaultdict(list)


def _affordable_threads(size: int) -> int:
    """How many copies of a graph of this many vertices and edges may be made without being asked for."""
    count = max(2, _tuning.DEFAULT_THREADS_BUDGET // size)
    if sys.platform != "win32":
        import resource

        limit, _ = resource.getrlimit(resource.RLIMIT_AS)
        if limit != resource.RLIM_INFINITY:
            count = min(count, max(1, limit // (_tuning.ADDRESSES_PER_ITEM * size)))
    return count


class Schedule(Generic[Worker]):
    """Threads take turns to read a block from the one timeline, and solve their blocks side by side."""

    def __init__(self, recursion: type[Worker], script: Script, kind: Kind, k: int) -> None:
        self._recursion, self._script, self._kind, self._k = recursion, script, kind, k
        self._with_queries = recursion is QueryRecursion
        self._blocks = 0
        self._has_failed = False
        # The watched pairs, as the problems number them.
        self.pairs = script.pairs

    def run(
        self,
        threads: int | None,
        solve: Callable[[Worker, int, int], None],
        cuts: NDArray[np.int64] | None = None,
    ) -> None:
        """Call `solve(worker, first moment, moments)` with each block that has a moment in `worker.root`."""
        ops, initial, pairs, vertex_count, moments, _ = self._script
        count = thread_count(threads)
        # Every pair may change at every moment.
        most_work = vertex_count + len(initial) + len(ops) + len(pairs) * (1 + moments // 16)
        spares = (
            SPARE_WORKSPACES[self._recursion, self._kind, self._k] if most_work < _tuning.SMALL_JOB else []
        )
        try:
            self._timeline, worker = spares.pop()
        except IndexError:
            self._timeline, worker = Timeline(self._k, self._kind == "separator"), self._new_worker()
        if most_work >= _tuning.QUICK_JOB or (count > 1 and len(ops) >= 2 * _tuning.SHORTEST_BLOCK):
            self._run_in_threads(worker, count, threads is None, solve, cuts)
            worker.cancelled = False
        else:
            self._timeline.start(vertex_count, initial, ops, cuts, None)
            while block := self._read_block(worker):
                solve(worker, *block)
        self._timeline.release()
        worker.release()
        spares.append((self._timeline, worker))

    def _run_in_threads(
        self,
        first: Worker,
        count: int,
        spares_memory: bool,
        solve: Callable[[Worker, int, int], None],
        cuts: NDArray[np.int64] | None,
    ) -> None:
        """The main thread only waits, so that it sees Ctrl-C at once."""
        self._start_large(cuts)
        if spares_memory:
            count = min(count, _affordable_threads(1 + self._timeline.size()))
        workers = [first, *(self._new_worker() for _ in range(1, min(count, self._blocks_left())))]
        reading = threading.Lock()

        def work(worker: Worker) -> None:
            while not worker.cancelled:
                with reading:
                    block = self._read_block(worker)
                if not block:
                    return
                solve(worker, *block)

        with ThreadPoolExecutor(len(workers), "offconn-engine") as pool:
            try:
                futures = [pool.submit(work, worker) for worker in workers]
                for future in wait(futures, return_when=FIRST_EXCEPTION).done:
                    future.result()
            finally:
                for worker in workers:
                    worker.cancelled = True

    def _start_large(self, cuts: NDArray[np.int64] | None) -> None:
        """Renumber a large graph in depth-first order, if it will be searched often enough to repay that.

        Searches then walk through memory mostly in order, at about half the cost.
        """
        ops, initial, pairs, vertex_count, _, _ = self._script
        tree = None
        if _tuning.CACHED_GRAPH <= vertex_count + len(initial) <= len(ops):
            tree = PalmTree()
            decompose_whole(static_problem(vertex_count, initial), [Reduction(tree)])
            entries = np.asarray(tree.entry)[:vertex_count][::-1]
            loops = np.flatnonzero(initial[:, 0] == initial[:, 1])
            # A search tries the last edges first, and so finds the same tree again.
            order = np.asarray(tree.frond_edge)[: tree.frond_count], entries[entries >= 0], loops
            initial = initial.take(np.concatenate(order), axis=0)
            self.pairs = np.asarray(tree.position).take(pairs)
        self._timeline.start(vertex_count, initial, ops, cuts, tree)

    def _new_worker(self) -> Worker:
        question = "edge" if self._kind == "edge" else "vertex", self._k
        reduction = REDUCTIONS[question](PalmTree())
        return self._recursion(reduction, self._kind != "edge", _tuning.TUNINGS[question])

    def _read_block(self, worker: Worker) -> tuple[int, int] | None:
        """Put the next block that has a moment in `worker.root`. Return its first moment and their count."""
        timeline = self._timeline
        while (rows := len(self._script.ops) - timeline.rows_read) and not self._has_failed:
            first = timeline.moments_read
            if rows > self._shortest_block():
                rows = -(-rows // self._blocks_left())
            moments = timeline.read(rows, worker.root, self._with_queries)
            self._blocks += 1
            if moments < 0:
                self._has_failed = True
                raise self._script.complaint_about(timeline.rows_read)
            if moments:
                return first, moments
        return None

    def _shortest_block(self) -> int:
        """Around a hub, queries are searched at once, and a long block puts many dead edges in their way."""
        has_hub = self._timeline.greatest_degree > max(_tuning.LEAST_HUB, self._script.vertex_count // 2)
        return _tuning.SHORTEST_BLOCK // (_tuning.HUB_SHORTENING if has_hub and self._with_queries else 1)

    def _blocks_left(self) -> int:
        """Blocks are of one length, and even in number, so that two threads finish together."""
        script, timeline = self._script, self._timeline
        length = max(self._shortest_block(), timeline.size() // 2, len(script.pairs))
        if self._with_queries:
            filling_lanes = LANE_COUNT * len(script.ops) // (1 + script.moments)
            length = max(length, min(filling_lanes, _tuning.LONGEST_SPARSE_BLOCK))
        left = (len(script.ops) - timeline.rows_read) / length
        if self._blocks + left < 1.5:
            return 1
        return max(1, 2 * round((self._blocks + left) / 2) - self._blocks)
