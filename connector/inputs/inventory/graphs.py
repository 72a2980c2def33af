"""Nodes and edges with attributes, which is all that GraphML, GML and node-link JSON come to."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

from connector.events import LinkSpec
from connector.inputs.inventory.builder import InventoryBuilder, distinct_names
from connector.inputs.inventory.inventory import Inventory, Position
from connector.inputs.text import Document, shown
from connector.inputs.text.tables import fields_by_heading
from connector.inputs.text.vocabulary import LINK_COLUMNS, present

_SERIAL_NODE_ID = re.compile(r"-?\d+|n\d+(::n\d+)*")
_SERIAL_EDGE_ID = re.compile(r"(n\d+::)*e?\d+")
# On a map, many edges may share a circuit or a name, so only an id tells one from another.
_FIELD_OF = fields_by_heading({**LINK_COLUMNS, "link": ("link_id",)})


class Element(NamedTuple):
    """A node or an edge. Attribute names are as `heading_key` gives them; values are not empty."""

    place: str
    attributes: Mapping[str, str]


def graph_inventory(
    document: Document,
    nodes: list[Element],
    edges: list[Element],
    *,
    every_edge_counts: bool,
    builder: InventoryBuilder | None = None,
) -> Inventory:
    builder = builder or InventoryBuilder(document)
    listed: dict[str, Mapping[str, str]] = {}
    for node in nodes:
        key = _required(document, node, "id", "node")
        if _label(listed.setdefault(key, node.attributes)) != _label(node.attributes):
            raise document.error(None, f"two different nodes have the id {shown(key)} ({node.place})")
    links = [_edge_fields(document, edge) for edge in edges]
    unlisted = dict.fromkeys(link[end] for link in links for end in "ab" if link[end] not in listed)
    if listed and unlisted:
        example = shown(next(iter(unlisted)))
        document.note(
            None, f"link ends that are not listed as nodes, added: {len(unlisted):,}, such as {example}"
        )
    # Ids that are mere serial numbers give way to labels; any other id is the name that events will use.
    by_label = all(_SERIAL_NODE_ID.fullmatch(key) for key in listed)
    labels = {key: (by_label and _label(attributes)) or key for key, attributes in listed.items()}
    labels |= {key: key for key in unlisted}
    names = distinct_names(labels)
    if renamed := [name for key, name in names.items() if name != labels[key]]:
        document.note(
            None, f"devices that share a label, kept apart: {len(renamed):,}, such as {shown(renamed[0])}"
        )
    if junctions := sum(attributes.get("hyperedge") == "1" for attributes in listed.values()):
        document.note(None, f"junctions (hyperedge nodes), kept as devices: {junctions:,}")
    for key, attributes in listed.items():
        builder.add_device(names[key], _position(attributes))
    _adopt_ids(links)
    for link in links:
        ports = present(link.get("a_port")), present(link.get("b_port"))
        spec = LinkSpec(names[link["a"]], names[link["b"]], *ports, link.get("link"))
        builder.add_link(spec, link.get("state", ""))
    return builder.build(every_edge_counts=every_edge_counts)


def _required(document: Document, element: Element, attribute: str, kind: str) -> str:
    if attribute not in element.attributes:
        raise document.error(None, f"the {kind} at {element.place} has no {attribute}")
    return element.attributes[attribute]


def _edge_fields(document: Document, edge: Element) -> dict[str, str]:
    fields = {_FIELD_OF[name]: value for name, value in edge.attributes.items() if name in _FIELD_OF}
    for field, name in (("a", "source"), ("b", "target")):
        if name in edge.attributes or field not in fields:
            fields[field] = _required(document, edge, name, "edge")
    if "id" in edge.attributes:
        fields["id"] = edge.attributes["id"]
    return fields


def _adopt_ids(links: list[dict[str, str]]) -> None:
    """Take edge ids as link ids, unless a writer just numbered them: the next export would move them."""
    ids = [link["id"] for link in links if "id" in link]
    if len(set(ids)) == len(ids) and not all(map(_SERIAL_EDGE_ID.fullmatch, ids)):
        for link in links:
            if "id" in link:
                link.setdefault("link", link["id"])


def _label(attributes: Mapping[str, str]) -> str:
    label = attributes.get("label") or attributes.get("name") or attributes.get("hostname") or ""
    return " ".join(label.split())


def _position(attributes: Mapping[str, str]) -> Position | None:
    for across, up in (("longitude", "latitude"), ("lon", "lat"), ("lng", "lat"), ("long", "lat")):
        try:
            position = float(attributes[across]), float(attributes[up])
        except (KeyError, ValueError):
            continue
        return position if all(map(math.isfinite, position)) else None
    return None
