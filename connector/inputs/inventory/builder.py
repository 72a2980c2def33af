"""Collects what a format's reader transcribes, and makes an inventory of it by the rules of `links`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from operator import attrgetter

from connector.events import FIELDS, Event, name_parallel_links
from connector.inputs.inventory.facts import fact, link_facts
from connector.inputs.inventory.groups import check_attributes, group_facts
from connector.inputs.inventory.inventory import Inventory
from connector.inputs.inventory.links import Link, LinkRules, unknown_state
from connector.inputs.inventory.listings import Device, End, Listing, Position
from connector.inputs.inventory.names import Renamer, look_alikes, other_names
from connector.inputs.inventory.port_book import PortBook
from connector.inputs.inventory.roles import judge, role_of
from connector.inputs.inventory.words import may_be_filler, named, service_of
from connector.inputs.inventory.workbook import listed_devices
from connector.inputs.text import DEFAULT_OPTIONS, Document, ReadOptions, shown
from connector.limits import MAX_LINK_ID_LENGTH, MAX_NAME_LENGTH

_fields_of = attrgetter(*FIELDS)


class InventoryBuilder:
    def __init__(self, document: Document, options: ReadOptions = DEFAULT_OPTIONS) -> None:
        self.document = document
        self.options = options
        self.left_out: Counter[str] = Counter()
        self.aliases: dict[str, str] = {}  # other names that the file gives its devices and ports
        self.renamer = Renamer(options.aliases)
        self._devices: dict[str, Device | None] = {}  # None where only the name is known
        self._listings: list[Listing] = []
        self._ports = PortBook()
        self._facts: list[Event] = []

    def add_device(self, name: str, position: Position | None = None) -> None:
        self.describe(Device(name, position))

    def describe(self, device: Device) -> None:
        """What several calls say of one device is added up."""
        if self.renamer:
            device = replace(device, name=self.renamer.device(device.name))
        known = self._devices.get(device.name)
        self._devices[device.name] = _merged(known, device) if known else device

    def describe_port(self, end: End) -> End:
        """Its flags hold for every listing that names the port."""
        if end.port is None and not self.options.aliases:
            return end
        if end.port is not None and (port := named(end.port)) != end.port:
            end = end._replace(port=port)
        if self.renamer:
            end = self.renamer.end(end)
        self._ports.enter(end)
        return end

    def add(self, listing: Listing) -> None:
        """The devices stay even if the link does not: they may be cut off, which must show."""
        listing.a, listing.b = self.describe_port(listing.a), self.describe_port(listing.b)
        self._devices.setdefault(listing.a.device)
        self._devices.setdefault(listing.b.device)
        self._listings.append(listing)

    def add_segment(self, name: str, ends: Sequence[End], line: int | None = None) -> None:
        """A LAN. With two ends it is their cable; with more it is a device, since it fails as one."""
        for a, b in [ends] if len(ends) == 2 else [(end, End(name)) for end in ends]:
            self.add(Listing(a, b, line=line))

    def add_fact(self, event: Event) -> None:
        """One that was decided already, as in the output of `convert`."""
        for device, port in (("a", "a_port"), ("b", "b_port"), ("device", "port")):
            if name := getattr(event, device):
                end = self.renamer.end(End(name, getattr(event, port)))
                event = replace(event, **{device: end.device, port: end.port})  # type: ignore[arg-type]
        self._facts.append(event)

    def build(self, *, every_edge_counts: bool = False, directed: bool = False) -> Inventory:
        """Without ports, a-b and b-a may be two links or one seen from both ends.

        Only a format that says `every_edge_counts` gets two: a doubled link would hide a bridge.
        """
        document = self.document
        self._describe_from_sheets()
        self._describe_stand_ins()
        described = [device for device in self._devices.values() if device]
        idle = {
            d.name: word for d in described for word in d.states if service_of(word) in ("down", "unbuilt")
        }
        rules = LinkRules(self._ports, idle, self.left_out)
        links = rules.links(self._listings, every_edge_counts=every_edge_counts, directed=directed)
        self._name(links)
        self._check_lengths(links)
        self._note(rules, links)
        facts = [*self._facts, *self._device_facts(described), *link_facts(document, links)]
        if wanted := self.options.group_by:
            check_attributes(document, wanted, [*described, *self._listings])
            facts += group_facts(document, wanted, described, links)
        self._doubt_spellings(links)
        # The document may hold a further snapshot, whose doubts are its own.
        facts += document.doubts
        document.doubts.clear()
        return Inventory(
            {name: device.position if device else None for name, device in self._devices.items()},
            [link.spec for link in links],
            +self.left_out,
            self._file_aliases(),
            document.notes,
            list({_fields_of(each): each for each in facts}.values()),
            [link.spec for link in links if link.cable.is_paired_by_order],
        )

    def _describe_from_sheets(self) -> None:
        for device in listed_devices(self.document):
            if self.renamer.device(device.name) in self._devices:
                self.describe(device)

    def _describe_stand_ins(self) -> None:
        """Taken for a switch, a patch panel or a word for "nothing" would join all that ends on it."""
        reasons = dict.fromkeys(self._ports.panels(), "it has front or rear ports, as a patch panel does")
        for name in filter(may_be_filler, self._devices):
            if sum(name in (each.a.device, each.b.device) for each in self._listings) > 1:
                reasons[name] = "its name may mean no device at all"
        for name, reason in reasons.items():
            if name in self._devices:
                self._devices[name] = _merged(
                    self._devices[name] or Device(name), Device(name, unsure=reason)
                )

    def _name(self, links: list[Link]) -> None:
        uses = Counter(link.spec.link for link in links if link.spec.link)
        for link in links:
            if uses[name := link.spec.link or ""] > 1:
                if name not in link.cable.first.labels:
                    raise self.document.error(
                        None,
                        f"the link id {shown(name)} is given to {uses[name]} links; "
                        "for a table, set --column link=-",
                    )
                link.spec = link.spec._replace(link=None)  # A circuit that several links share.
        for link, spec in zip(links, name_parallel_links(link.spec for link in links), strict=True):
            link.spec = spec

    def _device_facts(self, devices: list[Device]) -> Iterator[Event]:
        roles_are_known = any(role_of(role) == "forwards" for device in devices for role in device.roles)
        for device in devices:
            name = device.name
            role, reason = judge(device, roles_are_known=roles_are_known)
            if role == "host":
                yield fact("transit_off", device=name)
            elif role == "unsure":
                remark = f"{shown(name)} may not forward: {reason}; say which with --transit or --no-transit"
                self.document.doubt(device.line, "maybe_host", name, remark, "no_transit", device=name)
            for word in device.states:
                if service_of(word) == "unknown":
                    self.document.doubt(device.line, *unknown_state(word), "out", device=name)

    def _doubt_spellings(self, links: list[Link]) -> None:
        """If two names are one device, a path through each is one path."""
        if alike := look_alikes(self._devices):
            degrees = Counter(end for link in links for end in link.spec[:2])
        for names in alike:
            usual = max(names, key=degrees.__getitem__)
            for name in names:
                remark = (
                    f"{shown(name)} and {shown(usual)} were read as two devices; "
                    f"if they are one, set --alias {shown(f'{name}={usual}')}"
                )
                one, other = self._devices[name], self._devices[usual]
                # A map that draws both means two places.
                if name != usual and not (one and other and (one.position or other.position)):
                    self.document.doubt(None, "spelling", name, remark, "no_transit", device=name)

    def _file_aliases(self) -> dict[str, str]:
        """They lead to the names that --alias has left."""
        others = other_names(filter(None, self._devices.values()), self._devices)
        aliases = {other: name for other, name in others.items() if self.renamer.device(other) == other}
        for seen, name in self.aliases.items():
            owner, _, port = seen.partition(":")
            if port and (device := self.renamer.device(owner)) in self._devices:
                aliases[f"{device}:{port}"] = self.renamer.port(device, name) or name
            else:
                aliases[seen] = self.renamer.device(name)
        return aliases

    def _check_lengths(self, links: list[Link]) -> None:
        ports = [port for link in links for port in link.spec[2:4] if port]
        ids = [link.spec.link for link in links if link.spec.link]
        for names, limit in (([*self._devices, *ports], MAX_NAME_LENGTH), (ids, MAX_LINK_ID_LENGTH)):
            for name in names:
                if len(name) > limit:
                    raise self.document.error(None, f"{shown(name)} is over the limit of {limit} characters")

    def _note(self, rules: LinkRules, links: list[Link]) -> None:
        document = self.document
        if rules.echoes:
            example = rules.echoes[0].first
            document.note(
                None,
                f"{len(rules.echoes):,} listed in both directions, such as {shown(example.a.device)} - "
                f"{shown(example.b.device)}, read as one link each; "
                "give ports or a link column to keep them apart",
            )
        left_out = ", ".join(f"{reason}: {count:,}" for reason, count in (+self.left_out).most_common())
        if not self._devices:
            raise document.error(None, "holds no device or link" + (left_out and f"; left out {left_out}"))
        if left_out:
            document.note(None, f"left out {self.left_out.total():,} ({left_out})")
            linked = {end for link in links for end in link.spec[:2]}
            if lone := [name for name in self._devices if name not in linked]:
                document.note(None, f"devices with no link, kept: {len(lone):,}, such as {shown(lone[0])}")


def _merged(old: Device, new: Device) -> Device:
    """A device does not forward if any mention says so. One that is given two racks is in both."""
    attributes = {**new.attributes, **old.attributes}
    for name, value in new.attributes.items():
        if value not in attributes[name].split("\n") and value != attributes[name]:
            attributes[name] += "\n" + value
    return Device(
        old.name,
        old.position or new.position,
        tuple(dict.fromkeys(old.roles + new.roles)),
        tuple(dict.fromkeys(old.hints + new.hints)),
        new.forwards if old.forwards is None else old.forwards and new.forwards is not False,
        old.unsure or new.unsure,
        tuple(dict.fromkeys(old.states + new.states)),
        attributes,
        old.line or new.line,
    )
