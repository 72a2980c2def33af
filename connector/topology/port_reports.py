"""The last report about each layer of each port, and which ports that leaves out of use."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from connector.ports import port_key
from connector.topology.elements import Link, encode
from connector.topology.graph import Graph

Port = tuple[str, str]  # a device's name and a `port_key`


class Layer(NamedTuple):
    name: str = ""
    neighbour: str = ""


class Report(NamedTuple):
    state: Literal["up", "down", "over"]  # over: a down that some other report has ended
    ts: int
    blames: tuple[Port, ...] = ()  # what a down takes out: the port itself, or a neighbour's on a LAN


_WHOLE_PORT = Layer()
_NO_REPORTS: Mapping[Layer, Report] = {}


def are_related(one: str, other: str) -> bool:
    """Whether one layer is the other or a part of it. The nameless layer is the whole port."""
    return one == other or not one or not other or one.startswith(other + "/") or other.startswith(one + "/")


class PortReports:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._reports: dict[str, dict[str, dict[Layer, Report]]] = {}
        self._accusers: dict[Port, set[tuple[Port, Layer]]] = {}  # other ports' reports that blame this one
        graph.bundles.on_change = lambda device, key: self._refresh((device, key), set())

    @property
    def has_accusations(self) -> bool:
        return bool(self._accusers)

    def of_device(self, name: str) -> Mapping[str, Mapping[Layer, Report]]:
        return self._reports.get(name, {})

    def at(self, port: Port) -> Mapping[Layer, Report]:
        ports = self._reports.get(port[0])
        return _NO_REPORTS if ports is None else ports.get(port[1], _NO_REPORTS)

    def links(self, port: Port) -> list[Link]:
        """The links on a port, or on the members of a bundle."""
        graph, device = self._graph, self._graph.devices.get(port[0])
        if device is None:
            return []
        links = graph.links_at(device, port[1])
        if members := graph.bundles.members(*port):
            return links + [link for member in members for link in graph.links_at(device, member)]
        return links

    def is_down(self, port: Port) -> bool:
        """By its own reports."""
        return any(port in report.blames for report in self.at(port).values())

    def has_no_link_layer(self, port: Port) -> bool:
        """Whether it is down in a way that explains the loss of every neighbour."""
        return any(
            port in report.blames and not layer.neighbour and layer.name.startswith(("link", "protocol"))
            for layer, report in self.at(port).items()
        )

    def accusations(self, port: Port) -> list[tuple[Port, Layer, Report]]:
        return [
            (other, layer, self.at(other)[layer]) for other, layer in sorted(self._accusers.get(port, ()))
        ]

    def restore(self, key: list[str], value: list[Any]) -> None:
        _, device, name, *layer = key
        port = (device, port_key(name))
        if layer:
            report = Report(value[0], value[1], tuple((owner, port_key(each)) for owner, each in value[2]))
        else:
            report = Report("up", value[1]) if value[0] else Report("down", value[1], (port,))
        # A key that an earlier release spelt otherwise may be stored beside today's.
        if report.ts >= self.at(port).get(Layer(*layer), report).ts:
            self._put(port, Layer(*layer), report)

    def put(self, port: Port, layer: Layer, report: Report) -> None:
        if layer == _WHOLE_PORT:
            report = report._replace(state="up") if report.state == "over" else report
            self._graph.changes.ports[port] = (report.state == "up", report.ts)
        else:
            self._graph.changes.state[encode("port_layer", *port, *layer)] = encode(*report)
        self._put(port, layer, report)

    def _put(self, port: Port, layer: Layer, report: Report) -> None:
        reports = self._reports.setdefault(port[0], {}).setdefault(port[1], {})
        before = reports[layer].blames if layer in reports else ()
        reports[layer] = report
        if before == report.blames:
            return
        touched = {port, *before, *report.blames}
        for other in touched - {port}:
            accusers = self._accusers.setdefault(other, set())
            (accusers.add if other in report.blames else accusers.discard)((port, layer))
            if not accusers:
                del self._accusers[other]
        if len(touched) > 1:
            touched |= {other for each in touched for other in self._disputes(each)}
        for each in sorted(touched):
            self._refresh(each, set())

    def _disputes(self, port: Port) -> set[Port]:
        """The ports on its LAN that it has lost, and that have lost it."""
        accused = {other for report in self.at(port).values() for other in report.blames}
        return accused & {other for other, _ in self._accusers.get(port, ())}

    def _is_lost(self, port: Port) -> bool:
        """Of two that have lost each other, the one that is cut off from more neighbours is at fault."""
        if port not in self._accusers:
            return False
        disputes = self._disputes(port)
        return any(
            other not in disputes or len(self._disputes(other)) <= len(disputes)
            for other, _ in self._accusers[port]
        )

    def _is_out(self, port: Port, seen: set[Port]) -> bool:
        if self.is_down(port) or self._is_lost(port):
            return True
        seen.add(port)
        bundles = ((port[0], bundle) for bundle in self._graph.bundles.of(*port))
        return any(bundle not in seen and self._is_out(bundle, seen) for bundle in bundles)

    def _refresh(self, port: Port, done: set[Port]) -> None:
        graph, (name, key) = self._graph, port
        done.add(port)
        down_ports = graph.down_ports(name)
        if self._is_out(port, set()) != (key in down_ports):
            down_ports ^= {key}
            for link in graph.links_at(graph.devices[name], key) if name in graph.devices else ():
                graph.refresh(link)
        for member in sorted(graph.bundles.members(name, key)):
            if (name, member) not in done:
                self._refresh((name, member), done)
