"""Tells what each file is, and joins them all into one log."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from connector.errors import InputError
from connector.events import EVENT_TYPES, Event
from connector.inputs.eventlog.joining import Parts, join
from connector.inputs.eventlog.json_events import read_json_events
from connector.inputs.eventlog.log import EventLog, FileOptions, Skipped, Source, collector_paused
from connector.inputs.eventlog.records import read_records
from connector.inputs.eventlog.rows import COLUMNS, SHAPES, RowReader
from connector.inputs.eventlog.snapshots import (
    SNAPSHOT_COLUMNS,
    Snapshot,
    date_in_path,
    find_snapshot_table,
    hides_changes,
    table_snapshots,
)
from connector.inputs.feeds import Feed, feed_of, open_feed
from connector.inputs.inventory import Inventory, load_inventory, read_inventory
from connector.inputs.inventory.edge_list import find_edge_table
from connector.inputs.inventory.formats import is_whole_inventory, read_marked_inventory, value_inventory
from connector.inputs.inventory.values import object_of, text_of
from connector.inputs.text import (
    STANDARD_INPUT,
    Document,
    TimeReader,
    document_of,
    find_table,
    looks_like_json,
    read_document,
    read_json_values,
    read_table,
    shown,
)
from connector.inputs.text.notices import notice_rows
from connector.times import format_time

_DEFAULTS = FileOptions()
_TIME_KEYS = ("ts", "timestamp", "time", "date", "snapshot")

Input = str | Path | Document | Iterable[Mapping[str, Any] | Event]


def read_events(
    inputs: Sequence[Input],
    options: FileOptions = _DEFAULTS,
    on_progress: Callable[[float], object] = lambda _: None,
) -> EventLog:
    """Read files, `-` for standard input, or rows in memory, into one log that begins with the topology.

    `on_progress` is told how many files are read, with a fraction for the one in hand.
    """
    for field in options.columns:
        if field not in COLUMNS and field not in SNAPSHOT_COLUMNS:
            fields = ", ".join([*COLUMNS, *SNAPSHOT_COLUMNS])
            raise InputError(f"--column: there is no field {shown(field)}; use one of {fields}")
    paths = [str(each) for each in (*inputs, options.topology) if isinstance(each, str | Path)]
    if paths.count(STANDARD_INPUT) > 1:
        raise InputError("standard input can be read only once")
    with collector_paused():
        reader = _Reader(options)
        for done, given in enumerate(inputs):
            if isinstance(given, str | Path):
                document = read_document(given, options)
            elif isinstance(given, Document):
                document = given
            else:
                name = "<events>" if len(inputs) == 1 else f"<events {done + 1}>"
                document = document_of(name, [given] if isinstance(given, Mapping | Event) else given)
            reader.read(document, partial(_report, on_progress, done))
        return reader.finish()


def _report(on_progress: Callable[[float], object], done: int, share: float) -> None:
    on_progress(done + share)


def _open_feed(options: FileOptions, aliases: dict[str, str]) -> Feed:
    if options.feed_settings is None:
        return open_feed(
            options.feed or "offconn", aliases=aliases, timezone=options.timezone, network=options.network
        )
    return replace(feed_of(options.feed_settings, aliases), network=options.network)


def _first_object(document: Document) -> dict[str, Any]:
    try:
        return object_of(next(read_json_values(document), (1, None))[1])
    except InputError:
        return {}


class _Reader:
    def __init__(self, options: FileOptions) -> None:
        self.options = options
        topology = options.topology
        if topology and not isinstance(topology, Inventory):
            topology = load_inventory(topology, options)
        inventory = topology if isinstance(topology, Inventory) else None
        self.parts = Parts(inventory, list(inventory.notes) if inventory else [])
        self.aliases = aliases = {**(inventory.aliases if inventory else {}), **options.aliases}
        self.feed = _open_feed(options, aliases)
        self.skipped = Skipped(options.skip_bad)
        # Where a snapshot's date is in doubt, those of the others may settle it, so they are read last.
        self.dated: list[tuple[str, Inventory, str, int]] = []

    def read(self, document: Document, on_progress: Callable[[float], object]) -> None:
        if not document.text or document.text.isspace():
            raise document.error(None, "the file is empty")
        sheets = [sheet for sheet in document.sheets if find_table(sheet, COLUMNS, SHAPES, self.options)]
        for sheet in document.sheets if sheets else ():
            if not any(sheet is each for each in sheets):
                sheet.note(None, "this sheet has no events or outages, and is ignored")
        for each in sheets or [document]:
            each.on_progress = on_progress
            self._read(each)
        self.parts.notes += document.notes

    def _read(self, document: Document) -> None:
        doubts_before = len(document.doubts)
        source: Source | None
        if not self._has_own_decoder() and (notices := notice_rows(document)) is not None:
            rows = RowReader(document, self.options, self.feed.aliases, self.skipped)
            for line, row in notices:
                rows.add(line, {field: cell for field, cell in row.items() if cell}, is_outage=True)
            source = self._add_rows(rows)
        elif self.options.feed and not self._holds_own_events(document):
            source = read_records(document, self.feed, self.options, self.skipped)
            self.parts.logs.append(source)
        elif looks_like_json(document):
            source = self._read_json(document)
        else:
            source = self._read_text(document)
        # The doubts of a snapshot are among its facts.
        if source is not None and (doubts := document.doubts[doubts_before:]):
            outages = (outage.down for outage in self.parts.outages if outage.file == source.name)
            networks = {event.network for event in chain(source.events, outages)} or {self.options.network}
            source.undated += [replace(each, network=name) for name in sorted(networks) for each in doubts]

    def _has_own_decoder(self) -> bool:
        return ":" in (self.options.feed or "")

    def _holds_own_events(self, document: Document) -> bool:
        """Watches or outages may be given beside a feed's files. A user's decoder gets everything."""
        if self._has_own_decoder():
            return False
        if looks_like_json(document):
            return _first_object(document).get("type") in EVENT_TYPES
        return find_table(document, COLUMNS, SHAPES, self.options) is not None

    def _read_json(self, document: Document) -> Source | None:
        first = _first_object(document)
        # An event may carry other keys; a NetBox cable has a type too, but no time.
        if is_whole_inventory(first) and not {"ts", "type"} <= first.keys():
            self._read_json_snapshots(document)
        elif date_in_path(document.name) and first.keys() in ({"a", "b"}, {"source", "target"}):
            self._add_snapshot(document, read_inventory(document, self.options))
        else:
            return self._add_rows(read_json_events(document, self.feed, self.options, self.skipped))
        return None

    def _read_json_snapshots(self, document: Document) -> None:
        values = [(line, object_of(value)) for line, value in read_json_values(document)]
        dates = [
            next(filter(None, (text_of(value.get(key)) for key in _TIME_KEYS)), None) for _, value in values
        ]
        if not all(dates):
            self._add_snapshot(document, read_inventory(document, self.options))
            return
        for (line, value), date in zip(values, dates, strict=True):
            self.dated.append(
                (date or "", value_inventory(document, value, self.options), document.name, line)
            )

    def _read_text(self, document: Document) -> Source | None:
        options = self.options
        if inventory := read_marked_inventory(document, options):
            self._add_snapshot(document, inventory)
            return None
        has_events = find_table(document, COLUMNS, SHAPES, options) is not None
        series = find_snapshot_table(document, options)
        if series and ("snapshot" in series.fields or not has_events):
            self.parts.snapshots += table_snapshots(series, options)
            return None
        if not has_events and (inventory := self._edge_list(document)):
            self._add_snapshot(document, inventory)
            return None
        rows = RowReader(document, options, self.feed.aliases, self.skipped)
        rows.read_table(read_table(document, COLUMNS, SHAPES, options))
        return self._add_rows(rows)

    def _edge_list(self, document: Document) -> Inventory | None:
        """The file as an edge list, unless it is more likely an event log under unknown headings."""
        table = find_edge_table(document, self.options)
        if table:
            return None if hides_changes(table) else read_inventory(document, self.options)
        try:
            return read_inventory(document, self.options) if date_in_path(document.name) else None
        except InputError:
            return None

    def _add_rows(self, rows: RowReader) -> Source:
        self.parts.logs.append(source := rows.finish())
        self.parts.outages += rows.outages
        return source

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
        self.parts.snapshots += self._dated_snapshots()
        log = join(self.parts, self.options, self.skipped.counts)
        log.aliases = self.aliases
        return log

    def _dated_snapshots(self) -> list[Snapshot]:
        times = TimeReader(self.options)
        times.settle(date for date, *_ in self.dated)
        snapshots = []
        for date, inventory, name, line in self.dated:
            try:
                snapshots.append(Snapshot(times.read(date), inventory, name, line))
            except InputError as error:
                raise InputError(f"{name}: the snapshot's date: {error}") from None
        if snapshots:
            first = min(snapshots, key=lambda snapshot: snapshot.ts)
            others = f", the earliest of {len(snapshots):,}" if len(snapshots) > 1 else ""
            self.parts.notes.append(f"{first.file}: read as a snapshot of {format_time(first.ts)}{others}")
        return snapshots
