"""Which devices did not forward, and what was in which group, over time."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np

from connector.topology import MOMENT, Element, Graph, Link
from connector.verdicts.rows import Steps

Role = Literal["no_transit", "shared", "risk"]
_Member = tuple[Role, str, Element]


class RoleChange(NamedTuple):
    at: int
    role: Role
    group: str  # "" for no_transit
    kind: str  # "link" or "device"
    name: str
    begins: bool


class Roles:
    def __init__(self) -> None:
        self.changes: list[RoleChange] = []
        self._held: set[_Member] | None = None

    def add(self, steps: Steps, graph: Graph) -> None:
        logged: list[tuple[int, _Member]] = [
            (place, ("no_transit", "", graph.by_vertex[vertex])) for place, vertex in steps.transit_log
        ]
        logged += [(place, ("shared", group, element)) for place, group, element in steps.shared_log]
        logged += [(place, ("risk", group, element)) for place, group, element in steps.risk_log]
        if self._held is None:
            # What a stored network began with is in no log, so undo the first one to find it.
            self._held, at_first = set(), dict.fromkeys(_members(graph), True)
            for _, member in logged:
                at_first[member] = not at_first.get(member)
            self._toggle(steps.times[0], (member for member, holds in at_first.items() if holds))
        ends = np.flatnonzero(steps.log == MOMENT)
        moments = ends.searchsorted([place for place, _ in logged]).tolist()
        for moment, (_, member) in sorted(zip(moments, logged, strict=True), key=lambda item: item[0]):
            self._toggle(steps.times[moment], [member])

    def _toggle(self, at: int, members: Iterable[_Member]) -> None:
        assert self._held is not None
        for member in members:
            self._held ^= {member}
            role, group, element = member
            kind, name = ("link", element.id) if isinstance(element, Link) else ("device", element.name)
            self.changes.append(RoleChange(at, role, group, kind, name, member in self._held))


def _members(graph: Graph) -> list[_Member]:
    members: list[_Member] = [("no_transit", "", graph.by_vertex[each]) for each in graph.non_forwarding]
    members += [("shared", group, link) for link, groups in graph.shared.groups.items() for group in groups]
    members += [("risk", group, each) for each, groups in graph.risks.groups.items() for group in groups]
    return members
