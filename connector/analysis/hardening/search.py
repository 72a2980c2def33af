"""The search for the best plan. A valid one is always in hand, so that it can stop at any time."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from connector.analysis.hardening.candidates import Candidates, Floats
from connector.analysis.hardening.judge import Demand, Judge
from connector.analysis.hardening.program import TOLERANCE, Cut, best_at_each_vertex, choose, relax
from connector.verdicts.arrays import Ints, distinct

_FIRST_WIDTH = 6  # candidates for each vertex that the program may choose among
_PRICING_ROUNDS = 30
_SHARE_FOR_ONE_PROGRAM = 0.25  # of the time that is left


class Obstacle(NamedTuple):
    """A cut that all the candidates together cannot widen enough."""

    demand: Demand
    cut: Cut
    possible: int  # paths, with every candidate built


class Found(NamedTuple):
    plan: list[int]  # rows of the candidates, one for each copy
    bound: float
    is_optimal: bool
    obstacles: list[Obstacle]


class Search:
    def __init__(
        self, judge: Judge, candidates: Candidates, by_cost: bool, seconds_left: Callable[[], float]
    ) -> None:
        self._judge, self._candidates, self._seconds_left = judge, candidates, seconds_left
        self._by_cost = by_cost
        self._weights: Floats = candidates.costs if by_cost else np.ones(len(candidates))
        self._step = 1 if np.array_equal(self._weights, self._weights.round()) else 0
        self._cuts: dict[tuple[bytes, bytes], Cut] = {}
        self._obstacles: list[Obstacle] = []
        self._best: list[int] = []
        self._bound = 0.0

    def run(self) -> Found:
        self._best = self._completed([])
        if self._obstacles:
            return Found([], math.inf, False, self._obstacles)
        self._best = self._pruned(self._best)
        width = _FIRST_WIDTH
        used: Ints = np.empty(0, np.int64)
        while not self._is_settled() and self._seconds_left() > 0:
            surcharges, used = self._price(used)
            if not self._is_settled() and not self._improve(surcharges, used, width):
                width *= 3
        is_optimal = self._is_settled()
        return Found(self._best, self._weight(self._best) if is_optimal else self._bound, is_optimal, [])

    def _weight(self, plan: Sequence[int]) -> float:
        return float(self._weights[list(plan)].sum())

    def _raise_bound(self, bound: float) -> None:
        self._bound = max(self._bound, math.ceil(bound - 10 * TOLERANCE) if self._step else bound)

    def _is_settled(self) -> bool:
        return self._weight(self._best) <= self._bound + TOLERANCE * max(1, self._bound * 1e-3)

    def _price(self, used: Ints) -> tuple[Floats, Ints]:
        """For each candidate, a bound on the plans that use it; and the columns of the relaxation."""
        columns = distinct(np.append(used, self._best))
        floors = np.zeros(len(self._candidates))
        for _ in range(_PRICING_ROUNDS):
            found = relax(self._candidates, self._weights, self._known(), columns, self._seconds_left())
            if found is None:
                break
            self._raise_bound(found.bound)
            floors, used = found.bound + found.surcharges, found.used
            if np.isin(used, columns).all() or self._seconds_left() <= 0:
                break
            columns = distinct(np.append(columns, used))
        return floors, used

    def _improve(self, floors: Floats, used: Ints, width: int) -> bool:
        """Solve the program on the most promising columns. False if they hold nothing better."""
        weight = self._weight(self._best)
        useful = np.flatnonzero(floors <= weight - self._step + 10 * TOLERANCE)
        chosen = best_at_each_vertex(self._candidates, useful, floors, width)
        columns = distinct(np.concatenate([chosen, used, np.array(self._best, np.int64)]))
        seconds = self._seconds_left()
        is_whole = len(chosen) == len(useful)
        allowed = seconds if is_whole else seconds * _SHARE_FOR_ONE_PROGRAM
        choice = choose(self._candidates, self._weights, self._known(), columns, self._best, allowed)
        if is_whole:
            self._raise_bound(min(weight, choice.bound))
        if choice.plan is None or self._weight(choice.plan) >= weight - TOLERANCE:
            if is_whole and choice.is_proved:
                self._raise_bound(weight)
            return not choice.is_proved
        plan = self._completed(choice.plan)
        plan = self._pruned(plan) if len(plan) > len(choice.plan) else plan
        if self._weight(plan) < weight:
            self._best = plan
        return True

    def _known(self) -> list[Cut]:
        return list(self._cuts.values())

    def _completed(self, plan: Sequence[int]) -> list[int]:
        """Add links greedily until the engine finds no weak pair. Each cut on the way is remembered."""
        plan = list(plan)
        while violated := list(self._judge.violated_cuts(self._candidates, plan)):
            fresh: dict[tuple[bytes, bytes], Cut] = {}
            for demand, cut in violated:
                key = _key(cut)
                if key not in fresh or fresh[key].needed < cut.needed:
                    lacking = cut.needed - self._room(cut)
                    if lacking <= 0:
                        fresh[key] = cut
                    else:
                        self._obstacles.append(Obstacle(demand, cut, demand.paths - lacking))
                        self._judge.give_up(demand)
            self._cuts |= fresh
            self._cover(fresh.values(), plan)
        return plan

    def _room(self, cut: Cut) -> int:
        """How many links could cross the cut; or enough, as soon as that is plain."""
        candidates = self._candidates
        sample = candidates.at(np.flatnonzero(cut.near)[:4])
        room = int(candidates.crosses(cut.near, cut.far, sample).sum()) * candidates.most
        return room if room >= cut.needed else len(candidates.crossing(cut.near, cut.far)) * candidates.most

    def _cover(self, cuts: Iterable[Cut], plan: list[int]) -> None:
        """Widen the cuts, small sides first, with links whose other end needs one too."""
        candidates = self._candidates
        ordered = sorted(cuts, key=lambda cut: min(cut.near.sum(), cut.far.sum()))
        if not ordered:
            return
        near, far = np.array([cut.near for cut in ordered]), np.array([cut.far for cut in ordered])
        small = np.where((near.sum(axis=1) <= far.sum(axis=1))[:, None], near, far)
        lacking = np.array([cut.needed for cut in ordered]) - self._crossings(near, far, plan).sum(axis=1)
        appeal = 1 / np.maximum(1, small.sum(axis=1))
        need = (appeal * (lacking > 0)) @ small
        copies = np.bincount(np.array(plan, np.int64), minlength=len(candidates))
        for index, cut in enumerate(ordered):
            while lacking[index] > 0:
                rows = candidates.crossing(cut.near, cut.far)
                rows = rows[copies[rows] < candidates.most]
                gains = np.minimum(need[candidates.u[rows]], 1) + np.minimum(need[candidates.v[rows]], 1)
                costs = candidates.costs[rows]
                scores = costs / gains if self._by_cost else -gains.round(6)
                best = np.flatnonzero(scores == scores.min())
                row = int(rows[best[np.argmin(costs[best])]])
                plan.append(row)
                copies[row] += 1
                crossed = self._crossings(near, far, [row])[:, 0]
                lacking -= crossed
                met = crossed & (lacking == 0)
                need -= appeal[met] @ small[met]

    def _crossings(self, near: np.ndarray, far: np.ndarray, plan: Sequence[int]) -> np.ndarray:
        """For each cut and each link of the plan, whether it crosses."""
        u, v = self._candidates.u[list(plan)], self._candidates.v[list(plan)]
        crossings: np.ndarray = (near[:, u] & far[:, v]) | (near[:, v] & far[:, u])
        return crossings

    def _pruned(self, plan: list[int]) -> list[int]:
        """Without the links that the others make needless, the dearest first."""
        cuts = self._known()
        if not cuts:
            return plan
        near, far = np.array([cut.near for cut in cuts]), np.array([cut.far for cut in cuts])
        crossings = self._crossings(near, far, plan)
        spare = crossings.sum(axis=1) - [cut.needed for cut in cuts]
        kept = dict(enumerate(plan))
        for place in np.argsort(-self._candidates.costs[plan], kind="stable").tolist():
            if (spare[crossings[:, place]] > 0).all() and self._seconds_left() > 0:
                others = [row for other, row in kept.items() if other != place]
                if not self._judge.weak(self._candidates, others):
                    del kept[place]
                    spare -= crossings[:, place]
        return list(kept.values())


def _key(cut: Cut) -> tuple[bytes, bytes]:
    first, second = sorted(np.packbits(side).tobytes() for side in cut[:2])
    return first, second
