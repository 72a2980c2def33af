"""From records to the events that wait in windows, or to dead letters."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from connector.broker import DeadLetter, KafkaRecord
from connector.config import Settings
from connector.errors import InputError
from connector.inputs.feeds import Feed, Record
from connector.service.cursor import Cursor
from connector.times import MILLISECOND, SECOND, format_duration, format_time
from connector.windows import Arrival, Clock

# However old a backlog says it is, the other partitions get this long to show what they hold.
_LEAST_WAIT = 5 * SECOND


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
    for record in records:
        offset = record.offset
        stamp = record.timestamp * MILLISECOND if record.timestamp >= 0 else None
        try:
            events = feed.decode(Record(record.value, stamp, record.key, record.headers))
        except InputError as error:
            intake.letters.append(DeadLetter.of(partition, offset, 0, str(error), record.value or b""))
            continue
        if len(events) == 1 and events[0].ts <= wall:
            arrivals.append(Arrival(events[0].ts, partition, offset, 0, seen, events[0]))
            continue
        intake.skipped += not events
        left = cursor.open_items(offset)
        wanted = None if left is None else set(left)
        for item, event in enumerate(events, start=int(len(events) > 1)):
            if wanted is not None and item not in wanted:
                continue
            # Two clocks must agree that it is too far ahead, so that one wrong clock costs no event.
            if event.ts > max(wall, stamp or 0) + settings.max_clock_skew:
                reason = (
                    f"the event is dated {format_time(event.ts)}, more than "
                    f"{format_duration(settings.max_clock_skew)} ahead; check its clock, zone and unit"
                )
                intake.letters.append(
                    DeadLetter.of(partition, offset, item, reason, event.to_json().encode())
                )
            else:
                due = seen if event.ts <= wall else clock.steady + event.ts - wall
                arrivals.append(Arrival(event.ts, partition, offset, item, due, event))
    return intake


def _first_seen(record: KafkaRecord, cursor: Cursor, settings: Settings, clock: Clock) -> int:
    """When the record was known to be in the log. Its own stamp spares an old backlog a long lateness."""
    seen = cursor.seen(record.offset, clock.steady)
    by_its_stamp = clock.steady - (clock.wall - record.timestamp * MILLISECOND)
    return min(seen, max(by_its_stamp, seen - max(0, settings.lateness - _LEAST_WAIT)))
