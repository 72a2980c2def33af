"""Tells which files are snapshots of the topology, and what their dates are."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from connector.errors import InputError
from connector.inputs.eventlog.log import FileOptions
from connector.inputs.eventlog.rows import COLUMNS, SHAPES
from connector.inputs.eventlog.snapshots import (
    Snapshot,
    date_in_path,
    find_snapshot_table,
    hides_changes,
    table_snapshots,
)
from connector.inputs.inventory import Inventory, read_inventory
from connector.inputs.inventory.edge_list import find_edge_table
from connector.inputs.inventory.formats import is_whole_inventory, read_marked_inventory, value_inventory
from connector.inputs.inventory.routers import read_folder, read_router_view
from connector.inputs.inventory.values import object_of, text_of
from connector.inputs.text import (
    Document,
    TimeReader,
    find_table,
    looks_like_json,
    read_json_values,
)
from connector.times import format_time

_TIME_KEYS = ("ts", "timestamp", "time", "date", "snapshot")


def first_object(document: Document) -> dict[str, Any]:
    try:
        return object_of(next(read_json_values(document), (1, None))[1])
    except InputError:
        return {}


class SnapshotReader:
    def __init__(self, options: FileOptions) -> None:
        self._options = options
        self._snapshots: list[Snapshot] = []
        # Where a snapshot's date is in doubt, those of the others may settle it, so they are read last.
        self._dated: list[tuple[str, Inventory, str, int]] = []

    def read_folder(self, path: Path) -> list[str]:
        """A folder of neighbour tables. Returns the notes."""
        if date_in_path(str(path)) is None:
            raise _undated(str(path), "a folder")
        inventory = read_folder(path, self._options)
        self._add(str(path), inventory)
        return inventory.notes

    def read_router_view(self, document: Document) -> bool:
        inventory = read_router_view(document, self._options)
        return inventory is not None and self._add(document.name, inventory)

    def read(self, document: Document) -> bool:
        """False if the file is no snapshot."""
        if looks_like_json(document):
            return self._read_json(document)
        options = self._options
        if self.read_router_view(document):
            return True
        if inventory := read_marked_inventory(document, options):
            return self._add(document.name, inventory)
        has_events = find_table(document, COLUMNS, SHAPES, options) is not None
        series = find_snapshot_table(document, options)
        if series and ("snapshot" in series.fields or not has_events):
            self._snapshots += table_snapshots(series, options)
            return True
        if not has_events and (inventory := self._edge_list(document)):
            return self._add(document.name, inventory)
        return False

    def _read_json(self, document: Document) -> bool:
        first = first_object(document)
        # An event may carry other keys; a NetBox cable has a type too, but no time.
        if {"ts", "type"} <= first.keys():
            return False
        if self.read_router_view(document):
            return True
        if is_whole_inventory(first):
            values = [(line, object_of(value)) for line, value in read_json_values(document)]
            dates = [
                next(filter(None, (text_of(value.get(key)) for key in _TIME_KEYS)), "") for _, value in values
            ]
            if all(dates):
                for (line, value), date in zip(values, dates, strict=True):
                    own = replace(document, doubts=[])  # so that each snapshot has only its own
                    self._dated.append(
                        (date, value_inventory(own, value, self._options), document.name, line)
                    )
                return True
        elif not date_in_path(document.name) or first.keys() not in ({"a", "b"}, {"source", "target"}):
            return False
        return self._add(document.name, read_inventory(document, self._options))

    def _edge_list(self, document: Document) -> Inventory | None:
        """The file as an edge list, unless it is more likely an event log under unknown headings."""
        table = find_edge_table(document, self._options)
        if table:
            return None if hides_changes(table) else read_inventory(document, self._options)
        try:
            return read_inventory(document, self._options) if date_in_path(document.name) else None
        except InputError:
            return None

    def _add(self, name: str, inventory: Inventory) -> bool:
        if (date := date_in_path(name)) is None:
            raise _undated(name, "a topology, with no times")
        self._dated.append((date, inventory, name, 0))
        return True

    def finish(self, notes: list[str]) -> list[Snapshot]:
        times = TimeReader(self._options)
        times.settle(date for date, *_ in self._dated)
        snapshots = []
        for date, inventory, name, line in self._dated:
            try:
                snapshots.append(Snapshot(times.read(date), inventory, name, line))
            except InputError as error:
                raise InputError(f"{name}: the snapshot's date: {error}") from None
        if snapshots:
            first = min(snapshots, key=lambda snapshot: snapshot.ts)
            others = f", the earliest of {len(snapshots):,}" if len(snapshots) > 1 else ""
            notes.append(f"{first.file}: read as a snapshot of {format_time(first.ts)}{others}")
        return [*self._snapshots, *snapshots]


def _undated(name: str, what: str) -> InputError:
    return InputError(
        f"{name}: this is {what}: give it with --topology, or put a date such as "
        "2026-03-01 in its name to read it as a snapshot"
    )
