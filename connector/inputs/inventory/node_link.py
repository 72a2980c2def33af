"""Node-link JSON: NetworkX, D3, NetJSON and topohub, and plain arrays of links."""

from typing import Any

from connector.inputs.inventory.graphs import Element, graph_inventory
from connector.inputs.inventory.inventory import Inventory
from connector.inputs.inventory.values import list_in, text_of
from connector.inputs.text import Document, heading_key


def read_node_link(document: Document, graph: dict[str, Any]) -> Inventory:
    if graph.get("edges") and graph.get("links"):
        raise document.error(None, "has both 'edges' and 'links'; keep the one that holds the links")
    edge_list = "edges" if graph.get("edges") else "links"
    nodes = [_node(index, node) for index, node in enumerate(list_in(document, graph, "nodes"))]
    edges = [_edge(f"{edge_list}[{n}]", edge) for n, edge in enumerate(list_in(document, graph, edge_list))]
    if nodes and not any("id" in node.attributes for node in nodes):
        nodes = _identified(nodes, edges)
    every_edge_counts = graph.get("multigraph") is True and not graph.get("directed")
    return graph_inventory(document, nodes, edges, every_edge_counts=every_edge_counts)


def _attributes(item: dict[str, Any]) -> dict[str, str]:
    return {heading_key(name): text for name, value in item.items() if (text := text_of(value))}


def _node(index: int, node: object) -> Element:
    node = node if isinstance(node, dict) else {"id": node}
    if isinstance(position := node.get("pos"), list) and len(position) == 2:
        node = {"longitude": position[0], "latitude": position[1], **node}
    return Element(f"nodes[{index}]", _attributes(node))


def _edge(place: str, edge: object) -> Element:
    if isinstance(edge, list):
        edge = dict(zip(("source", "target"), edge, strict=False))
    if not isinstance(edge, dict):
        return Element(place, {})
    # D3 replaces a link's ends with the nodes themselves once it has drawn them.
    ends = {end: node.get("id") for end in ("source", "target") if isinstance(node := edge.get(end), dict)}
    return Element(place, _attributes(edge | ends))


def _identified(nodes: list[Element], edges: list[Element]) -> list[Element]:
    """Nodes without ids are referred to by name or, in old D3 files, by position."""
    ends = {edge.attributes.get(end) for edge in edges for end in ("source", "target")}
    names = [node.attributes.get("name") or node.attributes.get("label") for node in nodes]
    positions = [str(index) for index in range(len(nodes))]
    keys = positions if ends <= set(positions) and not ends <= set(names) else names
    return [
        Element(node.place, {**node.attributes, "id": key} if key else node.attributes)
        for node, key in zip(nodes, keys, strict=True)
    ]
