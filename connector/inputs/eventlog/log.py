"""The events of several files as one log, and the place that each came from."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress, islice
from operator import attrgetter, gt
from pathlib import Path
from typing import Any

from connector.config.feeds import FeedSettings
from connector.entries import Entries
from connector.errors import InputError
from connector.events import DEFAULT_NETWORK, FIELDS, Event
from connector.inputs.eventlog.known_links import subject_fields, subject_name
from connector.inputs.inventory import Inventory
from connector.inputs.inventory.collector import collector_paused
from connector.inputs.text import Document, ReadOptions
from connector.times import MAX_TIME

# The time of a shared event. An event dated after its step takes effect at the step's time.
SHARED = MAX_TIME
_BAD_ROWS_SHOWN = 10
BAD_ROWS = "bad rows"
may_be_failure = re.compile(r"down|fail|lost|remov|outage|withdr|delet|\b(off|false)", re.IGNORECASE).search


@dataclass(frozen=True)
class FileOptions(ReadOptions):
    topology: str | Path | Inventory | None = None
    network: str = DEFAULT_NETWORK
    feed: str | None = None  # None: offconn's own events, tables and snapshots
    feed_settings: FeedSettings | None = None  # for what only a feed's own reader needs
    year: int | None = None
    skip_bad: bool = False
    start: int = 0  # when the topology comes into being, if there is no event to go by
    spell_out: bool = False  # the topology as link_up and device_up events, which do revive failed links


def shared(event: Event) -> Event:
    """Let an event stand for all the events of a log that differ from it only in their times."""
    event.ts = SHARED
    return event


@dataclass
class Source:
    """The events of one file, in the file's order. Line 0 stands for the file as a whole.

    An event may be `shared`, so its time is the one in `times`.
    """

    name: str
    events: list[Event] = field(default_factory=list)
    times: list[int] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    undated: list[Event] = field(default_factory=list)  # doubts; they hold from their network's first event

    def add(self, line: int, events: Iterable[Event]) -> None:
        for event in events:
            self.events.append(event)
            self.times.append(event.ts)
            self.lines.append(line)

    def first_time(self, network: str) -> int | None:
        earliest = min(self.times, default=None)
        if earliest is None or self.events[self.times.index(earliest)].network == network:
            return earliest
        return min((ts for ts, event in self.timed() if event.network == network), default=None)

    def timed(self) -> Iterator[tuple[int, Event]]:
        return zip(self.times, self.events, strict=True)


@dataclass
class Skipped:
    """What was passed over, by reason. A bad row stops the reading unless the user said otherwise."""

    skip_bad: bool
    counts: Counter[str] = field(default_factory=Counter)
    _doubted: set[str] = field(default_factory=set)

    def bad_row(
        self, document: Document, line: int, cause: InputError, text: str = "", subject: Event | None = None
    ) -> None:
        """A row that may tell of a failure is a doubt: about its `subject`, if that much could be read."""
        if not self.skip_bad:
            raise document.error(line, cause) from None
        self.counts[BAD_ROWS] += 1
        if self.counts[BAD_ROWS] <= _BAD_ROWS_SHOWN:
            document.note(line, f"skipped: {cause}")
        if subject is not None:
            about, suspect = f"skipped rows of {subject_name(subject)}", subject_fields(subject)
        elif may_be_failure(text):
            about, suspect = f"skipped rows of {document.name}", {}
        else:
            return
        if about not in self._doubted:
            self._doubted.add(about)
            remark = f"this skipped row may tell of a failure; mend it: {cause}"
            document.doubt(line, "unclear", about, remark, "out" if suspect else "missing", **suspect)


def _dated(timed: Iterable[tuple[int, Event]]) -> Iterator[Event]:
    fields_of: dict[int, dict[str, Any]] = {}
    for ts, event in timed:
        if event.ts != SHARED:
            yield event
            continue
        if (fields := fields_of.get(id(event))) is None:
            given = {name: getattr(event, name) for name in FIELDS if name != "ts"}
            fields = fields_of[id(event)] = {
                name: value for name, value in given.items() if value is not None
            }
        yield Event(ts=ts, **fields)


class EventLog:
    """Events in time order. Those of one instant keep the order of their files and lines."""

    def __init__(
        self, sources: list[Source], inventory: Inventory | None, skipped: Counter[str], notes: list[str]
    ) -> None:
        self.inventory = inventory
        self.skipped = skipped
        self.notes = notes
        self.aliases: dict[str, str] = {}  # the inventory's and the user's
        self._places = [(source.name, source.lines) for source in sources]
        self._starts: list[int] = []
        self._events: list[Event] = []
        self.times: list[int] = []
        for source in sources:
            self._starts.append(len(self.times))
            self._events += source.events
            self.times += source.times
        self._order: list[int] | None = None
        if any(map(gt, self.times, islice(self.times, 1, None))):
            self._order = sorted(range(len(self.times)), key=self.times.__getitem__)
            self._events = list(map(self._events.__getitem__, self._order))
            self.times.sort()

    @cached_property
    def events(self) -> list[Event]:
        with collector_paused():
            return list(_dated(zip(self.times, self._events, strict=True)))

    @cached_property
    def doubts(self) -> list[Event]:
        are_doubts = [event.type == "doubt" for event in self._events]
        return list(_dated(compress(zip(self.times, self._events, strict=True), are_doubts)))

    def entries(self) -> dict[str, Entries]:
        """By network, each event's time, the event and its position, as a `Network` takes them.

        This costs far less than `events`, since the events may be `shared`: do not read their `ts`.
        """
        networks = sorted(set(map(attrgetter("network"), self._events)))
        if len(networks) == 1:
            return {networks[0]: Entries(self.times, self._events, range(len(self.times)))}
        positions: dict[str, list[int]] = {name: [] for name in networks}
        for position, event in enumerate(self._events):
            positions[event.network].append(position)
        time_at, event_at = self.times.__getitem__, self._events.__getitem__
        return {
            name: Entries(list(map(time_at, own)), list(map(event_at, own)), own)
            for name, own in positions.items()
        }

    def origin(self, index: int) -> str:
        """Where `events[index]` came from, as `file:line`."""
        position = index if self._order is None else self._order[index]
        source = bisect_right(self._starts, position) - 1
        name, lines = self._places[source]
        line = lines[position - self._starts[source]]
        return f"{name}:{line}" if line else name
