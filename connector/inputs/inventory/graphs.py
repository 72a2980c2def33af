"""Nodes and edges with attributes, which is all that GraphML, GML and node-link JSON come to."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from connector.inputs.inventory.builder import InventoryBuilder
from connector.inputs.inventory.inventory import Inventory
from connector.inputs.inventory.keys import Side
from connector.inputs.inventory.names import distinct_names
from connector.inputs.inventory.nodes import device_of
from connector.inputs.inventory.records import Layout
from connector.inputs.text import Document, shown

_SERIAL_NODE_ID = re.compile(r"-?\d+|n\d+(::n\d+)*")
_SERIAL_EDGE_ID = re.compile(r"(n\d+::)*e?\d+")


class Element(NamedTuple):
    """A node or an edge. Attribute names are as `heading_key` gives them; values are not empty."""

    place: str
    attributes: Mapping[str, str]

    @property
    def line(self) -> int | None:
        number = self.place.removeprefix("line ")
        return int(number) if number.isdecimal() else None


def graph_inventory(
    document: Document,
    nodes: list[Element],
    edges: list[Element],
    *,
    every_edge_counts: bool,
    directed: bool = False,
    builder: InventoryBuilder | None = None,
) -> Inventory:
    builder = builder or InventoryBuilder(document)
    listed: dict[str, Element] = {}
    for node in nodes:
        if (key := node.attributes.get("id")) is None:
            raise document.error(None, f"the node at {node.place} has no id")
        if _label(listed.setdefault(key, node)) != _label(node):
            raise document.error(None, f"two different nodes have the id {shown(key)} ({node.place})")
    layout = Layout(builder, [edge.attributes for edge in edges])
    ends = [(_end(document, layout, edge, "a"), _end(document, layout, edge, "b")) for edge in edges]
    names = _names(document, listed, ends)
    if junctions := sum(node.attributes.get("hyperedge") == "1" for node in listed.values()):
        document.note(None, f"junctions (hyperedge nodes), kept as devices: {junctions:,}")
    for node in nodes:
        builder.describe(device_of(names[node.attributes["id"]], node.attributes, node.line))
    ids_last = _ids_last(edges)
    for edge, (a, b) in zip(edges, ends, strict=True):
        listing = layout.listing(edge.attributes, names[a], names[b], edge.line)
        if ids_last and not listing.link:
            listing.link = edge.attributes.get("id")
        if name := edge.attributes.get("name"):
            listing.labels += (name,)
        builder.add(listing)
    return builder.build(every_edge_counts=every_edge_counts, directed=directed)


def _end(document: Document, layout: Layout, edge: Element, side: Side) -> str:
    key = "source" if side == "a" else "target"
    if (name := edge.attributes.get(key) or layout.device(edge.attributes, side)) is None:
        raise document.error(None, f"the edge at {edge.place} has no {key}")
    return name


def _names(document: Document, listed: Mapping[str, Element], ends: list[tuple[str, str]]) -> dict[str, str]:
    # Ids that are mere serial numbers give way to labels; any other id is the name that events will use.
    by_label = all(_SERIAL_NODE_ID.fullmatch(key) for key in listed)
    labels = {key: (by_label and _label(node)) or key for key, node in listed.items()}
    unlisted = dict.fromkeys(end for pair in ends for end in pair if end not in listed)
    if listed and unlisted:
        example = shown(next(iter(unlisted)))
        document.note(
            None, f"link ends that are not listed as nodes, added: {len(unlisted):,}, such as {example}"
        )
    labels |= {key: key for key in unlisted}
    names = distinct_names(labels)
    if renamed := [name for key, name in names.items() if name != labels[key]]:
        document.note(
            None, f"devices that share a label, kept apart: {len(renamed):,}, such as {shown(renamed[0])}"
        )
    return names


def _ids_last(edges: list[Element]) -> bool:
    """Edge ids serve as link ids, unless a writer just numbered them: the next export would move them."""
    ids = [edge.attributes["id"] for edge in edges if "id" in edge.attributes]
    return len(set(ids)) == len(ids) and not all(map(_SERIAL_EDGE_ID.fullmatch, ids))


def _label(node: Element) -> str:
    attributes = node.attributes
    label = attributes.get("label") or attributes.get("name") or attributes.get("hostname") or ""
    return " ".join(label.split())
