"""Requirements on an audit. Whatever cannot be shown to hold counts against it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from connector.analysis.audit import Audit
from connector.analysis.exposure import level_of, spells
from connector.errors import InputError
from connector.times import format_duration
from connector.verdicts import FLAGS, Answer, Pair, Verdict, flags_of


class Requirement:
    """A flag that must hold, but for lapses that end within `grace`."""

    def __init__(self, flag: str, grace: int = 0) -> None:
        if flag not in FLAGS:
            raise InputError(f"{flag!r} cannot be required; use one of {', '.join(FLAGS)}")
        self.flag = flag
        self.grace = grace
        self.links_only = flags_of(3, 1)[flag] and not flags_of(1, 1)[flag]
        self.paths = min(paths for paths in (1, 2, 3) if flags_of(paths, paths)[flag])

    def __str__(self) -> str:
        return f"{self.flag} (grace {format_duration(self.grace)})" if self.grace else self.flag

    def is_lacking(self, verdict: Verdict | Answer) -> bool:
        return level_of(verdict, self.links_only) < self.paths

    def excuses(self, since: int, until: int | None) -> bool:
        """A lapse that has not ended is never excused: nothing shows that it ends in time."""
        return until is not None and until - since <= self.grace


class Violation(NamedTuple):
    """An unbroken lapse, with the verdict of its weakest moment; or a query that found one."""

    since: int
    until: int | None
    weakest: Verdict | Answer
    causes: Sequence[str] | None = None  # for a plan, its works; none if it would be so without them


class Case(NamedTuple):
    network: str
    pair: Pair
    violations: list[Violation]


@dataclass
class Check:
    requirement: Requirement
    cases: list[Case]
    missing: Sequence[tuple[str, str]]  # (network, device) that was named, and is not in the topology
    excused: int  # lapses that ended within the grace period
    allowed: int = 0  # pairs that fell short before a plan, and were let off
    unmatched: int = 0  # events and rows that named something unknown, or were skipped

    @property
    def passed(self) -> bool:
        return not self.missing and not any(case.violations for case in self.cases)

    def violations(self) -> list[tuple[Case, Violation]]:
        found = [(case, violation) for case in self.cases for violation in case.violations]
        return sorted(found, key=lambda item: item[1].since)


def check(audit: Audit, requirement: Requirement, skipped: int = 0) -> Check:
    """Judge each lapse that meets the period by its whole length, inside the period or not.

    `skipped` is how many rows the reader could not turn into events.
    """
    cases: dict[tuple[str, Pair], list[Violation]] = {}
    excused = 0
    for network, pair, intervals in _watched_pairs(audit):
        violations = cases[network, pair] = []
        starts = {interval.since for interval in intervals}
        for spell in spells(intervals, requirement.is_lacking):
            inside = [interval for interval in spell if audit.period.meets(interval.since, interval.until)]
            # An unwatch or a removal ends the history, and says nothing of when the lapse ended.
            recovery = spell[-1].until if spell[-1].until in starts else None
            if inside and requirement.excuses(spell[0].since, recovery):
                excused += 1
            elif inside:
                weakest = min(inside, key=lambda interval: level_of(interval, requirement.links_only))
                violations.append(Violation(spell[0].since, spell[-1].until, weakest))
    for network, answer in audit.answers():
        if answer.a != answer.b:
            violations = cases.setdefault((network, (answer.a, answer.b)), [])
            if requirement.is_lacking(answer):
                violations.append(Violation(answer.at, answer.at, answer))
    if not cases:
        raise InputError(
            f"--require {requirement.flag} has nothing to check: no two devices are watched in this period; "
            "use --watch A B or --core DEVICE"
        )
    missing = [(network.name, device) for network in audit.networks for device in network.missing]
    unmatched = skipped + sum(network.unknown.total() + len(network.rejected) for network in audit.networks)
    judged = [Case(*key, found) for key, found in cases.items()]
    return Check(requirement, judged, missing, excused, unmatched=unmatched)


def _watched_pairs(audit: Audit) -> Iterator[tuple[str, Pair, list[Verdict]]]:
    """A device always has three paths to itself, so such a pair proves nothing."""
    for network in audit.networks:
        for (a, b), intervals in network.intervals.items():
            if a != b and any(audit.period.meets(one.since, one.until) for one in intervals):
                yield network.name, (a, b), intervals
