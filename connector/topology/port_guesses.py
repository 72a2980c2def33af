"""Which links may a port mean that the topology does not list? Most lead out of it, and mean none."""

import re
from collections.abc import Iterable
from functools import lru_cache
from string import ascii_lowercase
from typing import NamedTuple

from connector.events import Event
from connector.ports import (
    breakout_port,
    is_bundle,
    is_logical,
    is_management,
    is_reference,
    looks_like_port,
    loose_key,
    parent_port,
    port_key,
    stack_member,
)
from connector.times import SECOND
from connector.topology.elements import Device, Link
from connector.topology.graph import Graph
from connector.topology.names import is_known
from connector.topology.port_reports import Port, PortReports

# In an `unread` event: the record does not say which device, or which port.
ANY = "*"
INDEXED = "ifIndex."

# A bundle follows its members down within this time.
_TOGETHER = 5 * SECOND
_POSITION = re.compile(r"[a-z]*(\d+(?:/\d+)+)")
_JUNOS_PORT = re.compile(r"(?:m?ge|xe|et)-\d")  # The letters follow the optic that is plugged in.
_WORD = re.compile(r"[\w/:.-]+")
_LAB_PORT = re.compile(r"eth\d+")
_ROUTER_PORT = re.compile(r".*\d/\d.*|gigabitethernet\d+|swp\d+")
# Junos keeps these units of every port for itself.
_INTERNAL_UNITS = (".16384", ".16385", ".16386", ".32767", ".32768")


class Guess(NamedTuple):
    kind: str
    note: str
    links: list[Link]


def named_port(port: Port, links: list[Link]) -> str:
    """A port as the topology spells it."""
    ends = (
        (end.name, spelt) for link in links for end, spelt in ((link.a, link.a_port), (link.b, link.b_port))
    )
    spellings = (spelt for name, spelt in ends if name == port[0] and spelt and port_key(spelt) == port[1])
    return f"{port[0]}:{min(spellings, default=port[1])}"


