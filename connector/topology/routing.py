"""Links as a routing protocol advertises them: one direction at a time, repeated by several sources.

Events only record what was said. Links and devices follow from it at the end of the step. Routers are
known by their ids, and their devices by the names that they advertise, if any.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from typing import Any

from connector.events import Event
from connector.topology.claims import Subject
from connector.topology.declarations import Inventories
from connector.topology.elements import NEVER, encode, oriented
from connector.topology.graph import Graph
from connector.topology.routing_adjacencies import CABLE, PSEUDONODE, Adjacency, State, both, states_of
from connector.topology.routing_adverts import Adverts, after, any_stands, restored, standing
from connector.topology.routing_links import SOURCE, LinkDriver
from connector.topology.routing_sessions import Advertised, Sessions

_Key = tuple[str, ...]  # a router, or a pair of them with the lesser first
_ADJACENCY_FIELDS = [each.name for each in fields(Adjacency)]


@dataclass(slots=True)
class _Router:
    name: str | None = None
    adverts: Adverts = field(default_factory=dict)
    overloaded_as: str | None = None  # the device that was said not to forward


class Routing:
    def __init__(self, graph: Graph, inventories: Inventories) -> None:
        self._graph = graph
        self._driver = LinkDriver(graph, inventories)
        self._sessions = Sessions(graph, self._advertised, lambda subject: self._changed.add(subject.key))
        self._adjacencies: dict[_Key, list[Adjacency]] = {}
        self._neighbours: dict[str, set[str]] = {}
        self._routers: dict[str, _Router] = {}
        self._owner_of_name: dict[str, str] = {}
        self._disputed: set[_Key] = set()  # these change when a silent exporter speaks
        self._changed: set[_Key] = set()  # in the open step
        self._old_names: list[str] = []  # likewise
        self._is_due = False
        self.handlers = {
            "adjacency_up": self._adjacency,
            "adjacency_down": self._adjacency,
            "router_up": self._router,
            "router_down": self._router,
            "source_up": self._source,
            "source_down": self._source,
        }

    def restore(self, key: list[str], value: list[Any]) -> None:
        match key:
            case ["adjacencies", a, b]:
                for layer, a_port, b_port, from_a, from_b, *rest in value:
                    adjacency = Adjacency(layer, a_port, b_port, restored(from_a), restored(from_b), *rest)
                    self._between(a, b).append(adjacency)
            case ["router", router_id]:
                name, adverts, *rest = value
                self._routers[router_id] = _Router(name, restored(adverts), *rest)
                if name is not None:
                    self._owner_of_name[name] = router_id
            case ["disputed", *routers]:
                self._disputed.add(tuple(routers))
            case _:
                self._sessions.restore(key, value)

    def _adjacency(self, event: Event, ts: int) -> None:
        assert event.a is not None
        assert event.b is not None
        up, layer = event.type == "adjacency_up", event.layer or ""
        spec = oriented(event.a, event.a_port, event.b, event.b_port)
        ports = (spec.a_port or "", spec.b_port or "")
        adjacencies = self._between(spec.a, spec.b)
        in_layer = [each for each in adjacencies if each.layer == layer and each.style != CABLE]
        if up or any(ports):
            meant = [adjacency for adjacency in in_layer if (adjacency.a_port, adjacency.b_port) == ports]
        else:
            # A withdrawal can lack the numbers (`#7`) that told unnumbered links apart, and means them all.
            meant = [adjacency for adjacency in in_layer if adjacency.a_port[:1] in ("", "#")] or in_layer
        if not meant:
            meant.append(Adjacency(layer, *ports))
            adjacencies.extend(meant)
        groups = sorted(event.group.split(",")) if up and event.group else []
        for adjacency in meant:
            if self._note(adjacency.from_a if event.a == spec.a else adjacency.from_b, event, ts, groups):
                adjacency.was_advertised |= up
        self._changed.add((spec.a, spec.b))

    def _router(self, event: Event, ts: int) -> None:
        assert event.device is not None
        router = self._routers.setdefault(event.device, _Router())
        marks = ["no_transit"] if event.reading == "no_transit" else []
        if self._note(router.adverts, event, ts, marks) and event.name not in (None, router.name):
            self._rename(event.device, event.name or "")
        self._changed.add((event.device,))

    def _source(self, event: Event, ts: int) -> None:
        self._is_due = True
        if event.type == "source_up":
            self._sessions.begin(event.source or "", event.id, ts)
        else:
            self._sessions.lose(event.source or "", ts)

    def _note(self, adverts: Adverts, event: Event, ts: int, marks: list[str]) -> bool:
        """Record an advertisement or a withdrawal, unless it is late and overtaken."""
        self._is_due = True
        source, scope = event.source or "", event.id or ""
        kind, _, state = event.type.partition("_")
        last = adverts.get(source, {}).get(scope)
        if ts < max(last.ts if last else NEVER, self._sessions.lost_at(source) if state == "up" else NEVER):
            self._graph.changes.superseded += 1
            return False
        adverts.setdefault(source, {})[scope] = after(last, ts, state == "up", marks)
        self._sessions.hear(source, kind, ts, state == "up")
        return True

    def _advertised(self) -> Iterator[Advertised]:
        for pair, adjacencies in self._adjacencies.items():
            for each in adjacencies:
                yield from (Advertised("adjacency", pair, side) for side in (each.from_a, each.from_b))
        for router_id, router in self._routers.items():
            yield Advertised("router", (router_id,), router.adverts)

    def _between(self, a: str, b: str) -> list[Adjacency]:
        self._neighbours.setdefault(a, set()).add(b)
        self._neighbours.setdefault(b, set()).add(a)
        return self._adjacencies.setdefault(_pair(a, b), [])

    def _name(self, router_id: str) -> str:
        router = self._routers.get(router_id)
        return router.name if router is not None and router.name is not None else router_id

    def _rename(self, router_id: str, name: str) -> None:
        # Two routers of one name must stay two devices, so the second keeps its id.
        if name in self._owner_of_name or (
            name != router_id and (name in self._neighbours or name in self._routers)
        ):
            return
        old_name = self._name(router_id)
        if self._owner_of_name.get(old_name) == router_id:
            del self._owner_of_name[old_name]
        self._owner_of_name[name] = router_id
        self._routers[router_id].name = name
        self._changed.update(_pair(router_id, other) for other in self._neighbours.get(router_id, ()))
        self._old_names.append(old_name)

    def awaits_a_dump(self) -> bool:
        return bool(self._sessions.renewing)

    def end_step(self, at: int) -> None:
        if not (self._is_due or self._sessions.renewing):
            return
        self._sessions.end_step(at)
        changed, self._changed = self._changed | (self._disputed if self._is_due else set()), set()
        self._is_due = False
        lans = {router_id for key in changed for router_id in key if PSEUDONODE.fullmatch(router_id)}
        for lan in sorted(lans):
            changed |= self._update_lan(lan)
        for key in sorted(changed, key=lambda key: (-len(key), key)):
            is_disputed = (
                self._update_links(*key, at=at) if len(key) == 2 else self._update_device(*key, at=at)
            )
            if is_disputed != (key in self._disputed):
                self._disputed ^= {key}
                self._graph.changes.state[encode("disputed", *key)] = encode() if is_disputed else None
        old_names, self._old_names = self._old_names, []
        for name in [*old_names, *(lan for lan in sorted(lans) if not self._is_device(lan))]:
            device = self._graph.devices.get(name)
            is_unused = device and device.present and not device.links and device.declared == NEVER
            if device and is_unused and name not in self._owner_of_name:
                self._graph.remove_device(device, at)
        for lan in sorted(lans):
            self._doubt_lan(lan, at)

    def _update_links(self, a: str, b: str, *, at: int) -> bool:
        adjacencies = self._adjacencies[a, b]
        states = states_of(adjacencies, self._sessions.heard, lambda lan: self._cable(lan, a, b))
        is_disputed = any(state.is_disputed for state in states.values())
        if not (self._is_device(a) and self._is_device(b)):
            states = {}
        states = {
            each: state
            for each, state in states.items()
            if each.style != CABLE or not self._is_device(each.a_port)
        }
        self._driver.drive(self._name(a), self._name(b), adjacencies, states, at)
        stored = ([getattr(each, name) for name in _ADJACENCY_FIELDS] for each in adjacencies)
        self._graph.changes.state[encode("adjacencies", a, b)] = encode(*stored)
        self._sessions.settle_doubt("conflict", _unadvertised(self._name(a), self._name(b)), at)
        return is_disputed

    def _update_device(self, router_id: str, *, at: int) -> bool:
        graph, router, name = self._graph, self._routers[router_id], self._name(router_id)
        views, is_disputed, _ = standing(router.adverts, self._sessions.heard)
        if self._is_device(router_id) and (views or graph.has_device(name)):
            device = graph.device(name)
            device.updated = max(device.updated, at)
            graph.set_device(device, bool(views))
            self._doubt_unadvertised(router_id, at)
        # In each scope the newest word counts, since an exporter that has died would never take it back.
        newest = {scope: advert for (_, scope), advert in sorted(views.items(), key=lambda view: view[1].ts)}
        overloaded_as = name if any(advert.marks for advert in newest.values()) else None
        if overloaded_as != router.overloaded_as:
            for each, forwards in ((router.overloaded_as, True), (overloaded_as, False)):
                if each is not None:
                    graph.claims.set_transit(each, forwards, SOURCE, at)
            router.overloaded_as = overloaded_as
        graph.changes.state[encode("router", router_id)] = encode(router.name, router.adverts, overloaded_as)
        return is_disputed

    def _doubt_unadvertised(self, router_id: str, at: int) -> None:
        """A link that was down at the time of the dump is in no message at all."""
        if self._sessions.latest == NEVER:
            return
        graph = self._graph
        for link in sorted(graph.device(self._name(router_id)).links, key=lambda link: link.id):
            a, b = (self._owner_of_name.get(end.name, end.name) for end in (link.a, link.b))
            about = _unadvertised(link.a.name, link.b.name)
            is_unheard = a in self._routers and b in self._routers and _pair(a, b) not in self._adjacencies
            if is_unheard and link.declared != NEVER and not graph.doubts.holds("conflict", about):
                note = (
                    f"the inventory has {about}, taken to be up; remove it if it is down or carries no routes"
                )
                graph.doubts.add("conflict", about, note, at, "out", Subject(a=link.a.name, b=link.b.name))

    def _members(self, lan: str) -> list[str]:
        """The routers that are on a LAN, by their own word or by its."""
        return [
            router_id
            for router_id in sorted(self._neighbours.get(lan, ()))
            if any(
                any_stands(each.from_a) or any_stands(each.from_b) for each in self._between(lan, router_id)
            )
        ]

    def _is_device(self, router_id: str) -> bool:
        """A LAN of two routers is their cable. One of more fails as one, and stays a device if they leave."""
        if not PSEUDONODE.fullmatch(router_id):
            return True
        device = self._graph.devices.get(router_id)
        if device is not None and device.present:
            return device.declared != NEVER or len(self._neighbours.get(router_id, ())) > 2
        return len(self._members(router_id)) > 2

    def _update_lan(self, lan: str) -> set[_Key]:
        """Note whose cable a LAN is, and return all that its change bears on."""
        known = sorted(self._neighbours.get(lan, ()))
        ends = known if len(known) == 2 else self._members(lan)
        if len(ends) == 2 and not self._is_device(lan) and not any(map(PSEUDONODE.fullmatch, ends)):
            adjacencies = self._between(*ends)
            cable = next((each for each in adjacencies if each.a_port == lan), None)
            if cable is None:
                adjacencies.append(cable := Adjacency("", lan, lan, was_advertised=True))
            cable.layer = max(min(each.layer for each in self._between(lan, end)) for end in ends)
        cables = {
            _pair(a, b)
            for a in known
            for b in self._neighbours[a].intersection(known)
            if any(each.a_port == lan for each in self._between(a, b))
        }
        return cables | {_pair(lan, end) for end in known} | ({(lan,)} if lan in self._routers else set())

    def _cable(self, lan: str, a: str, b: str) -> State:
        pseudonode = self._routers.get(lan)
        if pseudonode is not None and not standing(pseudonode.adverts, self._sessions.heard).views:
            return State()
        spokes = (
            states_of(self._adjacencies.get(_pair(lan, end), []), self._sessions.heard, lambda _: State())
            for end in (a, b)
        )
        return both(*(next((state for state in spoke.values() if state.views), State()) for spoke in spokes))

    def _doubt_lan(self, lan: str, at: int) -> None:
        graph = self._graph
        members = (graph.devices.get(self._name(each)) for each in self._neighbours.get(lan, ()))
        is_unlisted = graph.has_device(lan) and graph.devices[lan].declared == NEVER
        if not (is_unlisted and any(member and member.declared != NEVER for member in members)):
            graph.doubts.end("shared_port", lan, at)
        elif not graph.doubts.holds("shared_port", lan):
            note = (
                f"the LAN {lan} may be a switch that the inventory has too; if so, set --alias {lan}=SWITCH"
            )
            graph.doubts.add("shared_port", lan, note, at, "no_transit", Subject(device=lan))


def _pair(a: str, b: str) -> tuple[str, str]:
    return (a, b) if a <= b else (b, a)


def _unadvertised(a: str, b: str) -> str:
    return "the unadvertised link {}--{}".format(*_pair(a, b))
