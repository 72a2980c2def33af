"""Event-time windows over the partitions of a log. No I/O and no clock: the caller says what time it is.

Each network has its own windows. One closes once no event that belongs in it is still to be expected:
every partition has either moved past its end by the allowed lateness, or was seen to have nothing unread
when that much time had passed on the clock. Only a window that holds events ever closes, so an event is
late only if verdicts for its instant are really out.
"""

import math
from bisect import bisect_left
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from operator import attrgetter
from statistics import median_low
from typing import NamedTuple

from connector.events import Event
from connector.times import MICROSECOND, MILLISECOND, SECOND

_RECENT_EVENTS = 15
_LIVE_SLACK = 5 * SECOND
_seen = attrgetter("seen")


class Arrival(NamedTuple):
    """An event and its place in the log. Arrivals sort into the order in which they apply."""

    ts: int
    partition: tuple[str, int]
    offset: int
    item: int  # its number in a record of several events, from 1; 0 where the record has no other
    seen: int  # when it was known to be in the log, on the steady clock; never before its time has come
    event: Event


class Clock(NamedTuple):
    steady: int  # never steps back; compares only with `Arrival.seen` and `Progress.drained`
    wall: int  # the time of day; compares with the times of events


class Window(NamedTuple):
    """A closed window. Arrivals older than `start` came late."""

    network: str
    start: int
    end: int
    arrivals: Sequence[Arrival]

    @property
    def late(self) -> int:
        return bisect_left(self.arrivals, (self.start,))


@dataclass(slots=True)
class Progress:
    """How far one partition has been read."""

    unread: bool = True  # whether records are known to be waiting
    drained: float = -math.inf  # all that it held at this moment of the steady clock has been read
    time: float = -math.inf  # the event time that it has reached
    _recent: deque[int] = field(default_factory=lambda: deque(maxlen=_RECENT_EVENTS))

    def observe(self, times: Sequence[int]) -> None:
        """The median of the latest times, unlike the greatest, is not carried off by a stray date."""
        self._recent.extend(times)
        if len(self._recent) == _RECENT_EVENTS:
            self.time = median_low(self._recent)


