"""The events of several files as one log, and the place that each came from."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice
from operator import attrgetter, gt
from pathlib import Path

from connector.errors import InputError
from connector.events import DEFAULT_NETWORK, Event
from connector.inputs.eventlog.known_links import subject_fields, subject_name
from connector.inputs.inventory import Inventory
from connector.inputs.text import Document, ReadOptions

_BAD_ROWS_SHOWN = 10
BAD_ROWS = "bad rows"
may_be_failure = re.compile(r"down|fail|lost|remov|outage|withdr|delet|\b(off|false)", re.IGNORECASE).search


@dataclass(frozen=True)
class FileOptions(ReadOptions):
    topology: str | Path | Inventory | None = None
    network: str = DEFAULT_NETWORK
    feed: str | None = None  # None: offconn's own events, tables and snapshots
    year: int | None = None
    skip_bad: bool = False
    start: int = 0  # when the topology comes into being, if there is no event to go by
    spell_out: bool = False  # the topology as link_up and device_up events, which do revive failed links


@dataclass
class Source:
    """The events of one file, in the file's order. Line 0 stands for the file as a whole."""

    name: str
    events: list[Event] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    undated: list[Event] = field(default_factory=list)  # doubts that hold from their network's first event

    def add(self, line: int, events: Iterable[Event]) -> None:
        for event in events:
            self.events.append(event)
            self.lines.append(line)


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
        self.events: list[Event] = []
        for source in sources:
            self._starts.append(len(self.events))
            self.events += source.events
        times = list(map(attrgetter("ts"), self.events))
        self._order: list[int] | None = None
        if any(map(gt, times, islice(times, 1, None))):
            self._order = sorted(range(len(times)), key=times.__getitem__)
            self.events = list(map(self.events.__getitem__, self._order))

    @property
    def doubts(self) -> list[Event]:
        return [event for event in self.events if event.type == "doubt"]

    def origin(self, index: int) -> str:
        """Where `events[index]` came from, as `file:line`."""
        position = index if self._order is None else self._order[index]
        source = bisect_right(self._starts, position) - 1
        name, lines = self._places[source]
        line = lines[position - self._starts[source]]
        return f"{name}:{line}" if line else name
