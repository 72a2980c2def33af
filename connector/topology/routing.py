"""Links as a routing protocol advertises them: one direction at a time, repeated by several sources.

A link is up while some source advertises each direction. Routers are known by their ids, and their
devices by the names that they advertise, if any.
"""

from dataclasses import astuple, dataclass, field
from typing import Any

from connector.events import Event, LinkSpec
from connector.topology.declarations import Inventories
from connector.topology.elements import NEVER, Link, encode, oriented
from connector.topology.graph import Graph

# For each source, for each of its advertisements (one a level, say): [its time, whether it stands].
Adverts = dict[str, dict[str, list[Any]]]


@dataclass(slots=True)
class _Adjacency:
    """One link between two routers. `a` is the one with the lesser id."""

    layer: str
    a_port: str
    b_port: str
    from_a: Adverts = field(default_factory=dict)
    from_b: Adverts = field(default_factory=dict)
    was_advertised: bool = False
    link: str | None = None  # the id of the link that it drives


@dataclass(slots=True)
class _Router:
    name: str | None = None
    adverts: Adverts = field(default_factory=dict)


def _stands(adverts: Adverts) -> bool:
    return any(standing for by_id in adverts.values() for _, standing in by_id.values())


def _withdraw(adverts: Adverts, source: str, ts: int) -> bool:
    """Withdraw what a source had advertised by this time, and say whether there was anything."""
    standing = [advert for advert in adverts.get(source, {}).values() if advert[1] and advert[0] <= ts]
    for advert in standing:
        advert[:] = ts, False
    return bool(standing)


