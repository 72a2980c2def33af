"""NetBox's and Nautobot's cable tables: the CSV that they export, and the different one that they import."""

import re

from connector.inputs.inventory.builder import InventoryBuilder
from connector.inputs.inventory.inventory import Inventory
from connector.inputs.inventory.listings import End, Listing
from connector.inputs.inventory.netbox_cables import (
    Cable,
    Export,
    Termination,
    export_inventory,
    kind_by_name,
)
from connector.inputs.inventory.nodes import device_of
from connector.inputs.inventory.words import named
from connector.inputs.text import Document, ReadOptions, Table, find_table, heading_key
from connector.inputs.text.vocabulary import present

_COLUMNS = {
    "status": (),
    "type": (),
    "label": (),
    **{
        f"{side}_{field}": tuple(heading.format(side) for heading in headings)
        for side in "ab"
        for field, headings in {
            "device": (
                "Device {}",
                "Side {}",
                "side_{}_device",
                "termination_{}_device",
                "termination_{}_parent",
            ),
            "termination": ("Termination {}", "side_{}_name", "termination_{}_name"),
            "site": ("Site {}", "side_{}_site"),
            "type": ("side_{}_type", "Termination {} Type"),
        }.items()
    },
}
_PORT_LABEL = re.compile(r" \([^()]*\)(?=,|$)")


def find_netbox_table(document: Document) -> Table | None:
    return find_table(document, _COLUMNS, [{"a_termination", "b_termination"}])


def read_netbox_csv(table: Table, options: ReadOptions) -> Inventory:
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
    keys = [heading_key(heading) for heading in table.headings]
    rows = []
    for line, cells in table.rows():
        row = {field: cell for field, cell in table.record(cells).items() if present(cell)}
        rows.append(
            (line, row, {key: cell.strip() for key, cell in zip(keys, cells, strict=False) if named(cell)})
        )
    sites: dict[str | None, set[str]] = {}
    for _, row, _ in rows:
        for side in "ab":
            sites.setdefault(row.get(f"{side}_device"), set()).update(filter(None, [row.get(f"{side}_site")]))
    export = Export()
    for line, row, attributes in rows:
        a, b = (_side(table, line, row, side, sites) for side in "ab")
        for side, ends in (("a", a), ("b", b)):
            if ends and (key := ends[0].key):
                export.devices.append((key, device_of(key, _of_side(attributes, side), line)))
        states = ("struck through",) if line in document.struck_rows else ()
        about = Listing(
            End(""),
            End(""),
            (*filter(None, [row.get("status")]), *states),
            labels=tuple(filter(None, [row.get("label")])),
            carriers=(f"cable {attributes.get('id') or f'on line {line}'}",),
            reported=False,
            attributes=attributes,
            line=line,
        )
        export.cables.append(Cable(a, b, about))
    return export_inventory(InventoryBuilder(document, options), export)


def _of_side(attributes: dict[str, str], side: str) -> dict[str, str]:
    found = {}
    for name in ("site", "location", "rack", "role", "tenant", "region"):
        for key in (name + side, f"side{side}{name}", f"device{side}{name}"):
            if key in attributes:
                found[name] = attributes[key]
    return found


def _side(
    table: Table, line: int, row: dict[str, str], side: str, sites: dict[str | None, set[str]]
) -> list[Termination]:
    device = row.get(f"{side}_device", "")
    ports = sorted(map(str.strip, _PORT_LABEL.sub("", row.get(f"{side}_termination", "")).split(",")))
    if not ports[-1]:
        return []
    is_guessed = f"{side}_type" not in row
    if not is_guessed:
        kind = heading_key(row[f"{side}_type"]).removeprefix("dcim")
    elif len(ports) > 1 and "," in device:
        # The two cells are in no fixed order, so ports cannot be matched to devices.
        names = sorted({name.strip() for name in device.split(",")} - {""})
        return [Termination(kind_by_name(name, ports[0]), name, End(name), is_guessed=True) for name in names]
    else:
        kind = kind_by_name(device, ports[0], row.get("type", ""))
    if kind == "interface" and not device:
        raise table.document.error(line, f"side {side.upper()} has an interface but no device")
    # NetBox lets each site have its own device of one name.
    name = f"{device}#{row.get(f'{side}_site', '')}" if len(sites.get(device, ())) > 1 else device
    return [Termination(kind, name or None, End(name, port), is_guessed) for port in ports]
