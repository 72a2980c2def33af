"""The devices that hang on a single point of failure, by name. The engine only counts them."""

from collections import defaultdict
from collections.abc import Set

from connector.analysis.audit import History
from connector.analysis.exposure import SinglePoint

# Naming all who hang on each link of a long chain would take the square of its length.
_MOST_VISITS = 300_000


class Dependants:
    """Searches outwards from the point, and gives up on a side once it is larger than the count allows."""

    def __init__(self, network: History) -> None:
        self._network = network
        self._core = frozenset(network.core)
        self._hosts = {device.name for device in network.devices if not device.transit} - self._core
        self._apart = {device.name for device in network.devices if device.core_edge_connectivity == 0}
        self._ends = {link.id: (link.a, link.b) for link in network.links if link.up}
        self._around: defaultdict[str, list[tuple[str, str]]] = defaultdict(list)
        for link, (a, b) in self._ends.items():
            self._around[a].append((link, b))
            self._around[b].append((link, a))
        self._visits = 0

    def of(self, point: SinglePoint) -> list[str]:
        """Sorted. Empty if they cannot be named cheaply, or do not come to the engine's count."""
        kind, name = point.element
        if self._visits > _MOST_VISITS:
            return []
        if kind == "device":
            out = {link for link, _ in self._around[name]}
        else:
            out = self._network.shared.get(name, {name}) & self._ends.keys()
        starts = {end for link in out for end in self._ends[link]} - ({name} if kind == "device" else set())
        kept: set[str] = set()
        sides: list[set[str]] = []
        for start in sorted(starts - self._hosts):
            if start not in kept and not any(start in side for side in sides):
                side, is_lost = self._side(start, out, kept, point.cuts_off)
                if is_lost:
                    sides.append(side)
                else:
                    kept |= side
        if sides and not kept and not self._core:
            sides.remove(max(sides, key=lambda side: len(side | self._hosts_at(side, out))))
        lost = set().union(*sides)
        lost |= {
            host
            for host in self._hosts_at(lost, out) | (starts & self._hosts)
            if all(link in out or far in lost or self._leads_nowhere(far) for link, far in self._around[host])
        }
        lost -= self._apart
        return sorted(lost) if len(lost) == point.cuts_off else []

    def _leads_nowhere(self, device: str) -> bool:
        return device in self._hosts or device in self._apart

    def _side(self, start: str, out: Set[str], kept: Set[str], most: int) -> tuple[set[str], bool]:
        """Forwarding devices that `start` still reaches, and whether they are all, and without the core."""
        side, queue = {start}, [start]
        for device in queue:
            self._visits += 1
            if device in self._core or device in kept or len(side) > most:
                return side, False
            for link, far in self._around[device]:
                if link not in out and far not in side and far not in self._hosts:
                    side.add(far)
                    queue.append(far)
        return side, True

    def _hosts_at(self, devices: Set[str], out: Set[str]) -> set[str]:
        return {far for each in devices for link, far in self._around[each] if link not in out} & self._hosts
