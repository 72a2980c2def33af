"""What is said of the links beside their ends: what they share, what else finds them, and what is doubted."""

from collections.abc import Iterator

from connector.events import Event, EventType
from connector.inputs.inventory.links import Link
from connector.inputs.inventory.port_book import Layer
from connector.inputs.text import Document
from connector.limits import MAX_NAME_LENGTH
from connector.ports import loose_key

_MULTI_CHASSIS = 2  # A bundle may have members to this many devices, each on a cable of its own.


def fact(kind: EventType, **fields: str | None) -> Event:
    return Event(ts=0, type=kind, **fields)  # type: ignore[arg-type]


def link_facts(document: Document, links: list[Link]) -> Iterator[Event]:
    """The doubts go to the document."""
    links = [link for link in links if _has_facts(link)]
    for link in links:
        for device, port, name in dict.fromkeys(link.riders):
            yield fact("port_bundled", device=device, port=port, name=name[:MAX_NAME_LENGTH])
        listings = [claim.listing for claim in link.cable.claims]
        for label in dict.fromkeys(label for each in listings for label in (*each.labels, each.link)):
            if label and label != link.spec.link:
                yield fact("link_labelled", name=label[:MAX_NAME_LENGTH], **link.spec._asdict())
        for worry, line in {worry: line for line, worry in reversed(link.worries)}.items():
            document.doubt(line, worry.kind, worry.about, worry.remark, "out", **link.spec._asdict())
    for group, members in shared_groups(links).items():
        for link in members:
            yield fact("link_shared", group=group, **link.spec._asdict())


def _has_facts(link: Link) -> bool:
    first, claims = link.cable.first, link.cable.claims
    return bool(
        len(claims) > 1 or link.worries or first.a.port or first.b.port or first.labels or first.carriers
    )


def shared_groups(links: list[Link]) -> dict[str, list[Link]]:
    """The links that fail together, by the name of what they share."""
    users: dict[tuple[str, ...], dict[Link, None]] = {}
    names: dict[tuple[str, ...], str] = {}
    for link in links:
        if link.spec.a != link.spec.b:
            for mark, name in _marks(link):
                users.setdefault(mark, {})[link] = None
                names.setdefault(mark, name[:MAX_NAME_LENGTH])
    groups: dict[str, list[Link]] = {}
    seen: set[frozenset[Link]] = set()
    # Ports go first: a breakout cable is better known by its port than by its number.
    for mark, members in sorted(users.items(), key=lambda each: each[0][0] == "carrier"):
        if len(members) > (_MULTI_CHASSIS if mark[0] == "bundle" else 1) and frozenset(members) not in seen:
            seen.add(frozenset(members))
            groups.setdefault(names[mark], []).extend(members)
    return groups


def _marks(link: Link) -> Iterator[tuple[tuple[str, ...], str]]:
    """Each thing that the link depends on and others might, with a name for it."""
    cable = link.cable
    for claim in cable.claims:
        for carrier in claim.listing.carriers:
            yield ("carrier", carrier), carrier
        for device, port in claim.ports():
            if port.key != cable.keys.get(device) and device != claim.listing.a.device:
                continue  # Only a far end's guess at the name.
            if port.layer == Layer.BUNDLE and not port.is_subinterface:
                if claim.layer == Layer.BUNDLE:
                    yield ("bundle", device, port.key), f"{device}:{port.base}"
            else:
                yield ("port", device, loose_key(port.socket)), f"{device}:{port.socket}"
