"""What each event does to the topology.

Every link, port and device remembers the time of the last event about it, and ignores an older one.
Events that come on time are in order, so this is the whole rule for late events.
"""

from collections.abc import Callable
from typing import Any

from connector.errors import InputError
from connector.events import INVENTORY, Event, LinkSpec
from connector.topology.declarations import Inventories
from connector.topology.effects import Effects, TransitPatterns, Worse
from connector.topology.elements import NEVER, Link, Tombstone, Unknown
from connector.topology.facts import Facts
from connector.topology.graph import MOMENT, Graph
from connector.topology.matching import (
    create_link,
    find_link,
    find_tombstone,
    has_ends,
    is_removed_since,
    ports_confirmed,
    spec_of,
)
from connector.topology.port_states import PortStates
from connector.topology.routing import Routing

# Applies an event of the given time. InputError rejects the event, and nothing has then changed.
Handler = Callable[[Event, int], None]

_NO_PATTERNS = TransitPatterns()
_MAX_SPELLINGS = 100_000
_UP = frozenset(("link_up", "link_restored", "device_up", "device_restored"))


class Topology:
    def __init__(self, patterns: TransitPatterns = _NO_PATTERNS, worse: Worse | None = None) -> None:
        self.graph = Graph()
        self.facts = Facts(self.graph)
        self.effects = Effects(self.graph, patterns, worse)
        self._ports = PortStates(self.graph)
        self._inventories = Inventories(self.graph)
        self._routing = Routing(self.graph, self._inventories)
        self.handlers: dict[str, Handler] = {
            **dict.fromkeys(("heartbeat", "unread", "source_up"), lambda event, ts: None),
            **self.facts.handlers,
            "link_up": self._set_link,
            "link_down": self._set_link,
            "link_failed": self._set_link,
            "link_restored": self._set_link,
            "link_removed": self._remove_link,
            **self._ports.handlers,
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
            case ["facts", _]:
                self.facts.restore(key, value)
            case _:
                self._routing.restore(key, value)

    def finish_restoring(self, at: int) -> None:
        """Work out again what follows from the state, now that the devices and links are back too."""
        for claim in self.graph.claims.changed:
            self.facts.index(claim.says, True)
        self.effects.settle(at, ())

    def end_step(self, at: int = 0) -> None:
        graph = self.graph
        self._routing.end_step(at)
        if self._inventories.is_sweep_due:
            self._inventories.sweep()
        if self.facts.sweeps_due:
            self.facts.sweep()
        if graph.reshaped or graph.claims.changed:
            reshaped, graph.reshaped = graph.reshaped, {}
            self.effects.settle(at, reshaped)
            graph.claims.order = 0
        graph.changes.log.append(MOMENT)

    def expire(self, before: int) -> None:
        """Forget the links that were removed before this time, unless an inventory still lists them."""
        for tombstone in list(self.graph.tombstones.values()):
            if tombstone.updated < before and tombstone.declared == NEVER:
                self.graph.forget(tombstone)

    def _complete_inventory(self, event: Event, ts: int) -> None:
        self._inventories.complete(event, ts)
        if ts == self._inventories.latest:
            self.facts.complete(INVENTORY, ts)

    def _set_link(self, event: Event, ts: int) -> None:
        graph = self.graph
        spelling = (event.a, event.a_port, event.b, event.b_port, event.link)
        link = graph.spellings.get(spelling) or self._resolve(event, ts, spelling)
        if link is None:
            return
        if ts < link.updated:
            graph.changes.superseded += 1
        else:
            graph.set_link(link, event.type in _UP, ts)

    def _resolve(self, event: Event, ts: int, spelling: tuple[str | None, ...]) -> Link | None:
        """Find or create the link that an event is about. None if the event is to have no effect."""
        graph, spec = self.graph, spec_of(event)
        link = find_link(graph, spec, event.link)
        if self._is_overtaken(link, spec, event.link, ts):
            graph.changes.superseded += 1
            return None
        if link is None or (spec is not None and not has_ends(link, spec)):
            return self._create(event, spec, ts)
        if spec is not None:
            graph.set_ports(link, spec.a_port, spec.b_port)
        if len(graph.spellings) >= _MAX_SPELLINGS:
            graph.spellings.clear()
        graph.spellings[spelling] = link
        return link

    def _is_overtaken(self, link: Link | None, spec: LinkSpec | None, link_id: str | None, ts: int) -> bool:
        """Whether a newer event has set or removed the link, or removed one of its devices."""
        if link is not None and ts < link.updated:
            return True
        if spec is not None and is_removed_since(self.graph, spec, ts):
            return True
        tombstone = find_tombstone(self.graph, spec, link_id)
        if tombstone is None or tombstone.updated <= ts:
            return False
        return link is None or (
            spec is not None and ports_confirmed(spec, tombstone) > ports_confirmed(spec, link)
        )

    def _create(self, event: Event, spec: LinkSpec | None, ts: int) -> Link | None:
        graph = self.graph
        if event.type in ("link_failed", "link_restored"):
            graph.changes.unknown[Unknown("link", spec.derived_id() if spec else event.link or "")] += 1
            return None
        if spec is None:
            old = graph.tombstones.get(event.link or "")
            if old is None or old.a is None or old.b is None:
                raise InputError(f"the link {event.link!r} is not known yet; give its ends, a and b")
            spec = LinkSpec(old.a, old.b, old.a_port, old.b_port, old.id)
            if is_removed_since(graph, spec, ts):
                graph.changes.superseded += 1
                return None
        link = create_link(graph, spec, event.type in _UP, ts)
        self._inventories.count_if_unlisted(link)
        return link

    def _remove_link(self, event: Event, ts: int) -> None:
        graph, spec = self.graph, spec_of(event)
        link = find_link(graph, spec, event.link)
        if self._is_overtaken(link, spec, event.link, ts):
            graph.changes.superseded += 1
        elif link is not None:
            graph.remove_link(link, ts)
        elif (tombstone := find_tombstone(graph, spec, event.link)) is not None:
            graph.bury(tombstone._replace(updated=ts))
        else:
            # The event that created the link may be late, and still to come.
            link_id = event.link or graph.free_id(spec or LinkSpec("", ""))
            a, b, a_port, b_port, _ = spec or (None,) * 5
            graph.bury(Tombstone(link_id, a, b, a_port, b_port, event.link is not None, True, ts, NEVER))
            graph.changes.unknown[Unknown("link", link_id)] += 1

    def _set_device(self, event: Event, ts: int) -> None:
        assert event.device is not None
        graph = self.graph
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
            graph.set_device(device, event.type in _UP)
        elif all(link.updated <= ts for link in device.links):
            graph.remove_device(device, ts)
        else:
            # The removal is late. The newer events about its links would have brought the device back.
            for link in [link for link in device.links if link.updated <= ts]:
                graph.remove_link(link, ts)
            graph.set_device(device, True)
