"""The net change of each step, for those who want to show the topology as it was."""

from typing import NamedTuple

from connector.topology.graph import Changes, Graph


class LinkChange(NamedTuple):
    at: int
    id: str
    a: str
    b: str
    up: bool | None  # whether it is usable; None once it is removed


class DeviceChange(NamedTuple):
    at: int
    name: str
    up: bool | None  # None once it is removed


class Trace:
    """Reads on in the graph's changes after each step, and compares with what it last reported."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._links = {
            link.id: (link.a.name, link.b.name, bool(graph.usable[link.slot]))
            for link in graph.links.values()
        }
        self._devices = {device.name: device.up for device in graph.by_vertex if device.present}
        self._changes: Changes | None = None
        self._read = (0, 0, 0, 0)  # how far into each list of the changes

    def end_step(self, at: int, links: list[LinkChange], devices: list[DeviceChange]) -> None:
        """Add the changes of the step that has just ended to these lists."""
        graph, changes = self._graph, self._graph.changes
        flips, added, removed, switched = self._read if changes is self._changes else (0, 0, 0, 0)
        touched = [graph.by_slot[flip >> 1] for flip in changes.log[flips:-1]]
        for link in touched + changes.added_links[added:] + changes.removed_links[removed:]:
            before, now = self._links.pop(link.id, None), None
            if (live := graph.links.get(link.id)) is not None:
                now = self._links[link.id] = (live.a.name, live.b.name, bool(graph.usable[live.slot]))
            if before is not None and (now is None or now[:2] != before[:2]):
                links.append(LinkChange(at, link.id, before[0], before[1], None))
            if now is not None and now != before:
                links.append(LinkChange(at, link.id, *now))
        for device in changes.switched_devices[switched:]:
            up = device.up if device.present else None
            if self._devices.pop(device.name, None) != up:
                devices.append(DeviceChange(at, device.name, up))
            if up is not None:
                self._devices[device.name] = up
        self._changes = changes
        self._read = (
            len(changes.log),
            len(changes.added_links),
            len(changes.removed_links),
            len(changes.switched_devices),
        )
