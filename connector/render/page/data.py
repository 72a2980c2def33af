"""What the page's script reads: the findings, and the networks that they refer to by number."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from connector.analysis.audit import Audit
from connector.analysis.exposure import Element, most_to_blame
from connector.analysis.findings import Findings, doubts_by_kind, risky_groups
from connector.analysis.incidents import Incident
from connector.analysis.requirements import Check
from connector.doubts import KINDS
from connector.logs import printable
from connector.render.findings import cause_text, lost_text, split_lines, time_text, who
from connector.render.page.layout import Point
from connector.render.page.networks import NetworkData, seconds
from connector.render.summary import mismatch_warnings, scope_text
from connector.render.text import cut_text, pair_name, percent
from connector.render.violations import check_result
from connector.times import SECOND, format_time
from connector.verdicts import Pair, Verdict

Json = dict[str, Any]
_MOST_INCIDENTS = 1_000


class PageData:
    def __init__(self, audit: Audit) -> None:
        self._audit = audit
        self._origin = audit.period.start // SECOND * SECOND
        self._networks = {
            history.name: NetworkData(history, index, self._origin)
            for index, history in enumerate(audit.networks)
        }
        self._pairs: list[Json] = []
        self._pair_numbers: dict[tuple[str, Pair], int] = {}
        for name, pair, intervals in audit.pairs():
            self._pair_numbers[name, pair] = len(self._pairs)
            self._pairs.append(self._networks[name].pair(pair, intervals))

    def whole(
        self, findings: Findings, checks: Sequence[Check], coordinates: Mapping[str, Point | None]
    ) -> Json:
        """The page opens on these findings, and can switch to those of the other level."""
        audit = self._audit
        views = {
            "edge" if each.links_only else "vertex": self._view(each)
            for each in (findings, Findings(audit, not findings.links_only))
        }
        return {
            "origin": self._origin // SECOND,
            "start": self._time(audit.period.start),
            "end": self._time(audit.period.end),
            "limited": audit.period.limited,
            "scope": printable(scope_text(audit)),
            "results": [[check.result, printable(check_result(check))] for check in checks],
            "warnings": list(map(printable, mismatch_warnings(audit))),
            "split": list(map(printable, split_lines(audit))),
            "view": next(iter(views)),
            "views": views,
            "pairs": self._pairs,
            "risks": list(self._risks()),
            "doubts": list(self._doubts(checks)),
            "gaps": [
                {
                    "network": self._networks[name].index,
                    "title": printable(f"{KINDS.get(span.kind, span.kind)}: {span.about}"),
                    "since": self._time(span.since),
                    "until": self._time(span.until),
                }
                for name, span in audit.blind()
            ],
            "violations": [each for check in checks for each in self._violations(check)],
            "violationsAtWorst": [each for check in checks for each in self._violations(check.at_worst)],
            "queries": [
                [
                    *map(printable, (one.id or "-", name, pair_name((one.a, one.b)), format_time(one.at))),
                    *(one.edge_connectivity, one.vertex_connectivity, printable(cut_text(one))),
                ]
                for name, one in audit.answers()
            ],
            "networks": [network.topology(coordinates) for network in self._networks.values()],
        }

    def _time(self, time: int | None) -> float | None:
        return seconds(time, self._origin)

    def _view(self, findings: Findings) -> Json:
        return {
            "rows": [
                [
                    *(
                        self._pair_numbers[one.network, one.pair],
                        one.lowest,
                        one.last,
                        one.spells,
                        one.is_lost,
                    ),
                    *map(percent, one.shares),
                ]
                for one in findings.exposures
            ],
            "incidents": list(map(self._incident, findings.incidents[:_MOST_INCIDENTS])),
            "incidentCount": len(findings.incidents),
            "points": self._points(findings),
            "lost": printable(lost_text(findings)),
            "blame": [
                [*self._networks[one.network].element(one.element), one.spells, one.pairs]
                for one in most_to_blame(findings.exposures)
            ],
        }

    def _incident(self, incident: Incident) -> Json:
        network, cause = self._networks[incident.network], incident.cause
        pairs, worst = incident.pairs(), incident.worst()
        return {
            "title": printable(cause_text(cause, 1)),
            "cause": printable(cause_text(cause, 3)),
            "links": [network.number("link", link) for link in cause.links],
            "devices": [network.number("device", name) for name in (*cause.devices, *cause.no_transit)],
            "pairs": [self._pair_numbers[incident.network, pair] for pair in pairs],
            "who": printable(who(pairs)),
            "cutOff": len(incident.cut_off),
            # Where the time in all would overstate it.
            "cutOffText": time_text(incident.time_cut_off) if incident.time_cut_off < incident.time else None,
            "occasions": incident.occasions,
            "isRewiring": cause.is_rewiring,
            "isOngoing": any(self._audit.period.is_outlasted(harm.until) for harm in incident.harms),
            "time": incident.time / SECOND,
            "timeText": time_text(incident.time),
            "began": self._time(worst[0].began),
            # The stretch that a click shows.
            "pair": self._pair_numbers[incident.network, worst[0].pair],
            "since": self._time(worst[0].since),
            "until": self._time(worst[0].until),
        }

    def _points(self, findings: Findings) -> list[Json]:
        """Those that cut off the very same devices are one finding."""
        merged: dict[tuple[str, tuple[str, ...] | Element], Json] = {}
        for point in findings.points:
            network, names = self._networks[point.network], findings.dependants(point)
            devices = [network.number("device", name) for name in names]
            finding = merged.setdefault(
                (point.network, tuple(names) or point.element),
                {"network": network.index, "count": point.cuts_off, "devices": devices, "elements": []},
            )
            finding["elements"].append(network.element(point.element)[1:])
        return list(merged.values())

    def _risks(self) -> Iterator[Json]:
        for group in risky_groups(self._audit):
            yield {
                "name": printable(group.name),
                "count": len(group.pairs),
                "who": printable(who(group.pairs)),
                "atTheEnd": group.at_the_end,
                "time": group.time / SECOND,
                "timeText": time_text(group.time),
                "spans": [
                    [self._pair_numbers[group.network, (a, b)], self._time(since), self._time(until)]
                    for a, b, _, since, until in group.risks
                ],
            }

    def _doubts(self, checks: Sequence[Check]) -> Iterator[Json]:
        """By kind. Those that stand in the way of a pass come first."""
        in_the_way = {doubt[:3] for check in checks for doubt in check.doubts}
        ranked = sorted(self._audit.doubts(), key=lambda doubt: doubt[:3] not in in_the_way)
        for doubts in sorted(doubts_by_kind(ranked), key=lambda doubts: doubts[0][:3] not in in_the_way):
            yield {
                "kind": printable(doubts[0].kind),
                "meaning": KINDS.get(doubts[0].kind, ""),
                "inTheWay": sum(doubt[:3] in in_the_way for doubt in doubts),
                "each": [[self._time(doubt.since), printable(doubt.note)] for doubt in doubts],
            }

    def _violations(self, check: Check | None) -> Iterator[Json]:
        if check is None:
            return
        for case, (since, until, weakest, _, groups) in check.violations():
            if isinstance(weakest, Verdict) and (case.network, case.pair) in self._pair_numbers:
                yield {
                    "requirement": check.requirement.flag,
                    "pair": self._pair_numbers[case.network, case.pair],
                    "since": self._time(since),
                    "until": self._time(until),
                    "at": self._time(max(since, weakest.since)),
                    "groups": list(map(printable, groups)),
                }
