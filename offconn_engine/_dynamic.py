"""Connectivity over a sequence of changes that is known in advance."""

import sys

import numpy as np
from numpy.typing import NDArray

from offconn_engine._input import QUERY, Kind, Rows, Script, check_question, read_script, whole_number
from offconn_engine._kernels.queries import QueryRecursion
from offconn_engine._kernels.watches import WatchRecursion
from offconn_engine._schedule import Schedule

# A change is sorted as one number, whose bits are its moment, its pair and its value.
MOMENT_SHIFT, PAIR_SHIFT = 32, 2
PAIR_MASK, VALUE_MASK = (1 << MOMENT_SHIFT - PAIR_SHIFT) - 1, (1 << PAIR_SHIFT) - 1


def solve(
    ops: Rows, initial: Rows | None = None, kind: Kind = "edge", k: int = 3, threads: int | None = None
) -> NDArray[np.uint8]:
    """Return min(k, connectivity) for each query in `ops`, in order.

    The connectivity of u and v is the greatest number of paths between them that share no edge
    (`kind="edge"`), or no edge and no inner vertex (`"vertex"`). With `"separator"` it is the
    least number of other vertices whose loss parts them, so neighbours have k. Parallel edges
    count one each, self-loops count for nothing, and a vertex has k to itself.

    `ops` has a row (op, u, v) for each INSERT, DELETE (of one copy) and QUERY, and `initial` a row
    (u, v) for each starting edge. `threads=None` uses every core that the job can keep busy. Bad
    input raises ValueError or TypeError, naming the row.

    >>> from offconn_engine import INSERT, QUERY
    >>> bowtie = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 2)]
    >>> ops = [(QUERY, 0, 4), (INSERT, 1, 3), (QUERY, 0, 4)]
    >>> solve(ops, bowtie, kind="edge").tolist(), solve(ops, bowtie, kind="vertex").tolist()
    ([2, 2], [1, 2])
    """
    check_question(kind, k)
    script = read_script(ops, initial)
    answers = np.empty(script.moments, np.uint8)
    _answer(script, kind, k, threads, answers, None)
    return answers


def solve_with_cuts(
    ops: Rows, initial: Rows | None = None, kind: Kind = "edge", k: int = 3, threads: int | None = None
) -> tuple[NDArray[np.uint8], NDArray[np.int64]]:
    """Return the answers of `solve`, and a smallest cut for each that lies between 0 and k.

    For `kind="edge"`, `cuts[q]` is two edges (u, v) with u < v; parallel copies appear once each.
    Otherwise it is two vertices, which with the edges that join the pair directly make up the cut.
    Unused places come last and hold -1.

    >>> from offconn_engine import QUERY
    >>> solve_with_cuts([(QUERY, 0, 2)], [(0, 1), (1, 2), (0, 2)], kind="vertex")[1].tolist()
    [[1, -1]]
    """
    check_question(kind, k)
    return _answer_with_cuts(read_script(ops, initial), kind, k, threads)


def watch(
    ops: Rows,
    pairs: Rows,
    initial: Rows | None = None,
    kind: Kind = "edge",
    k: int = 3,
    threads: int | None = None,
    *,
    limit: int | None = None,
) -> NDArray[np.int64]:
    """Return sorted rows (moment, pair index, value): every pair at moment 0, then only changes.

    Each QUERY row of `ops` is a moment, and its u and v are ignored. All else is as in `solve`.
    Pairs that the changes affect alike are followed as one. So against a core the cost follows the
    operations and the changes, not pairs times moments. A result of more than `limit` rows raises
    OverflowError, before it takes much more memory than that.

    >>> from offconn_engine import DELETE, QUERY
    >>> ops = [(QUERY, 0, 0), (DELETE, 1, 2), (QUERY, 0, 0)]
    >>> watch(ops, [(0, 1), (0, 2)], [(0, 1), (1, 2)]).tolist()
    [[0, 0, 1], [0, 1, 1], [1, 1, 0]]
    """
    check_question(kind, k)
    script = read_script(ops, initial, pairs, queries_are_moments=True)
    return _follow(script, kind, k, threads, limit)


