"""Graphviz DOT, with ports as Cumulus PTM writes them (`"elm":"swp1"`) or as `taillabel` and `headlabel`."""

import re
from collections import ChainMap
from functools import cache
from itertools import pairwise, product
from typing import TYPE_CHECKING, Any

from connector.extras import needing
from connector.inputs.inventory.builder import InventoryBuilder
from connector.inputs.inventory.graphs import Element, graph_inventory
from connector.inputs.inventory.inventory import Inventory
from connector.inputs.text import Document, ReadOptions, heading_key, shown
from connector.limits import MAX_NESTING

if TYPE_CHECKING:
    from lark import Lark

_GRAMMAR = r"""
start: [STRICT] (GRAPH | DIGRAPH) [id] body
body: "{" ((defaults | setting | chain) ";"?)* "}"
defaults: (GRAPH | NODE | EDGE) attributes+
setting: id "=" id
chain: (nodes | subgraph) (_ARROW (nodes | subgraph))* attributes*
nodes: node ("," node)*
node: id (":" id)*
subgraph: (_SUBGRAPH id?)? body
attributes: "[" (setting (";" | ",")?)* "]"
id: WORD | HTML | QUOTED ("+" QUOTED)*

STRICT.1: /strict\b/i
GRAPH.1: /graph\b/i
DIGRAPH.1: /digraph\b/i
NODE.1: /node\b/i
EDGE.1: /edge\b/i
_SUBGRAPH.1: /subgraph\b/i
_ARROW.1: "--" | "->"
WORD: /[^\W\d]\w*|(?<![\w.])-?(\.\d+|\d+(\.\d*)?)(?![\w.])/
QUOTED: /"[^"\\]*(\\.[^"\\]*)*"/s
HTML: /<[^<>]*(<[^<>]*>[^<>]*)*>/
%ignore /\s+|(\/\/|#)[^\n]*|\/\*.*?\*\//s
"""
_START = re.compile(
    r'(?:\s+|(?://|#)[^\n]*|/\*.*?\*/)*+(?:strict\s+)?(?:di)?graph\b\s*(?:[\w.-]+|"[^"]*")?(?:\s+|//[^\n]*)*+\{',
    re.IGNORECASE | re.DOTALL,
)
_COMPASS = frozenset(("n", "ne", "e", "se", "s", "sw", "w", "nw", "c", "_"))
# Its parse tree takes far more memory than JSON's values do, so it gets a share of the limits.
_SHARE_OF_LIMITS = 32

_Attributes = ChainMap[str, str]
_End = tuple[str, str | None]


def looks_like_dot(document: Document) -> bool:
    return _START.match(document.text, 0, 2**16) is not None


@cache
def _parser() -> "Lark":
    with needing("dot", "reading Graphviz DOT"):
        from lark import Lark
    return Lark(_GRAMMAR, parser="lalr", lexer="basic")


