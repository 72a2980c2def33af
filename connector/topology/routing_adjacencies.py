"""How many links two routers' adjacencies amount to.

One cable may be described by addresses, by link numbers, by neither, or as a LAN of two, and again in
each layer (IPv4, IPv6). Two adjacencies are two links only where something shows it: they have different
addresses, or different numbers, or one source lists both in one scope.
"""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from connector.topology.routing_adverts import Adverts, Standing, View, exporter_of, standing, withdrawals

# A LAN's id is longer than a system id's six bytes.
PSEUDONODE = re.compile(r"([0-9a-f]{4}\.){3}[0-9a-f]+", re.IGNORECASE)
ADDRESSED, NUMBERED, BARE, CABLE = range(4)


@dataclass(slots=True, eq=False)
class Adjacency:
    """One description of a link. `a` is the router with the lesser id. A LAN of two has its id as ports."""

    layer: str
    a_port: str
    b_port: str
    from_a: Adverts = field(default_factory=dict)
    from_b: Adverts = field(default_factory=dict)
    was_advertised: bool = False
    link: str | None = None  # the id of the link that it drives
    groups: list[str] = field(default_factory=list)  # that the link was put in
    is_doubted: bool = False

    @property
    def style(self) -> int:
        if not self.a_port:
            return BARE
        return (
            NUMBERED if self.a_port[0] == "#" else CABLE if PSEUDONODE.fullmatch(self.a_port) else ADDRESSED
        )


class State(NamedTuple):
    views: frozenset[View] = frozenset()  # that have it; none if it is down
    groups: frozenset[str] = frozenset()
    is_disputed: bool = False
    is_unsure: bool = False


def both(one: State, other: State) -> State:
    """The state of what needs both of these."""
    views = (one.views & other.views or one.views) if other.views else frozenset()
    return State(
        views,
        one.groups | other.groups,
        one.is_disputed or other.is_disputed,
        one.is_unsure or other.is_unsure,
    )


def _state(side: Standing) -> State:
    groups = frozenset(group for advert in side.views.values() for group in advert.marks)
    return State(frozenset(side.views), groups, side.is_disputed, side.is_unsure)


def states_of(
    adjacencies: list[Adjacency], heard: Callable[[str], int], of_cable: Callable[[str], State]
) -> dict[Adjacency, State]:
    """The two-way check, for the adjacencies of the first layer."""
    layer = min((each.layer for each in adjacencies if each.was_advertised), default=None)
    counted = [each for each in adjacencies if each.was_advertised and each.layer == layer]
    states: dict[Adjacency, State] = {}
    other_halves = [each for each in counted if each.from_b and not each.from_a]
    paired = []
    for adjacency in counted:
        if adjacency.style == CABLE:
            states[adjacency] = of_cable(adjacency.a_port)
            continue
        back = adjacency.from_b
        # Each end may describe the link in its own way.
        if not back and (
            half := next((each for each in other_halves if each.style != adjacency.style), None)
        ):
            other_halves.remove(half)
            paired.append(half)
            back = half.from_b
        alike = [each for each in counted if each.style == adjacency.style]
        exporters = {exporter_of(source) for each in alike for source in (*each.from_a, *each.from_b)}
        elsewhere = [
            withdrawal
            for each in counted
            if each.style != adjacency.style
            for withdrawal in withdrawals(each.from_a) + withdrawals(each.from_b)
            if withdrawal.exporter not in exporters
        ]
        states[adjacency] = both(
            *(_state(standing(side, heard, elsewhere)) for side in (adjacency.from_a, back))
        )
    return {adjacency: state for adjacency, state in states.items() if adjacency not in paired}


def links_up(states: dict[Adjacency, State]) -> list[Adjacency]:
    """One adjacency for each link that is up, those that drive a link already by preference."""
    up = [adjacency for adjacency, state in states.items() if state.views]
    by_view = Counter(view for adjacency in up for view in states[adjacency].views)
    by_style = Counter(adjacency.style for adjacency in up)
    count = max(0, *by_view.values(), by_style[ADDRESSED], by_style[NUMBERED])
    return sorted(up, key=lambda each: (each.link is None, each.style))[:count]
