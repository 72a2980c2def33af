"""The failures that left pairs exposed or cut off, gathered by cause.

Each moment that a pair spends below its former level is charged to one cause: the links that fell as the
level did. If those come back and the level does not, it passes to what failed meanwhile and is still out.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from connector.analysis.audit import Audit, History
from connector.analysis.exposure import CUT_OFF, REDUNDANT, RETIRED_AFTER, is_retired, level_of
from connector.analysis.outages import FOR_EVER, Outage
from connector.entries import Entries
from connector.verdicts import Pair, Verdict

_DEVICE_FAILURES = frozenset(("device_down", "device_failed", "device_removed", "router_down"))
# Each hand-over searches the outages since the drop, so a pair that never recovers must not go on for ever.
_MOST_HANDOVERS = 20


class Cause(NamedTuple):
    """With nothing in it, the level fell although no link did."""

    devices: tuple[str, ...] = ()  # that went down
    links: tuple[str, ...] = ()  # but for those of the devices
    no_transit: tuple[str, ...] = ()  # devices that stopped forwarding
    hub: str | None = None  # the one device that all of several links lead to
    is_certain: bool = True  # otherwise these overlapped, and at least one of them is to blame
    is_rewiring: bool = False  # they were removed from the topology, and the loss was lasting


class Harm(NamedTuple):
    """A stretch of one pair's history that is charged to a cause."""

    pair: Pair
    level: int
    began: int  # when the cause struck
    since: int
    until: int | None
    time: int  # within the period


@dataclass
class Incident:
    network: str
    cause: Cause
    harms: list[Harm] = field(default_factory=list)
    time: int = 0  # summed over pairs

    @property
    def occasions(self) -> int:
        return len({harm.began for harm in self.harms})

    @property
    def cut_off(self) -> set[Pair]:
        return {harm.pair for harm in self.harms if harm.level == CUT_OFF}

    @property
    def time_cut_off(self) -> int:
        return sum(harm.time for harm in self.harms if harm.level == CUT_OFF)

    def pairs(self) -> list[Pair]:
        """Those that suffered longest first."""
        times: Counter[Pair] = Counter()
        for harm in self.harms:
            times[harm.pair] += harm.time
        return [pair for pair, _ in times.most_common()]

    def worst(self) -> list[Harm]:
        """The harms of the occasion that did most, the longest first."""
        times: Counter[int] = Counter()
        for harm in self.harms:
            times[harm.began] += harm.time
        [(began, _)] = times.most_common(1)
        return sorted((harm for harm in self.harms if harm.began == began), key=lambda harm: -harm.time)


def incidents(audit: Audit, links_only: bool = False) -> list[Incident]:
    """Worst first, and rewirings last. Neither a level that a pair never had nor its retirement counts."""
    found: dict[tuple[str, Cause], Incident] = {}
    period = audit.period
    for network in audit.networks:
        causes, links = _Causes(network), {link.id for link in network.links}
        for pair, intervals in network.intervals.items():
            kept = intervals[:-1] if is_retired(audit, network, intervals[-1]) else intervals
            if before := network.opening.before.get(pair):
                kept = [before, *kept]
            for stretch in _stretches(kept, links_only):
                if not period.meets(stretch.since, stretch.until):
                    continue
                for cause, began, start, end in causes.over(stretch):
                    if not period.meets(start, end):
                        continue
                    is_lasting = (end or audit.last_event) - began >= RETIRED_AFTER
                    if is_lasting and cause.links and links.isdisjoint(cause.links):
                        cause = cause._replace(is_rewiring=True)
                    if (incident := found.get((network.name, cause))) is None:
                        incident = found[network.name, cause] = Incident(network.name, cause)
                    time = period.time_in(start, end)
                    incident.harms.append(Harm(pair, stretch.level, began, start, end, time))
                    incident.time += time
    return sorted(found.values(), key=lambda one: (one.cause.is_rewiring, -one.time, -len(one.harms)))


class _Stretch(NamedTuple):
    level: int
    drops: Sequence[int]  # when the level fell, since the pair last had more
    since: int
    until: int | None
    recovery: int | None  # when it next had more