def read_dot(document: Document, options: ReadOptions) -> Inventory:
    if len(document.text) > (limit := options.max_document // _SHARE_OF_LIMITS):
        raise document.error(None, f"DOT is limited to {limit:,} characters; raise --max-document")
    parser = _parser()
    from lark import UnexpectedInput

    try:
        strict, kind, _, body = parser.parse(document.text).children
    except UnexpectedInput as error:
        if getattr(getattr(error, "token", None), "type", None) == "$END":
            raise document.error(error.line, "the graph never ends; is the file cut short?") from None
        found = document.text[error.pos_in_stream :][:30].partition("\n")[0]
        raise document.error(
            error.line, f"not valid DOT at {shown(found)}; a name with punctuation needs quotes"
        ) from None
    graph = _Graph(document, options.max_rows // _SHARE_OF_LIMITS)
    graph.read(body, ChainMap(), ChainMap(), 0)
    builder = InventoryBuilder(document, options)
    edges = [edge for edge in graph.edges if "invis" not in edge.attributes.get("style", "")]
    if hidden := len(graph.edges) - len(edges):
        builder.left_out["invisible edges"] += hidden
    if strict:
        edges = [*{frozenset(_ends(edge)): edge for edge in edges}.values()]
    nodes = [Element(place, {**attributes, "id": name}) for name, (place, attributes) in graph.nodes.items()]
    return graph_inventory(
        document,
        nodes,
        edges,
        every_edge_counts=False,
        directed=str(kind).lower() == "digraph",
        builder=builder,
    )


def _ends(edge: Element) -> list[_End]:
    return [(edge.attributes[end], edge.attributes.get(f"{end}port")) for end in ("source", "target")]


class _Graph:
    def __init__(self, document: Document, most_edges: int) -> None:
        self._document = document
        self._most_edges = most_edges
        self.nodes: dict[str, tuple[str, dict[str, str]]] = {}
        self.edges: list[Element] = []
        self._line = 1

    def read(self, body: Any, for_nodes: _Attributes, for_edges: _Attributes, depth: int) -> list[_End]:
        """Take in a body's statements under these defaults, and return the nodes that it names."""
        if depth > MAX_NESTING:
            raise self._document.error(self._line, f"subgraphs are nested deeper than {MAX_NESTING} levels")
        defaults = {"node": for_nodes.new_child(), "edge": for_edges.new_child(), "graph": ChainMap()}
        named: dict[_End, None] = {}
        for statement in body.children:
            if statement.data == "defaults":
                defaults[statement.children[0].lower()].update(_attributes(statement.children[1:]))
            elif statement.data == "chain":
                parts = [part for part in statement.children if part.data != "attributes"]
                attributes = _attributes(statement.children[len(parts) :])
                groups = [
                    self.read(part.children[-1], defaults["node"], defaults["edge"], depth + 1)
                    if part.data == "subgraph"
                    else [self._node(node, defaults["node"]) for node in part.children]
                    for part in parts
                ]
                named |= {(name, None): None for group in groups for name, _ in group}
                if len(parts) == 1 and parts[0].data == "nodes":
                    for name, _ in groups[0]:
                        self.nodes[name][1].update(attributes)
                for tails, heads in pairwise(groups):
                    self._join(tails, heads, {**defaults["edge"], **attributes})
        return list(named)

    def _node(self, node: Any, defaults: _Attributes) -> _End:
        self._line = node.children[0].children[0].line
        name, *places = map(_text, node.children)
        if not name:
            raise self._document.error(self._line, "a node has an empty name")
        if name not in self.nodes:
            self.nodes[name] = (f"line {self._line}", dict(defaults))
        return name, _port(":".join(places))

    def _join(self, tails: list[_End], heads: list[_End], attributes: dict[str, str]) -> None:
        if len(self.edges) + len(tails) * len(heads) > self._most_edges:
            raise self._document.error(
                self._line, f"DOT is limited to {self._most_edges:,} edges; raise --max-rows"
            )
        # An edge's id belongs to the drawing, and a default one would merge every link.
        attributes.pop("id", None)
        for tail, head in product(tails, heads):
            fields = dict(attributes)
            for end, side, (name, port) in (("source", "tail", tail), ("target", "head", head)):
                fields[end] = name
                if port := port or _port(fields.get(f"{side}port", "")) or fields.get(f"{side}label"):
                    fields[f"{end}port"] = port
            self.edges.append(Element(f"line {self._line}", fields))


def _port(place: str) -> str | None:
    """A port without the point of the compass at which the edge is drawn."""
    port, _, last = place.rpartition(":")
    return (port if last in _COMPASS else place) or None


def _text(identifier: Any) -> str:
    first = identifier.children[0]
    if first.type != "QUOTED":
        return str(first[1:-1] if first.type == "HTML" else first).strip()
    return "".join(part[1:-1] for part in identifier.children).replace("\\\n", "").replace('\\"', '"').strip()


def _attributes(lists: list[Any]) -> dict[str, str]:
    pairs = (map(_text, setting.children) for each in lists for setting in each.children)
    # `\N` is Graphviz's word for a node's own name.
    return {heading_key(name): value for name, value in pairs if value and value != "\\N"}
