"""Neighbours as data: lldpd's JSON, and the tables of NAPALM, SuzieQ, ntc-templates, EOS and NX-OS."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from connector.inputs.inventory.routers.capture import items_of
from connector.inputs.inventory.routers.neighbours import Neighbour, NeighbourTable, capability_words
from connector.inputs.inventory.values import object_of, text_of
from connector.inputs.text import Document, ReadOptions, find_table, heading_key, shown
from connector.inputs.text.vocabulary import present

# The most telling key comes first.
_KEYS = {
    field: tuple(keys.split())
    for field, keys in {
        "device": "hostname device host devicename localdevice localhost switch router node",
        "port": "localinterface localport localintf ifname lportid interface port",
        "name": "neighborname peerhostname remotesystemname neighbordevice destinationhost neighbor "
        "neighbour sysname systemname remotedevice remotehost peer",
        "far_port": "neighborportid peerifname remoteport neighborinterface neighborport neighbourport "
        "remoteinterface portid peerport",
        "far_description": "remoteportdescription neighborportdescription neighborinterface",
        "chassis": "chassisid remotechassisid",
        "capabilities": "remotesystemenablecapab enabledcapability capabilities",
        "bundle": "parentinterface",
    }.items()
}
_TOOLS_KEYS = {
    *("neighborname", "neighborportid", "neighborinterface", "destinationhost"),
    *("peerhostname", "neighbordevice", "lportid"),
}
# With one of these, a table is an inventory or a log of another kind.
_OTHER_KEYS = {
    *("type", "event", "state", "status", "operstatus", "link", "linkid"),
    *("ts", "time", "date", "snapshot", "start"),
}
_WRAPPER = re.compile(r"(?:get)?lldpneighbors(?:detail)?|results?|data|(?:table|row)nbor(?:detail)?")
_NOTHING = ("not advertised", "- not advertised", "unknown")
_DEEPEST = 5

Row = dict[str, Any]


def is_tools_row(keys: Iterable[str]) -> bool:
    """Whether these headings are a known tool's, as opposed to those of any list of links."""
    known = set(map(heading_key, keys))
    has_port = not known.isdisjoint(_KEYS["port"])
    return has_port and not known.isdisjoint(_TOOLS_KEYS) and known.isdisjoint(_OTHER_KEYS)


def neighbour_of(row: Row, line: int | None, is_cdp: bool | None = None) -> Neighbour:
    """A row whose keys are as `heading_key` gives them."""
    port, name, far_port, description, chassis, capabilities, bundle = (
        _cell(row, field) for field in _KEYS if field != "device"
    )
    if is_cdp is None:
        # Only CDP has a platform, and only LLDP puts commas between letters.
        is_cdp = "," not in (capabilities or "") and "platform" in row and "serial" not in row
    words = capability_words(capabilities or "", is_cdp)
    attributes = {key: text for key, value in row.items() if (text := text_of(value))}
    return Neighbour(port, name, far_port, description, chassis, words, bundle, line, attributes)


def _cell(row: Row, field: str) -> str | None:
    for key in _KEYS[field]:
        value = row.get(key)
        text = " ".join(map(str, value)) if isinstance(value, list) else text_of(value)
        if text and (text := present(text.strip('" '))) and text.lower() not in _NOTHING:
            return text
    return None


def _keyed(row: Row) -> dict[str, Any]:
    return {heading_key(key): value for key, value in row.items()}


def tables_in_csv(document: Document, options: ReadOptions, is_expected: bool) -> list[NeighbourTable] | None:
    """Unless neighbours are expected, as in a folder, only a known tool's headings will do."""
    # Several of these may be there at once, so each heading is a field of its own.
    vocabulary = {key: () for keys in _KEYS.values() for key in keys}
    shapes = [{port, name} for port in _KEYS["port"] for name in _KEYS["name"]]
    table = find_table(document, vocabulary, shapes, options)
    if table is None or not (is_expected or is_tools_row(table.headings)):
        return None
    rows = [(line, _keyed(dict(zip(table.headings, cells, strict=False)))) for line, cells in table.rows()]
    return _tables_of_rows(document, rows, None)


def _tables_of_rows(
    document: Document, rows: list[tuple[int, Row]], device: str | None
) -> list[NeighbourTable]:
    namespaces: dict[str | None, set[str | None]] = {}
    for _, row in rows:
        namespaces.setdefault(_cell(row, "device"), set()).add(text_of(row.get("namespace")))
    if twice := next((name for name, found in namespaces.items() if len(found) > 1), None):
        raise document.error(None, f"{shown(twice)} is in several namespaces; export one of them")
    tables = {name: NeighbourTable(name or device, is_whole=name is None) for name in namespaces or [None]}
    for line, row in rows:
        neighbour, name = neighbour_of(row, line), _cell(row, "device")
        if name is None and len(tables) > 1:
            raise document.error(line, "this row does not say whose neighbour it is")
        if neighbour.port is None and neighbour.name is None:
            raise document.error(line, "this row has no local port and no neighbour")
        # SuzieQ keeps a neighbour that has gone, as a row that is not active.
        states = [text_of(row.get(key)) for key in ("state", "status", "operstatus")]
        states.append("down" if str(row.get("active")).lower() == "false" else None)
        tables[name].neighbours.append(neighbour._replace(states=tuple(filter(None, states))))
    return list(tables.values())


