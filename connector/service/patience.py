"""Waiting out a server's outage."""

import logging
import random
import threading
import time
from collections.abc import Callable
from typing import NamedTuple, Self, TypeVar

from connector.errors import ServerUnavailableError
from connector.metrics import Metrics

log = logging.getLogger(__name__)
T = TypeVar("T")

_FIRST_PAUSE_SECONDS = 0.1
_LONGEST_PAUSE_SECONDS = 5.0
_REMINDER_SECONDS = 60.0


class StoppedError(Exception):
    """The service was asked to stop while it waited."""


class Patience:
    """One server's outages, as one thread meets them: backoff, a line in the log, and the health flag."""

    def __init__(
        self, server: str, metrics: Metrics, stop: threading.Event, first_contact_seconds: float | None = None
    ) -> None:
        """A server that has never answered is given up after `first_contact_seconds`, if set."""
        self._server = server
        self._metrics = metrics
        self._stop = stop
        self._deadline = None if first_contact_seconds is None else time.monotonic() + first_contact_seconds
        self._pause = 0.0
        self._last_logged = 0.0

    def call(self, action: Callable[[], T]) -> T:
        """Repeat an action for as long as the server is unavailable."""
        while True:
            try:
                result = action()
            except ServerUnavailableError as error:
                self.failed(error)
            else:
                self.succeeded()
                return result

    def succeeded(self) -> None:
        if self._pause:
            log.info("%s answers again", self._server)
        self._pause, self._deadline = 0.0, None
        self._metrics.set_server(self._server, True)

    def failed(self, error: ServerUnavailableError) -> None:
        """Pause before the next try, for longer each time."""
        now = time.monotonic()
        self._metrics.set_server(self._server, False)
        if self._deadline is not None and now >= self._deadline:
            raise error
        if not self._pause or now - self._last_logged >= _REMINDER_SECONDS:
            log.warning("%s; waiting for it", error)
            self._last_logged = now
        self._pause = min(_LONGEST_PAUSE_SECONDS, max(_FIRST_PAUSE_SECONDS, 2 * self._pause))
        self._metrics.beat()
        if self._stop.wait(self._pause * random.uniform(0.5, 1)):
            raise StoppedError


class Patiences(NamedTuple):
    """Those of the run loop."""

    kafka: Patience
    neo4j: Patience
    registry: Patience

    @classmethod
    def of(cls, metrics: Metrics, stop: threading.Event, first_contact_seconds: float | None) -> Self:
        return cls(
            Patience("kafka", metrics, stop, first_contact_seconds),
            Patience("neo4j", metrics, stop, first_contact_seconds),
            Patience("the schema registry", metrics, stop, first_contact_seconds),
        )
