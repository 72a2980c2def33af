"""NetBox's cable tables: the CSV that it exports, and the different one that it imports."""

import re

from connector.inputs.inventory.inventory import Inventory
from connector.inputs.inventory.netbox_cables import INTERFACE, Cable, Termination, cable_inventory
from connector.inputs.text import Document, Table, find_table, heading_key
from connector.inputs.text.vocabulary import present

_COLUMNS = {
    "status": (),
    "type": (),
    **{f"{side}_device": (f"Device {side}", f"Side {side}", f"side_{side}_device") for side in "ab"},
    **{f"{side}_termination": (f"Termination {side}", f"side_{side}_name") for side in "ab"},
    **{f"{side}_site": (f"Site {side}", f"side_{side}_site") for side in "ab"},
    **{f"{side}_type": (f"side_{side}_type", f"Termination {side} Type") for side in "ab"},
}
_PORT_LABEL = re.compile(r" \([^()]*\)(?=,|$)")
# The export does not say what a cable ends on, so names have to.
_KIND_BY_PORT = {
    "power": re.compile(r"(psu?|pem|pwr|power|outlet|inlet)(?![a-z])", re.IGNORECASE),
    "console": re.compile(r"(console|con|aux|tty[a-z]*)(?![a-z])", re.IGNORECASE),
    "frontport": re.compile(r"(front|rear)", re.IGNORECASE),
}
_KIND_BY_DEVICE = {
    "power": re.compile(r"(?<![a-z])pdu(?![a-z])", re.IGNORECASE),
    "frontport": re.compile(r"patch|panel|(?<![a-z])(pp|odf)(?![a-z])", re.IGNORECASE),
}


def find_netbox_table(document: Document) -> Table | None:
    return find_table(document, _COLUMNS, [{"a_termination", "b_termination"}])


def read_netbox_csv(table: Table) -> Inventory:
    document = table.document
    if not {"a_device", "b_device"} <= table.fields.keys():
        raise document.error(
            table.header_line,
            "this NetBox export has no Device A and Device B columns; export again with 'All Data'",
        )
    if not {"a_type", "b_type"} <= table.fields.keys():
        document.note(
            table.header_line,
            "this export does not say what cables end on, so power, console and patch-panel cables were "
            "told by their names; the REST export is exact",
        )
    rows = [(line, {k: v for k, v in row.items() if present(v)}) for line, row in table.records()]
    cables = [
        Cable(_side(table, line, row, "a"), _side(table, line, row, "b"), row.get("status", "connected"))
        for line, row in rows
    ]
    return cable_inventory(document, _keyed_by_site(cables))


def _side(table: Table, line: int, row: dict[str, str], side: str) -> list[Termination]:
    device, site = row.get(f"{side}_device", ""), row.get(f"{side}_site", "")
    ports = sorted(map(str.strip, _PORT_LABEL.sub("", row.get(f"{side}_termination", "")).split(",")))
    if not ports[-1]:
        return []
    if f"{side}_type" in row:
        kind = row[f"{side}_type"].lower()
        kind = INTERFACE if heading_key(kind) in ("interface", "dciminterface") else heading_key(kind)
    elif len(ports) > 1 and "," in device:
        kind = "unknown"  # The two cells are in no fixed order, so ports cannot be matched to devices.
    else:
        kind = _kind_by_name(device, ports[0], row.get("type", ""))
    if kind == INTERFACE and not device:
        raise table.document.error(line, f"side {side.upper()} has an interface but no device")
    return [Termination(kind, site, device, port) for port in ports]


def _kind_by_name(device: str, port: str, cable_type: str) -> str:
    if cable_type.lower() == "power":
        return "power"
    kinds = [kind for kind, pattern in _KIND_BY_PORT.items() if pattern.match(port)]
    kinds += [kind for kind, pattern in _KIND_BY_DEVICE.items() if pattern.search(device)]
    return kinds[0] if kinds else INTERFACE if device else "circuit"


def _keyed_by_site(cables: list[Cable]) -> list[Cable]:
    """NetBox lets each site have its own device of one name; those become `name#site`."""
    sites: dict[str, set[str]] = {}
    for cable in cables:
        for end in cable.a + cable.b:
            sites.setdefault(end.device, set()).update([end.device_key] if end.device_key else [])

    def keyed(end: Termination) -> Termination:
        name = f"{end.device}#{end.device_key}" if len(sites[end.device]) > 1 else end.device
        return end._replace(device_key=name or None, device=name)

    return [Cable([*map(keyed, cable.a)], [*map(keyed, cable.b)], cable.status) for cable in cables]
