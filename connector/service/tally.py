"""What a run has done: for its metrics, its log and its closing line."""

import logging
import time
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from connector.metrics import Metrics
from connector.service.batch import Batch
from connector.times import format_time
from connector.verdicts import Network, Unknown

log = logging.getLogger(__name__)

_LETTERS_LOGGED = 3
_LATE_WARNING_SECONDS = 60
_MEMBERS_LOGGED = 5
_MISSING_LOGGED = 5
_UNKNOWN_LOGGED = 50
_UNKNOWN_REMEMBERED = 1_000


@dataclass(slots=True)
class Totals:
    records: int = 0
    skipped: int = 0  # records that were not about topology
    events: int = 0
    late: int = 0
    repaired: int = 0  # late events that were put at their own times
    overridden: int = 0  # late events that had no effect, because of a newer one
    windows: int = 0
    verdict_changes: int = 0
    set_aside: int = 0
    unknown: int = 0  # events about a port, device or link that the topology lacks
    unknown_names: Counter[Unknown] = field(default_factory=Counter)
    caught_up: bool = False

    def __str__(self) -> str:
        parts = [
            f"{self.records:,} records read",
            f"{self.events:,} events in {self.windows:,} windows",
            f"{self.verdict_changes:,} verdict changes",
            f"{self.late:,} late" + (f" ({self.overridden:,} overridden)" if self.overridden else ""),
            f"{self.set_aside:,} set aside",
            f"{self.skipped:,} skipped as unrelated",
            f"{self.unknown:,} about unknown ports or devices",
        ]
        commonest = ", ".join(each.name for each, _ in self.unknown_names.most_common(3))
        return ", ".join(parts) + (f" (such as {commonest})" if commonest else "")


class Tally:
    def __init__(self, metrics: Metrics, dead_letter_topic: str) -> None:
        self.totals = Totals()
        self._metrics = metrics
        self._dead_letter_topic = dead_letter_topic
        self._checked: set[str] = set()
        self._next_warnings: dict[str, float] = {}

    def read(self, records: int, skipped: int) -> None:
        self.totals.records += records
        self.totals.skipped += skipped
        self._metrics.records.inc(records)
        self._metrics.skipped.inc(skipped)

    def warn_of_missing_devices(self, networks: Iterable[Network]) -> None:
        """Once for each network: a misspelt --watch or --core would otherwise read as an outage."""
        for network in networks:
            if network.name in self._checked or network.last_step is None:
                continue
            self._checked.add(network.name)
            if missing := network.missing_devices():
                _warn_of_missing(network, missing)
            for group, member in network.unmatched_members()[:_MEMBERS_LOGGED]:
                log.warning("network %r lacks %s, a member of the risk group %r", network.name, member, group)

    def committed(self, batch: Batch) -> None:
        totals, metrics = self.totals, self._metrics
        events, late = batch.events, sum(window.late_events for window in batch.windows)
        changes = sum(window.verdict_changes for window in batch.windows)
        totals.events += events
        totals.late += late
        totals.windows += len(batch.windows)
        totals.verdict_changes += changes
        totals.set_aside += len(batch.letters)
        metrics.events.inc(events)
        metrics.late.inc(late)
        metrics.windows.inc(len(batch.windows))
        metrics.verdict_changes.inc(changes)
        metrics.rejected.inc(len(batch.letters))
        for outcome in batch.outcomes:
            self._count_unknown(outcome.network, outcome.unknown)
            for reason in [each.reason for each in outcome.rejected if each.origin is None][:_LETTERS_LOGGED]:
                log.warning("left out of the inventory of network %r: %s", outcome.network, reason)
        self._count_late(batch, late)
        for letter in batch.letters[:_LETTERS_LOGGED]:
            log.warning("set aside %s: %s", letter.origin, letter.reason, extra={"origin": letter.origin})
        if (more := len(batch.letters) - _LETTERS_LOGGED) > 0:
            log.warning("set aside %d more; all are in the topic %s", more, self._dead_letter_topic)
        log.debug("committed %d events in %d windows of %s", events, len(batch.windows), batch.scope)

    def _count_late(self, batch: Batch, late: int) -> None:
        """A late event is put at its own time, or is overridden by a newer one, or takes effect now."""
        totals, metrics = self.totals, self._metrics
        overridden = [
            (outcome.network, entry[1]) for outcome in batch.outcomes for entry in outcome.overridden
        ]
        totals.repaired += batch.repaired
        totals.overridden += len(overridden)
        metrics.repaired.inc(batch.repaired)
        metrics.overridden.inc(len(overridden))
        metrics.revisions.inc(len({(each.network, each.revision) for each in batch.revised}))
        if overridden and self._is_time_to_warn("overridden"):
            network, event = overridden[0]
            log.warning(
                "a late %s of network %r, dated %s, had no effect: a newer event overrides it; %d so far",
                event.type,
                network,
                format_time(event.ts),
                totals.overridden,
            )
        if late > batch.repaired + len(overridden) and self._is_time_to_warn("displaced"):
            window = next(window for window in batch.windows if window.late_events)
            log.warning(
                "late events of network %r took effect at %s, not at their own times; %d so far",
                window.network,
                format_time(window.start),
                totals.late - totals.repaired - totals.overridden,
            )

    def _is_time_to_warn(self, matter: str) -> bool:
        if time.monotonic() < self._next_warnings.get(matter, 0):
            return False
        self._next_warnings[matter] = time.monotonic() + _LATE_WARNING_SECONDS
        return True

    def _count_unknown(self, network: str, unknown: Counter[Unknown]) -> None:
        self.totals.unknown += unknown.total()
        self._metrics.unknown.inc(unknown.total())
        names = self.totals.unknown_names
        for each, count in unknown.items():
            if each not in names and len(names) < _UNKNOWN_LOGGED:
                log.warning("network %r has no %s %r; check --topology and the aliases", network, *each)
            if each in names or len(names) < _UNKNOWN_REMEMBERED:
                names[each] += count


def _warn_of_missing(network: Network, missing: list[str]) -> None:
    from connector.analysis.names import close_match

    present = [device.name for device in network.graph.by_vertex if device.present]
    shown = missing[:_MISSING_LOGGED]
    log.warning(
        "network %r lacks the watched or core devices %s%s%s",
        network.name,
        ", ".join(map(repr, shown)),
        " and others" if len(missing) > len(shown) else "",
        "".join(dict.fromkeys(close_match(name, present) for name in shown)),
    )
