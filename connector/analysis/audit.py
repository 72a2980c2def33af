"""An audit: the verdicts that a log of events yields, within a period."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from connector.analysis.names import close_match
from connector.analysis.opening import Opening, opening_of
from connector.analysis.outages import Outages
from connector.analysis.roles import Roles
from connector.analysis.story import Misgivings, Progress, Replay, Story, unheeded
from connector.doubts import Doubt
from connector.errors import InputError
from connector.times import format_time
from connector.topology import Link, Worse
from connector.verdicts import (
    Answer,
    Blind,
    DeviceChange,
    DeviceRow,
    LinkChange,
    LinkRow,
    Pair,
    Risk,
    Verdict,
)


@dataclass(frozen=True)
class Period:
    """What is reported on. Unless it is `limited` by the user, it includes the instant `end`."""

    start: int
    end: int
    limited: bool

    @property
    def last(self) -> int | None:
        return self.end - 1 if self.limited else None

    def holds(self, instant: int) -> bool:
        return self.start <= instant and not self.precedes(instant)

    def precedes(self, instant: int) -> bool:
        return self.limited and instant >= self.end

    def meets(self, since: int, until: int | None) -> bool:
        return (until is None or until > self.start) and not self.precedes(since)

    def is_outlasted(self, until: int | None) -> bool:
        """Whether what ends then still holds at the end."""
        return until is None or self.precedes(until)

    def time_in(self, since: int, until: int | None) -> int:
        """How much of an interval lies inside."""
        end = self.end if until is None or until > self.end else until
        return max(0, end - max(since, self.start))


@dataclass
class History:
    """One network's verdicts over the whole log, and its topology at the end of the period."""

    name: str
    core: Sequence[str]
    misgivings: Misgivings
    story: Story
    intervals: dict[Pair, list[Verdict]] = field(default_factory=dict)  # by pair, then by time
    answers: list[Answer] = field(default_factory=list)
    risks: list[Risk] = field(default_factory=list)  # by pair, then by time
    groups: list[str] = field(default_factory=list)
    strays: Sequence[tuple[str, str]] = ()  # (group, member) that matches nothing
    devices: list[DeviceRow] = field(default_factory=list)
    links: list[LinkRow] = field(default_factory=list)
    # Watched or core, but not in the topology. Each has a suggestion, or "".
    missing: dict[str, str] = field(default_factory=dict)
    shared: dict[str, set[str]] = field(default_factory=dict)  # for a link, all that fail with it
    outages: Outages = field(default_factory=Outages)
    # Only with `trace`.
    roles: Roles = field(default_factory=Roles)
    link_changes: list[LinkChange] = field(default_factory=list)
    device_changes: list[DeviceChange] = field(default_factory=list)

    @cached_property
    def opening(self) -> Opening:
        return opening_of(self.story)

    @cached_property
    def names(self) -> set[str]:
        return {device.name for device in self.devices}


@dataclass
class Audit:
    period: Period
    networks: list[History]
    last_event: int
    notes: list[str] = field(default_factory=list)  # from the caller: what it skipped or assumed

    @property
    def core(self) -> list[str]:
        return list(dict.fromkeys(name for network in self.networks for name in network.core))

    def pairs(self) -> Iterator[tuple[str, Pair, list[Verdict]]]:
        """Each network's pairs, with those of their intervals that meet the period."""
        for network in self.networks:
            for pair, intervals in network.intervals.items():
                if inside := [one for one in intervals if self.period.meets(one.since, one.until)]:
                    yield network.name, pair, inside

    def answers(self) -> Iterator[tuple[str, Answer]]:
        for network in self.networks:
            yield from ((network.name, answer) for answer in network.answers if self.period.holds(answer.at))

    def risks(self) -> Iterator[tuple[str, Risk]]:
        for network in self.networks:
            yield from (
                (network.name, one) for one in network.risks if self.period.meets(one.since, one.until)
            )

    def doubts(self) -> list[Doubt]:
        doubts = (doubt for network in self.networks for doubt in network.misgivings.doubts.values())
        return sorted((doubt for doubt in doubts if not self.period.precedes(doubt.since)), key=_by_time)

    def blind(self) -> list[tuple[str, Blind]]:
        return [
            (network.name, span)
            for network in self.networks
            for span in network.misgivings.blind.values()
            if self.period.meets(span.since, span.until)
        ]


