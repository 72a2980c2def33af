"""From the outbox to Alertmanager.

Alertmanager forgets its alerts when it restarts, so they are sent again and again. It tells nobody of one
that ends before its group's turn comes, so each is held open for that long.
"""

import json
import time
from collections import Counter, defaultdict
from collections.abc import Sequence

from connector.alerts import wording
from connector.alerts.alertmanager import Alertmanager
from connector.config import Settings
from connector.logs import printable
from connector.metrics import Metrics
from connector.store import outbox
from connector.store.connection import Connection
from connector.store.outbox import StoredAlert, Telling
from connector.times import SECOND, format_time

_RESEND_SECONDS = 5.0
_HOLD_MARGIN = 5 * SECOND
# A connector that dies must not make its alerts look resolved.
_OPEN_FOR = 24 * 3600 * SECOND
# A backlog can hold thousands of lapses that are over. Beyond this many they share one alert.
_MOST_ENDED = 10

Alert = dict[str, object]


class Courier:
    server = "alertmanager"
    must_finish = False

    def __init__(self, settings: Settings, url: str, connection: Connection, metrics: Metrics) -> None:
        self._alertmanager = Alertmanager(url, settings)
        self._hold = settings.alert_hold
        self._connection = connection
        self._metrics = metrics

    def send(self, networks: list[str]) -> float:
        stored = outbox.read_due_alerts(self._connection, networks) if networks else []
        self._metrics.alerts.set(sum(row.until is None for row, _ in stored))
        run = self._alertmanager.run()
        hold = run.longest_wait + _HOLD_MARGIN if self._hold is None else self._hold
        now = time.time_ns()
        alerts = [
            StoredAlert(row, _carry_on(telling, run.started, hold, now)) for row, telling in _fold(stored)
        ]
        self._alertmanager.post(_as_posted(alerts, hold, now))
        over = [each for each in alerts if _is_over(each)]
        news = set(alerts) - set(stored) - set(over)
        outbox.note_tellings(self._connection, list(news))
        outbox.delete_ended_alerts(self._connection, over)
        return _RESEND_SECONDS

    def close(self) -> None:
        """No connection is kept."""


def _is_over(alert: StoredAlert) -> bool:
    return alert.row.until is not None and alert.telling.served


def _carry_on(telling: Telling, run: str, hold: int, now: int) -> Telling:
    if telling.served:
        return telling
    if telling.told_at is None or telling.told_to != run:
        return telling._replace(told_at=now, told_to=run)
    return telling._replace(served=now - telling.told_at >= hold)


def _fold(alerts: Sequence[StoredAlert]) -> list[StoredAlert]:
    """Of the lapses that ended before anyone was told, the newest keep alerts of their own."""
    ended = Counter(
        row[:2] for row, telling in alerts if row.until is not None and telling.told_at and not telling.folded
    )
    folded = []
    for row, telling in sorted(alerts, key=lambda alert: -alert.row.since):
        if row.until is None:
            telling = Telling() if telling.folded else telling
        elif telling.told_at is None:
            ended[row[:2]] += 1
            telling = telling._replace(folded=ended[row[:2]] > _MOST_ENDED)
        folded.append(StoredAlert(row, telling))
    return folded


def _as_posted(alerts: Sequence[StoredAlert], hold: int, now: int) -> list[Alert]:
    def ends_at(alert: StoredAlert) -> int:
        if alert.row.until is None:
            return now + _OPEN_FOR
        return now if alert.telling.served else (alert.telling.told_at or now) + hold

    posted = []
    digests: defaultdict[tuple[str, str], list[StoredAlert]] = defaultdict(list)
    for alert in alerts:
        row = alert.row
        if alert.telling.folded:
            digests[row.network, row.requirement].append(alert)
            continue
        labels = _labels("OffconnRequirementViolated", row.network, row.requirement)
        annotations = json.loads(row.description or "{}") | wording.progress(row.until, row.remaining)
        start = min(row.since, now - SECOND)
        posted.append(_alert(labels | {"since": format_time(row.since)}, annotations, start, ends_at(alert)))
    for (network, requirement), folded in digests.items():
        first, last = min(row.since for row, _ in folded), max(row.until or 0 for row, _ in folded)
        annotations = wording.digest(network, requirement, len(folded), first, last)
        labels = _labels("OffconnEarlierViolations", network, requirement)
        posted.append(_alert(labels, annotations, min(first, now - SECOND), max(map(ends_at, folded))))
    return posted


def _labels(name: str, network: str, requirement: str) -> dict[str, str]:
    """Labels are an alert's identity, so nothing that can change is among them."""
    return {
        "alertname": name,
        "severity": "critical" if requirement == "connected" else "warning",
        "network": printable(network),
        "requirement": requirement,
    }


def _alert(labels: dict[str, str], annotations: dict[str, str], start: int, end: int) -> Alert:
    return {
        "labels": labels,
        "annotations": annotations,
        "startsAt": format_time(start),
        "endsAt": format_time(end),
    }
