"""A scope's blind spots: silence, lost and unreadable records, open transactions and wrong clocks. No I/O.

It sees each chunk that the scope takes in, and gives the writes that make these show in the graph.
"""

import logging
import math
from collections.abc import Mapping

from connector.broker import Chunk, Partition
from connector.config import Settings
from connector.inputs.feeds import Feed
from connector.metrics import Metrics
from connector.service import gaps
from connector.service.freshness import Freshness
from connector.service.holds import Hold
from connector.service.losses import Losses
from connector.service.scope import Scope
from connector.service.set_aside import SetAside
from connector.service.skews import Skews
from connector.store.freshness import Status
from connector.store.writes import Write
from connector.times import MILLISECOND, SECOND
from connector.windows import Clock

log = logging.getLogger(__name__)

# An idle run rewrites every status this often. The more networks, the longer it waits, to spare Neo4j's log.
_SHORTEST_REFRESH, _LONGEST_REFRESH, _REFRESH_FOR_EACH = 10 * SECOND, 30 * SECOND, 20 * MILLISECOND
# Verdicts are stale once the log has not been read to its end for this long.
_LONGEST_DELAY = 30 * SECOND
_NAMES_LISTED = 5


class Lookout:
    def __init__(
        self,
        scope: Scope,
        settings: Settings,
        freshness: Freshness,
        skews: Skews,
        metrics: Metrics,
        clock: Clock,
    ) -> None:
        self.holds: Mapping[Partition, Hold] = {}
        self.is_ending = False  # nothing follows, so what is held back now stays unread
        self._scope = scope
        self._settings = settings
        self._freshness = freshness
        self._skews = skews
        self._metrics = metrics
        self._losses = Losses(scope.losses, scope.networks)
        self._set_aside = SetAside(settings, scope.networks)
        self._started = clock.wall
        self._news: set[str] = set()  # networks whose status has changed since it was written
        self._is_urgent = False
        self._is_held = self._is_behind = False
        self._next_refresh = 0
        freshness.include(scope.networks, clock.wall)

    def adopted(self, losses: Mapping[Partition, str], clock: Clock) -> None:
        for partition, reason in losses.items():
            self._lose(partition, reason, clock)

    def check_removed(self, chunk: Chunk, is_compacted: bool) -> None:
        """Stop at records that compaction took from a log being followed. A first start has no choice."""
        removed = self._unread_among(chunk)
        if removed and is_compacted and self._scope.resumed:
            raise gaps.gap_error(gaps.describe_compaction(chunk.partition, removed))

    def take_in(self, chunk: Chunk, feed: Feed, clock: Clock) -> tuple[int, int]:
        """Returns how many of the records were new, and how many of those were not about topology."""
        settings, cursor = self._settings, self._scope.cursors[chunk.partition]
        lacked = _on_wall(cursor.progress.drained, clock)
        removed = self._unread_among(chunk)
        records, intake = self._scope.take_in(chunk, feed, clock)
        self._skews.note(cursor.clocks.take_skews(), clock.wall)
        self._set_aside.note(chunk, intake, clock.wall)
        following = intake.arrivals
        if removed:
            self._lose(chunk.partition, gaps.describe_compaction(chunk.partition, removed), clock)
            following = [arrival for arrival in following if arrival.offset > removed[-1][1]]
        self._losses.resume(chunk.partition, following)
        # Most of a router's feed is about other things, and that too shows that it lives.
        everything = settings.network if settings.feed != "offconn" else None
        everything = everything if everything in self._scope.networks else None
        self._news |= self._freshness.hear(chunk, intake.arrivals, everything, lacked, clock.wall)
        return records, intake.skipped

    def watermark(self, clock: Clock) -> float:
        """As the scope's, but never past a moment from which records stay unread."""
        unread = min((_on_wall(moment, clock) for moment in self._unread_from()), default=math.inf)
        return min(self._scope.watermark(clock), unread - self._settings.lateness)

    def judge(self, clock: Clock) -> list[str]:
        """Bring staleness up to date, and return why verdicts may be out of date."""
        freshness, silence = self._freshness, self._settings.silence
        freshness.include(self._scope.networks, clock.wall)
        drained = self._drained(clock)
        if changed := freshness.judge(drained, self._now(drained, clock)):
            self._news |= changed
            self._is_urgent = True
            self._show(changed)
        problems = [
            gaps.describe_hold(partition)
            for partition, hold in self.holds.items()
            if self.is_ending or clock.steady - hold.since > _LONGEST_DELAY
        ]
        for problem in () if self._is_held else problems:
            log.warning("%s; later records stay unread until it ends, and verdicts lack them", problem)
        self._is_held = bool(problems)
        if stale := sorted(freshness.stale):
            more = f" and {len(stale) - _NAMES_LISTED:,} more" if len(stale) > _NAMES_LISTED else ""
            problems.append(f"network {', '.join(map(repr, stale[:_NAMES_LISTED]))}{more} is stale")
        is_empty = not freshness.hearings and not self._settings.scale_out
        if silence and is_empty and drained - self._started > silence:
            problems.append(f"nothing has been heard on {self._scope.name}")
        return problems

    def writes(self, committed: set[str] | None, clock: Clock) -> list[Write]:
        """For a commit of these networks; or, if None, whatever should not wait for the next commit."""
        networks, cursors = self._scope.networks, self._scope.cursors
        found = self._freshness.take_gaps(key for key, cursor in cursors.items() if cursor.progress.unread)
        self._metrics.gaps.inc(sum(gap.until is None for gap in found))
        if committed is not None:
            found += self._losses.take_gaps()
        drained = self._drained(clock)
        is_behind = self._is_held or self._now(drained, clock) - drained > _LONGEST_DELAY
        if is_behind != self._is_behind:
            self._is_behind, self._next_refresh = is_behind, 0
        names: set[str] = set()
        is_all = committed is not None and len(committed) == len(networks)
        if is_all or clock.steady >= self._next_refresh or self.is_ending:
            pause = min(max(_SHORTEST_REFRESH, _REFRESH_FOR_EACH * len(networks)), _LONGEST_REFRESH)
            self._next_refresh = clock.steady + pause
            names = set(networks)
        elif committed is not None or self._is_urgent:
            names = self._news | (committed or set())
        self._news -= names
        self._is_urgent = False
        writes = [Write("set gap", "", found), Write("set status", "", self._statuses(names, clock))]
        if committed is not None:
            writes.append(Write("widen gap", "", self._set_aside.take_gaps()))
        return writes + self._skews.writes() if names or committed is not None else writes

    def leave(self) -> None:
        """Another instance reports on this scope from now on."""
        self._metrics.forget(set(self._scope.networks), self._scope.cursors)
        self._skews.forget()

    def _drained(self, clock: Clock) -> float:
        """All that the log held at this time of day has been read."""
        read = [cursor.progress.drained for cursor in self._scope.cursors.values()]
        return _on_wall(min([*read, *self._unread_from()], default=0), clock)

    def _unread_from(self) -> list[float]:
        """Since when transactions hold records back, and when a one-off run took the ends to read up to."""
        cut_off = [cursor.cut_off for cursor in self._scope.cursors.values() if cursor.is_finishing]
        return [*cut_off, *(hold.since for hold in self.holds.values())]

    def _now(self, drained: float, clock: Clock) -> int:
        """A one-off run is judged as of the ends that it has reached, however long that took."""
        return int(drained) if self.is_ending and math.isfinite(drained) else clock.wall

    def _unread_among(self, chunk: Chunk) -> list[tuple[int, int]]:
        return [span for span in chunk.removed if self._scope.cursors[chunk.partition].lacks(*span)]

    def _lose(self, partition: Partition, reason: str, clock: Clock) -> None:
        if self._losses.add(partition, reason, clock.wall):
            self._metrics.gaps.inc()
            log.warning("%s; the graph will have a Gap, and links may be in the wrong state", reason)

    def _statuses(self, names: set[str], clock: Clock) -> list[Status]:
        if not names:
            return []
        self._freshness.include(names, clock.wall)
        self._show(names)
        watermark = self.watermark(clock)
        is_dated = all(hold.is_dated for hold in self.holds.values())
        statuses = []
        for name in sorted(names):
            hearing, last_step = self._freshness.hearings[name], self._scope.networks[name].last_step
            if last_step is None:
                continue  # Its first events still wait in a window.
            is_stale = name in self._freshness.stale
            as_of = min(watermark, hearing.last_sign) if is_stale else watermark
            as_of = as_of if self.holds or as_of == -math.inf else max(as_of, last_step)
            known = max(0, int(as_of)) if is_dated and math.isfinite(as_of) else None
            statuses.append(Status(name, known, hearing.heard_at, is_stale or self._is_behind))
        return statuses

    def _show(self, names: set[str]) -> None:
        for name in names:
            self._metrics.stale.labels(name).set(name in self._freshness.stale)
            if (heard_at := self._freshness.hearings[name].heard_at) is not None:
                self._metrics.heard.labels(name).set(heard_at / SECOND)


def _on_wall(steady: float, clock: Clock) -> float:
    """A moment of the steady clock as a time of day. Zero stands for no moment at all."""
    return clock.wall - max(0, clock.steady - steady) if steady > 0 else -math.inf
