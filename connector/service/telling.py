"""What a scope's batches put in the outbox: alerts, and parcels for the verdict topic. No I/O."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import count
from operator import itemgetter
from typing import Any, TypeVar

from connector.alerts import messages, wording
from connector.alerts.incidents import Incidents
from connector.analysis.requirements import Requirement
from connector.config import Settings
from connector.service.batch import Batch
from connector.store.outbox import AlertRow, Parcel
from connector.store.writes import Write
from connector.verdicts import Network

Timed = TypeVar("Timed", bound=tuple[Any, ...])


def requirements_of(settings: Settings) -> list[Requirement]:
    return [Requirement(flag, settings.grace or 0) for flag in dict.fromkeys(settings.require)]


class Parcels:
    def __init__(self, last_number: int) -> None:
        self._numbers = count(last_number + 1)

    def writes(self, batch: Batch | None, as_of: float) -> list[Write]:
        if batch is None:
            return []
        rows: defaultdict[str, list[messages.Row]] = defaultdict(list)
        for each in batch.revised:
            span = (each.revision, each.since, each.until, each.intervals)
            rows[each.network] += messages.revised_rows(each.a, each.b, *span)
        for outcome in batch.outcomes:
            rows[outcome.network] += messages.changed_rows(outcome)
        parcels = [
            Parcel(network, next(self._numbers), text)
            for network, own in rows.items()
            for text in messages.pack(own)
        ]
        return [Write("add parcel", "", parcels)]


class Alerts:
    def __init__(
        self, requirements: Sequence[Requirement], networks: Mapping[str, Network], stored: Iterable[AlertRow]
    ) -> None:
        """`stored` are the open alerts. Those of a requirement that is no longer asked for end."""
        self._requirements = requirements
        self._networks = networks
        self._incidents: dict[str, list[Incidents]] = {}
        self._stored: defaultdict[tuple[str, str], list[AlertRow]] = defaultdict(list)
        for row in stored:
            self._stored[row.network, row.requirement].append(row)
        for name, network in networks.items():
            for incidents in self._of(name):
                incidents.reconcile(network.current(), network.risks(), lambda at: "")
        self._ended = [
            row._replace(until=row.since, remaining=0, members=None)
            for rows in self._stored.values()
            for row in rows
        ]
        self._unsettled = set(networks)  # those with rows to write, or with a grace that is running

    def writes(self, batch: Batch | None, as_of: float) -> list[Write]:
        if batch is not None:
            self._follow(batch)
        kept = [row for row in self._ended if row.description is not None]
        excused = [row for row in self._ended if row.description is None]
        self._ended, unsettled, self._unsettled = [], self._unsettled, set()
        for name in sorted(unsettled):
            for incidents in self._of(name):
                incidents.ripen(max(as_of, self._networks[name].last_step or -math.inf))
                more_kept, more_excused = incidents.take_rows()
                kept += more_kept
                excused += more_excused
                if incidents.is_waiting:
                    self._unsettled.add(name)
        return [Write("drop alert", "", excused), Write("set alert", "", kept)]

    def _follow(self, batch: Batch) -> None:
        for outcome in batch.outcomes:
            self._unsettled.add(outcome.network)
            for incidents in self._of(outcome.network):
                incidents.advance(outcome, partial(_cause, batch, outcome.network))
        for name in {repair.network for repair in batch.repairs}:
            self._unsettled.add(name)
            network, causes = self._networks[name], partial(_cause, batch, name)
            revised = [(each.intervals, each.replaced) for each in batch.revised if each.network == name]
            for incidents in self._of(name):
                incidents.reconcile(network.current(), network.risks(), causes)
                incidents.reveal(revised, causes)

    def _of(self, network: str) -> list[Incidents]:
        if network not in self._incidents:
            self._incidents[network] = [
                Incidents(network, each, self._stored.pop((network, each.flag), ()))
                for each in self._requirements
            ]
        return self._incidents[network]


def _cause(batch: Batch, network: str, at: int) -> str:
    outcomes = [outcome for outcome in batch.outcomes if outcome.network == network]
    events = [event for _, event, _ in _at(batch.entries.get(network, ()), at)]
    late = {id(each.causes): each.causes for each in batch.revised if each.network == network}
    events += [event for causes in late.values() for event in causes if event.ts == at]
    links = [change for outcome in outcomes for change in _at(outcome.link_changes, at)]
    devices = [change for outcome in outcomes for change in _at(outcome.device_changes, at)]
    return wording.cause_of(events, links, devices)


def _at(rows: Sequence[Timed], at: int) -> Sequence[Timed]:
    """Of rows that are sorted by their first field, those of one instant."""
    return rows[bisect_left(rows, at, key=itemgetter(0)) : bisect_right(rows, at, key=itemgetter(0))]
