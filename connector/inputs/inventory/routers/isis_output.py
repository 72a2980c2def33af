"""IS-IS databases as FRR, IOS, IOS XR and Junos print them, transcribed LSP by LSP."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from connector.inputs.inventory.routers.capture import doubt_cut_short, items_of, prompt_of, screen_lines
from connector.inputs.inventory.values import object_of, text_of
from connector.inputs.text import Document, shown

SYSTEM_ID = re.compile(r"[0-9a-f]{4}(?:\.[0-9a-f]{4}){2}", re.IGNORECASE)
# One link may be listed in several ways. The highest says most.
SUMMARY, NARROW, WIDE = range(3)

_NODE = r"(?P<system>\S+)\.(?P<circuit>[0-9A-Fa-f]{2})"
_LSP_ID = re.compile(rf"{_NODE}-(?P<fragment>[0-9A-Fa-f]{{2}})(?P<rest>[\s*].*|)")
_SEQUENCE = r"0x(?P<sequence>[0-9A-Fa-f]+)"
_HEADERS = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<own>\*)? *(?:\d+ +)?{_SEQUENCE} +0x\w+ +(?P<lifetime>\(?\d+).*\d/\d/(?P<overload>\d)",
        rf"Sequence: {_SEQUENCE}, Checksum: \w+, Lifetime: (?P<lifetime>\d+) secs",
        rf"{_SEQUENCE} +(?:0x)?\w+ +(?P<lifetime>\d+)(?P<words>(?: +[A-Za-z]\w*)*)",
    )
]
_METRIC = r"(?P<metric>\d{1,10})"
_NEIGHBOURS = [
    (re.compile(pattern), style)
    for pattern, style in (
        (rf"(?:Extended|MT) Reachability: {_NODE} \(Metric: {_METRIC}\)(?P<topology>.*)", WIDE),
        (rf"IS Reachability: {_NODE} \(Metric: {_METRIC}\)", NARROW),
        (rf"Metric: {_METRIC} +(?:MT \((?P<topology>[^)]*)\) +)?IS-Extended +{_NODE}", WIDE),
        (rf"Metric: {_METRIC} +IS(?:-Extended)? +\((?P<topology>[^)]*)\) +{_NODE}", WIDE),
        (rf"Metric: {_METRIC} +IS +{_NODE}", NARROW),
        (rf"(?P<topology>[\w -]*)IS extended neighbor: {_NODE}, Metric: (?:default )?{_METRIC}.*", WIDE),
        (rf"(?P<topology>[\w -]*)IS neighbor: {_NODE}, (?:\w+, )?Metric: (?:default )?{_METRIC}.*", NARROW),
        (rf"(?P<topology>[\w -]*)IS neighbor: {_NODE} +Metric: +{_METRIC}", SUMMARY),
    )
]
_ADDRESS = re.compile(
    r"(?:(?P<far>Neighbor(?:'s)?|Remote Interface) |(?:Local )?Interface )?IP [Aa]ddress(?:\(es\))?: +"
    r"(?P<address>[\d.]+)"
)
_LEVEL = re.compile(r"IS-IS (?:\S+ )?\(?[Ll]evel[- ](?P<level>[12])\)? (?:[Ll]ink[- ][Ss]tate|LSP)")
_INSTANCE = re.compile(r"(?:Area|Tag) (\S+):$|IS-IS (\S+) \(Level")
_COUNT = re.compile(r"(\d{1,9}) LSPs$|Total Level-\d LSP count: (\d{1,9})")
_HOSTNAME_ROW = re.compile(rf"[12, *]*({SYSTEM_ID.pattern}) +(\S+)(?: +(?:Dynamic|Static))?", re.IGNORECASE)
_ATTRIBUTES = re.compile(r"Checksum: .*Attributes: (?:0x)?([0-9a-f]+)")
_TOPOLOGY_OVERLOAD = re.compile(r"(?:MT|Topology|IPv[46] \(0x).*(?:\d/\d/1$|\b(?:OL|[Oo]verload)\b)")
_TLV_TYPE = re.compile(r"TLV, Type: (\d+)")
_OVERLOAD_BIT = 4


@dataclass
class Neighbour:
    system: str
    circuit: int
    metric: int
    style: int
    topology: str  # empty for the standard one
    line: int
    address: str | None = None
    far_address: str | None = None


@dataclass
class Lsp:
    scope: str
    listing: int  # which of the file's tables it is in
    system: str  # a system id or a hostname, which may be cut short
    circuit: int  # not 0 for a pseudonode
    fragment: int
    line: int
    sequence: int = 0
    is_purged: bool = False
    is_own: bool = False
    is_overloaded: bool | None = None  # None where the output does not show it
    hostname: str | None = None
    neighbours: list[Neighbour] = field(default_factory=list)


def hostnames_in(document: Document) -> dict[str, str]:
    """The table of `show isis hostname`, by system id."""
    rows = (_HOSTNAME_ROW.fullmatch(text.strip()) for _, text in screen_lines(document))
    return {row[1].lower(): row[2] for row in rows if row}


def lsps_in_text(document: Document) -> list[Lsp]:
    reader = _TextReader(document)
    for line, text in screen_lines(document):
        reader.read(line, text)
    reader.end_listing()
    return reader.lsps


class _TextReader:
    def __init__(self, document: Document) -> None:
        self.lsps: list[Lsp] = []
        self._document = document
        self._instance = self._level = self._wrapped = ""
        self._listing = self._first_of_listing = 0
        self._awaits_count = self._is_in_other_topology = False
        self._lsp: Lsp | None = None
        self._neighbour_indent: int | None = None  # while the last neighbour's details may follow

    def read(self, line: int, indented: str) -> None:
        text = f"{self._wrapped} {indented.strip()}".strip()
        self._wrapped = ""
        if instance := _INSTANCE.match(text):
            self._instance = instance[1] or instance[2]
        if level := _LEVEL.match(text):
            self.end_listing()
            self._level = level["level"]
        elif "PduLen" in text:
            self._awaits_count = True
        elif count := _COUNT.match(text):
            stated, found = int(count[1] or count[2]), len(self.lsps) - self._first_of_listing
            if stated > found:
                doubt_cut_short(self._document, line, f"it counts {stated:,} LSPs and shows {found:,}")
            self._awaits_count = False
            self.end_listing()
        elif prompt_of(text):
            self.end_listing()
        elif (lsp_id := _LSP_ID.fullmatch(text)) and not lsp_id["rest"]:
            self._wrapped = text
        elif lsp_id:
            self._begin(line, lsp_id)
        elif self._lsp is not None and text:
            self._read_detail(self._lsp, line, text, len(indented) - len(indented.lstrip()))

    def end_listing(self) -> None:
        if self._awaits_count and self._lsp is not None:
            doubt_cut_short(self._document, self._lsp.line, "the count of LSPs does not follow the last one")
        self._listing += 1
        self._first_of_listing, self._awaits_count, self._lsp = len(self.lsps), False, None

    def _begin(self, line: int, lsp_id: re.Match[str]) -> None:
        header = next(filter(None, (form.fullmatch(lsp_id["rest"].strip()) for form in _HEADERS)), None)
        if header is None:
            raise self._document.error(
                line,
                f"the LSP {shown(lsp_id[0])} is cut short, or not as FRR, IOS, IOS XR or Junos print one",
            )
        fields = header.groupdict()
        lsp = self._lsp = _lsp(f"{self._instance}/{self._level}", self._listing, lsp_id, line)
        lsp.sequence, lsp.is_own = int(fields["sequence"], 16), bool(fields.get("own"))
        lsp.is_purged = fields["lifetime"][0] in "(0"
        if "overload" in fields:
            lsp.is_overloaded = fields["overload"] == "1"
        elif "words" in fields:
            lsp.is_overloaded = "Overload" in fields["words"]
        self.lsps.append(lsp)
        self._neighbour_indent, self._is_in_other_topology = None, False

    def _read_detail(self, lsp: Lsp, line: int, text: str, indent: int) -> None:
        if self._neighbour_indent is not None and indent <= self._neighbour_indent:
            self._neighbour_indent = None
        if "Metric" in text and (neighbour := _neighbour(line, text)):
            if self._is_in_other_topology and not neighbour.topology:
                neighbour.topology = "other"
            lsp.neighbours.append(neighbour)
            self._neighbour_indent = indent
        elif self._neighbour_indent is not None:
            if address := _ADDRESS.fullmatch(text):
                setattr(
                    lsp.neighbours[-1], "far_address" if address["far"] else "address", address["address"]
                )
        elif text.startswith("Hostname:"):
            lsp.hostname = text.partition(":")[2].strip() or None
        elif attributes := _ATTRIBUTES.match(text):
            lsp.is_overloaded = bool(int(attributes[1], 16) & _OVERLOAD_BIT)
        elif tlv := _TLV_TYPE.search(text):
            self._is_in_other_topology = tlv[1] == "222"
        elif _TOPOLOGY_OVERLOAD.match(text):
            lsp.is_overloaded = True


def _lsp(scope: str, listing: int, lsp_id: re.Match[str], line: int) -> Lsp:
    circuit, fragment = int(lsp_id["circuit"], 16), int(lsp_id["fragment"], 16)
    return Lsp(scope, listing, _system(lsp_id["system"]), circuit, fragment, line)


def _system(printed: str) -> str:
    return printed.lower() if SYSTEM_ID.fullmatch(printed) else printed


def _topology(name: str | None) -> str:
    key = "".join(filter(str.isalnum, (name or "").lower()))
    return "" if key in ("standard", "ipv4unicast") else "ipv6" if key in ("mtipv6", "ipv6unicast") else key


def _neighbour(line: int, text: str) -> Neighbour | None:
    for form, style in _NEIGHBOURS:
        if match := form.fullmatch(text):
            system, topology = _system(match["system"]), _topology(match.groupdict().get("topology"))
            return Neighbour(system, int(match["circuit"], 16), int(match["metric"]), style, topology, line)
    return None


def lsps_in_json(document: Document, values: Iterable[tuple[int, Any]]) -> list[Lsp]:
    """FRR's `show isis database detail json`."""
    lsps: list[Lsp] = []
    for line, value in values:
        for area in map(object_of, items_of(object_of(value).get("areas"))):
            for level in map(object_of, items_of(area.get("levels"))):
                if "lsp" in level:
                    raise document.error(
                        line,
                        "this FRR writes IS-IS's JSON with repeated keys, and loses LSPs; give the text of "
                        "`show isis database detail` and `show isis hostname`",
                    )
                scope, listing = f"{object_of(area.get('area')).get('name')}/{level.get('id')}", len(lsps)
                for entry in map(object_of, items_of(level.get("lsps"))):
                    lsps.append(_json_lsp(document, line, scope, listing, entry))
    return lsps


