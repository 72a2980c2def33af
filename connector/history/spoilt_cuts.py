"""When a stored cut may have stopped being one.

Any smallest cut will do, and a replay often names another. Rewriting those would revise intervals that the
amendment never touched. While the numbers stay, losing links cannot spoil a cut; only gaining them can.
"""

from bisect import bisect_right
from functools import cached_property
from heapq import merge
from itertools import groupby

from connector.history.encoding import unpack_inputs
from connector.history.replay import Amendment, Replay
from connector.topology import NEVER
from connector.verdicts import LinkChange, Network

# What gives or takes paths without any link's state showing it.
_SHAPING = ("transit_", "link_shared", "facts_complete", "inventory_complete")


class SpoiltCuts:
    def __init__(self, network: str, replay: Replay, amendment: Amendment) -> None:
        self._network = network
        self._replay = replay
        self._amendment = amendment

    def at(self, instant: int, is_to_core: bool) -> bool:
        if instant < self._amendment.since:
            return False
        if self._is_reshaped or (is_to_core and self._is_core_changed):
            return True
        return bisect_right(self._gains, instant) % 2 == 1

    @cached_property
    def _is_core_changed(self) -> bool:
        present = self._amendment.backfill
        former = (stretch.snapshot.configuration for stretch in self._replay.stretches)
        return present is not None and any(each.backfilled(present).core != each.core for each in former)

    @cached_property
    def _is_reshaped(self) -> bool:
        amendment, stretches = self._amendment, self._replay.stretches
        if present := amendment.backfill:
            former = [stretch.snapshot.configuration for stretch in stretches]
            patterns = [(each.backfilled(present), each) for each in former]
            return any(
                (new.no_transit, new.transit) != (old.no_transit, old.transit) for new, old in patterns
            )
        if stretches[0].snapshot.forgotten != stretches[-1].snapshot.forgotten:
            return True
        entries = (
            entry for some in (amendment.late, *(each.entries for each in stretches)) for entry in some
        )
        return any(at >= amendment.since and event.type.startswith(_SHAPING) for at, event, _ in entries)

    @cached_property
    def _gains(self) -> list[int]:
        """The instants at which it starts and stops being so that some link is usable only now."""
        if not self._amendment.late:
            return []
        sides = [[(change.at, side, change) for change in self._changes(side)] for side in (0, 1)]
        latest: dict[str, list[tuple[str, str] | None]] = {}
        gained: set[str] = set()
        switches: list[int] = []
        for at, step in groupby(merge(*sides, key=lambda item: item[0]), key=lambda item: item[0]):
            for _, side, change in step:
                states = latest.setdefault(change.id, [self._usable_at_start.get(change.id)] * 2)
                states[side] = (change.a, change.b) if change.up else None
                if states[1] not in (None, states[0]):
                    gained.add(change.id)
                else:
                    gained.discard(change.id)
            if bool(gained) != len(switches) % 2:
                switches.append(at)
        return switches

    def _changes(self, is_amended: int) -> list[LinkChange]:
        if is_amended:
            return self._replay.found.link_changes
        snapshot = self._replay.stretches[0].snapshot
        if snapshot.at == NEVER:
            network = Network(self._network, flags=False, trace=True)
        else:
            stored = unpack_inputs(snapshot.inputs)
            network = Network(self._network, stored=stored, resume_at=snapshot.at, flags=False, trace=True)
        self._usable_at_start = {link.id: (link.a, link.b) for link in network.links() if link.up}
        return network.advance(
            entry for each in self._replay.stretches for entry in each.entries
        ).link_changes
