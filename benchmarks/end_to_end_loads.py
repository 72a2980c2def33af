"""The simulated networks and failures of the end-to-end benchmark. Each is the same on every run."""

import math
import random
from collections.abc import Iterator

import topohub

from connector.events import Event
from connector.times import MILLISECOND, parse_time

Link = tuple[str, str]

MOST_LINKS_DOWN = 20
BETWEEN_FLAPS = 100 * MILLISECOND


def world() -> list[Link]:
    edges = topohub.get("backbone/world")["edges"]
    return [(f"n{edge['source']}", f"n{edge['target']}") for edge in edges]


def mesh(devices: int) -> list[Link]:
    """A square grid that lacks a quarter of its links, which leaves pairs at every level."""
    side = math.isqrt(devices - 1) + 1
    choose = random.Random(1)
    names = [f"device-{number}" for number in choose.sample(range(side * side), side * side)]
    across = [(v, v + 1) for v in range(side * side) if (v + 1) % side]
    down = [(v, v + side) for v in range(side * side - side)]
    return [(names[u], names[v]) for u, v in across + down if choose.random() < 0.75]


class Story:
    """A network's events, told in instalments. A flap is one link going down, or coming back."""

    def __init__(self, network: str, links: list[Link]) -> None:
        self.network = network
        self.time = parse_time("2025-01-01T00:00:00Z")
        self._choose = random.Random(2)
        self._up = list(links)
        self._down: list[Link] = []

    def opening(self, pairs: int) -> list[Event]:
        devices = sorted({end for link in self._up for end in link})
        watched = [self._choose.sample(devices, 2) for _ in range(pairs)]
        events = [Event(ts=self.time, type="link_up", network=self.network, a=a, b=b) for a, b in self._up]
        events += [Event(ts=self.time, type="watch", network=self.network, a=a, b=b) for a, b in watched]
        return events

    def flaps(self, count: int) -> Iterator[Event]:
        # The last run closed its last window, and nothing here is to come late.
        self.time += 600 * BETWEEN_FLAPS
        for _ in range(count):
            self.time += BETWEEN_FLAPS
            yield self.flap(self.time)

    def flap(self, time: int) -> Event:
        fails = self._choose.randrange(MOST_LINKS_DOWN) >= len(self._down)
        source, target = (self._up, self._down) if fails else (self._down, self._up)
        position = self._choose.randrange(len(source))
        source[position], source[-1] = source[-1], source[position]
        target.append(source.pop())
        a, b = target[-1]
        return Event(ts=time, type="link_down" if fails else "link_up", network=self.network, a=a, b=b)
