"""GraphML, as the Topology Zoo, yEd, Gephi, NetworkX and Neo4j's APOC write it."""

from dataclasses import dataclass, field
from xml.parsers import expat

from connector.inputs.inventory.builder import InventoryBuilder
from connector.inputs.inventory.graphs import Element, graph_inventory
from connector.inputs.inventory.inventory import Inventory
from connector.inputs.text import Document, ReadOptions, heading_key, shown


@dataclass
class _Tag:
    name: str
    line: int
    attributes: dict[str, str]
    data: dict[str, str] = field(default_factory=dict)
    text: list[str] = field(default_factory=list)
    holds_graph: bool = False


def looks_like_xml(document: Document) -> bool:
    return document.text[:4096].lstrip().startswith(("<?xml", "<!", "<graphml"))


def read_graphml(document: Document, options: ReadOptions) -> Inventory:
    return _Reader(document, options).read()


class _Reader:
    """Drives expat directly, which gives line numbers and lets entity declarations be refused."""

    def __init__(self, document: Document, options: ReadOptions) -> None:
        self.document = document
        self.builder = InventoryBuilder(document, options)
        self.parser = expat.ParserCreate()
        self.open_tags: list[_Tag] = []
        self.open_elements: list[_Tag] = []
        self.key_names: dict[str, str] = {}
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.nodes: list[Element] = []
        self.groups: list[Element] = []
        self.edges: list[Element] = []
        self.graphs = 0
        self.directed = False

    def read(self) -> Inventory:
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = lambda text: self.open_tags[-1].text.append(text)
        self.parser.EntityDeclHandler = self._refuse_entity
        text = self.document.text.lstrip()
        self.blank_lines = self.document.line_at(len(self.document.text) - len(text)) - 1
        try:
            self.parser.Parse(text, True)
        except expat.ExpatError as error:
            raise self.document.error(
                error.lineno + self.blank_lines,
                f"not valid XML: {expat.ErrorString(error.code)} at column {error.offset + 1}",
            ) from None
        if self.graphs != 1:
            raise self.document.error(None, f"holds {self.graphs} graphs; save one to a file")
        # A group is a box drawn round devices, unless links end at it.
        ends = {edge.attributes.get(end) for edge in self.edges for end in ("source", "target")}
        self.nodes += [group for group in self.groups if group.attributes.get("id") in ends]
        return graph_inventory(
            self.document,
            self.nodes,
            self.edges,
            every_edge_counts=not self.directed,
            directed=self.directed,
            builder=self.builder,
        )

    def _line(self) -> int:
        return self.parser.CurrentLineNumber + self.blank_lines

    def _refuse_entity(self, *_: object) -> None:
        raise self.document.error(self._line(), "XML entity declarations are not read; remove the DOCTYPE")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = _Tag(name.rpartition(":")[2], self._line(), attributes)
        if not self.open_tags and tag.name != "graphml":
            raise self.document.error(tag.line, f"this XML is {shown(tag.name)}; only GraphML is read")
        self.open_tags.append(tag)
        if tag.name == "key":
            self.key_names[attributes.get("id", "")] = attributes.get("attr.name", "")
        elif tag.name in ("node", "edge"):
            self.open_elements.append(tag)
            self.directed |= attributes.get("directed") == "true"
        elif tag.name == "graph":
            self.directed |= attributes.get("edgedefault") == "directed"
            if self.open_elements:
                self.open_elements[-1].holds_graph = True
            else:
                self.graphs += 1
        elif tag.name == "hyperedge":
            self.builder.left_out["hyperedges, which join more than two nodes"] += 1

    def _end(self, _: str) -> None:
        tag = self.open_tags.pop()
        if tag.name in ("node", "edge"):
            self.open_elements.pop()
            own = {
                heading_key(name): value.strip() for name, value in tag.attributes.items() if value.strip()
            }
            element = Element(f"line {tag.line}", self.defaults[tag.name] | tag.data | own)
            (self.edges if tag.name == "edge" else self.groups if tag.holds_graph else self.nodes).append(
                element
            )
        elif tag.name == "default" and (text := "".join(tag.text).strip()):
            declared = self.open_tags[-1].attributes
            for kind, defaults in self.defaults.items():
                if declared.get("for", "all") in (kind, "all"):
                    defaults[heading_key(declared.get("attr.name") or declared.get("id", ""))] = text
        elif self.open_elements and (text := "".join(tag.text).strip()):
            if tag.name == "data":
                key = tag.attributes.get("key", "")
                self.open_tags[-1].data[heading_key(self.key_names.get(key) or key)] = text
            elif tag.name == "NodeLabel":
                self.open_elements[-1].data.setdefault("label", text)
