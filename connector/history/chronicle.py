"""A network whose events are kept, so that its past can be repaired."""

import gc
import logging
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from operator import itemgetter
from typing import Any

from connector.history.configuration import Configuration
from connector.history.encoding import Snapshot, pack_entries
from connector.history.joining import join
from connector.history.ledger import Ledger, configuration_state, read_configuration
from connector.history.mirror import Mirror
from connector.history.records import Archive, Record, Repair
from connector.history.repair import repair
from connector.history.replay import SLICE_EVENTS, Amendment
from connector.times import format_time
from connector.topology import NEVER
from connector.verdicts import (
    Entry,
    Network,
    Outcome,
    Risk,
    StoredNetwork,
    TooManyChangesError,
    stored_configuration,
)

log = logging.getLogger(__name__)

# However small a network is, this many events lie between its snapshots.
LEAST_STRETCH = 1_000
# A slice of steps aims at this many intervals, and is given up at some times as many.
SLICE_ROWS = 20_000
_OVERSHOOT = 6
_WORTH_COLLECTING = 10_000
_NAMES_LOGGED = 5

_instant = itemgetter(0)


class Chronicle:
    """Every record that it returns must be committed, in order. `network` may be replaced by any call."""

    def __init__(
        self,
        name: str,
        configuration: Configuration,
        stored: StoredNetwork | None,
        archive: Archive,
        **options: Any,
    ) -> None:
        """`options` are those of `Network`."""
        self.name = name
        self.archive = archive
        self._configuration = configuration
        self._options = options
        self._mirror = Mirror(stored)
        self.network = self._restored()
        ledger = Ledger.read(stored.state) if stored else None
        self.is_new = stored is None
        self.needs_migration = stored is not None and ledger is None
        last_step = self.network.last_step
        self.ledger = ledger or Ledger(last_step=NEVER if last_step is None else last_step)
        self._former = configuration
        if stored and ledger:
            self._former = read_configuration(stored.state)
        elif stored:
            self._former = Configuration.of(*stored_configuration(self._mirror.stored()))
        self._slice = max(SLICE_EVENTS, self._mirror.weight)

    def start(self) -> Record | None:
        """Migrate a stored network, and put a changed configuration into effect from its last step."""
        if not (self.needs_migration or self.network.reconfigured or self._former != self._configuration):
            return None
        self._log_what_ends()
        outcome = self.network.advance([])
        record = join(self.name, [outcome], self._mirror.apply(outcome))
        if self.needs_migration:
            record.devices = list(self._mirror.devices.values())  # Format 1 has no `transit`.
        elif self._former != self._configuration:
            self.ledger.is_uniform = False
        self.ledger.rewrites += 1
        record.edition = self.ledger.rewrites
        self.needs_migration, self._former = False, self._configuration
        self._take_snapshot(record.snapshots)
        record.state |= configuration_state(self._configuration) | self.ledger.to_state()
        return record

    @property
    def has_devices(self) -> bool:
        return bool(self._mirror.devices)

    @property
    def step_rows(self) -> int:
        """How many intervals one step may well end."""
        return len(self._mirror.current)

    def advance(
        self,
        entries: Sequence[Entry],
        room: int,
        ends: Sequence[int] = (),
        spare: int = 0,
        through: int = NEVER,
    ) -> tuple[Record, int]:
        """Apply whole steps until they have ended `room` intervals. Returns how many entries those were, too.

        It goes on to the next of the windows' `ends`, if `spare` more intervals will do, and in any case
        applies the steps up to `through`.
        """
        ledger, outcomes, done, rows = self.ledger, [], 0, 0
        replaced_risks: list[Risk] = []
        segments: dict[int, bytes] = {}
        snapshots: dict[int, bytes] = {}
        if self.is_new:
            self._take_snapshot(snapshots)
        loose = 0  # the first entry that is in no segment yet
        last, most = len(entries), None
        while done < last and (most is None or rows < most or entries[done][0] <= through):
            outcome, stop = self._solve_a_slice(entries, done, last)
            outcomes.append(outcome)
            replaced_risks += self._mirror.apply(outcome)
            rows += _rows_of(outcome)
            ledger.loose_weight += stop - done + _rows_of(outcome)
            if ledger.loose_since == NEVER:
                ledger.loose_since = entries[done][0]
            ledger.last_step, done = entries[stop - 1][0], stop
            if rows >= room and most is None:
                most = rows + spare
                if ends:
                    end = ends[bisect_right(ends, ledger.last_step)]
                    last = bisect_left(entries, end, done, key=_instant)
            if ledger.loose_weight >= max(LEAST_STRETCH, self._mirror.weight):
                segments[entries[loose][0]], loose = pack_entries(entries[loose:done]), done
                self._take_snapshot(snapshots)
        if loose < done:
            segments[entries[loose][0]] = pack_entries(entries[loose:done])
        record = join(self.name, outcomes, replaced_risks)
        record.segments, record.snapshots = segments, snapshots
        record.state |= ledger.to_state()
        if self.is_new:
            record.state |= configuration_state(self._configuration)
            self.is_new = False
        return record, done

    def repair(self, amendment: Amendment, now: int) -> Repair:
        """Call this within `archive.settled()`. `now` is the earliest instant that is still open."""
        done = repair(
            self.name, self.archive, self._mirror, self.ledger, amendment, now, self._options.get("threads")
        )
        if done.devices or done.links or done.removed_links or done.current or done.dropped or done.state:
            self._rebuild()
        done.state |= self.ledger.to_state()
        return done

    def backfill(self, now: int) -> Repair | None:
        """Apply the present configuration to all the stored events, unless that has been done."""
        if self.ledger.is_uniform:
            return None
        with self.archive.settled():
            since = self.archive.kept_since(self.name)
            start = "its first event" if since == NEVER else format_time(since)
            log.info("backfilling network %r from %s", self.name, start)
            self.ledger.is_uniform = True
            return self.repair(Amendment(since, backfill=self._configuration), now)

    def let_go(self, events_before: int, links_before: int) -> Record | None:
        """Forget removed links, and take the snapshot that lets old events expire."""
        if self.is_new:
            return None
        record = Record(self.name)
        links_before = max(links_before, self.ledger.forgotten + 1)
        if forgotten := self.network.expire(links_before):
            record.state, self.ledger.forgotten = forgotten, links_before
            self._mirror.apply(record)
        elif not NEVER < self.ledger.loose_since < events_before:
            return None
        self._take_snapshot(record.snapshots)
        record.state |= self.ledger.to_state()
        return record

    def _solve_a_slice(self, entries: Sequence[Entry], start: int, last: int) -> tuple[Outcome, int]:
        """How many intervals a step ends shows only in solving it, so a slice is sized by the last one."""
        aim = max(SLICE_ROWS, self.step_rows)
        while True:
            last_step = entries[min(start + self._slice, last) - 1][0]
            stop = bisect_right(entries, last_step, start, key=_instant)
            most = None if last_step == entries[start][0] else _OVERSHOOT * aim
            try:
                outcome = self.network.advance(entries[start:stop], most_changes=most)
            except TooManyChangesError:
                self._rebuild()
                self._slice = max(1, min(self._slice, stop - start) // 16)
                continue
            fitting = (stop - start) * aim // max(1, _rows_of(outcome))
            self._slice = max(1, min(fitting, 4 * self._slice, max(SLICE_EVENTS, self._mirror.weight)))
            return outcome, stop

    def _rebuild(self) -> None:
        del self.network
        if self._mirror.weight >= _WORTH_COLLECTING:
            gc.collect()  # A network is full of cycles, and the collector seldom looks at old objects.
        self.network = self._restored()

    def _restored(self) -> Network:
        stored = self._mirror.stored() if self._mirror.weight else None
        return self._configuration.network(self.name, stored, **self._options)

    def _take_snapshot(self, snapshots: dict[int, bytes]) -> None:
        ledger = self.ledger
        snapshot = Snapshot(ledger.last_step, self._configuration, ledger.forgotten, self._mirror.inputs())
        snapshots[snapshot.at] = snapshot.pack()
        ledger.loose_weight, ledger.loose_since = 0, NEVER

    def _log_what_ends(self) -> None:
        former, present = self._former, self._configuration
        watches = [f"--watch {a!r} {b!r}" for a, b in sorted(set(former.watches) - set(present.watches))]
        core = [f"--core {name!r}" for name in former.core if name not in present.core]
        for missing, effect in (
            (watches, "that history ends at {}, unless a watch event keeps it"),
            (
                core,
                "verdicts are to the new core from {}" if present.core else "the core's history ends at {}",
            ),
            (["--groups"] if former.groups and not present.groups else [], "those risks end at {}"),
            (
                [f"--no-transit {each!r}" for each in former.no_transit if each not in present.no_transit],
                "those devices may forward from {}",
            ),
        ):
            if missing:
                more = len(missing) - _NAMES_LOGGED
                log.warning(
                    "network %r is started without its former %s%s: %s",
                    self.name,
                    ", ".join(missing[:_NAMES_LOGGED]),
                    f" and {more:,} more" if more > 0 else "",
                    effect.format(format_time(max(0, self.ledger.last_step))),
                )


def _rows_of(outcome: Outcome) -> int:
    return len(outcome.history) + len(outcome.risks)
