"""The inventory that `run` is given, and its place among the events of the log."""

import hashlib
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple, Self

from connector.config import Settings
from connector.errors import InputError
from connector.events import INVENTORY, Event
from connector.history import Chronicle, Ledger
from connector.times import format_time, parse_time
from connector.topology import NEVER
from connector.windows import Arrival, Clock, Window

# An inventory waits in the windows as if from a partition of its own, which sorts before all others.
UNLOGGED = ("", -1)

_DECLARATIONS = ("link_declared", "device_declared", "inventory_complete")
_identity = attrgetter("type", "a", "a_port", "b", "b_port", "link", "device")
# A note names a line of the file, and moving that line changes nothing.
_details = attrgetter("port", "name", "group", "kind", "about", "reading")


class Inventory(NamedTuple):
    """A topology to apply once. Its events get their time when they are applied."""

    network: str
    digest: str  # of its links and devices, as stored format 1 has it, and after a colon of any facts
    events: Sequence[Event]

    @classmethod
    def of(cls, network: str, events: Sequence[Event]) -> Self:
        digest = _digest(_identity(event) for event in events if event.type in _DECLARATIONS)
        if facts := [
            (_identity(event), _details(event)) for event in events if event.type not in _DECLARATIONS
        ]:
            digest += f":{_digest(facts)}"
        return cls(network, digest, events)


def _digest(items: Iterable[object]) -> str:
    return hashlib.sha256("\n".join(sorted(map(ascii, items))).encode()).hexdigest()


class DueInventory:
    """An inventory that differs from the last one applied to its network."""

    def __init__(self, inventory: Inventory, chronicle: Chronicle, since: int | None) -> None:
        self.network = inventory.network
        # A network's first goes with its first event, as in `audit`. Any other has a time of its own.
        self.is_first = since is None and not chronicle.has_devices
        self.is_placed = False
        self._digest = inventory.digest
        self._events = inventory.events
        self._since = since
        self._is_spelled_out = False
        if since is None and chronicle.ledger.inventory.partition(":")[0] == self._digest.partition(":")[0]:
            # Declaring the same links again would undo a newer inventory that came through the topic.
            facts = [event for event in self._events if event.type not in _DECLARATIONS]
            self._events = [
                *facts,
                Event(ts=0, type="facts_complete", network=self.network, source=INVENTORY),
            ]

    @classmethod
    def of(cls, inventory: Inventory, chronicle: Chronicle, settings: Settings) -> Self | None:
        ledger = chronicle.ledger
        since = (
            None if settings.topology_since is None else parse_time(settings.topology_since, settings.zone)
        )
        is_changed = inventory.digest != ledger.inventory
        if not is_changed and (since is None or since >= ledger.inventory_at):
            return None
        if since is not None and since <= ledger.last_step:
            kept = (
                ledger.last_step
                if chronicle.needs_migration
                else chronicle.archive.kept_since(chronicle.name)
            )
            if since <= kept and not is_changed:
                return None
            if since <= kept:
                raise InputError(
                    f"--topology-since: the events of network {chronicle.name!r} up to {format_time(kept)} "
                    "were not kept, so that time cannot be revised; give a later one"
                )
        return cls(inventory, chronicle, since)

    def placeholder(self, closed: int, clock: Clock) -> Arrival:
        """One arrival that waits for all the events, which might overfill the buffer."""
        self.is_placed = True
        at = max(clock.wall, closed) if self._since is None else self._since
        event = Event(ts=at, type="heartbeat", network=self.network)
        return Arrival(at, UNLOGGED, 0, 0, clock.steady + max(0, at - clock.wall), event)

    def spelled_out(self, window: Window) -> Window:
        """The window with the inventory's events, if they belong in it."""
        if self._is_spelled_out:
            return window
        arrivals = [each for each in window.arrivals if each.partition is not UNLOGGED]
        if self.is_first:
            at, seen = max(window.start, arrivals[0].ts if arrivals else 0), 0
        elif len(arrivals) < len(window.arrivals):
            at, seen = next((each.ts, each.seen) for each in window.arrivals if each.partition is UNLOGGED)
        else:
            return window
        self._is_spelled_out = True
        position = bisect_left(arrivals, (at,))
        arrivals[position:position] = [
            Arrival(at, UNLOGGED, number, 0, seen, replace(event, ts=at))
            for number, event in enumerate(self._events)
        ]
        return window._replace(arrivals=arrivals)

    def note_in(self, ledger: Ledger, at: int) -> None:
        ledger.inventory, ledger.inventory_at = self._digest, at
        if self.is_first or at <= ledger.founded:
            ledger.founded = at if self.is_first else NEVER
