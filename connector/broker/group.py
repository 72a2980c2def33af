"""Membership of a consumer group, which shares out partitions and does nothing else."""

import threading
from collections.abc import Iterable, Mapping
from typing import Any

from kafka import ConsumerRebalanceListener, KafkaConsumer, errors

from connector.broker.clients import close_quietly, open_client, translating
from connector.broker.reader import Partition, as_committed
from connector.config import Settings
from connector.errors import ServerError, ServerUnavailableError
from connector.times import MILLISECOND

# kafka-python throws away a join that ends between two polls, so polls are long and back to back.
_POLL_MS = 1_000


class Membership:
    """A member that fetches no records and polls in its own thread, so slow work never costs it its place.

    What it reports can be out of date. Safety comes from the fencing in Neo4j, not from here.
    """

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._assigned: frozenset[Partition] | None = None
        self._offsets: Mapping[Partition, int] = {}
        self._failure: Exception | None = None
        self._leaving = threading.Event()
        self._thread = threading.Thread(target=self._stay, name="offconn-group", daemon=True)
        self._thread.start()

    def assigned(self) -> frozenset[Partition] | None:
        """The partitions that the group last gave this instance; None while it is not a member."""
        if self._failure:
            raise self._failure
        return self._assigned

    def report(self, offsets: Mapping[Partition, int]) -> bool:
        """Commit offsets for lag tools, in the background."""
        self._offsets = dict(offsets)
        return True

    def close(self) -> None:
        """Leave the group, which hands the partitions on at once."""
        self._leaving.set()
        self._thread.join(timeout=5)

    def _stay(self) -> None:
        while not self._leaving.is_set():
            try:
                self._take_part()
            except ServerUnavailableError:
                self._leaving.wait(1)
            except ServerError as error:
                self._failure = ServerError(f"consumer group {self._settings.group_id!r}: {error}")
                return
            except Exception as error:
                self._failure = error
                return

    def _take_part(self) -> None:
        session_ms = self._settings.session_timeout // MILLISECOND
        consumer = open_client(
            KafkaConsumer,
            self._settings,
            group_id=self._settings.group_id,
            session_timeout_ms=session_ms,
            heartbeat_interval_ms=min(session_ms // 4, 2_000),
            metadata_max_age_ms=10_000,
            retry_backoff_ms=250,
            enable_auto_commit=False,
            metrics_enabled=False,
        )
        try:
            with translating(self._settings):
                # A leader that knows no partitions yet would give everyone an empty share.
                consumer.partitions_for_topic(self._settings.topic)
                consumer.subscribe(self._settings.topics, listener=_Listener(self, consumer))
                while not self._leaving.is_set():
                    consumer.poll(timeout_ms=_POLL_MS)
                    self._commit(consumer)
                self._commit(consumer)
        finally:
            close_quietly(consumer, timeout_ms=2_000)

    def _commit(self, consumer: Any) -> None:
        offsets, self._offsets = self._offsets, {}
        if offsets:
            try:
                consumer.commit(as_committed(offsets), timeout_ms=_POLL_MS)
            except errors.KafkaError:
                self._offsets = self._offsets or offsets


class _Listener(ConsumerRebalanceListener):  # type: ignore[misc]
    """Runs on the client's network thread, where nothing may block."""

    def __init__(self, membership: Membership, consumer: Any) -> None:
        self._membership = membership
        self._consumer = consumer

    def on_partitions_revoked(self, revoked: Iterable[Any]) -> None:
        """Most come straight back, and loading a network again is slow, so work on them goes on."""

    def on_partitions_lost(self, lost: Iterable[Any]) -> None:
        self._membership._assigned = None

    def on_partitions_assigned(self, assigned: Iterable[Any]) -> None:
        self._consumer.pause(*assigned)
        self._membership._assigned = frozenset((each.topic, each.partition) for each in assigned)
