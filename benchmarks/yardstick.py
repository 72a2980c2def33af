"""The C yardsticks of yardstick.c, compiled on first use. They take rows as `offconn_engine.solve` does.

Times are processor times, and leave out the numbering of the edges, which the engine has to do itself.
"""

import ctypes
import os
import subprocess
import tempfile
import time
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.workloads import Rows
from offconn_engine import INSERT, QUERY

Answers = NDArray[np.uint8]


def search(ops: Rows, initial: Rows, kind: str, k: int) -> tuple[Answers, float]:
    """The answers by up to k augmenting paths for each query, and the seconds that they took."""
    vertices, ends, rows, answers = _numbered(ops, initial)
    seconds = _timed("search_paths", vertices, len(ends), ends, len(rows), rows, kind == "vertex", k, answers)
    return answers, seconds


def floor(ops: Rows, initial: Rows) -> tuple[Answers, float]:
    """Whether each pair is connected, by union-find with rollback, and the seconds that it took."""
    vertices, ends, rows, answers = _numbered(ops, initial)
    return answers, _timed("floor_connectivity", vertices, len(ends), len(rows), rows, answers)


def _numbered(ops: Rows, initial: Rows) -> tuple[int, Rows, Rows, Answers]:
    """The count of vertices, the distinct edges, rows (op, u, v, edge), and room for the answers."""
    rows = np.zeros((len(initial) + len(ops), 4), np.int32)
    rows[: len(initial), 0] = INSERT
    rows[: len(initial), 1:3] = initial
    rows[len(initial) :, :3] = ops
    vertices = int(rows[:, 1:].max()) + 1
    is_update = rows[:, 0] != QUERY
    ends = rows[is_update, 1:3].astype(np.int64)
    keys, rows[is_update, 3] = np.unique(ends.min(1) * vertices + ends.max(1), return_inverse=True)
    distinct = np.column_stack(np.divmod(keys, vertices)).astype(np.int32)
    return vertices, distinct, rows, np.zeros(np.count_nonzero(~is_update), np.uint8)


def _timed(name: str, *arguments: int | NDArray[np.integer]) -> float:
    function = getattr(_library(), name)
    start = time.process_time()
    function(*(a.ctypes.data_as(ctypes.c_void_p) if isinstance(a, np.ndarray) else a for a in arguments))
    return time.process_time() - start


@cache
def _library() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        built = Path(folder, "yardstick.so")
        source = Path(__file__).with_suffix(".c")
        subprocess.run(
            [os.environ.get("CC", "cc"), "-O3", "-shared", "-fPIC", source, "-o", built], check=True
        )
        return ctypes.CDLL(str(built))
