"""From a network and what may be built, to a checked plan or the reasons why there is none."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from connector.analysis.baseline import Baseline
from connector.analysis.flows import MOST_PATHS
from connector.analysis.hardening.candidates import (
    MOST_DEVICES_FOR_ANY_LINK,
    Candidates,
    Floats,
    any_two,
    great_circle,
    with_gaps_filled,
)
from connector.analysis.hardening.judge import Judge
from connector.analysis.hardening.program import require_solver
from connector.analysis.hardening.search import Obstacle, Search
from connector.analysis.names import device_named, some
from connector.analysis.requirements import Case, Check, Requirement, Result, Violation
from connector.errors import InputError
from connector.events import LinkSpec
from connector.topology import Device, Graph
from connector.verdicts import Pair
from connector.verdicts.arrays import Ints
from connector.verdicts.timeline import Kind

Positions = Mapping[str, tuple[float, float] | None]


class Offer(NamedTuple):
    """A link that could be built. Without a cost it has the usual one."""

    a: str
    b: str
    cost: float | None
    place: str


class NewLink(NamedTuple):
    a: str
    b: str
    cost: float
    protects: int  # the devices that would fall short without it


class Hindrance(NamedTuple):
    """Pairs that no plan can help, and the devices on the smaller side of the cut that stays too narrow."""

    pairs: list[Pair]
    side: list[str]
    possible: int
    needed: int
    kind: Kind
    group: str | None
    offered: int  # new links that could cross the cut
    core_size: int  # of those that are up
    between: list[Device]  # those of the cut, and those that do not forward
    down: list[str]  # of the pairs' own devices


@dataclass
class Remedy:
    baseline: Baseline
    requirements: Sequence[Requirement]
    by_cost: bool
    every_pair: bool
    unit: str = ""  # of the costs
    links: list[NewLink] = field(default_factory=list)  # those that protect most first
    lower_bound: float = 0  # on what is minimised
    is_optimal: bool = True
    hindrances: list[Hindrance] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    unsure: list[Check] = field(default_factory=list)  # met as read, but not on the worse reading

    @property
    def result(self) -> Result:
        return "failed" if self.hindrances else "unsure" if self.unsure else "passed"

    @property
    def cost(self) -> float:
        return sum(link.cost for link in self.links)


def find_remedy(
    remedy: Remedy,
    offers: Sequence[Offer] | None,
    positions: Positions,
    allow_parallel: bool,
    seconds_left: Callable[[], float],
) -> Remedy:
    """Fill in an empty remedy. The first valid plan is found however long that takes."""
    require_solver()
    baseline = remedy.baseline
    candidates = _candidates(remedy, offers, positions, allow_parallel)
    judge = Judge(baseline.copy(), remedy.requirements, remedy.every_pair, baseline)
    found = Search(judge, candidates, remedy.by_cost, seconds_left).run()
    remedy.hindrances = _hindrances(baseline, candidates, found.obstacles)
    if found.obstacles:
        remedy.is_optimal = False
        return remedy
    if judge.weak(candidates, found.plan):
        raise AssertionError("the engine rejects the plan")
    for place, row in enumerate(found.plan):
        a, b = sorted(baseline.graph.by_vertex[ends[row]].name for ends in (candidates.u, candidates.v))
        protects = judge.count_unprotected(candidates, found.plan[:place] + found.plan[place + 1 :])
        remedy.links.append(NewLink(a, b, float(candidates.costs[row]), protects))
    remedy.links.sort(key=lambda link: (-link.protects, link.cost, link.a, link.b))
    remedy.lower_bound, remedy.is_optimal = found.bound, found.is_optimal
    return remedy


def check_remedy(remedy: Remedy, reading: Graph, requirement: Requirement) -> Check:
    """The plan on another reading of the network. Only one pair that falls short is listed."""
    baseline = remedy.baseline.copy(reading)
    graph, none = baseline.graph, np.empty(0, np.int32)
    for link in remedy.links:
        graph.add_link(graph.free_id(ends := LinkSpec(link.a, link.b)), ends, False, True)
    judge = Judge(baseline, [requirement], remedy.every_pair, remedy.baseline)
    weak = judge.weak(Candidates(len(graph.by_vertex), none, none, np.empty(0), 1), [])
    check = Check(requirement, [], has_times=False)
    for rule, source, target in weak[:1]:
        a, b = graph.by_vertex[source].name, None if target is None else graph.by_vertex[target].name
        alone = Baseline(baseline.name, graph, [(a, b)] if b else (), () if b else baseline.core)
        verdict = next(one for one in alone.usual() if b or one.a == a)
        lapse = Violation(0, None, verdict, groups=[rule.group] if rule.group else ())
        check.cases.append(Case(baseline.name, (verdict.a, verdict.b), [lapse]))
    return check


def _candidates(
    remedy: Remedy, offers: Sequence[Offer] | None, positions: Positions, allow_parallel: bool
) -> Candidates:
    graph = remedy.baseline.graph
    count = len(graph.by_vertex)
    if down := sorted(device.name for device in remedy.baseline.devices if not device.up):
        remedy.notes.append(
            f"devices that are down get no link, and none is planned for them: {some(down, 6)}"
        )
    if out := sorted(link.id for link in graph.by_slot if not link.up and link.a.up and link.b.up):
        remedy.notes.append(f"links that are down are taken to stay down: {some(out, 6)}")
    if graph.links and (lone := sorted(each.name for each in graph.by_vertex if each.up and not each.links)):
        remedy.notes.append(
            f"devices with no link are planned for too, unless an event removes them: {some(lone, 6)}"
        )
    if any(each.with_groups for each in remedy.requirements) and not graph.risks.members:
        remedy.notes.append("no shared-risk group is known, so survives_groups only means connected")
    u: Ints
    v: Ints
    if offers is not None:
        rows = [(_vertex(remedy, offer.a, offer), _vertex(remedy, offer.b, offer)) for offer in offers]
        u, v = np.array(rows, np.int32).reshape(-1, 2).T
        costs = np.array([np.nan if offer.cost is None else offer.cost for offer in offers], np.float64)
    elif count > MOST_DEVICES_FOR_ANY_LINK:
        raise InputError(
            f"{count:,} devices are too many to try a link between any two; give --candidates FILE"
        )
    else:
        linked = [] if allow_parallel else [(link.a.vertex, link.b.vertex) for link in graph.by_slot]
        u, v = any_two(count, [device.vertex for device in graph.by_vertex if device.up], linked)
        costs = np.full(len(u), np.nan)
    if (is_open := np.isnan(costs)).any():
        costs[is_open] = _usual_costs(remedy, positions, u[is_open], v[is_open])
        remedy.unit = remedy.unit if is_open.all() else ""
    return Candidates(count, u, v, costs, MOST_PATHS if allow_parallel else 1)


def _vertex(remedy: Remedy, name: str, offer: Offer) -> int:
    try:
        return device_named(remedy.baseline.graph, name).vertex
    except InputError as error:
        raise InputError(f"{offer.place}: {error}") from None


def _usual_costs(remedy: Remedy, positions: Positions, u: Ints, v: Ints) -> Floats | int:
    graph = remedy.baseline.graph
    places = np.array([positions.get(device.name) or (np.nan, np.nan) for device in graph.by_vertex])
    is_lost = np.isnan(places[:, 0])
    if is_lost.all():
        return 1
    if (np.abs(places[~is_lost]) > (360, 90)).any():
        remedy.notes.append("the map's coordinates are not degrees, so each link costs 1")
        return 1
    if lost := [graph.by_vertex[vertex].name for vertex in np.flatnonzero(is_lost).tolist()]:
        remedy.notes.append(
            f"devices without coordinates are taken to lie amid their neighbours: {some(lost, 6)}"
        )
    remedy.unit = "km"
    return great_circle(with_gaps_filled(places, np.array(graph.ends, np.int32).reshape(-1, 2)), u, v)


def _hindrances(baseline: Baseline, candidates: Candidates, obstacles: Sequence[Obstacle]) -> list[Hindrance]:
    by_vertex = baseline.graph.by_vertex
    names = [device.name for device in by_vertex]
    core_size = sum(by_vertex[vertex].up for vertex in baseline.core_vertices)
    found: dict[object, Hindrance] = {}
    told = set()
    for demand, cut, possible in obstacles:
        rule, source, target = demand
        if (key := (rule, frozenset((source, target)))) not in told:
            told.add(key)
            side = cut.near if target is None or cut.near.sum() <= cut.far.sum() else cut.far
            inside = sorted(names[vertex] for vertex in np.flatnonzero(side).tolist())
            offered = len(candidates.crossing(cut.near, cut.far))
            apart = (by_vertex[vertex] for vertex in np.flatnonzero(~(cut.near | cut.far)).tolist())
            between = [device for device in apart if device.up]
            down = [names[end] for end in (source, target) if end is not None and not by_vertex[end].up]
            hindrance = Hindrance(
                [], inside, possible, rule.paths, rule.kind, rule.group, offered, core_size, between, down
            )
            pairs = found.setdefault((rule, tuple(down), *inside), hindrance).pairs
            pairs.append((names[source], None if target is None else names[target]))
    return sorted(found.values(), key=lambda hindrance: (hindrance.possible, hindrance.side))
