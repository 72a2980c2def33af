"""Edge lists: a link on each row, with or without a header."""

import re
from collections.abc import Iterable, Iterator, Set
from dataclasses import replace
from itertools import chain

from connector.errors import InputError
from connector.events import EVENT_TYPES, LinkSpec, event_from_mapping
from connector.inputs.inventory.builder import InventoryBuilder
from connector.inputs.inventory.inventory import Inventory
from connector.inputs.inventory.keys import names_a_neighbour
from connector.inputs.inventory.records import Layout
from connector.inputs.inventory.words import is_filler, named, service_of
from connector.inputs.text import (
    DEFAULT_OPTIONS,
    Document,
    ReadOptions,
    Table,
    find_table,
    heading_key,
    shown,
)
from connector.inputs.text.headings import LAST_RESORT
from connector.inputs.text.tables import SEPARATORS, SPACES, fields_by_heading, split_line, split_rows
from connector.inputs.text.vocabulary import (
    DEVICE_COLUMNS,
    LINK_COLUMNS,
    SPAN_COLUMNS,
    TIME_COLUMNS,
    TYPE_COLUMNS,
)

Row = tuple[int, dict[str, str]]


def _end_headings(sides: str) -> list[str]:
    things = "name system_name sys_name system device_name device_id node_name host_name node_id equipment id"
    pairs = [(side, thing) for thing in things.split() for side in sides.split()]
    return [LAST_RESORT + "_".join(words) for pair in pairs for words in (pair, pair[::-1])]


_HEADINGS = {**LINK_COLUMNS, **DEVICE_COLUMNS, **TYPE_COLUMNS, **TIME_COLUMNS, **SPAN_COLUMNS, "network": ()}
FIELD_OF = fields_by_heading(_HEADINGS)
# The header has only to show the ends. `Layout` reads every column of states, ids and unsided ports.
_COLUMNS = {
    **{field: names for field, names in _HEADINGS.items() if field != "port"},
    **{field: [LAST_RESORT + name for name in LINK_COLUMNS[field]] for field in ("state", "link")},
    "a": [*_end_headings("a source src from local"), *LINK_COLUMNS["a"], "?ne_a", "?source_ne"],
    "b": [
        *_end_headings("b z target tgt dst to remote peer neighbor neighbour"),
        *LINK_COLUMNS["b"],
        *(
            "?tgt_device",
            "?connected_to",
            "?connected_device",
            "?uplink_device",
            "?ne_b",
            "?ne_z",
            "?sink_ne",
        ),
    ],
    "b_port": [
        *LINK_COLUMNS["b_port"],
        "?connected_port",
        "?connected_interface",
        "?uplink_port",
        "?sink_port",
    ],
}
_SAYS_MORE = re.compile("circuit|site|location|city|pop")
_STRUCK = {"Lifecycle": "struck through"}  # which is no known state, and so is doubted
FACTS = ("transit_off", "risk_declared", "link_shared", "link_labelled", "port_bundled", "doubt")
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
        return bool(devices & names) and names not in rows and any(map(str.isdigit, "".join(names)))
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


def read_edge_table(
    table: Table, options: ReadOptions = DEFAULT_OPTIONS, further: Iterable[Table] = ()
) -> Inventory:
    if is_history(table.fields.keys()):
        raise table.document.error(table.header_line, f"its rows have times, {NOT_A_TOPOLOGY}")
    note_title(table)
    return rows_inventory(table.document, chain(*map(table_rows, (table, *further))), options)


def note_title(table: Table) -> None:
    replace(table, headings=[]).note_unused_columns()


def table_rows(table: Table) -> Iterator[Row]:
    """Each row by its fields, and by its headings for the rest."""
    keys = {column: field for field, column in table.fields.items()}
    if "a" in table.fields and "b" in table.fields and names_a_neighbour(heading_key(table.heading("b"))):
        keys = {column: key for column, key in keys.items() if key != "device"} | {
            table.fields["a"]: "device"
        }
    columns = list(keys.items())
    taken = {*keys.values(), *_COLUMNS}
    for column, heading in enumerate(table.headings):
        key = heading or f"column {column + 1}"
        while key in taken:
            key += " "  # It means the same, and stays apart.
        # A circuit is more than an id, and a site more than a name: both keep their headings too.
        if column not in keys or (heading and _SAYS_MORE.search(heading_key(heading))):
            columns.append((column, key))
            taken.add(key)
    columns.sort()
    struck = set(table.document.struck_rows)
    for line, cells in table.rows():
        row = {key: cell for at, key in columns if at < len(cells) and (cell := cells[at].strip())}
        yield line, row | _STRUCK if line in struck else row


