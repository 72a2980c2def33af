"""Doubts about what may be counted twice: links on one port, and one device under two names.

These are looked for at the end of a step, around what it has changed.
"""

from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any

from connector.ports import (
    breakout_port,
    is_bundle,
    is_management,
    is_reference,
    is_virtual,
    loose_key,
    parent_port,
)
from connector.spelling import likeness
from connector.topology.claims import Subject
from connector.topology.effects import ONE_POINT
from connector.topology.elements import NEVER, Device, Element, Link
from connector.topology.graph import Graph
from connector.topology.names import is_known
from connector.topology.subjects import listed, subject_of


@lru_cache(maxsize=65_536)
def _socket(port: str | None) -> str | None:
    """The key of the socket that a port's traffic leaves by, if its name tells."""
    if not port or is_bundle(port) or is_virtual(port):
        return None
    port = parent_port(port) or port
    return loose_key(breakout_port(port) or port)


def _ends(link: Link) -> tuple[tuple[Device, str | None], ...]:
    return (link.a, link.a_port), (link.b, link.b_port)


def _is_logical(link: Link) -> bool:
    return any(port and _socket(port) is None for port in (link.a_port, link.b_port))


def _echoes(links: list[Link]) -> list[Link]:
    """Where each end names its own port and only points at the far one, the links of the end with fewer."""
    by_side: dict[tuple[bool, bool], list[Link]] = {}
    for link in links:
        if link.a_port and link.b_port and link.declared == NEVER and not link.named:
            by_side.setdefault((is_reference(link.a_port), is_reference(link.b_port)), []).append(link)
    return min(by_side.get((True, False), []), by_side.get((False, True), []), key=len)


class Doubles:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._sockets: dict[Device, dict[str | None, set[Link]]] = {}  # built on demand; keeps removed links

    def check(self, reshaped: Mapping[Element, Any], at: int) -> None:
        self._check_ports(reshaped, at)
        if not self._graph.names.may_be_alike():
            return
        origins: dict[Device, Any] = {}
        for each, origin in reshaped.items():
            for device in (each.a, each.b) if isinstance(each, Link) else (each,):
                origins.setdefault(device, origin)
        for device, self._graph.doubts.origin in origins.items():
            for other in self._graph.names.alike(device.name):
                self._check_names(device, other, at)

    def _check_ports(self, reshaped: Mapping[Element, Any], at: int) -> None:
        links = [each for each in reshaped if isinstance(each, Link) and (each.a_port or each.b_port)]
        links.sort(key=lambda link: link.id)
        for link in links if self._sockets else ():
            for device, port in _ends(link):
                if device in self._sockets:
                    self._sockets[device].setdefault(_socket(port), set()).add(link)
        for link in links if self._graph.crowded else ():
            self._graph.set_crowded(link, False)
        # An inventory's reader has decided what its links share.
        is_listed = cache(lambda device: all(link.declared != NEVER for link in device.links))
        for link in links:
            self._graph.doubts.origin = reshaped[link]
            if link.a is link.b:
                continue
            if link.declared == NEVER or not (is_listed(link.a) and is_listed(link.b)):
                for device, port in _ends(link):
                    self._check_socket(device, _socket(port), at)
                self._check_logical(link, at)
            self._check_management(link, at)

    def _on_socket(self, device: Device, socket: str | None) -> set[Link]:
        if (index := self._sockets.get(device)) is None:
            index = self._sockets[device] = {}
            for link in device.links:
                for end, port in _ends(link):
                    if end is device:
                        index.setdefault(_socket(port), set()).add(link)
        return index.get(socket, set())

    def _check_socket(self, device: Device, socket: str | None, at: int) -> None:
        if socket is None:
            return
        graph, about, candidates = self._graph, f"{device.name}:{socket}", self._on_socket(device, socket)
        if len(candidates) < 2:
            graph.doubts.end("shared_port", about, at)
            return
        ports = {
            link: port
            for link in sorted(candidates, key=lambda link: link.id)
            for end, port in _ends(link)
            if end is device and _socket(port) == socket and link in device.links and link.a is not link.b
        }
        links = list(ports)
        if (
            len(links) < 2
            or all(link.declared != NEVER for link in links)
            or frozenset.intersection(*(graph.shared.of(link) - {about} for link in links))
        ):
            graph.doubts.end("shared_port", about, at)
        elif graph.doubts.holds("shared_port", about) or sum(link.up for link in links) > 1:
            note = (
                f"{listed(links)} count as a path each, but leave {device.name!r} by one port; "
                "remove a link that has gone, or put them in one group with link_shared"
            )
            suspects = {(ONE_POINT, Subject(device=device.name, port=port)) for port in ports.values()}
            graph.doubts.keep("shared_port", about, note, at, suspects)
        else:  # A cable that was moved leaves its old link down.
            for link in links:
                graph.set_crowded(link, True)

    def _check_logical(self, changed: Link, at: int) -> None:
        """A bundle, VLAN or tunnel may ride on a cable between the same devices."""
        graph, a, b = self._graph, changed.a, changed.b
        about, links = f"{a.name}--{b.name}", graph.links_between(a.name, b.name)
        if len(links) < 2:
            graph.doubts.end("shared_port", about, at)
            return
        links.sort(key=lambda link: link.id)
        logical = [link for link in links if _is_logical(link) and link.declared == NEVER]
        cables = [link for link in links if not _is_logical(link) and (link.a_port or link.b_port)]
        note = (
            f"{listed(logical)} may ride on {listed(cables)}, yet counts as a path; if it does, leave it out"
        )
        suspects = {("out", subject_of(link)) for link in logical if cables}
        if not suspects and (echoes := _echoes(links)):
            note = (
                f"{listed(echoes)} may be another link again, as its other end reports it; "
                "name both ports as their own devices do"
            )
            suspects = {("out", subject_of(link)) for link in echoes}
        graph.doubts.keep("shared_port", about, note, at, suspects)

    def _check_management(self, link: Link, at: int) -> None:
        ports = [port for _, port in _ends(link) if port and is_management(port)]
        if ports or self._graph.doubts.holds("management_port", link.id):
            note = f"{link.id!r} counts as a path, but is on a management port; if it is none, leave it out"
            is_counted = ports and link.declared == NEVER and link in link.a.links
            suspects = {("out", subject_of(link))} if is_counted else set()
            self._graph.doubts.keep("management_port", link.id, note, at, suspects)

    def _check_names(self, one: Device, other: Device, at: int) -> None:
        graph, (a, b) = self._graph, sorted((one.name, other.name))
        # If they are one, paths through both are no more than paths through either.
        first, second = sorted(
            (one, other),
            key=lambda each: (
                each.declared == NEVER,
                each.name != likeness(each.name),
                len(each.name),
                each.name,
            ),
        )
        note = (
            f"{first.name!r} and {second.name!r} are read as two devices; "
            f"if they are one, spell them alike or set --alias {f'{second.name}={first.name}'!r}"
        )
        is_double = is_known(one) and is_known(other) and not graph.links_between(a, b)
        suspects = {("no_transit", subject_of(second))} if is_double else set()
        graph.forget_spellings()
        graph.doubts.keep("spelling", f"{a} and {b}", note, at, suspects)
