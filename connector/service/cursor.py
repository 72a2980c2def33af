"""How far one partition has been read, and what of it an earlier run has already applied."""

import math
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from connector.broker import KafkaRecord, Partition
from connector.inputs.feeds import Clocks
from connector.service.checkpoint import Position
from connector.windows import Progress

# Seeking throws away what has been fetched, so it pays only over a long stretch.
_WORTH_SEEKING = 20_000


@dataclass(slots=True)
class _Sighting:
    """The partition ended at `end` from `first` to `last` on the steady clock."""

    end: int
    first: int
    last: int


class Cursor:
    def __init__(self, partition: Partition, stored: Position) -> None:
        self.partition = partition
        self.position = stored.first_unapplied  # the next offset to read
        self.end = self.position
        self.progress = Progress()
        self.newest: tuple[int, int] | None = None  # the latest event's time, and its record's
        self.cut_off = math.inf  # a one-off run reads nothing that came after this moment
        self.clocks = Clocks(stored.clocks)
        self._applied_before = stored.next
        self._reopen = deque(stored.open)
        self._items = dict(stored.items)
        self._sightings: deque[_Sighting] = deque()  # those that reading has not passed yet
        self._finish: _Sighting | None = None

    @property
    def furthest(self) -> int:
        """The offset after the last record that this run or an earlier one has read."""
        return max(self.position, self._applied_before)

    @property
    def finished(self) -> bool:
        return self._finish is not None and self.position >= self._finish.end

    @property
    def is_finishing(self) -> bool:
        return self._finish is not None

    def lacks(self, first: int, last: int) -> bool:
        """Whether any of these offsets, both ends included, has not been applied by an earlier run."""
        return last >= self._applied_before or any(a <= last and first <= b for a, b in self._reopen)

    def sight_end(self, end: int, asked: int, answered: int) -> None:
        """Note the partition's end, which the broker gave between two moments."""
        if self._finish is None:
            self.end = end
            if self._sightings and self._sightings[-1].end == end:
                self._sightings[-1].last = asked
            else:
                self._sightings.append(_Sighting(end, answered, asked))
            self._update_progress()

    def finish_at_end(self, asked: int, drained: int) -> None:
        """Read nothing past the present end, and from there on count as silent until `drained`."""
        if self._finish is None:
            self._finish, self.cut_off = _Sighting(self.end, drained, drained), asked
            self._sightings.append(self._finish)
            self._update_progress()

    def seen(self, offset: int, now: int) -> int:
        """The first moment at which a record was known to be there."""
        return next((each.first for each in self._sightings if each.end > offset), now)

    def unapplied(self, records: Sequence[KafkaRecord]) -> Sequence[KafkaRecord]:
        """Those of the records just read that still have to be decoded."""
        if self._finish and records and records[-1].offset >= self._finish.end:
            records = [record for record in records if record.offset < self._finish.end]
        if self.position >= self._applied_before:
            return records
        return [record for record in records if self._is_open(record.offset)]

    def open_items(self, offset: int) -> list[int] | None:
        """Which events of a partly applied record are left; None if all are."""
        return self._items.pop(offset, None)

    def advance(self, position: int) -> None:
        self.position = min(position, self._finish.end) if self._finish else position
        self._is_open(self.position)
        next_open = self._reopen[0][0] if self._reopen else self._applied_before
        if next_open - self.position > _WORTH_SEEKING:
            self.position = next_open
        self._update_progress()

    def checkpoint(self, waiting: Iterable[tuple[int, int]]) -> Position:
        """The position to store, given the (offset, item) of this partition's events in open windows."""
        read = Position.of(self.furthest, waiting)
        read.open += [(max(first, self.position), last) for first, last in self._reopen]
        read.items |= {offset: items for offset, items in self._items.items() if offset >= self.position}
        read.clocks = self.clocks.saved(read.open)
        return read

    def _is_open(self, offset: int) -> bool:
        """Offsets must be asked about in order: ranges that lie behind are dropped."""
        while self._reopen and self._reopen[0][1] < offset:
            self._reopen.popleft()
        return offset >= (self._reopen[0][0] if self._reopen else self._applied_before)

    def _update_progress(self) -> None:
        while self._sightings and self._sightings[0].end <= self.position:
            self.progress.drained = max(self.progress.drained, self._sightings.popleft().last)
        self.progress.unread = self.position < self.end
