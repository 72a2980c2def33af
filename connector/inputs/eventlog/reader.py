"""Tells what each file is, and joins them all into one log."""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from connector.errors import InputError
from connector.events import EVENT_TYPES
from connector.inputs.eventlog.doubts import doubts, failures_of_new_links
from connector.inputs.eventlog.log import EventLog, FileOptions, Skipped, Source
from connector.inputs.eventlog.outages import Outage, OutageMerger
from connector.inputs.eventlog.records import read_json_events, read_records
from connector.inputs.eventlog.rows import COLUMNS, SHAPES, RowReader
from connector.inputs.eventlog.snapshots import (
    SNAPSHOT_COLUMNS,
    Snapshot,
    date_in_path,
    difference,
    find_snapshot_table,
    hides_changes,
    snapshot_sources,
    table_snapshots,
)
from connector.inputs.feeds import open_feed
from connector.inputs.inventory import Inventory, load_inventory, read_inventory
from connector.inputs.inventory.edge_list import find_edge_table
from connector.inputs.inventory.formats import is_whole_inventory, read_marked_inventory, value_inventory
from connector.inputs.inventory.values import object_of, text_of
from connector.inputs.text import (
    STANDARD_INPUT,
    Document,
    TimeReader,
    find_table,
    looks_like_json,
    read_document,
    read_json_values,
    read_table,
    shown,
)
from connector.times import format_time

_DEFAULTS = FileOptions()
_TIME_KEYS = ("ts", "timestamp", "time", "date", "snapshot")


def read_events(
    paths: Sequence[str | Path],
    options: FileOptions = _DEFAULTS,
    on_progress: Callable[[float], object] = lambda _: None,
) -> EventLog:
    """Read files, or `-` for standard input, into one log that begins with `options.topology`.

    `on_progress` is told how many files are read, with a fraction for the one in hand.
    """
    for field in options.columns:
        if field not in COLUMNS and field not in SNAPSHOT_COLUMNS:
            fields = ", ".join([*COLUMNS, *SNAPSHOT_COLUMNS])
            raise InputError(f"--column: there is no field {shown(field)}; use one of {fields}")
    if [*map(str, paths), str(options.topology)].count(STANDARD_INPUT) > 1:
        raise InputError("standard input can be read only once")
    with _collector_paused():
        reader = _Reader(options)
        for done, path in enumerate(paths):
            document = read_document(path, options)
            document.on_progress = partial(_report, on_progress, done)
            reader.read(document)
        return reader.finish()


def _report(on_progress: Callable[[float], object], done: int, share: float) -> None:
    on_progress(done + share)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Events form no cycles, so searching a growing million of them again and again is wasted."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _first_object(document: Document) -> dict[str, Any]:
    try:
        return object_of(next(read_json_values(document), (1, None))[1])
    except InputError:
        return {}


