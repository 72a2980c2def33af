"""What the page's script reads. Long lists are flat arrays of numbers, to keep the file small.

A time is in seconds from `origin`. Devices, links and cuts are numbered within their network.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from connector.analysis.audit import Audit, History
from connector.analysis.exposure import Element, exposures, most_to_blame, single_points
from connector.analysis.requirements import Check, overall
from connector.logs import printable
from connector.render.page.layout import Point, lay_out
from connector.render.summary import scope_text, split_lines, warnings_of
from connector.render.text import cut_text, pair_name, percent
from connector.render.violations import check_result
from connector.times import SECOND, format_time
from connector.verdicts import Pair, Verdict

_STATES = {None: 0, False: 1, True: 2}  # absent, down, up
_MAP_SIZE = 100_000


def page_data(
    audit: Audit, checks: Sequence[Check], links_only: bool, coordinates: Mapping[str, Point | None]
) -> dict[str, Any]:
    origin = audit.period.start // SECOND * SECOND
    networks = {
        history.name: _NetworkData(history, number, origin) for number, history in enumerate(audit.networks)
    }
    pairs: list[dict[str, Any]] = []
    pair_numbers: dict[tuple[str, Pair], int] = {}
    for name, pair, intervals in audit.pairs():
        pair_numbers[name, pair] = len(pairs)
        pairs.append(networks[name].pair(pair, intervals))
    views = {
        view: {
            "rows": [
                [
                    pair_numbers[one.network, one.pair],
                    one.lowest,
                    one.last,
                    one.spells,
                    *map(percent, one.shares),
                ]
                for one in found
            ],
            "blame": [
                [*networks[one.network].element(one.element), one.spells, one.pairs]
                for one in most_to_blame(found)
            ],
            "points": [
                [*networks[one.network].element(one.element), one.cuts_off]
                for one in single_points(audit.networks, view == "edge")
            ],
        }
        for view, found in (("vertex", exposures(audit)), ("edge", exposures(audit, links_only=True)))
    }
    violations = [
        [
            pair_numbers[case.network, case.pair],
            *(_seconds(time, origin) for time in (violation.since, violation.until, violation.weakest.since)),
        ]
        for check in checks
        for case, violation in check.violations()
        if isinstance(violation.weakest, Verdict)
    ]
    return {
        "origin": origin // SECOND,
        "start": _seconds(audit.period.start, origin),
        "end": _seconds(audit.period.end, origin),
        "limited": audit.period.limited,
        "scope": printable(scope_text(audit)),
        "result": {
            "passed": overall(checks) == "passed",
            "text": " ".join(printable(check_result(check)) for check in checks),
        }
        if checks
        else None,
        "warnings": [printable(warning) for warning in (*warnings_of(audit), *split_lines(audit))],
        "view": "edge" if links_only else "vertex",
        "views": views,
        "pairs": pairs,
        "violations": violations,
        "queries": [
            [
                *map(printable, (one.id or "-", name, pair_name((one.a, one.b)), format_time(one.at))),
                *(one.edge_connectivity, one.vertex_connectivity, printable(cut_text(one))),
            ]
            for name, one in audit.answers()
        ],
        "networks": [network.topology(audit, coordinates) for network in networks.values()],
    }


def _seconds(time: int | None, origin: int) -> float | None:
    if time is None:
        return None
    whole, fraction = divmod(time - origin, SECOND)
    return (time - origin) / SECOND if fraction else whole


class _NetworkData:
    def __init__(self, history: History, number: int, origin: int) -> None:
        self._history = history
        self._number = number
        self._origin = origin
        self._names: dict[str, dict[str, int]] = {"device": {}, "link": {}}
        self._cuts: dict[tuple[tuple[str, ...], tuple[str, ...]], int] = {}

    def _name(self, kind: str, name: str) -> int:
        return self._names[kind].setdefault(name, len(self._names[kind]))

    def element(self, element: Element) -> tuple[int, str, int]:
        return self._number, element.kind, self._name(*element)

    def pair(self, pair: Pair, intervals: list[Verdict]) -> dict[str, Any]:
        flat: list[float | None] = []
        for one in intervals:
            # The map shows an interval as it began, so a current one needs its first cuts.
            if one.until is None:
                cuts = tuple(one.first_cut_links), tuple(one.first_cut_devices)
            else:
                cuts = tuple(one.cut_links), tuple(one.cut_devices)
            cut = self._cuts.setdefault(cuts, len(self._cuts))
            times = _seconds(one.since, self._origin), _seconds(one.until, self._origin)
            flat += (*times, one.edge_connectivity, one.vertex_connectivity, cut)
        a, b = (None if name is None else self._name("device", name) for name in pair)
        return {"network": self._number, "a": a, "b": b, "intervals": flat}

    def topology(self, audit: Audit, coordinates: Mapping[str, Point | None]) -> dict[str, Any]:
        """Everything that was ever there, and when it was up. Call this last: it closes the numbering."""
        lines: dict[tuple[int, int, int], int] = {}  # (link, device, device): a link can move
        link_changes: list[float | None] = []
        for at, link, a, b, usable in self._history.link_changes:
            ends = sorted((self._name("device", a), self._name("device", b)))
            line = lines.setdefault((self._name("link", link), ends[0], ends[1]), len(lines))
            link_changes += (_seconds(at, self._origin), line, _STATES[usable])
        device_changes: list[float | None] = []
        for at, device, up in self._history.device_changes:
            device_changes += (_seconds(at, self._origin), self._name("device", device), _STATES[up])
        cuts = [
            [[self._name("link", link) for link in links], [self._name("device", name) for name in devices]]
            for links, devices in self._cuts
        ]
        core = [self._name("device", name) for name in audit.core]
        located = [coordinates.get(name) for name in self._names["device"]]
        points = lay_out(located, [(a, b) for _, a, b in lines])
        return {
            "name": printable(self._history.name),
            "devices": list(map(printable, self._names["device"])),
            "links": list(map(printable, self._names["link"])),
            "points": (points * _MAP_SIZE).round().astype(int).tolist(),
            "lines": list(lines),
            "core": core,
            "cuts": cuts,
            "linkChanges": link_changes,
            "deviceChanges": device_changes,
        }
