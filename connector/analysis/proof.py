"""The evidence for one verdict: its paths, what was down, and the events that brought it about."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from connector.analysis.baseline import Baseline
from connector.analysis.names import device_named
from connector.analysis.story import Misgivings, Progress, Replay, Story, instant_of, is_news, unheeded
from connector.errors import InputError
from connector.events import Event
from connector.times import format_time
from connector.verdicts import Pair, Risk, Verdict
from connector.verdicts.timeline import KINDS

CHANGES_SHOWN = 5


class Path(NamedTuple):
    devices: list[str]
    links: list[str]


class Change(NamedTuple):
    """The start of an interval, with the events of its step and their places."""

    before: Verdict | None
    after: Verdict
    events: list[tuple[Event, str | None]]


@dataclass
class Proof:
    network: str
    a: str  # where the paths start
    b: str | None
    core: Sequence[str]
    at: int
    verdict: Verdict  # with the cuts of `at`
    edge_paths: list[Path]
    vertex_paths: list[Path]
    down_links: list[str]
    down_devices: list[str]
    no_transit: list[str]
    risks: list[Risk]
    changes: list[Change]  # the latest first
    misgivings: Misgivings
    baseline: Baseline  # the network at that instant
    at_worst: Verdict  # on the worse reading of the doubts

    @property
    def is_unsure(self) -> bool:
        return bool(self.misgivings.blind) or self.at_worst[4:6] != self.verdict[4:6]


def prove(story: Story, a: str, b: str | None, at: int | None, on_progress: Progress = unheeded) -> Proof:
    if b is None and not story.core:
        raise InputError(f"name a second device beside {a!r}, or give the core with --core DEVICE")
    if a == b or (b is None and a in story.core):
        raise InputError(f"{a!r} has every path to {'itself' if b else 'the core, since it is part of it'}")
    if at is not None and at < story.first:
        raise InputError(f"--at {format_time(at)} is before the first event, at {format_time(story.first)}")
    pair: Pair = (a, None) if b is None else (min(a, b), max(a, b))
    # An unwatch among the events must not end the history that is asked for here.
    entries = [entry for entry in story.entries if entry[1].type not in ("watch", "unwatch", "query")]
    watches, core = ([], story.core) if b is None else ([(a, b)], ())
    if b is not None and story.start is not None:
        entries.insert(0, (story.start, Event(ts=story.start, type="watch", a=a, b=b), None))
    replay = Replay(replace(story, entries=entries, watches=watches, core=core))
    network, graph = replay.network, replay.network.graph
    intervals = [one for each in replay.outcomes(at, on_progress) for one in each.history if one[:2] == pair]
    for name in filter(None, (a, b, *core)):
        device_named(graph, name)
    [verdict] = (one for one in network.current() if one[:2] == pair)
    baseline = Baseline(story.name, graph, watches, core)
    edge_paths, vertex_paths = _paths(baseline, a, b, verdict)
    misgivings = replace(replay.misgivings, doubts=dict(replay.misgivings.doubts), blind={})
    misgivings.blind = {span[:3]: span for span in network.blind()}
    risks = [risk for risk in network.risks() if risk[:2] == pair]
    at_worst = verdict
    if misgivings.doubts:
        worse = Replay(replay.story, lambda kind, about: True).skip(at)
        [at_worst] = (one for one in worse.network.current() if one[:2] == pair)
    later = (one for each in replay.outcomes(None, on_progress) for one in each.history if one[:2] == pair)
    until = next((one.until for one in later), story.end)
    intervals = [*sorted(intervals, key=lambda one: one.since), verdict]
    return Proof(
        *(story.name, a, b, core, story.last if at is None else at, verdict._replace(until=until)),
        *(edge_paths, vertex_paths),
        down_links=sorted(
            link.id for link in baseline.graph.by_slot if not link.up and link.a.up and link.b.up
        ),
        down_devices=sorted(device.name for device in baseline.devices if not device.up),
        no_transit=sorted(device.name for device in baseline.devices if not device.transit),
        risks=risks,
        changes=_changes(story, intervals),
        misgivings=misgivings,
        baseline=baseline,
        at_worst=at_worst,
    )


def _paths(baseline: Baseline, a: str, b: str | None, verdict: Verdict) -> list[list[Path]]:
    graph, found = baseline.graph, []
    for kind, count in zip(KINDS, (verdict.edge_connectivity, verdict.vertex_connectivity), strict=True):
        flows = baseline.flow_network(kind, to_core=b is None)
        flows.fill(graph.devices[a].vertex, None if b is None else graph.devices[b].vertex, count)
        found.append(
            [
                Path([graph.by_vertex[vertex].name for vertex in route.vertices], route.links)
                for route in flows.routes()
            ]
        )
    return found


def _changes(story: Story, intervals: Sequence[Verdict]) -> list[Change]:
    changes = []
    for before, after in list(zip([None, *intervals], intervals, strict=False))[-CHANGES_SHOWN:]:
        start = bisect_left(story.entries, after.since, key=instant_of)
        step = story.entries[start : bisect_right(story.entries, after.since, key=instant_of)]
        events = [
            (replace(event, ts=at), story.place(origin))
            for at, event, origin in step
            # The first step builds the network, so only its failures are news.
            if (is_news(event.type, event.source) or event.type == "inventory_complete")
            and (before or event.type.endswith(("_down", "_failed")))
        ]
        changes.append(Change(before, after, events))
    return changes[::-1]
