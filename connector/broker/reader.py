"""Reading chosen partitions from chosen offsets, and asking the broker where they begin and end."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple, Protocol

from kafka import KafkaAdminClient, KafkaConsumer, OffsetAndMetadata, TopicPartition, errors
from kafka.protocol.consumer import OffsetSpec

from connector.broker.clients import close_quietly, describe, open_client, translating
from connector.broker.compaction import Holes, Span, compacted_topics
from connector.config import Settings
from connector.errors import ServerError, ServerUnavailableError

Partition = tuple[str, int]


class KafkaRecord(Protocol):
    offset: int
    timestamp: int  # milliseconds, or -1
    key: bytes | None
    value: bytes | None
    headers: Sequence[tuple[str, bytes | None]]


class Chunk(NamedTuple):
    """What one read got from one partition. Markers and aborted records move `position` and nothing else."""

    partition: Partition
    records: Sequence[KafkaRecord]
    position: int
    removed: Sequence[Span] = ()  # offsets whose records the log no longer holds


class Survey(NamedTuple):
    topic_ids: dict[str, str]  # a topic that is deleted and made again gets another
    ends: dict[Partition, int]  # the offset after the last record that can be read
    written: dict[
        Partition, int
    ]  # after the last that was written; beyond the end while a transaction is open


class Reader:
    """One connection's worth of reading. After ServerUnavailableError, close it and open another.

    Positions are the caller's: nothing here ever picks one, or skips a record.
    """

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._positions: dict[Partition, int] = {}
        self._wanted: set[Partition] = set()
        # A client of its own, so that a question never queues behind a fetch that waits for records.
        self._admin = open_client(KafkaAdminClient, settings)
        try:
            self._consumer = open_client(
                KafkaConsumer,
                settings,
                enable_auto_commit=False,
                isolation_level="read_committed",
                auto_offset_reset="none",
                metrics_enabled=False,
                retry_backoff_ms=50,
                fetch_max_wait_ms=1_000,
            )
        except ServerError:
            close_quietly(self._admin)
            raise
        self._holes = Holes(self._consumer)

    def close(self) -> None:
        close_quietly(self._consumer, timeout_ms=1000)
        close_quietly(self._admin)

    def survey(self) -> Survey:
        """The topics' partitions and their ends, fresh from the broker."""
        with translating(self._settings):
            topics = self._admin.describe_topics(self._settings.topics)
            for topic in topics:
                self._check(topic)
        partitions = [
            (topic["name"], each["partition_index"]) for topic in topics for each in topic["partitions"]
        ]
        topic_ids = {topic["name"]: str(topic.get("topic_id") or "") for topic in topics}
        # In this order, a record that is written between the two questions does not look held back.
        written = self._offsets(partitions, OffsetSpec.LATEST, "read_uncommitted")
        return Survey(topic_ids, self._offsets(partitions, OffsetSpec.LATEST), written)

    def compacted(self) -> set[str]:
        with translating(self._settings):
            return compacted_topics(self._admin, self._settings.topics)

    def beginnings(self, partitions: Collection[Partition]) -> dict[Partition, int]:
        return self._offsets(partitions, OffsetSpec.EARLIEST)

    def read(
        self, positions: Mapping[Partition, int], wanted: Collection[Partition], most: int, seconds: float
    ) -> list[Chunk]:
        """Up to `most` records from the `wanted` ones among `positions`, waiting `seconds` for the first."""
        with translating(self._settings):
            self._follow(positions, wanted)
            # The first poll after a pause only puts the paused records aside, and would then sleep.
            polled = self._poll(0, most) if self._wanted != set(wanted) else None
            polled, self._wanted = polled or self._poll(seconds * 1000, most), set(wanted)
            chunks = []
            for partition in wanted:
                key = TopicPartition(*partition)
                position = self._consumer.position(key, timeout_ms=0)
                if position != self._positions[partition]:
                    chunks.append(self._chunk(partition, polled.get(key, ()), position))
        return chunks

    def report(self, offsets: Mapping[Partition, int]) -> bool:
        """Commit offsets for lag tools. Nothing reads them back, so a failure is no fault."""
        with suppress(errors.KafkaError):
            results = self._admin.alter_group_offsets(self._settings.group_id, as_committed(offsets))
            return all(result is errors.NoError for result in results.values())
        return False

    def _chunk(self, partition: Partition, records: Sequence[KafkaRecord], position: int) -> Chunk:
        start, self._positions[partition] = self._positions[partition], position
        if len(records) == position - start:
            return Chunk(partition, records, position)
        offsets = (record.offset for record in records)
        return Chunk(partition, records, position, self._holes.among(partition, start, position, offsets))

    def _follow(self, positions: Mapping[Partition, int], wanted: Collection[Partition]) -> None:
        if positions.keys() != self._positions.keys():
            self._consumer.assign([TopicPartition(*partition) for partition in positions])
        for partition, position in positions.items():
            key = TopicPartition(*partition)
            if position != self._positions.get(partition):
                self._consumer.seek(key, position)
            (self._consumer.resume if partition in wanted else self._consumer.pause)(key)
        self._positions = dict(positions)

    def _poll(self, milliseconds: float, most: int) -> Any:
        try:
            return self._consumer.poll(timeout_ms=milliseconds, max_records=most)
        except errors.OffsetOutOfRangeError as error:
            # Connecting again compares the positions with the log, and names the gap.
            raise ServerUnavailableError(f"Kafka does not hold the next record ({describe(error)})") from None
        except errors.LogTruncationError as error:
            raise ServerError(
                f"Kafka lost records that were already read ({describe(error)}); start offconn again"
            ) from None
        except (errors.CorruptRecordError, errors.UnsupportedCodecError) as error:
            # Kafka calls a bad checksum retriable, but the consumer would spin on that batch for ever.
            raise ServerError(
                f"a batch of {self._settings.topic} cannot be read: {describe(error)}"
            ) from None

    def _offsets(
        self, partitions: Collection[Partition], which: object, isolation: str = "read_committed"
    ) -> dict[Partition, int]:
        with translating(self._settings):
            found = self._admin.list_partition_offsets(
                {TopicPartition(*partition): which for partition in partitions}, isolation
            )
        return {(key.topic, key.partition): answer.offset for key, answer in found.items()}

    def _check(self, topic: Mapping[str, Any]) -> None:
        error = errors.for_code(topic["error_code"])
        if error is errors.UnknownTopicOrPartitionError:
            raise ServerError(
                f"Kafka at {self._settings.kafka} has no topic {topic['name']!r}; "
                "check --topic, or create it with 'offconn publish'"
            )
        if error is not errors.NoError:
            raise error(topic["name"])
        if any(partition["leader_id"] < 0 for partition in topic["partitions"]):
            raise errors.LeaderNotAvailableError(topic["name"])


def as_committed(offsets: Mapping[Partition, int]) -> dict[Any, Any]:
    return {TopicPartition(*key): OffsetAndMetadata(offset, "", -1) for key, offset in offsets.items()}