def watch_with_cuts(
    ops: Rows,
    pairs: Rows,
    initial: Rows | None = None,
    kind: Kind = "edge",
    k: int = 3,
    threads: int | None = None,
    *,
    limit: int | None = None,
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Return the rows of `watch` and, as in `solve_with_cuts`, a cut that holds at each row's moment."""
    check_question(kind, k)
    script = read_script(ops, initial, pairs, queries_are_moments=True)
    changes = _follow(script, kind, k, threads, limit)
    weak = np.flatnonzero((changes[:, 2] > 0) & (changes[:, 2] < k))

    # Each moment's row becomes one query for each of its weak changes.
    is_moment = script.ops[:, 0] == QUERY
    repeats = np.ones(len(script.ops), np.intp)
    repeats[is_moment] = np.bincount(changes[weak, 0], minlength=script.moments)
    asking = np.repeat(script.ops, repeats, axis=0)
    asking[asking[:, 0] == QUERY, 1:] = script.pairs[changes[weak, 1]]
    queries = script._replace(ops=asking, pairs=script.pairs[:0], moments=len(weak))
    _, found = _answer_with_cuts(queries, kind, k, threads)
    cuts = np.full((len(changes), *found.shape[1:]), -1, np.int64)
    cuts[weak] = found
    return changes, cuts


def _answer(
    script: Script,
    kind: Kind,
    k: int,
    threads: int | None,
    answers: NDArray[np.uint8],
    cuts: NDArray[np.int64] | None,
) -> None:
    def solve_block(worker: QueryRecursion, first: int, moments: int) -> None:
        worker.solve(answers, cuts, first)

    Schedule(QueryRecursion, script, kind, k).run(threads, solve_block, cuts)


def _answer_with_cuts(
    script: Script, kind: Kind, k: int, threads: int | None
) -> tuple[NDArray[np.uint8], NDArray[np.int64]]:
    answers = np.empty(script.moments, np.uint8)
    cuts = np.empty((len(answers), 2, 2), np.int64)
    _answer(script, kind, k, threads, answers, cuts)
    if kind != "edge":
        return answers, script.callers_numbers(cuts[:, :, 0].copy())
    cuts = script.callers_numbers(cuts)
    cuts[..., 0], cuts[..., 1] = (
        np.minimum(cuts[..., 0], cuts[..., 1]),
        np.maximum(cuts[..., 0], cuts[..., 1]),
    )
    return answers, cuts


def _follow(script: Script, kind: Kind, k: int, threads: int | None, limit: int | None) -> NDArray[np.int64]:
    most = sys.maxsize if limit is None else min(whole_number(limit, "limit"), sys.maxsize)
    count = len(script.pairs)
    blocks: dict[int, tuple[NDArray[np.int64], NDArray[np.int32]]] = {}
    # Every block opens with a row for each pair, which is news only if the last block ended otherwise.
    later_rows: list[int] = []

    schedule = Schedule(WatchRecursion, script, kind, k)

    def solve_block(worker: WatchRecursion, first: int, moments: int) -> None:
        rows, last_values = worker.solve(schedule.pairs, moments, most - sum(later_rows))
        if worker.cancelled:
            return
        keys = (rows[:, 0].astype(np.int64) + first) << MOMENT_SHIFT | (rows[:, 1] << PAIR_SHIFT | rows[:, 2])
        keys.sort()
        blocks[first] = keys, last_values
        later_rows.append(len(keys) - count)

    too_many = OverflowError(f"the watch has more than {most:,} rows, which is its limit")
    try:
        schedule.run(threads, solve_block)
    except OverflowError:
        raise too_many from None

    parts = [np.empty(0, np.int64)]
    previous = np.full(count, -1, np.int32)
    for _, (keys, last_values) in sorted(blocks.items()):
        parts += keys[:count][keys[:count] & VALUE_MASK != previous], keys[count:]
        previous = last_values
    keys = np.concatenate(parts)
    if len(keys) > most:
        raise too_many
    changes = np.empty((len(keys), 3), np.int64)
    np.right_shift(keys, MOMENT_SHIFT, out=changes[:, 0])
    np.bitwise_and(keys >> PAIR_SHIFT, PAIR_MASK, out=changes[:, 1])
    np.bitwise_and(keys, VALUE_MASK, out=changes[:, 2])
    return changes
