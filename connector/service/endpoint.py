"""The HTTP endpoint of a running connector: /metrics, /health and /live."""

import json
import logging
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from socketserver import TCPServer

from prometheus_client.exposition import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from connector.config import Settings, split_address
from connector.errors import InputError
from connector.metrics import Metrics

log = logging.getLogger(__name__)


@contextmanager
def serve(metrics: Metrics, settings: Settings) -> Iterator[str | None]:
    """Serve /metrics, /health and /live in the background, and yield their base URL."""
    server = _listen(metrics, settings)
    if server is None:
        yield None
        return
    url = f"http://{settings.metrics.rpartition(':')[0]}:{server.server_address[1]}"
    log.info("metrics at %s/metrics, health at %s/health", url, url)
    with server:
        threading.Thread(target=server.serve_forever, args=(0.1,), name="metrics", daemon=True).start()
        try:
            yield url
        finally:
            server.shutdown()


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
