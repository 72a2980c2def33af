"""Telling a frozen Neo4j from a busy one: a call that hangs reports nothing, so a second thread asks."""

import threading
from contextlib import suppress

from connector.errors import ServerError
from connector.metrics import Metrics
from connector.store.connection import Connection

_INTERVAL_SECONDS = 1.0
# An idle writer makes a call more often than this, so the pulse is taken only while some call is slow.
_QUIET_SECONDS = 4.0


class Pulse:
    def __init__(self, connection: Connection, metrics: Metrics, stop: threading.Event) -> None:
        self._connection = connection
        self._metrics = metrics
        self._stop = stop
        threading.Thread(target=self._work, name="offconn-pulse", daemon=True).start()

    def _work(self) -> None:
        while not self._stop.wait(_INTERVAL_SECONDS):
            if self._metrics.quiet_for("neo4j") > _QUIET_SECONDS:
                # The other threads' own calls report a failure, in better words.
                with suppress(ServerError), self._metrics.asking("neo4j"):
                    self._connection.read("RETURN 1")