class Routing:
    def __init__(self, graph: Graph, inventories: Inventories) -> None:
        self._graph = graph
        self._inventories = inventories
        self._adjacencies: dict[tuple[str, str], list[_Adjacency]] = {}
        self._pairs_of: dict[str, set[tuple[str, str]]] = {}
        self._routers: dict[str, _Router] = {}
        self._owner_of_name: dict[str, str] = {}
        self._source_lost: dict[str, int] = {}
        self.handlers = {
            "adjacency_up": self.adjacency,
            "adjacency_down": self.adjacency,
            "router_up": self.router,
            "router_down": self.router,
            "source_down": self.source_down,
        }

    def restore(self, key: list[str], value: list[Any]) -> None:
        match key:
            case ["adjacencies", a, b]:
                self._between(a, b).extend(_Adjacency(*fields) for fields in value)
            case ["router", router_id]:
                router = self._routers[router_id] = _Router(*value)
                if router.name is not None:
                    self._owner_of_name[router.name] = router_id
            case ["source", source]:
                self._source_lost[source] = value[0]

    def adjacency(self, event: Event, ts: int) -> None:
        assert event.a is not None
        assert event.b is not None
        up, layer = event.type == "adjacency_up", event.layer or ""
        spec = oriented(event.a, event.a_port, event.b, event.b_port)
        ports = (spec.a_port or "", spec.b_port or "")
        adjacencies = self._between(spec.a, spec.b)
        in_layer = [adjacency for adjacency in adjacencies if adjacency.layer == layer]
        if up or any(ports):
            meant = [adjacency for adjacency in in_layer if (adjacency.a_port, adjacency.b_port) == ports]
        else:
            # A withdrawal can lack the numbers (`#7`) that told unnumbered links apart, and means them all.
            meant = [adjacency for adjacency in in_layer if adjacency.a_port[:1] in ("", "#")] or in_layer
        if not meant:
            meant.append(_Adjacency(layer, *ports))
            adjacencies.extend(meant)
        for adjacency in meant:
            if self._note(adjacency.from_a if event.a == spec.a else adjacency.from_b, event, ts, up):
                adjacency.was_advertised |= up
        self._update_links(spec.a, spec.b, ts)

    def router(self, event: Event, ts: int) -> None:
        assert event.device is not None
        router = self._routers.setdefault(event.device, _Router())
        if self._note(router.adverts, event, ts, event.type == "router_up"):
            if event.name not in (None, router.name):
                self._rename(event.device, event.name or "", ts)
            self._update_device(event.device, ts)

    def source_down(self, event: Event, ts: int) -> None:
        """A lost source withdraws nothing itself, and what it said can no longer be trusted."""
        source = event.source or ""
        self._source_lost[source] = max(ts, self._source_lost.get(source, NEVER))
        self._graph.changes.state[encode("source", source)] = encode(self._source_lost[source])
        for a, b in sorted(self._adjacencies):
            directions = [side for each in self._adjacencies[a, b] for side in (each.from_a, each.from_b)]
            if sum(_withdraw(adverts, source, ts) for adverts in directions):
                self._update_links(a, b, ts)
        for router_id in sorted(self._routers):
            if _withdraw(self._routers[router_id].adverts, source, ts):
                self._update_device(router_id, ts)

    def _between(self, a: str, b: str) -> list[_Adjacency]:
        for router_id in (a, b):
            self._pairs_of.setdefault(router_id, set()).add((a, b))
        return self._adjacencies.setdefault((a, b), [])

    def _note(self, adverts: Adverts, event: Event, ts: int, up: bool) -> bool:
        """Record an advertisement or a withdrawal, unless it is late and overtaken."""
        source, advert_id = event.source or "", event.id or ""
        last = adverts.get(source, {}).get(advert_id, [NEVER])[0]
        if ts < max(last, self._source_lost.get(source, NEVER) if up else NEVER):
            self._graph.changes.superseded += 1
            return False
        adverts.setdefault(source, {})[advert_id] = [ts, up]
        return True

    def _name(self, router_id: str) -> str:
        router = self._routers.get(router_id)
        return router.name if router is not None and router.name is not None else router_id

    def _update_device(self, router_id: str, ts: int) -> None:
        graph, router = self._graph, self._routers[router_id]
        graph.changes.state[encode("router", router_id)] = encode(*astuple(router))
        name, up = self._name(router_id), _stands(router.adverts)
        if up or graph.has_device(name):
            device = graph.device(name)
            device.updated = max(device.updated, ts)
            graph.set_device(device, up)

    def _rename(self, router_id: str, name: str, ts: int) -> None:
        # Two routers of one name must stay two devices, so the second keeps its id.
        if name in self._owner_of_name or (
            name != router_id and (name in self._pairs_of or name in self._routers)
        ):
            return
        graph, old_name = self._graph, self._name(router_id)
        if self._owner_of_name.get(old_name) == router_id:
            del self._owner_of_name[old_name]
        self._owner_of_name[name] = router_id
        self._routers[router_id].name = name
        for a, b in sorted(self._pairs_of.get(router_id, ())):
            self._update_links(a, b, ts)
        old = graph.devices.get(old_name)
        if old is not None and old_name != name and not old.links and old.declared == NEVER:
            graph.remove_device(old, ts)

    def _update_links(self, a: str, b: str, ts: int) -> None:
        graph, adjacencies = self._graph, self._adjacencies[a, b]
        ends = oriented(self._name(a), None, self._name(b), None)
        between = graph.links_between(ends.a, ends.b)
        # Each layer (IPv4, IPv6) describes the same cables by other addresses, so only one may count.
        layer = min((each.layer for each in adjacencies if each.was_advertised), default=None)
        counted = [each for each in adjacencies if each.was_advertised and each.layer == layer]
        for adjacency in adjacencies:
            link = graph.links.get(adjacency.link or "")
            if link not in between or adjacency not in counted:
                adjacency.link = None
                if link is not None and link.declared == NEVER:
                    graph.remove_link(link, ts)
        for adjacency in counted:
            up = _stands(adjacency.from_a) and _stands(adjacency.from_b)
            link = graph.links.get(adjacency.link or "") or self._bind(a, b, adjacency, ends)
            graph.set_link(link, up, ts)
        # Left up, an inventory's other links would outlive every withdrawal between these routers.
        for link in self._spare_links(a, b, ends):
            graph.set_link(link, False, ts)
        graph.changes.state[encode("adjacencies", a, b)] = encode(*map(astuple, adjacencies))

    def _spare_links(self, a: str, b: str, ends: LinkSpec) -> list[Link]:
        """The links between two routers that no adjacency drives."""
        driven = {each.link for each in self._adjacencies[a, b]}
        return [link for link in self._graph.links_between(ends.a, ends.b) if link.id not in driven]

    def _bind(self, a: str, b: str, adjacency: _Adjacency, ends: LinkSpec) -> Link:
        """Give an adjacency a link: one that an inventory knows by its ports if there is one to spare."""
        graph = self._graph
        if spare := self._spare_links(a, b, ends):
            link = min(spare, key=lambda link: link.id)
        else:
            addressed = oriented(self._name(a), adjacency.a_port, self._name(b), adjacency.b_port)
            link = graph.add_link(graph.free_id(addressed), ends, False, False)
            self._inventories.count_if_unlisted(link)
        adjacency.link = link.id
        return link
