"""How exposed each pair was, and what it hung on.

A pair's level is its `vertex_connectivity`, or its `edge_connectivity` where only links are thought
to fail. At 0 it is cut off. At 1 it is exposed: one more failure would cut it off.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from connector.analysis.audit import Audit, History, Period
from connector.times import DAY
from connector.verdicts import Answer, Pair, Verdict

CUT_OFF, EXPOSED, REDUNDANT = 0, 1, 2
# Logs seldom say that a device was taken out of service. Nobody leaves a fault for this long.
RETIRED_AFTER = 30 * DAY


class Element(NamedTuple):
    kind: str  # "link" or "device"
    name: str


def level_of(verdict: Verdict | Answer, links_only: bool) -> int:
    return verdict.edge_connectivity if links_only else verdict.vertex_connectivity


def spells(intervals: Iterable[Verdict], is_weak: Callable[[Verdict], bool]) -> Iterator[list[Verdict]]:
    """Each unbroken run of weak intervals, from one pair's intervals in time order."""
    spell: list[Verdict] = []
    for interval in filter(is_weak, intervals):
        if spell and spell[-1].until != interval.since:
            yield spell
            spell = []
        spell.append(interval)
    if spell:
        yield spell


@dataclass
class Exposure:
    network: str
    pair: Pair
    shares: list[float]  # of the time that the pair was watched, at each level
    times: list[int]  # at each level
    lowest: int
    last: int
    was_never_connected: bool = False
    is_retired: bool = False
    spells: int = 0  # unbroken times below REDUNDANT
    longest: int = 0
    longest_since: int | None = None
    blame: Counter[Element] = field(default_factory=Counter)  # in how many spells it was the cut

    @property
    def is_lost(self) -> bool:
        return self.was_never_connected or self.is_retired


def exposures(audit: Audit, links_only: bool = False) -> list[Exposure]:
    """Worst first: by the share of time cut off, then exposed, then at two paths. The lost come last."""
    found = [_exposure(*pair, audit.period, links_only) for pair in audit.pairs()]
    networks = {network.name: network for network in audit.networks}
    for exposure in (one for one in found if one.last == CUT_OFF):
        network = networks[exposure.network]
        intervals = network.intervals[exposure.pair]
        exposure.was_never_connected = not any(interval.edge_connectivity for interval in intervals)
        exposure.is_retired = not exposure.was_never_connected and is_retired(audit, network, intervals[-1])
    # A level reached only at the period's last instant has no share, and must still outrank a clean record.
    return sorted(
        found, key=lambda one: (one.is_lost, -one.shares[0], one.lowest, -one.shares[1], -one.shares[2])
    )


def is_retired(audit: Audit, network: History, last: Verdict) -> bool:
    """Whether a pair's history ends cut off: for long, or with one of its devices removed."""
    if last.edge_connectivity or audit.period.precedes(last.since):
        return False
    known_until = audit.last_event if last.until is None else min(last.until, audit.last_event)
    is_removed = not network.names.issuperset(filter(None, (last.a, last.b)))
    return known_until - last.since >= RETIRED_AFTER or is_removed


def _exposure(
    network: str, pair: Pair, intervals: Sequence[Verdict], period: Period, links_only: bool
) -> Exposure:
    levels = [level_of(interval, links_only) for interval in intervals]
    times = [0, 0, 0, 0]
    for interval, level in zip(intervals, levels, strict=True):
        times[level] += period.time_in(interval.since, interval.until)
    watched = sum(times)
    shares = [time / watched if watched else float(level == levels[-1]) for level, time in enumerate(times)]
    exposure = Exposure(network, pair, shares, times, min(levels), levels[-1])
    for spell in spells(intervals, lambda interval: level_of(interval, links_only) < REDUNDANT):
        exposure.spells += 1
        length = period.time_in(spell[0].since, spell[-1].until)
        if exposure.longest_since is None or length > exposure.longest:
            exposure.longest, exposure.longest_since = length, max(spell[0].since, period.start)
        blamed = (element for interval in spell for element in _sole_supports(interval, links_only))
        exposure.blame.update(list(dict.fromkeys(blamed)))
    return exposure


def _sole_supports(interval: Verdict, links_only: bool) -> Iterator[Element]:
    """What the interval's cuts name as able to cut the pair off all alone."""
    if interval.edge_connectivity == EXPOSED:
        yield from (Element("link", link) for link in interval.cut_links)
    if interval.vertex_connectivity == EXPOSED and not links_only:
        yield from (Element("device", device) for device in interval.cut_devices)


class Blame(NamedTuple):
    network: str
    element: Element
    spells: int
    pairs: int


def most_to_blame(found: Iterable[Exposure]) -> list[Blame]:
    spell_counts: Counter[tuple[str, Element]] = Counter()
    pair_counts: Counter[tuple[str, Element]] = Counter()
    for exposure in found:
        for element, count in exposure.blame.items():
            spell_counts[exposure.network, element] += count
            pair_counts[exposure.network, element] += 1
    ranked = [Blame(*key, count, pair_counts[key]) for key, count in spell_counts.items()]
    return sorted(ranked, key=lambda blame: (-blame.spells, -blame.pairs, blame.network, blame.element))


class SinglePoint(NamedTuple):
    network: str
    element: Element
    cuts_off: int


def single_points(networks: Iterable[History], links_only: bool = False) -> list[SinglePoint]:
    """The links and devices whose failure would cut off a device, by how many."""
    points = []
    for network in networks:
        for link in network.links:
            if link.cuts_off:
                points.append(SinglePoint(network.name, Element("link", link.id), link.cuts_off))
        for device in () if links_only else network.devices:
            if device.cuts_off:
                points.append(SinglePoint(network.name, Element("device", device.name), device.cuts_off))
    return sorted(points, key=lambda point: (-point.cuts_off, point.network, point.element))
