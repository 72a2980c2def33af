"""The works that lie near a pair, which is where the cause of its loss mostly is."""

from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from functools import cached_property, lru_cache
from itertools import islice

from connector.analysis.baseline import Baseline, Failure, links_of
from connector.topology import Link

Works = frozenset[int]


class Surroundings:
    def __init__(self, baseline: Baseline, failures: Sequence[Failure]) -> None:
        self._baseline, self._failures = baseline, failures
        self._islands = lru_cache(maxsize=256)(self._no_islands)
        self._by_distance = lru_cache(maxsize=2048)(self._all_outwards)

    @cached_property
    def _forwards(self) -> list[bool]:
        return [device.transit for device in self._baseline.graph.by_vertex]

    @cached_property
    def _around(self) -> list[list[tuple[int, Sequence[int]]]]:
        """By vertex, the far end of each usable link and the works on it."""
        graph = self._baseline.graph
        works_on: defaultdict[Link, list[int]] = defaultdict(list)
        for work, failure in enumerate(self._failures):
            for link in links_of(failure):
                works_on[link].append(work)
        around: list[list[tuple[int, Sequence[int]]]] = [[] for _ in graph.by_vertex]
        for link in graph.links.values():
            if graph.usable[link.slot]:
                around[link.a.vertex].append((link.b.vertex, works_on.get(link, ())))
                around[link.b.vertex].append((link.a.vertex, works_on.get(link, ())))
        return around

    def _no_islands(self, out: Works) -> dict[int, tuple[int, Works]]:
        return {}

    def _ends(self, pair: int) -> list[int]:
        return [self._baseline.graph.devices[name].vertex for name in self._baseline.pairs[pair] if name]

    def nearest(self, pair: int, among: Works, count: int) -> Works:
        """So many of the works, by hops from the pair's ends."""
        if len(among) <= count:
            return among
        outwards = self._outwards(self._ends(pair), frozenset())
        return frozenset(islice(filter(among.__contains__, outwards), count))

    def by_distance(self, pair: int, among: Works) -> list[int]:
        """All of the works that a path of the pair could meet, the nearest first."""
        return list(filter(among.__contains__, self._by_distance(pair)))

    def _all_outwards(self, pair: int) -> list[int]:
        return list(self._outwards(self._ends(pair), frozenset()))

    def island(self, pair: int, out: Works) -> tuple[int, Works]:
        """A vertex that stands for all that the pair's first end still reaches, and the works around it."""
        start, islands, forwards = self._ends(pair)[0], self._islands(out), self._forwards
        if start not in islands:
            reached = [start]
            islands[start] = start, out.intersection(self._outwards(reached, out))
            if forwards[start]:
                islands.update((vertex, islands[start]) for vertex in reached if forwards[vertex])
        return islands[start]

    def _outwards(self, queue: list[int], out: Set[int]) -> Iterator[int]:
        """Each work once, breadth first, not going past those that are `out`. `queue` grows."""
        seen, starts, around, forwards = set(queue), len(queue), self._around, self._forwards
        met: set[int] = set()
        for position, vertex in enumerate(queue):
            for other, works in around[vertex] if forwards[vertex] or position < starts else ():
                for work in works:
                    if work not in met:
                        met.add(work)
                        yield work
                if other not in seen and (not works or out.isdisjoint(works)):
                    seen.add(other)
                    queue.append(other)
