"""Neighbour tables as listings, with what their capabilities and their disagreements say."""

import re

from connector.inputs.feeds.aliases import Aliases
from connector.inputs.inventory.builder import InventoryBuilder
from connector.inputs.inventory.inventory import Inventory
from connector.inputs.inventory.listings import Device, End, Listing
from connector.inputs.inventory.routers.neighbour_names import Names
from connector.inputs.inventory.routers.neighbours import Neighbour, NeighbourTable, mac_address
from connector.inputs.text import Document, ReadOptions, shown
from connector.ports import port_key

_PORT_NAME = re.compile(r"[A-Za-z][\w-]*\d(?:[/:.]\d+)*")


def _forwards(capabilities: str) -> bool | None:
    """A telephone or an access point has a bridge too, but it is no way through the network."""
    words = capabilities.lower().replace("trans-bridge", "wlan")
    if "phone" in words:
        return False
    if re.search("router|switch|repeater", words):
        return True
    if "wlan" in words:
        return False
    return True if "bridge" in words else False if re.search("station|host", words) else None


def neighbour_inventory(document: Document, tables: list[NeighbourTable], options: ReadOptions) -> Inventory:
    builder = InventoryBuilder(document, options)
    names = Names(tables, Aliases(options.aliases))
    rows = [
        (table, names.reporter(table), neighbour, names.of(neighbour))
        for table in tables
        for neighbour in table.neighbours
    ]
    for table in tables:
        builder.add_device(names.reporter(table))
    facing: dict[tuple[str, str | None], set[str]] = {}
    forwarding: dict[str, set[bool | None]] = {}
    for _, device, neighbour, far in rows:
        facing.setdefault((device, far), set()).add(port_key(neighbour.port or ""))
    whole = {names.reporter(table) for table in tables if table.is_whole}
    for table, device, neighbour, far in rows:
        if far is None:
            builder.left_out["neighbours with no name and no chassis id"] += 1
            continue
        forwarding.setdefault(far, set()).add(_forwards(neighbour.capabilities))
        near_end = End(device, neighbour.port, bundle=neighbour.bundle)
        far_end = End(far, _far_port(neighbour, facing.get((far, device))))
        line = neighbour.line if table.file == document.name else None
        builder.add(Listing(near_end, far_end, neighbour.states, attributes=neighbour.attributes, line=line))
    # Healthy networks have these too: a port may only listen, or only speak.
    if unanswered := [pair for pair in facing if pair[1] in whole and pair[::-1] not in facing]:
        device, far = unanswered[0]
        document.note(
            None,
            f"neighbours whose own table does not list them back, kept: {len(unanswered):,}, such as "
            f"{shown(far)} of {shown(device)}",
        )
    for name, answers in forwarding.items():
        builder.describe(Device(name, forwards=False if False in answers else None))
    _doubt_vague_names(builder, names, facing)
    return builder.build()


def _far_port(neighbour: Neighbour, own_ports: set[str] | None) -> str | None:
    port, description = neighbour.far_port, neighbour.far_description
    if not description or (port and not (mac_address(port) or port.isdecimal())):
        return port
    is_name = port_key(description) in own_ports if own_ports else _PORT_NAME.fullmatch(description)
    return description if is_name or not port else port


def _doubt_vague_names(
    builder: InventoryBuilder, names: Names, facing: dict[tuple[str, str | None], set[str]]
) -> None:
    """Such a name may stand for two devices, or for one that is also there under its real name."""
    for name, why in names.vague.items():
        remark = f"the neighbour {shown(name)} {why}; say which device it is with --alias"
        builder.document.doubt(None, "spelling", name, remark, "no_transit", device=name)
    reporters = set(names.reporters.values())
    if len(reporters) > 1 and reporters.isdisjoint(far for _, far in facing):
        builder.document.note(
            None, "no table is of a device that another lists; name each file as its neighbours name it"
        )