def _json_lsp(document: Document, line: int, scope: str, listing: int, entry: dict[str, Any]) -> Lsp:
    head, bits = object_of(entry.get("lsp")), text_of(entry.get("attPOl"))
    lsp_id = _LSP_ID.fullmatch(text_of(head.get("id")) or "")
    sequence = re.fullmatch(_SEQUENCE, text_of(entry.get("seqNumber")) or "")
    if lsp_id is None or sequence is None or bits is None:
        raise document.error(line, f"the LSP {shown(head.get('id'))} lacks its id, seqNumber or attPOl")
    lsp = _lsp(scope, listing, lsp_id, line)
    lsp.sequence, lsp.hostname = int(sequence[1], 16), text_of(entry.get("hostname"))
    lsp.is_own, lsp.is_purged = head.get("own") == "*", str(entry.get("holdtime"))[:1] in "(0"
    topologies = map(object_of, items_of(entry.get("mt")))
    lsp.is_overloaded = bits.endswith("1") or any(topology.get("overloadBit") for topology in topologies)
    for key, id_key, style in (("extReach", "id", WIDE), ("oldReachStyle", "isReach", NARROW)):
        for reach in map(object_of, items_of(entry.get(key))):
            node, metric = re.fullmatch(_NODE, text_of(reach.get(id_key)) or ""), reach.get("metric")
            if node is None or not isinstance(metric, int):
                raise document.error(line, f"a neighbour of {shown(lsp_id[0])} lacks its id or its metric")
            topology = _topology(
                text_of(reach.get("mtName")) or ("other" if reach.get("mtId") == "MT" else "")
            )
            neighbour = Neighbour(
                _system(node["system"]), int(node["circuit"], 16), metric, style, topology, line
            )
            neighbour.address, neighbour.far_address = map(
                text_of, map(reach.get, ("localIfaceIp", "remoteIfaceIp"))
            )
            lsp.neighbours.append(neighbour)
    return lsp
