"""The one place that decides what a link is, whatever the format."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field

from connector.events import LinkSpec
from connector.inputs.inventory.cables import Cable, Claim, Habits, echoes_of, find_cables
from connector.inputs.inventory.listings import Listing, Worry
from connector.inputs.inventory.port_book import Layer, Port, PortBook
from connector.inputs.inventory.words import kind_of, service_of
from connector.inputs.text import shown
from connector.ports import looks_like_port, may_be_socket, port_key, utility_of

_LAYER_OF = {"bundle": Layer.BUNDLE, "vlan": Layer.VLAN, "tunnel": Layer.TUNNEL}
_NO_TRAFFIC = {"management": "management links", "power": "power cables", "console": "console cables"}
_ECHOES = "links that another listing rules out"
_RIDERS = "bundles, VLANs and tunnels beside the cables that they ride on"


@dataclass(slots=True, eq=False)
class Link:
    spec: LinkSpec
    cable: Cable
    # Each is (device, the link's port, another port or a bundle whose outage takes it).
    riders: list[tuple[str, str, str]] = field(default_factory=list)
    worries: list[tuple[int | None, Worry]] = field(default_factory=list)  # with their lines


class _Partition:
    """Things that have been joined, directly or through others."""

    def __init__(self) -> None:
        self._parent: dict[Hashable, Hashable] = {}

    def find(self, item: Hashable) -> Hashable:
        parents = self._parent
        while (parent := parents.get(item, item)) != item:
            parents[item] = parents.get(parent, parent)
            item = parents[item]
        return item

    def join(self, one: Hashable, other: Hashable) -> bool:
        """Returns whether they were apart."""
        one, other = self.find(one), self.find(other)
        self._parent[other] = one
        return one != other


class LinkRules:
    def __init__(self, ports: PortBook, idle_devices: Mapping[str, str], left_out: Counter[str]) -> None:
        self._ports = ports
        self._idle_devices = idle_devices  # with the word for their state
        self._left_out = left_out
        self.echoes: list[Cable] = []  # listed from both ends, with no port in common to prove it

    def links(self, listings: Iterable[Listing], *, every_edge_counts: bool, directed: bool) -> list[Link]:
        by_pair: dict[tuple[str, str], list[Listing]] = {}
        for listing in listings:
            a, b = listing.a.device, listing.b.device
            by_pair.setdefault((a, b) if a <= b else (b, a), []).append(listing)
        habits = _habits(by_pair, every_edge_counts=every_edge_counts, directed=directed)
        links: list[Link] = []
        cabled: list[tuple[str, str]] = []
        for pair, listed in by_pair.items():
            if len(listed) == 1 and not self._idle_devices and _is_bare(only := listed[0]):
                cable = Cable([Claim(only, None, None, Layer.CABLE, is_down=False)])
                links.append(Link(LinkSpec(only.a.device, only.b.device, link=only.link), cable))
                cabled.append(pair)
            elif claims := self._claims(listed, habits):
                links += self._between(claims, habits)
                if any(claim.layer <= Layer.BUNDLE for claim in claims):
                    cabled.append(pair)
        return self._without_overlays(links, cabled)

    def _claims(self, listings: list[Listing], habits: Habits) -> list[Claim]:
        """Leave out what could never carry traffic. What is down stays for now, to take its echo with it."""
        claims, useless = [], []
        for listing in listings:
            claim = Claim(
                listing, self._ports.port(listing.a), self._ports.port(listing.b), Layer.CABLE, False
            )
            services = {service_of(word): word for word in self._states(claim)}
            if plans := [word for word in listing.kinds if service_of(word) == "unbuilt"]:
                services["unbuilt"] = plans[0]
            word = services.get("unbuilt") or services.get("down")
            no_traffic = self._why_no_traffic(claim)
            if reason := f"links that are {word.lower()[:40]}" if word else no_traffic:
                self._left_out[reason] += 1
            if no_traffic or "unbuilt" in services:
                useless.append(claim)
            else:
                claims.append(claim._replace(layer=_layer(claim), is_down=word is not None))
        if not (useless and claims):
            return claims
        echoes = echoes_of(useless, claims, habits)
        self._left_out[_ECHOES] += len(echoes)
        return [claim for position, claim in enumerate(claims) if position not in echoes]

    def _states(self, claim: Claim) -> list[str]:
        ports = (self._ports.states(device, port) for device, port in claim.ports())
        return [*claim.listing.states, *(state for states in ports for state in states)]

    def _why_no_traffic(self, claim: Claim) -> str | None:
        listing = claim.listing
        if word := self._idle_devices.get(listing.a.device) or self._idle_devices.get(listing.b.device):
            return f"links of devices that are {word.lower()[:40]}"
        if any(self._ports.is_management(device, port) for device, port in claim.ports()):
            return _NO_TRAFFIC["management"]
        # A neighbour may describe its port as `power to rack 4`, but a device knows its own.
        own = (claim.near,) if listing.reported else (claim.near, claim.far)
        kinds = [*map(kind_of, listing.kinds), *(utility_of(port.name) for port in own if port)]
        return next((_NO_TRAFFIC[kind] for kind in kinds if kind in _NO_TRAFFIC), None)

    def _between(self, claims: list[Claim], habits: Habits) -> list[Link]:
        """Only the lowest layer counts: the others ride on it."""
        layer = min(claim.layer for claim in claims)
        above = [claim for claim in claims if claim.layer > layer]
        cables = find_cables([claim for claim in claims if claim.layer == layer] if above else claims, habits)
        if layer >= Layer.VLAN:
            working = [cable for cable in cables if not cable.is_down()]
            above += [cable.claims[0] for cable in working[1:]]
            cables = working[:1]
        if above:
            self._left_out[_RIDERS] += sum(not claim.is_down for claim in above)
        if len(cables) > 1 and any(map(_is_on_sockets, cables)):
            for cable in cables:
                cable.may_ride = bool(cable.keys) and not _is_on_sockets(cable)
        bundles = [claim for claim in above if claim.layer == Layer.BUNDLE]
        links = []
        for cable in cables:
            link = self._link(cable)
            holders = [claim for claim in bundles if self._may_hold(claim, cable)]
            is_unbundled = holders and Cable(holders).is_down()
            if cable.is_down() or is_unbundled:
                self._left_out[_ECHOES] += sum(not claim.is_down for claim in cable.claims)
                continue
            for claim in holders:
                for device, port in claim.ports():
                    if port.layer == Layer.BUNDLE:
                        _add_rider(link, device, port.base)
            links.append(link)
        return links

    def _may_hold(self, bundle: Claim, cable: Cable) -> bool:
        """Unless its members are known, a bundle is taken to hold every cable beside it."""
        names = {device: port.key for device, port in bundle.ports()}
        known = [
            port_key(name) == names[device]
            for device, port in cable.claims[0].ports()
            if device in names and (name := self._ports.bundle(device, port))
        ]
        return all(known)

    def _link(self, cable: Cable) -> Link:
        first, claims = cable.first, cable.claims
        a, b = first.a.device, first.b.device
        link = Link(LinkSpec(a, b, first.a.port, first.b.port, first.link), cable)
        if len(claims) > 1 and a != b:
            name = next(filter(None, (claim.listing.link for claim in claims)), None)
            link.spec = LinkSpec(a, b, _port_name(cable, a), _port_name(cable, b), name)
            if len(cable.keys) < 2 and any(claim.listing.a.device != a for claim in claims):
                self.echoes.append(cable)
        for claim in claims:
            line = claim.listing.line
            for device, port in claim.ports():
                if (
                    port.key == cable.keys.get(device)
                    or looks_like_port(port.base)
                    or device == claim.listing.a.device
                ):
                    _add_rider(link, device, port.base)
                _add_rider(link, device, self._ports.bundle(device, port))
            link.worries += [(line, worry) for worry in claim.listing.worries]
            if claim.listing.states or claim.near or claim.far:
                unknown = [word for word in self._states(claim) if service_of(word) == "unknown"]
                link.worries += [(line, unknown_state(word)) for word in unknown]
        if cable.may_repeat:
            remark = (
                f"this link of {shown(a)} and {shown(b)} may be another one listed again; "
                "write both its ports as the devices name them, or give it an id"
            )
            link.worries.append((first.line, Worry("shared_port", link.spec.derived_id(), remark)))
        if cable.may_ride:
            remark = (
                f"{shown(first.a.port or first.b.port)} is no known name of a socket, so it may ride on "
                f"another cable between {shown(a)} and {shown(b)}; if it has its own, give it a cable_id"
            )
            link.worries.append((first.line, Worry("shared_port", link.spec.derived_id(), remark)))
        return link

    def _without_overlays(self, links: list[Link], cabled: list[tuple[str, str]]) -> list[Link]:
        """A tunnel may ride on any cables that join its ends. It counts only where none do."""
        overlays = [link for link in links if link.cable.claims[0].layer >= Layer.VLAN]
        if not overlays:
            return links
        by_cables, by_any = _Partition(), _Partition()
        for pair in cabled:
            by_cables.join(*pair)
            by_any.join(*pair)
        needless = set()
        for link in sorted(overlays, key=lambda link: link.cable.claims[0].layer):
            a, b = link.spec[:2]
            if link.cable.claims[0].layer == Layer.TUNNEL and by_cables.find(a) == by_cables.find(b):
                needless.add(link)
            elif not by_any.join(a, b):
                remark = (
                    f"the VLAN or tunnel between {shown(a)} and {shown(b)} may ride on the other links; "
                    "list the port that carries it"
                )
                link.worries.append(
                    (link.cable.first.line, Worry("shared_port", link.spec.derived_id(), remark))
                )
        self._left_out[_RIDERS] += len(needless)
        return [link for link in links if link not in needless]


def unknown_state(word: str) -> Worry:
    return Worry(
        "state_word", word, f"the state {shown(word)} is not known, and was read as up; write up or down"
    )


def _habits(
    by_pair: Mapping[tuple[str, str], list[Listing]], *, every_edge_counts: bool, directed: bool
) -> Habits:
    mirrored = pairs = 0
    for (a, b), listings in by_pair.items():
        pairs += a != b
        if len(listings) > 1 and a != b:
            forward = sum(listing.a.device == a for listing in listings)
            mirrored += 2 * forward == len(listings)
    return Habits(every_edge_counts, mirrored == pairs and (directed or pairs > 1), 2 * mirrored < pairs)


def _is_bare(listing: Listing) -> bool:
    """Large maps are all of such listings, on which no rule has anything to say."""
    if listing.a.port or listing.b.port or listing.states or listing.logical or listing.worries:
        return False
    return not any(kind_of(word) or service_of(word) == "unbuilt" for word in listing.kinds)


def _layer(claim: Claim) -> Layer:
    layers = [port.layer for _, port in claim.ports()]
    if Layer.BUNDLE in layers and any(_is_socket(port) for _, port in claim.ports()):
        layers = []  # The port at one end shows a cable.
    layers += [_LAYER_OF[kind] for word in claim.listing.kinds if (kind := kind_of(word)) in _LAYER_OF]
    layer = Layer.TUNNEL if claim.listing.logical else max(layers, default=Layer.CABLE)
    # `LAG` or `VLAN` beside real ports says what the cable is used for.
    is_cable = (
        layer < Layer.TUNNEL and claim.near and claim.far and _is_socket(claim.near) and _is_socket(claim.far)
    )
    return Layer.CABLE if is_cable else layer


def _is_socket(port: Port) -> bool:
    return port.layer == Layer.CABLE and looks_like_port(port.base)


def _is_on_sockets(cable: Cable) -> bool:
    """Whether it surely is a cable: a port of it has a socket's name, or it has a cable's id."""
    return any(
        claim.listing.carriers or any(may_be_socket(port.base) for _, port in claim.ports())
        for claim in cable.claims
    )


def _port_name(cable: Cable, device: str) -> str | None:
    """As it was first written, unless several subinterfaces share the port."""
    ports = [port for claim in cable.claims for owner, port in claim.ports() if owner == device]
    ports = [port for port in ports if port.key == cable.keys.get(device)] or ports
    if not ports:
        return None
    whole = next((port.name for port in ports if not port.is_subinterface), None)
    return whole or (ports[0].name if len({port_key(port.name) for port in ports}) == 1 else ports[0].base)


def _add_rider(link: Link, device: str, name: str | None) -> None:
    spec = link.spec
    port = spec.a_port if device == spec.a else spec.b_port
    if name and port and spec.a != spec.b and port_key(name) != port_key(port):
        link.riders.append((device, port, name))
