"""Compaction: which topics have it, and which offsets it has removed."""

from collections import defaultdict, deque
from collections.abc import Collection, Iterable
from typing import Any

from kafka.admin import ConfigResource, ConfigResourceType
from kafka.consumer.fetcher import Fetcher

Span = tuple[int, int]  # offsets, both ends included


def compacted_topics(admin: Any, topics: Collection[str]) -> set[str]:
    """A topic that is missing, or whose settings this user may not read, is left out."""
    resources = [ConfigResource(ConfigResourceType.TOPIC, topic, ["cleanup.policy"]) for topic in topics]
    found = admin.describe_configs(resources, config_filter="all").get("topic", {})
    return {
        topic
        for topic, settings in found.items()
        if "compact" in (settings.get("cleanup.policy", {}).get("value") or "")
    }


class Holes:
    """Offsets that a consumer passes over. Transactions leave such holes too, but those lose nothing."""

    def __init__(self, consumer: Any) -> None:
        harmless: defaultdict[tuple[str, int], deque[Span]] = defaultdict(deque)
        self._harmless = harmless

        class Noting(Fetcher.PartitionRecords):  # type: ignore[misc]
            # kafka-python asks this of each batch that a transaction may have written, before it hides any.
            def _contains_abort_marker(self, batch: Any) -> Any:
                if batch.is_control_batch or self._is_batch_aborted(batch):
                    harmless[tuple(self.topic_partition)].append((batch.base_offset, batch.last_offset))
                return super()._contains_abort_marker(batch)

        consumer._fetcher.PartitionRecords = Noting

    def among(self, partition: tuple[str, int], start: int, end: int, offsets: Iterable[int]) -> list[Span]:
        """What is missing from `start` up to `end`, where the consumer gave records at `offsets`."""
        noted = self._harmless.pop(partition, deque())
        self._harmless[partition].extend(span for span in noted if span[1] >= end)
        present = [*((offset, offset) for offset in offsets), *(span for span in noted if span[0] < end)]
        holes, expected = [], start
        for first, last in [*sorted(present), (end, end)]:
            if first > expected:
                holes.append((expected, first - 1))
            expected = max(expected, last + 1)
        return holes
