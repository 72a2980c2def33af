"""Batfish's layer1_topology.json."""

from typing import Any

from connector.events import LinkSpec
from connector.inputs.inventory.builder import InventoryBuilder
from connector.inputs.inventory.inventory import Inventory
from connector.inputs.inventory.values import list_in, object_of, text_of
from connector.inputs.text import Document


def looks_like_batfish(value: dict[str, Any]) -> bool:
    edges = value.get("edges")
    return isinstance(edges, list) and any(isinstance(object_of(edge).get("node1"), dict) for edge in edges)


def read_batfish(document: Document, topology: dict[str, Any]) -> Inventory:
    builder = InventoryBuilder(document)
    spellings: dict[str, str] = {}  # Batfish ignores the letter case of host names.
    for index, edge in enumerate(list_in(document, topology, "edges")):
        ends = []
        for side in ("node1", "node2"):
            end = object_of(object_of(edge).get(side))
            host, port = text_of(end.get("hostname")), text_of(end.get("interfaceName"))
            if not host or not port:
                raise document.error(None, f"edges[{index}].{side} needs a hostname and an interfaceName")
            ends.append((spellings.setdefault(host.lower(), host), port))
        builder.add_link(LinkSpec(ends[0][0], ends[1][0], ends[0][1], ends[1][1]))
    return builder.build()