def _by_time(doubt: Doubt) -> tuple[int, str, str, str]:
    return doubt.since, doubt.network, doubt.kind, doubt.about


def period_of(stories: Sequence[Story], since: int | None, until: int | None) -> Period:
    first, last = min(story.first for story in stories), max(story.last for story in stories)
    start = first if since is None else max(first, since)
    if until is None:
        return Period(start, max(start, last), limited=False)
    if since is not None and until <= since:
        raise InputError(f"--until {format_time(until)} is not after --since {format_time(since)}")
    if until <= first:
        raise InputError(
            f"--until {format_time(until)} is not after the first event, at {format_time(first)}"
        )
    return Period(start, until, limited=True)


def audit_stories(
    stories: Sequence[Story],
    period: Period,
    worse: Worse | None = None,
    *,
    trace: bool = False,
    on_progress: Progress = unheeded,
) -> Audit:
    """Replay the stories exactly as the connector would. `trace` keeps what the page's map needs."""
    networks = [_history(Replay(story, worse, trace=trace), period, trace, on_progress) for story in stories]
    return Audit(period, networks, max(story.last for story in stories))


def _history(replay: Replay, period: Period, trace: bool, on_progress: Progress) -> History:
    story, network, graph = replay.story, replay.network, replay.network.graph
    history = History(story.name, story.core, replay.misgivings, story)
    intervals: defaultdict[Pair, list[Verdict]] = defaultdict(list)
    risks: dict[tuple[str, str, int, str], Risk] = {}
    if trace and story.start is not None:
        history.device_changes += [
            DeviceChange(story.start, device.name, device.up) for device in graph.by_vertex if device.present
        ]
        history.link_changes += [
            LinkChange(story.start, link.id, link.a.name, link.b.name, bool(graph.usable[link.slot]))
            for link in graph.links.values()
        ]

    def advance(through: int | None) -> None:
        for outcome in replay.outcomes(through, on_progress):
            for interval in outcome.history:
                intervals[interval.a, interval.b].append(interval)
            risks.update(((risk.a, risk.b or "", risk.since, risk.group), risk) for risk in outcome.risks)
            history.answers += outcome.answers
            history.link_changes += outcome.link_changes
            history.device_changes += outcome.device_changes
            if outcome.steps:
                history.outages.add(outcome.steps, graph)
                if trace:
                    history.roles.add(outcome.steps, graph)

    advance(period.last)
    history.devices = [device for device in network.devices() if device.present]
    history.links = network.links()
    for members in graph.shared.members.values():
        links = {link.id for link in members if isinstance(link, Link)}
        history.shared.update(dict.fromkeys(links, links))
    history.groups = sorted(graph.risks.members)
    history.strays = network.unmatched_members()
    if not period.precedes(story.first):
        names = [device.name for device in history.devices]
        history.missing = {name: close_match(name, names) for name in network.missing_devices()}
    goes_on = not replay.is_over or story.end is not None
    # Later events still tell when the period's last intervals really ended.
    advance(None)
    for interval in network.current():
        if goes_on:  # Today's cut may not have been one within the period.
            interval = interval._replace(
                cut_links=interval.first_cut_links, cut_devices=interval.first_cut_devices, until=story.end
            )
        intervals[interval.a, interval.b].append(interval)
    for pair in sorted(intervals, key=lambda pair: (pair[0], pair[1] or "")):
        history.intervals[pair] = sorted(intervals[pair], key=lambda interval: interval.since)
    history.risks = [
        risk._replace(until=story.end) if risk.until is None else risk
        for _, risk in sorted(risks.items())
        if risk.until != risk.since
    ]
    return history
