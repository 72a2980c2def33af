"""NetBox's and Nautobot's cables as listings. Most are none: they carry power, or end on a panel."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import product
from typing import NamedTuple

from connector.inputs.inventory.builder import InventoryBuilder
from connector.inputs.inventory.inventory import Inventory
from connector.inputs.inventory.listings import Device, End, Listing
from connector.inputs.inventory.names import distinct_names
from connector.inputs.text import shown
from connector.ports import utility_of

INTERFACE = "interface"
_INDIRECT = ("cables to patch panels", "cables to circuits")
_KINDS = {
    "power": "power cables",
    "console": "console cables",
    "panel": _INDIRECT[0],
    "frontport": _INDIRECT[0],
    "rearport": _INDIRECT[0],
    "circuit": _INDIRECT[1],
}
# Where an export does not say what a cable ends on, names have to.
_KIND_BY_DEVICE = {
    "power": re.compile(r"(?<![a-z])pdu(?![a-z])", re.IGNORECASE),
    "panel": re.compile(r"patch|panel|(?<![a-z])(pp|odf)(?![a-z])", re.IGNORECASE),
}
_PANEL_PORT = re.compile(r"(port|[fr]p?|lc|sc|mpo)?[ -]?\d+[a-z]?|[a-z]-?0\d|\d+ ?[-+&] ?\d+", re.IGNORECASE)


class Termination(NamedTuple):
    kind: str
    key: str | None  # of its device: what tells equally named ones apart
    end: End
    is_guessed: bool = False  # the kind is


@dataclass
class Cable:
    a: list[Termination]
    b: list[Termination]
    about: Listing  # all that is said of it, but for its ends


@dataclass
class Export:
    cables: list[Cable] = field(default_factory=list)
    ports: list[Termination] = field(default_factory=list)  # those that no cable lists
    devices: list[tuple[str, Device]] = field(default_factory=list)  # by key


def kind_by_name(device: str, port: str, cable_type: str = "") -> str:
    if cable_type.lower() == "power":
        return "power"
    kinds = (kind for kind, pattern in _KIND_BY_DEVICE.items() if pattern.search(device))
    return utility_of(port) or next(kinds, INTERFACE if device else "circuit")


def export_inventory(builder: InventoryBuilder, export: Export) -> Inventory:
    document = builder.document
    ends = [*(end for cable in export.cables for end in cable.a + cable.b), *export.ports]
    # Names are settled over every cable, so that a device keeps its name when its namesake is unplugged.
    labels = {end.key: end.end.device for end in ends if end.key}
    names = distinct_names(labels)

    def named(end: Termination) -> End:
        return end.end._replace(device=names[end.key or ""])

    # Whatever has an interface is a device, wherever its cables lead. A panel or a power strip has none.
    interfaces = [end for end in ends if end.kind == INTERFACE and end.key]
    unplugged = {id(end) for end in export.ports if end.end.management}
    kept = {end.key: None for end in interfaces if id(end) not in unplugged}
    for key in kept:
        builder.add_device(names[key or ""])
    for end in interfaces:
        builder.describe_port(named(end))
    for key, device in export.devices:
        if key in kept:
            builder.describe(replace(device, name=names[key]))
    for name in _possible_panels(named(end) for end in interfaces if end.is_guessed):
        builder.describe(Device(name, unsure="its ports are numbered as a patch panel's"))
    for cable in export.cables:
        if reason := _why_no_link(cable):
            builder.left_out[reason] += 1
            continue
        a, b = (sorted(map(named, side), key=lambda end: end.port or "") for side in (cable.a, cable.b))
        are_strands = len(a) == len(b) and len({end.device for end in a + b}) <= 2
        for near, far in zip(a, b, strict=True) if are_strands else product(a, b):
            builder.add(replace(cable.about, a=near, b=far))
    uses = Counter(labels.values())
    if shared := [names[key] for key, label in labels.items() if uses[label] > 1]:
        document.note(
            None, f"devices that share a name, kept apart: {len(shared):,}, such as {shown(shared[0])}"
        )
    if any(reason in builder.left_out for reason in _INDIRECT):
        document.note(None, "for the links through panels and circuits, export /api/dcim/interfaces/ instead")
    return builder.build()


def _why_no_link(cable: Cable) -> str | None:
    ends = cable.a + cable.b
    for word, reason in _KINDS.items():
        if any(word in end.kind for end in ends):
            return reason
    if not cable.a or not cable.b:
        return "cables with a loose end"
    if not all(end.kind == INTERFACE and end.key for end in ends):
        return "cables that do not join two devices' interfaces"
    if all(len({end.key for end in side}) > 1 for side in (cable.a, cable.b)):
        return "cables with several devices at each end"
    return None


def _possible_panels(ends: Iterable[End]) -> list[str]:
    """A panel that is taken for a switch would join all of its cables."""
    is_like: dict[str, bool] = {}
    for end in ends:
        is_like[end.device] = is_like.get(end.device, True) and bool(_PANEL_PORT.fullmatch(end.port or ""))
    # Where every device numbers its ports so, that is how the switches do it.
    return [] if all(is_like.values()) else [device for device, is_panel in is_like.items() if is_panel]
