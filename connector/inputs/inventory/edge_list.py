"""Edge lists: a link on each row, with or without a header."""

import re
from collections.abc import Iterable, Set

from connector.events import EVENT_TYPES, LinkSpec
from connector.inputs.inventory.builder import InventoryBuilder
from connector.inputs.inventory.inventory import Inventory
from connector.inputs.text import (
    DEFAULT_OPTIONS,
    Document,
    ReadOptions,
    Table,
    find_table,
    heading_key,
    shown,
)
from connector.inputs.text.tables import SEPARATORS, SPACES, fields_by_heading, split_line, split_rows
from connector.inputs.text.vocabulary import (
    DEVICE_COLUMNS,
    LINK_COLUMNS,
    SPAN_COLUMNS,
    TIME_COLUMNS,
    TYPE_COLUMNS,
    present,
    with_near_end,
)

Row = tuple[int, dict[str, str]]

_COLUMNS = {**LINK_COLUMNS, **DEVICE_COLUMNS, **TYPE_COLUMNS, **TIME_COLUMNS, **SPAN_COLUMNS, "network": ()}
FIELD_OF = fields_by_heading(_COLUMNS)
_SHAPES = [{"a", "b"}, {"device", "b"}]
_EVENT_TYPES = {heading_key(kind): kind for kind in EVENT_TYPES}
NOT_A_TOPOLOGY = "so this is a history and no topology; give it as a file of events, without --topology"
_WEIGHT = re.compile(r"[-+]?(\d+([.,]\d*)?|\.\d+)(e[-+]?\d+)?|", re.IGNORECASE)
_DEVICE_AND_PORT = re.compile(r"([^:]+):([A-Za-z][^:]*(?::\d+)?)")
_COMMENT = re.compile(r"^[ \t]*(?:[#%]|//|sep=).*|[ \t]+(?:#[ \t].*|\{.*\}[ \t]*)$", re.MULTILINE)
_NAME_THE_COLUMNS = "add a header such as a,a_port,b,b_port, or set --column a=1 --column b=2"


def find_edge_table(document: Document, options: ReadOptions) -> Table | None:
    # --column also serves the event files of the same command, so it may not be meant for this one.
    meant_for_events = options.columns.keys() & {"ts", "date", "start", "type"}
    by_position = any(heading.isdecimal() for heading in options.columns.values())
    if options.columns and not (meant_for_events and by_position):
        columns = {field: text for field, text in options.columns.items() if field in LINK_COLUMNS}
        if table := find_table(document, _COLUMNS, _SHAPES, ReadOptions(columns=columns)):
            return table
    table = find_table(document, _COLUMNS, _SHAPES)
    return None if table is None or _header_is_a_link(table) else table


def _header_is_a_link(table: Table) -> bool:
    """Devices may be called a and b, or source and target; then a row can pass for a header."""
    names = {heading for heading in table.headings if not _WEIGHT.fullmatch(heading)}
    if len(names) != 2:
        return False
    *above, header = table.document.text.split("\n", table.header_line)[: table.header_line]
    rows = [{row.get("a"), row.get("b")} for _, row in table.records(on_error=lambda *_: None)]
    devices = set().union(*rows)
    are_letters = max(map(len, names)) == 1
    for line in above:
        cells = split_line(line, table.separator)
        if len(cells) == len(table.headings) and line[:1].isalnum() and (are_letters or devices & {*cells}):
            return True
    if min(map(len, names)) > 1:
        return False
    if header.startswith("#") or not rows or (table.separator == SPACES and devices & names):
        return True
    if devices & names and names not in rows:
        table.document.note(
            table.header_line, "read as a link; if it is a header, head the columns source and target"
        )
        return True
    return False


def is_history(fields: Set[str]) -> bool:
    return bool("state" in fields and fields & TIME_COLUMNS.keys()) or {"start", "end"} <= fields


