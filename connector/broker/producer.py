"""Writing records, and knowing that each one landed."""

import logging
from collections import deque
from collections.abc import Callable, Iterable
from itertools import groupby
from typing import Any, NamedTuple

from kafka import KafkaAdminClient, KafkaProducer, errors

from connector.broker.clients import REQUEST_TIMEOUT_MS, close_quietly, open_client, translating
from connector.broker.compaction import compacted_topics
from connector.config import Settings
from connector.errors import InputError
from connector.events import Event

log = logging.getLogger(__name__)

_UNCONFIRMED_RECORDS = 20_000


class Outgoing(NamedTuple):
    key: bytes
    value: bytes
    partition: int | None = None  # None leaves it to the key


class Producer:
    """Writes to one topic, which it creates if need be. After any error, close it: it stays broken."""

    def __init__(self, settings: Settings, topic: str, partitions: int, patience_ms: int = 120_000) -> None:
        self.partitions = create_topic(settings, topic, partitions)
        self._settings = settings
        self._topic = topic
        self._client = open_client(
            KafkaProducer,
            settings,
            batch_size=256 * 1024,
            linger_ms=20,
            delivery_timeout_ms=patience_ms,
            max_block_ms=REQUEST_TIMEOUT_MS,
            metrics_enabled=False,
        )

    def send(self, records: Iterable[Outgoing], confirmed: Callable[[], object] = lambda: None) -> None:
        """Return once the broker has them all. `flush` alone would return even where a send failed."""
        unconfirmed: deque[Any] = deque()
        with translating(self._settings):
            for key, value, partition in records:
                # The record keeps the time of sending: retention goes by it, and would delete old events.
                unconfirmed.append(self._client.send(self._topic, value, key, partition=partition))
                if len(unconfirmed) > _UNCONFIRMED_RECORDS:
                    unconfirmed.popleft().get()
                    confirmed()
            for future in unconfirmed:
                future.get()
                confirmed()

    def close(self) -> None:
        close_quietly(self._client, timeout=1)


def create_topic(settings: Settings, topic: str, partitions: int) -> int:
    """Create the topic unless it exists, and return how many partitions it has."""
    admin = open_client(KafkaAdminClient, settings)
    try:
        with translating(settings):
            [found] = admin.describe_topics([topic])
            error = errors.for_code(found["error_code"])
            if error is errors.NoError:
                return len(found["partitions"])
            if error is not errors.UnknownTopicOrPartitionError:
                raise error(topic)
            try:
                # The broker's default may be to compact.
                options = {"num_partitions": partitions, "configs": {"cleanup.policy": "delete"}}
                admin.create_topics({topic: options})
            except errors.TopicAlreadyExistsError:
                admin.wait_for_topics([topic])
                return len(admin.describe_topics([topic])[0]["partitions"])
            admin.wait_for_topics([topic])
            return partitions
    finally:
        close_quietly(admin)


def publish(
    settings: Settings,
    events: Iterable[Event],
    spread: bool = False,
    confirmed: Callable[[], object] = lambda: None,
) -> None:
    """Send events, which must be in time order, to the topic.

    Only a partition has an order, so the events of one step must share one. They do, whether each network
    keeps to the partition of its name or, with `spread`, whole steps take the partitions in turn.
    """
    if len(settings.topics) > 1:
        raise InputError(f"events go to one topic, not to {settings.topic}; choose one with --topic")
    _warn_of_compaction(settings)
    producer = Producer(settings, settings.topic, settings.partitions)
    steps = enumerate(groupby(events, key=lambda event: event.ts))
    records = (
        Outgoing(
            event.network.encode(), event.to_json().encode(), number % producer.partitions if spread else None
        )
        for number, (_, step) in steps
        for event in step
    )
    try:
        producer.send(records, confirmed)
    finally:
        producer.close()


def _warn_of_compaction(settings: Settings) -> None:
    admin = open_client(KafkaAdminClient, settings)
    try:
        with translating(settings):
            is_compacted = bool(compacted_topics(admin, settings.topics))
    finally:
        close_quietly(admin)
    if is_compacted:
        log.warning(
            "topic %s has cleanup.policy=compact, and these records are keyed by network, so Kafka will "
            "delete all but each network's last; set cleanup.policy=delete",
            settings.topic,
        )
