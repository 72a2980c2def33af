"""Which listings between two devices are the same cable.

Two devices have no more cables between them than either has ports that face the other. Each end knows its
own ports, but may write the far one as a number, an address or a description.
"""

import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Literal, NamedTuple

from connector.inputs.inventory.listings import Listing
from connector.inputs.inventory.port_book import Layer, Port
from connector.ports import looks_like_port, port_key

_MOST_CANDIDATES = 64  # for one listing's echo, which keeps the search linear


class Claim(NamedTuple):
    """A listing with its ports looked up."""

    listing: Listing
    near: Port | None
    far: Port | None
    layer: Layer
    is_down: bool

    def ports(self) -> Iterator[tuple[str, Port]]:
        if self.near:
            yield self.listing.a.device, self.near
        if self.far:
            yield self.listing.b.device, self.far


class Habits(NamedTuple):
    """How the file as a whole lists its links."""

    every_edge_counts: bool  # without ports, a-b and b-a are two links
    is_mirrored: bool  # every listing has an opposite one, so they are directions, whatever their ids
    is_mostly_one_way: bool


@dataclass(slots=True, eq=False)
class Cable:
    claims: list[Claim]
    keys: dict[str, str] = field(default_factory=dict)  # by device: the port that it is plugged into
    may_repeat: bool = False  # it may be another of these cables again
    is_paired_by_order: bool = False  # its two ports may belong to different cables of these
    may_ride: bool = False  # it may be a bundle, VLAN or tunnel under a name that is not known

    @property
    def first(self) -> Listing:
        return self.claims[0].listing

    def is_down(self) -> bool:
        """Either end's word is enough, but one subinterface does not speak for the others."""
        down = [claim for claim in self.claims if claim.is_down]
        if not down:
            return False
        if not all(any(port.is_subinterface for _, port in claim.ports()) for claim in down):
            return True
        lost = {(device, port_key(port.name)) for claim in down for device, port in claim.ports()}
        return all(
            any((device, port_key(port.name)) in lost for device, port in claim.ports())
            for claim in self.claims
        )

    def absorb(self, other: "Cable") -> None:
        self.claims += other.claims
        self.keys = other.keys | self.keys


def find_cables(claims: list[Claim], habits: Habits) -> list[Cable]:
    """The claims are of one layer, between the same two devices."""
    if len(claims) == 1:
        return [Cable(claims, _keys(claims[0]))]
    start, end = claims[0].listing.a.device, claims[0].listing.b.device
    if start == end:
        return _loops(claims)
    cables = _joined_by_marks(claims)
    one_way = [cable for cable in cables if len({claim.listing.a.device for claim in cable.claims}) == 1]
    forward, backward = ([each for each in one_way if each.first.a.device == end] for end in (start, end))
    gone = _merge_echoes(forward, backward, habits)
    cables = [cable for cable in cables if cable not in gone]
    if any(claim.listing.a.device != start for claim in claims):
        cables = _without_surplus(cables)
    if not habits.every_edge_counts and any(cable.keys for cable in cables):
        for cable in cables:
            listing = cable.first
            cable.may_repeat |= not (cable.keys or listing.link or listing.carriers or listing.labels)
    return cables


def echoes_of(useless: list[Claim], claims: list[Claim], habits: Habits) -> set[int]:
    """The positions of the claims that are a planned or management link again, as its other end lists it.

    A plan for a port does not undo the cable that is in it today, so one port in common is not enough.
    """
    shapes = _own_shapes(useless + claims)

    def course(claim: Claim) -> tuple[str, str | None, str | None]:
        far = claim.far.key if claim.far and _is_a_name(claim, shapes) else None
        return claim.listing.a.device, claim.near and claim.near.key, far

    def is_echo(one: Claim, other: Claim) -> bool:
        (start, near, far), (its_start, its_near, its_far) = course(one), course(other)
        fits = far in (None, its_near) and its_far in (None, near)
        if not fits or start == its_start or (near is None) != (its_near is None):
            return False
        return near is not None or _compare(Cable([one]), Cable([other]), habits) == "same"

    answered: set[int] = set()
    echoes: set[int] = set()
    for number, claim in enumerate(useless):
        # Its echo may have been left out already, on its own account.
        for others, taken in ((useless, answered), (claims, echoes)) if number not in answered else ():
            free = islice((n for n in range(len(others)) if n not in taken), _MOST_CANDIDATES)
            fitting = [n for n in free if is_echo(claim, others[n]) and others[n].layer == Layer.CABLE]
            if fitting:
                taken.add(fitting[0])
                answered.add(number)
                break
    return echoes


def _own_shapes(claims: list[Claim]) -> dict[str, set[str]]:
    shapes: dict[str, set[str]] = {}
    for claim in claims:
        if claim.near:
            shapes.setdefault(claim.listing.a.device, set()).add(_shape(claim.near.key))
    return shapes


def _is_a_name(claim: Claim, shapes: dict[str, set[str]]) -> bool:
    """Whether the far port is written as its own device might write it."""
    far, own = claim.far, shapes.get(claim.listing.b.device)
    return far is not None and (own is None or _shape(far.key) in own or looks_like_port(far.base))


def _keys(claim: Claim) -> dict[str, str]:
    """A bundle opposite a real port stands for a member that is not named."""
    return {device: port.key for device, port in claim.ports() if port.layer == claim.layer}