class Windows:
    """The open windows of all networks."""

    def __init__(
        self, size: int, lateness: int, max_events: int, closed: Mapping[str, int] | None = None
    ) -> None:
        """`closed` holds each network's earliest open instant, as an earlier run left it."""
        self.closed = dict(closed or {})
        self._size = size
        self._lateness = lateness
        self._max_events = max_events
        self._open: dict[str, list[Arrival]] = {}
        self._unsorted: set[str] = set()

    def __len__(self) -> int:
        return sum(map(len, self._open.values()))

    def __iter__(self) -> Iterator[Arrival]:
        for arrivals in self._open.values():
            yield from arrivals

    def holds(self, network: str) -> bool:
        return network in self._open

    def oldest(self) -> float:
        """The earliest instant at which a waiting event will take effect."""
        heads = (max(each[0].ts, self.closed.get(network, 0)) for network, each in self._sorted().items())
        return min(heads, default=math.inf)

    def add(self, arrivals: Sequence[Arrival], progress: Progress, clock: Clock) -> None:
        """Take in the next events of one partition."""
        by_network = self._open
        for arrival in arrivals:
            network = arrival.event.network
            if network in by_network:
                by_network[network].append(arrival)
            else:
                by_network[network] = [arrival]
            self._unsorted.add(network)
        timely = (
            arrival.ts
            for arrival in reversed(arrivals)
            if arrival.seen <= clock.steady and arrival.ts >= self.closed.get(arrival.event.network, 0)
        )
        progress.observe(list(islice(timely, _RECENT_EVENTS))[::-1])

    def ripe(self, partitions: Sequence[Progress], clock: Clock) -> int:
        """At least this many events are in windows that will close without any more reading."""
        reached = min((each.time for each in partitions if each.unread), default=math.inf)
        count = 0
        for network, arrivals in self._sorted().items():
            passed = min(reached, _newest(arrivals, clock)) - self._lateness
            closed = self.closed.get(network, 0)
            if passed > closed:
                boundary = passed - passed % self._size
                last_step = arrivals[max(0, bisect_left(arrivals, (passed,)) - 1)].ts
                in_whole = bisect_left(arrivals, (boundary,)) if boundary > closed else 0
                in_pieces = bisect_left(arrivals, (last_step,)) if last_step > closed else 0
                count += max(in_whole, in_pieces - self._max_events)
        return count

    def close(self, partitions: Sequence[Progress], clock: Clock, most: int) -> list[Window]:
        """Close the windows that are complete, stopping once they hold `most` events."""
        windows: list[Window] = []
        for network, arrivals in list(self._sorted().items()):
            newest = _newest(arrivals, clock)
            first = 0
            while first < min(len(arrivals), most):
                start, end, last = self._next_span(network, arrivals, first)
                window = Window(network, start, end, arrivals[first:last])
                if not self._is_complete(window, newest, partitions):
                    break
                if newest < end and not self._has_just_passed(end, clock):
                    window = _cut_short(window, arrivals[last].ts if last < len(arrivals) else end)
                windows.append(window)
                self.closed[network], first = window.end, last
            self._forget(network, first)
            most -= first
        return windows

    def close_early(self, partitions: Sequence[Progress], most: int) -> list[Window]:
        """Make room, without waiting for stragglers. A step that may still be arriving stays whole."""
        reached = min((each.time for each in partitions if each.unread), default=math.inf)
        windows: list[Window] = []
        for network, arrivals in sorted(self._sorted().items(), key=lambda item: -len(item[1])):
            horizon = int(max(0, min(reached, arrivals[-1].ts)))
            first = 0
            while first < min(len(arrivals), most):
                start, end, last = self._next_span(network, arrivals, first)
                if horizon > start:
                    end = min(end, horizon)
                    last = bisect_left(arrivals, (end,), first, last)
                else:
                    end = start + MICROSECOND
                    last = bisect_left(arrivals, (min(start, arrivals[-1].ts),), first, last)
                if last == first:
                    break
                windows.append(Window(network, start, end, arrivals[first:last]))
                self.closed[network], first = end, last
            self._forget(network, first)
            most -= first
        return windows

    def close_now(self, network: str, clock: Clock) -> Window:
        """An empty window, for a change that does not come from the log to a network with none open.

        It lies as far back as an event may still be on its way, so that it makes none late.
        """
        instant = clock.wall - self._lateness - MILLISECOND
        start = max(instant - instant % MILLISECOND, self.closed.get(network, 0))
        self.closed[network] = start + MILLISECOND
        return Window(network, start, start + MILLISECOND, ())

    def reopen(self, windows: Sequence[Window]) -> None:
        """Take back the last windows that one network has closed, to close them again later."""
        network = windows[0].network
        self.closed[network] = windows[0].start
        if arrivals := [each for window in windows for each in window.arrivals]:
            self._open.setdefault(network, [])[:0] = arrivals

    def _sorted(self) -> dict[str, list[Arrival]]:
        while self._unsorted:
            self._open[self._unsorted.pop()].sort()
        return self._open

    def _forget(self, network: str, count: int) -> None:
        del self._open[network][:count]
        if not self._open[network]:
            del self._open[network]

    def _next_span(self, network: str, arrivals: list[Arrival], first: int) -> tuple[int, int, int]:
        """The start and end of the window of `arrivals[first]`, and the index of the first one after it."""
        closed = self.closed.get(network, 0)
        instant = max(arrivals[first].ts, closed)
        aligned = instant - instant % self._size
        end = aligned + self._size
        last = bisect_left(arrivals, (end,), first)
        if last - first > self._max_events:
            filling_step = max(arrivals[first + self._max_events - 1].ts, instant)
            after = bisect_left(arrivals, (filling_step + 1,), first, last)
            if after < last:
                end, last = arrivals[after].ts, after
        return max(aligned, closed), end, last

    def _is_complete(self, window: Window, newest: float, partitions: Sequence[Progress]) -> bool:
        _, start, end, arrivals = window
        is_overtaken = newest - self._lateness >= end
        if is_overtaken:
            partitions = [each for each in partitions if each.time - self._lateness < end]
        silent_since = min((each.drained for each in partitions), default=math.inf) - self._lateness
        if not is_overtaken:
            # No event says that the window is over, so the rest of it has to pass on the clock.
            ends = (each.seen + end - max(each.ts, start) for each in (arrivals[0], arrivals[-1]))
            if silent_since < min(ends):
                return False
        # Late events do not prolong the wait: a steady trickle of them would never end it.
        timely = arrivals[window.late :]
        last_seen: int = max(map(_seen, timely)) if timely else min(map(_seen, arrivals))
        return silent_since >= last_seen

    def _has_just_passed(self, end: int, clock: Clock) -> bool:
        return 0 <= clock.wall - self._lateness - end <= self._size + _LIVE_SLACK


def _newest(arrivals: list[Arrival], clock: Clock) -> float:
    """The time that a network has reached, leaving out events dated ahead of the clock."""
    return next((each.ts for each in reversed(arrivals) if each.seen <= clock.steady), -math.inf)


def _cut_short(window: Window, next_event: int) -> Window:
    """End a window just after its last step.

    Silence says that a live window is over. In a replay it says only that the replay has paused, so the
    rest of the window stays open and the speed of the replay cannot matter.
    """
    last_step = max(window.arrivals[-1].ts, window.start)
    return window._replace(end=min(window.end, next_event, last_step - last_step % MILLISECOND + MILLISECOND))
