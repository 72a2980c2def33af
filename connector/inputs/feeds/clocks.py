"""Which time a router's record gets: its own, its collector's, or one that keeps it in the log's order."""

from collections.abc import Callable, Collection, Sequence
from copy import deepcopy
from typing import Any, Literal, NamedTuple
from zlib import crc32

from pydantic import BaseModel

from connector.events import Event
from connector.times import MICROSECOND, SECOND

TOLERANCE = 30 * SECOND
# A producer's retry repeats a stretch of the log, which must not pass for a clock that stepped back.
_REMEMBERED_RECORDS = 512

Cause = Literal["right", "off", "unset", "stepped_back", "ahead"]


class Stamped(NamedTuple):
    """An event of a router, with the times that its record bears."""

    event: Event  # its `ts` is the choice between the two
    own: int | None  # by the router's clock
    collected: int | None = None  # by the collector's; Kafka's record time is none, since a replay changes it
    is_unset: bool = False  # the router marks its clock as not set


class Dependent(NamedTuple):
    """An event whose time depends on the records before it.

    `settle` gives the time. It is called once, in log order, with a memory in which it may keep JSON values.
    """

    event: Event
    settle: Callable[[dict[str, Any]], int]


Item = Event | Stamped | Dependent


class Skew(NamedTuple):
    """What was last seen of a device's clock, and how many records' times were not taken as they came."""

    network: str
    device: str
    by: int  # how far it is ahead; negative if it is behind
    cause: Cause
    records: int


def choose_time(own: int | None, collected: int | None, is_unset: bool = False) -> int | None:
    if own is None or (collected is not None and (is_unset or abs(own - collected) > TOLERANCE)):
        return collected
    return own


def event_of(item: Item) -> Event:
    return item if isinstance(item, Event) else item.event


class ClockState(BaseModel):
    """What a restart needs to settle a partition's times as this run would."""

    last: dict[str, tuple[int, int, int | None, int | None]] = {}  # device: settled, chosen, own, collected
    recent: dict[int, list[int]] = {}  # a record's checksum: how far each of its events was moved
    moved: dict[int, list[int]] = {}  # the same by offset, for records that a restart reads again
    memory: dict[str, Any] = {}


class Clocks:
    """The routers' clocks, as one partition or file shows them."""

    def __init__(self, stored: ClockState | None = None) -> None:
        self._state = stored.model_copy(deep=True) if stored else ClockState()
        self._skews: dict[tuple[str, str], Skew] = {}

    def settle(
        self, items: Sequence[Item], value: bytes, offset: int | None = None, latest: int | None = None
    ) -> list[Event]:
        """Set the times of one record's events. One dated after `latest` drags no later record with it."""
        if all(isinstance(item, Event) for item in items):
            return list(map(event_of, items))
        state, checksum = self._state, crc32(value) << 16 | len(value) & 0xFFFF
        events = list(map(event_of, items))
        stamped = [item for item in items if isinstance(item, Stamped)]
        if checksum in state.recent and any(map(self._is_behind, stamped)):
            moves = state.recent[checksum]
        else:
            moves = [self._time(item, latest) - event_of(item).ts for item in items]
            moves = moves if any(moves) else []
            if stamped:
                state.recent[checksum] = moves
                if len(state.recent) > _REMEMBERED_RECORDS:
                    del state.recent[next(iter(state.recent))]
        if moves and offset is not None:
            state.moved[offset] = moves
        return _moved(events, moves)

    def settle_again(self, items: Sequence[Item], offset: int) -> list[Event]:
        """Give a record that an earlier run has read the times that it got then."""
        return _moved(list(map(event_of, items)), self._state.moved.get(offset, []))

    def saved(self, open_offsets: Collection[tuple[int, int]]) -> ClockState | None:
        """The state to store, given the ranges of offsets that a restart will read again."""
        state = self._state
        first_open = min((first for first, _ in open_offsets), default=None)
        state.moved = {
            at: by for at, by in state.moved.items() if first_open is not None and at >= first_open
        }
        if not (state.last or state.memory or state.moved):
            return None
        copies = {"last": dict(state.last), "recent": dict(state.recent), "moved": dict(state.moved)}
        return state.model_copy(update={**copies, "memory": deepcopy(state.memory)})

    def take_skews(self) -> list[Skew]:
        """The clocks that were compared or corrected since the last call."""
        skews, self._skews = list(self._skews.values()), {}
        return skews

    def _is_behind(self, item: Stamped) -> bool:
        last = self._state.last.get(item.event.device or "")
        return last is not None and bool(item.own or item.collected) and item.event.ts <= last[0]

    def _time(self, item: Item, latest: int | None) -> int:
        if isinstance(item, Event):
            return item.ts
        if isinstance(item, Dependent):
            return item.settle(self._state.memory)
        event, own, collected, is_unset = item
        chosen = settled = event.ts
        if own is not None and collected is not None:
            is_off = abs(own - collected) > TOLERANCE
            self._note(event, own - collected, ("unset" if is_unset else "off") if is_off else "right")
        if latest is not None and chosen > latest:
            self._note(event, chosen - latest, "ahead")
            return chosen
        if last := self._state.last.get(event.device or ""):
            last_settled, last_chosen, last_own, last_collected = last
            if chosen == last_chosen:
                settled = last_settled
            elif _is_earlier(own, last_own) and _is_earlier(collected, last_collected):
                return chosen  # Two clocks agree that it is the log that is out of order.
            elif own is None and collected is not None and 0 < last_settled - chosen <= TOLERANCE:
                return chosen  # A poll is dated at its start, and overtaken by the traps that came meanwhile.
            elif chosen <= last_settled:
                # A step of its own, or an outage that began and ended meanwhile would leave no trace.
                settled = last_settled + MICROSECOND
            if settled - chosen >= SECOND:
                self._note(event, chosen - settled, "stepped_back")
        self._state.last[event.device or ""] = (settled, chosen, own, collected)
        return settled

    def _note(self, event: Event, by: int, cause: Cause) -> None:
        key = (event.network, event.device or "")
        records = self._skews[key].records if key in self._skews else 0
        if cause != "right":
            self._skews[key] = Skew(*key, by, cause, records + 1)
        elif not records:
            self._skews[key] = Skew(*key, by, cause, 0)


def _is_earlier(time: int | None, than: int | None) -> bool:
    return time is not None and than is not None and time < than


def _moved(events: list[Event], moves: Sequence[int]) -> list[Event]:
    for event, move in zip(events, moves, strict=False):
        event.ts += move
    return events
