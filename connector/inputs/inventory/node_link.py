"""Node-link JSON: NetworkX, D3, NetJSON and topohub, and plain arrays of links."""

from typing import Any

from connector.inputs.inventory.builder import InventoryBuilder
from connector.inputs.inventory.graphs import Element, graph_inventory
from connector.inputs.inventory.inventory import Inventory
from connector.inputs.inventory.matrix import refuse_matrix
from connector.inputs.inventory.pages import check_pages
from connector.inputs.inventory.values import flattened, list_in, name_of, object_of
from connector.inputs.text import Document, ReadOptions

_PAIRS_OF_PORTS = ("ports", "interfaces")


def read_node_link(document: Document, graph: dict[str, Any], options: ReadOptions) -> Inventory:
    if graph.get("edges") and graph.get("links"):
        raise document.error(None, "has both 'edges' and 'links'; keep the one that holds the links")
    edge_list = "edges" if graph.get("edges") else "links"
    items = list_in(document, graph, edge_list)
    if all(isinstance(item, list) for item in items):
        refuse_matrix(document, ([name_of(cell) or "" for cell in row] for row in items))
    if not items and any(graph.get(key) for key in ("adjacency", "matrix")):
        raise document.error(None, "holds an adjacency list or matrix; write its links under 'edges'")
    check_pages(document, [graph], len(items), "links")
    if isinstance(named := graph.get("nodes"), dict):
        graph = {**graph, "nodes": [{**object_of(node), "id": name} for name, node in named.items()]}
    nodes = [_node(index, node) for index, node in enumerate(list_in(document, graph, "nodes"))]
    edges = [_edge(f"{edge_list}[{index}]", edge) for index, edge in enumerate(items)]
    if nodes and not any("id" in node.attributes for node in nodes):
        nodes = _identified(nodes, edges)
    directed = graph.get("directed") in (True, "true")
    if graph.get("multigraph") is False:
        edges = list({tuple(edge.attributes.items()): edge for edge in edges}.values())
    return graph_inventory(
        document,
        nodes,
        edges,
        every_edge_counts=graph.get("multigraph") is True and not directed,
        directed=directed,
        builder=InventoryBuilder(document, options),
    )


def _node(index: int, node: object) -> Element:
    node = node if isinstance(node, dict) else {"id": node}
    if isinstance(position := node.get("pos"), list) and len(position) == 2:
        node = {"longitude": position[0], "latitude": position[1], **node}
    return Element(f"nodes[{index}]", flattened(node))


def _edge(place: str, edge: object) -> Element:
    if isinstance(edge, list):
        # NetworkX puts an edge's attributes last.
        attributes = object_of(edge[-1]) if len(edge) > 2 else {}
        edge = attributes | dict(zip(("source", "target"), edge, strict=False))
    if not isinstance(edge, dict):
        return Element(place, {})
    # D3 replaces a link's ends with the nodes themselves once it has drawn them.
    for end in ("source", "target"):
        if isinstance(node := edge.get(end), dict) and "id" in node:
            ports = {f"{end} {key}": node[key] for key in ("port", "interface") if key in node}
            edge = {**edge, **ports, end: node["id"]}
    for key in _PAIRS_OF_PORTS:
        if isinstance(pair := edge.get(key), list) and len(pair) == 2:
            edge = {"sourceport": pair[0], "targetport": pair[1], **edge, key: None}
    return Element(place, flattened(edge))


def _identified(nodes: list[Element], edges: list[Element]) -> list[Element]:
    """Nodes without ids are referred to by name or, in old D3 files, by position."""
    ends = {edge.attributes.get(end) for edge in edges for end in ("source", "target")}
    names = [
        node.attributes.get("name") or node.attributes.get("label") or node.attributes.get("hostname")
        for node in nodes
    ]
    positions = [str(index) for index in range(len(nodes))]
    keys = positions if ends <= set(positions) and not ends <= set(names) else names
    return [
        Element(node.place, {**node.attributes, "id": key} if key else node.attributes)
        for node, key in zip(nodes, keys, strict=True)
    ]
