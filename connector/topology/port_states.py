"""What is known of each port's state."""

from typing import Any

from connector.events import Event
from connector.ports import port_key
from connector.topology.elements import NEVER, Unknown
from connector.topology.graph import Graph


class PortStates:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._updated: dict[tuple[str, str], int] = {}
        self.handlers = {"port_up": self._set_port, "port_down": self._set_port}

    def restore(self, key: list[str], value: list[Any]) -> None:
        """Take back an item of the state whose key starts with `port`."""
        _, device, port = key
        up, self._updated[device, port] = value
        if not up:
            self._graph.down_ports(device).add(port)

    def _set_port(self, event: Event, ts: int) -> None:
        assert event.device is not None
        assert event.port is not None
        graph, name, key, up = self._graph, event.device, port_key(event.port), event.type == "port_up"
        if ts < self._updated.get((name, key), NEVER):
            graph.changes.superseded += 1
            return
        # The state of a port without a link is kept, since an inventory may yet bring the link.
        self._updated[name, key] = ts
        graph.changes.ports[name, key] = (up, ts)
        if up:
            graph.down_ports(name).discard(key)
        else:
            graph.down_ports(name).add(key)
        if not graph.has_device(name):
            graph.changes.unknown[Unknown("device", name)] += 1
        elif not (links := graph.links_at(graph.devices[name], key)):
            graph.changes.unknown[Unknown("port", f"{name}:{event.port}")] += 1
        else:
            for link in links:
                graph.refresh(link)
