"""One requirement's violations in one network, gathered by the step that began them. No I/O, no clock."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from connector.alerts import wording
from connector.analysis.requirements import Requirement
from connector.store.outbox import AlertRow
from connector.verdicts import Outcome, Pair, Risk, Verdict

Causes = Callable[[int], str]  # what failed at an instant


class _Change(NamedTuple):
    at: int
    begins: bool
    pair: Pair
    group: str | None  # the risk group that parts the pair; None for its verdict
    cut: str = ""


@dataclass(slots=True)
class _Incident:
    since: int
    cause: str
    members: dict[Pair, str] = field(default_factory=dict)  # those that still fall short, with their cuts
    description: str | None = None  # fixed once the grace no longer excuses it
    until: int | None = None
    is_stored: bool = False


class Incidents:
    """A pair belongs to the incident of the step at which its lapse began, until the lapse ends."""

    def __init__(self, network: str, requirement: Requirement, stored: Iterable[AlertRow] = ()) -> None:
        """`stored` are the open ones. Call `reconcile` before anything else."""
        self._network = network
        self._requirement = requirement
        self._has_groups = requirement.flag == "survives_groups"
        self._open: dict[int, _Incident] = {}
        self._incident_of: dict[Pair, _Incident] = {}
        self._reasons: dict[Pair, dict[str | None, str]] = {}
        self._changed: list[_Incident] = []
        for row in stored:
            cause, pairs = json.loads(row.members or '["", []]')
            members = dict.fromkeys(((a, b) for a, b in pairs), "")
            self._open[row.since] = _Incident(row.since, cause, members, row.description, is_stored=True)
            self._incident_of |= dict.fromkeys(members, self._open[row.since])

    @property
    def is_waiting(self) -> bool:
        return any(incident.description is None for incident in self._open.values())

    def advance(self, outcome: Outcome, causes: Causes) -> None:
        changes = self._changes_in([*outcome.history, *outcome.current], outcome.risks)
        # A step at the very instant of a pair's current interval replaces it, and leaves no history.
        changes += [
            _Change(verdict.since, False, (verdict.a, verdict.b), None)
            for verdict in outcome.current
            if (verdict.a, verdict.b) in self._reasons and not self._requirement.is_lacking(verdict)
        ]
        self._apply(changes, causes)
        for pair in outcome.dropped:
            if self._reasons.pop(pair, None):
                self._leave(pair, self._incident_of[pair].since)

    def reconcile(self, current: Sequence[Verdict], risks: Sequence[Risk], causes: Causes) -> None:
        """Agree with the present, after a restart or a repair."""
        lacking = self._changes_in(current, risks)
        self._reasons = {}
        for change in lacking:
            self._reasons.setdefault(change.pair, {})[change.group] = change.cut
        starts = {(verdict.a, verdict.b): verdict.since for verdict in current}
        recovered = [(starts.get(pair, 0), pair) for pair in self._incident_of if pair not in self._reasons]
        for at, pair in sorted(recovered, key=lambda item: item[0]):
            self._leave(pair, at)
        for change in sorted(lacking, key=lambda change: change.at):
            incident = self._incident_of.get(change.pair)
            if incident and incident.description is None and change.at < incident.since:
                self._leave(change.pair, incident.since)  # Its grace began earlier than was known.
            self._join(change.pair, change.at, causes)

    def reveal(self, revised: Iterable[tuple[Sequence[Verdict], Sequence[Verdict]]], causes: Causes) -> None:
        """Add the ended lapses that a repair brought to light, from each pair's new and old intervals."""
        found: list[Verdict] = []
        for intervals, replaced in revised:
            known = [(old[0].since, old[-1].until) for old in self._spells(replaced)]
            for spell in self._spells(intervals):
                since, until = spell[0].since, spell[-1].until
                if until is None or since in self._open:
                    continue
                # A lapse that the grace excused was not told of, however long it has now become.
                if not any(
                    start < until
                    and since < (end or until)
                    and not self._requirement.excuses(start, end or until)
                    for start, end in known
                ):
                    found += spell
        past = Incidents(self._network, self._requirement)
        past._apply(past._changes_in(found, ()), causes)
        self._changed += past._changed

    def ripen(self, as_of: float) -> None:
        """Verdicts are complete up to `as_of`, so a lapse that is open has lasted until then."""
        for incident in self._open.values():
            if not self._requirement.grace or as_of - incident.since > self._requirement.grace:
                self._describe(incident)

    def take_rows(self) -> tuple[list[AlertRow], list[AlertRow]]:
        """What to store, and what to delete because the grace has excused it."""
        changed, self._changed = {each.since: each for each in self._changed}, []
        kept: list[AlertRow] = []
        excused: list[AlertRow] = []
        for incident in changed.values():
            if incident.until is None or incident.description is not None:
                incident.is_stored = True
                kept.append(self._row(incident))
            elif incident.is_stored:
                excused.append(self._row(incident))
        return kept, excused

    def _spells(self, intervals: Sequence[Verdict]) -> list[list[Verdict]]:
        return [list(run) for lacks, run in groupby(intervals, key=self._requirement.is_lacking) if lacks]

    def _changes_in(self, verdicts: Iterable[Verdict], risks: Iterable[Risk]) -> list[_Change]:
        requirement = self._requirement
        spans: list[tuple[Verdict | Risk, str | None, str]] = [
            (verdict, None, wording.cut_of(verdict, requirement.links_only))
            for verdict in verdicts
            if requirement.is_lacking(verdict) and verdict.a != verdict.b
        ]
        spans += [(risk, risk.group, f"risk group {risk.group}") for risk in risks if self._has_groups]
        changes = []
        for span, group, cut in spans:
            if span.until != span.since:
                changes.append(_Change(span.since, True, (span.a, span.b), group, cut))
            if span.until is not None:
                changes.append(_Change(span.until, False, (span.a, span.b), group))
        return changes

    def _apply(self, changes: list[_Change], causes: Causes) -> None:
        steps: defaultdict[int, list[_Change]] = defaultdict(list)
        for change in sorted(changes, key=lambda change: change[:2]):
            steps[change.at].append(change)
        for at, step in steps.items():
            touched: dict[Pair, None] = {}
            for _, begins, pair, group, cut in step:
                if pair in self._incident_of and at < self._incident_of[pair].since:
                    continue  # `reconcile` has seen past this.
                touched[pair] = None
                if begins:
                    self._reasons.setdefault(pair, {})[group] = cut
                elif pair in self._reasons:
                    self._reasons[pair].pop(group, None)
            for pair in touched:
                if self._reasons.get(pair):
                    self._join(pair, at, causes)
                elif self._reasons.pop(pair, None) is not None:
                    self._leave(pair, at)

    def _join(self, pair: Pair, at: int, causes: Causes) -> None:
        if pair not in self._incident_of:
            if at not in self._open:
                self._open[at] = _Incident(at, causes(at))
            self._incident_of[pair] = self._open[at]
            self._changed.append(self._open[at])
        members = self._incident_of[pair].members
        members[pair] = members.get(pair) or " or ".join(self._reasons[pair].values())

    def _leave(self, pair: Pair, at: int) -> None:
        incident = self._incident_of.pop(pair)
        if not self._requirement.excuses(incident.since, at):
            self._describe(incident)
        del incident.members[pair]
        self._changed.append(incident)
        if not incident.members:
            incident.until = max(at, incident.since)
            del self._open[incident.since]

    def _describe(self, incident: _Incident) -> None:
        if incident.description is None:
            flag = self._requirement.flag
            said = wording.annotations(self._network, flag, incident.since, incident.members, incident.cause)
            incident.description = json.dumps(said)
            self._changed.append(incident)

    def _row(self, incident: _Incident) -> AlertRow:
        pairs = list(incident.members)
        return AlertRow(
            self._network,
            self._requirement.flag,
            incident.since,
            incident.until,
            incident.description,
            len(pairs),
            json.dumps([incident.cause, pairs]) if pairs else None,
        )
