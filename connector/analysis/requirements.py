"""Requirements, and how an audit meets them. Whatever cannot be shown to hold counts against it."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Literal, NamedTuple

from connector.analysis.audit import Audit, History
from connector.analysis.exposure import level_of
from connector.doubts import Doubt
from connector.errors import InputError
from connector.times import format_duration
from connector.verdicts import FLAGS, Answer, Pair, Risk, Verdict, flags_of
from connector.verdicts.timeline import Kind

SURVIVES_GROUPS = "survives_groups"
Result = Literal["passed", "failed", "unsure"]
_since = attrgetter("since")


class Requirement:
    """A flag that must hold, but for lapses that end within `grace`."""

    def __init__(self, flag: str, grace: int = 0) -> None:
        self.flag = flag = flag.strip().lower().replace("-", "_")
        if flag not in (*FLAGS, SURVIVES_GROUPS):
            raise InputError(f"{flag!r} cannot be required; use one of {', '.join(FLAGS)}, {SURVIVES_GROUPS}")
        self.grace = grace
        self.with_groups = flag == SURVIVES_GROUPS
        flag = "connected" if self.with_groups else flag
        self.links_only = flags_of(3, 1)[flag] and not flags_of(1, 1)[flag]
        self.paths = min(paths for paths in (1, 2, 3) if flags_of(paths, paths)[flag])
        self.kind: Kind = "edge" if self.links_only or self.paths == 1 else "vertex"

    def __str__(self) -> str:
        return f"{self.flag} (grace {format_duration(self.grace)})" if self.grace else self.flag

    def is_lacking(self, verdict: Verdict | Answer) -> bool:
        """By its numbers. Groups are judged apart."""
        return level_of(verdict, self.links_only) < self.paths

    def excuses(self, since: int, until: int | None) -> bool:
        """A lapse that has not ended is never excused: nothing shows that it ends in time."""
        return until is not None and until - since <= self.grace


def requirements_of(flags: Iterable[str], grace: int | None = None) -> list[Requirement]:
    return list({each.flag: each for each in (Requirement(flag, grace or 0) for flag in flags)}.values())


class Violation(NamedTuple):
    """An unbroken lapse, with the verdict of its weakest moment; or a query that found one."""

    since: int
    until: int | None
    weakest: Verdict | Answer
    causes: Sequence[str] | None = None  # the works or failures; none if it would be so without them
    groups: Sequence[str] = ()  # that part the pair


class Case(NamedTuple):
    network: str
    pair: Pair
    violations: list[Violation]


@dataclass
class Check:
    requirement: Requirement
    cases: list[Case]
    # (network, device) that was named and is not in the topology, with a suggestion or "".
    missing: Mapping[tuple[str, str], str] = field(default_factory=dict)
    excused: int = 0  # lapses that ended within the grace period
    allowed: int = 0  # pairs that fell short already, and were let off
    has_groups: bool = False
    has_times: bool = True
    is_partial: bool = False  # it failed, and a pair without a violation may not have been tried in full
    events: int = 0  # that it rests on
    unmatched: int = 0  # events and rows that named something unknown, or were skipped
    at_worst: "Check | None" = None  # on the worse reading, if it holds as read and not there
    doubts: Sequence[Doubt] = ()  # those that stand in the way of a pass
    accepted: int = 0  # doubts that were taken as read
    harmless: int = 0  # doubts that cannot touch it

    @property
    def holds(self) -> bool:
        """As the input was read."""
        return not self.missing and not any(case.violations for case in self.cases)

    @property
    def result(self) -> Result:
        return "failed" if not self.holds else "unsure" if self.doubts else "passed"

    def violations(self) -> list[tuple[Case, Violation]]:
        found = [(case, violation) for case in self.cases for violation in case.violations]
        return sorted(found, key=lambda item: item[1].since)


def overall(checks: Sequence[Check]) -> Result | None:
    results: list[Result] = ["failed", "unsure", "passed"]
    return min((check.result for check in checks), key=results.index, default=None)


def unbroken(lapses: Iterable[Violation]) -> Iterator[list[Violation]]:
    """The lapses of one pair, gathered where they touch or overlap."""
    spell: list[Violation] = []
    reach: float = -1
    for lapse in sorted(lapses, key=_since):
        if spell and lapse.since > reach:
            yield spell
            spell = []
        spell.append(lapse)
        reach = max(reach, float("inf") if lapse.until is None else lapse.until)
    if spell:
        yield spell


def joined(spell: Sequence[Violation], links_only: bool) -> Violation:
    ends = [lapse.until for lapse in spell if lapse.until is not None]
    causes = [lapse.causes for lapse in spell if lapse.causes is not None]
    return Violation(
        spell[0].since,
        max(ends) if len(ends) == len(spell) else None,
        min((lapse.weakest for lapse in spell), key=lambda verdict: level_of(verdict, links_only)),
        tuple(dict.fromkeys(cause for each in causes for cause in each)) if causes else None,
        tuple(dict.fromkeys(group for lapse in spell for group in lapse.groups)),
    )


def check_audit(audit: Audit, requirement: Requirement) -> Check:
    """Judge each lapse that meets the period by its whole length, inside the period or not."""
    cases: dict[tuple[str, Pair], list[Violation]] = {}
    period, excused = audit.period, 0
    for network in audit.networks:
        for pair, intervals, lapses in _lapses(network, requirement):
            if not any(period.meets(one.since, one.until) for one in intervals):
                continue
            violations = cases[network.name, pair] = []
            starts = set(map(_since, intervals)) if lapses else set()
            # An unwatch or a removal ends the history, and says nothing of when the lapse ended.
            stops = {one.until for one in intervals} - starts if lapses else set()
            for spell in unbroken(lapses):
                if inside := [lapse for lapse in spell if period.meets(lapse.since, lapse.until)]:
                    since, until, *_ = joined(spell, requirement.links_only)
                    if until not in stops and requirement.excuses(since, until):
                        excused += 1
                    else:
                        worst = joined(inside, requirement.links_only)
                        violations.append(worst._replace(since=since, until=until))
    for name, answer in audit.answers():
        if answer.a != answer.b:
            violations = cases.setdefault((name, (answer.a, answer.b)), [])
            groups = answer.parted_by if requirement.with_groups else ()
            if groups or requirement.is_lacking(answer):
                violations.append(Violation(answer.at, answer.at, answer, groups=groups))
    if not cases:
        raise InputError(
            f"--require {requirement.flag} has nothing to check: no two devices are watched in this period; "
            "use --watch A B or --core DEVICE"
        )
    return Check(
        requirement,
        [Case(*key, found) for key, found in cases.items()],
        {(each.name, name): hint for each in audit.networks for name, hint in each.missing.items()},
        excused,
        has_groups=any(network.groups or network.risks for network in audit.networks),
    )


def _lapses(
    network: History, requirement: Requirement
) -> Iterator[tuple[Pair, list[Verdict], list[Violation]]]:
    risks: defaultdict[Pair, list[Risk]] = defaultdict(list)
    for risk in network.risks if requirement.with_groups else ():
        risks[risk.a, risk.b].append(risk)
    for (a, b), intervals in network.intervals.items():
        if a == b:  # A device always has three paths to itself, so such a pair proves nothing.
            continue
        lapses = [Violation(one.since, one.until, one) for one in intervals if requirement.is_lacking(one)]
        for _, _, group, since, until in risks[a, b]:
            verdict = intervals[max(0, bisect_right(intervals, since, key=_since) - 1)]
            lapses.append(Violation(since, until, verdict, groups=(group,)))
        yield (a, b), intervals, lapses
