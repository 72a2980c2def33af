"""GML, as the Topology Zoo, yEd, igraph and NetworkX write it."""

import html
import re

from connector.inputs.inventory.builder import InventoryBuilder
from connector.inputs.inventory.graphs import Element, graph_inventory
from connector.inputs.inventory.inventory import Inventory
from connector.inputs.text import Document, ReadOptions, heading_key, shown

_TOKEN = re.compile(r'#[^\n]*|"[^"]*"|[\[\]"]|[^\s\[\]"]+')
_START = re.compile(r'(?:\s+|#[^\n]*|(?!graph\b)\w+[ \t]+(?:"[^"]*"|[\w.]+))*+graph\s*\[', re.IGNORECASE)
_ENTITY = re.compile(r"&#?\w{1,8};")


def looks_like_gml(document: Document) -> bool:
    return _START.match(document.text, 0, 2**16) is not None


def read_gml(document: Document, options: ReadOptions) -> Inventory:
    text = document.text
    elements: dict[str, list[Element]] = {"graph": [], "node": [], "edge": []}
    open_lists: list[tuple[str, int, dict[str, str]]] = [("", 1, {})]
    key = None
    line, counted = 1, 0
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] == "#":
            continue
        line, counted = line + text.count("\n", counted, match.start()), match.start()
        if key is None and token == "]" and len(open_lists) > 1:
            kind, start, attributes = open_lists.pop()
            if (open_lists[-1][0], kind) in (("", "graph"), ("graph", "node"), ("graph", "edge")):
                elements[kind].append(Element(f"line {start}", attributes))
            elif kind in ("properties", "data", "attributes"):
                open_lists[-1][2].update(attributes | open_lists[-1][2])
        elif key is None:
            if not (token[0].isalpha() or token[0] == "_"):
                raise document.error(
                    line, f"not valid GML: expected an attribute's name, found {shown(token)}"
                )
            key = heading_key(token) or token
        elif token in ("]", '"'):
            raise document.error(
                line, f"not valid GML: {shown(key)} has no value, or its quote is not closed"
            )
        elif token == "[":
            open_lists.append((key, line, {}))
            key = None
        else:
            attributes = open_lists[-1][2]
            if key in attributes and key in ("id", "source", "target"):
                raise document.error(line, f"a second {key} in one {shown(open_lists[-1][0])}")
            if value := _ENTITY.sub(lambda entity: html.unescape(entity[0]), token.strip('"')).strip():
                # A key that is repeated makes a list.
                is_list = key in attributes and key not in ("label", "name")
                attributes[key] = f"{attributes[key]}\n{value}" if is_list else value
            key = None
    if key is not None or len(open_lists) > 1:
        raise document.error(line, "the GML ends in the middle of a list; is the file cut short?")
    if len(elements["graph"]) != 1:
        raise document.error(None, f"holds {len(elements['graph'])} graphs; save one to a file")
    directed = elements["graph"][0].attributes.get("directed", "0") != "0"
    return graph_inventory(
        document,
        elements["node"],
        elements["edge"],
        every_edge_counts=not directed,
        directed=directed,
        builder=InventoryBuilder(document, options),
    )
