"""OSPFv2's router and network LSAs, as FRR, IOS, IOS XR and Junos print them, and as FRR's JSON."""

import ipaddress
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from connector.inputs.inventory.routers.capture import doubt_cut_short, items_of, screen_lines
from connector.inputs.inventory.routers.link_state import Claim, Database, Lan
from connector.inputs.inventory.values import object_of, text_of
from connector.inputs.text import Document, shown

_MAX_AGE = 3600
_DO_NOT_AGE = 0x8000
_IP = r"\d{1,3}(?:\.\d{1,3}){3}"
_VIEWPOINT = re.compile(rf"OSPF Router with ID \(({_IP})\)")
_AREA = re.compile(r"(?:Link States \(|OSPF (?:link state )?database, )[Aa]rea ([\d.]+)")
_AGE = re.compile(r"LS age: (?:MAXAGE\()?(\d{1,6})")
_JUNOS_HEADER = re.compile(rf"(\w+) *(\*?)({_IP}) +({_IP}) +0x([0-9a-f]{{8}}) +\*?(\d{{1,6}}) .* (\d+)")
_JUNOS_LINK = re.compile(rf"id ({_IP}), data ({_IP}), [Tt]ype (\w+).*")
_JUNOS_DETAIL = re.compile(r"(?:bits \w+, )?(link count|mask|attached router) ([\d.]+)")
_KINDS = {
    "router-lsa": "router",
    "router links": "router",
    "network-lsa": "network",
    "network links": "network",
}


@dataclass
class _Link:
    kind: str  # as printed
    line: int
    target: str | None = None
    address: str | None = None


@dataclass
class Lsa:
    area: str
    line: int
    age: int
    kind: str = ""  # "router", "network", or any other word
    id: str = ""
    origin: str = ""
    sequence: str = ""
    mask: str = ""
    length: str | None = None
    link_count: str | None = None
    links: list[_Link] = field(default_factory=list)
    attached: list[str] = field(default_factory=list)

    @property
    def is_flushed(self) -> bool:
        return self.age & ~_DO_NOT_AGE >= _MAX_AGE

    def recency(self) -> tuple[int, bool]:
        """Sequence numbers are signed, and start at the lowest."""
        digits = re.fullmatch(r"(?:0x)?([0-9a-f]{1,8})", self.sequence.lower())
        return int(digits[1], 16) ^ 0x80000000 if digits else 0, self.is_flushed


def ospf_in_text(document: Document) -> Database:
    lsas: list[Lsa] = []
    viewpoints, area = set(), ""
    for line, text in screen_lines(document):
        text = text.strip()
        if match := _VIEWPOINT.search(text):
            viewpoints.add(match[1])
        elif match := _AREA.search(text):
            area = match[1]
        elif match := _AGE.match(text):
            lsas.append(Lsa(area, line, int(match[1])))
        elif match := _JUNOS_HEADER.fullmatch(text):
            kind, own, lsa_id, origin, sequence, age, length = match.groups()
            lsas.append(Lsa(area, line, int(age), kind.lower(), lsa_id, origin, sequence, length=length))
            if own:
                viewpoints.add(origin)
        elif lsas and text:
            _read_detail(lsas[-1], line, text)
    return _database(document, lsas, viewpoints)


def _read_detail(lsa: Lsa, line: int, text: str) -> None:
    if match := _JUNOS_LINK.fullmatch(text):
        lsa.links.append(_Link(match[3], line, match[1], match[2]))
        return
    detail = _JUNOS_DETAIL.fullmatch(text)
    key, value = detail.groups() if detail else text.partition(":")[::2]
    key, value = key.lower(), value.strip()
    word = value.partition(" ")[0]
    match key:
        case "ls type":
            lsa.kind = _KINDS.get(value.lower(), value)
        case "link state id":
            lsa.id = word
        case "advertising router":
            lsa.origin = word
        case "ls seq number":
            lsa.sequence = word
        case "number of links" | "link count":
            lsa.link_count = word
        case "network mask" | "mask":
            lsa.mask = word
        case "length":
            lsa.length = word
        case "attached router":
            lsa.attached.append(word)
        case "link connected to":
            lsa.links.append(_Link(value, line))
        case _ if lsa.links and key.startswith("(link id)"):
            lsa.links[-1].target = word
        case _ if lsa.links and key.startswith("(link data)"):
            lsa.links[-1].address = word


def is_ospf_json(value: dict[str, Any]) -> bool:
    return "routerId" in value and not value.keys().isdisjoint(
        ("routerLinkStates", "networkLinkStates", "areas")
    )


def ospf_in_json(document: Document, values: Iterable[tuple[int, Any]]) -> Database:
    lsas, viewpoints = [], set()
    for line, top in values:
        # With `vrf NAME`, the same object comes under that name.
        for value in filter(is_ospf_json, map(object_of, (top, *object_of(top).values()))):
            viewpoints.add(text_of(value["routerId"]) or "")
            for kind in ("router", "network"):
                areas = object_of(object_of(value.get(f"{kind}LinkStates")).get("areas"))
                for area, entries in areas.items():
                    lsas += [_json_lsa(area, line, kind, object_of(entry)) for entry in items_of(entries)]
    return _database(document, lsas, viewpoints)


