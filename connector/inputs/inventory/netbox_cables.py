"""Which of NetBox's cables are links. Most are not: they carry power, or end on a panel or a circuit."""

from collections import Counter
from typing import NamedTuple

from connector.events import LinkSpec
from connector.inputs.inventory.builder import InventoryBuilder, distinct_names
from connector.inputs.inventory.inventory import Inventory
from connector.inputs.text import Document, heading_key, shown

INTERFACE = "dcim.interface"
_INDIRECT = ("cables to patch panels", "cables to circuits")
_KINDS = {
    "power": "power cables",
    "console": "console cables",
    "frontport": _INDIRECT[0],
    "rearport": _INDIRECT[0],
    "circuit": _INDIRECT[1],
}


class Termination(NamedTuple):
    kind: str
    device_key: str | None  # what tells equally named devices apart
    device: str
    port: str | None


class Cable(NamedTuple):
    a: list[Termination]
    b: list[Termination]
    status: str


def cable_inventory(document: Document, cables: list[Cable]) -> Inventory:
    builder = InventoryBuilder(document)
    # An interface that is switched off takes its link away, whichever end lists it.
    disabled = {end for cable in cables if cable.status == "disabled" for end in cable.a}
    pairs = []
    for cable in cables:
        if cable.status == "uncabled":
            continue
        if reason := _why_no_link(cable._replace(status="disabled") if disabled & {*cable.b} else cable):
            builder.left_out[reason] += 1
        else:
            pairs += [(a, b) for a in _one_for_each_device(cable.a) for b in _one_for_each_device(cable.b)]
    # Names are settled over every cable, so that a device keeps its name when its namesake is unplugged.
    labels = {end.device_key: end.device for cable in cables for end in cable.a + cable.b if end.device_key}
    names = distinct_names(labels)
    for a, b in pairs:
        builder.add_link(LinkSpec(names[a.device_key or ""], names[b.device_key or ""], a.port, b.port))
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
    if not all(end.kind == INTERFACE and end.device_key for end in ends):
        return "cables that do not join two devices' interfaces"
    if heading_key(cable.status) != "connected":
        return f"cables that are {heading_key(cable.status)[:40]}"
    if len(_one_for_each_device(cable.a)) > 1 and len(_one_for_each_device(cable.b)) > 1:
        return "cables with several devices at each end"
    return None


def _one_for_each_device(ends: list[Termination]) -> list[Termination]:
    """A cable fails as one, so its several strands between two devices are one link, on the first port."""
    ordered = sorted(ends, key=lambda end: end.port or "", reverse=True)
    return sorted({end.device_key: end for end in ordered}.values(), key=lambda end: end.device)
