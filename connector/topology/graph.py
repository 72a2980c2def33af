"""Devices and links as objects and as arrays, with a log of every link that starts or stops working."""

from array import array
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from connector.events import LinkSpec
from connector.ports import port_key
from connector.spelling import label_likeness
from connector.topology.claims import Claims
from connector.topology.doubts import Doubts
from connector.topology.elements import NEVER, Device, Element, Link, Tombstone, Unknown, encode
from connector.topology.memberships import Bundles, Memberships
from connector.topology.names import Names

# In the log, 2 * slot says that a link became usable and 2 * slot + 1 that it stopped. This ends a step.
MOMENT = -1


@dataclass(slots=True)
class Changes:
    """What has happened since the changes were last taken."""

    log: list[int] = field(default_factory=list)
    transit_log: list[tuple[int, int]] = field(default_factory=list)  # (place in `log`, vertex)
    devices: set[Device] = field(default_factory=set)
    links: set[Link] = field(default_factory=set)
    switched_devices: list[Device] = field(default_factory=list)
    added_links: list[Link] = field(default_factory=list)
    removed_links: list[Link] = field(default_factory=list)
    state: dict[str, str | None] = field(default_factory=dict)
    ports: dict[tuple[str, str], tuple[bool, int]] = field(default_factory=dict)
    unknown: Counter[Unknown] = field(default_factory=Counter)
    superseded: int = 0