def _json_lsa(area: str, line: int, kind: str, entry: dict[str, Any]) -> Lsa:
    age = entry.get("lsaAge")
    keys = ("linkStateId", "advertisingRouter", "lsaSeqNumber", "networkMask")
    lsa_id, origin, sequence, mask = (text_of(entry.get(key)) or "" for key in keys)
    lsa = Lsa(area, line, age if isinstance(age, int) else 0, kind, lsa_id, origin, sequence, mask)
    lsa.link_count = text_of(entry.get("numOfLinks"))
    for link in map(object_of, object_of(entry.get("routerLinks")).values()):
        target = text_of(link.get("neighborRouterId") or link.get("designatedRouterAddress"))
        address = text_of(link.get("routerInterfaceAddress"))
        lsa.links.append(_Link(text_of(link.get("linkType")) or "", line, target, address))
    # FRR misspelt this key for years.
    lsa.attached = [*object_of(entry.get("attachedRouters") or entry.get("attchedRouters"))]
    return lsa


def _database(document: Document, lsas: list[Lsa], viewpoints: set[str]) -> Database:
    newest: dict[tuple[str, str, str, str], Lsa] = {}
    for lsa in lsas:
        if not (lsa.kind and lsa.id):
            doubt_cut_short(document, lsa.line, "an LSA lacks its type or its id")
        elif lsa.kind in ("router", "network"):
            key = (_area(lsa.area), lsa.kind, lsa.id, lsa.origin)
            rival = newest.get(key, lsa)
            newest[key] = max(
                rival, lsa, key=lambda each: (each.recency(), len(each.links) + len(each.attached))
            )
    if not any(lsa.links for lsa in newest.values()):
        raise document.error(
            None,
            "holds no router LSA with its links; give `show ip ospf database router` and `... network` in "
            "one file, or on Junos `show ospf database extensive`",
        )
    database = Database(viewpoints=viewpoints)
    # Where a LAN's address has passed to another router, the younger LSA comes last and stands.
    for (area, kind, *_), lsa in sorted(newest.items(), key=lambda item: -item[1].age):
        if kind == "network" and not lsa.is_flushed:
            # Its header and its mask take 24 bytes, and each router 4.
            if lsa.length not in (None, str(24 + 4 * len(lsa.attached))):
                doubt_cut_short(document, lsa.line, f"not all the routers on {shown(lsa.id)} are there")
            database.lans[area, lsa.id] = Lan(_subnet(lsa), lsa.line, set(lsa.attached))
    for (area, kind, *_), lsa in newest.items():
        if kind == "router":
            database.routers.setdefault(lsa.id, lsa.line)
            if not lsa.is_flushed:
                _add_links(document, database, area, lsa)
    has_lans = any(len(lan.claims) > 1 for lan in database.lans.values())
    if has_lans and not any(lsa.kind == "network" for lsa in lsas):
        raise document.error(
            None, "has routers on LANs, but no network LSA; add `show ip ospf database network` to this file"
        )
    return database


def _add_links(document: Document, database: Database, area: str, lsa: Lsa) -> None:
    if lsa.link_count != str(len(lsa.links)):
        doubt_cut_short(document, lsa.line, f"not all the links of {shown(lsa.id)} are there")
    kinds = ["".join(filter(str.isalpha, link.kind.lower())) for link in lsa.links]
    uses = Counter(
        link.address for link, kind in zip(lsa.links, kinds, strict=True) if "pointtopoint" in kind
    )
    for link, kind in zip(lsa.links, kinds, strict=True):
        # An unnumbered link gives its ifIndex, as 0.0.0.7. The largest metric is still a path (RFC 6987).
        claim = Claim(link.line, address=None if (link.address or "0.").startswith("0.") else link.address)
        if "stub" in kind or "virtual" in kind:
            continue
        if not link.target:
            doubt_cut_short(document, link.line, f"a link of {shown(lsa.id)} leads nowhere")
        elif "transit" in kind:
            database.lans.setdefault((area, link.target), Lan(link.target, link.line)).claims[lsa.id] = claim
        elif "pointtopoint" in kind:
            # A point-to-multipoint interface lists each of its neighbours as a link.
            if link.address and link.address != "0.0.0.0" and uses[link.address] > 1:
                claim = claim._replace(interfaces=(f"{lsa.id}:{link.address}",))
            database.claim(area, lsa.id, link.target, claim)
        else:
            raise document.error(link.line, f"unknown kind of link {shown(link.kind)}")


def _area(printed: str) -> str:
    """IOS prints the area 0.0.0.1 as 1."""
    is_number = printed.isascii() and printed.isdecimal() and len(printed) < 10
    return str(ipaddress.IPv4Address(int(printed))) if is_number else printed


def _subnet(lsa: Lsa) -> str:
    """A LAN's name, which stays the same when another router comes to speak for it."""
    try:
        return str(ipaddress.IPv4Network(f"{lsa.id}/{lsa.mask.lstrip('/')}", strict=False))
    except ValueError:
        return f"LAN {lsa.id}"
