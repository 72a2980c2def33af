"""The records of one file, which lack what Kafka would add to them: a time of their own."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import pairwise

from connector.events import Event
from connector.inputs.feeds.base import UNDATED, Decoded, Feed, Record
from connector.inputs.feeds.clocks import Clocks, Item, Skew, Stamped, event_of
from connector.inputs.feeds.syslog_headers import MissingYearError
from connector.times import DAY, format_duration, from_datetime, to_datetime

Note = tuple[int | None, str]  # a line, or None for the whole file, and the remark

_SKEWS_SHOWN = 10


class SavedRecords:
    """Call `read` for each record in turn, then `finish`, which settles the times of the events given out.

    A date without a year is in `year`, or else in the year before `saved_at`. Each later one is nearest
    to the line before it, so a log can run across New Year.
    """

    def __init__(self, feed: Feed, year: int | None, saved_at: int) -> None:
        self._feed = feed
        self._given_year = year
        self._year: int | None = None
        self._near = saved_at - 180 * DAY
        if year:
            start, end = datetime(year, 1, 1), datetime(year + 1, 1, 1)
            self._near = from_datetime(start + (end - start - timedelta(milliseconds=1)) / 2)
        self._saved_at = saved_at
        self._latest: int | None = None
        self._undated: list[Event] = []
        self._unsettled: list[tuple[list[Item], bytes]] = []
        self._notes: list[Note] = []

    def read(self, line: int, value: bytes) -> Decoded:
        decoded = self._feed.take(Record(value))
        if isinstance(decoded.error, MissingYearError):
            decoded = self._feed.take(Record(value, self._near))
            if dated := [event.ts for event in decoded.events if event.ts != self._near]:
                self._keep_year(line, dated[-1])
        for event in decoded.events:
            if event.ts == UNDATED and event.type == "unread":
                self._undated.append(event)
            else:
                self._latest = event.ts
        if self._undated and self._latest is not None:
            self._date_undated(self._latest)
        if not all(isinstance(item, Event) for item in decoded.items):
            self._unsettled.append((decoded.items, value))
        return decoded

    def finish(self) -> list[Note]:
        self._date_undated(self._saved_at)
        clocks, records = Clocks(), self._unsettled
        if not _runs_newest_first(records):
            for items, value in records:
                clocks.settle(items, value)
        else:
            self._notes.append(
                (None, "the file runs newest first, so its records are ordered by their times")
            )
        skews = sorted((skew for skew in clocks.take_skews() if skew.records), key=lambda skew: -skew.records)
        return [*self._notes, *((None, note) for note in _describe(skews))]

    def _date_undated(self, ts: int) -> None:
        """An unread record whose time is unread too takes that of the record before it, or else after it."""
        for event in self._undated:
            event.ts = ts
        self._undated.clear()

    def _keep_year(self, line: int, ts: int) -> None:
        self._near = ts + 1
        year = to_datetime(ts).astimezone(self._feed.timezone).year
        if year != (self._year or self._given_year):
            advice = "" if self._year else "; if that is wrong, set --year"
            self._notes.append((line, f"the date has no year, and is taken to be in {year}{advice}"))
        self._year = year


def _runs_newest_first(records: list[tuple[list[Item], bytes]]) -> bool:
    """A clock steps back now and then. Time that never moves forward is how log viewers export."""
    times = [event_of(items[0]).ts for items, _ in records if isinstance(items[0], Stamped)]
    steps = [later - earlier for earlier, later in pairwise(times) if later != earlier]
    return len(steps) > 1 and max(steps) < 0


def _describe(skews: list[Skew]) -> Iterator[str]:
    for skew in skews[:_SKEWS_SHOWN]:
        size = format_duration(abs(skew.by))
        if skew.cause == "stepped_back":
            finding = f"steps back by {size}, so the log's order is kept"
        elif skew.cause == "unset":
            finding = "is not set, so the collector's time is used"
        else:
            side = "ahead of" if skew.by > 0 else "behind"
            finding = f"is {size} {side} the collector's, which is used; check NTP, and --timezone"
        yield f"clock skew: the clock of {skew.device!r} {finding} (events: {skew.records:,})"
    if len(skews) > _SKEWS_SHOWN:
        yield f"clock skew: the clocks of {len(skews) - _SKEWS_SHOWN:,} more devices are wrong too"
