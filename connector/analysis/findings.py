"""What an audit gives to act on, each kind worst first."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from connector.analysis.audit import Audit
from connector.analysis.dependants import Dependants
from connector.analysis.exposure import EXPOSED, Exposure, SinglePoint, exposures, single_points
from connector.analysis.incidents import Incident, incidents
from connector.doubts import Doubt
from connector.verdicts import Pair, Risk


class Findings:
    def __init__(self, audit: Audit, links_only: bool = False) -> None:
        self.audit = audit
        self.links_only = links_only
        self._dependants: dict[str, Dependants] = {}

    @cached_property
    def exposures(self) -> list[Exposure]:
        return exposures(self.audit, self.links_only)

    @cached_property
    def incidents(self) -> list[Incident]:
        return incidents(self.audit, self.links_only)

    @cached_property
    def points(self) -> list[SinglePoint]:
        return single_points(self.audit.networks, self.links_only)

    def left_exposed(self) -> list[Pair]:
        """The pairs that still lack the second path which a rewiring took."""
        harms = (harm for one in self.incidents if one.cause.is_rewiring for harm in one.harms)
        period = self.audit.period
        return [harm.pair for harm in harms if harm.level == EXPOSED and period.is_outlasted(harm.until)]

    def dependants(self, point: SinglePoint) -> list[str]:
        if point.network not in self._dependants:
            [network] = (each for each in self.audit.networks if each.name == point.network)
            self._dependants[point.network] = Dependants(network)
        return self._dependants[point.network].of(point)


class RiskyGroup(NamedTuple):
    network: str
    name: str
    risks: list[Risk]  # the longest first
    pairs: list[Pair]
    time: int  # within the period, summed over pairs
    at_the_end: int  # pairs


def risky_groups(audit: Audit) -> list[RiskyGroup]:
    """Those that still part the most pairs first, then by time."""
    period = audit.period
    by_group: defaultdict[tuple[str, str], list[Risk]] = defaultdict(list)
    for network, risk in audit.risks():
        by_group[network, risk.group].append(risk)
    groups = []
    for (network, name), risks in by_group.items():
        risks.sort(key=lambda risk: -period.time_in(risk.since, risk.until))
        pairs = list(dict.fromkeys((risk.a, risk.b) for risk in risks))
        time = sum(period.time_in(risk.since, risk.until) for risk in risks)
        lasting = sum(period.is_outlasted(risk.until) for risk in risks)
        groups.append(RiskyGroup(network, name, risks, pairs, time, lasting))
    return sorted(groups, key=lambda group: (-group.at_the_end, -group.time, group.network, group.name))


def doubts_by_kind(doubts: Iterable[Doubt]) -> list[list[Doubt]]:
    kinds: defaultdict[str, list[Doubt]] = defaultdict(list)
    for doubt in doubts:
        kinds[doubt.kind].append(doubt)
    return sorted(kinds.values(), key=len, reverse=True)
