"""From records to the events that wait in windows, or to dead letters."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from operator import attrgetter

from connector.broker import DeadLetter, KafkaRecord
from connector.config import Settings
from connector.events import Event
from connector.inputs.feeds import Feed, Record
from connector.inputs.feeds.base import UNDATED
from connector.service.cursor import Cursor
from connector.times import MILLISECOND, SECOND, format_duration, format_time
from connector.topology.claims import Subject
from connector.windows import Arrival, Clock

# However old a backlog says it is, the other partitions get this long to show what they hold.
_LEAST_WAIT = 5 * SECOND

_time = attrgetter("ts")
_offset = attrgetter("offset")


@dataclass(slots=True)
class Intake:
    arrivals: list[Arrival] = field(default_factory=list)
    letters: list[DeadLetter] = field(default_factory=list)
    skipped: int = 0


def decode_records(
    records: Sequence[KafkaRecord], cursor: Cursor, feed: Feed, settings: Settings, clock: Clock
) -> Intake:
    intake = Intake()
    if not records:
        return intake
    partition, arrivals, wall = cursor.partition, intake.arrivals, clock.wall
    seen = _first_seen(records[-1], cursor, settings, clock)
    clocks, read_before = cursor.clocks, cursor.furthest
    undated: list[int] = []  # the arrivals that have only their record's time
    for record in records:
        offset = record.offset
        stamp = record.timestamp * MILLISECOND if record.timestamp >= 0 else None
        decoded = feed.take(Record(record.value, stamp, record.key, record.headers))
        items = decoded.items
        if (
            len(items) == 1
            and type(event := items[0]) is Event
            and event.type != "unread"
            and event.ts <= wall
        ):
            arrivals.append(Arrival(event.ts, partition, offset, 0, seen, event))
            continue
        # Two clocks must agree that an event is too far ahead, so that one wrong clock costs none.
        latest = max(wall, stamp or 0) + settings.max_clock_skew
        is_new = offset >= read_before
        if is_new:
            events = clocks.settle(items, record.value or b"", offset, latest)
        else:
            events = clocks.settle_again(items, offset)
        # A record that is read again for its `unread` events has had its letter.
        if decoded.error and (is_new or not events):
            intake.letters.append(
                DeadLetter.of(partition, offset, 0, str(decoded.error), record.value or b"")
            )
        intake.skipped += decoded.is_skipped
        left = cursor.open_items(offset)
        wanted = None if left is None else set(left)
        for item, event in enumerate(events, start=int(len(events) > 1)):
            if wanted is not None and item not in wanted:
                continue
            if event.type == "unread" and (event.ts == stamp or not UNDATED < event.ts <= latest):
                event.ts = min(wall, stamp or wall)
                undated.append(len(arrivals))
            if event.ts <= latest:
                due = seen if event.ts <= wall else clock.steady + event.ts - wall
                arrivals.append(Arrival(event.ts, partition, offset, item, due, event))
                continue
            reason = (
                f"the event is dated {format_time(event.ts)}, more than "
                f"{format_duration(settings.max_clock_skew)} ahead; check its clock, zone and unit"
            )
            if is_new:
                intake.letters.append(
                    DeadLetter.of(partition, offset, item, reason, event.to_json().encode())
                )
            if (unread := _unread_failure(event, min(wall, stamp or wall))) is not None:
                undated.append(len(arrivals))
                arrivals.append(Arrival(unread.ts, partition, offset, item, seen, unread))
    _date_by_place(arrivals, undated, records, cursor)
    return intake


def _date_by_place(
    arrivals: list[Arrival], undated: list[int], records: Sequence[KafkaRecord], cursor: Cursor
) -> None:
    """Set these as far behind their records as the newest event was behind its own.

    In a replay, a record's own time is today, and an event of today would make all the rest late.
    """

    def note(dated: Sequence[Arrival]) -> None:
        newest = max(reversed(dated), key=_time, default=None)
        if newest and (cursor.newest is None or newest.ts >= cursor.newest[0]):
            record = records[bisect_left(records, newest.offset, key=_offset)]
            cursor.newest = newest.ts, record.timestamp * MILLISECOND

    if undated and cursor.newest is None:
        skipped = set(undated)
        note([each for index, each in enumerate(arrivals) if index not in skipped][:1])
    start = 0
    for index in undated:
        note(arrivals[start:index])
        start, arrival = index + 1, arrivals[index]
        if cursor.newest:
            ts, stamp = cursor.newest
            arrival.event.ts = min(arrival.ts, ts + max(0, arrival.ts - stamp))
            arrivals[index] = arrival._replace(ts=arrival.event.ts)
    note(arrivals[start:])


def _unread_failure(event: Event, ts: int) -> Event | None:
    """A failure that is set aside for its date has most likely happened all the same."""
    if not event.type.endswith(("_down", "_failed")) or not (event.device or event.a or event.link):
        return None
    note = "its failure was set aside, since it is dated too far ahead; check its sender's clock"
    subject = Subject.of(event)._asdict()
    return Event(ts=ts, type="unread", network=event.network, kind="unread", note=note, **subject)


def _first_seen(record: KafkaRecord, cursor: Cursor, settings: Settings, clock: Clock) -> int:
    """When the record was known to be in the log. Its own stamp spares an old backlog a long lateness."""
    seen = cursor.seen(record.offset, clock.steady)
    by_its_stamp = clock.steady - (clock.wall - record.timestamp * MILLISECOND)
    return min(seen, max(by_its_stamp, seen - max(0, settings.lateness - _LEAST_WAIT)))
