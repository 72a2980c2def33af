"""A containerlab topology file."""

import re
from typing import Any

from connector.inputs.inventory.builder import InventoryBuilder
from connector.inputs.inventory.inventory import Inventory
from connector.inputs.inventory.lab_kinds import is_management, lab_device, own_names
from connector.inputs.inventory.listings import End
from connector.inputs.inventory.records import Layout
from connector.inputs.inventory.values import flattened, list_in, object_of, text_of
from connector.inputs.text import Document, ReadOptions, shown

_OUTSIDE = ("host", "mgmt-net", "macvlan")
_VARIABLE_WITH_DEFAULT = re.compile(r"\$\{\w+:?[-=]([^${}]*)\}")


def read_containerlab(document: Document, lab: dict[str, Any], options: ReadOptions) -> Inventory:
    builder = InventoryBuilder(document, options)
    topology = object_of(lab["topology"])
    if not isinstance(topology.get("nodes"), dict):
        raise document.error(None, "topology.nodes must map each node's name to its settings")
    nodes = {
        _expanded(document, "topology.nodes", name): _settings(topology, object_of(node))
        for name, node in topology["nodes"].items()
    }
    for name, node in nodes.items():
        builder.describe(lab_device(name, node.get("kind", ""), node.get("image", ""), node))
    builder.aliases = _container_names(lab, list(nodes))
    links = [object_of(item) for item in list_in(document, topology, "links")]
    records = [flattened({key: link.get(key) for key in ("labels", "vars")}) for link in links]
    layout = Layout(builder, records)
    renamed = {}
    for index, (link, record) in enumerate(zip(links, records, strict=True)):
        ends = _ends(document, f"topology.links[{index}]", link, nodes)
        if not ends:
            builder.left_out["links that leave the lab"] += 1
            continue
        listing = layout.listing(record, ends[0].device, ends[1].device, None)
        listing.a, listing.b = ends
        listing.reported = False
        builder.add(listing)
        for end in ends:
            names = own_names(nodes[end.device].get("kind", ""), end.port or "")
            builder.aliases |= {f"{end.device}:{name}": port for name, port in (names or {}).items()}
            if names is None:
                renamed[end.device] = end.port
    for name, port in renamed.items():
        device = builder.renamer.device(name)
        remark = (
            f"a {shown(nodes[name]['kind'])} has its own names for ports such as {shown(port)}, so a failure "
            "may not find its link; write those names in the file"
        )
        document.doubt(None, "renamed_port", device, remark, None, device=device)
    return builder.build()


def _settings(topology: dict[str, Any], node: dict[str, Any]) -> dict[str, str]:
    """A node inherits from its group, then from its kind, then from the defaults."""
    own, defaults = _plain(node), _plain(topology.get("defaults"))
    group = _plain(object_of(topology.get("groups")).get((defaults | own).get("group", "")))
    kind = _plain(object_of(topology.get("kinds")).get((defaults | group | own).get("kind", "")))
    return defaults | kind | group | own


def _plain(settings: object) -> dict[str, str]:
    given = object_of(settings)
    own = flattened({key: given.get(key) for key in ("kind", "image", "group", "network-mode")})
    own = {key: _VARIABLE_WITH_DEFAULT.sub(r"\1", text) for key, text in own.items()}
    return flattened(object_of(given.get("labels"))) | own


def _ends(
    document: Document, place: str, link: dict[str, Any], nodes: dict[str, dict[str, str]]
) -> list[End]:
    """Empty for a link that leaves the lab."""
    if "endpoints" not in link and "endpoint" in link:
        return []
    endpoints = link.get("endpoints")
    if not isinstance(endpoints, list) or len(endpoints) != 2:
        raise document.error(None, f"{place} needs two endpoints")
    ends = [_endpoint(document, place, endpoint) for endpoint in endpoints]
    if strangers := [node for node, _ in ends if node not in nodes]:
        if strangers[0] in _OUTSIDE:
            return []
        raise document.error(None, f"{place} ends at {shown(strangers[0])}, which topology.nodes lacks")
    return [
        End(node, port, management=is_management(nodes[node].get("kind", ""), port)) for node, port in ends
    ]


def _endpoint(document: Document, place: str, endpoint: object) -> tuple[str, str]:
    if isinstance(endpoint, dict):
        node, port = (_expanded(document, place, endpoint.get(key)) for key in ("node", "interface"))
    else:
        node, _, port = _expanded(document, place, endpoint).partition(":")
    if not port.strip():
        raise document.error(None, f"{place}: the endpoint {shown(node)} is not NODE:INTERFACE")
    return node.strip(), port.strip()


def _expanded(document: Document, place: str, value: object) -> str:
    """The environment is not consulted, so that a file means the same wherever it is read."""
    text = text_of(value) or ""
    if (expanded := _VARIABLE_WITH_DEFAULT.sub(r"\1", text)) != text:
        document.note(None, f"{place}: {shown(text)} is read with its default, as {shown(expanded)}")
    if "$" in expanded:
        raise document.error(None, f"{place}: {shown(text)} holds a variable; expand it first, with envsubst")
    if not expanded:
        raise document.error(None, f"{place}: a node or an interface has no name")
    return expanded


def _container_names(lab: dict[str, Any], nodes: list[str]) -> dict[str, str]:
    """Telemetry from a lab names the containers, not the nodes."""
    name, prefix = text_of(lab.get("name")), text_of(lab.get("prefix", "clab"))
    if not name or not prefix:
        return {}
    start = name if prefix == "__lab-name" else f"{prefix}-{name}"
    return {f"{start}-{node}": node for node in nodes}
