"""Whose fault is a lost adjacency? On a cable, the port's. On a LAN, the neighbour's."""

import re
from collections.abc import Iterator

from connector.topology.elements import Device, Link
from connector.topology.graph import Graph
from connector.topology.names import is_known
from connector.topology.port_reports import Layer, Port, PortReports

_SYSTEM_ID = re.compile(r"[0-9a-f]{4}(\.[0-9a-f]{4}){2}", re.IGNORECASE)
_ADDRESS = re.compile(r"\d+(\.\d+){3}|.*:.*")

# A device's place on a LAN: the device, its link, and the port by which that link can be taken out.
_Place = tuple[Device, Link, Port | None]


class Neighbours:
    def __init__(self, graph: Graph, reports: PortReports) -> None:
        self._graph = graph
        self._reports = reports

    def blame(self, port: Port, lost: Layer) -> tuple[tuple[Port, ...], list[Link]]:
        """The ports that a lost neighbour takes out, and the links that it only may have."""
        facing, behind = self._places(port)
        device = self._identify(lost.neighbour, facing, behind)
        if device is not None:
            places = _of(device, facing) or _of(device, behind)
            if places == facing:
                return (port,), []
            if places:
                return _ports(places), [link for _, link, at in places if at is None]
        others = [name for name in self._heard(port, lost.name) if not _are_spellings(name, lost.neighbour)]
        is_switched = any(
            _of(each, behind) and not _of(each, facing) and not self._speaks(facing)
            for layer in self._reports.at(port)
            if (each := self._named(layer.neighbour))
        )
        if not others and not is_switched:
            return (port,), []
        # It is a LAN, and nothing says who has left it: anyone who is not known to be there still.
        present = {self._identify(name, facing, behind) for name in others}
        if not present.isdisjoint(each for each, _, _ in facing):
            suspects = facing
        else:
            suspects = behind if is_switched else facing + behind
        return (), [link for each, link, _ in suspects if each not in present]

    def ports_of(self, port: Port, neighbour: str) -> tuple[Port, ...]:
        """Where a neighbour is attached to this port's LAN."""
        facing, behind = self._places(port)
        device = self._identify(neighbour, facing, behind) if neighbour else None
        return _ports(_of(device, facing) or _of(device, behind)) if device else ()

    def may_be_same(self, port: Port, heard: str, lost: str, is_cable: bool) -> bool:
        """Whether the neighbour that is heard is the one that was lost. A nameless one is any."""
        if heard == lost or not heard or not lost or (is_cable and _are_spellings(heard, lost)):
            return True
        places = self._places(port)
        device = self._identify(heard, *places)
        return device is not None and device is self._identify(lost, *places)

    def _places(self, port: Port) -> tuple[list[_Place], list[_Place]]:
        """The far ends of a port's links, and the far ends of their other links."""
        own = self._graph.devices.get(port[0])
        facing = [_far_end(link, own) for link in sorted(self._reports.links(port), key=lambda link: link.id)]
        switches = dict.fromkeys(device for device, _, _ in facing)
        behind = (_far_end(link, switch) for switch in switches for link in switch.links)
        return facing, sorted(
            (place for place in behind if place[0] is not own), key=lambda place: place[1].id
        )

    def _heard(self, port: Port, layer: str) -> list[str]:
        """The neighbours that are up on a port, and have been since it was last down as a whole."""
        reports = [(known, report) for known, report in self._reports.at(port).items() if known.name == layer]
        since = max((report.ts for known, report in reports if not known.neighbour), default=0)
        return [
            known.neighbour
            for known, report in reports
            if known.neighbour and report.state == "up" and report.ts >= since
        ]

    def _speaks(self, places: list[_Place]) -> bool:
        """Whether any of these has an adjacency of its own there, as no mere switch has."""
        return any(layer.neighbour for _, _, at in places if at for layer in self._reports.at(at))

    def _named(self, name: str) -> Device | None:
        device = self._graph.devices.get(name)
        if device is not None and is_known(device):
            return device
        spellings = self._graph.names.spellings(name) if name else []
        return spellings[0] if len(spellings) == 1 else None

    def _identify(self, name: str, facing: list[_Place], behind: list[_Place]) -> Device | None:
        """A neighbour by its name, or by the id under which the far ends of its own cables know it."""
        if device := self._named(name):
            return device
        # A far end with adjacencies of its own on this cable is no switch, so nobody lies behind it.
        places = facing if self._speaks(facing) else facing + behind
        known_as = {device for device, _, _ in places if name in self._ids_of(device)}
        return known_as.pop() if len(known_as) == 1 else None

    def _ids_of(self, device: Device) -> Iterator[str]:
        for link in device.links:
            far, near = _far_end(link, device), _far_end(link, link.b if link.a is device else link.a)
            if far[2] is not None and self._speaks([near]) and len(self._reports.links(far[2])) == 1:
                names = {layer.neighbour for layer in self._reports.at(far[2])}
                for form in (_SYSTEM_ID, _ADDRESS):
                    if len(ids := [name for name in names if form.fullmatch(name)]) == 1:
                        yield ids[0]


def _far_end(link: Link, near: Device | None) -> _Place:
    ends = [(link.a, link.a_key), (link.b, link.b_key)]
    if link.a is near:
        ends.reverse()
    (device, key), _ = ends
    return device, link, (device.name, key) if key else None


def _of(device: Device, places: list[_Place]) -> list[_Place]:
    return [place for place in places if place[0] is device]


def _ports(places: list[_Place]) -> tuple[Port, ...]:
    return tuple(sorted({port for _, _, port in places if port}))


def _are_spellings(one: str, other: str) -> bool:
    """IS-IS names a neighbour by its system id until it has learnt its host name."""
    return one == other or bool(_SYSTEM_ID.fullmatch(one)) != bool(_SYSTEM_ID.fullmatch(other))
