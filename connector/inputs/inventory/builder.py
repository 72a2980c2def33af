"""Collects what a format's reader finds, and decides which listings are the same cable."""

from collections import Counter
from collections.abc import Mapping, Sequence

from connector.events import LinkSpec, name_parallel_links
from connector.inputs.inventory.inventory import Inventory, Position
from connector.inputs.inventory.listings import Device, End, Listing
from connector.inputs.text import DEFAULT_OPTIONS, Document, ReadOptions, shown
from connector.inputs.text.vocabulary import out_of_service, state_of
from connector.limits import MAX_LINK_ID_LENGTH, MAX_NAME_LENGTH
from connector.ports import port_key

_End = tuple[str, str]


class InventoryBuilder:
    def __init__(self, document: Document, options: ReadOptions = DEFAULT_OPTIONS) -> None:
        self.document = document
        self.options = options
        self.left_out: Counter[str] = Counter()
        self.aliases: dict[str, str] = {}
        self._devices: dict[str, Position | None] = {}
        self._listings: dict[tuple[str, str], list[LinkSpec]] = {}
        self._reversed: list[LinkSpec] = []
        self._down_ends: dict[tuple[str, str], set[_End]] = {}

    def add_device(self, name: str, position: Position | None = None) -> None:
        self._devices[name] = self._devices.get(name) or position

    def describe(self, device: Device) -> None:
        self.add_device(device.name, device.position)

    def add(self, listing: Listing) -> None:
        a, b = listing.a, listing.b
        self.add_link(LinkSpec(a.device, b.device, a.port, b.port, listing.link), "".join(listing.states[:1]))

    def add_segment(self, name: str, ends: Sequence[End], line: int | None = None) -> None:
        """A LAN. With two ends it is their cable; with more it is a device, since it fails as one."""
        for a, b in [ends] if len(ends) == 2 else [(end, End(name)) for end in ends]:
            self.add(Listing(a, b, line=line))

    def add_link(self, link: LinkSpec, state: str = "") -> None:
        """A link that is down is left out, but not its devices: they may be cut off, which must show."""
        is_down = state_of(state) == "down"
        if out_of_service(state):
            self.left_out[f"links that are {state.lower()}"] += 1
            if not is_down:
                return
        self._devices.setdefault(link.a, None)
        self._devices.setdefault(link.b, None)
        pair = (link.a, link.b) if link.a <= link.b else (link.b, link.a)
        if is_down:
            self._down_ends.setdefault(pair, set()).update(_ends(link))
        else:
            self._listings.setdefault(pair, []).append(link)

    def build(self, *, every_edge_counts: bool = False) -> Inventory:
        """Merge repeated listings.

        Without ports, a-b and b-a may be two links or one seen from both ends. Only a format that says
        `every_edge_counts` gets two: a doubled link would hide a bridge.
        """
        links: list[LinkSpec] = []
        for pair, listings in self._listings.items():
            if down_ends := self._down_ends.get(pair):
                listings = self._without_down_ends(listings, down_ends)
            if len(listings) > 1:
                listings = self._one_for_each_port(listings)
                if not every_edge_counts:
                    listings = self._without_reverse_listings(listings)
            links += listings
        if self._reversed:
            example = self._reversed[0]
            self.document.note(
                None,
                f"{len(self._reversed):,} listed in both directions, such as {shown(example.a)} - "
                f"{shown(example.b)}, read as one link each; give ports or a link column to keep them apart",
            )
        links = name_parallel_links(links)
        self._check_ids(links)
        self._check_lengths(links)
        self._note_shared_ports(links)
        left_out = ", ".join(f"{reason}: {count:,}" for reason, count in self.left_out.most_common())
        if not self._devices:
            raise self.document.error(
                None, "holds no device or link" + (left_out and f"; left out {left_out}")
            )
        if left_out:
            self.document.note(None, f"left out {self.left_out.total():,} ({left_out})")
        return Inventory(self._devices, links, self.left_out, self.aliases, self.document.notes)

    def _without_down_ends(self, listings: list[LinkSpec], down_ends: set[_End]) -> list[LinkSpec]:
        kept = [link for link in listings if down_ends.isdisjoint(_ends(link))]
        if len(kept) < len(listings):
            self.left_out["links that another listing has down"] += len(listings) - len(kept)
        return kept

    def _one_for_each_port(self, listings: list[LinkSpec]) -> list[LinkSpec]:
        """Between two devices a port carries one cable, and an id names one."""
        kept: list[LinkSpec] = []
        holder: dict[_End | str, int] = {}
        # Listings with both ports go first, so that those with one find them.
        for link in sorted(listings, key=lambda link: -len(_ends(link))):
            marks: list[_End | str] = [*_ends(link), *([link.link] if link.link else [])]
            earlier = next((kept[holder[mark]] for mark in marks if mark in holder), None)
            if earlier is None:
                holder |= dict.fromkeys(marks, len(kept))
                kept.append(link)
            elif len(_ends(earlier)) == 2 and not set(_ends(link)) <= set(_ends(earlier)):
                self.left_out["second links on one port, or under one id"] += 1
        return kept

    def _without_reverse_listings(self, listings: list[LinkSpec]) -> list[LinkSpec]:
        first = listings[0]
        forward = [link for link in listings if link.a == first.a]
        backward = [link for link in listings if link.a != first.a]
        if len(forward) == len(backward) == 1 and first.a_port and backward[0].a_port:
            other = backward[0]
            if not (first.b_port or other.b_port or other.link):
                return [first._replace(b_port=other.a_port)]
        # A listing that has an id or both ports stands for itself; a vaguer one may echo any opposite one.
        vague = [link for link in listings if not link.link and len(_ends(link)) < 2]
        kept = [link for link in listings if link.link or len(_ends(link)) == 2]
        wanted = max(len(forward), len(backward), len(kept)) - len(kept)
        longer = first.a if len(forward) >= len(backward) else first.b
        vague.sort(key=lambda link: link.a != longer)
        self._reversed += vague[wanted:]
        return kept + vague[:wanted]

    def _check_ids(self, links: list[LinkSpec]) -> None:
        for name, count in Counter(link.link for link in links if link.link).items():
            if count > 1:
                raise self.document.error(
                    None,
                    f"the link id {shown(name)} is given to {count} links; for a table, set --column link=-",
                )

    def _check_lengths(self, links: list[LinkSpec]) -> None:
        ports = [port for link in links for port in (link.a_port, link.b_port) if port]
        ids = [link.link for link in links if link.link]
        for names, limit in (([*self._devices, *ports], MAX_NAME_LENGTH), (ids, MAX_LINK_ID_LENGTH)):
            for name in names:
                if len(name) > limit:
                    raise self.document.error(None, f"{shown(name)} is over the limit of {limit} characters")

    def _note_shared_ports(self, links: list[LinkSpec]) -> None:
        uses = Counter(end for link in links for end in set(_ends(link)))
        shared = [end for end, count in uses.items() if count > 1]
        if shared:
            self.document.note(
                None,
                f"ports linked to several devices: {len(shared):,}, such as one of {shown(shared[0][0])}; "
                "these count as separate links, though they share a fate",
            )


def _ends(link: LinkSpec) -> list[_End]:
    ends = ((link.a, link.a_port), (link.b, link.b_port))
    return [(device, port_key(port)) for device, port in ends if port]


def distinct_names(labels: Mapping[str, str]) -> dict[str, str]:
    """Name each id by its label; where labels repeat, by `label#id`. Merging them would invent paths."""
    uses = Counter(labels.values())
    names = {}
    for key, label in labels.items():
        name = label
        if uses[label] > 1:
            name = f"{label}#{key}"
            while name in uses:
                name += "#"
            uses[name] = 1
        names[key] = name
    return names
