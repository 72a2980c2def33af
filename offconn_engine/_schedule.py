"""Cuts the operations into blocks, and shares the blocks among threads.

A block is about as long as the graph is large. That makes an operation cost O(log n) however
long the sequence is, and bounds the memory. Blocks do not depend on the number of threads, so
neither do the results.
"""

import threading
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import Generic, NamedTuple, TypeVar

from offconn_engine._input import Kind, Script, flat
from offconn_engine._kernels.block_tree import BlockTree
from offconn_engine._kernels.bridge_forest import BridgeForest
from offconn_engine._kernels.cactus import Cactus
from offconn_engine._kernels.palm_tree import PalmTree
from offconn_engine._kernels.recursion import Recursion
from offconn_engine._kernels.reduction import Reduction
from offconn_engine._kernels.spqr_reduction import SpqrReduction
from offconn_engine._kernels.timeline import Timeline

# Shorter blocks would spend their time in Python.
SHORTEST_BLOCK = 8192
# Below this many vertices, edges and operations, a call is over before Ctrl-C could matter.
QUICK_JOB = 50_000
# Each thread holds a copy of the graph. By default, all together stay near this many vertices and edges.
DEFAULT_THREADS_BUDGET = 5_000_000


class Method(NamedTuple):
    """A reduction, and the shape of the recursion that measured fastest with it."""

    reduction: type[Reduction]
    fan_out: int
    leaf_size: int
    block_ratio: float

    def new_reduction(self) -> Reduction:
        return self.reduction(PalmTree())


METHODS = {
    ("edge", 1): Method(Reduction, 4, 4, 1.0),
    ("vertex", 1): Method(Reduction, 4, 4, 1.0),
    ("edge", 2): Method(BridgeForest, 4, 4, 1.0),
    ("vertex", 2): Method(BlockTree, 4, 4, 1.0),
    ("edge", 3): Method(Cactus, 4, 4, 1.0),
    ("vertex", 3): Method(SpqrReduction, 4, 4, 1.0),
}


def method_for(kind: Kind, k: int) -> Method:
    return METHODS["edge" if kind == "edge" else "vertex", k]


Worker = TypeVar("Worker", bound=Recursion)


class Schedule(Generic[Worker]):
    """Threads take turns to read a block from the one timeline, and solve their blocks side by side."""

    def __init__(self, script: Script, kind: Kind, k: int, with_queries: bool) -> None:
        self.timeline = Timeline(script.vertex_count, k, kind == "separator")
        self._script = script
        self._block_ratio = method_for(kind, k).block_ratio
        self._with_queries = with_queries
        self._reading = threading.Lock()
        self._next_row = 0
        self._next_moment = 0

    def run(
        self, threads: int, new_worker: Callable[[], Worker], solve: Callable[[Worker, int, int], None]
    ) -> None:
        """Call `solve(worker, first moment, moments)` with each block that has a moment in `worker.root`."""
        script = self._script
        self.timeline.load(flat(script.initial))
        threads = min(threads, -(-len(script.ops) // self._block_length()))
        if threads <= 1 and len(script.ops) + len(script.pairs) + self.timeline.size() < QUICK_JOB:
            self._work(new_worker(), solve)
            return
        # The main thread only waits, so that it sees Ctrl-C at once.
        workers = [new_worker() for _ in range(max(threads, 1))]
        with ThreadPoolExecutor(len(workers), "offconn-engine") as pool:
            try:
                futures = [pool.submit(self._work, worker, solve) for worker in workers]
                for future in wait(futures, return_when=FIRST_EXCEPTION).done:
                    future.result()
            finally:
                for worker in workers:
                    worker.cancelled = True

    def _block_length(self) -> int:
        return max(SHORTEST_BLOCK, int(self._block_ratio * self.timeline.size()), len(self._script.pairs))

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
