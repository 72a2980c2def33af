"""What a maintenance plan does to each pair, when, and through which works."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from operator import xor
from typing import NamedTuple

import numpy as np

from connector.analysis.baseline import Baseline, Sweep
from connector.analysis.causes import combined, find_causes, members
from connector.analysis.exposure import level_of, spells
from connector.analysis.requirements import Case, Check, Requirement, Violation
from connector.analysis.schedule import Work
from connector.verdicts import Pair, Verdict
from connector.verdicts.arrays import Ints, distinct, pack, spread, unpack
from connector.verdicts.cuts import name_cuts
from connector.verdicts.timeline import KINDS, Readings


class Finding(NamedTuple):
    """A time in which a pair has fewer paths than without the plan, for the same reason throughout."""

    during: Verdict
    before: Verdict
    works: Sequence[str]
    is_own_work: bool  # one of its ends is itself being worked on


@dataclass
class Forecast:
    baseline: Baseline
    works: Sequence[Work]
    start: int
    end: int
    before: list[Verdict]  # of every pair
    findings: list[Finding]  # by pair, then by time


def forecast(baseline: Baseline, works: Sequence[Work]) -> Forecast:
    toggles: defaultdict[int, int] = defaultdict(int)
    for position, work in enumerate(works):
        toggles[work.start] ^= 1 << position
        toggles[work.end] ^= 1 << position
    # Moment m lasts from times[m - 1] to times[m]; at moment 0 no work has begun.
    times = sorted(toggles)
    under_way = list(accumulate((toggles[time] for time in times[:-1]), xor, initial=0))
    failures = [work.failure for work in works]
    failed = [combined(failures, mask) for mask in under_way]
    sweep = Sweep(baseline, failed[1:])

    everyone = np.arange(len(baseline.pairs))
    usual = _verdicts(baseline, everyone, sweep.read(np.zeros_like(everyone), everyone))
    before = [verdict._replace(since=times[0]) for verdict in usual]
    points = []
    for kind in KINDS:
        losses = sweep.losses(kind)
        rows, moments = spread(losses.starts, losses.stops - losses.starts)
        points.append(pack(losses.pairs[rows], moments))
    pairs, moments = unpack(distinct(np.concatenate(points)))
    readings = sweep.read(moments, pairs)
    causes = find_causes(
        baseline, failures, [under_way[moment] for moment in moments], pairs, readings.levels
    )

    own_pairs = [baseline.own_pairs(failure) for failure in failed]
    findings: list[Finding] = []
    for pair, moment, verdict, cause in zip(
        pairs.tolist(), moments.tolist(), _verdicts(baseline, pairs, readings), causes, strict=True
    ):
        during = verdict._replace(since=times[moment - 1], until=times[moment])
        names = tuple(dict.fromkeys(works[work].name for work in members(cause)))
        finding = Finding(during, before[pair], names, pair in own_pairs[moment])
        if findings and _continues(findings[-1], finding):
            finding = finding._replace(during=findings.pop().during._replace(until=during.until))
        findings.append(finding)
    return Forecast(baseline, works, times[0], times[-1], before, findings)


def _verdicts(baseline: Baseline, pairs: Ints, readings: Readings) -> Iterator[Verdict]:
    """Readings with their names, and as yet without times."""
    rows = zip(pairs.tolist(), readings.levels.tolist(), *name_cuts(baseline.graph, readings), strict=True)
    for pair, (edge_level, vertex_level), links, devices in rows:
        a, b = baseline.pairs[pair]
        yield Verdict(a, b, 0, None, edge_level, vertex_level, links, devices)


def _continues(earlier: Finding, later: Finding) -> bool:
    first, second = earlier.during, later.during
    return (
        first.until == second.since
        and first.edge_connectivity == second.edge_connectivity
        and first.vertex_connectivity == second.vertex_connectivity
        and earlier[1:] == later[1:]
    )


def check_plan(plan: Forecast, requirement: Requirement, allow_existing: bool = False) -> Check:
    """A pair that falls short even without the plan is a violation too, unless `allow_existing`.

    Then it only must not lose more.
    """
    by_pair: defaultdict[Pair, dict[int, Finding]] = defaultdict(dict)
    for finding in plan.findings:
        level, usual = (level_of(verdict, requirement.links_only) for verdict in finding[:2])
        if level < usual and not finding.is_own_work:
            by_pair[finding.during.a, finding.during.b][finding.during.since] = finding
    cases, excused = [], 0
    for before in plan.before:
        pair = before.a, before.b
        violations = []
        if requirement.is_lacking(before) and not allow_existing:
            violations.append(Violation(plan.start, None, before, causes=()))
        findings = by_pair[pair]
        for spell in spells((finding.during for finding in findings.values()), requirement.is_lacking):
            if requirement.excuses(spell[0].since, spell[-1].until):
                excused += 1
                continue
            weakest = min(spell, key=lambda verdict: level_of(verdict, requirement.links_only))
            works = dict.fromkeys(work for verdict in spell for work in findings[verdict.since].works)
            violations.append(Violation(spell[0].since, spell[-1].until, weakest, tuple(works)))
        cases.append(Case(plan.baseline.name, pair, violations))
    missing = [(plan.baseline.name, device) for device in plan.baseline.missing]
    allowed = sum(map(requirement.is_lacking, plan.before)) if allow_existing else 0
    return Check(requirement, cases, missing, excused, allowed)
