"""A containerlab topology file."""

import re
from typing import Any

from connector.events import LinkSpec
from connector.inputs.inventory.builder import InventoryBuilder
from connector.inputs.inventory.inventory import Inventory
from connector.inputs.inventory.values import list_in, object_of, text_of
from connector.inputs.text import Document, shown

_OUTSIDE = ("host", "mgmt-net", "macvlan")
_VARIABLE_WITH_DEFAULT = re.compile(r"\$\{\w+:?[-=]([^${}]*)\}")


def read_containerlab(document: Document, lab: dict[str, Any]) -> Inventory:
    builder = InventoryBuilder(document)
    topology = object_of(lab["topology"])
    if not isinstance(topology.get("nodes"), dict):
        raise document.error(None, "topology.nodes must map each node's name to its settings")
    nodes = [_expanded(document, "topology.nodes", name) for name in topology["nodes"]]
    for node in nodes:
        builder.add_device(node)
    builder.aliases = _container_names(lab, nodes)
    known = set(nodes)
    for index, item in enumerate(list_in(document, topology, "links")):
        place, link = f"topology.links[{index}]", object_of(item)
        if "endpoints" not in link and "endpoint" in link:
            builder.left_out["links that leave the lab"] += 1
            continue
        endpoints = link.get("endpoints")
        if not isinstance(endpoints, list) or len(endpoints) != 2:
            raise document.error(None, f"{place} needs two endpoints")
        ends = [_endpoint(document, place, endpoint) for endpoint in endpoints]
        strangers = [node for node, _ in ends if node not in known]
        if not strangers:
            builder.add_link(LinkSpec(ends[0][0], ends[1][0], ends[0][1], ends[1][1]))
        elif strangers[0] in _OUTSIDE:
            builder.left_out["links that leave the lab"] += 1
        else:
            raise document.error(None, f"{place} ends at {shown(strangers[0])}, which topology.nodes lacks")
    return builder.build()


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