class PortGuesses:
    def __init__(self, graph: Graph, reports: PortReports) -> None:
        self._graph = graph
        self._reports = reports

    def listed(self, name: str, port: str) -> list[Port]:
        """The ports with links that a record may mean by these words."""
        graph = self._graph
        if name == ANY:
            devices = sorted(graph.devices.values(), key=lambda device: device.name)
        elif (device := graph.devices.get(name)) is not None and is_known(device):
            devices = [device] if self._on(device, port) else self._stack_mates(device, port)
        else:
            devices = graph.names.meant_by(name)
        return [found for device in devices for found in self._on(device, port)]

    def unplaced(self, event: Event, ts: int) -> Guess | None:
        """What a failure may have taken out, though its port has no link."""
        name, port = event.device or "", event.port or ""
        if port.endswith(_INTERNAL_UNITS) or port.startswith(INDEXED):
            return None
        device = self._graph.devices.get(name)
        if found := self.listed(name, port):
            links = self._links(found)
            meant = named_port(found[0], links)
            if found[0][0] != name:
                advice = f"if that is meant, set --alias {name}={found[0][0]}"
            elif parent_port(port):
                advice = f"if the link needs this subinterface, set --alias {name}:{port}={parent_port(port)}"
            else:
                advice = f"if that is meant, set --alias {name}:{port}={meant.removeprefix(name + ':')}"
            return Guess("near_miss", f"this port failed and has no link, but {meant} has; {advice}", links)
        if device is None or not is_known(device):
            for other in self._graph.names.spellings(name):
                if guess := self._on_known_device(other, port, event.neighbour, ts):
                    return guess
            return None
        return self._on_known_device(device, port, event.neighbour, ts)

    def _on_known_device(self, device: Device, port: str, neighbour: str | None, ts: int) -> Guess | None:
        ports = _ports(device)
        alias = f"--alias {device.name}:{port}=PORT"
        if neighbour and (links := self._graph.links_between(*sorted((device.name, neighbour)))):
            return Guess(
                "near_miss",
                f"the neighbour {neighbour} was lost on a port that has no link; set {alias}",
                links,
            )
        if links := [
            link for link, each in ports if each and port_key(parent_port(each) or each) == port_key(port)
        ]:
            return Guess(
                "near_miss", f"this port failed, and links are on its subinterfaces; set {alias}", links
            )
        if is_bundle(port):
            note = (
                "this bundle failed, and its members are not known; give the topology each port's bundle, "
                "or send port_bundled events"
            )
            return Guess(
                "unclear", note, [*self._in_like_bundle(device, port), *self._possible_members(device, ts)]
            )
        if is_logical(port) or is_management(port):
            return None
        if links := [link for link, each in ports if each and _may_be_one_socket(port, each)]:
            return Guess(
                "near_miss", f"this port failed, and resembles one that has a link; set {alias}", links
            )
        if links := [link for link, each in ports if each is None]:
            note = "this port failed, and the device has links without ports; add those to the topology"
            return Guess("ambiguous", note, links)
        if links := [link for link, each in ports if each and _cannot_compare(port, each)]:
            note = (
                "this port failed, and may be one that the topology lists; one of the two is a number, "
                f"an address or a description, so set {alias}"
            )
            return Guess("ambiguous", note, links)
        links = [link for link, each in ports if _LAB_PORT.fullmatch(each or "")]
        if self._graph.doubts.holds("renamed_port", device.name) or (
            _ROUTER_PORT.fullmatch(port_key(port)) and len(links) == len(ports)
        ):
            note = (
                f"this port failed, and the topology has the device's ports under a lab's names; set {alias}"
            )
            return Guess("renamed_port", note, links)
        return None

    def _on(self, device: Device, port: str) -> list[Port]:
        """A device's listed ports that are this one or carry it, or are it by their position alone."""
        keys = [port_key(port)]
        if (parent := parent_port(port)) and (
            is_bundle(parent) or self._graph.links_at(device, port_key(parent))
        ):
            keys.append(port_key(parent))
        if found := [(device.name, key) for key in keys if self._reports.links((device.name, key))]:
            return found[:1]
        position = _POSITION.fullmatch(keys[0].removeprefix("port"))
        listed = sorted({port_key(each) for _, each in _ports(device) if each})
        if padded := [key for key in listed if loose_key(key) == loose_key(port)]:
            return [(device.name, padded[0])]
        if port != ANY and position is None:
            return []
        if position is not None:
            alike = (key for key in listed if (other := _POSITION.fullmatch(key)) and other[1] == position[1])
            listed = [key for key in alike if position[1] in (key, position[0])]
        return [(device.name, key) for key in listed]

    def _stack_mates(self, device: Device, port: str) -> list[Device]:
        """The devices that may be other members of its stack: their ports have other first numbers."""
        own = _members(device)
        if (member := stack_member(port)) is None or member in own:
            return []
        cabled = (
            end
            for link, each in _ports(device)
            if "stack" in (each or "").lower() or (each or "").startswith("vcp")
            for end in (link.a, link.b)
        )
        mates = {*self._graph.names.siblings(device.name), *cabled} - {device}
        return sorted((each for each in mates if own.isdisjoint(_members(each))), key=lambda each: each.name)

    def _in_like_bundle(self, device: Device, bundle: str) -> list[Link]:
        """An inventory may give a bundle's number alone, or in another vendor's words."""
        return [
            link
            for link, port in _ports(device)
            if port
            for name in (port, *self._graph.bundles.of(device.name, port_key(port)))
            if is_bundle(name) and _bundle_number(name) == _bundle_number(bundle)
        ]

    def _possible_members(self, device: Device, ts: int) -> list[Link]:
        bundles = self._graph.bundles
        ports = [
            (link, each)
            for link, each in _ports(device)
            if not (each and (is_bundle(each) or bundles.of(device.name, port_key(each))))
        ]
        # Ports that have just failed are its members, and the rest of it leads where they do.
        recent = [
            (key, report.state)
            for key, reports in self._reports.of_device(device.name).items()
            for layer, report in reports.items()
            if 0 <= ts - report.ts <= _TOGETHER
            and not layer.neighbour
            and not is_logical(key)
            and report.state != "over"
        ]
        # A dump of all ports' states has ups among them, and does not say which failed together.
        if recent and all(state == "down" for _, state in recent):
            failed = self._links((device.name, key) for key, _ in recent)
            return [
                link
                for link, each in ports
                if each is None or any((link.a, link.b) == (other.a, other.b) for other in failed)
            ]
        return [link for link, _ in ports]

    def _links(self, ports: Iterable[Port]) -> list[Link]:
        return [link for port in ports for link in self._reports.links(port)]


def _ports(device: Device) -> list[tuple[Link, str | None]]:
    """Its links, each with the port at its own end."""
    return [(link, link.a_port if link.a is device else link.b_port) for link in device.links]


@lru_cache(maxsize=65_536)
def _may_be_one_socket(failed: str, listed: str) -> bool:
    """A socket and its lane, one position in two speeds or styles, or a port among other words."""
    one, other = sorted((loose_key(failed), loose_key(listed)), key=len)
    if one in (loose_key(breakout_port(each) or "") for each in (failed, listed)):
        return True
    if one.isdecimal():
        return not is_logical(listed) and other.lstrip(ascii_lowercase) == one
    is_junos = _JUNOS_PORT.match(failed) and _JUNOS_PORT.match(listed)
    if is_junos and one.lstrip(ascii_lowercase) == other.lstrip(ascii_lowercase):
        return True
    words = (port_key(word.strip(":.")) for word in _WORD.findall(failed))
    return (other.rpartition("/")[0] == one and one.startswith("ethernet")) or (
        looks_like_port(listed) and port_key(listed) in words
    )


@lru_cache(maxsize=65_536)
def _cannot_compare(failed: str, listed: str) -> bool:
    """Whether they are written so differently that being unequal says nothing."""
    if failed.isdecimal() or listed.isdecimal():
        number, name = (failed, listed) if failed.isdecimal() else (listed, failed)
        return not name.isdecimal() and (is_reference(number) or is_reference(name) or "/" in name)
    return is_reference(failed) != is_reference(listed)


def _bundle_number(name: str) -> list[str]:
    return re.findall(r"\d+", loose_key(parent_port(name) or name)) or [name]


def _members(device: Device) -> set[int]:
    return {member for _, port in _ports(device) if port and (member := stack_member(port)) is not None}