class _Reader:
    def __init__(self, options: FileOptions) -> None:
        self.options = options
        self.inventory = load_inventory(options.topology, options) if options.topology else None
        self.notes = list(self.inventory.notes) if self.inventory else []
        aliases = {**(self.inventory.aliases if self.inventory else {}), **options.aliases}
        self.feed = open_feed(
            options.feed or "offconn", aliases=aliases, timezone=options.timezone, network=options.network
        )
        self.skipped = Skipped(options.skip_bad)
        self.sources: list[Source] = []
        self.outages: list[Outage] = []
        self.snapshots: list[Snapshot] = []
        # Where a snapshot's date is in doubt, those of the others may settle it, so they are read last.
        self.dated: list[tuple[str, Inventory, str, int]] = []

    def read(self, document: Document) -> None:
        if not document.text or document.text.isspace():
            raise document.error(None, "the file is empty")
        if self.options.feed and not self._holds_own_events(document):
            self.sources.append(read_records(document, self.feed, self.options, self.skipped))
        elif looks_like_json(document):
            self._read_json(document)
        else:
            self._read_text(document)
        self.notes += document.notes

    def _holds_own_events(self, document: Document) -> bool:
        """Watches or outages may be given beside a feed's files. A user's decoder gets everything."""
        if ":" in (self.options.feed or ""):
            return False
        if looks_like_json(document):
            return _first_object(document).get("type") in EVENT_TYPES
        return find_table(document, COLUMNS, SHAPES, self.options) is not None

    def _read_json(self, document: Document) -> None:
        first = _first_object(document)
        # An event may carry other keys; a NetBox cable has a type too, but no time.
        if is_whole_inventory(first) and not {"ts", "type"} <= first.keys():
            self._read_json_snapshots(document)
        elif date_in_path(document.name) and first.keys() in ({"a", "b"}, {"source", "target"}):
            self._add_snapshot(document, read_inventory(document, self.options))
        else:
            self._add_rows(read_json_events(document, self.feed, self.options, self.skipped))

    def _read_json_snapshots(self, document: Document) -> None:
        values = [(line, object_of(value)) for line, value in read_json_values(document)]
        dates = [
            next(filter(None, (text_of(value.get(key)) for key in _TIME_KEYS)), None) for _, value in values
        ]
        if not all(dates):
            self._add_snapshot(document, read_inventory(document, self.options))
            return
        for (line, value), date in zip(values, dates, strict=True):
            self.dated.append((date or "", value_inventory(document, value), document.name, line))

    def _read_text(self, document: Document) -> None:
        options = self.options
        if inventory := read_marked_inventory(document):
            self._add_snapshot(document, inventory)
            return
        has_events = find_table(document, COLUMNS, SHAPES, options) is not None
        series = find_snapshot_table(document, options)
        if series and ("snapshot" in series.fields or not has_events):
            self.snapshots += table_snapshots(series, options)
            return
        if not has_events and (inventory := self._edge_list(document)):
            self._add_snapshot(document, inventory)
            return
        rows = RowReader(document, options, self.feed.aliases, self.skipped)
        rows.read_table(read_table(document, COLUMNS, SHAPES, options))
        self._add_rows(rows)

    def _edge_list(self, document: Document) -> Inventory | None:
        """The file as an edge list, unless it is more likely an event log under unknown headings."""
        table = find_edge_table(document, self.options)
        if table:
            return None if hides_changes(table) else read_inventory(document, self.options)
        try:
            return read_inventory(document, self.options) if date_in_path(document.name) else None
        except InputError:
            return None

    def _add_rows(self, rows: RowReader) -> None:
        self.sources.append(rows.source)
        self.outages += rows.outages

    def _add_snapshot(self, document: Document, inventory: Inventory) -> None:
        date = date_in_path(document.name)
        if date is None:
            raise document.error(
                None,
                "this is a topology, with no times: give it with --topology, or put a date such as "
                "2026-03-01 in its name to read it as a snapshot",
            )
        self.dated.append((date, inventory, document.name, 0))

    def finish(self) -> EventLog:
        sources = [*snapshot_sources(self._dated_snapshots(), self.inventory, self.options.network)]
        sources += self.sources
        if self.inventory:
            sources.insert(0, self._topology(self.inventory, sources))
        if self.outages:
            others = (event for source in sources for event in source.events)
            merger = OutageMerger(others, spell_out=self.options.spell_out)
            sources += merger.merge(self.outages, self.skipped.counts)
            self.notes += merger.notes
        self.notes += doubts(sources)
        inventory = self.inventory
        if inventory is None and self.snapshots:
            inventory = max(self.snapshots, key=lambda snapshot: snapshot.ts).inventory
        log = EventLog(sources, inventory, self.skipped.counts, list(dict.fromkeys(self.notes)))
        if inventory and self.sources:
            log.notes += failures_of_new_links(log, self.options.network)
        return log

    def _dated_snapshots(self) -> list[Snapshot]:
        times = TimeReader(self.options)
        times.settle(date for date, *_ in self.dated)
        for date, inventory, name, line in self.dated:
            try:
                self.snapshots.append(Snapshot(times.read(date), inventory, name, line))
            except InputError as error:
                raise InputError(f"{name}: the snapshot's date: {error}") from None
        if self.dated:
            first = min(self.snapshots[-len(self.dated) :], key=lambda snapshot: snapshot.ts)
            others = f", the earliest of {len(self.dated):,}" if len(self.dated) > 1 else ""
            self.notes.append(f"{first.file}: read as a snapshot of {format_time(first.ts)}{others}")
        return self.snapshots

    def _topology(self, inventory: Inventory, sources: list[Source]) -> Source:
        """The topology is in place from the first event of its network, and goes first in that step."""
        network = self.options.network
        events = [event for source in sources for event in source.events] + [o.down for o in self.outages]
        start = min((event.ts for event in events if event.network == network), default=None)
        if start is None and events:
            self.notes.append(
                f"{self.options.topology}: the topology is of the network {shown(network)}, which no event "
                f"names; for that of the events, set --network {shown(events[0].network)}"
            )
            start = min(event.ts for event in events)
        if start is None:
            start = min((snapshot.ts for snapshot in self.snapshots), default=self.options.start)
        source = Source(str(self.options.topology))
        spelled_out = self.options.spell_out
        source.add(
            0,
            difference(None, inventory, start, network) if spelled_out else inventory.events(start, network),
        )
        return source
