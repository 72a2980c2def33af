"""Stored events solved again with an amendment, until they lead to a stored snapshot or to the present."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import replace
from heapq import merge
from operator import itemgetter
from typing import NamedTuple

from connector.history.configuration import Configuration
from connector.history.encoding import LISTED, Snapshot, pack_entries, unpack_inputs
from connector.history.ledger import Ledger
from connector.history.mirror import Mirror
from connector.history.records import Repair, Stretch
from connector.topology import NEVER
from connector.verdicts import Entry, Outcome, open_risks

# A backlog is solved in slices of about this many events, and a snapshot can follow each.
SLICE_EVENTS = 5_000

_instant = itemgetter(0)


class Amendment(NamedTuple):
    since: int  # nothing changes before this
    late: Sequence[Entry] = ()  # in order; each joins the end of its step
    # The inventories that --topology gave from this instant on are withdrawn, for the one among `late`.
    inventory_at: int | None = None
    backfill: Configuration | None = None


class Replay:
    """Solves stretches one after another, and puts their new segments and snapshots in `repair`."""

    def __init__(
        self, repair: Repair, ledger: Ledger, amendment: Amendment, known: Mirror, threads: int | None
    ) -> None:
        """`known` is the network at present, without the amendment."""
        self.found = Outcome(repair.network)  # ended intervals and risks, answers, rejections and the trace
        self.mirror = Mirror()
        self.has_converged = False
        self.end = NEVER  # the last instant that has been solved
        self.stretches: list[Stretch] = []  # as they were stored
        self.is_mere_repeat = amendment.backfill is None
        self._repair = repair
        self._ledger = ledger
        self._amendment = amendment
        self._late = list(amendment.late)
        self._known = known
        self._threads = threads
        self._withdraws_until = NEVER if amendment.inventory_at is None else ledger.inventory_at

    def run(self, stretches: Iterable[Stretch]) -> None:
        for stretch in stretches:
            if not self.stretches:
                self._begin(stretch.snapshot)
            self.stretches.append(stretch)
            self._solve(stretch)
            if stretch.following is None or self._pass(stretch.following):
                break
        if not self.has_converged and not self._known.devices.keys() <= self.mirror.devices.keys():
            # A node stays for ever, even if no event names its device any more.
            self._resume(self._base._replace(at=self.end, inputs=self.mirror.inputs()))

    def _begin(self, stored: Snapshot) -> None:
        snapshot = self._amended(stored)
        if snapshot != stored:
            self._repair.snapshots[snapshot.at] = snapshot.pack()
        self._resume(snapshot)

    def _amended(self, snapshot: Snapshot) -> Snapshot:
        if present := self._amendment.backfill:
            return snapshot._replace(configuration=snapshot.configuration.backfilled(present))
        return snapshot

    def _resume(self, snapshot: Snapshot) -> None:
        """Start afresh at a snapshot. Whatever is open ends there, and begins again if it still holds."""
        at, found, name = snapshot.at, self.found, self._repair.network
        found.history += [
            row._replace(until=at, cut_links=row.first_cut_links, cut_devices=row.first_cut_devices)
            for row in self.mirror.current.values()
            if row.since < at
        ]
        found.risks += [risk._replace(until=at) for risk in open_risks(self.mirror.state) if risk.since < at]
        self._base, self.end = snapshot, at
        if at == NEVER:
            self._network = snapshot.configuration.network(name, None, trace=True, threads=self._threads)
            return
        stored = unpack_inputs(snapshot.inputs, [*self._known.devices, *self.mirror.devices])
        self._network = snapshot.configuration.network(
            name, stored, resume_at=at, trace=True, threads=self._threads
        )
        self.mirror = Mirror(stored)
        self._advance([])
        self.mirror.apply(Outcome(name, self._network.devices(), self._network.links()))

    def _advance(self, entries: Sequence[Entry]) -> None:
        outcome, found = self._network.advance(entries), self.found
        self.mirror.apply(outcome)
        found.history += outcome.history
        found.risks += [risk for risk in outcome.risks if risk.until not in (None, risk.since)]
        found.answers += outcome.answers
        found.rejected += outcome.rejected
        found.unknown += outcome.unknown
        found.link_changes += outcome.link_changes
        found.device_changes += outcome.device_changes

    def _solve(self, stretch: Stretch) -> None:
        entries = self._amend(stretch)
        is_changed = entries is not stretch.entries
        if is_changed:
            self._repair.erased_segments += stretch.segments
        size, start = max(SLICE_EVENTS, self._known.weight), 0
        while start < len(entries):
            stop = len(entries)
            if is_changed and stop - start > 2 * size:
                stop = bisect_right(entries, entries[start + size][0], start, key=_instant)
            self._advance(entries[start:stop])
            self.end = entries[stop - 1][0]
            if is_changed:
                self._repair.segments[entries[start][0]] = pack_entries(entries[start:stop])
            if stop < len(entries):
                between = self._base._replace(at=self.end, inputs=self.mirror.inputs())
                self._repair.snapshots[self.end] = between.pack()
            start = stop

    def _amend(self, stretch: Stretch) -> list[Entry]:
        """The stretch's own list, if the amendment leaves it as it is."""
        ledger, entries, following = self._ledger, stretch.entries, stretch.following
        count = bisect_right(self._late, following.at, key=_instant) if following else len(self._late)
        late, self._late = self._late[:count], self._late[count:]
        since, inventory_at = self._amendment.since, self._amendment.inventory_at
        if inventory_at is not None and stretch.snapshot.at < self._withdraws_until:
            entries = [entry for entry in entries if entry[2] is not LISTED or entry[0] < inventory_at]
        is_earliest = stretch.snapshot.at < since < ledger.founded and inventory_at is None
        if is_earliest and (
            first := [each for each in entries if each[2] is LISTED and each[0] == ledger.founded]
        ):
            # The first inventory goes with the first event, as in `audit`, and now there is an earlier one.
            entries = [entry for entry in entries if entry[2] is not LISTED or entry[0] != ledger.founded]
            late[:0] = [(since, replace(event, ts=since), LISTED) for _, event, _ in first]
            if ledger.inventory_at == ledger.founded:
                ledger.inventory_at = since
            ledger.founded = since
        if not late:
            return entries
        steps = {entry[0] for entry in late}
        present = {(at, event.to_json()) for at, event, _ in entries if at in steps}
        self.is_mere_repeat &= all((at, event.to_json()) in present for at, event, _ in late)
        # An inventory leads its step.
        listed = [entry for entry in late if entry[2] is LISTED]
        others = [entry for entry in late if entry[2] is not LISTED]
        return list(merge(listed, entries, others, key=_instant))

    def _pass(self, stored: Snapshot) -> bool:
        """Go on past a stored snapshot. Returns whether everything after it stands as it is."""
        snapshot = self._amended(stored)
        if snapshot.forgotten != self._base.forgotten:
            self.mirror.apply(Outcome(self._repair.network, state=self._network.expire(snapshot.forgotten)))
        if snapshot.configuration != self._base.configuration:
            self._resume(snapshot._replace(inputs=self.mirror.inputs()))
        self._base, self.end = snapshot, snapshot.at
        snapshot = snapshot._replace(inputs=self.mirror.inputs())
        if snapshot != stored:
            self._repair.snapshots[snapshot.at] = snapshot.pack()
        self.has_converged = (
            snapshot == stored
            and not (self._late or self._amendment.backfill or snapshot.at < self._withdraws_until)
            and self.mirror.devices.keys() <= self._known.devices.keys()
        )
        return self.has_converged
