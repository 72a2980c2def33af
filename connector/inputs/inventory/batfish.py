"""Batfish's layer1_topology.json."""

from typing import Any

from connector.inputs.inventory.builder import InventoryBuilder
from connector.inputs.inventory.inventory import Inventory
from connector.inputs.inventory.records import Layout
from connector.inputs.inventory.values import flattened, list_in, object_of, text_of
from connector.inputs.text import Document, ReadOptions


def looks_like_batfish(value: dict[str, Any]) -> bool:
    edges = value.get("edges")
    return isinstance(edges, list) and any(isinstance(object_of(edge).get("node1"), dict) for edge in edges)


def read_batfish(document: Document, topology: dict[str, Any], options: ReadOptions) -> Inventory:
    builder = InventoryBuilder(document, options)
    spellings: dict[str, str] = {}  # Batfish ignores the letter case of host names.
    edges = [object_of(edge) for edge in list_in(document, topology, "edges")]
    records = [flattened(edge) for edge in edges]
    layout = Layout(builder, records)
    for index, (edge, record) in enumerate(zip(edges, records, strict=True)):
        hosts = []
        for side in ("node1", "node2"):
            end = object_of(edge.get(side))
            if not (host := text_of(end.get("hostname"))) or not text_of(end.get("interfaceName")):
                raise document.error(None, f"edges[{index}].{side} needs a hostname and an interfaceName")
            hosts.append(spellings.setdefault(host.lower(), host))
        builder.add(layout.listing(record, hosts[0], hosts[1], None))
    return builder.build()
