"""A thread that sends what commits have left in the outbox, so that no receiver holds up a verdict."""

import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Protocol

from connector.config import Settings
from connector.errors import ServerUnavailableError
from connector.metrics import Metrics
from connector.service.patience import Patience, StoppedError
from connector.store.connection import Connection

_LAST_ROUND_SECONDS = 5


class Rounds(Protocol):
    server: str  # as messages and metrics name the receiver
    must_finish: bool  # whether a one-off run waits out the receiver's outage

    def send(self, networks: list[str]) -> float:
        """Do one round, and return the seconds until the next; 0 if more is waiting."""

    def close(self) -> None: ...


class Sender:
    def __init__(self, rounds: Rounds, patience: Patience, networks: Callable[[], list[str]]) -> None:
        self._rounds = rounds
        self._patience = patience
        self._networks = networks
        self._changed = threading.Condition()
        self._asked = self._answered = self._failed = 0  # numbers of nudges
        self._closing = False
        self._failure: Exception | None = None
        self._thread = threading.Thread(target=self._work, name="offconn-sender", daemon=True)
        self._thread.start()

    def nudge(self) -> None:
        with self._changed:
            self._asked += 1
            self._changed.notify_all()

    def check(self) -> None:
        if self._failure:
            raise self._failure

    def flush(self) -> None:
        """Wait until what is committed has been sent, or has at least been tried."""
        self.nudge()
        asked, may_fail = self._asked, not self._rounds.must_finish
        with self._changed:
            self._changed.wait_for(
                lambda: self._failure or self._answered >= asked or (may_fail and self._failed >= asked)
            )
        self.check()

    def close(self) -> None:
        """What is not sent in a moment stays in the outbox for the next run."""
        with self._changed:
            self._closing = True
            self._changed.notify_all()
        self._thread.join(_LAST_ROUND_SECONDS)

    def _work(self) -> None:
        try:
            with suppress(StoppedError):
                while not self._closing or self._asked > self._answered:
                    pause = self._take_round()
                    with self._changed:
                        self._changed.wait_for(lambda: self._closing or self._asked > self._answered, pause)
        except Exception as error:
            self._failure = error
        finally:
            with self._changed:
                self._failure = self._failure or StoppedError()
                self._changed.notify_all()
            self._rounds.close()

    def _take_round(self) -> float:
        asked = self._asked
        try:
            pause = self._rounds.send(self._networks())
        except ServerUnavailableError as error:
            with self._changed:
                self._failed = asked
                self._changed.notify_all()
            self._patience.failed(error)
            return 0
        self._patience.succeeded()
        if pause:
            with self._changed:
                self._answered = asked
                self._changed.notify_all()
        return pause


def start_senders(
    settings: Settings,
    connection: Connection,
    metrics: Metrics,
    stop: threading.Event,
    networks: Callable[[], list[str]],
) -> list[Sender]:
    """Most runs tell nobody, so the code for it is loaded only here."""
    wanted: list[Rounds] = []
    if settings.verdict_topic:
        from connector.alerts.relay import Relay

        wanted.append(Relay(settings, settings.verdict_topic, connection, metrics))
    if settings.alertmanager:
        from connector.alerts.courier import Courier

        wanted.append(Courier(settings, settings.alertmanager, connection, metrics))
    metrics.receivers.update(rounds.server for rounds in wanted)
    return [Sender(rounds, Patience(rounds.server, metrics, stop), networks) for rounds in wanted]
