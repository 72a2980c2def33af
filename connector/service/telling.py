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
from connector.alerts.incidents import Causes, Incidents
from connector.analysis.requirements import Requirement
from connector.config import Settings
from connector.events import Event
from connector.service.batch import Batch
from connector.store.outbox import AlertRow, Parcel
from connector.store.writes import Write
from connector.verdicts import Network, Outcome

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
        """`stored` are the open alerts, also of networks that may yet move to this scope."""
        self._requirements = requirements
        self._networks = networks
        self._incidents: dict[str, list[Incidents]] = {}
        self._stored: defaultdict[str, list[AlertRow]] = defaultdict(list)
        self._given_up: list[AlertRow] = []  # of requirements that are no longer asked for
        self._unsettled = set(networks)  # those with rows to write, or with a grace that is running
        for row in stored:
            self._stored[row.network].append(row)
        for name in networks:
            self._reconcile(name, lambda at: "")

    def writes(self, batch: Batch | None, as_of: float) -> list[Write]:
        if batch is not None:
            self._follow(batch)
        kept = [row for row in self._given_up if row.description is not None]
        excused = [row for row in self._given_up if row.description is None]
        self._given_up, unsettled, self._unsettled = [], self._unsettled, set()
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
        causes = _Causes(batch)
        for outcome in batch.outcomes:
            name = outcome.network
            self._unsettled.add(name)
            if name in self._stored:  # It has moved here.
                self._reconcile(name, partial(causes.at, name))
            for incidents in self._of(name):
                incidents.advance(outcome, partial(causes.at, name))
        for repair in batch.repairs:
            name = repair.network
            self._unsettled.add(name)
            self._reconcile(name, partial(causes.at, name))
            for incidents in self._of(name):
                incidents.reveal(
                    [(each.intervals, each.replaced) for each in repair.revised], partial(causes.at, name)
                )

    def _reconcile(self, name: str, causes: Causes) -> None:
        network = self._networks[name]
        for incidents in self._of(name):
            incidents.reconcile(network.current(), network.risks(), causes)

    def _of(self, network: str) -> list[Incidents]:
        if network not in self._incidents:
            stored, flags = self._stored.pop(network, []), {each.flag for each in self._requirements}
            self._incidents[network] = [
                Incidents(network, each, [row for row in stored if row.requirement == each.flag])
                for each in self._requirements
            ]
            self._given_up += [
                row._replace(until=row.since, remaining=0, members=None)
                for row in stored
                if row.requirement not in flags
            ]
        return self._incidents[network]


class _Causes:
    """What failed at each instant of a batch."""

    def __init__(self, batch: Batch) -> None:
        self._entries = batch.entries
        self._traced = {
            each.network: each for each in batch.outcomes if each.link_changes or each.device_changes
        }
        self._late: defaultdict[tuple[str, int], list[Event]] = defaultdict(list)
        for repair in batch.repairs:
            # Every pair of a repair names the same late events.
            for event in repair.revised[0].causes if repair.revised else ():
                self._late[repair.network, event.ts].append(event)

    def at(self, network: str, at: int) -> str:
        events = [event for _, event, _ in _at(self._entries.get(network, ()), at)] + self._late[network, at]
        traced = self._traced.get(network) or Outcome(network)
        return wording.cause_of(events, _at(traced.link_changes, at), _at(traced.device_changes, at))


def _at(rows: Sequence[Timed], at: int) -> Sequence[Timed]:
    """Of rows that are sorted by their first field, those of one instant."""
    return rows[bisect_left(rows, at, key=itemgetter(0)) : bisect_right(rows, at, key=itemgetter(0))]
