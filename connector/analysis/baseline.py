"""A network as it stands, and the engine's view of it under a series of supposed failures."""

from collections.abc import Iterable, Iterator, Sequence, Set
from contextlib import contextmanager
from itertools import combinations
from typing import NamedTuple

import numpy as np

from connector.analysis.flows import FlowNetwork, Wire
from connector.errors import InputError
from connector.events import LinkSpec
from connector.topology import MOMENT, Device, Element, Graph, Link
from connector.verdicts import Pair, Verdict
from connector.verdicts.arrays import Bools, Ints
from connector.verdicts.cuts import name_cuts
from connector.verdicts.timeline import Kind, Readings, Solver, Timeline

MOST_DEVICES_FOR_ALL_PAIRS = 100

Failure = frozenset[Element]
"""The links and devices that are out of service together."""


Move = tuple[Iterable[int], Iterable[int]]
"""The parts that go out of service, and those that return."""


class Trial(NamedTuple):
    """A shared-risk group that is out of service, or none."""

    groups: tuple[str, ...]
    exempt: Set[int]  # the pairs that have an end in it


class Baseline:
    """A copy of the topology that failures start from, and the pairs to follow through them.

    With neither watches nor a core, every pair of a small network is followed.
    """

    def __init__(
        self,
        name: str,
        source: Graph,
        watches: Iterable[tuple[str, str]] = (),
        core: Iterable[str] = (),
        threads: int | None = None,
    ) -> None:
        self.name = name
        self.threads = threads
        self.graph = graph = Graph()
        self._copy(source)
        self.devices = list(graph.by_vertex)
        self.core = sorted(set(core))
        watched = sorted({(min(pair), max(pair)) for pair in watches})
        self.is_every_pair = not watched and not self.core
        self.pairs: list[Pair] = [(a, b) for a, b in watched or self._every_pair() if a != b]
        self.watched_count = len(self.pairs)  # The pairs with the core come after these.
        if self.core:
            self.pairs += [(name, None) for name in sorted(graph.devices.keys() - self.core)]
        if not self.pairs:
            raise InputError(
                "there is nothing to check: no two devices are watched, and none is outside the core"
            )
        self.core_vertices = [graph.device(name).vertex for name in self.core]
        vertices = [(graph.device(a).vertex, graph.device(b).vertex if b else -1) for a, b in self.pairs]
        self.vertices: Ints = np.array(vertices, np.int32)
        self.vertices[self.watched_count :, 1] = len(graph.by_vertex)
        self._pairs_at: dict[Element, list[int]] = {}
        for index, pair in enumerate(self.pairs):
            for end in filter(None, pair):
                self._pairs_at.setdefault(graph.device(end), []).append(index)

    def _copy(self, source: Graph) -> None:
        graph = self.graph
        for old in source.by_vertex:
            if old.present:
                graph.set_device(device := graph.device(old.name), old.up and not old.holds)
                graph.set_transit(device, old.transit)
        for link in source.links.values():
            ends = LinkSpec(link.a.name, link.b.name, link.a_port, link.b_port)
            graph.add_link(link.id, ends, link.named, bool(source.usable[link.slot]))
        for theirs, ours in ((source.shared, graph.shared), (source.risks, graph.risks)):
            for element, groups in theirs.groups.items():
                for own in self.own([element]):
                    ours.assign(own, groups)

    def copy(self, source: Graph | None = None) -> "Baseline":
        """With the same vertices; or the same questions about another graph."""
        watches = [] if self.is_every_pair else [(a, b or "") for a, b in self.pairs[: self.watched_count]]
        return Baseline(self.name, source or self.graph, watches, self.core, self.threads)

    def own(self, elements: Iterable[Element]) -> Failure:
        """The copies of those of the source's elements that are in the topology."""
        links, devices = self.graph.links, self.graph.devices
        found = (
            links.get(each.id) if isinstance(each, Link) else devices.get(each.name) for each in elements
        )
        return frozenset(each for each in found if each is not None)

    def _every_pair(self) -> Iterable[tuple[str, str]]:
        if self.is_every_pair and len(self.devices) > MOST_DEVICES_FOR_ALL_PAIRS:
            raise InputError(
                f"{len(self.devices):,} devices are too many to follow every pair of them; "
                "say what matters with --core DEVICE or --watch A B"
            )
        return combinations(sorted(self.graph.devices), 2) if self.is_every_pair else ()

    def pairs_at(self, failure: Iterable[Element]) -> set[int]:
        return {index for element in failure for index in self._pairs_at.get(element, ())}

    def own_pairs(self, failure: Iterable[Element]) -> set[int]:
        """The pairs that a failed device is an end of, unless they were asked for by name.

        That a device is unreachable while it is switched off is no news.
        """
        first = 0 if self.is_every_pair else self.watched_count
        return {index for index in self.pairs_at(failure) if index >= first}

    def point_of_failure(self, link: Link) -> Failure:
        """The link, with those that share its port, cable or circuit."""
        shared = self.graph.shared
        return frozenset([link]).union(*(shared.members[name] for name in shared.of(link)))

    @contextmanager
    def without(self, failure: Iterable[Element]) -> Iterator[None]:
        for element in (failure := list(failure)):
            self.graph.hold(element)
        try:
            yield
        finally:
            for element in failure:
                self.graph.release(element)

    def group_trials(self) -> Iterator[Trial]:
        """Each shared-risk group is out of service in turn, until the next is asked for."""
        for group, members in sorted(self.graph.risks.members.items()):
            with self.without(members):
                yield Trial((group,), self.pairs_at(members))

    def flow_network(self, kind: Kind, to_core: bool) -> FlowNetwork:
        """The links that are usable now."""
        graph = self.graph
        wires = [
            Wire(link.a.vertex, link.b.vertex, link.id, min(graph.shared.of(link), default=None))
            for link in graph.links.values()
            if graph.usable[link.slot]
        ]
        forwards = [device.transit for device in graph.by_vertex]
        return FlowNetwork(wires, forwards, kind, self.core_vertices if to_core else ())

    def verdicts(self, pairs: Ints, readings: Readings) -> Iterator[Verdict]:
        """Readings with their names, and as yet without times."""
        rows = zip(pairs.tolist(), readings.levels.tolist(), *name_cuts(self.graph, readings), strict=True)
        for pair, (edge_level, vertex_level), links, devices in rows:
            a, b = self.pairs[pair]
            yield Verdict(a, b, 0, None, edge_level, vertex_level, links, devices)

    def usual(self) -> list[Verdict]:
        """Every pair's verdict with no further failure."""
        everyone = np.arange(len(self.pairs))
        return list(self.verdicts(everyone, Sweep(self).read(np.zeros_like(everyone), everyone)))


