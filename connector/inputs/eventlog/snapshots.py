"""Dated topologies, read as their differences."""

import re
from collections.abc import Collection, Hashable, Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from connector.errors import InputError
from connector.events import EVENT_TYPES, INVENTORY, Event, LinkSpec
from connector.inputs.eventlog.log import Source
from connector.inputs.inventory import Inventory
from connector.inputs.inventory.edge_list import Row, note_title, rows_inventory, table_rows
from connector.inputs.text import Document, ReadOptions, Table, TimeReader, find_table, heading_key, shown
from connector.inputs.text.spans import table_implied, zone_of
from connector.inputs.text.tables import split_rows
from connector.inputs.text.vocabulary import DEVICE_COLUMNS, LINK_COLUMNS, TIME_COLUMNS, state_of
from connector.ports import port_key
from connector.times import format_time

SNAPSHOT_COLUMNS = {"snapshot": ("snapshot_date", "snapshot_time", "as_of")}
_COLUMNS = {**SNAPSHOT_COLUMNS, **TIME_COLUMNS, **LINK_COLUMNS, **DEVICE_COLUMNS}
_YEAR, _MONTH = r"(?<!\d)((?:19|20)\d\d)", r"[-_.]?(0[1-9]|1[0-2])"
_FULL_DATE = re.compile(
    rf"{_YEAR}{_MONTH}[-_.]?([0-3]\d)(?:[-_.T ]?([0-2]\d)(?:[-_.:h]?([0-5]\d)(?:[-_.:]?([0-5]\d))?)?"
    r"(Z|\+\d\d:?\d\d)?)?(?!\d)",
    re.ASCII,
)
_OTHER_DATES = re.compile(r"(?<!\d)(?:1\d{9}(?:\d{3})?|\d\d?([-.])\d\d?\1\d{4})(?!\d)", re.ASCII)
_YEAR_OR_MONTH = re.compile(rf"{_YEAR}(?:{_MONTH})?(?![-_.]?\d)", re.ASCII)
_NAMED = 50
_CHANGE_WORDS = {heading_key(kind) for kind in EVENT_TYPES}


class Snapshot(NamedTuple):
    ts: int
    inventory: Inventory
    file: str
    line: int = 0


def date_in_path(path: str) -> str | None:
    """The date in a file's name or, failing that, a full date in its folder's."""
    name, folder = Path(path).name, Path(path).parent.name
    if not _FULL_DATE.search(name) and (other := _OTHER_DATES.search(name)):
        return other[0]
    if full := _FULL_DATE.search(name) or _FULL_DATE.search(folder):
        year, month, day, hour, minute, second, zone = full.groups("")
        return f"{year}-{month}-{day} {hour or '00'}:{minute or '00'}:{second or '00'}{zone}"
    if partial := _YEAR_OR_MONTH.search(name):
        return f"{partial[1]}-{partial[2] or '01'}-01"
    return None


def find_snapshot_table(document: Document, options: ReadOptions) -> Table | None:
    """A table of links under a column of dates, with nothing in it that could be a change of state."""
    table = find_table(document, _COLUMNS, [{"snapshot", "a", "b"}, {"snapshot", "device", "b"}], options)
    if table is None:
        table = find_table(document, _COLUMNS, [{time, "a", "b"} for time in TIME_COLUMNS], options)
        if table is None or "state" in table.fields or sum(map(bool, table.headings)) > len(table.fields):
            return None
        if TIME_COLUMNS.keys() <= table.fields.keys():
            return None
        document.note(
            table.header_line, "has no type or state column, so each time's rows are read as a snapshot"
        )
    return table


def hides_changes(table: Table) -> bool:
    """Whether a column that is not understood holds times or states, as an event log's would."""
    unused = set(range(len(table.headings))) - {table.fields[f] for f in table.fields if f in LINK_COLUMNS}
    rows = islice(split_rows(table.document, table.separator, table.header_line), 100)
    cells = {cell.strip() for _, row in rows for column, cell in enumerate(row) if column in unused}
    return any(
        heading_key(cell) in _CHANGE_WORDS
        or (cell.isalpha() and state_of(cell) == "down")
        or re.search(r"\d:\d\d|^1\d{9}", cell)
        for cell in cells
    )


