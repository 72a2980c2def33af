"""What a maintenance plan does to each pair, when, and through which works."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from operator import xor
from typing import NamedTuple

import numpy as np

from connector.analysis.baseline import Baseline, Failure, Sweep
from connector.analysis.causes import find_losses
from connector.analysis.exposure import level_of
from connector.analysis.requirements import Case, Check, Requirement, Violation, joined, unbroken
from connector.analysis.surroundings import Works
from connector.verdicts import Pair, Verdict


class Work(NamedTuple):
    """One row of a plan. It lasts from `start` up to, not including, `end`. Rows may share a name."""

    name: str
    start: int
    end: int
    failure: Failure


class Finding(NamedTuple):
    """A time in which a pair has fewer paths than without the plan, for the same reason throughout."""

    during: Verdict
    before: Verdict
    works: Sequence[str]
    is_own_work: bool  # one of its ends is itself being worked on


@dataclass
class Stage:
    """A stretch of the plan in which nothing else happens. `end` is None if nothing ever does."""

    baseline: Baseline
    works: Sequence[Work]  # as far as they lie within it
    start: int
    end: int | None
    before: list[Verdict]  # of every pair
    findings: list[Finding]  # by pair, then by time


def stage_of(baseline: Baseline, works: Sequence[Work], start: int, end: int | None) -> Stage:
    before = [verdict._replace(since=start) for verdict in baseline.usual()]
    return Stage(baseline, works, start, end, before, _findings(baseline, works, before, 3))


def _findings(
    baseline: Baseline, works: Sequence[Work], before: Sequence[Verdict], cap: int
) -> list[Finding]:
    toggles: defaultdict[int, Works] = defaultdict(frozenset)
    for position, work in enumerate(works):
        toggles[work.start] ^= {position}
        toggles[work.end] ^= {position}
    # Moment m lasts from times[m - 1] to times[m]; at moment 0 no work has begun.
    times = sorted(toggles)
    under_way = list(accumulate((toggles[time] for time in times[:-1]), xor, initial=frozenset[int]()))
    failures = [work.failure for work in works]
    losses = find_losses(baseline, failures, under_way, cap)
    if not losses:
        return []
    pairs, moments = np.array([loss[:2] for loss in losses]).T
    verdicts = baseline.verdicts(pairs, Sweep(baseline, failures, under_way[1:]).read(moments, pairs))
    own_works: defaultdict[int, set[int]] = defaultdict(set)
    for position, failure in enumerate(failures):
        for pair in baseline.own_pairs(failure):
            own_works[pair].add(position)
    findings: list[Finding] = []
    for (pair, start, stop, named), verdict in zip(losses, verdicts, strict=True):
        during = verdict._replace(since=times[start - 1], until=times[stop - 1])
        names = tuple(dict.fromkeys(works[work].name for work in sorted(named)))
        is_own = not own_works[pair].isdisjoint(under_way[start])
        append_finding(findings, Finding(during, before[pair], names, is_own))
    return findings


def append_finding(findings: list[Finding], finding: Finding) -> None:
    """Add a finding, or prolong the last one if this only continues it."""
    if findings:
        last = findings[-1]
        if last.during.until == finding.during.since and _gist(last) == _gist(finding):
            finding = last._replace(during=findings.pop().during._replace(until=finding.during.until))
    findings.append(finding)


def _gist(finding: Finding) -> object:
    return finding.during[:2], finding.during[4:6], finding.before[4:6], finding.works, finding.is_own_work


def check_plan(stages: Sequence[Stage], requirement: Requirement, allow_existing: bool = False) -> Check:
    """A pair that falls short even without the plan is a violation too, unless `allow_existing`.

    Then it only must not lose more.
    """
    lapses: dict[Pair, list[Violation]] = {pair: [] for stage in stages for pair in stage.baseline.pairs}
    for stage in stages:
        found = _lapses(stage, requirement)
        if requirement.with_groups:
            found += _group_lapses(stage)
        for lapse in found:
            lapses[lapse.weakest.a, lapse.weakest.b].append(lapse)
    has_groups = any(stage.baseline.graph.risks.members for stage in stages)
    check = Check(requirement, [], has_groups=has_groups)
    starts = {stage.start for stage in stages} - {stage.end for stage in stages}
    for pair, own in lapses.items():
        check.allowed += allow_existing and any(not lapse.causes for lapse in own)
        own = [lapse for lapse in own if lapse.causes or not allow_existing]
        lasting = [lapse for lapse in own if lapse.until is None]
        violations = [joined(lasting, requirement.links_only)] if lasting else []
        for spell in unbroken(lapse for lapse in own if lapse.until is not None):
            violation = joined(spell, requirement.links_only)
            # A lapse that the works find under way is older than it looks from here.
            is_older = any(not lapse.causes and lapse.since in starts for lapse in spell)
            if requirement.excuses(violation.since, violation.until) and not is_older:
                check.excused += 1
            else:
                violations.append(violation)
        check.cases.append(Case(stages[0].baseline.name, pair, violations))
    return check


def _lapses(stage: Stage, requirement: Requirement) -> list[Violation]:
    lapses = [
        Violation(stage.start, stage.end, one, ()) for one in stage.before if requirement.is_lacking(one)
    ]
    for during, before, works, is_own_work in stage.findings:
        is_lower = level_of(during, requirement.links_only) < level_of(before, requirement.links_only)
        if is_lower and requirement.is_lacking(during) and not is_own_work:
            lapses.append(Violation(during.since, during.until, during, works))
    return lapses


def _group_lapses(stage: Stage) -> list[Violation]:
    """A pair survives a group unless it would be cut off with the group out as well."""
    baseline, lapses = stage.baseline, []
    index = {pair: number for number, pair in enumerate(baseline.pairs)}
    for groups, exempt in baseline.group_trials():
        usual = baseline.usual()
        for number, (before, verdict) in enumerate(zip(stage.before, usual, strict=True)):
            if before.edge_connectivity and not verdict.edge_connectivity and number not in exempt:
                lapses.append(Violation(stage.start, stage.end, before, (), groups))
        for during, _, works, is_own_work in _findings(baseline, stage.works, usual, 1):
            if not is_own_work and (number := index[during.a, during.b]) not in exempt:
                lapses.append(
                    Violation(during.since, during.until, _at(stage, number, during), works, groups)
                )
    return lapses


def _at(stage: Stage, pair: int, span: Verdict) -> Verdict:
    """The pair's verdict under the plan alone, as the span begins."""
    during = (finding.during for finding in stage.findings if finding.during[:2] == span[:2])
    return next((one for one in during if one.since <= span.since < (one.until or 0)), stage.before[pair])
