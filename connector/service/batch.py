"""Solving closed windows, and the batch of results that commits as one."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from connector.broker import DeadLetter, Partition
from connector.events import Event
from connector.store import WindowRow
from connector.store.writes import Write
from connector.verdicts import Entry, Network, Outcome
from connector.windows import Arrival, Window


@dataclass(slots=True)
class Batch:
    scope: str
    outcomes: list[Outcome] = field(default_factory=list)
    windows: list[WindowRow] = field(default_factory=list)
    letters: list[DeadLetter] = field(default_factory=list)
    checkpoint: str = ""
    offsets: dict[Partition, int] = field(default_factory=dict)
    watermark: int | None = None
    extra: list[Write] = field(default_factory=list)  # these join the commit last
    entries: dict[str, list[Entry]] = field(default_factory=dict)  # what each network applied, in order
    repairs: list[Outcome] = field(default_factory=list)
    revised: list[Any] = field(default_factory=list)
    repaired: int = 0  # late events that were put at their own times

    @property
    def events(self) -> int:
        return sum(window.events for window in self.windows)

    def solve(self, network: Network, windows: Sequence[Window], inventory: Sequence[Event] = ()) -> None:
        """Add one network's consecutive windows. An inventory joins their first step."""
        entries: list[Entry] = [
            (arrival.ts if arrival.ts > start else start, arrival.event, arrival)
            for _, start, _, arrivals in windows
            for arrival in arrivals
        ]
        if inventory:
            instant = entries[0][0] if entries else windows[0].start
            entries[:0] = [(instant, replace(event, ts=instant), None) for event in inventory]
        outcome = network.advance(entries)
        self.entries[network.name] = entries
        self.outcomes.append(outcome)
        counted, declared = 0, len(inventory)
        for window in windows:
            changes = bisect_left(outcome.change_times, window.end, counted) - counted
            events = len(window.arrivals) + declared
            self.windows.append(
                WindowRow(window.network, window.start, window.end, events, window.late, changes)
            )
            counted, declared = counted + changes, 0
        self.letters += [
            DeadLetter.of(origin.partition, origin.offset, origin.item, reason, event.to_json().encode())
            for origin, reason, event in outcome.rejected
            if isinstance(origin, Arrival)
        ]
