"""The boundary: whatever the caller passed becomes arrays that the kernels can trust."""

import numbers
import operator
import os
from collections.abc import Iterable, Iterator
from typing import Any, Final, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from offconn_engine._kernels.timeline import survey

INSERT: Final = 0
DELETE: Final = 1
QUERY: Final = 2

Kind = Literal["edge", "vertex", "separator"]
Rows = ArrayLike | Iterable[Iterable[int]]

# The kernels count arcs, up to six for each row, in 32 bits.
MOST_ROWS = 200_000_000
LARGEST_VERTEX = np.iinfo(np.int64).max
# Vertices are renumbered if their numbers exceed the count of all mentions by more than this.
SPARSENESS = 1024
NO_EDGES = np.empty((0, 2), np.int32)


class Script(NamedTuple):
    """Checked input, over the vertices 0 to `vertex_count` - 1.

    If they were renumbered, vertex v here is the caller's `numbers[v]`.
    """

    ops: NDArray[np.int32]
    initial: NDArray[np.int32]
    pairs: NDArray[np.int32]
    vertex_count: int
    moments: int
    numbers: NDArray[np.int64] | None

    def callers_numbers(self, vertices: NDArray[np.integer]) -> NDArray[np.int64]:
        """Translate back. Padding of -1 stays."""
        if self.numbers is None:
            return vertices.astype(np.int64, copy=False)
        return np.append(self.numbers, -1).take(vertices)

    def complaint_about(self, row: int) -> ValueError:
        """The error for a row that the timeline refused."""
        u, v = self.callers_numbers(self.ops[row, 1:]).tolist()
        if self.ops[row, 0] == DELETE:
            return ValueError(f"ops row {row}: cannot delete the edge ({u}, {v}), which is not in the graph")
        return _bad_operation(row, self.ops[row, 0])


def read_script(
    ops: Rows, initial: Rows | None, pairs: Rows = NO_EDGES, queries_are_moments: bool = False
) -> Script:
    rows = integer_rows(ops, "ops", 3)
    edges = NO_EDGES if initial is None else integer_rows(initial, "initial", 2)
    watched = NO_EDGES if pairs is NO_EDGES else integer_rows(pairs, "pairs", 2)
    if len(rows) + len(edges) + len(watched) > MOST_ROWS:
        raise ValueError(f"more than {MOST_ROWS:,} rows in one call: solve the sequence in parts")
    densest = rows.size + edges.size + watched.size + SPARSENESS
    return _as_it_stands(rows, edges, watched, densest) or _converted(
        rows, edges, watched, densest, queries_are_moments
    )


def _as_it_stands(rows: Any, edges: Any, pairs: Any, densest: int) -> Script | None:
    """The usual case, in one pass: packed arrays of small numbers."""
    try:
        has_negatives, largest, moments = survey(rows)
        for ends in (edges, pairs):
            if len(ends):
                is_negative, high, _ = survey(ends)
                has_negatives, largest = has_negatives or is_negative, high if high > largest else largest
    except (ValueError, BufferError):  # of another type or layout
        return None
    if has_negatives or largest > densest:
        return None
    return Script(
        rows, edges if len(edges) else NO_EDGES, pairs if len(pairs) else NO_EDGES, largest + 1, moments, None
    )


def _converted(
    rows: NDArray[np.integer],
    edges: NDArray[np.integer],
    pairs: NDArray[np.integer],
    densest: int,
    queries_are_moments: bool,
) -> Script:
    if queries_are_moments:
        rows = rows.copy()
        rows[rows[:, 0] == QUERY, 1:] = 0
    largest = max(_largest_in_ops(rows), largest_vertex(edges, "initial"), largest_vertex(pairs, "pairs"))
    numbers = None
    if largest > densest:
        _check_operations(rows)
        parts = [part.astype(np.int64) for part in (rows[:, 1:], edges, pairs)]
        numbers, dense = np.unique(np.concatenate(parts), return_inverse=True)
        ends, edges, pairs = np.split(dense.reshape(-1, 2), [len(rows), len(rows) + len(edges)])
        rows = np.column_stack((rows[:, 0].astype(np.int64), ends))
        largest = len(numbers) - 1
    packed = _packed(rows)
    return Script(packed, _packed(edges), _packed(pairs), largest + 1, survey(packed)[2], numbers)