def tables_in_json(
    document: Document, values: list[tuple[int, Any]], is_expected: bool
) -> list[NeighbourTable] | None:
    first = object_of(values[0][1]) if values else {}
    is_row = not _keyed(first).keys().isdisjoint(_KEYS["name"]) and text_of(_cell(_keyed(first), "port"))
    if is_tools_row(first) or (is_expected and (is_row or not values)):
        return _tables_of_rows(document, [(line, _keyed(object_of(row))) for line, row in values], None)
    tables: list[NeighbourTable] = []
    for line, value in values:
        found = _tables_in(document, line, value, None, 0)
        if found is None and any(table.neighbours for table in tables):
            raise document.error(line, "this is no table of neighbours, as the one before it is")
        if found is None:
            return None
        tables += found
    if sum(table.device is None for table in tables) > 1 and not is_expected:
        raise document.error(
            values[-1][0], "several tables, and none says whose it is; put each in a file of one folder"
        )
    is_lldpd = "lldp" in first
    return tables if is_expected or is_lldpd or any(table.neighbours for table in tables) else None


def _tables_in(
    document: Document, line: int, value: object, device: str | None, depth: int
) -> list[NeighbourTable] | None:
    """The tables in a value, however a script has nested them under devices' names. None for other data."""
    if isinstance(value, list) or is_tools_row(object_of(value)):
        rows = [object_of(row) for row in items_of(value)]
        if rows and not is_tools_row(rows[0]):
            return None
        return _tables_of_rows(document, [(line, _keyed(row)) for row in rows], device)
    if not isinstance(value, dict) or depth > _DEEPEST:
        return None
    if "lldp" in value and (lldpd := _lldpd(value["lldp"], line)) is not None:
        return [NeighbourTable(device, lldpd)]
    if wrappers := [key for key in value if _WRAPPER.fullmatch(heading_key(key))]:
        return _tables_in(document, line, value[max(wrappers, key=len)], device, depth + 1)
    if (napalm := _napalm(value, line)) is not None:
        return [NeighbourTable(device, napalm)]
    if device is not None:
        return None
    found = {name: _tables_in(document, line, each, text_of(name), depth + 1) for name, each in value.items()}
    if not any(table.neighbours for tables in found.values() for table in tables or ()):
        return None
    if unread := [name for name, tables in found.items() if tables is None]:
        raise document.error(line, f"what stands under {shown(unread[0])} is no table of neighbours")
    return [table for tables in found.values() for table in tables or ()]


def _napalm(by_port: dict[str, Any], line: int) -> list[Neighbour] | None:
    neighbours = []
    for port, entries in by_port.items():
        if not isinstance(entries, list):
            return None
        for entry in map(object_of, entries):
            if entry.keys() == {"hostname", "port"}:
                entry = {"remote_system_name": entry["hostname"], "remote_port": entry["port"]}
            elif "remote_system_name" not in entry:
                return None
            neighbours.append(neighbour_of({**_keyed(entry), "localinterface": port}, line, False))
    return neighbours


def _lldpd(report: object, line: int) -> list[Neighbour] | None:
    """`json` puts names as keys and leaves out lists of one; `json0` wraps every value in a list."""
    report = next(iter(items_of(report)), {})
    if not isinstance(report, dict) or report.keys() - {"interface"}:
        return None
    neighbours = []
    for port, entry in _named(report.get("interface"), "chassis"):
        name, chassis = next(_named(entry.get("chassis"), "id"), (None, {}))
        far = object_of(next(iter(items_of(entry.get("port"))), None))
        enabled = [
            str(capability.get("type"))
            for capability in map(object_of, items_of(chassis.get("capability")))
            if capability.get("enabled") in (True, "on")
        ]
        words = " ".join(enabled).replace("Tel", "phone")
        far_port, description = _value(far.get("id")), _value(far.get("descr"))
        neighbours.append(
            Neighbour(port, name, far_port, description, _value(chassis.get("id")), words, None, line)
        )
    return neighbours


def _named(value: object, field: str) -> Iterator[tuple[str | None, dict[str, Any]]]:
    """Objects that have this field, each with its name, which is inside it or else its key."""
    for item in map(object_of, items_of(value)):
        if field in item:
            yield _value(item.get("name")), item
        else:
            yield from ((text_of(name), object_of(entry)) for name, entry in item.items())


def _value(value: object) -> str | None:
    value = next(iter(items_of(value)), None)
    return text_of(value.get("value") if isinstance(value, dict) else value)