def event_type_of(row: dict[str, str]) -> str | None:
    return _EVENT_TYPES.get(heading_key(row["type"])) if "type" in row else None


def read_edge_table(table: Table) -> Inventory:
    if is_history(table.fields.keys()):
        raise table.document.error(table.header_line, f"its rows have times, {NOT_A_TOPOLOGY}")
    table.note_unused_columns()
    return rows_inventory(table.document, table.records())


def rows_inventory(
    document: Document, rows: Iterable[Row], options: ReadOptions = DEFAULT_OPTIONS
) -> Inventory:
    """Rows of links and of lone devices. They may be the events that `offconn convert` prints."""
    builder = InventoryBuilder(document, options)
    announced: set[str] = set()
    network = None
    for line, row in rows:
        row = with_near_end(row)
        if "network" in row and (network := network or row["network"]) != row["network"]:
            raise document.error(line, f"a second network, {shown(row['network'])}; a topology is of one")
        kind = event_type_of(row)
        if kind not in (None, "link_up", "device_up"):
            raise document.error(line, f"this is a {kind} event, {NOT_A_TOPOLOGY}")
        if row.keys() & TIME_COLUMNS.keys() and row.get("type", "").lower() == "down":
            raise document.error(line, f"this link goes down, {NOT_A_TOPOLOGY}")
        if "a" in row and "b" in row:
            optional = [present(row.get(field)) for field in ("a_port", "b_port", "link")]
            link = LinkSpec(row["a"], row["b"], *optional)
            if kind is None or (link.link or link.derived_id()) not in announced:
                builder.add_link(link, row.get("state", ""))
            if kind:
                announced.add(link.link or link.derived_id())
        elif device := row.get("a") or row.get("b") or row.get("device"):
            builder.add_device(device)
            if kind is None:
                builder.left_out["rows with one end, kept as devices"] += 1
        elif row:
            raise document.error(line, "this row names no device")
    return builder.build()


def read_bare_edges(document: Document) -> Inventory:
    """Two names on each line, perhaps followed by weights."""
    bare = Document(document.name, _COMMENT.sub("", document.text), document.notes)
    lines = [line for line in bare.text[:4096].split("\n") if line.strip()]
    if not lines:
        raise document.error(None, "the file is empty")
    separator = max(SEPARATORS, key=lambda sign: sum(sign in line for line in lines) * 2 > len(lines))
    separator = separator if separator in lines[0] + lines[-1] else SPACES
    rows: list[Row] = []
    weighted = None
    for line, cells in split_rows(bare, separator):
        cells = [cell.strip() for cell in cells]
        if len(cells) < 2 or not all(cells[:2]) or not all(map(_WEIGHT.fullmatch, cells[2:])):
            raise document.error(
                line,
                f"{shown(separator.join(cells))} is not two device names, and the file is in no other known "
                f"format; if it is a table, {_NAME_THE_COLUMNS}",
            )
        weighted = weighted or (line if any(cells[2:]) else None)
        rows.append((line, {"a": cells[0], "b": cells[1]}))
    if weighted:
        document.note(
            weighted, f"numbers after the two names are ignored; if they are ports, {_NAME_THE_COLUMNS}"
        )
    if len(rows) > 2 and not {*rows[0][1].values()} & {name for _, row in rows[1:] for name in row.values()}:
        document.note(
            rows[0][0], "read as a link; if it is a header, name it with --column a=... --column b=..."
        )
    return rows_inventory(document, _with_ports(document, rows))


def _with_ports(document: Document, rows: list[Row]) -> list[Row]:
    if not rows or not all(_DEVICE_AND_PORT.fullmatch(name) for _, row in rows for name in row.values()):
        return rows
    document.note(None, "names are read as DEVICE:PORT; add the header source,target to keep them whole")
    for _, row in rows:
        for end in list(row):
            device, _, port = row[end].partition(":")
            row[end], row[f"{end}_port"] = device.strip(), port
    return rows
