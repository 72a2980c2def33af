"""One network as the page's script reads it. Long lists are flat arrays, to keep the file small.

A time is in seconds from `origin`. Devices, links, groups and cuts are numbered within their network.
"""

from collections.abc import Mapping
from typing import Any

from connector.analysis.audit import History
from connector.analysis.exposure import Element
from connector.logs import printable
from connector.render.page.layout import Point, lay_out
from connector.times import SECOND
from connector.verdicts import Pair, Verdict

_STATES = {None: 0, False: 1, True: 2}  # absent, down, up
_MAP_SIZE = 100_000


def seconds(time: int | None, origin: int) -> float | None:
    if time is None:
        return None
    whole, fraction = divmod(time - origin, SECOND)
    return (time - origin) / SECOND if fraction else whole


class NetworkData:
    def __init__(self, history: History, index: int, origin: int) -> None:
        self._history = history
        self.index = index
        self._origin = origin
        self._names: dict[str, dict[str, int]] = {"device": {}, "link": {}}
        self._cuts: dict[tuple[tuple[str, ...], tuple[str, ...]], int] = {}

    def number(self, kind: str, name: str) -> int:
        return self._names[kind].setdefault(name, len(self._names[kind]))

    def element(self, element: Element) -> tuple[int, str, int]:
        return self.index, element.kind, self.number(*element)

    def pair(self, pair: Pair, intervals: list[Verdict]) -> dict[str, Any]:
        flat: list[float | None] = []
        for one in intervals:
            # The map shows an interval as it began, so a current one needs its first cuts.
            if one.until is None:
                cuts = tuple(one.first_cut_links), tuple(one.first_cut_devices)
            else:
                cuts = tuple(one.cut_links), tuple(one.cut_devices)
            cut = self._cuts.setdefault(cuts, len(self._cuts))
            times = seconds(one.since, self._origin), seconds(one.until, self._origin)
            flat += (*times, one.edge_connectivity, one.vertex_connectivity, cut)
        a, b = (None if name is None else self.number("device", name) for name in pair)
        return {"network": self.index, "a": a, "b": b, "intervals": flat}

    def topology(self, coordinates: Mapping[str, Point | None]) -> dict[str, Any]:
        """Everything that was ever there, and when it was up. Call this last: it closes the numbering."""
        lines: dict[tuple[int, int, int], int] = {}  # (link, device, device): a link can move
        link_changes: list[float | None] = []
        for at, link, a, b, usable in self._history.link_changes:
            ends = sorted((self.number("device", a), self.number("device", b)))
            line = lines.setdefault((self.number("link", link), ends[0], ends[1]), len(lines))
            link_changes += (seconds(at, self._origin), line, _STATES[usable])
        device_changes: list[float | None] = []
        for at, device, up in self._history.device_changes:
            device_changes += (seconds(at, self._origin), self.number("device", device), _STATES[up])
        groups: dict[str, int] = {}
        role_changes: list[float | str | None] = []
        for at, role, group, kind, name, begins in self._history.roles.changes:
            role_changes += (seconds(at, self._origin), role, groups.setdefault(group, len(groups)))
            role_changes += (kind, self.number(kind, name), 1 if begins else -1)
        cuts = [
            [[self.number("link", link) for link in links], [self.number("device", name) for name in devices]]
            for links, devices in self._cuts
        ]
        core = [self.number("device", name) for name in self._history.core]
        located = [coordinates.get(name) for name in self._names["device"]]
        points = lay_out(located, [(a, b) for _, a, b in lines], core)
        return {
            "name": printable(self._history.name),
            "devices": list(map(printable, self._names["device"])),
            "links": list(map(printable, self._names["link"])),
            "points": (points * _MAP_SIZE).round().astype(int).tolist(),
            "lines": list(lines),
            "core": core,
            "cuts": cuts,
            "groups": list(map(printable, groups)),
            "roleChanges": role_changes,
            "linkChanges": link_changes,
            "deviceChanges": device_changes,
        }
