"""Prometheus metrics and the health endpoint of a running connector."""

import json
import logging
import math
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from socketserver import TCPServer

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector
from prometheus_client.exposition import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from connector.config import Settings, split_address
from connector.errors import InputError

STALLED_AFTER_SECONDS = 300
_SECONDS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 120)

log = logging.getLogger(__name__)


class Metrics:
    """The instruments of one run. The run loop updates them; `serve` shows them."""

    def __init__(self) -> None:
        self.registry = CollectorRegistry()
        ProcessCollector(registry=self.registry)
        self.records = self._counter("records", "Kafka records read.")
        self.events = self._counter("events", "Events applied and committed.")
        self.late = self._counter("late_events", "Events that arrived after their window had closed.")
        self.rejected = self._counter("rejected", "Records and events set aside as dead letters.")
        self.skipped = self._counter("skipped_records", "Records that are not about topology.")
        self.unknown = self._counter("unknown_events", "Events about a port or device that is not known.")
        self.windows = self._counter("windows", "Windows committed.")
        self.verdict_changes = self._counter("verdict_changes", "Changes of a watched verdict.")
        self.lag = self._gauge("lag_records", "Records in the topic that are not read yet.", "partition")
        self.buffered = self._gauge("buffered_events", "Events read and not committed yet.")
        self.pairs = self._gauge(
            "pairs", "Current verdicts by kind (edge, vertex) and level (0 to 3).", "network", "kind", "level"
        )
        self.solve_seconds = self._histogram("solve_seconds", "Time to solve a batch of windows.")
        self.write_seconds = self._histogram("write_seconds", "Time to commit a batch of windows.")
        self._server_up = self._gauge("server_up", "Whether the server answered last time.", "server")
        self._servers = {"kafka": False, "neo4j": False}
        self._watermark_seconds = math.nan
        self._last_beat = time.monotonic()
        for server in self._servers:
            self._server_up.labels(server).set(0)
        self._gauge("watermark_age_seconds", "How far the closed windows trail the clock.").set_function(
            lambda: time.time() - self._watermark_seconds
        )

    def set_watermark(self, nanoseconds: int) -> None:
        """Verdicts are final up to this instant. Its age goes on growing while the loop is stuck."""
        self._watermark_seconds = nanoseconds / 1e9

    def set_server(self, server: str, up: bool) -> None:
        """Record whether "kafka" or "neo4j" answers."""
        self._servers[server] = up
        self._server_up.labels(server).set(up)

    def beat(self) -> None:
        """Called on each turn of the run loop, also while it waits for a server."""
        self._last_beat = time.monotonic()

    def stalled(self) -> bool:
        return time.monotonic() - self._last_beat > STALLED_AFTER_SECONDS

    def problems(self) -> list[str]:
        """Why verdicts may be out of date; empty when healthy."""
        problems = [f"{server} is not answering" for server, up in self._servers.items() if not up]
        return [*problems, "the run loop is stalled"] if self.stalled() else problems

    @contextmanager
    def serve(self, settings: Settings) -> Iterator[str | None]:
        """Serve /metrics, /health and /live in the background, and yield their base URL."""
        server = _listen(self, settings)
        if server is None:
            yield None
            return
        url = f"http://{settings.metrics.rpartition(':')[0]}:{server.server_address[1]}"
        log.info("metrics at %s/metrics, health at %s/health", url, url)
        with server:
            threading.Thread(target=server.serve_forever, args=(0.25,), name="metrics", daemon=True).start()
            try:
                yield url
            finally:
                server.shutdown()

    def _counter(self, name: str, meaning: str) -> Counter:
        return Counter(f"offconn_{name}", meaning, registry=self.registry)

    def _gauge(self, name: str, meaning: str, *labels: str) -> Gauge:
        return Gauge(f"offconn_{name}", meaning, labels, registry=self.registry)

    def _histogram(self, name: str, meaning: str) -> Histogram:
        return Histogram(f"offconn_{name}", meaning, buckets=_SECONDS, registry=self.registry)


class _Server(ThreadingHTTPServer):
    def __init__(self, metrics: Metrics, host: str, port: int) -> None:
        self.metrics = metrics
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        super().__init__((host, port), _Request)

    def server_bind(self) -> None:
        TCPServer.server_bind(self)  # HTTPServer's own also makes a reverse DNS look-up, which can hang.


class _Request(BaseHTTPRequestHandler):
    server: _Server
    timeout = 10

    def handle(self) -> None:
        with suppress(ConnectionError):
            super().handle()

    def do_GET(self) -> None:
        metrics = self.server.metrics
        match self.path.partition("?")[0]:
            case "/metrics":
                self._reply(HTTPStatus.OK, CONTENT_TYPE_PLAIN_0_0_4, generate_latest(metrics.registry))
            case "/health":
                self._report(metrics.problems())
            case "/live":
                self._report(["the run loop is stalled"] if metrics.stalled() else [])
            case _:
                self._reply(HTTPStatus.NOT_FOUND, "text/plain", b"Try /metrics, /health or /live.\n")

    do_HEAD = do_GET

    def _report(self, problems: list[str]) -> None:
        status = HTTPStatus.SERVICE_UNAVAILABLE if problems else HTTPStatus.OK
        body = json.dumps({"healthy": not problems, "problems": problems})
        self._reply(status, "application/json", body.encode() + b"\n")

    def _reply(self, status: HTTPStatus, content_type: str, body: bytes) -> None:
        self.send_response(status)
        self.send_header("Content-Type", content_type)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(body)

    def log_message(self, format: str, *args: object) -> None:
        """A scrape every few seconds is not news."""


def _listen(metrics: Metrics, settings: Settings) -> _Server | None:
    if settings.metrics == "off":
        return None
    try:
        return _Server(metrics, *split_address(settings.metrics))
    except OSError as error:
        problem = (
            f"cannot serve metrics at {settings.metrics}: {error.strerror}; choose another with --metrics"
        )
        if "metrics" in settings.model_fields_set:
            raise InputError(problem) from None
        # A second instance on one machine, such as the one taking over, must still start.
        log.warning(problem)
        return None
