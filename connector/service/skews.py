"""Routers whose clocks are wrong, for the metrics and for `offconn status`. No I/O."""

import logging
from collections.abc import Iterable

from connector.inputs.feeds.clocks import Skew
from connector.metrics import Metrics, remove
from connector.store.freshness import ClockRow
from connector.store.writes import Write
from connector.times import SECOND, format_duration

log = logging.getLogger(__name__)

# Device names come from the feed, so there is no other bound on the series of the metric.
_MOST_DEVICES = 1_000
_DEVICES_LOGGED = 50


class Skews:
    def __init__(self, stored: Iterable[ClockRow], metrics: Metrics) -> None:
        self._metrics = metrics
        self._wrong = {row[:2]: row for row in stored}
        self._news: set[tuple[str, str]] = set()
        for row in self._wrong.values():
            metrics.skew.labels(row.network, row.device).set(row.ahead_seconds)

    def note(self, skews: Iterable[Skew], now: int) -> None:
        for network, device, by, cause, records in skews:
            key, known = (network, device), self._wrong.get((network, device))
            if cause == "right":
                if self._wrong.pop(key, None):
                    remove(self._metrics.skew, *key)
                    self._news.add(key)
                continue
            self._metrics.skewed.labels(cause).inc(records)
            if known is None and len(self._wrong) < _DEVICES_LOGGED:
                amount = f"{format_duration(abs(by))} {'ahead' if by > 0 else 'behind'}"
                log.warning("the clock of device %r in network %r is %s", device, network, amount)
            if known or len(self._wrong) < _MOST_DEVICES:
                total = records + (known.records if known else 0)
                self._wrong[key] = ClockRow(*key, by / SECOND, cause, total, now)
                self._metrics.skew.labels(*key).set(by / SECOND)
                self._news.add(key)

    def writes(self) -> list[Write]:
        news, self._news = sorted(self._news), set()
        return [
            Write("set clock", "", [self._wrong[key] for key in news if key in self._wrong]),
            Write("drop clock", "", [key for key in news if key not in self._wrong]),
        ]

    def forget(self) -> None:
        for key in self._wrong:
            remove(self._metrics.skew, *key)
