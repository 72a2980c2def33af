"""A link-state database, of either protocol, as routers and links.

A scope is an IS-IS level or an OSPF area. Scopes repeat each other's links, so a pair has as many as the
scope that shows most, and more only where addresses prove that two scopes mean different links.
"""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from connector.inputs.inventory.builder import InventoryBuilder
from connector.inputs.inventory.inventory import Inventory
from connector.inputs.inventory.listings import Device, End, Listing
from connector.inputs.inventory.routers.capture import doubt_cut_short, doubt_if_paged
from connector.inputs.text import Document, ReadOptions, shown


class Claim(NamedTuple):
    """What a router says of one of its links."""

    line: int
    is_usable: bool = True
    address: str | None = None
    far_address: str | None = None
    interfaces: tuple[str, ...] = ()  # that lead to other neighbours too


@dataclass
class Lan:
    name: str
    line: int
    attached: set[str] = field(default_factory=set)  # as its pseudonode lists them
    claims: dict[str, Claim] = field(default_factory=dict)  # by router
    speaker: str | None = None  # the IS-IS router that wrote its pseudonode


@dataclass
class Database:
    routers: dict[str, int] = field(default_factory=dict)  # those that speak for themselves, with a line
    overloaded: set[str] = field(default_factory=set)
    viewpoints: set[str] = field(default_factory=set)  # the routers that printed it
    names_lans: bool = True  # False where a LAN's id changes with the router that is elected to speak for it
    aliases: dict[str, str] = field(default_factory=dict)
    claims: dict[tuple[str, str], dict[str, list[Claim]]] = field(default_factory=dict)  # (from, to), scope
    lans: dict[tuple[str, str], Lan] = field(default_factory=dict)  # by scope and id

    def claim(self, scope: str, router: str, neighbour: str, claim: Claim) -> None:
        self.claims.setdefault((router, neighbour), {}).setdefault(scope, []).append(claim)


class _Segment(NamedTuple):
    """A LAN, with every scope's view of it."""

    name: str
    line: int
    members: dict[str, str | None]  # router -> its address
    scopes: dict[str, set[str]]


def database_inventory(document: Document, database: Database, options: ReadOptions) -> Inventory:
    builder = InventoryBuilder(document, options)
    builder.aliases.update(database.aliases)
    for name, line in database.routers.items():
        builder.describe(Device(name, forwards=False if name in database.overloaded else None, line=line))
    joined: list[list[str]] = []
    for a, b in sorted({(min(pair), max(pair)) for pair in database.claims if pair[0] != pair[1]}):
        for claim in _links_between(builder, database, a, b):
            builder.add(Listing(End(a), End(b), line=claim.line, carriers=claim.interfaces))
            joined.append([a, b])
    for segment in _segments(builder, database):
        builder.add_segment(segment.name, [End(router) for router in sorted(segment.members)], segment.line)
        joined.append([*segment.members])
    _note_parallel(document, joined)
    _doubt_what_is_unseen(builder, database, joined)
    _doubt_dead_speakers(document, database)
    doubt_if_paged(document)
    return builder.build(every_edge_counts=True)


def _note_parallel(document: Document, joined: list[list[str]]) -> None:
    pairs = Counter(tuple(sorted(routers)) for routers in joined if len(routers) == 2)
    if parallel := [pair for pair, count in pairs.items() if count > 1]:
        document.note(
            None,
            f"pairs with parallel adjacencies: {len(parallel):,}, such as {shown(parallel[0][0])} - "
            f"{shown(parallel[0][1])}; each counts, though subinterfaces or tunnels may share a cable",
        )


def _links_between(builder: InventoryBuilder, database: Database, a: str, b: str) -> list[Claim]:
    """One claim for each link that passes the two-way check."""
    forth, back = database.claims.get((a, b), {}), database.claims.get((b, a), {})
    views = []
    for scope in forth.keys() & back.keys():
        links, is_certain = _two_way(forth[scope], back[scope])
        addresses = {claim.address for claim in forth[scope] + back[scope]}
        views.append((-len(links), scope, links, addresses, is_certain))
    counted: list[Claim] = []
    taken: set[str | None] = set()
    for _, _, links, addresses, is_certain in sorted(views):
        if links and (not taken or (None not in taken | addresses and taken.isdisjoint(addresses))):
            counted += links
            taken |= addresses
            if not is_certain:
                remark = (
                    f"{shown(a)} and {shown(b)} each call one of their parallel links unusable, "
                    "taken to be the same one; traffic-engineering addresses would tell"
                )
                builder.document.doubt(links[0].line, "ambiguous", f"{a}--{b}", remark, "out", a=a, b=b)
    listed = max(len(claims) for claims in (*forth.values(), *back.values()))
    if listed > len(counted):
        builder.left_out["adjacencies that are one-way or unusable"] += listed - len(counted)
    return counted


