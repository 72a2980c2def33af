"""A scope: partitions whose events are merged in time, their networks, and their one checkpoint."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from connector.broker import Chunk, DeadLetter, Partition, Survey
from connector.config import Settings
from connector.errors import InputError
from connector.events import Event
from connector.inputs.feeds import Feed
from connector.service import gaps
from connector.service.batch import Batch
from connector.service.checkpoint import Checkpoint, Position
from connector.service.cursor import Cursor
from connector.service.intake import Intake, decode_records
from connector.times import SECOND, format_time
from connector.verdicts import Network, Outcome
from connector.windows import Clock, Progress, Window, Windows

# Many windows share a commit when the connector is behind. This bounds them, and with them memory.
_BATCH_EVENTS = 50_000
_BATCH_LETTERS = 2_000
# Below this, partitions are read as records come, however far apart in time they are.
_FEW_EVENTS = 5_000
# Records that changed nothing move the checkpoint only this often.
_SKIPPED_COMMIT_INTERVAL = 30 * SECOND


class Inventory(NamedTuple):
    """A topology to apply once. Its events get their time when they are applied."""

    network: str
    digest: str
    events: Sequence[Event]


class Scope:
    """No I/O: the service hands it records, the time and a way to load a network."""

    def __init__(
        self,
        name: str,
        settings: Settings,
        stored: Checkpoint,
        load_network: Callable[[str], Network],
        inventory: Inventory | None,
        scopes: int = 1,
    ) -> None:
        """`scopes` is how many like it may have to share the memory for buffered events."""
        self.name = name
        self.cursors: dict[Partition, Cursor] = {}
        self.networks: dict[str, Network] = {}
        self.resumed = bool(stored.positions)
        self.losses = list(stored.losses)
        self._settings = settings
        self._stored = stored
        self._load_network = load_network
        self._windows = Windows(settings.window, settings.lateness, settings.max_window_events, stored.closed)
        self._batch_events = max(1, min(_BATCH_EVENTS, settings.max_buffered_events // (4 * scopes)))
        self._topic_ids = dict(stored.topic_ids)
        self._inventories = dict(stored.inventories)
        is_applied = inventory is not None and stored.inventories.get(inventory.network) == inventory.digest
        self._inventory = None if is_applied else inventory
        self._letters: list[DeadLetter] = []
        self._outcomes: list[Outcome] = []
        self._moved_since: int | None = None  # when reading first got ahead of the last batch

    @property
    def buffered(self) -> int:
        return len(self._windows)

    @property
    def behind(self) -> bool:
        return any(each.unread for each in self._progress)

    @property
    def finished(self) -> bool:
        return all(cursor.finished for cursor in self.cursors.values())

    @property
    def waiting(self) -> bool:
        """Whether something will happen by the mere passing of time."""
        return self.buffered > 0 or (self._inventory is not None and self._owns(self._inventory.network))

    @property
    def _progress(self) -> list[Progress]:
        return [cursor.progress for cursor in self.cursors.values()]

    def network(self, name: str) -> Network:
        if name not in self.networks:
            network = self.networks[name] = self._load_network(name)
            if network.reconfigured:
                self._outcomes.append(network.advance([]))
        return self.networks[name]

    def adopt(
        self, beginnings: Mapping[Partition, int], survey: Survey, accept_gap: bool
    ) -> dict[Partition, str]:
        """Start on partitions, each where the checkpoint left it. Returns what they have lost."""
        losses = {}
        for partition, beginning in beginnings.items():
            topic, number = partition
            known = self._stored.positions.get(topic)
            # A partition that was added since the checkpoint has to be read from its very first record.
            stored = None if known is None else known.get(number, Position(next=0))
            replaced = gaps.describe_replacement(topic, self._topic_ids.get(topic), survey.topic_ids[topic])
            start, loss = gaps.resume(
                partition, stored, beginning, survey.ends[partition], replaced, accept_gap
            )
            self.cursors[partition] = Cursor(partition, start)
            if loss:
                losses[partition] = loss
                self._moved_since = -_SKIPPED_COMMIT_INTERVAL
        self._topic_ids |= {topic: survey.topic_ids[topic] for topic, _ in beginnings}
        return losses

    def check_log(self, survey: Survey, beginnings: Mapping[Partition, int]) -> None:
        """Stop if the log is no longer the one that has been read."""
        for partition, cursor in self.cursors.items():
            topic = partition[0]
            gap = gaps.describe_replacement(topic, self._topic_ids[topic], survey.topic_ids[topic])
            if not gap and partition in survey.ends:
                beginning, end = beginnings.get(partition, 0), survey.ends[partition]
                gap = gaps.describe_gap(partition, cursor.position, cursor.furthest, beginning, end)
            if gap:
                raise gaps.gap_error(gap)

    def take_in(self, chunk: Chunk, feed: Feed, clock: Clock) -> tuple[int, Intake]:
        """Returns how many of the records were new, and what came of those."""
        cursor = self.cursors[chunk.partition]
        records = cursor.unapplied(chunk.records)
        intake = decode_records(records, cursor, feed, self._settings, clock)
        # Loading a network is what shows that it belongs to another scope, so that comes before any verdict.
        for name in {arrival.event.network for arrival in intake.arrivals}:
            self.network(name)
        self._windows.add(intake.arrivals, cursor.progress, clock)
        self._letters += intake.letters
        furthest = cursor.furthest
        cursor.advance(chunk.position)
        if cursor.furthest > furthest and self._moved_since is None:
            self._moved_since = clock.steady
        return len(records), intake

    def is_full(self, clock: Clock) -> bool:
        """Whether there is a whole batch to commit before it makes sense to read on."""
        return (
            len(self._letters) >= _BATCH_LETTERS
            or self._is_overflowing()
            or (
                self.buffered >= self._batch_events
                and self._windows.ripe(self._progress, clock) >= self._batch_events
            )
        )

    def wanted(self, clock: Clock) -> list[Partition]:
        """The partitions to read now. Those ahead in time wait, or they would fill the memory."""
        if self.is_full(clock):
            return []
        unread = [cursor for cursor in self.cursors.values() if cursor.progress.unread]
        if not unread:
            return [partition for partition, cursor in self.cursors.items() if not cursor.finished]
        slowest = min(cursor.progress.time for cursor in unread)
        has_room = self.buffered < min(_FEW_EVENTS, self._batch_events)
        return [cursor.partition for cursor in unread if has_room or cursor.progress.time == slowest]

    def next_batch(self, clock: Clock, final: bool = False) -> Batch | None:
        """Close and solve what can be. `final` also stores a position that only skipped records moved."""
        windows = self._close(clock)
        is_stale = self._moved_since is not None and (
            final or clock.steady - self._moved_since >= _SKIPPED_COMMIT_INTERVAL
        )
        if not (windows or self._letters or self._outcomes or is_stale):
            return None
        batch = Batch(self.name, self._outcomes, letters=self._letters)
        self._outcomes, self._letters, self._moved_since = [], [], None
        for name, own in groupby(windows, key=lambda window: window.network):
            batch.solve(self.network(name), list(own), self._take_inventory(name))
        checkpoint = self._checkpoint()
        batch.checkpoint, batch.offsets = checkpoint.model_dump_json(), checkpoint.offsets()
        return batch

    def watermark(self, clock: Clock) -> float:
        """The instant up to which everything has been handed over."""
        reached = [
            each.time if each.unread else clock.wall - max(0, clock.steady - each.drained)
            for each in self._progress
        ]
        return min(min(reached, default=math.inf) - self._settings.lateness, self._windows.oldest())

    def _is_overflowing(self) -> bool:
        return self.buffered > self._settings.max_buffered_events

    def _close(self, clock: Clock) -> list[Window]:
        windows = self._windows.close(self._progress, clock, self._batch_events)
        if not windows and self._is_overflowing():
            windows = self._windows.close_early(self._progress, self._batch_events)
            if not windows:
                raise InputError(
                    f"{self.name}: more than {self._settings.max_buffered_events:,} events wait on steps "
                    f"that cannot be split, from {format_time(int(self._windows.oldest()))}; "
                    "raise --max-buffered-events"
                )
        if not windows and self._inventory and self._is_quiet(self._inventory.network):
            windows = [self._windows.close_now(self._inventory.network, clock)]
        return windows

    def _is_quiet(self, network: str) -> bool:
        """Whether the log holds no event of this scope's network for an inventory to go with."""
        is_read = all(each.drained > -math.inf for each in self._progress)
        return self._owns(network) and is_read and not self._windows.holds(network)

    def _owns(self, network: str) -> bool:
        return network in self._windows.closed or not self._settings.scale_out

    def _take_inventory(self, network: str) -> Sequence[Event]:
        if self._inventory is None or self._inventory.network != network:
            return ()
        inventory, self._inventory = self._inventory, None
        self._inventories[network] = inventory.digest
        return inventory.events

    def _checkpoint(self) -> Checkpoint:
        waiting: dict[Partition, list[tuple[int, int]]] = defaultdict(list)
        for arrival in self._windows:
            waiting[arrival.partition].append((arrival.offset, arrival.item))
        positions: dict[str, dict[int, Position]] = defaultdict(dict)
        for (topic, number), cursor in self.cursors.items():
            positions[topic][number] = cursor.checkpoint(waiting[topic, number])
        return Checkpoint.model_construct(
            topic_ids=self._topic_ids,
            positions=dict(positions),
            closed=self._windows.closed,
            inventories=self._inventories,
            losses=self.losses,
        )
