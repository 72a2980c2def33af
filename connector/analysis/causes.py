"""Which of the works under way are the cause of a loss.

A cause is a smallest-by-inclusion set of works that does the same damage without the others. Every work
named belongs to a cause, and the works not named could not do that damage even all together.

A work is *critical* if the pair would be better off without just that one. It is in every cause, and as a
rule the critical works are the only cause. One sweep finds them all; the few other losses are searched.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from connector.analysis.baseline import Baseline, Failure, Move, Sweep
from connector.analysis.searches import Loss, Search, Searches
from connector.analysis.surroundings import Surroundings, Works
from connector.verdicts.arrays import Bools, Ints, distinct, find_all, pack, spread, unpack
from connector.verdicts.timeline import KINDS


def find_losses(
    baseline: Baseline, failures: Sequence[Failure], under_way: Sequence[Works], cap: int
) -> list[Loss]:
    """`under_way` is by moment, and empty at 0. A loss also ends where its pair's own work starts or ends."""
    points, levels = _lowered(Sweep(baseline, failures, under_way[1:]), cap)
    pairs, moments = unpack(points)
    critical = _critical(baseline, failures, under_way, points, levels, cap)
    marks = np.zeros(len(points), np.uint64)
    rows, works = unpack(critical)
    np.add.at(
        marks, rows, np.random.default_rng(0).integers(2**63, size=len(failures), dtype=np.uint64)[works]
    )
    is_own = np.isin(points, _own_points(baseline, failures, under_way))
    is_first = np.ones(len(points), np.bool_)
    is_first[1:] = (np.diff(points) != 1) | (marks[1:] != marks[:-1]) | (is_own[1:] != is_own[:-1])
    is_first[1:] |= (levels[1:] != levels[:-1]).any(axis=1)
    firsts = np.flatnonzero(is_first)
    starts, counts = find_all(rows, firsts)
    listed, lengths = works.tolist(), np.diff(firsts, append=len(points))
    explain = Searches(Surroundings(baseline, failures), under_way, [b for _, b in baseline.pairs]).explain
    searches = [
        explain(Loss(pair, moment, moment + length, frozenset(listed[start : start + count])), level == 0)
        for pair, moment, length, start, count, level in np.column_stack(
            [pairs[firsts], moments[firsts], lengths, starts, counts, levels[firsts, 0]]
        ).tolist()
    ]
    return _side_by_side(baseline, failures, searches, pairs[firsts], levels[firsts], cap)


def _lowered(sweep: Sweep, cap: int) -> tuple[Ints, Ints]:
    """The sorted points (pair, moment) at which a pair has less than usual, and its levels there."""
    by_kind = [sweep.losses(kind, cap) for kind in KINDS[: 1 + (cap > 1)]]
    found = []
    for runs in by_kind:
        rows, moments = spread(runs.starts, runs.stops - runs.starts)
        found.append((pack(runs.pairs[rows], moments), runs.levels[rows]))
    points = distinct(np.concatenate([own for own, _ in found]))
    levels = np.column_stack([runs.before[unpack(points)[0]] for runs in by_kind])
    for column, (own, values) in enumerate(found):
        levels[np.searchsorted(points, own), column] = values
    return points, levels


def _critical(
    baseline: Baseline,
    failures: Sequence[Failure],
    under_way: Sequence[Works],
    points: Ints,
    levels: Ints,
    cap: int,
) -> Ints:
    """Sorted (index of a point, work). Each moment is tried as it is, and then without each work in turn."""
    tried = [
        (moment, work) for moment in distinct(unpack(points)[1]).tolist() for work in (-1, *under_way[moment])
    ]
    if not tried:
        return points
    sweep = Sweep(baseline, failures, moves=_probes(tried, under_way))
    moments, works = np.array([(0, -1), *tried, (len(under_way), -1)]).T
    block_stops = np.cumsum(np.bincount(moments))[moments]
    found = []
    for column, kind in enumerate(KINDS[: levels.shape[1]]):
        runs = sweep.losses(kind, cap)
        # Whatever follows a run within its block, up to the next run, has another level than that run.
        next_starts = np.where(np.roll(runs.pairs, -1) == runs.pairs, np.roll(runs.starts, -1), len(moments))
        next_starts[-1:] = len(moments)
        pairs = np.tile(runs.pairs, 2)
        starts, stops = np.append(runs.starts, runs.stops), np.append(runs.stops, next_starts)
        heights = np.append(runs.levels, runs.before[runs.pairs])
        inside = np.flatnonzero((works[starts] >= 0) & (starts < stops))
        rows = np.searchsorted(points, pack(pairs[inside], moments[starts[inside]]))
        is_higher = heights[inside] > levels[rows, column]
        inside, rows = inside[is_higher], rows[is_higher]
        lengths = np.minimum(stops[inside], block_stops[starts[inside]]) - starts[inside]
        owners, positions = spread(starts[inside], lengths)
        found.append(pack(rows[owners], works[positions]))
    return distinct(np.concatenate(found))


def _probes(tried: Sequence[tuple[int, int]], under_way: Sequence[Works]) -> Iterator[Move]:
    out: Works = frozenset()
    spared: tuple[int, ...] = ()
    for moment, work in tried:
        if work < 0:
            yield (*spared, *under_way[moment] - out), out - under_way[moment]
            out, spared = under_way[moment], ()
        else:
            yield spared, (work,)
            spared = (work,)
    yield spared, out


def _own_points(baseline: Baseline, failures: Sequence[Failure], under_way: Sequence[Works]) -> list[int]:
    own = [baseline.own_pairs(failure) for failure in failures]
    return [
        (pair << 32) + moment
        for moment, works in enumerate(under_way)
        for work in works
        for pair in own[work]
    ]


def _side_by_side(
    baseline: Baseline,
    failures: Sequence[Failure],
    searches: list[Search[list[Loss]]],
    pairs: Ints,
    levels: Ints,
    cap: int,
) -> list[Loss]:
    """Advance all searches together, so that one call of the engine answers a question of each."""
    losses: list[Loss] = []
    replies: dict[int, list[bool] | None] = dict.fromkeys(range(len(searches)))
    while replies:
        questions: dict[int, list[Works]] = {}
        for index, reply in replies.items():
            try:
                questions[index] = next(searches[index]) if reply is None else searches[index].send(reply)
            except StopIteration as stop:
                losses += stop.value
        if not questions:
            break
        askers = np.repeat(list(questions), list(map(len, questions.values())))
        asked = [works for each in questions.values() for works in each]
        answers = iter(_does_damage(baseline, failures, asked, pairs[askers], levels[askers], cap).tolist())
        replies = {index: [next(answers) for _ in each] for index, each in questions.items()}
    return sorted(losses, key=lambda loss: loss[:2])


def _does_damage(
    baseline: Baseline, failures: Sequence[Failure], asked: list[Works], pairs: Ints, levels: Ints, cap: int
) -> Bools:
    if not asked:
        return np.empty(0, np.bool_)
    # A search's questions are much alike, so in this order little changes from one moment to the next.
    moment_of = {works: moment for moment, works in enumerate(dict.fromkeys(asked), 1)}
    readings = Sweep(baseline, failures, moment_of).read(
        np.array([moment_of[works] for works in asked]), pairs
    )
    return np.asarray((np.minimum(readings.levels[:, : levels.shape[1]], cap) <= levels).all(axis=1))
