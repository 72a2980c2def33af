"""The works that lie near a pair, which is where the cause of its loss mostly is."""

from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from functools import lru_cache

from connector.analysis.baseline import Baseline, Failure, links_of
from connector.topology import Device, Link

Works = frozenset[int]


class Surroundings:
    def __init__(self, baseline: Baseline, failures: Sequence[Failure]) -> None:
        self._baseline = baseline
        self._works_on: defaultdict[Link, set[int]] = defaultdict(set)
        for work, failure in enumerate(failures):
            for link in links_of(failure):
                self._works_on[link].add(work)
        self._islands = lru_cache(maxsize=256)(self._no_islands)

    def _no_islands(self, out: Works) -> dict[Device, tuple[Device, Works]]:
        return {}

    def _ends(self, pair: int) -> list[Device]:
        return [self._baseline.graph.devices[name] for name in self._baseline.pairs[pair] if name]

    def nearest(self, pair: int, among: Works, count: int) -> Works:
        """About `count` of the works, by hops from the pair's ends."""
        if len(among) <= count:
            return among
        found: set[int] = set()
        for works in self._outwards(self._ends(pair), frozenset()):
            found |= works & among
            if len(found) >= count:
                break
        return frozenset(found)

    def island(self, pair: int, out: Works) -> tuple[Device, Works]:
        """A device that stands for all that the pair's first end still reaches, and the works around it."""
        start, islands = self._ends(pair)[0], self._islands(out)
        if start not in islands:
            reached = [start]
            shore = frozenset().union(*self._outwards(reached, out)) & out
            islands[start] = start, shore
            if start.transit:
                islands.update((device, islands[start]) for device in reached if device.transit)
        return islands[start]

    def _outwards(self, queue: list[Device], out: Set[int]) -> Iterator[set[int]]:
        """The works on each link, breadth first, not going past those that are `out`. `queue` grows."""
        seen, starts, usable = set(queue), len(queue), self._baseline.graph.usable
        for position, device in enumerate(queue):
            for link in device.links if device.transit or position < starts else ():
                if usable[link.slot]:
                    if works := self._works_on.get(link):
                        yield works
                    other = link.b if link.a is device else link.a
                    if other not in seen and (not works or out.isdisjoint(works)):
                        seen.add(other)
                        queue.append(other)