def _two_way(forth: list[Claim], back: list[Claim]) -> tuple[list[Claim], bool]:
    """The links that are usable both ways, and whether there can be no fewer."""
    usable = [claim for claim in forth if claim.is_usable]
    answers = [claim for claim in back if claim.is_usable]
    if all(claim.address and claim.far_address for claim in forth + back):
        ends = {(claim.far_address, claim.address) for claim in answers}
        usable = [claim for claim in usable if (claim.address, claim.far_address) in ends]
        return usable[: len(answers)], True
    # The two ends of a link have neighbouring addresses, so these sort alike.
    pairs = zip(
        *(sorted(each, key=lambda claim: claim.address or "") for each in (usable, answers)), strict=False
    )
    links = [ours._replace(interfaces=ours.interfaces + theirs.interfaces) for ours, theirs in pairs]
    return links, len(usable) == len(forth) or len(answers) == len(back)


def _segments(builder: InventoryBuilder, database: Database) -> list[_Segment]:
    views = []
    for (scope, _), lan in database.lans.items():
        members = {
            router: claim.address
            for router, claim in lan.claims.items()
            if claim.is_usable and router in lan.attached
        }
        if lost := len(lan.attached | lan.claims.keys()) - len(members):
            builder.left_out["places on a LAN that are one-way or unusable"] += lost
        if len(members) > 1:
            views.append(_Segment(lan.name, lan.line, members, {scope: set(members)}))
    segments_of: dict[str, list[_Segment]] = {}
    names: set[str] = set(database.routers)
    merged = []
    for view in sorted(views, key=lambda view: (-len(view.members), sorted(view.members), view.name)):
        others = (segment for router in view.members for segment in segments_of.get(router, ()))
        segment = next((other for other in others if _is_same_lan(view, other)), None)
        if segment is None:
            name = view.name if database.names_lans else f"LAN of {min(view.members)}"
            while name in names:
                name += "'"
            names.add(name)
            merged.append(segment := _Segment(name, view.line, {}, {}))
        for router in view.members.keys() - segment.members.keys():
            segment.members[router] = view.members[router]
            segments_of.setdefault(router, []).append(segment)
        for scope, routers in view.scopes.items():
            segment.scopes.setdefault(scope, set()).update(routers)
    return merged


def _is_same_lan(view: _Segment, other: _Segment) -> bool:
    """Each level elects its own pseudonode, so two that join the same routers are taken for one LAN."""
    [(scope, routers)] = view.scopes.items()
    shared = routers & other.members.keys()
    addresses = [(view.members[router], other.members[router]) for router in shared]
    return (
        len(shared) > 1
        and routers.isdisjoint(other.scopes.get(scope, ()))
        and not all(ours and theirs and ours != theirs for ours, theirs in addresses)
    )


def _doubt_what_is_unseen(builder: InventoryBuilder, database: Database, joined: list[list[str]]) -> None:
    """No news crosses a partition, so what lies beyond one is as it last was, for up to a day."""
    document = builder.document
    links_at: dict[str, list[list[str]]] = {}
    for routers in joined:
        for router in routers:
            links_at.setdefault(router, []).append(routers)
    reached = (database.viewpoints & database.routers.keys()) or set(database.routers)
    waiting = list(reached)
    while waiting:
        for routers in links_at.get(waiting.pop(), ()):
            waiting += [router for router in routers if router not in reached]
            reached.update(routers)
    for router in sorted(links_at.keys() - reached):
        remark = f"{shown(router)} is cut off from the router that printed this, so its links may be stale"
        document.doubt(database.routers[router], "unclear", router, remark, "out", device=router)
    named = {
        b: claims[0].line for (a, b), by in database.claims.items() if a in reached for claims in by.values()
    }
    for lan in database.lans.values():
        if not reached.isdisjoint(lan.claims):
            named |= dict.fromkeys(sorted(lan.attached), lan.line)
    if absent := [router for router in named if router not in database.routers]:
        evidence = f"{len(absent):,} routers that others name, such as {shown(absent[0])}, have no entry"
        doubt_cut_short(document, named[absent[0]], evidence)
        for router in absent:
            builder.add_device(router)
    for lan in database.lans.values():
        if not lan.attached and len(reached.intersection(lan.claims)) > 1:
            doubt_cut_short(document, lan.line, f"the LAN {shown(lan.name)} has no entry")


def _doubt_dead_speakers(document: Document, database: Database) -> None:
    """FRR goes on listing a dead router's pseudonode until another is elected, which takes two routers."""
    confirmed, dropped = set(database.viewpoints), set[str]()
    for a, b in database.claims:
        (confirmed if (b, a) in database.claims else dropped).add(a)
    for lan in database.lans.values():
        for router in lan.claims.keys() - {lan.speaker}:
            (confirmed if router in lan.attached else dropped).add(router)
    for lan in database.lans.values():
        if lan.speaker and lan.attached - lan.claims.keys():
            dropped.add(lan.speaker)
    speakers = {lan.speaker for lan in database.lans.values() if len(lan.attached & lan.claims.keys()) > 1}
    for router in sorted((dropped - confirmed) & speakers):
        remark = (
            f"{shown(router)} may be dead: a neighbour has dropped it, and only its own pseudonodes still "
            "join it; add its own output to this file"
        )
        document.doubt(database.routers.get(router), "unclear", router, remark, "out", device=router)
