"""Shared risks: when does the loss of a whole group part a pair?"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from connector.verdicts.arrays import Ints, distinct, find_all, pack, spread, unpack
from connector.verdicts.flips import Flips, Spans
from connector.verdicts.hosts import follow
from connector.verdicts.rows import Pair, Risk
from connector.verdicts.timeline import Solver, TooManyChangesError
from connector.verdicts.trials import drops


class Partings(NamedTuple):
    """Item i of `flips` is true while group number `groups[i]` parts the pair of index `pairs[i]`."""

    names: Sequence[str]  # of the groups
    pairs: Ints  # sorted
    groups: Ints
    flips: Flips


def partings(solver: Solver, pairs: Ints) -> Partings:
    risks, length = solver.timeline.risks, len(solver.timeline.times)
    if risks is not None and len(pairs):
        connected = follow(solver.wiring, pairs, "edge", 1)
        if connected.values.any():
            found = drops(solver.wiring, risks.links, pairs, "edge", connected)
            keys, items = np.unique(pack(found.spans.items, found.numbers), return_inverse=True)
            indexes, groups = unpack(keys)
            flips = Flips.from_spans(len(keys), length, found.spans._replace(items=items))
            for ends in pairs[indexes].T:  # A group that holds an end does not count.
                flips = flips.without(risks.devices.of(pack(ends, groups)))
            return Partings(risks.names, indexes, groups, flips)
    nothing = np.empty(0, np.int64)
    return Partings((), nothing, nothing, Flips(np.empty(0, np.bool_), length))


def parting_groups(solver: Solver, moments: Ints, pairs: Ints) -> list[tuple[str, ...]]:
    """The names of the groups that part each pair at its moment."""
    names: list[tuple[str, ...]] = [()] * len(pairs)
    if solver.timeline.has_risks and names:
        keys, indexes = np.unique(pack(*pairs.T), return_inverse=True)
        found = partings(solver, np.column_stack(unpack(keys)))
        rows, items = spread(*find_all(found.pairs, indexes))
        holds = found.flips.at(items, moments[rows])
        for row, group in zip(rows[holds].tolist(), found.groups[items[holds]].tolist(), strict=True):
            names[row] += (found.names[group],)
    return names


class Risks:
    """The open risks of a tracker's pairs, by `pack(index of the pair, number of the group)`."""

    def __init__(self, pair_of: Callable[[int], Pair]) -> None:
        self._pair_of = pair_of
        self._numbers: dict[str, int] = {}
        self._open: dict[int, Risk] = {}

    def __bool__(self) -> bool:
        return bool(self._open)

    def restore(self, risks: Iterable[tuple[int, Risk]]) -> None:
        self._open = {(index << 32) + self._number(risk.group): risk for index, risk in risks}

    def _number(self, group: str) -> int:
        return self._numbers.setdefault(group, len(self._numbers))

    def current(self) -> list[Risk]:
        return list(self._open.values())

    def advance(self, solver: Solver, indexes: Ints, pairs: Ints, unfollowed: Spans) -> list[Risk]:
        """The risks that begin or end, for the pairs of these indexes, outside their sorted `unfollowed`."""
        times = solver.timeline.times
        found = partings(solver, pairs)
        flips = found.flips.without(unfollowed.of(indexes[found.pairs]))
        if solver.wiring.most_changes is not None and len(flips.items) > solver.wiring.most_changes:
            raise TooManyChangesError
        numbers = np.array([self._number(name) for name in found.names], np.int64)
        keys = pack(indexes[found.pairs], numbers[found.groups])
        at_once = np.setxor1d(distinct(np.fromiter(self._open, np.int64)), keys[flips.start], True)
        names, changed = list(self._numbers), {}
        for key, moment in zip(
            [*at_once.tolist(), *keys[flips.items].tolist()],
            [0] * len(at_once) + flips.moments.tolist(),
            strict=True,
        ):
            if (risk := self._open.pop(key, None)) is not None:
                risk = risk._replace(until=times[moment])
            else:
                risk = Risk(*self._pair_of(key >> 32), names[key & 0xFFFF_FFFF], times[moment], None)
                self._open[key] = risk
            changed[key, risk.since] = risk
        return list(changed.values())
