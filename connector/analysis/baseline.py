"""A network as it stands, and the engine's view of it under a series of supposed failures."""

import difflib
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from connector.errors import InputError
from connector.events import LinkSpec
from connector.topology import MOMENT, Device, Graph, Link
from connector.verdicts import DeviceRow, LinkRow, Pair
from connector.verdicts.arrays import Bools, Ints
from connector.verdicts.timeline import Kind, Readings, Solver, Timeline

MOST_DEVICES_FOR_ALL_PAIRS = 100

Failure = frozenset[Link | Device]
"""The links and devices that are out of service together."""


class Baseline:
    """The topology that failures start from, and the pairs to follow through them.

    With neither watches nor a core, every pair of a small network is followed.
    """

    def __init__(
        self,
        name: str,
        devices: Iterable[DeviceRow],
        links: Iterable[LinkRow],
        watches: Iterable[tuple[str, str]] = (),
        core: Iterable[str] = (),
        threads: int | None = None,
    ) -> None:
        self.name = name
        self.threads = threads
        self.graph = graph = Graph()
        for device in devices:
            if device.present:
                graph.set_device(graph.device(device.name), device.up)
        for link in links:
            graph.add_link(link.id, LinkSpec(link.a, link.b, link.a_port, link.b_port), link.named, link.up)
        self.devices = list(graph.by_vertex)
        self.core = sorted(set(core))
        watched = sorted({(min(pair), max(pair)) for pair in watches})
        self.missing = sorted(set(self.core).union(*watched) - graph.devices.keys())
        self.is_every_pair = not watched and not self.core
        self.pairs: list[Pair] = [(a, b) for a, b in watched or self._every_pair() if a != b]
        self.watched_count = len(self.pairs)  # The pairs with the core come after these.
        if self.core:
            self.pairs += [(name, None) for name in sorted(graph.devices.keys() - self.core)]
        if not self.pairs:
            raise InputError(
                "there is nothing to check: no two devices are watched, and none is outside the core"
            )
        self._own_pairs: dict[Link | Device, list[int]] = {}
        for index in range(0 if self.is_every_pair else self.watched_count, len(self.pairs)):
            for end in filter(None, self.pairs[index]):
                self._own_pairs.setdefault(graph.device(end), []).append(index)
        self.core_vertices = [graph.device(name).vertex for name in self.core]
        vertices = [(graph.device(a).vertex, graph.device(b).vertex if b else -1) for a, b in self.pairs]
        self.vertices: Ints = np.array(vertices, np.int32)
        self.vertices[self.watched_count :, 1] = len(graph.by_vertex)

    def _every_pair(self) -> Iterable[tuple[str, str]]:
        if self.is_every_pair and len(self.devices) > MOST_DEVICES_FOR_ALL_PAIRS:
            raise InputError(
                f"{len(self.devices):,} devices are too many to follow every pair of them; "
                "say what matters with --core DEVICE or --watch A B"
            )
        return combinations(sorted(self.graph.devices), 2) if self.is_every_pair else ()

    def own_pairs(self, failure: Failure) -> set[int]:
        """The pairs that a failed device is an end of, unless they were asked for by name.

        That a device is unreachable while it is switched off is no news.
        """
        return {index for element in failure for index in self._own_pairs.get(element, ())}

    def device(self, name: str) -> Device:
        if not self.graph.has_device(name):
            names = [device.name for device in self.devices]
            raise InputError(f"the topology has no device {name!r}{close_match(name, names)}")
        return self.graph.devices[name]


def close_match(name: str, names: Collection[str]) -> str:
    by_folded = {other.casefold(): other for other in names}
    matches = difflib.get_close_matches(name.casefold(), by_folded, n=1)
    return f"; did you mean {by_folded[matches[0]]!r}?" if matches else ""


class Sweep:
    """Each failure in turn, as the moments 1, 2, ... of one timeline. Moment 0 is the baseline."""

    def __init__(self, baseline: Baseline, failures: Sequence[Failure]) -> None:
        graph = baseline.graph
        graph.take_changes()
        failed: Failure = frozenset()
        for failure in (failed, *failures, failed):
            # What was down to begin with is left alone, so that no work's end can bring it up.
            failure = frozenset([element for element in failure if element.up or element in failed])
            for element in failure ^ failed:
                if isinstance(element, Link):
                    graph.set_link(element, element in failed, 0)
                else:
                    graph.set_device(element, element in failed)
            graph.changes.log.append(MOMENT)
            failed = failure
        timeline = Timeline(graph, range(len(failures) + 2))
        self._baseline = baseline
        self._watched = Solver(timeline, (), baseline.threads)
        self._to_core = Solver(timeline, baseline.core_vertices, baseline.threads)

    def _solvers(self, pairs: Ints) -> Iterator[tuple[Solver, Bools]]:
        """The core is an extra vertex, which paths between watched devices must not use."""
        is_watched = pairs < self._baseline.watched_count
        for solver, chosen in ((self._watched, is_watched), (self._to_core, ~is_watched)):
            if chosen.any():
                yield solver, chosen

    def losses(self, kind: Kind, cap: int = 3) -> "Losses":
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
        return Losses(before, indexes[lost], moments[lost], moments[lost + 1], levels[lost])

    def read(self, moments: Ints, pairs: Ints) -> Readings:
        """The verdict of each pair, given by its index, at its moment."""
        readings = Readings(*(np.empty((len(pairs), 2), np.int64) for _ in Readings._fields))
        for solver, chosen in self._solvers(pairs):
            found = solver.read(moments[chosen], self._baseline.vertices[pairs[chosen]])
            for column, values in zip(readings, found, strict=True):
                column[chosen] = values
        return readings


class Losses(NamedTuple):
    """Each pair's level in the baseline, then columns: a row is a run of moments at one lower level."""

    before: Ints
    pairs: Ints
    starts: Ints
    stops: Ints
    levels: Ints
