"""Cytoscape JSON: elements with their fields under `data`, grouped as nodes and edges or in one list."""

from typing import Any

from connector.inputs.inventory.builder import InventoryBuilder
from connector.inputs.inventory.graphs import Element, graph_inventory
from connector.inputs.inventory.inventory import Inventory
from connector.inputs.inventory.routers.capture import items_of
from connector.inputs.inventory.values import flattened, object_of
from connector.inputs.text import Document, ReadOptions


def is_cytoscape(value: dict[str, Any]) -> bool:
    """Whether this is a whole graph."""
    first = next(iter(items_of(value.get("nodes") or value.get("edges"))), None)
    return isinstance(value.get("elements"), dict | list) or is_element(first)


def is_element(value: object) -> bool:
    value = object_of(value)
    data = object_of(value.get("data"))
    return value.keys().isdisjoint(("id", "name", "source")) and not data.keys().isdisjoint(("id", "source"))


def read_cytoscape(document: Document, graph: dict[str, Any], options: ReadOptions) -> Inventory:
    elements = graph.get("elements", graph)
    groups = {"elements": elements} if isinstance(elements, list) else object_of(elements)
    nodes: list[Element] = []
    edges: list[Element] = []
    for group in ("elements", "nodes", "edges"):
        for index, item in enumerate(map(object_of, items_of(groups.get(group)))):
            fields = flattened(object_of(item.get("data")))
            kind = item.get("group", group)
            is_edge = kind == "edges" or (
                kind != "nodes" and not fields.keys().isdisjoint(("source", "target"))
            )
            (edges if is_edge else nodes).append(Element(f"{group}[{index}]", fields))
    # A compound node is a box drawn around others, unless a link ends on it.
    boxes = {node.attributes["parent"] for node in nodes if "parent" in node.attributes}
    boxes -= {edge.attributes.get(end, "") for edge in edges for end in ("source", "target")}
    nodes = [node for node in nodes if node.attributes.get("id") not in boxes]
    every_edge_counts = graph.get("multigraph") is True and not graph.get("directed")
    if not every_edge_counts:
        edges = _without_ids_of_echoes(edges)
    builder = InventoryBuilder(document, options)
    return graph_inventory(
        document,
        nodes,
        edges,
        every_edge_counts=every_edge_counts,
        directed=graph.get("directed") is True,
        builder=builder,
    )


def _without_ids_of_echoes(edges: list[Element]) -> list[Element]:
    """Every element must have an id, so two ids do not show that a-b and b-a are two links."""
    ends = [(edge.attributes.get("source"), edge.attributes.get("target")) for edge in edges]
    listed = set(ends)
    return [
        edge._replace(attributes={key: text for key, text in edge.attributes.items() if key != "id"})
        if (b, a) in listed
        else edge
        for edge, (a, b) in zip(edges, ends, strict=True)
    ]