def _stretches(intervals: Sequence[Verdict], links_only: bool) -> Iterator[_Stretch]:
    """The weak intervals that follow a drop."""
    weak: list[tuple[int, tuple[int, ...], int, int | None]] = []  # since the pair was last redundant
    drops: tuple[int, ...] = ()
    before, reach = CUT_OFF, None
    for interval in intervals:
        level, since = level_of(interval, links_only), interval.since
        if level >= REDUNDANT or since != reach:
            if weak:
                yield from _ended(weak, reach)
            weak, drops, before = [], (), CUT_OFF
        elif level < before and (drops or before >= REDUNDANT):
            drops = (*drops[:1], since, *drops[1:_MOST_HANDOVERS])  # the first, then the latest first
        if level == CUT_OFF < before:
            weak.append((level, (since,), since, interval.until))
        elif drops and level != CUT_OFF:
            weak.append((level, drops, since, interval.until))
        before, reach = level, interval.until
    yield from _ended(weak, reach)


def _ended(weak: list[tuple[int, tuple[int, ...], int, int | None]], end: int | None) -> list[_Stretch]:
    return [_Stretch(*each, each[-1] if each[0] == CUT_OFF else end) for each in weak]


class _Causes:
    def __init__(self, network: History) -> None:
        self._network = network
        self._entries = Entries.of(network.story.entries)
        self._struck: dict[int, tuple[list[Outage], Cause, int]] = {}

    def over(self, stretch: _Stretch) -> Iterator[tuple[Cause, int, int, int | None]]:
        """The stretch in pieces, each after its cause and when that struck."""
        since, end = stretch.since, FOR_EVER if stretch.until is None else stretch.until
        for handovers in range(_MOST_HANDOVERS + 1):
            cause, began, mended = self._at(stretch, since)
            if mended >= end or handovers == _MOST_HANDOVERS:
                yield (
                    cause if mended >= end else cause._replace(is_certain=False),
                    began,
                    since,
                    stretch.until,
                )
                return
            yield cause, began, since, mended
            since = mended

    def _at(self, stretch: _Stretch, instant: int) -> tuple[Cause, int, int]:
        """The cause, when it struck, and when the last of it was mended."""
        for drop in stretch.drops:
            outages, cause, mended = self._strike(drop)
            if drop == instant:
                return cause, drop, mended
            if mended > instant:
                lasting = [outage for outage in outages if outage.until > instant]
                return cause if len(lasting) == len(outages) else self._name(lasting, drop), drop, mended
        lasting = self._network.outages.lasting(stretch.drops[0], instant)
        if not lasting:
            return Cause(is_certain=False), instant, FOR_EVER
        # The repair that brought the level back shows which of them mattered.
        lasting = [outage for outage in lasting if outage.until == stretch.recovery] or lasting
        began = lasting[0].since
        cause = self._name(lasting, began)._replace(is_certain=began == lasting[-1].since)
        return cause, began, max(outage.until for outage in lasting)

    def _strike(self, instant: int) -> tuple[list[Outage], Cause, int]:
        if (found := self._struck.get(instant)) is None:
            network = self._network
            outages = network.outages.begun_at(instant)
            if instant == network.story.first:
                outages += network.outages.from_the_start(network.opening.failed)
            mended = max([outage.until for outage in outages] or [FOR_EVER])
            found = self._struck[instant] = outages, self._name(outages, instant), mended
        return found

    def _name(self, outages: Sequence[Outage], instant: int) -> Cause:
        """The events of the instant tell a device's failure from that of its links."""
        events = [event for event in self._entries.events_at(instant) if event.device]
        if len(outages) == 1 and not events:
            return Cause(links=(outages[0].link.id,))
        ends = [{outage.link.a.name, outage.link.b.name} for outage in outages]
        down = {event.device for event in events if event.type in _DEVICE_FAILURES}
        rest = [row for row, both in enumerate(ends) if both.isdisjoint(down)]
        hubs = set.intersection(*(ends[row] for row in rest)) if len(rest) > 1 else set()
        return Cause(
            tuple(sorted({end for both in ends for end in both if end in down})),
            tuple(sorted(outages[row].link.id for row in rest)),
            tuple(sorted({event.device or "" for event in events if event.type == "transit_off"})),
            hubs.pop() if len(hubs) == 1 else None,
        )
