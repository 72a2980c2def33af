"""A scope: partitions whose events are merged in time, their networks, and their one checkpoint."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping

from connector.broker import Chunk, DeadLetter, Partition, Survey
from connector.config import Settings
from connector.errors import InputError
from connector.history import Chronicle
from connector.inputs.feeds import Feed
from connector.service import gaps
from connector.service.batch import Batch
from connector.service.checkpoint import Checkpoint, Position
from connector.service.cursor import Cursor
from connector.service.intake import Intake, decode_records
from connector.service.networks import Networks
from connector.times import SECOND, format_time
from connector.topology import NEVER
from connector.windows import Clock, Progress, Window, Windows

# Many windows share a commit when the connector is behind. This bounds them, and with them memory.
_BATCH_EVENTS = 50_000
_BATCH_LETTERS = 2_000
# Below this, partitions are read as records come, however far apart in time they are.
_FEW_EVENTS = 5_000
# Records that changed nothing move the checkpoint only this often.
_SKIPPED_COMMIT_INTERVAL = 30 * SECOND


class Scope:
    """No I/O: the service hands it records, the time and its networks."""

    def __init__(
        self, name: str, settings: Settings, stored: Checkpoint, networks: Networks, scopes: int = 1
    ) -> None:
        """`scopes` is how many like it may have to share the memory for buffered events."""
        self.name = name
        self.cursors: dict[Partition, Cursor] = {}
        self.networks = networks
        self.resumed = bool(stored.positions)
        self.losses = list(stored.losses)
        self._settings = settings
        self._stored = stored
        self._windows = Windows(settings.window, settings.lateness, settings.max_window_events, stored.closed)
        self._batch_events = max(1, min(_BATCH_EVENTS, settings.max_buffered_events // (4 * scopes)))
        self._topic_ids = dict(stored.topic_ids)
        self._letters: list[DeadLetter] = []
        self._moved_since: int | None = None  # when reading first got ahead of the last batch
        self._close_past_steps(networks.chronicles())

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
        return self.buffered > 0 or self.networks.has_work

    @property
    def _progress(self) -> list[Progress]:
        return [cursor.progress for cursor in self.cursors.values()]

    def _close_past_steps(self, chronicles: Iterable[Chronicle]) -> None:
        """A network that has moved here has steps that this checkpoint does not know of."""
        closed = self._windows.closed
        for chronicle in chronicles:
            if chronicle.ledger.last_step != NEVER:
                closed[chronicle.name] = max(closed.get(chronicle.name, 0), chronicle.ledger.last_step + 1)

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
        self._close_past_steps(self.networks.admit({arrival.event.network for arrival in intake.arrivals}))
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
        batch = Batch(self.name, letters=self._letters)
        # A repair reads what is stored, so what starting a network has changed must be committed before.
        if not self.networks.start(batch, self._windows):
            self.networks.solve(batch, self._close(clock), self._windows)
            self.networks.let_go(batch, clock, final)
        is_stale = self._moved_since is not None and (
            final or clock.steady - self._moved_since >= _SKIPPED_COMMIT_INTERVAL
        )
        if not (batch.windows or batch.outcomes or batch.repairs or batch.letters or is_stale):
            return None
        self._letters, self._moved_since = [], None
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
        self.networks.place_inventory(self._windows, clock)
        windows = self._windows.close(self._progress, clock, self._batch_events)
        if not windows and self._is_overflowing():
            windows = self._windows.close_early(self._progress, self._batch_events)
            if not windows:
                raise InputError(
                    f"{self.name}: more than {self._settings.max_buffered_events:,} events wait on steps "
                    f"that cannot be split, from {format_time(int(self._windows.oldest()))}; "
                    "raise --max-buffered-events"
                )
        if not windows and (network := self.networks.awaiting_first_inventory) and self._is_quiet(network):
            windows = [self._windows.close_now(network, clock)]
        return windows

    def _is_quiet(self, network: str) -> bool:
        """Whether the log holds no event of a network for its first inventory to go with."""
        return all(each.drained > -math.inf for each in self._progress) and not self._windows.holds(network)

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
            losses=self.losses,
        )
