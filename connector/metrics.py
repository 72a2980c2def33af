"""The Prometheus metrics and the health of a running connector."""

import math
import time
from collections import Counter as Counts
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import product

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

from connector.verdicts import Network

STALLED_AFTER_SECONDS = 300
FROZEN_AFTER_SECONDS = 8
_SECONDS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 120)


class Metrics:
    """The instruments of one run. The run loop updates them, and `service.endpoint` shows them."""

    def __init__(self) -> None:
        self.registry = CollectorRegistry()
        ProcessCollector(registry=self.registry)
        self.records = self._counter("records", "Kafka records read.")
        self.events = self._counter("events", "Events applied and committed.")
        self.late = self._counter("late_events", "Events that arrived after their window had closed.")
        self.repaired = self._counter("repaired_events", "Late events that were put at their own times.")
        self.overridden = self._counter("overridden_events", "Late events that a newer one left no effect.")
        self.revisions = self._counter("revisions", "Repairs that changed the history.")
        self.rejected = self._counter("rejected", "Records and events set aside as dead letters.")
        self.skipped = self._counter("skipped_records", "Records that are not about topology.")
        self.unknown = self._counter("unknown_events", "Events about a port or device that is not known.")
        self.windows = self._counter("windows", "Windows committed.")
        self.verdict_changes = self._counter("verdict_changes", "Changes of a watched verdict.")
        self.gaps = self._counter("gaps", "Times that records were found lost, or a network fell silent.")
        self.verdict_messages = self._counter("verdict_messages", "Messages sent to the verdict topic.")
        self.alerts = self._gauge("open_alerts", "Violations of a requirement that have not ended.")
        self.stale = self._gauge("network_stale", "Whether a network has been silent too long.", "network")
        self.heard = self._gauge("last_heard_timestamp_seconds", "When a network was last heard.", "network")
        self.skewed = self._counter("skewed_records", "Records whose router's clock was wrong.", "cause")
        self.skew = self._gauge(
            "clock_skew_seconds", "How far ahead a router's wrong clock is.", "network", "device"
        )
        self._doubts = self._gauge("doubts", "Doubts that may make verdicts too good.", "network", "kind")
        self._lag = self._gauge("lag_records", "Records in the topic that are not read yet.", "partition")
        self._held = self._gauge(
            "held_seconds", "How long an open transaction has kept records from being read.", "partition"
        )
        self.buffered = self._gauge("buffered_events", "Events read and not committed yet.")
        self._pairs = self._gauge(
            "pairs", "Current verdicts by kind (edge, vertex) and level (0 to 3).", "network", "kind", "level"
        )
        self.solve_seconds = self._histogram("solve_seconds", "Time to solve a batch of windows.")
        self.write_seconds = self._histogram("write_seconds", "Time to commit a batch of windows.")
        self._server_up = self._gauge("server_up", "Whether the server answered last time.", "server")
        self.blind_spots: list[str] = []
        self.receivers: set[str] = set()  # servers whose outage leaves the verdicts as fresh as ever
        self.accepted_doubts: Collection[str] = ()
        self._doubt_kinds: dict[str, set[str]] = {}
        self._servers = {"kafka": False, "neo4j": False}
        self._answered: dict[str, float] = {}
        self._asked: dict[str, float] = {}
        self._watermark_seconds = math.nan
        self._last_beat = time.monotonic()
        for server in self._servers:
            self._server_up.labels(server).set_function(partial(self._is_up, server))
        self._gauge("watermark_age_seconds", "How far the closed windows trail the clock.").set_function(
            lambda: time.time() - self._watermark_seconds
        )

    def show_network(self, network: Network) -> None:
        for kind, counts in network.level_counts().items():
            for level, count in enumerate(counts):
                self._pairs.labels(network.name, kind, str(level)).set(count)
        accepted = self.accepted_doubts
        doubts = Counts(each.kind for each in network.open_doubts() if each.kind not in accepted)
        if doubts and "all" not in accepted:
            self._doubt_kinds.setdefault(network.name, set()).update(doubts)
        for kind in self._doubt_kinds.get(network.name, ()):
            self._doubts.labels(network.name, kind).set(doubts[kind])

    def show_partition(self, partition: tuple[str, int], lag: int, held_seconds: float) -> None:
        self._lag.labels(_label(partition)).set(lag)
        self._held.labels(_label(partition)).set(held_seconds)

    def forget(self, networks: Iterable[str], partitions: Iterable[tuple[str, int]]) -> None:
        """Another instance reports these from now on."""
        for network in networks:
            for kind, level in product(("edge", "vertex"), "0123"):
                remove(self._pairs, network, kind, level)
            for kind in self._doubt_kinds.pop(network, ()):
                remove(self._doubts, network, kind)
            remove(self.stale, network)
            remove(self.heard, network)
        for partition in partitions:
            remove(self._lag, _label(partition))
            remove(self._held, _label(partition))

    def set_watermark(self, nanoseconds: int) -> None:
        """Verdicts are final up to this instant. Its age goes on growing while the loop is stuck."""
        self._watermark_seconds = nanoseconds / 1e9

    def set_server(self, server: str, up: bool) -> None:
        is_new = server not in self._servers
        self._servers[server], self._answered[server] = up, time.monotonic()
        if is_new:
            self._server_up.labels(server).set_function(partial(self._is_up, server))

    def quiet_for(self, server: str) -> float:
        """The seconds since a call to the server last ended, well or badly."""
        return time.monotonic() - self._answered.get(server, math.inf)

    @contextmanager
    def asking(self, server: str) -> Iterator[None]:
        """Around a question that a server answers at once, unless it is frozen."""
        self._asked[server] = time.monotonic()
        try:
            yield
        finally:
            del self._asked[server]

    def beat(self) -> None:
        """Called on each turn of the run loop, also while it waits for a server."""
        self._last_beat = time.monotonic()

    def stalled(self) -> bool:
        return time.monotonic() - self._last_beat > STALLED_AFTER_SECONDS

    def problems(self) -> list[str]:
        """Why verdicts may be out of date; empty when healthy."""
        away = [server for server in list(self._servers) if not self._is_up(server)]
        problems = [f"{server} is not answering" for server in away if server not in self.receivers]
        problems += self.blind_spots
        return [*problems, "the run loop is stalled"] if self.stalled() else problems

    def _is_up(self, server: str) -> bool:
        # A question can hang on a dead connection while newer ones are answered.
        waiting_since = max(self._asked.get(server, math.inf), self._answered.get(server, 0))
        return self._servers[server] and time.monotonic() - waiting_since < FROZEN_AFTER_SECONDS

    def _counter(self, name: str, meaning: str, *labels: str) -> Counter:
        return Counter(f"offconn_{name}", meaning, labels, registry=self.registry)

    def _gauge(self, name: str, meaning: str, *labels: str) -> Gauge:
        return Gauge(f"offconn_{name}", meaning, labels, registry=self.registry)

    def _histogram(self, name: str, meaning: str) -> Histogram:
        return Histogram(f"offconn_{name}", meaning, buckets=_SECONDS, registry=self.registry)


def remove(gauge: Gauge, *labels: str) -> None:
    with suppress(KeyError):
        gauge.remove(*labels)


def _label(partition: tuple[str, int]) -> str:
    return "{}:{}".format(*partition)
