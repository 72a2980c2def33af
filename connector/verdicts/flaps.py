"""Long runs of plain flaps, applied as arrays.

A file's events are shared among the lines that differ only in their times, so a long log has few distinct
ones. Python then runs for each of those and for each link, and not for each entry.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from connector.entries import Entries
from connector.events import Event
from connector.topology import MOMENT, Graph, Link
from connector.verdicts.arrays import Bools, Ints, pack, unpack

FLAPS = {"link_up": True, "link_restored": True, "link_down": False, "link_failed": False}
# Arrays pay for a run that is this long, and has this many entries for each distinct event.
SHORTEST_RUN = 1_000
LEAST_REPEATS = 2
_NOT_PLAIN = -1


class Flaps:
    """Some whole steps, among which runs of flaps are sought."""

    def __init__(self, graph: Graph, entries: Entries) -> None:
        self._graph = graph
        self._times, events = entries.times, entries.events
        self._instants: Ints = np.fromiter(self._times, np.int64, len(entries))
        addresses = np.fromiter(map(id, events), np.int64, len(entries))
        known, self._numbers = np.unique(addresses, return_inverse=True)
        rows = np.empty(len(known), np.int64)
        rows[self._numbers] = np.arange(len(entries))
        self._distinct: list[Event] = list(map(events.__getitem__, rows.tolist()))
        self._codes: Ints = np.full(len(known), _NOT_PLAIN)  # by number, as in the graph's log

    def runs(self) -> Iterator[tuple[int, int]]:
        """The start and stop of each long run of steps that have only plain flaps, as the graph stands.

        The first and the last step are in none, since they settle what was done before and in between.
        """
        instants = self._instants
        if len(self._distinct) * LEAST_REPEATS > len(instants) or (instants[1:] < instants[:-1]).any():
            return
        self._codes[:] = self._resolve(self._distinct, int(instants[-1]))
        rows = np.append(np.flatnonzero(self._codes[self._numbers] == _NOT_PLAIN), len(instants) - 1)
        others = instants[np.append(0, rows)]
        starts, stops = np.searchsorted(instants, others[:-1], "right"), np.searchsorted(instants, others[1:])
        is_long = stops - starts >= SHORTEST_RUN
        yield from zip(starts[is_long].tolist(), stops[is_long].tolist(), strict=True)

    def _resolve(self, events: Sequence[Event], last: int) -> list[int]:
        """A plain flap is timely, and names a link in a way that is known to find it."""
        link_of, crowded = self._graph.spellings.get, self._graph.crowded
        codes = []
        for event in events:
            up = FLAPS.get(event.type)
            link = link_of((event.a, event.a_port, event.b, event.b_port, event.link))
            if up is None or link is None or event.ts < last or (up and link.id in crowded):
                codes.append(_NOT_PLAIN)
            else:
                codes.append(2 * link.slot + (not up))
        return codes

    def apply(self, start: int, stop: int, times: list[int]) -> bool:
        """Apply a run and add its steps' times, unless the entries before it have made it less than plain."""
        numbers, instants = self._numbers[start:stop], self._instants[start:stop]
        used = np.flatnonzero(np.bincount(numbers))
        if len(used) * LEAST_REPEATS > len(numbers):
            return False
        events = [self._distinct[number] for number in used.tolist()]
        self._codes[used] = self._resolve(events, int(instants[-1]))
        codes = self._codes[numbers]
        if (codes == _NOT_PLAIN).any():
            return False
        is_logged = self._set_links(codes, instants)
        ends_step = np.append(instants[1:] != instants[:-1], True)
        log = np.column_stack([codes, np.full(len(codes), MOMENT)])[np.column_stack([is_logged, ends_step])]
        self._graph.changes.log += log.tolist()
        times += self._times[start:stop] if ends_step.all() else instants[ends_step].tolist()
        return True

    def _set_links(self, codes: Ints, instants: Ints) -> Bools:
        """Leave each link as its last flap does, and say which flaps change whether one is usable."""
        graph = self._graph
        slots, rows = unpack(np.sort(pack(codes >> 1, np.arange(len(codes)))))
        is_up = codes[rows] & 1 == 0
        lasts = np.flatnonzero(np.append(slots[1:] != slots[:-1], True))
        firsts = np.append(0, lasts[:-1] + 1)
        links: list[Link] = list(map(graph.by_slot.__getitem__, slots[lasts].tolist()))
        for link, up, at in zip(links, is_up[lasts].tolist(), instants[rows[lasts]].tolist(), strict=True):
            link.up, link.updated = up, at
        graph.changes.links.update(links)

        usable = np.frombuffer(graph.usable, np.bool_)
        after = is_up & np.repeat(list(map(_is_unhindered, links)), lasts - firsts + 1)
        before = np.roll(after, 1)
        before[firsts] = usable[slots[firsts]]
        usable[slots[lasts]] = after[lasts]
        is_logged = np.empty(len(codes), np.bool_)
        is_logged[rows] = before != after
        return is_logged


def _is_unhindered(link: Link) -> bool:
    """Whether a link is usable while it is up itself. This is the rule of `Graph.refresh`."""
    a, b = link.a, link.b
    return (
        a.up
        and b.up
        and not (link.holds or a.holds or b.holds)
        and not (a.down_ports and link.a_key in a.down_ports)
        and not (b.down_ports and link.b_key in b.down_ports)
    )
