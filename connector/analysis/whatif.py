"""Fail one thing at a time, or two, all in one timeline, and rank the damage."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from connector.analysis.baseline import Baseline, Failure, Runs, Sweep, Trial
from connector.analysis.exposure import CUT_OFF, EXPOSED, REDUNDANT
from connector.analysis.partners import partners
from connector.analysis.requirements import Case, Check, Requirement, Violation
from connector.analysis.story import Progress, unheeded
from connector.verdicts import Pair
from connector.verdicts.arrays import Ints, find_all, spread

SCENARIO_KINDS = ("links", "devices", "groups")
_MOMENTS_IN_A_BLOCK = 64
_MOMENTS_IN_A_SWEEP = 200_000


class Scenario(NamedTuple):
    kind: str  # "link", "device", "group" or "pair"
    name: str
    failure: Failure
    members: Sequence[str] = ()  # of a pair


class Damage(NamedTuple):
    """How many pairs a failure cuts off, and how many more it leaves with just one path."""

    scenario: Scenario
    cut_off: int
    exposed: int
    moment: int


@dataclass
class Ranking:
    baseline: Baseline
    damages: list[Damage]  # the single failures, worst first; then likewise the pairs of them
    losses: Runs

    def already(self, level: int) -> int:
        """How many pairs are at this level without any failure."""
        return int(np.count_nonzero(self.losses.before == level))

    def victims(self, damage: Damage, level: int) -> list[Pair]:
        """The pairs that a failure brings down to this level. Lists for all failures can be very long."""
        if not (damage.cut_off if level == CUT_OFF else damage.exposed):
            return []
        own = self.baseline.own_pairs(damage.scenario.failure)
        return [self.baseline.pairs[pair] for pair in self.hit(damage.moment, level) if pair not in own]

    def hit(self, moment: int, level: int) -> list[int]:
        losses, (blocks, rows) = self.losses, self._rows_by_block
        [start], [count] = find_all(blocks, np.array([moment // _MOMENTS_IN_A_BLOCK]))
        rows = rows[start : start + count]
        rows = rows[
            (losses.levels[rows] == level) & (losses.starts[rows] <= moment) & (moment < losses.stops[rows])
        ]
        return list(losses.pairs[rows].tolist())

    @cached_property
    def _rows_by_block(self) -> tuple[Ints, Ints]:
        firsts, lasts = (
            moments // _MOMENTS_IN_A_BLOCK for moments in (self.losses.starts, self.losses.stops - 1)
        )
        rows, blocks = spread(firsts, lasts - firsts + 1)
        order = np.argsort(blocks, kind="stable")
        return blocks[order], rows[order]


def scenarios_of(baseline: Baseline, kinds: Collection[str]) -> list[Scenario]:
    """Links that share a port, a cable or a circuit fail as one, under the least of their ids."""
    graph, scenarios = baseline.graph, []
    if "links" in kinds:
        failures: dict[Failure, str] = {}
        for link in filter(lambda link: link.up, graph.by_slot):
            failure = baseline.point_of_failure(link)
            failures[failure] = min(link.id, failures.get(failure, link.id))
        scenarios += [Scenario("link", name, failure) for failure, name in failures.items()]
    if "devices" in kinds:
        scenarios += [
            Scenario("device", each.name, frozenset([each])) for each in baseline.devices if each.up
        ]
    if "groups" in kinds:
        scenarios += [
            Scenario("group", name, frozenset(members)) for name, members in graph.risks.members.items()
        ]
    return scenarios


def rank(
    baseline: Baseline,
    scenarios: Sequence[Scenario],
    links_only: bool = False,
    failures: int = 1,
    on_progress: Progress = unheeded,
) -> Ranking:
    """With two `failures`, also each two links or devices that cut off something that neither does alone."""
    parts = [scenario.failure for scenario in scenarios]
    singles = [number for number, scenario in enumerate(scenarios) if scenario.kind != "group"]
    twos = (
        partners(baseline, {number: parts[number] for number in singles}, on_progress) if failures > 1 else []
    )
    moments = [*({number} for number in range(len(parts))), *map(set, twos)]
    losses = Sweep(baseline, parts, moments).losses("edge" if links_only else "vertex", cap=REDUNDANT)
    cut_off, exposed = (_counts(losses, level, len(moments) + 2) for level in (CUT_OFF, EXPOSED))
    was_connected = (losses.before > CUT_OFF).tolist()
    ranking = Ranking(baseline, [], losses)

    def damage_of(scenario: Scenario, moment: int) -> Damage:
        own = sum(was_connected[pair] for pair in baseline.own_pairs(scenario.failure))
        return Damage(scenario, cut_off[moment] - own, exposed[moment], moment)

    damages = [damage_of(scenario, moment) for moment, scenario in enumerate(scenarios, 1)]
    alone = [
        frozenset(ranking.hit(moment, CUT_OFF) if twos and cut_off[moment] else ())
        for moment in range(1, len(scenarios) + 1)
    ]
    together = [
        damage_of(_both(scenarios[first], scenarios[second]), moment)
        for moment, (first, second) in enumerate(twos, len(scenarios) + 1)
        if cut_off[moment] > len(alone[first] | alone[second])
    ]
    ranking.damages = sorted(damages, key=_worst_first) + sorted(together, key=_worst_first)
    return ranking


def _both(first: Scenario, second: Scenario) -> Scenario:
    members = sorted((first.name, second.name))
    return Scenario("pair", " + ".join(members), first.failure | second.failure, members)


def _worst_first(damage: Damage) -> tuple[int, int, str, str]:
    return -damage.cut_off, -damage.exposed, damage.scenario.kind, damage.scenario.name


def _counts(losses: Runs, level: int, moments: int) -> list[int]:
    """How many pairs have fallen to this level, at each moment."""
    chosen = losses.levels == level
    starts, stops = (np.bincount(edge[chosen], minlength=moments) for edge in (losses.starts, losses.stops))
    return list(np.cumsum(starts - stops).tolist())


def check_failures(
    ranking: Ranking, requirement: Requirement, failures: int = 1, allow_existing: bool = False
) -> Check:
    """The requirement must hold as things are, and under each failure that spares the pair's own ends.

    A pair's first lapse is listed.
    """
    baseline = ranking.baseline
    check = Check(requirement, [], has_groups=bool(baseline.graph.risks.members), has_times=False)
    found: dict[int, Violation] = {}
    short: dict[int, Violation] = {}
    swept = 0
    for trial in _trials(baseline, requirement):
        for pair, verdict in enumerate(baseline.usual()):
            if requirement.is_lacking(verdict) and pair not in trial.exempt:
                short.setdefault(pair, Violation(0, None, verdict, (), trial.groups))
        tried = [damage.scenario for damage in ranking.damages]
        _add_lapses(baseline, tried, requirement, trial, found)
        # The ranking has the pairs of failures that cut something off. Others may take less, and too much.
        if failures > 1 and (requirement.paths > 1 or trial.groups):
            twos = combinations((one for one in tried if one.kind in ("link", "device")), 2)
            while some := [_both(*two) for two in islice(twos, _MOMENTS_IN_A_SWEEP)]:
                # Once it has failed, a long search would only lengthen the list.
                if (found or (short and not allow_existing)) and swept + len(some) >= _MOMENTS_IN_A_SWEEP:
                    check.is_partial = True
                    break
                _add_lapses(baseline, some, requirement, trial, found)
                swept += len(some)
    check.allowed = len(short) if allow_existing else 0
    found |= {} if allow_existing else short
    check.cases = [
        Case(baseline.name, pair, [found[index]] if index in found else [])
        for index, pair in enumerate(baseline.pairs)
    ]
    return check


def _trials(baseline: Baseline, requirement: Requirement) -> Iterator[Trial]:
    yield Trial((), frozenset())
    if requirement.with_groups:
        yield from baseline.group_trials()


def _add_lapses(
    baseline: Baseline,
    scenarios: Sequence[Scenario],
    requirement: Requirement,
    trial: Trial,
    found: dict[int, Violation],
) -> None:
    parts = [scenario.failure for scenario in scenarios]
    sweep = Sweep(baseline, parts, ({number} for number in range(len(parts))))
    runs = sweep.losses(requirement.kind, cap=requirement.paths)
    moments: dict[int, int] = {}
    for pair, start, stop in np.column_stack(runs[1:4]).tolist():
        if pair not in moments and pair not in found and pair not in trial.exempt:
            others = (
                moment for moment in range(start, stop) if pair not in baseline.pairs_at(parts[moment - 1])
            )
            if moment := next(others, 0):
                moments[pair] = moment
    if moments:
        pairs = np.array(list(moments))
        verdicts = baseline.verdicts(pairs, sweep.read(np.array(list(moments.values())), pairs))
        for (pair, moment), verdict in zip(moments.items(), verdicts, strict=True):
            scenario = scenarios[moment - 1]
            causes = scenario.members or [f"{scenario.kind} {scenario.name}"]
            found[pair] = Violation(0, None, verdict, causes, trial.groups)
