"""An audit: the verdicts that a log of events yields, within a period."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from connector.errors import InputError
from connector.events import Event
from connector.times import format_time
from connector.verdicts import (
    Answer,
    DeviceChange,
    DeviceRow,
    Entry,
    LinkChange,
    LinkRow,
    Network,
    Pair,
    Rejection,
    Unknown,
    Verdict,
)

# Large enough to spread the engine's cost per call, small enough to move a progress bar.
_BATCH_EVENTS = 100_000


@dataclass(frozen=True)
class Period:
    """What is reported on. Unless it is `limited` by the user, it includes the instant `end`."""

    start: int
    end: int
    limited: bool

    def holds(self, instant: int) -> bool:
        return self.start <= instant and not self.precedes(instant)

    def precedes(self, instant: int) -> bool:
        return self.limited and instant >= self.end

    def meets(self, since: int, until: int | None) -> bool:
        return (until is None or until > self.start) and not self.precedes(since)

    def time_in(self, since: int, until: int | None) -> int:
        """How much of an interval lies inside."""
        end = self.end if until is None or until > self.end else until
        return max(0, end - max(since, self.start))


@dataclass
class History:
    """One network's verdicts over the whole log, and its topology at the end of the period."""

    name: str
    intervals: dict[Pair, list[Verdict]] = field(default_factory=dict)  # by pair, then by time
    answers: list[Answer] = field(default_factory=list)
    devices: list[DeviceRow] = field(default_factory=list)
    links: list[LinkRow] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)  # watched or core, but not in the topology
    unknown: Counter[Unknown] = field(default_factory=Counter)
    rejected: list[Rejection] = field(default_factory=list)  # each origin is the event's position
    link_changes: list[LinkChange] = field(default_factory=list)
    device_changes: list[DeviceChange] = field(default_factory=list)


@dataclass
class Audit:
    period: Period
    networks: list[History]
    core: Sequence[str]
    last_event: int
    notes: list[str] = field(default_factory=list)  # from the caller: what it skipped or assumed

    def pairs(self) -> Iterator[tuple[str, Pair, list[Verdict]]]:
        """Each network's pairs, with those of their intervals that meet the period."""
        for network in self.networks:
            for pair, intervals in network.intervals.items():
                if inside := [one for one in intervals if self.period.meets(one.since, one.until)]:
                    yield network.name, pair, inside

    def answers(self) -> Iterator[tuple[str, Answer]]:
        for network in self.networks:
            yield from ((network.name, answer) for answer in network.answers if self.period.holds(answer.at))


def audit_events(
    events: Sequence[Event],
    watches: Iterable[tuple[str, str]] = (),
    core: Iterable[str] = (),
    *,
    since: int | None = None,
    until: int | None = None,
    trace: bool = False,
    threads: int | None = None,
    on_progress: Callable[[int], object] = lambda count: None,
) -> Audit:
    """Replay `events`, which are in time order, exactly as the connector would.

    `trace` also keeps each change of the topology, which the page's map needs.
    """
    if not events:
        raise InputError(
            "there are no events to audit; check the files, and --feed if they are not offconn's"
        )
    period = _period(events[0].ts, events[-1].ts, since, until)
    entries: defaultdict[str, list[Entry]] = defaultdict(list)
    for position, event in enumerate(events):
        entries[event.network].append((event.ts, event, position))
    watches, core = list(watches), list(dict.fromkeys(core))
    networks = [
        _replay(
            Network(name, watches, core, flags=False, trace=trace, threads=threads), log, period, on_progress
        )
        for name, log in sorted(entries.items())
    ]
    return Audit(period, networks, core, events[-1].ts)


def _period(first: int, last: int, since: int | None, until: int | None) -> Period:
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


def _replay(
    network: Network, entries: list[Entry], period: Period, on_progress: Callable[[int], object]
) -> History:
    history = History(network.name)
    intervals: defaultdict[Pair, list[Verdict]] = defaultdict(list)

    def advance(part: list[Entry]) -> None:
        for batch in _batches(part):
            outcome = network.advance(batch)
            for interval in outcome.history:
                intervals[interval.a, interval.b].append(interval)
            history.answers += outcome.answers
            history.rejected += outcome.rejected
            history.unknown += outcome.unknown
            history.link_changes += outcome.link_changes
            history.device_changes += outcome.device_changes
            on_progress(len(batch))

    inside = sum(not period.precedes(at) for at, _, _ in entries)
    advance(entries[:inside])
    history.devices = [device for device in network.devices() if device.present]
    history.links = network.links()
    history.missing = network.missing_devices() if inside else []
    # Later events still tell when the period's last intervals really ended.
    advance(entries[inside:])
    for interval in network.current():
        if inside < len(entries):  # Today's cut may not have been one within the period.
            interval = interval._replace(
                cut_links=interval.first_cut_links, cut_devices=interval.first_cut_devices
            )
        intervals[interval.a, interval.b].append(interval)
    for pair in sorted(intervals, key=lambda pair: (pair[0], pair[1] or "")):
        history.intervals[pair] = sorted(intervals[pair], key=lambda interval: interval.since)
    return history


def _batches(entries: list[Entry]) -> Iterator[list[Entry]]:
    start = 0
    while start < len(entries):
        end = min(start + _BATCH_EVENTS, len(entries))
        while end < len(entries) and entries[end][0] == entries[end - 1][0]:
            end += 1  # A step is never split.
        yield entries[start:end]
        start = end