class Graph:
    """The elementary changes to a topology. Which of them an event causes is decided elsewhere.

    A device keeps its vertex number for ever. A link has a slot in `ends` and `usable`, which
    another link may get only after `take_changes`, when no log refers to it any more.
    """

    def __init__(self) -> None:
        self.devices: dict[str, Device] = {}
        self.links: dict[str, Link] = {}
        self.tombstones: dict[str, Tombstone] = {}
        self.by_vertex: list[Device] = []
        self.by_slot: list[Link] = []
        self.ends = array("i")  # two vertices for each slot
        self.usable = bytearray()
        self.changes = Changes()
        self.came_or_went: list[Device] = []  # in the step that is open
        # Likewise: what came, went or got a port, with the origin of the entry that caused it.
        self.reshaped: dict[Element, Any] = {}
        self.crowded: set[str] = set()  # ids of links whose coming up counts too, since they share a port
        self.non_forwarding: set[int] = set()  # vertices
        self.configured_transit: Callable[[str], bool | None] = lambda name: None
        self.shared = Memberships(lambda: len(self.changes.log))  # links that are one point of failure
        self.risks = Memberships(lambda: len(self.changes.log))
        self.bundles = Bundles()
        self.names = Names(self.by_vertex)
        self.claims = Claims(self._save)
        self.doubts = Doubts(self.claims, self._save)
        self.like_ids: dict[str, set[str]] | None = None  # ids and labels by likeness, built on demand
        # Links by how events spelled them. Any change to the set of links or their ports empties it.
        self.spellings: dict[tuple[str | None, ...], Link] = {}
        self._tombstones_between: dict[tuple[str | None, str | None], dict[str, Tombstone]] = {}
        self._down_ports: dict[str, set[str]] = {}
        self._free_slots: list[int] = []

    def take_changes(self) -> Changes:
        changes, self.changes = self.changes, Changes()
        self._free_slots.extend(link.slot for link in changes.removed_links)
        for port, state in changes.ports.items():
            changes.state[encode("port", *port)] = encode(*state)
        self.shared.log, self.risks.log = [], []
        return changes

    def _save(self, key: str, value: str | None) -> None:
        self.changes.state[key] = value

    def forget_spellings(self, new_id: str | None = None) -> None:
        """Events may find other links than before, perhaps by this new id or label."""
        self.spellings.clear()
        if new_id is not None and self.like_ids is not None:
            self.like_ids.setdefault(label_likeness(new_id), set()).add(new_id)

    def hold(self, element: Element) -> None:
        """Keep a link or device out of use, whatever events say, until it is released as often."""
        self._count_hold(element, 1)

    def release(self, element: Element) -> None:
        self._count_hold(element, -1)

    def _count_hold(self, element: Element, change: int) -> None:
        element.holds += change
        for link in element.links if isinstance(element, Device) else (element,):
            if link in link.a.links:
                self.refresh(link)

    def set_crowded(self, link: Link, is_crowded: bool) -> None:
        if is_crowded != (link.id in self.crowded):
            self.crowded ^= {link.id}
            self._save(encode("crowded", link.id), encode() if is_crowded else None)

    def set_transit(self, device: Device, forwards: bool) -> None:
        if device.transit != forwards:
            device.transit = forwards
            self.non_forwarding ^= {device.vertex}
            self.changes.transit_log.append((len(self.changes.log), device.vertex))
            self.changes.devices.add(device)

    def device(self, name: str) -> Device:
        """The device of that name. A new one is not yet present."""
        device = self.devices.get(name)
        if device is None:
            device = self.devices[name] = Device(name, len(self.by_vertex))
            device.down_ports = self._down_ports.get(name)
            self.by_vertex.append(device)
            self.changes.devices.add(device)
            if self.configured_transit(name) is False:
                self.set_transit(device, False)
        return device

    def down_ports(self, name: str) -> set[str]:
        """The keys of a device's ports that are down, to be changed in place. The device need not exist."""
        ports = self._down_ports.get(name)
        if ports is None:
            ports = self._down_ports[name] = set()
            if name in self.devices:
                self.devices[name].down_ports = ports
        return ports

    def has_device(self, name: str) -> bool:
        return name in self.devices and self.devices[name].present

    def set_device(self, device: Device, up: bool) -> None:
        """Make a device present, and up or down."""
        self.changes.devices.add(device)
        self.changes.switched_devices.append(device)
        if not device.present:
            device.present = True
            self.reshaped.setdefault(device, self.doubts.origin)
            self.came_or_went.append(device)
        if device.up != up:
            device.up = up
            for link in device.links:
                self.refresh(link)

    def remove_device(self, device: Device, ts: int) -> None:
        for link in list(device.links):
            self.remove_link(link, ts)
        if device.present:
            self.reshaped.setdefault(device, self.doubts.origin)
            self.came_or_went.append(device)
        device.present = device.up = False
        device.updated = max(device.updated, ts)
        self.changes.switched_devices.append(device)
        self.changes.devices.add(device)

    def add_link(self, link_id: str, spec: LinkSpec, named: bool, up: bool) -> Link:
        """Add a link, whose ends are oriented and whose id is free, and its devices if they are new."""
        a, b = self.device(spec.a), self.device(spec.b)
        for end in (a, b):
            if not end.present:
                self.set_device(end, True)
        link = self.place_link(link_id, a, spec.a_port, b, spec.b_port, named, up, NEVER, NEVER)
        if (tombstone := self.tombstones.get(link_id)) is not None:
            link.declared = tombstone.declared
            self.forget(tombstone)
        self.changes.links.add(link)
        self.changes.added_links.append(link)
        self.reshaped[link] = self.doubts.origin
        self.forget_spellings(link_id)
        return link

    def place_link(
        self,
        link_id: str,
        a: Device,
        a_port: str | None,
        b: Device,
        b_port: str | None,
        named: bool,
        up: bool,
        updated: int,
        declared: int,
    ) -> Link:
        """Put a link in the indexes and the arrays."""
        slot = self._free_slots.pop() if self._free_slots else len(self.by_slot)
        a_key, b_key = a_port and port_key(a_port), b_port and port_key(b_port)
        link = Link(link_id, slot, a, b, a_port, b_port, a_key, b_key, named, up, updated, declared)
        if slot == len(self.by_slot):
            self.by_slot.append(link)
            self.ends.extend((a.vertex, b.vertex))
            self.usable.append(False)
        else:
            self.by_slot[slot] = link
            self.ends[2 * slot], self.ends[2 * slot + 1] = a.vertex, b.vertex
        self.links[link_id] = link
        a.links[link] = b.links[link] = a.links_by_port = b.links_by_port = None
        self.refresh(link)
        return link

    def remove_link(self, link: Link, ts: int) -> None:
        self.bury(
            Tombstone(
                link.id,
                link.a.name,
                link.b.name,
                link.a_port,
                link.b_port,
                link.named,
                link.up,
                max(link.updated, ts),
                link.declared,
            )
        )
        link.up = False
        self.refresh(link)
        del self.links[link.id]
        for end in (link.a, link.b):
            end.links.pop(link, None)
            end.links_by_port = None
        self.changes.links.discard(link)
        self.changes.removed_links.append(link)
        self.reshaped[link] = self.doubts.origin
        self.spellings.clear()

    def bury(self, tombstone: Tombstone) -> None:
        if (older := self.tombstones.get(tombstone.id)) is not None:
            del self._tombstones_between[older.a, older.b][older.id]
        self.tombstones[tombstone.id] = tombstone
        self._tombstones_between.setdefault((tombstone.a, tombstone.b), {})[tombstone.id] = tombstone
        self.changes.state[encode("link", tombstone.id)] = encode(*tombstone[1:])

    def forget(self, tombstone: Tombstone) -> None:
        between = self._tombstones_between[tombstone.a, tombstone.b]
        del self.tombstones[tombstone.id], between[tombstone.id]
        if not between:
            del self._tombstones_between[tombstone.a, tombstone.b]
        self.changes.state[encode("link", tombstone.id)] = None

    def set_link(self, link: Link, up: bool, ts: int) -> None:
        if ts > link.updated:
            link.updated = ts
        self.changes.links.add(link)
        if link.up != up:
            link.up = up
            self.refresh(link)
            if up and link.id in self.crowded:
                self.reshaped[link] = self.doubts.origin

    def set_ports(self, link: Link, a_port: str | None, b_port: str | None) -> None:
        """Give a link the ports named here, keeping the old spelling of one that it has already."""
        a_key, b_key = a_port and port_key(a_port), b_port and port_key(b_port)
        if a_key in (None, link.a_key) and b_key in (None, link.b_key):
            return
        if a_key not in (None, link.a_key):
            link.a_port, link.a_key = a_port, a_key
        if b_key not in (None, link.b_key):
            link.b_port, link.b_key = b_port, b_key
        link.a.links_by_port = link.b.links_by_port = None
        self.changes.links.add(link)
        self.reshaped[link] = self.doubts.origin
        self.spellings.clear()
        self.refresh(link)

    def refresh(self, link: Link) -> None:
        """Work out again whether a link is usable, and log it if that has changed."""
        a, b = link.a, link.b
        usable = (
            link.up
            and a.up
            and b.up
            and not (link.holds or a.holds or b.holds)
            and not (a.down_ports and link.a_key in a.down_ports)
            and not (b.down_ports and link.b_key in b.down_ports)
        )
        if self.usable[link.slot] != usable:
            self.usable[link.slot] = usable
            self.changes.log.append(2 * link.slot + (not usable))

    def links_between(self, a_name: str, b_name: str) -> list[Link]:
        """The links between two devices, the lesser name first."""
        a, b = self.devices.get(a_name), self.devices.get(b_name)
        if a is None or b is None:
            return []
        fewer = a.links if len(a.links) < len(b.links) else b.links
        return [link for link in fewer if link.a is a and link.b is b]

    def tombstones_between(self, a_name: str, b_name: str) -> list[Tombstone]:
        return list(self._tombstones_between.get((a_name, b_name), {}).values())

    def links_at(self, device: Device, key: str) -> list[Link]:
        if device.links_by_port is None:
            device.links_by_port = {}
            for link in device.links:
                for end, end_key in ((link.a, link.a_key), (link.b, link.b_key)):
                    if end is device:
                        device.links_by_port.setdefault(end_key, []).append(link)
        return device.links_by_port.get(key, [])

    def free_id(self, spec: LinkSpec) -> str:
        """The id to derive from a link's ends. It is numbered if a link of other ends has taken it."""
        stem = link_id = spec.derived_id()
        copy = 1
        while link_id in self.links or (
            (tombstone := self.tombstones.get(link_id)) and (tombstone.a, tombstone.b) != (spec.a, spec.b)
        ):
            copy += 1
            link_id = f"{stem}#{copy}"
        return link_id
