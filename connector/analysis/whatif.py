"""Fail one thing at a time, all in one timeline, and rank the damage."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from connector.analysis.baseline import Baseline, Failure, Losses, Sweep
from connector.analysis.exposure import CUT_OFF, EXPOSED, REDUNDANT
from connector.verdicts import Pair


class Scenario(NamedTuple):
    kind: str  # "link", "device" or "group"
    name: str
    failure: Failure


class Damage(NamedTuple):
    """How many pairs a failure cuts off, and how many more it leaves with just one path."""

    scenario: Scenario
    cut_off: int
    exposed: int
    moment: int


@dataclass
class Ranking:
    baseline: Baseline
    damages: list[Damage]  # worst first
    losses: Losses

    def already(self, level: int) -> int:
        """How many pairs are at this level without any failure."""
        return int(np.count_nonzero(self.losses.before == level))

    def victims(self, damage: Damage, level: int) -> list[Pair]:
        """The pairs that a failure brings down to this level. Lists for all failures can be very long."""
        if not (damage.cut_off if level == CUT_OFF else damage.exposed):
            return []
        losses, moment = self.losses, damage.moment
        hit = losses.pairs[(losses.levels == level) & (losses.starts <= moment) & (moment < losses.stops)]
        own = self.baseline.own_pairs(damage.scenario.failure)
        return [self.baseline.pairs[pair] for pair in hit.tolist() if pair not in own]


def link_scenarios(baseline: Baseline) -> list[Scenario]:
    return [Scenario("link", link.id, frozenset([link])) for link in baseline.graph.by_slot if link.up]


def device_scenarios(baseline: Baseline) -> list[Scenario]:
    return [Scenario("device", device.name, frozenset([device])) for device in baseline.devices if device.up]


def rank(baseline: Baseline, scenarios: Sequence[Scenario], links_only: bool = False) -> Ranking:
    sweep = Sweep(baseline, [scenario.failure for scenario in scenarios])
    losses = sweep.losses("edge" if links_only else "vertex", cap=REDUNDANT)
    cut_off, exposed = (_counts(losses, level, len(scenarios) + 2) for level in (CUT_OFF, EXPOSED))
    was_connected = (losses.before > CUT_OFF).tolist()
    damages = []
    for moment, scenario in enumerate(scenarios, 1):
        own = sum(was_connected[pair] for pair in baseline.own_pairs(scenario.failure))
        damages.append(Damage(scenario, cut_off[moment] - own, exposed[moment], moment))
    damages.sort(key=lambda damage: (-damage.cut_off, -damage.exposed, *damage.scenario[:2]))
    return Ranking(baseline, damages, losses)


def _counts(losses: Losses, level: int, moments: int) -> list[int]:
    """How many pairs have fallen to this level, at each moment."""
    chosen = losses.levels == level
    starts, stops = (np.bincount(edge[chosen], minlength=moments) for edge in (losses.starts, losses.stops))
    return list(np.cumsum(starts - stops).tolist())
