"""GEANT's backbone of 2012, with failures made up from a fixed seed."""

import json
import random
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import topohub

from connector.events import Event
from connector.times import DAY, SECOND

NETWORK = "geant"
CORE = ("DE", "FR", "UK")
WATCHES = (("PT", "EE"), ("IE", "GR"), ("IT", "UK"), ("NO", "TR"))
DAYS = 30
# Made up: both of Ireland's cables come ashore in one duct.
DUCT, LINKS_IN_THE_DUCT = "Irish landing duct", (("BE", "IE"), ("IE", "UK"))

_SEED = 2012
_LINK_OUTAGES = 140
_DEVICE_OUTAGES = 6
_OPEN_OUTAGE = ("PT", "UK")  # Still down at the end, so that the present differs from the map.


@dataclass(frozen=True)
class Scenario:
    topology: dict[str, Any]  # Node-link form, with each country's position.
    start: int
    events: list[Event]

    @property
    def end(self) -> int:
        return self.start + DAYS * DAY

    def topology_json(self) -> str:
        return json.dumps(self.topology)

    def groups_csv(self) -> str:
        return "group,a,b\n" + "".join(f"{DUCT},{a},{b}\n" for a, b in LINKS_IN_THE_DUCT)

    def events_jsonl(self) -> str:
        return "".join(event.to_json() + "\n" for event in self.events)


def simulate(now: int) -> Scenario:
    """The same month every time, moved so that it ends at the last midnight before `now`."""
    with warnings.catch_warnings(action="ignore", category=ResourceWarning):  # topohub leaves its file open.
        geant = topohub.get("topozoo/Geant2012", use_names=True)
    nodes = [{"id": node["id"], "pos": node["pos"]} for node in geant["nodes"]]
    edges = [{"source": edge["source"], "target": edge["target"]} for edge in geant["edges"]]
    links = [(edge["source"], edge["target"]) for edge in edges]
    start = now - now % DAY - DAYS * DAY

    events = [Event(ts=start, type="link_up", network=NETWORK, a=a, b=b) for a, b in links]
    chance = random.Random(_SEED)
    fallible = [link for link in links if link != _OPEN_OUTAGE]
    for (a, b), since, until in _outages(chance, fallible, _LINK_OUTAGES, start):
        events.append(Event(ts=since, type="link_down", network=NETWORK, a=a, b=b))
        events.append(Event(ts=until, type="link_up", network=NETWORK, a=a, b=b))
    for (device,), since, until in _outages(
        chance, [(node["id"],) for node in nodes], _DEVICE_OUTAGES, start
    ):
        events.append(Event(ts=since, type="device_down", network=NETWORK, device=device))
        events.append(Event(ts=until, type="device_up", network=NETWORK, device=device))
    a, b = _OPEN_OUTAGE
    events.append(Event(ts=start + DAYS * DAY - DAY // 4, type="link_down", network=NETWORK, a=a, b=b))
    return Scenario({"nodes": nodes, "edges": edges}, start, sorted(events, key=lambda event: event.ts))


def _outages(
    chance: random.Random, things: Sequence[tuple[str, ...]], count: int, start: int
) -> Iterator[tuple[tuple[str, ...], int, int]]:
    """Outages from seconds to hours long, as in real networks; none overlaps another of the same thing."""
    repaired: dict[tuple[str, ...], int] = {}
    for second in sorted(chance.sample(range(3600, (DAYS - 1) * 86_400), count)):
        since = start + second * SECOND
        thing = chance.choice([thing for thing in things if repaired.get(thing, 0) < since])
        repaired[thing] = since + round(10 ** chance.uniform(0.7, 4.8)) * SECOND
        yield thing, since, repaired[thing]
