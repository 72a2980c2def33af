"""Cuts the operations into blocks, and shares the blocks among threads.

A block is half as long as the graph is large. That makes an operation cost O(log n) however
long the sequence is, and bounds the memory. Blocks do not depend on the number of threads, so
neither do the results.
"""

import threading
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from offconn_engine._input import Kind, Script, flat, thread_count
from offconn_engine._kernels.block_tree import BlockTree
from offconn_engine._kernels.bridge_forest import BridgeForest
from offconn_engine._kernels.cactus import Cactus
from offconn_engine._kernels.palm_tree import PalmTree
from offconn_engine._kernels.problem import static_problem
from offconn_engine._kernels.queries import QueryRecursion
from offconn_engine._kernels.recursion import Recursion
from offconn_engine._kernels.reduction import Reduction, decompose_whole
from offconn_engine._kernels.spqr_reduction import SpqrReduction
from offconn_engine._kernels.timeline import Timeline

# Shorter blocks would spend their time in Python.
SHORTEST_BLOCK = 8192
# Below this many vertices, edges and operations, a call is over before Ctrl-C could matter.
QUICK_JOB = 50_000
# Up to this many vertices and edges, a graph stays in the processor's cache in any order.
CACHED_GRAPH = 50_000
# Each thread holds a copy of the graph. By default, all together stay near this many vertices and edges.
DEFAULT_THREADS_BUDGET = 5_000_000


class Method(NamedTuple):
    """A reduction, and the shape of the recursion that measured fastest with it."""

    reduction: type[Reduction]
    patience: int
    fan_out: int = 4

    def new_reduction(self) -> Reduction:
        return self.reduction(PalmTree())


METHODS = {
    ("edge", 1): Method(Reduction, patience=8),
    ("vertex", 1): Method(Reduction, patience=8),
    ("edge", 2): Method(BridgeForest, patience=8),
    ("vertex", 2): Method(BlockTree, patience=10),
    ("edge", 3): Method(Cactus, patience=14),
    ("vertex", 3): Method(SpqrReduction, patience=25),
}


def method_for(kind: Kind, k: int) -> Method:
    return METHODS["edge" if kind == "edge" else "vertex", k]


def localized(script: Script) -> Script:
    """Renumber a large graph in depth-first order, if it will be searched often enough to repay that.

    Searches then walk through memory mostly in order, at about half the cost.
    """
    size = script.vertex_count + len(script.initial)
    if size < CACHED_GRAPH or len(script.ops) < size:
        return script
    tree = PalmTree()
    decompose_whole(static_problem(script.vertex_count, script.initial), [Reduction(tree)])
    position, vertex = (np.asarray(array)[: tree.count] for array in (tree.position, tree.vertex))
    # Whole rows are faster to look up than two columns, and a few at a time stay in the cache.
    ops = np.empty_like(script.ops)
    for start in range(0, len(ops), SHORTEST_BLOCK):
        rows = slice(start, start + SHORTEST_BLOCK)
        position.take(script.ops[rows], mode="clip", out=ops[rows])
        ops[rows, 0] = script.ops[rows, 0]
    u, v = position.take(script.initial).T
    keys = np.sort(np.maximum(u, v).astype(np.int64) << 32 | np.minimum(u, v))[::-1]
    initial = np.column_stack(((keys & 0xFFFFFFFF).astype(np.int32), (keys >> 32).astype(np.int32)))
    return Script(ops, initial, position.take(script.pairs), tree.count, script.callers_numbers(vertex))


Worker = TypeVar("Worker", bound=Recursion)


class Schedule(Generic[Worker]):
    """Threads take turns to read a block from the one timeline, and solve their blocks side by side."""

    def __init__(self, recursion: type[Worker], script: Script, kind: Kind, k: int) -> None:
        self.timeline = Timeline(script.vertex_count, k, kind == "separator")
        self._script = script
        method = method_for(kind, k)
        self._new_worker: Callable[[], Worker] = lambda: recursion(
            method.new_reduction(), kind != "edge", method.fan_out, method.patience
        )
        self._with_queries = issubclass(recursion, QueryRecursion)
        self._reading = threading.Lock()
        self._next_row = 0
        self._next_moment = 0

    def run(self, threads: int | None, solve: Callable[[Worker, int, int], None]) -> None:
        """Call `solve(worker, first moment, moments)` with each block that has a moment in `worker.root`."""
        script = self._script
        count = thread_count(threads)
        self.timeline.load(flat(script.initial))
        if threads is None:
            count = min(count, max(2, DEFAULT_THREADS_BUDGET // (1 + self.timeline.size())))
        count = min(count, 1 + (len(script.ops) - 1) // self._block_length())
        # Every pair may change at every moment.
        most_work = self.timeline.size() + len(script.pairs) + len(script.ops) * (1 + len(script.pairs) // 16)
        if count <= 1 and most_work < QUICK_JOB:
            self._work(self._new_worker(), solve)
            return
        # The main thread only waits, so that it sees Ctrl-C at once.
        workers = [self._new_worker() for _ in range(max(count, 1))]
        with ThreadPoolExecutor(len(workers), "offconn-engine") as pool:
            try:
                futures = [pool.submit(self._work, worker, solve) for worker in workers]
                for future in wait(futures, return_when=FIRST_EXCEPTION).done:
                    future.result()
            finally:
                for worker in workers:
                    worker.cancelled = True

    def _block_length(self) -> int:
        return max(SHORTEST_BLOCK, self.timeline.size() // 2, len(self._script.pairs))

    def _work(self, worker: Worker, solve: Callable[[Worker, int, int], None]) -> None:
        ops = self._script.ops
        while not worker.cancelled:
            with self._reading:
                start, first_moment = self._next_row, self._next_moment
                if start >= len(ops):
                    return
                self._next_row += self._block_length()
                moments = self.timeline.read(
                    flat(ops[start : self._next_row]), worker.root, self._with_queries
                )
                if moments < 0:
                    self._next_row = len(ops)
                    raise self._script.complaint_about(start + ~moments)
                self._next_moment += moments
            if moments:
                solve(worker, first_moment, moments)