def check_question(kind: str, k: int) -> None:
    if kind not in ("edge", "vertex", "separator"):
        raise ValueError(f"kind must be 'edge', 'vertex' or 'separator', not {kind!r}")
    if whole_number(k, "k") not in (1, 2, 3):
        raise ValueError(f"k must be 1, 2 or 3, not {k}")


def thread_count(threads: int | None) -> int:
    if threads is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if whole_number(threads, "threads") < 1:
        raise ValueError(f"threads must be 1 or more, or None for every core, not {threads}")
    return operator.index(threads)


def whole_number(value: int, name: str) -> int:
    if type(value) is not int and (isinstance(value, bool) or not isinstance(value, int | np.integer)):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    return operator.index(value)


def integer_rows(given: Rows, name: str, width: int) -> NDArray[np.integer]:
    """An array of `width` integers a row, or an error that names the first row that is not."""
    rows: Any = given
    if type(rows) is np.ndarray and rows.dtype.kind in "iu" and rows.shape[1:] == (width,):
        return rows
    if not hasattr(rows, "__array__") and not isinstance(rows, list | tuple):
        if isinstance(rows, str | bytes) or not isinstance(rows, Iterable):
            raise TypeError(f"{name} must be rows of {width} integers, not {type(rows).__name__}")
        rows = list(rows)
    try:
        array = np.asarray(rows)
    except ValueError:
        array = None
    if array is not None and array.dtype.kind in "iu" and array.shape[1:] == (width,):
        return array
    if array is not None and hasattr(rows, "__array__"):
        rows = array.tolist() if array.ndim else [array.item()]
    checked = [tuple(_integers(row, f"{name} row {index}", width)) for index, row in enumerate(rows)]
    return np.array(checked, np.int64).reshape(-1, width)


def largest_vertex(ends: NDArray[np.integer], name: str) -> int:
    """The largest number in the rows, or -1. All must be vertices."""
    if ends.size == 0:
        return -1
    largest = int(ends.max())
    if ends.min() < 0 or largest > LARGEST_VERTEX:
        row, column = np.argwhere((ends < 0) | (ends > LARGEST_VERTEX))[0]
        raise ValueError(
            f"{name} row {row}: vertices are numbered from 0 to 2**63 - 1, not {ends[row, column]}"
        )
    return largest


def _largest_in_ops(rows: NDArray[np.integer]) -> int:
    """Whole rows are much faster to scan than columns, and an operation's code is a small number too."""
    try:
        return largest_vertex(rows, "ops")
    except ValueError:
        _check_operations(rows)
        raise


def _check_operations(rows: NDArray[np.integer]) -> None:
    bad = np.flatnonzero((rows[:, 0] < INSERT) | (rows[:, 0] > QUERY))
    if len(bad):
        raise _bad_operation(bad[0], rows[bad[0], 0])


def _bad_operation(row: int, code: int) -> ValueError:
    return ValueError(f"ops row {row}: the operation must be INSERT (0), DELETE (1) or QUERY (2), not {code}")


def _integers(row: object, place: str, width: int) -> Iterator[int]:
    if isinstance(row, str | bytes) or not isinstance(row, Iterable):
        raise TypeError(f"{place}: expected {width} integers, not {row!r}")
    items = list(row)
    if len(items) != width:
        raise ValueError(f"{place}: expected {width} integers, not {len(items)}")
    for item in items:
        # Beyond 2**53 a float no longer says which integer was meant.
        exact_float = isinstance(item, float | np.floating) and abs(float(item)) < 2**53 and item % 1 == 0
        if isinstance(item, bool) or not (isinstance(item, numbers.Integral) or exact_float):
            raise TypeError(f"{place}: expected integers, not {item!r}")
        if abs(int(item)) > LARGEST_VERTEX:
            raise ValueError(f"{place}: {item} is too large")
        yield int(item)


def _packed(rows: NDArray[np.integer]) -> NDArray[np.int32]:
    return np.require(rows, np.int32, ("C_CONTIGUOUS", "ALIGNED", "ENSUREARRAY"))
