"""The topics as the run loop meets them: one connection at a time, surveys, reads and reported offsets."""

import logging
import time
from collections.abc import Collection, Mapping

from connector.broker import Chunk, Membership, Partition, Reader, Survey
from connector.config import Settings
from connector.errors import ServerUnavailableError
from connector.service.gaps import describe_policy
from connector.times import SECOND

log = logging.getLogger(__name__)

# The first reads are short, so that every partition is soon begun and Neo4j gets work early.
_RECORDS_IN_THE_FIRST_READ, _RECORDS_IN_A_READ = 1_000, 10_000
_REPORT_INTERVAL = SECOND
_STUCK_AFTER = 30 * SECOND


class Source:
    """After `ServerUnavailableError`, call `disconnect`. The next survey connects again."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._reader: Reader | None = None
        self._membership: Membership | None = None
        self._reported: dict[Partition, int] = {}
        self._next_report = 0
        self._records_read = 0
        self._starved = 0  # how long reads have brought nothing, although records were waiting

    @property
    def connected(self) -> bool:
        return self._reader is not None

    def connect(self) -> Reader:
        if self._reader is None:
            self._reader = Reader(self._settings)
            for topic in sorted(self._reader.compacted()):
                log.warning("%s", describe_policy(topic))
        return self._reader

    def is_compacted(self, topic: str) -> bool:
        return topic in self.connect().compacted()

    def share(self, survey: Survey) -> dict[str, list[Partition]] | None:
        """The partitions to read, by scope; None while the group has given this instance no share."""
        if not self._settings.scale_out:
            return {f"topic {self._settings.topic}": sorted(survey.ends)}
        self._membership = self._membership or Membership(self._settings)
        assigned = self._membership.assigned()
        if assigned is None:
            return None
        known = sorted(assigned & survey.ends.keys())
        return {f"topic {topic} partition {number}": [(topic, number)] for topic, number in known}

    def read(
        self, positions: Mapping[Partition, int], wanted: Collection[Partition], behind: bool, seconds: float
    ) -> list[Chunk]:
        """`behind` says that records are known to be waiting."""
        began = time.monotonic_ns()
        grown = self._records_read // (3 * len(positions))
        most = min(max(_RECORDS_IN_THE_FIRST_READ, grown), _RECORDS_IN_A_READ)
        most = max(1, min(most, self._settings.max_buffered_events // (4 * len(positions))))
        chunks = self.connect().read(positions, wanted, most, seconds)
        self._records_read += sum(len(chunk.records) for chunk in chunks)
        self._starved = self._starved + time.monotonic_ns() - began if behind and not chunks else 0
        if self._starved > _STUCK_AFTER:
            self._starved = 0
            raise ServerUnavailableError(f"Kafka at {self._settings.kafka} holds records but sends none")
        return chunks

    def report(self, offsets: dict[Partition, int], at_once: bool = False) -> bool:
        """Tell Kafka's lag tools how far the commits have come. Returns False if that is still to do."""
        reporter = self._membership or self._reader
        if reporter is None or offsets == self._reported:
            return True
        if at_once or time.monotonic_ns() >= self._next_report:
            self._next_report = time.monotonic_ns() + _REPORT_INTERVAL
            if reporter.report(offsets):
                self._reported = offsets
        return offsets == self._reported

    def disconnect(self) -> None:
        if self._reader:
            self._reader.close()
            self._reader = None

    def close(self) -> None:
        if self._membership:
            self._membership.close()
        self.disconnect()