def table_snapshots(table: Table, options: ReadOptions) -> list[Snapshot]:
    document = table.document
    note_title(table)
    field = next(field for field in ("snapshot", *TIME_COLUMNS) if field in table.fields)
    times = TimeReader(options)
    times.settle(table.cells(field))
    zone = zone_of(table_implied(table), "snapshot" if field == "snapshot" else "ts", times)
    instants: dict[str, int] = {}
    rows: dict[int, list[Row]] = {}
    for line, row in table_rows(table):
        if field not in row:
            raise document.error(line, "this row has no date")
        if row[field] not in instants:
            try:
                instants[row[field]] = times.read(row[field], zone)
            except InputError as error:
                raise document.error(line, error) from None
        rows.setdefault(instants[row[field]], []).append((line, row))
    return [
        Snapshot(ts, rows_inventory(document, group, options), document.name, group[0][0])
        for ts, group in rows.items()
    ]


def snapshot_sources(
    snapshots: list[Snapshot], before: Inventory | None, network: str, notes: list[str]
) -> Iterator[Source]:
    """A device that a snapshot lacks stays, cut off, if a later one has it again. Otherwise it is named."""
    snapshots = sorted(snapshots, key=lambda snapshot: snapshot.ts)
    last_seen = {device: each.ts for each in snapshots for device in each.inventory.devices}
    known = dict.fromkeys(before.devices if before else ())
    previous: Snapshot | None = None
    for snapshot in snapshots:
        ts, inventory = snapshot.ts, snapshot.inventory
        if previous and previous.ts == ts:
            raise InputError(
                f"{previous.file} and {snapshot.file} are both snapshots of {format_time(ts)}; "
                "put the time of day in their names, as in 2026-03-01T1200"
            )
        source = Source(snapshot.file)
        lacking = [device for device in (before.devices if before else ()) if device not in inventory.devices]
        gone = [device for device in lacking if last_seen.get(device, -1) < ts]
        for devices, fate in (
            (gone, "no later snapshot has them, so they are read as taken out of the network"),
            (
                [device for device in lacking if last_seen.get(device, -1) > ts],
                "they are cut off until they return",
            ),
        ):
            if devices:
                names = ", ".join(map(shown, devices[:_NAMED])) + ", ..." * (len(devices) > _NAMED)
                notes.append(f"{snapshot.file}: devices missing on {format_time(ts)}: {names}; {fate}")
        changes = difference(before, inventory, ts, network, gone, known)
        source.add(snapshot.line, changes)
        facts = before.facts if before else []
        if (facts or inventory.facts) and (changes or facts != inventory.facts):
            complete = Event(ts=ts, type="facts_complete", network=network, source=INVENTORY)
            source.add(snapshot.line, [*inventory.fact_events(ts, network), *([complete] if facts else [])])
        yield source
        known |= dict.fromkeys(inventory.devices)
        previous, before = snapshot, inventory


def difference(
    old: Inventory | None,
    new: Inventory,
    ts: int,
    network: str,
    gone: Collection[str] = (),
    known: Collection[str] = (),
) -> list[Event]:
    """The events that turn one topology into another. Whatever both have is left alone, up or down."""
    old_links, new_links = (
        {_identity(link): link for link in each} for each in (old.links if old else [], new.links)
    )
    removed = [link for key, link in old_links.items() if key not in new_links]
    added = [link for key, link in new_links.items() if key not in old_links]
    lone = [device for device in new.lone_devices() if device not in known]
    return [
        *(Event(ts=ts, type="link_removed", network=network, **link._asdict()) for link in removed),
        *(Event(ts=ts, type="device_removed", network=network, device=device) for device in gone),
        *(Event(ts=ts, type="link_up", network=network, **link._asdict()) for link in added),
        *(Event(ts=ts, type="device_up", network=network, device=device) for device in lone),
    ]


def _identity(link: LinkSpec) -> Hashable:
    ends = sorted(
        (device, port_key(port or "")) for device, port in ((link.a, link.a_port), (link.b, link.b_port))
    )
    # A link is given its derived id once it has a parallel one, and is the same link for that.
    return (None if link.link == link.derived_id() else link.link), *ends