def _shape(key: str) -> str:
    """Equal for ports that are named in one style. Large numbers are indexes, not ports."""
    if key.isdecimal():
        return "index" if len(key) > 2 else "number"
    return re.sub(r"\d+", "#", key) if re.search(r"\d", key) else "word"


def _joined_by_marks(claims: list[Claim]) -> list[Cable]:
    """A port carries one cable, and an id or a carrier names one."""
    shapes = _own_shapes(claims)
    found = []
    for claim in claims:
        keys = _keys(claim)
        if not _is_a_name(claim, shapes):
            keys.pop(claim.listing.b.device, None)
        found.append(Cable([claim], keys))
    cables = []
    holder: dict[Hashable, Cable] = {}
    # Listings with both ports go first, so that those with one find them.
    for cable in sorted(found, key=lambda cable: -len(cable.keys)):
        listing = cable.first
        marks = [*cable.keys.items(), *filter(None, (listing.link, *listing.carriers))]
        earlier = next((holder[mark] for mark in marks if mark in holder), cable)
        if earlier is cable:
            cables.append(cable)
        else:
            earlier.absorb(cable)
        for mark in marks:
            holder.setdefault(mark, earlier)
    return cables


def _merge_echoes(forward: list[Cable], backward: list[Cable], habits: Habits) -> set[Cable]:
    """Pair off the cables that only one end lists. Returns those that were merged into others."""
    # Nothing says which is which. Indexes tend to rise with the ports' numbers, so go by their order.
    waiting = dict.fromkeys(sorted(backward, key=lambda cable: _rank(cable, cable.claims[0].near)))
    merged = set()
    for cable in sorted(forward, key=lambda cable: _rank(cable, cable.claims[0].far)) if waiting else ():
        verdicts = {
            _compare(cable, other, habits): other for other in [*islice(waiting, _MOST_CANDIDATES)][::-1]
        }
        if other := verdicts.get("same"):
            fuller, echo = (other, cable) if len(other.keys) > len(cable.keys) else (cable, other)
            fuller.absorb(echo)
            if (device := echo.first.a.device) in echo.keys:
                fuller.keys[device] = echo.keys[device]  # A device knows its own port best.
            fuller.is_paired_by_order = max(len(forward), len(backward)) > 1
            merged.add(echo)
        elif other := verdicts.get("unsure"):
            other.may_repeat = True
        if other:
            del waiting[other]
    return merged


def _rank(cable: Cable, port: Port | None) -> tuple[bool, list[str]]:
    return cable.is_down(), [number.zfill(12) for number in re.findall(r"\d+", port.name if port else "")]


def _compare(one: Cable, other: Cable, habits: Habits) -> Literal["same", "different", "unsure"]:
    """Two cables that opposite ends list, with no port or id in common."""
    first, second = one.first, other.first
    is_reported = first.reported and bool(one.keys)
    has_ids = (first.carriers and second.carriers) or (first.link and second.link and not is_reported)
    if has_ids and not habits.is_mirrored:
        return "different"
    shapes = [(_shape(key), _shape(other.keys[end])) for end, key in one.keys.items() if end in other.keys]
    if not shapes:
        counts = habits.every_edge_counts and not (habits.is_mirrored or (one.keys and other.keys))
        return "different" if counts else "same"
    alike = [mine for mine, theirs in shapes if mine == theirs]
    # Gi0/1 to Gi0/2, and Te1/1 to Te1/2.
    is_uniform = len(shapes) == 2 and shapes[0] == shapes[1] and not alike
    if not is_reported:
        is_elsewhere = any(_is_elsewhere(key, other.keys.get(end, "")) for end, key in one.keys.items())
        return (
            "different" if alike or is_uniform or is_elsewhere else "same" if habits.is_mirrored else "unsure"
        )
    if is_uniform or (len(alike) == 2 and "number" not in alike):
        return "different" if habits.is_mostly_one_way else "unsure"
    return "same"


def _is_elsewhere(one: str, other: str) -> bool:
    """Ports of two speeds in one scheme of slots, such as Gi0/1 and Te1/1."""
    first, second = (re.findall(r"\d+", key) for key in (one, other))
    return (
        len(first) == len(second) > 1 and first != second and looks_like_port(one) and looks_like_port(other)
    )


def _without_surplus(cables: list[Cable]) -> list[Cable]:
    """Where both ends report, a further port at one of them needs a further port at the other."""
    if len(cables) == 1:
        return cables
    kept: list[Cable] = []
    seen: set[tuple[str, str]] = set()
    for cable in sorted(cables, key=lambda cable: -len(cable.keys)):
        ports = {(device, port.key) for claim in cable.claims for device, port in claim.ports()}
        far = {port for port in ports if port[0] == cable.first.b.device}
        is_bundled = any(port.layer != cable.claims[0].layer for _, port in cable.claims[0].ports())
        has_both = bool(kept) and len(kept[0].keys) == 2
        if has_both and len(cable.keys) == 1 and cable.first.reported and far <= seen and not is_bundled:
            kept[0].absorb(cable)
        else:
            cable.may_repeat |= has_both and len(cable.keys) == 1 and cable.first.reported and not is_bundled
            kept.append(cable)
            seen |= ports
    return kept


def _loops(claims: list[Claim]) -> list[Cable]:
    loops: dict[Hashable, Cable] = {}
    for position, claim in enumerate(claims):
        mark = claim.listing.link or frozenset(port.key for _, port in claim.ports()) or position
        loops.setdefault(mark, Cable([])).claims.append(claim)
    return list(loops.values())
