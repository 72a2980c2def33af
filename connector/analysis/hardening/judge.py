"""Asks the engine whether a plan meets the requirements, and finds the cuts at which it does not."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import combinations
from typing import NamedTuple

import numpy as np

from connector.analysis.baseline import Baseline
from connector.analysis.flows import FlowNetwork, Sides
from connector.analysis.hardening.candidates import Candidates
from connector.analysis.hardening.program import Cut
from connector.analysis.requirements import Requirement
from connector.events import LinkSpec
from connector.topology import Link
from connector.verdicts.timeline import Kind, Solver, Timeline

Ends = tuple[int, int | None]  # vertices; None is the core


class Rule(NamedTuple):
    """So many paths of a kind, perhaps with a shared-risk group out of service."""

    kind: Kind
    paths: int
    group: str | None
    to_core: bool


class Demand(NamedTuple):
    rule: Rule
    source: int
    target: int | None

    @property
    def paths(self) -> int:
        return self.rule.paths


class Judge:
    """It adds links to the baseline's graph, which are down between its calls.

    Unless a watch names them, it spares the devices that are down in the network `as_read`.
    """

    def __init__(
        self, baseline: Baseline, requirements: Sequence[Requirement], every_pair: bool, as_read: Baseline
    ) -> None:
        self._spared = baseline.own(device for device in as_read.devices if not device.up)
        self._baseline, self._graph, self._every_pair = baseline, baseline.graph, every_pair
        self._built: dict[tuple[int, int], Link] = {}
        self._demands: defaultdict[Rule, dict[Ends, None]] = defaultdict(dict)
        for requirement in requirements:
            for group in (None, *(sorted(self._graph.risks.members) if requirement.with_groups else ())):
                for source, target in self._pairs(requirement, group):
                    rule = Rule(requirement.kind, requirement.paths, group, target is None)
                    self._demands[rule][source, target] = None

    def _pairs(self, requirement: Requirement, group: str | None) -> Iterator[Ends]:
        baseline, members = self._baseline, self._graph.risks.members.get(group or "", set())
        devices = self._graph.devices
        if not self._every_pair:
            for a, b in baseline.pairs:
                ends = devices[a], None if b is None else devices[b]
                if members.isdisjoint(ends) and (b is not None or ends[0] not in self._spared):
                    yield ends[0].vertex, None if ends[1] is None else ends[1].vertex
            return
        present = [
            device for device in baseline.devices if device not in self._spared and device not in members
        ]
        hubs = sorted((device for device in present if device.transit), key=lambda device: -len(device.links))
        # Fewer failures than there are hubs spare one, and two devices that both reach it reach each other.
        needed = requirement.paths if requirement.kind == "vertex" else 1
        if len(hubs) < needed:
            yield from combinations((device.vertex for device in present), 2)
        else:
            yield from (
                (one.vertex, hub.vertex) for hub in hubs[:needed] for one in present if one is not hub
            )

    def give_up(self, demand: Demand) -> None:
        self._demands[demand.rule].pop(demand[1:], None)

    def weak(self, candidates: Candidates, plan: Sequence[int]) -> list[Demand]:
        with self._building(candidates, plan):
            return [demand for rule in self._demands for demand in self._weak(rule)]

    def count_unprotected(self, candidates: Candidates, plan: Sequence[int]) -> int:
        """Devices that fall short: for every pair, those apart from the larger side."""
        weak = self.weak(candidates, plan)
        if not self._every_pair:
            return len({end for demand in weak for end in demand[1:] if end is not None})
        count = sum(device.up for device in self._baseline.devices)
        by_hub = Counter((demand.rule, demand.target) for demand in weak)
        return max((min(apart, count - apart) for apart in by_hub.values()), default=0)

    def violated_cuts(self, candidates: Candidates, plan: Sequence[int]) -> Iterator[tuple[Demand, Cut]]:
        """For each weak source and rule, the cuts nearest to both ends of one of its pairs."""
        rows = np.array(plan, np.int64)
        with self._building(candidates, plan):
            for rule in list(self._demands):
                if not (weak := {demand.source: demand for demand in self._weak(rule)}):
                    continue
                members = self._graph.risks.members.get(rule.group or "", set())
                is_open = np.array([device.up and device not in members for device in self._graph.by_vertex])
                with self._baseline.without(members):
                    flows = self._baseline.flow_network(rule.kind, rule.to_core)
                    found = [
                        (demand, self._nearest_cuts(flows, demand, rule.paths)) for demand in weak.values()
                    ]
                for demand, cuts in found:
                    for sides, lacking in cuts:
                        near, far = np.zeros((2, len(is_open)), np.bool_)
                        near[sides.near], far[sides.far] = is_open[sides.near], is_open[sides.far]
                        yield demand, Cut(near, far, lacking + int(candidates.crosses(near, far, rows).sum()))

    def _nearest_cuts(self, flows: FlowNetwork, demand: Demand, wanted: int) -> list[tuple[Sides, int]]:
        """Each with the number of paths that it lacks."""
        if (paths := flows.fill(demand.source, demand.target, wanted)) < wanted:
            return [(sides, wanted - paths) for sides in flows.nearest_cuts()]
        # The paths share a point of failure that a flow cannot express. Fail each that they cross.
        shared, links = self._graph.shared, self._graph.links
        crossed = {
            name for route in flows.routes() for link in route.links for name in shared.of(links[link])
        }
        for name in sorted(crossed) if wanted > 1 else ():
            with self._baseline.without(shared.members[name]):
                flows = self._baseline.flow_network(demand.rule.kind, demand.rule.to_core)
                if cuts := self._nearest_cuts(flows, demand, wanted - 1):
                    return cuts
        return []

    def _weak(self, rule: Rule) -> list[Demand]:
        graph, baseline, pairs = self._graph, self._baseline, list(self._demands[rule])
        if not pairs:
            return []
        with baseline.without(graph.risks.members.get(rule.group or "", ())):
            graph.take_changes()
            solver = Solver(Timeline(graph, None), baseline.core_vertices if rule.to_core else (), 1)
            ends = np.array([(u, len(graph.by_vertex) if v is None else v) for u, v in pairs], np.int32)
            _, indexes, levels = solver.changes(ends, rule.kind, rule.paths).T
        return [Demand(rule, *pairs[index]) for index in indexes[levels < rule.paths].tolist()]

    @contextmanager
    def _building(self, candidates: Candidates, plan: Sequence[int]) -> Iterator[None]:
        graph = self._graph
        keys = [(row, copy) for row, count in Counter(plan).items() for copy in range(count)]
        for key in keys:
            if key not in self._built:
                a, b = sorted(graph.by_vertex[ends[key[0]]].name for ends in (candidates.u, candidates.v))
                self._built[key] = graph.add_link(graph.free_id(LinkSpec(a, b)), LinkSpec(a, b), False, False)
            graph.set_link(self._built[key], True, 0)
        try:
            yield
        finally:
            for key in keys:
                graph.set_link(self._built[key], False, 0)
