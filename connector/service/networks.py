"""A scope's networks, and how closed windows become their results."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from operator import attrgetter

from connector.broker import DeadLetter
from connector.config import Settings
from connector.history import LISTED, Amendment, Chronicle, Record
from connector.service.batch import Batch
from connector.service.inventory import UNLOGGED, DueInventory, Inventory
from connector.store import WindowRow
from connector.times import MAX_TIME, MINUTE
from connector.verdicts import Entry, Network
from connector.windows import Arrival, Clock, Progress, Window, Windows

# One event can end thousands of intervals, so a batch stops at this many, or at a few steps' worth.
BATCH_ROWS = 25_000
_LEAST_STEPS = 2
_LETTING_GO_INTERVAL = MINUTE


class Networks(Mapping[str, Network]):
    """A repair replaces a `Network`, so look one up each time."""

    def __init__(
        self,
        settings: Settings,
        load: Callable[[Sequence[str]], Iterable[Chronicle]],
        inventory: Inventory | None,
    ) -> None:
        self._settings = settings
        self._load = load
        self._inventory = inventory
        self._due: DueInventory | None = None
        self._chronicles: dict[str, Chronicle] = {}
        self._unstarted: list[Chronicle] = []
        self._to_backfill: list[Chronicle] = []
        self._next_letting_go = 0

    def __getitem__(self, name: str) -> Network:
        return self._chronicles[name].network

    def __iter__(self) -> Iterator[str]:
        return iter(self._chronicles)

    def __len__(self) -> int:
        return len(self._chronicles)

    @property
    def has_work(self) -> bool:
        """Whether there is something to commit although no event should come."""
        return bool(self._due or self._unstarted or self._to_backfill)

    @property
    def awaiting_first_inventory(self) -> str | None:
        return self._due.network if self._due and self._due.is_first else None

    def chronicles(self) -> Iterable[Chronicle]:
        return self._chronicles.values()

    def admit(self, names: Iterable[str]) -> list[Chronicle]:
        """Load those of the networks that are not here yet, and return them."""
        missing = sorted({name for name in names if name not in self._chronicles})
        loaded = list(self._load(missing)) if missing else []
        for chronicle in loaded:
            self._chronicles[chronicle.name] = chronicle
            if not chronicle.is_new:
                self._unstarted.append(chronicle)
            if self._inventory and self._inventory.network == chronicle.name:
                self._due = DueInventory.of(self._inventory, chronicle, self._settings)
        return loaded

    def start(self, batch: Batch, windows: Windows) -> bool:
        """Add what loading networks calls for: migration, a changed configuration, and then a backfill."""
        starting, self._unstarted = self._unstarted, []
        batch.outcomes += filter(None, (chronicle.start() for chronicle in starting))
        if self._settings.backfill:
            self._to_backfill += starting
        while self._to_backfill and not batch.outcomes and not batch.repairs:
            chronicle = self._to_backfill.pop()
            batch.repairs += filter(None, [chronicle.backfill(windows.closed.get(chronicle.name, 0))])
        return bool(batch.outcomes or batch.repairs)

    def place_inventory(self, windows: Windows, clock: Clock) -> None:
        if (due := self._due) and not (due.is_first or due.is_placed):
            windows.add([due.placeholder(windows.closed.get(due.network, 0), clock)], Progress(), clock)

    def solve(self, batch: Batch, closed: Sequence[Window], windows: Windows) -> None:
        """Add the results of as many closed windows as the batch has room for, and reopen the others."""
        rows = 0
        for name, of_network in groupby(closed, attrgetter("network")):
            own, chronicle = list(of_network), self._chronicles[name]
            if due := self._due if self._due and self._due.network == name else None:
                own = [due.spelled_out(window) for window in own]
            room = _whole_room(chronicle) - rows
            if room > 0:
                own, added = self._solve(batch, chronicle, own, room, due)
                rows += added
            if own:
                windows.reopen(own)

    def let_go(self, batch: Batch, clock: Clock, final: bool) -> None:
        """Prepare what --retention is to delete."""
        retention, horizon = self._settings.retention, self._settings.repair_horizon
        if retention is None or not (final or clock.steady >= self._next_letting_go):
            return
        self._next_letting_go = clock.steady + _LETTING_GO_INTERVAL
        # The record of a removal is what stops an older event from bringing the link back.
        longer = retention if horizon == MAX_TIME else max(retention, horizon)
        records = (
            each.let_go(clock.wall - retention, clock.wall - longer) for each in self._chronicles.values()
        )
        batch.outcomes += filter(None, records)

    def _solve(
        self, batch: Batch, chronicle: Chronicle, windows: list[Window], room: int, due: DueInventory | None
    ) -> tuple[list[Window], int]:
        """Returns the windows that are left over, and how many rows the others gave."""
        first, ledger = windows[0], chronicle.ledger
        records: list[Record] = []
        entries: list[Entry] = [(each.ts, each.event, each) for window in windows for each in window.arrivals]
        if due:
            entries = [
                (at, event, LISTED if each.partition is UNLOGGED else each) for at, event, each in entries
            ]
        if late := first.late:
            entries[:late] = self._place_late(batch, chronicle, entries[:late], first.start, records)
        left: list[Window] = []
        if entries:
            ends = [each.end for each in windows]
            record, done = chronicle.advance(entries, room, ends, _whole_room(chronicle), first.start)
            if done < len(entries):
                windows, left = _split(windows, entries[done][0])
            records.append(record)
            batch.outcomes.append(record)
            batch.entries[chronicle.name] = entries[:done]
        if due and (
            listed := next((a for w in windows for a in w.arrivals if a.partition is UNLOGGED), None)
        ):
            due.note_in(ledger, listed.ts)
            records[-1].state |= ledger.to_state()
            self._due = None
        _count(batch, windows, records)
        return left, sum(len(record.history) + len(record.risks) for record in records)

    def _place_late(
        self, batch: Batch, chronicle: Chronicle, late: list[Entry], now: int, records: list[Record]
    ) -> list[Entry]:
        """Repair what can be. Returns the others, each with the instant at which it is to take effect."""
        horizon, last_step = self._settings.repair_horizon, chronicle.ledger.last_step
        earliest = last_step - horizon if horizon else now
        own_time: list[Entry] = []
        too_old: list[Entry] = []
        for entry in late:
            (own_time if entry[0] >= earliest or entry[2] is LISTED else too_old).append(entry)
        batch.repaired += sum(origin is not LISTED for _, _, origin in own_time)
        # A heartbeat changes nothing, so there is nothing to repair.
        past = [entry for entry in own_time if entry[0] <= last_step and entry[1].type != "heartbeat"]
        if past:
            with chronicle.archive.settled():
                kept = chronicle.archive.kept_since(chronicle.name)
                too_old += (unkept := [entry for entry in past if entry[0] <= kept])
                batch.repaired -= len(unkept)
                if past := past[len(unkept) :]:
                    inventory_at = next((at for at, _, origin in past if origin is LISTED), None)
                    repair = chronicle.repair(Amendment(past[0][0], past, inventory_at), now)
                    batch.repairs.append(repair)
                    records.append(repair)
        # Nothing has happened since the last step, so a later event needs no repair either.
        return [entry for entry in own_time if entry[0] > last_step] + [
            (now, event, origin) for _, event, origin in too_old
        ]


def _whole_room(chronicle: Chronicle) -> int:
    return max(BATCH_ROWS, _LEAST_STEPS * chronicle.step_rows)


def _split(windows: list[Window], instant: int) -> tuple[list[Window], list[Window]]:
    """Those before an instant and those from it on. One that spans it becomes two."""
    index = bisect_left(windows, instant + 1, key=attrgetter("end"))
    window = windows[index]
    position = bisect_left(window.arrivals, (instant,))
    if not position:
        return windows[:index], windows[index:]
    before = window._replace(end=instant, arrivals=window.arrivals[:position])
    after = window._replace(start=instant, arrivals=window.arrivals[position:])
    return [*windows[:index], before], [after, *windows[index + 1 :]]


def _count(batch: Batch, windows: Sequence[Window], records: Sequence[Record]) -> None:
    """Add the windows' rows and the dead letters. What a repair changed counts on the first window."""
    change_times = sorted(at for record in records for at in record.change_times)
    late = sum(each.partition is not UNLOGGED for each in windows[0].arrivals[: windows[0].late])
    counted = 0
    for network, start, end, arrivals in windows:
        changes = bisect_left(change_times, end, counted) - counted
        batch.windows.append(WindowRow(network, start, end, len(arrivals), late, changes))
        counted, late = counted + changes, 0
    for record in records:
        batch.letters += [
            DeadLetter.of(origin.partition, origin.offset, origin.item, reason, event.to_json().encode())
            for origin, reason, event in record.rejected
            if isinstance(origin, Arrival)
        ]
        # For the log, a rejection without an origin is one of the inventory's.
        record.rejected = [
            each._replace(origin=None) if each.origin is LISTED else each for each in record.rejected
        ]
