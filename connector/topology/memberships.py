"""Who belongs to what: links and devices to groups, and ports to bundles."""

from collections import Counter
from collections.abc import Callable, Collection, Set

from connector.topology.elements import Element


class Memberships:
    """Named sets of links and devices, with a log from which a timeline can tell who was in when."""

    def __init__(self, position: Callable[[], int]) -> None:
        self._position = position
        self.members: dict[str, set[Element]] = {}
        self.groups: dict[Element, frozenset[str]] = {}
        self.log: list[tuple[int, str, Element]] = []  # the place in the graph's log of each join or leave

    def of(self, element: Element) -> frozenset[str]:
        return self.groups.get(element, frozenset())

    def assign(self, element: Element, groups: Set[str]) -> None:
        """Put an element in these groups, and in no others."""
        for group in self.of(element) ^ groups:
            members = self.members.setdefault(group, set())
            members ^= {element}
            if not members:
                del self.members[group]
            self.log.append((self._position(), group, element))
        if groups:
            self.groups[element] = frozenset(groups)
        else:
            self.groups.pop(element, None)


class Bundles:
    """Ports are given by their `port_key`s. `on_change` hears of each (device, port) that joins or leaves."""

    def __init__(self) -> None:
        self._members: dict[tuple[str, str], Counter[str]] = {}
        self._bundles: dict[tuple[str, str], Counter[str]] = {}
        self.on_change: Callable[[str, str], None] = lambda device, port: None

    def __bool__(self) -> bool:
        return bool(self._members)

    def members(self, device: str, bundle: str) -> Collection[str]:
        return self._members.get((device, bundle), ())

    def of(self, device: str, port: str) -> Collection[str]:
        return self._bundles.get((device, port), ())

    def count(self, device: str, port: str, bundle: str, change: int) -> None:
        """Count one more, or one fewer, of the sources that put a port in a bundle."""
        for index, key, item in ((self._members, bundle, port), (self._bundles, port, bundle)):
            counts = index.setdefault((device, key), Counter())
            counts[item] += change
            if not counts[item]:
                del counts[item]
            if not counts:
                del index[device, key]
        self.on_change(device, port)
