"""The search for the works behind one run of a pair's loss.

A search yields sets of works, and is told of each whether it does the damage without the others.
"""

import math
from collections.abc import Generator, Sequence
from itertools import islice, pairwise
from typing import NamedTuple, TypeVar

from connector.analysis.surroundings import Surroundings, Works

Result = TypeVar("Result")
Search = Generator[list[Works], list[bool], Result]

# Works that could stand in for each other are looked for among so many of the nearest.
_NEARBY = 12
_FIRST_LOOK_AHEAD = 8
_PREFIXES_AT_ONCE = 6


class Loss(NamedTuple):
    """Moments in which a pair has the same two lowered levels, through the same works."""

    pair: int
    start: int
    stop: int
    works: Works


class Searches:
    def __init__(
        self, surroundings: Surroundings, under_way: Sequence[Works], far_ends: Sequence[object]
    ) -> None:
        self._surroundings, self._under_way, self._far_ends = surroundings, under_way, far_ends
        self._of_islands: dict[object, Works | None] = {}

    def explain(self, run: Loss, is_cut_off: bool) -> Search[list[Loss]]:
        """The losses within a run of moments, whose `works` are critical throughout."""
        (pair, start, stop, critical), under_way = run, self._under_way
        if critical == under_way[start] or (critical and (yield [critical])[0]):
            return [run]
        losses = []
        while start < stop:
            named = yield from self._shared(pair, start, critical, is_cut_off)
            end = next((moment for moment in range(start, stop) if not named <= under_way[moment]), stop)
            if not critical:
                end = yield from self._until_others_suffice(named, start, end)
            losses.append(Loss(pair, start, end, named))
            start = end
        return losses

    def _until_others_suffice(self, named: Works, start: int, stop: int) -> Search[int]:
        """With no critical work, those that start meanwhile may come to do the damage by themselves."""
        under_way, count = self._under_way, _FIRST_LOOK_AHEAD
        beginnings = (
            now for then, now in pairwise(range(start, stop)) if not under_way[now] <= under_way[then]
        )
        while moments := list(islice(beginnings, count)):
            replies = yield [under_way[moment] - named for moment in moments]
            if any(replies):
                return moments[replies.index(True)]
            count *= 2
        return stop

    def _shared(self, pair: int, moment: int, critical: Works, is_cut_off: bool) -> Search[Works]:
        """Devices that are cut off together have the same causes, so one searches and the others wait."""
        works = self._under_way[moment]
        if not is_cut_off:
            return (yield from self._named(pair, works, critical, is_cut_off))
        key = moment, self._surroundings.island(pair, works)[0], self._far_ends[pair]
        if key not in self._of_islands:
            self._of_islands[key] = None
            self._of_islands[key] = yield from self._named(pair, works, critical, is_cut_off)
        while (named := self._of_islands[key]) is None:
            yield []
        return named

    def _named(self, pair: int, works: Works, critical: Works, is_cut_off: bool) -> Search[Works]:
        """Causes are collected until the other works cannot do the damage."""
        named: Works = frozenset()
        while not named or (not critical and works and (yield [works])[0]):
            near = critical | self._surroundings.nearest(pair, works, _NEARBY)
            if is_cut_off:
                near |= self._surroundings.island(pair, works)[1]
            if near == works or (yield [near])[0]:
                named |= yield from _causes(near)
            else:
                # So far away there may be a great many causes, and one will do.
                outwards = self._surroundings.by_distance(pair, works - critical)
                named |= yield from _earliest_cause(outwards, critical)
            works -= named
        return named


def _causes(works: Works) -> Search[Works]:
    """Causes among works that do the damage, until one brings no new work."""
    replies = yield [works - {work} for work in works]
    needed = frozenset(work for work, damages in zip(works, replies, strict=True) if not damages)
    if needed == works or (needed and (yield [needed])[0]):
        return needed
    named = needed
    while named != works:
        cause = yield from _earliest_cause([*sorted(works - named), *sorted(named - needed)], needed)
        if cause <= named:
            break
        named |= cause
    return named


def _earliest_cause(works: list[int], needed: Works) -> Search[Works]:
    """The shortest prefix that does the damage needs its last work; keep that, and look before it."""
    cause = needed
    while works and (cause == needed or not (yield [cause])[0]):
        low, high = 1, len(works)
        while low < high:
            # A round of questions costs far more than a question does.
            lengths = range(low, high, math.ceil((high - low) / _PREFIXES_AT_ONCE))
            replies = yield [cause.union(works[:length]) for length in lengths]
            harmless = replies.count(False)
            low = lengths[harmless - 1] + 1 if harmless else low
            high = lengths[harmless] if harmless < len(lengths) else high
        cause, works = cause | {works[low - 1]}, works[: low - 1]
    return cause
