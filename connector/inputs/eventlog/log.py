"""The events of several files as one log, and the place that each came from."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from operator import attrgetter
from pathlib import Path

from connector.errors import InputError
from connector.events import DEFAULT_NETWORK, Event
from connector.inputs.inventory import Inventory
from connector.inputs.text import Document, ReadOptions

_BAD_ROWS_SHOWN = 10
BAD_ROWS = "bad rows"


@dataclass(frozen=True)
class FileOptions(ReadOptions):
    topology: str | Path | None = None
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

    def add(self, line: int, events: Iterable[Event]) -> None:
        for event in events:
            self.events.append(event)
            self.lines.append(line)


@dataclass
class Skipped:
    """What was passed over, by reason. A bad row stops the reading unless the user said otherwise."""

    skip_bad: bool
    counts: Counter[str] = field(default_factory=Counter)

    def bad_row(self, document: Document, line: int, cause: InputError) -> None:
        if not self.skip_bad:
            raise document.error(line, cause) from None
        self.counts[BAD_ROWS] += 1
        if self.counts[BAD_ROWS] <= _BAD_ROWS_SHOWN:
            document.note(line, f"skipped: {cause}")


class EventLog:
    """Events in time order. Those of one instant keep the order of their files and lines."""

    def __init__(
        self, sources: list[Source], inventory: Inventory | None, skipped: Counter[str], notes: list[str]
    ) -> None:
        self.inventory = inventory
        self.skipped = skipped
        self.notes = notes
        self._places = [(source.name, source.lines) for source in sources]
        self._starts: list[int] = []
        self.events: list[Event] = []
        for source in sources:
            self._starts.append(len(self.events))
            self.events += source.events
        times = list(map(attrgetter("ts"), self.events))
        self._order: list[int] | None = None
        if any(earlier > later for earlier, later in pairwise(times)):
            self._order = sorted(range(len(times)), key=times.__getitem__)
            self.events = list(map(self.events.__getitem__, self._order))

    def origin(self, index: int) -> str:
        """Where `events[index]` came from, as `file:line`."""
        position = index if self._order is None else self._order[index]
        source = bisect_right(self._starts, position) - 1
        name, lines = self._places[source]
        line = lines[position - self._starts[source]]
        return f"{name}:{line}" if line else name