def links_of(failure: Failure) -> Iterator[Link]:
    return (link for each in failure for link in (each.links if isinstance(each, Device) else (each,)))


def name_of(element: Element) -> str:
    return element.name if isinstance(element, Device) else element.id


class Runs(NamedTuple):
    """Each pair's level in the baseline, then columns: a row is a run of moments at one level."""

    before: Ints
    pairs: Ints
    starts: Ints
    stops: Ints
    levels: Ints


def _moves(moments: Iterable[Set[int]]) -> Iterator[Move]:
    out: Set[int] = frozenset()
    for wanted in (*moments, out):
        yield wanted - out, out - wanted
        out = wanted


class Sweep:
    """One timeline. Moment 0 is the baseline; from 1 on, each set says which of the `parts` are out.

    In place of the sets, `moves` may give their differences, the last of which leads back to the baseline.
    """

    def __init__(
        self,
        baseline: Baseline,
        parts: Sequence[Failure] = (),
        moments: Iterable[Set[int]] = (),
        moves: Iterable[Move] | None = None,
    ) -> None:
        graph = baseline.graph
        graph.take_changes()
        # The graph ends as it began, so only its log is written.
        usable, log = graph.usable, graph.changes.log
        slots_of: dict[int, list[int]] = {}
        holds, count = [0] * len(usable), 1
        log.append(MOMENT)
        for going, returning in _moves(moments) if moves is None else moves:
            for part in going:
                if part not in slots_of:
                    slots_of[part] = [link.slot for link in links_of(parts[part]) if usable[link.slot]]
                for slot in slots_of[part]:
                    holds[slot] += 1
                    if holds[slot] == 1:
                        log.append(2 * slot + 1)
            for part in returning:
                for slot in slots_of[part]:
                    holds[slot] -= 1
                    if not holds[slot]:
                        log.append(2 * slot)
            log.append(MOMENT)
            count += 1
        timeline = Timeline(graph, range(count))
        self._baseline = baseline
        self._watched = Solver(timeline, (), baseline.threads)
        self._to_core = Solver(timeline, baseline.core_vertices, baseline.threads)

    def _solvers(self, pairs: Ints) -> Iterator[tuple[Solver, Bools]]:
        """The core is an extra vertex, which paths between watched devices must not use."""
        is_watched = pairs < self._baseline.watched_count
        for solver, chosen in ((self._watched, is_watched), (self._to_core, ~is_watched)):
            if chosen.any():
                yield solver, chosen

    def losses(self, kind: Kind, cap: int = 3) -> Runs:
        """The runs in which a pair has less than in the baseline, by pair and then by moment."""
        pairs = np.arange(len(self._baseline.pairs))
        found = []
        for solver, chosen in self._solvers(pairs):
            moments, positions, levels = solver.changes(self._baseline.vertices[chosen], kind, cap).T
            found.append(np.stack([pairs[chosen][positions], moments, levels]))
        changes = np.concatenate(found, axis=1)
        indexes, moments, levels = changes[:, np.argsort(changes[0], kind="stable")]
        before = levels[moments == 0]
        # The last moment is the baseline again, so each loss is followed by a change of the same pair.
        lost = np.flatnonzero(levels < before[indexes])
        return Runs(before, indexes[lost], moments[lost], moments[lost + 1], levels[lost])

    def read(self, moments: Ints, pairs: Ints) -> Readings:
        """The verdict of each pair, given by its index, at its moment."""
        readings = Readings(*(np.empty((len(pairs), 2), np.int64) for _ in Readings._fields))
        for solver, chosen in self._solvers(pairs):
            found = solver.read(moments[chosen], self._baseline.vertices[pairs[chosen]])
            for column, values in zip(readings, found, strict=True):
                column[chosen] = values
        return readings
