"""Disjoint paths and the sides of a cut, for one pair, by augmenting paths.

The engine counts paths without finding them. This finds them, which takes three searches at most.
Device v is two nodes: paths arrive at 2v and leave from 2v + 1.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from connector.verdicts.timeline import Kind

MOST_PATHS = 3


class Wire(NamedTuple):
    """A usable link between two vertices. Those with the same `shared` are one point of failure."""

    a: int
    b: int
    id: str
    shared: str | None = None


Segment = dict[frozenset[int], Wire]  # a LAN: shared links between every two of its vertices


class Route(NamedTuple):
    vertices: list[int]
    links: list[str]


class Sides(NamedTuple):
    """A new link crosses the cut if it joins a vertex `near` the source to one `far` from it."""

    near: list[int]
    far: list[int]


class FlowNetwork:
    """With a core, paths end at it; otherwise at the target that `fill` is given."""

    def __init__(
        self, wires: Iterable[Wire], forwards: Sequence[bool], kind: Kind, core: Collection[int] = ()
    ) -> None:
        self._count = len(forwards)
        self._core = frozenset(core)
        self._passes = [passes and vertex not in self._core for vertex, passes in enumerate(forwards)]
        self._arcs_from: list[list[int]] = [[] for _ in range(2 * self._count)]
        self._heads: list[int] = []  # arc i ^ 1 is the reverse of arc i
        self._capacities: list[int] = []
        self._wires: dict[int, Wire] = {}  # by arc
        self._segments: dict[int, Segment] = {}  # by the arc that all paths over them take
        self._sink = self._node()
        width = MOST_PATHS if kind == "edge" else 1
        for vertex, passes in enumerate(self._passes):
            if passes or vertex in self._core:
                self._arc(2 * vertex, 2 * vertex + 1 if passes else self._sink, width)
        shared: defaultdict[str, list[Wire]] = defaultdict(list)
        for wire in wires:
            if wire.a != wire.b and wire.shared is not None:
                shared[wire.shared].append(wire)
            elif wire.a != wire.b:
                self._add_plain(wire)
        for group in shared.values():
            self._add_shared(group)
        self._left: list[int] = []
        self._source = self._target = 0

    def _node(self) -> int:
        self._arcs_from.append([])
        return len(self._arcs_from) - 1

    def _arc(self, tail: int, head: int, capacity: int, wire: Wire | None = None) -> int:
        arc = len(self._heads)
        self._arcs_from[tail].append(arc)
        self._arcs_from[head].append(arc + 1)
        self._heads += head, tail
        self._capacities += capacity, 0
        if wire is not None:
            self._wires[arc] = wire
        return arc

    def _add_plain(self, wire: Wire) -> None:
        self._arc(2 * wire.a + 1, 2 * wire.b, 1, wire)
        self._arc(2 * wire.b + 1, 2 * wire.a, 1, wire)

    def _add_shared(self, group: list[Wire]) -> None:
        """One path may enter a shared port and one leave it, since those two can be made one."""
        if owners := set.intersection(*({wire.a, wire.b} for wire in group)):
            owner, outward, inward = min(owners), self._node(), self._node()
            self._arc(2 * owner + 1, outward, 1)
            self._arc(inward, 2 * owner, 1)
            for wire in group:
                far = wire.a + wire.b - owner
                self._arc(outward, 2 * far, 1, wire)
                self._arc(2 * far + 1, inward, 1, wire)
            return
        members = sorted({end for wire in group for end in wire[:2]})
        between = {frozenset(wire[:2]): wire for wire in group}
        if len(between) < math.comb(len(members), 2):
            # No flow can say that these are one. Paths may then share them, and callers must look.
            for wire in group:
                self._add_plain(wire)
            return
        entry, way_out = self._node(), self._node()
        self._segments[self._arc(entry, way_out, 1)] = between
        for vertex in members:
            self._arc(2 * vertex + 1, entry, 1)
            self._arc(way_out, 2 * vertex, 1)

    def fill(self, source: int, target: int | None, most: int = MOST_PATHS) -> int:
        """Find up to `most` disjoint paths, and say how many there are."""
        self._left = left = self._capacities.copy()
        self._source, self._target = 2 * source + 1, self._sink if target is None else 2 * target
        for found in range(most):
            arrivals = self._search(self._source, self._target)
            if self._target not in arrivals:
                return found
            node = self._target
            while node != self._source:
                arc = arrivals[node]
                left[arc] -= 1
                left[arc ^ 1] += 1
                node = self._heads[arc ^ 1]
        return most

    def _search(self, start: int, goal: int, backwards: bool = False) -> dict[int, int]:
        """The arc by which each node was reached, breadth first so that paths are short."""
        heads, left, arcs_from = self._heads, self._left, self._arcs_from
        arrivals, queue = {start: -1}, [start]
        for node in queue:
            for arc in arcs_from[node]:
                if left[arc ^ backwards] and (head := heads[arc]) not in arrivals:
                    arrivals[head] = arc
                    if head == goal:
                        return arrivals
                    queue.append(head)
        return arrivals

    def nearest_cuts(self) -> tuple[Sides, Sides]:
        """The smallest cuts next to the source and to the target, after a `fill` that fell short."""
        source, target = self._source // 2, self._target // 2
        vertices = range(self._count)
        senders = [v for v in vertices if v == source or (self._passes[v] and v != target)]
        takers = [v for v in vertices if v != source and (self._passes[v] or v == target or v in self._core)]
        ahead, behind = self._search(self._source, -1), self._search(self._target, -1, backwards=True)
        return (
            Sides([v for v in senders if 2 * v + 1 in ahead], [v for v in takers if 2 * v not in ahead]),
            Sides([v for v in senders if 2 * v + 1 not in behind], [v for v in takers if 2 * v in behind]),
        )

    def routes(self) -> list[Route]:
        """The paths that the last `fill` found, shortest first."""
        flows = {arc: self._left[arc + 1] for arc in range(0, len(self._heads), 2) if self._left[arc + 1]}
        routes = []
        while any(flows.get(arc) for arc in self._arcs_from[self._source]):
            routes.append(self._take_route(flows))
        return sorted(routes, key=lambda route: (len(route.links), route.links))

    def _take_route(self, flows: dict[int, int]) -> Route:
        route, node = Route([self._source // 2], []), self._source
        crossed: Wire | Segment = {}
        while node != self._target:
            choices = [arc for arc in self._arcs_from[node] if flows.get(arc)]
            shared = crossed.shared if isinstance(crossed, Wire) else None
            arc = max(choices, key=lambda arc: self._suitability(arc, shared, flows))
            flows[arc] -= 1
            node = self._heads[arc]
            crossed = self._wires.get(arc) or self._segments.get(arc) or crossed
            if (
                node < 2 * self._count
                and node % 2 == 0
                and len(ends := frozenset((route.vertices[-1], node // 2))) > 1
            ):
                _extend(route, crossed if isinstance(crossed, Wire) else crossed[ends])
        return route

    def _suitability(self, arc: int, arrived_by: str | None, flows: dict[int, int]) -> int:
        """A path that came in by a shared port leaves by it if any does, and no other path then does."""
        head = self._heads[arc]
        if head <= self._sink:
            return 1
        ports = [self._wires[each].shared for each in self._arcs_from[head] if each in self._wires]
        if arrived_by is not None and arrived_by in ports:
            return 2
        is_awaited = any(flow and self._wires[each].shared in ports for each, flow in self._inward(flows))
        return 0 if is_awaited else 1

    def _inward(self, flows: dict[int, int]) -> list[tuple[int, int]]:
        return [
            item for item in flows.items() if item[0] in self._wires and self._heads[item[0]] > self._sink
        ]


def _extend(route: Route, wire: Wire) -> None:
    """Add a step, or drop the loop that it closes."""
    vertex = wire.a + wire.b - route.vertices[-1]
    if vertex in route.vertices:
        kept = route.vertices.index(vertex)
        del route.vertices[kept + 1 :], route.links[kept:]
    else:
        route.vertices.append(vertex)
        route.links.append(wire.id)
