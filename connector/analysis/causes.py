"""Which of the works under way are the cause of a loss.

A cause is a smallest-by-inclusion set of works that does the same damage without the others. Causes
are collected until one brings no new work. So every work named belongs to a cause, and the works not
named could not do that damage even all together. A set of works is a bit mask of their positions.
"""

from collections.abc import Generator, Sequence
from itertools import accumulate
from operator import or_

import numpy as np

from connector.analysis.baseline import Baseline, Failure, Sweep
from connector.verdicts.arrays import Ints

# Yields sets of works, is told of each whether it does the damage, and returns a set.
Search = Generator[int, bool, int]


def find_causes(
    baseline: Baseline, failures: Sequence[Failure], under_way: Sequence[int], pairs: Ints, levels: Ints
) -> list[int]:
    """For each pair, the works among those under way that bring it down to its two levels.

    The searches advance side by side, so that one call of the engine answers a question of each.
    """
    causes = list(under_way)
    searches = {loss: _search(works) for loss, works in enumerate(under_way) if works.bit_count() > 1}
    questions = {loss: next(search) for loss, search in searches.items()}
    while questions:
        moment_of = {works: moment for moment, works in enumerate(sorted(set(questions.values())), 1)}
        sweep = Sweep(baseline, [combined(failures, works) for works in moment_of])
        losses = list(questions)
        readings = sweep.read(np.array([moment_of[works] for works in questions.values()]), pairs[losses])
        is_as_low = readings.levels <= levels[losses]
        for loss, does_damage in zip(losses, is_as_low[:, 0] & is_as_low[:, 1], strict=True):
            try:
                questions[loss] = searches[loss].send(does_damage)
            except StopIteration as stop:
                causes[loss] = stop.value
                del questions[loss]
    return causes


def _search(under_way: int) -> Search:
    named = 0
    while named != under_way:
        order = [*members(under_way & ~named), *members(named)]
        cause = yield from _earliest_cause([1 << work for work in order])
        if not cause & ~named:
            break
        named |= cause
    return named


def _earliest_cause(works: list[int]) -> Search:
    """The shortest prefix that does the damage needs its last work; keep that, and look before it."""
    cause = 0
    while works:
        prefixes = list(accumulate(works, or_, initial=cause))
        low, high = 0 if cause else 1, len(works)
        while low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if (yield prefixes[middle]) else (middle + 1, high)
        if low == 0:
            break
        cause, works = cause | works[low - 1], works[: low - 1]
    return cause


def members(works: int) -> list[int]:
    positions = []
    while works:
        positions.append((works & -works).bit_length() - 1)
        works &= works - 1
    return positions


def combined(failures: Sequence[Failure], works: int) -> Failure:
    return frozenset().union(*(failures[work] for work in members(works)))