def rows_inventory(
    document: Document, rows: Iterable[Row], options: ReadOptions = DEFAULT_OPTIONS
) -> Inventory:
    """Rows of links and of lone devices. They may be the events that `offconn convert` prints."""
    builder = InventoryBuilder(document, options)
    rows = list(_without_facts(builder, rows))
    layout = Layout(builder, [row for _, row in rows])
    if ignored := [
        key for key in layout.ignored if heading_key(key) not in map(heading_key, options.group_by)
    ]:
        names = ", ".join(map(shown, ignored[:8])) + (", ..." if len(ignored) > 8 else "")
        document.note(None, f"columns ignored: {names}; to use one, set --column FIELD=HEADING")
    announced: set[str] = set()
    title_states: tuple[str, ...] = ()  # of the rows under a title such as Planned
    for line, row in rows:
        a, b = layout.device(row, "a") or row.get("device"), layout.device(row, "b")
        # A filler in place of the neighbour must not become a device that joins everything.
        b = None if b and is_filler(b) and not named(layout.port(row, "b")) else b
        a = None if a and b and is_filler(a) and not named(layout.port(row, "a")) else a
        if a and b:
            listing = layout.listing(row, a, b, line)
            listing.states += title_states
            if event_type_of(row):
                name = listing.link or LinkSpec(a, b, listing.a.port, listing.b.port).derived_id()
                if name in announced:
                    continue
                announced.add(name)
            builder.add(listing)
        elif device := a or b:
            if {*row.values()} == {device}:
                title_states = _states_under(device)
            builder.add_device(device)
            layout.describe(row, "a" if a else "b", device, line)
            builder.left_out["rows with one end, kept as devices"] += not event_type_of(row)
        elif not row.keys().isdisjoint(_COLUMNS):
            raise document.error(line, "this row names no device")
    return builder.build()


def _states_under(title: str) -> tuple[str, ...]:
    """No known state, and so a doubt: the title may be a device, and its rows may end sooner."""
    words = (word for word in title.strip(":").split() if len(word) > 3)
    return (f"under the title {title}",) if "unbuilt" in map(service_of, words) else ()


def _without_facts(builder: InventoryBuilder, rows: Iterable[Row]) -> Iterator[Row]:
    """Hands the facts to the builder, and refuses what makes the rows a history."""
    document, network = builder.document, None
    for line, row in rows:
        if "network" in row and (network := network or row["network"]) != row["network"]:
            raise document.error(line, f"a second network, {shown(row['network'])}; a topology is of one")
        kind = event_type_of(row)
        if kind in FACTS:
            try:
                builder.add_fact(event_from_mapping({**row, "ts": None, "source": None}, 0))
            except InputError as error:
                raise document.error(line, error) from None
        elif kind not in (None, "link_up", "device_up"):
            raise document.error(line, f"this is a {kind} event, {NOT_A_TOPOLOGY}")
        elif row.get("type", "").lower() == "down" and row.keys() & TIME_COLUMNS.keys():
            raise document.error(line, f"this link goes down, {NOT_A_TOPOLOGY}")
        else:
            yield line, row


def read_bare_edges(document: Document, options: ReadOptions = DEFAULT_OPTIONS) -> Inventory:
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
    struck = set(document.struck_rows)
    rows = [(line, row | _STRUCK if line in struck else row) for line, row in _with_ports(document, rows)]
    return rows_inventory(document, rows, options)


def _with_ports(document: Document, rows: list[Row]) -> list[Row]:
    if not rows or not all(_DEVICE_AND_PORT.fullmatch(name) for _, row in rows for name in row.values()):
        return rows
    document.note(None, "names are read as DEVICE:PORT; add the header source,target to keep them whole")
    for _, row in rows:
        for end in list(row):
            device, _, port = row[end].partition(":")
            row[end], row[f"{end}_port"] = device.strip(), port
    return rows
