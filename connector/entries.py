"""A long log as columns, which spares a tuple for each entry and the collector a walk over them."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import Any, overload

from connector.events import Event

_Entry = tuple[int, Event, Any]


class Entries(Sequence[_Entry]):
    """A sequence of (time, event, origin)."""

    __slots__ = ("events", "origins", "times")

    def __init__(self, times: list[int], events: list[Event], origins: Sequence[Any]) -> None:
        self.times, self.events, self.origins = times, events, origins

    @classmethod
    def of(cls, entries: Sequence[_Entry]) -> "Entries":
        if isinstance(entries, Entries):
            return entries
        times, events, origins = (list(map(itemgetter(column), entries)) for column in range(3))
        return cls(times, events, origins)

    def events_at(self, instant: int) -> list[Event]:
        times = self.times
        start = stop = bisect_left(times, instant)
        while stop < len(times) and times[stop] == instant:
            stop += 1
        return self.events[start:stop]

    def __len__(self) -> int:
        return len(self.times)

    def __iter__(self) -> Iterator[_Entry]:
        return zip(self.times, self.events, self.origins, strict=True)

    @overload
    def __getitem__(self, index: int) -> _Entry: ...
    @overload
    def __getitem__(self, index: slice) -> "Entries": ...
    def __getitem__(self, index: int | slice) -> "_Entry | Entries":
        if isinstance(index, slice):
            return Entries(self.times[index], self.events[index], self.origins[index])
        return self.times[index], self.events[index], self.origins[index]
