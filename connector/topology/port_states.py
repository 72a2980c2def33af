"""What is known of each port's state.

A port has layers, such as `link`, `protocol`, `bundle` and `isis/2`, and an adjacency's layer has a state
for each neighbour. It carries traffic while none is down. An up clears its own layer, and those above or
below it in a name with slashes. So a report without a layer clears every layer, and is cleared by any.
"""

from typing import Any

from connector.events import Event
from connector.ports import port_key
from connector.topology.elements import Unknown
from connector.topology.graph import Graph
from connector.topology.neighbours import Neighbours
from connector.topology.port_doubts import PortDoubts
from connector.topology.port_reports import Layer, Port, PortReports, Report, are_related

# gNMI's deletion of an interface. An update at the same instant replaces it, whichever is written first.
_PRESENCE = "presence"
# A subinterface, which for unit 0 has the key of the port itself, but says less about it.
_UNIT = "unit"


class PortStates:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._reports = PortReports(graph)
        self._neighbours = Neighbours(graph, self._reports)
        self._doubts = PortDoubts(graph, self._reports)
        self.handlers = {
            "port_up": self._set_port,
            "port_down": self._set_port,
            "unread": self._doubts.unread,
        }

    def restore(self, key: list[str], value: list[Any]) -> None:
        """Take back an item of the state whose key starts with `port`."""
        (self._doubts if key[0] == "port_doubt" else self._reports).restore(key, value)

    def _set_port(self, event: Event, ts: int) -> None:
        assert event.device is not None
        assert event.port is not None
        graph, port = self._graph, (event.device, port_key(event.port))
        layer, up = Layer(event.layer or "", event.neighbour or ""), event.type == "port_up"
        if self._is_overtaken(port, layer, up, ts):
            graph.changes.superseded += 1
            return
        # The state of a port without a link is kept, since an inventory may yet bring the link.
        is_listed = bool(self._reports.links(port))
        if not graph.has_device(event.device):
            graph.changes.unknown[Unknown("device", event.device)] += 1
        elif not is_listed:
            graph.changes.unknown[Unknown("port", f"{event.device}:{event.port}")] += 1
        is_unit_0 = layer.name == _UNIT and event.port.endswith(".0")
        if up:
            self._come_up(port, layer, ts, is_unit_0)
        elif is_listed and layer.neighbour and not self._reports.has_no_link_layer(port):
            self._lose_neighbour(port, layer, ts)
        else:
            self._reports.put(port, layer, Report("down", ts, () if is_unit_0 else (port,)))
            if is_unit_0 or not is_listed:
                self._doubts.unplaced(event, port, ts)
        if layer.name.startswith("bundle"):
            self._doubts.member_heard(port, ts)

    def _is_overtaken(self, port: Port, layer: Layer, up: bool, ts: int) -> bool:
        for known, report in self._reports.at(port).items():
            if known == layer:
                if report.ts > ts:
                    return True
            elif not up and report.state == "up" and _clears(known, layer):
                is_named = known.neighbour == layer.neighbour or not (known.neighbour and layer.neighbour)
                if is_named and (report.ts > ts or (report.ts == ts and layer.name == _PRESENCE)):
                    return True
        return False

    def _lose_neighbour(self, port: Port, layer: Layer, ts: int) -> None:
        blamed, suspects = self._neighbours.blame(port, layer)
        self._reports.put(port, layer, Report("down", ts, blamed))
        self._doubts.lost_neighbour(port, layer, suspects, ts)

    def _come_up(self, port: Port, layer: Layer, ts: int, is_unit_0: bool) -> None:
        reports = self._reports
        reports.put(port, layer, Report("up", ts))
        for known, report in list(reports.at(port).items()):
            if report.state != "down" or report.ts > ts or not _clears(layer, known):
                continue
            if self._neighbours.may_be_same(port, layer.neighbour, known.neighbour, port in report.blames):
                reports.put(port, known, Report("over", report.ts))
            elif port in report.blames:
                # Another neighbour answers on this port, so it is on a LAN after all.
                blamed, suspects = self._neighbours.blame(port, known)
                reports.put(port, known, report._replace(blames=blamed))
                self._doubts.lost_neighbour(port, known, suspects, ts)
        if reports.has_accusations:
            # An adjacency takes two, so it shows that both have their place on the LAN again.
            for member in (port, *self._neighbours.ports_of(port, layer.neighbour)):
                for accuser, known, report in reports.accusations(member):
                    if report.ts <= ts and are_related(layer.name, known.name):
                        reports.put(accuser, known, Report("over", report.ts))
        self._doubts.heard_up(port, ts, is_whole_port=not is_unit_0)


def _clears(up: Layer, down: Layer) -> bool:
    if down.name == _PRESENCE:
        return up.name.startswith("link") or are_related(up.name, down.name)
    return are_related(up.name, down.name) and (up.name != _UNIT or down.name == _UNIT)
