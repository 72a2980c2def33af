"""Tells what each file is, and joins them all into one log."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from connector.errors import InputError
from connector.events import EVENT_TYPES, Event
from connector.inputs.eventlog.dated import SnapshotReader, first_object
from connector.inputs.eventlog.joining import Parts, join
from connector.inputs.eventlog.json_events import read_json_events
from connector.inputs.eventlog.log import EventLog, FileOptions, Skipped
from connector.inputs.eventlog.records import read_records
from connector.inputs.eventlog.rows import COLUMNS, SHAPES, RowReader
from connector.inputs.eventlog.snapshots import (
    SNAPSHOT_COLUMNS,
    date_in_path,
)
from connector.inputs.feeds import Feed, feed_of, open_feed
from connector.inputs.inventory import Inventory, load_inventory
from connector.inputs.inventory.collector import collector_paused
from connector.inputs.text import (
    STANDARD_INPUT,
    Document,
    document_of,
    find_table,
    looks_like_json,
    read_document,
    read_table,
    shown,
)
from connector.inputs.text.notices import notice_rows
from connector.inputs.text.tables import pass_over

_DEFAULTS = FileOptions()
# --column serves the plan and the groups of the same command too.
_OF_OTHER_FILES = ("work", "name", "element", "group")

Input = str | Path | Document | Iterable[Mapping[str, Any] | Event]


def read_events(
    inputs: Sequence[Input],
    options: FileOptions = _DEFAULTS,
    on_progress: Callable[[float], object] = lambda _: None,
) -> EventLog:
    """Read files, `-` for standard input, or rows in memory, into one log that begins with the topology.

    `on_progress` is told how many files are read, with a fraction for the one in hand.
    """
    fields = dict.fromkeys([*COLUMNS, *SNAPSHOT_COLUMNS, *_OF_OTHER_FILES])
    for field in options.columns:
        if field not in fields:
            raise InputError(f"--column: there is no field {shown(field)}; use one of {', '.join(fields)}")
    paths = [str(each) for each in (*inputs, options.topology) if isinstance(each, str | Path)]
    if paths.count(STANDARD_INPUT) > 1:
        raise InputError("standard input can be read only once")
    with collector_paused():
        return _Reader(options).read(inputs, on_progress)


def _report(on_progress: Callable[[float], object], scale: float, done: int, share: float) -> None:
    on_progress(scale * (done + share))


def _open_feed(options: FileOptions, aliases: dict[str, str]) -> Feed:
    if options.feed_settings is None:
        return open_feed(
            options.feed or "offconn", aliases=aliases, timezone=options.timezone, network=options.network
        )
    return replace(feed_of(options.feed_settings, aliases), network=options.network)


class _Reader:
    def __init__(self, options: FileOptions) -> None:
        topology = options.topology
        if topology and not isinstance(topology, Inventory):
            topology = load_inventory(topology, options)
        inventory = topology if isinstance(topology, Inventory) else None
        self._parts = Parts(inventory, list(inventory.notes) if inventory else [])
        columns = {field: text for field, text in options.columns.items() if field not in _OF_OTHER_FILES}
        self._options = replace(options, columns=columns)
        self._has_own_decoder = ":" in (options.feed or "")
        self._skipped = Skipped(options.skip_bad)
        self._snapshots = SnapshotReader(self._options)

    def read(self, inputs: Sequence[Input], on_progress: Callable[[float], object]) -> EventLog:
        """Topologies come first, since the other files may use the names that they give their devices."""
        parts, options = self._parts, self._options
        logs: deque[Document] = deque()
        for number, given in enumerate(inputs, 1):
            if isinstance(given, str | Path) and str(given) != STANDARD_INPUT and os.path.isdir(given):
                parts.notes += self._snapshots.read_folder(Path(given))
                continue
            document = self._document(given, "<events>" if len(inputs) == 1 else f"<events {number}>")
            if not document.text or document.text.isspace():
                raise document.error(None, "the file is empty")
            if sheets := self._sheets_of_events(document):
                logs += sheets
            elif self._read_as_snapshot(document):
                parts.notes += document.notes
            else:
                logs.append(document)
        parts.snapshots = self._snapshots.finish(parts.notes)
        aliases: dict[str, str] = {}
        for inventory in (*(snapshot.inventory for snapshot in parts.snapshots), parts.inventory):
            aliases |= inventory.aliases if inventory else {}
        aliases |= options.aliases
        feed, count = _open_feed(options, aliases), len(logs)
        for done in range(count):
            document = logs.popleft()  # Its text is let go once it is read.
            document.on_progress = partial(_report, on_progress, len(inputs) / count, done)
            self._read_log(document, feed)
        log = join(parts, options, self._skipped.counts)
        log.aliases = aliases
        return log

    def _document(self, given: Input, name: str) -> Document:
        if isinstance(given, str | Path):
            return read_document(given, self._options)
        if isinstance(given, Document):
            return given
        return document_of(name, [given] if isinstance(given, Mapping | Event) else given)

    def _sheets_of_events(self, workbook: Document) -> list[Document]:
        sheets = [sheet for sheet in workbook.sheets if find_table(sheet, COLUMNS, SHAPES, self._options)]
        for sheet in workbook.sheets if sheets else ():
            if not any(sheet is each for each in sheets):
                pass_over(sheet, is_timed=True)
        return sheets

    def _read_as_snapshot(self, document: Document) -> bool:
        if not self._options.feed:
            return self._snapshots.read(document)
        if self._has_own_decoder or not date_in_path(document.name):
            return False
        return self._snapshots.read_router_view(document)

    def _read_log(self, document: Document, feed: Feed) -> None:
        options = self._options
        rows = RowReader(document, options, feed.aliases, self._skipped)
        if not self._has_own_decoder and (notices := notice_rows(document, self._options)) is not None:
            for line, row in notices:
                rows.add(line, {field: cell for field, cell in row.items() if cell}, is_outage=True)
        elif options.feed and not self._holds_own_events(document):
            rows.source = read_records(document, feed, options, self._skipped)
        elif looks_like_json(document):
            rows = read_json_events(document, feed, options, self._skipped)
        else:
            rows.read_table(read_table(document, COLUMNS, SHAPES, options))
        source = rows.finish()
        if doubts := document.doubts:
            events = chain(source.events, (outage.down for outage in rows.outages))
            networks = sorted({event.network for event in events}) or [options.network]
            source.undated += [replace(each, network=name) for name in networks for each in doubts]
            doubts.clear()  # The sheets of a workbook share them.
        self._parts.logs.append(source)
        self._parts.outages += rows.outages
        self._parts.notes += document.notes

    def _holds_own_events(self, document: Document) -> bool:
        """Watches or outages may be given beside a feed's files. A user's decoder gets everything."""
        if self._has_own_decoder:
            return False
        if looks_like_json(document):
            return first_object(document).get("type") in EVENT_TYPES
        return find_table(document, COLUMNS, SHAPES, self._options) is not None
