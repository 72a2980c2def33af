"""Connectivity where several links are one point of failure.

A smallest cut holds no, one or two such groups. So a pair's value is the least of its plain value, one
more than its value without a group, and 2 if two groups part it. Trying each group, let alone each two,
would be dear. They are tried many at a time, and a set is halved only if some pair suffers without it.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from connector.verdicts.arrays import Ints, distinct, pack, unpack
from connector.verdicts.flips import Series, Spans
from connector.verdicts.hosts import follow
from connector.verdicts.trials import Drops, Sets, drops, joined, trials
from connector.verdicts.wiring import Kind, Wiring

# One range of groups for each group of the cut that is sought.
_Choice = tuple[range, ...]


class Lowered(NamedTuple):
    series: Series
    causes: Drops  # with true values, and `pack(group, group)` as numbers: the same twice for one alone


def lowered(wiring: Wiring, groups: Sets, pairs: Ints, kind: Kind, k: int) -> Lowered:
    series, causes = follow(wiring, pairs, kind, k), []
    for size in range(1, min(k, groups.total + 1)):
        choices: list[_Choice] = [(range(groups.total),) * size]
        suspects = distinct(unpack(series.points[series.values > size])[0])
        while choices and len(suspects):
            bound = series.of(suspects)
            if bound.values.max() <= size:
                break
            ranges = np.array([[(each.start, each.stop) for each in choice] for choice in choices])
            sets = groups.unions(
                len(choices), np.repeat(np.arange(len(choices)), size), *ranges.reshape(-1, 2).T
            )
            found = drops(wiring, sets, pairs[suspects], kind, Series(bound.points, bound.values - size))
            is_single = (ranges[:, :, 1] - ranges[:, :, 0] == 1).all(axis=1)[found.numbers]
            numbers, values, spans = found.take(np.flatnonzero(is_single))
            spans = spans._replace(items=suspects[spans.items])
            causes.append(Drops(pack(ranges[numbers, 0, 0], ranges[numbers, -1, 0]), values + size, spans))
            series = _lower(series, causes[-1], wiring.usable.length)
            suspects = suspects[distinct(found.spans.items[~is_single])]
            choices = [
                half for number in distinct(found.numbers[~is_single]) for half in _halves(choices[number])
            ]
    return Lowered(series, joined(causes))


def _halves(choice: _Choice) -> list[_Choice]:
    halves = [[half for half in (each[: len(each) // 2], each[len(each) // 2 :]) if half] for each in choice]
    return [
        each for each in product(*halves) if len(each) == 1 or each[0].start < each[1].stop - 1
    ]  # Two groups are tried in one order only, and none with itself.


def _lower(series: Series, causes: Drops, length: int) -> Series:
    points = distinct(np.append(series.points, causes.spans.bounds(length)))
    values = series.at(points)
    for value in (2, 1):
        is_covered = causes.spans.take(causes.values == value).cover(points)
        values[is_covered] = np.minimum(values[is_covered], value)
    return Series(points, values).changes()


def lower_readings(
    wiring: Wiring, groups: Sets, moments: Ints, pairs: Ints, kind: Kind, levels: Ints, cuts: Ints
) -> None:
    """Correct plain levels and cuts in place. In a link cut, one usable link stands for its whole group."""
    rows = np.flatnonzero(levels > 1)
    if not len(rows):
        return
    keys, indexes = np.unique(pack(*pairs[rows].T), return_inverse=True)
    series, causes = lowered(wiring, groups, np.column_stack(unpack(keys)), kind, 3)
    points = pack(indexes, moments[rows])
    order = np.argsort(points)
    order = order[series.at(points[order]) < levels[rows[order]]]
    rows, points = rows[order], points[order]
    levels[rows] = series.at(points)

    found, places = causes.spans.holding(points)
    is_best = causes.values[found] == levels[rows[places]]
    chosen = np.empty(len(rows), np.int64)
    chosen[places[is_best]] = causes.numbers[found[is_best]]
    choices, turns = np.unique(chosen, return_inverse=True)
    members = np.column_stack(unpack(choices)).ravel()
    sets = groups.unions(len(choices), np.repeat(np.arange(len(choices)), 2), members, members + 1)
    for first, count, trial in trials(wiring, sets):
        is_here = (first <= turns) & (turns < first + count)
        here = rows[is_here]
        instants = (turns[is_here] - first) * wiring.usable.length + moments[here]
        [(_, rest)] = trial.cuts(instants, pairs[here], (kind,))
        cuts[here] = trial.slots_of(rest, instants) if kind == "edge" else np.sort(rest, axis=1)
    if kind == "edge":
        one, other = (_usable_member(wiring, groups, each, moments[rows]) for each in unpack(chosen))
        is_two = np.not_equal(*unpack(chosen))
        cuts[rows] = np.sort(np.column_stack([one, np.where(is_two, other, cuts[rows, 1])]), axis=1)


def _usable_member(wiring: Wiring, groups: Sets, numbers: Ints, moments: Ints) -> Ints:
    _, rows, spans = groups.unions(len(numbers), np.arange(len(numbers)), numbers, numbers + 1)
    slots, starts, stops = Spans(*spans)
    is_member = (starts <= moments[rows]) & (moments[rows] < stops) & wiring.usable.at(slots, moments[rows])
    members = np.full(len(numbers), -1)
    np.maximum.at(members, rows[is_member], slots[is_member])
    return members
