"""Inventories, applied as differences.

Each link and device carries the time of the last inventory that listed it. What a complete inventory
leaves with an older time is gone. What no inventory ever listed is left alone.
"""

from connector.errors import InputError
from connector.events import Event, LinkSpec
from connector.topology.elements import NEVER, Device, Link, Unknown, encode
from connector.topology.graph import Graph
from connector.topology.matching import (
    best_fits,
    create_link,
    find_tombstone,
    has_ends,
    is_removed_since,
    spec_of,
)


class Inventories:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.latest = NEVER  # the time of the newest complete inventory
        self.is_sweep_due = False

    def declare_link(self, event: Event, ts: int) -> None:
        graph, spec = self._graph, spec_of(event)
        if spec is None:
            raise InputError("link_declared needs both a and b")
        if ts < self.latest or is_removed_since(graph, spec, ts):
            graph.changes.superseded += 1
            return
        link = self._find(spec)
        if link is None:
            link = self._add(spec, ts)
        if link is not None:
            graph.set_ports(link, spec.a_port, spec.b_port)
            link.declared = max(link.declared, ts)
            graph.changes.links.add(link)
        for name in (spec.a, spec.b):
            self._mark(graph.device(name), ts)

    def _find(self, spec: LinkSpec) -> Link | None:
        if spec.link is None:
            _, links = best_fits(self._graph, spec)
            return min(links, key=lambda link: (-link.declared, link.id), default=None)
        link = self._graph.links.get(spec.link)
        return link if link is not None and has_ends(link, spec) else None

    def _add(self, spec: LinkSpec, ts: int) -> Link | None:
        graph = self._graph
        tombstone = find_tombstone(graph, spec, spec.link)
        if tombstone is None or (tombstone.a or spec.a, tombstone.b or spec.b) != (spec.a, spec.b):
            return create_link(graph, spec, True, ts, inventory=True)
        # An event removed it, and the inventory has not changed its mind, or is the older of the two.
        if tombstone.declared != NEVER or tombstone.updated > ts:
            graph.bury(tombstone._replace(declared=max(tombstone.declared, ts)))
            return None
        return create_link(graph, spec, tombstone.up, ts, inventory=True)

    def declare_device(self, event: Event, ts: int) -> None:
        assert event.device is not None
        if ts < self.latest:
            self._graph.changes.superseded += 1
            return
        device = self._graph.device(event.device)
        if not device.present and device.declared == NEVER and device.updated <= ts:
            self._graph.set_device(device, True)
        self._mark(device, ts)

    def _mark(self, device: Device, ts: int) -> None:
        device.declared = max(device.declared, ts)
        self._graph.changes.devices.add(device)

    def count_if_unlisted(self, link: Link) -> None:
        """Beside an inventory, a link that an event creates may well be a listed one under other names."""
        if self.latest != NEVER and link.declared == NEVER:
            self._graph.changes.unknown[Unknown("link", link.id)] += 1

    def complete(self, event: Event, ts: int) -> None:
        if ts < self.latest:
            self._graph.changes.superseded += 1
            return
        self.latest = ts
        self._graph.changes.state[encode("inventory")] = encode(ts)
        self.is_sweep_due = True

    def sweep(self) -> None:
        """Remove what the newest inventory lacks. This waits for the end of the step, whatever its order."""
        graph, ts = self._graph, self.latest
        self.is_sweep_due = False
        for tombstone in [old for old in graph.tombstones.values() if NEVER < old.declared < ts]:
            graph.bury(tombstone._replace(declared=NEVER))
        for link in [link for link in graph.links.values() if NEVER < link.declared < ts]:
            link.declared = NEVER
            graph.changes.links.add(link)
            if link.updated <= ts:
                graph.remove_link(link, ts)
        for device in graph.by_vertex:
            if NEVER < device.declared < ts:
                device.declared = NEVER
                graph.changes.devices.add(device)
                if device.updated <= ts and not device.links:
                    graph.remove_device(device, ts)
