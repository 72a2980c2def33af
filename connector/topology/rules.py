"""What each event does to the topology.

Every link, port and device remembers the time of the last event about it, and ignores an older one.
Events that come on time are in order, so this is the whole rule for late events.
"""

from collections.abc import Callable
from typing import Any

from connector.events import INVENTORY, Event
from connector.topology.claims import Claim, Subject
from connector.topology.declarations import Inventories
from connector.topology.doubles import Doubles
from connector.topology.effects import Effects, TransitPatterns, Worse
from connector.topology.elements import NEVER, Element, Tombstone, Unknown
from connector.topology.facts import Facts
from connector.topology.graph import MOMENT, Graph
from connector.topology.link_states import UP, LinkStates
from connector.topology.members import Members
from connector.topology.misses import Misses
from connector.topology.port_states import PortStates
from connector.topology.routing import Routing

# Applies an event of the given time. InputError rejects the event, and nothing has then changed.
Handler = Callable[[Event, int], None]

_NO_PATTERNS = TransitPatterns()


class Topology:
    def __init__(self, patterns: TransitPatterns = _NO_PATTERNS, worse: Worse | None = None) -> None:
        self.graph = Graph()
        self.facts = Facts(self.graph)
        self.effects = Effects(self.graph, patterns, worse)
        self.members = Members(self.graph)
        self._doubles = Doubles(self.graph)
        self._misses = Misses(self.graph)
        self._has_doubts_stored = False
        self._ports = PortStates(self.graph)
        self._inventories = Inventories(self.graph)
        self._routing = Routing(self.graph, self._inventories)
        self.handlers: dict[str, Handler] = {
            **dict.fromkeys(("heartbeat", "source_up"), lambda event, ts: None),
            **self.facts.handlers,
            **LinkStates(self.graph, self._inventories, self._misses).handlers,
            **self._ports.handlers,
            "port_up": self._counted(self._ports.handlers["port_up"]),
            "port_down": self._counted(self._ports.handlers["port_down"]),
            "transit_off": self._set_transit,
            "transit_on": self._set_transit,
            "unread": self._unread,
            "device_up": self._set_device,
            "device_down": self._set_device,
            "device_removed": self._set_device,
            "device_failed": self._set_device,
            "device_restored": self._set_device,
            "link_declared": self._inventories.declare_link,
            "device_declared": self._inventories.declare_device,
            "inventory_complete": self._complete_inventory,
            **self._routing.handlers,
        }

    def restore(self, key: list[str], value: list[Any]) -> None:
        """Take back one item of `Changes.state`. The state comes before the devices and links."""
        match key:
            case ["link", link_id]:
                self.graph.bury(Tombstone(link_id, *value))
            case [kind, *_] if kind.startswith("port"):
                self._ports.restore(key, value)
            case ["inventory"]:
                self._inventories.latest = value[0]
            case ["claim", _]:
                self.graph.claims.restore(value)
            case ["doubt", _]:
                self.graph.doubts.restore(value)
            case ["fit"]:
                self._misses.has_fit, self._has_doubts_stored = value[0], True
            case ["crowded", link_id]:
                self.graph.crowded.add(link_id)
            case ["facts", _]:
                self.facts.restore(key, value)
            case _:
                self._routing.restore(key, value)

    def finish_restoring(self, at: int) -> None:
        """Work out again what follows from the state, now that the devices and links are back too."""
        graph = self.graph
        for claim in graph.claims.changed:
            self.facts.index(claim.says, True)
        claims = self.effects.settle(at, ())
        graph.take_changes()
        graph.reshaped = {}
        self.members.restore(claims)
        if not self._has_doubts_stored:  # A release without doubts wrote this state, if any did.
            self._misses.has_fit = bool(graph.devices)
            self._misses.store()
            self._find_doubts([], dict.fromkeys([*graph.by_vertex, *graph.links.values()]), at)

    def awaits_a_time(self) -> bool:
        """Whether the end of a step may change something only because time has passed."""
        return self._routing.awaits_a_dump()

    def end_step(self, at: int = 0) -> None:
        graph = self.graph
        self._routing.end_step(at)
        if self._inventories.is_sweep_due:
            self._inventories.sweep()
        if self.facts.sweeps_due:
            self.facts.sweep()
        if graph.reshaped or graph.claims.changed:
            reshaped, graph.reshaped = graph.reshaped, {}
            self._find_doubts(self.effects.settle(at, reshaped), reshaped, at)
        graph.changes.log.append(MOMENT)

    def _find_doubts(self, claims: list[Claim], reshaped: dict[Element, Any], at: int) -> None:
        graph = self.graph
        shared = [each for claim in claims if claim.says.kind == "shared" for each in claim.elements]
        self._doubles.check(dict.fromkeys(shared) | reshaped, at)
        self.members.check(claims, reshaped, at)
        if graph.claims.changed:
            self.effects.settle(at, ())
        graph.claims.order = 0

    def expire(self, before: int) -> None:
        """Forget the links that were removed before this time, unless an inventory still lists them."""
        for tombstone in list(self.graph.tombstones.values()):
            if tombstone.updated < before and tombstone.declared == NEVER:
                self.graph.forget(tombstone)

    def _complete_inventory(self, event: Event, ts: int) -> None:
        self._inventories.complete(event, ts)
        if ts == self._inventories.latest:
            self.facts.complete(INVENTORY, ts)

    def _unread(self, event: Event, ts: int) -> None:
        if event.device is not None and event.port is not None:
            self._ports.handlers["unread"](event, ts)
        else:
            self._misses.unread(Subject.of(event), event.note or "", ts)

    def _set_transit(self, event: Event, ts: int) -> None:
        self.facts.handlers[event.type](event, ts)
        self._misses.host(event.device or "", event.type == "transit_on", ts, event.source)

    def _counted(self, handler: Handler) -> Handler:
        def handle(event: Event, ts: int) -> None:
            handler(event, ts)
            if not self._misses.has_fit:
                self._misses.count(Subject.of(event), ts)

        return handle

    def _set_device(self, event: Event, ts: int) -> None:
        assert event.device is not None
        graph = self.graph
        if event.type == "device_up" and self._inventories.latest == NEVER:
            self._misses.fit()
        if event.device not in graph.devices or ts >= graph.devices[event.device].updated:
            self._misses.device(event.device, event.type in UP, ts)
        if event.type in ("device_failed", "device_restored") and not graph.has_device(event.device):
            graph.changes.unknown[Unknown("device", event.device)] += 1
            return
        device = graph.device(event.device)
        if ts < device.updated:
            graph.changes.superseded += 1
            if event.type == "device_removed":
                # When a step is delivered again, its link events have just brought back what this removed.
                for link in [link for link in device.links if link.updated == ts]:
                    graph.remove_link(link, ts)
            return
        if event.type != "device_up" and not device.present and device.updated == NEVER:
            graph.changes.unknown[Unknown("device", device.name)] += 1
        device.updated = ts
        if event.type != "device_removed":
            graph.set_device(device, event.type in UP)
        elif all(link.updated <= ts for link in device.links):
            graph.remove_device(device, ts)
        else:
            # The removal is late. The newer events about its links would have brought the device back.
            for link in [link for link in device.links if link.updated <= ts]:
                graph.remove_link(link, ts)
            graph.set_device(device, True)
