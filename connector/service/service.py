"""The run loop: survey the log, read, close windows, solve, and hand the results to the writer."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from typing import NamedTuple

from connector.broker import Chunk
from connector.config import Settings
from connector.errors import ServerUnavailableError
from connector.events import Event
from connector.inputs.feeds import Feed
from connector.metrics import Metrics
from connector.service.clock import read_clock
from connector.service.holds import Holds
from connector.service.inventory import Inventory
from connector.service.pace import Pace
from connector.service.patience import Patiences, StoppedError
from connector.service.pulse import Pulse
from connector.service.shares import Share, Shares
from connector.service.source import Source
from connector.service.tally import Tally, Totals
from connector.service.writer import Note, Writer
from connector.store import FencedError, GraphStore
from connector.times import SECOND
from connector.windows import Clock

_LAST_REPORT_TIME = SECOND


class Errand(NamedTuple):
    """What one run is to do, beyond its settings."""

    feed: Feed
    until_caught_up: bool = False
    accept_gap: bool = False
    read_inventory: Callable[[], Inventory | None] = lambda: None
    # Told how many records have been read, and how many there are in all.
    show_progress: Callable[[int, int], None] = lambda read, total: None
    groups: Sequence[Event] = ()  # those of --groups


class Service:
    def __init__(
        self, settings: Settings, errand: Errand, store: GraphStore, metrics: Metrics, stop: threading.Event
    ) -> None:
        self._settings = settings
        self._errand = errand
        self._store = store
        self._metrics = metrics
        self._stop = stop
        first_contact = settings.connect_timeout / SECOND if errand.until_caught_up else None
        self._patience = Patiences.of(metrics, stop, first_contact)
        self._tally = Tally(metrics, settings.dead_letters)
        self._writer = Writer(settings, store, metrics, self._tally, stop)
        self._shares = Shares(
            settings, store, self._writer, self._patience.neo4j, metrics, errand.read_inventory, errand.groups
        )
        self._source = Source(settings)
        self._holds = Holds()
        self._pace = Pace(settings)

    def run(self) -> Totals:
        """Work until asked to stop, or until caught up if that was asked for."""
        with ExitStack() as stack:
            stack.callback(self._close)
            Pulse(self._store.connection, self._metrics, self._stop)
            with suppress(StoppedError):
                self._patience.neo4j.call(self._store.prepare)
                while not self._stop.is_set() and not self._tally.totals.caught_up:
                    self._take_turn()
        with suppress(StoppedError):
            self._writer.check()
        return self._tally.totals

    def _take_turn(self) -> None:
        self._metrics.beat()
        self._writer.check()
        try:
            self._survey()
            self._read()
            self._report_offsets()
        except ServerUnavailableError as error:
            self._source.disconnect()
            self._patience.kafka.failed(error)
        self._hand_over()
        if self._shares.is_whole and self._pace.is_time_to_look(time.monotonic_ns()):
            self._look_out()
        self._show()
        if self._has_read_all():
            self._finish()

    def _has_read_all(self) -> bool:
        shares = self._shares
        return self._errand.until_caught_up and shares.is_whole and all(s.scope.finished for s in shares)

    def _survey(self) -> None:
        """Learn where the partitions end. Only this tells a quiet topic from a dead broker."""
        settings, pace, shares = self._settings, self._pace, self._shares
        asked, is_new = time.monotonic_ns(), not self._source.connected
        if not is_new and asked < pace.next_survey:
            return
        reader = self._source.connect()
        survey = reader.survey()
        answered = time.monotonic_ns()
        beginnings = reader.beginnings(survey.ends) if is_new and shares else {}
        if is_new and shares:
            pace.reconnected(answered)
        self._patience.kafka.succeeded()
        for share in shares:
            share.scope.check_log(survey, beginnings)
        scopes = len(survey.ends) if settings.scale_out else 1
        if shares.align(self._source.share(survey), reader, scopes, self._errand.accept_gap):
            pace.next_survey = 0  # The claim fenced a writer that may have read past these ends.
            return
        if not any(cursor.is_finishing for cursor in shares.cursors()):
            self._holds.sight(survey, asked)
        silent = asked if asked >= pace.silence_counts_from else 0
        for scope, lookout, _ in shares:
            lookout.holds = {key: hold for key, hold in self._holds.open.items() if key in scope.cursors}
            for cursor in scope.cursors.values():
                cursor.sight_end(survey.ends.get(cursor.partition, cursor.end), silent, answered)
                if self._errand.until_caught_up:
                    cursor.finish_at_end(
                        asked, answered + settings.max_clock_skew + settings.window + settings.lateness
                    )
        pace.surveyed(answered, not shares.is_whole or any(share.scope.waiting for share in shares))

    def _read(self) -> None:
        began, feed = read_clock(), self._errand.feed
        wanted = {partition: share for share in self._shares for partition in share.scope.wanted(began)}
        # A fetch for a partition that has nothing makes the broker hold up the next one.
        behind = [partition for partition, share in wanted.items() if share.scope.behind]
        seconds = min(1, max(0, self._pace.next_survey - began.steady) / SECOND)
        if not self._source.connected or not wanted:
            if not (self._has_read_all() and self._writer.has_room):
                self._writer.wait(seconds)
            return
        positions = {cursor.partition: cursor.position for cursor in self._shares.cursors()}
        for chunk in self._source.read(positions, behind or wanted, bool(behind), seconds):
            lookout = wanted[chunk.partition].lookout
            if chunk.removed and not self._errand.accept_gap:
                lookout.check_removed(chunk, self._source.is_compacted(chunk.partition[0]))
            self._prepare(chunk)
            clock = read_clock()
            self._tally.read(*lookout.take_in(chunk, feed, clock))
            self._pace.read(clock.steady)

    def _prepare(self, chunk: Chunk) -> None:
        """A schema registry that is away is waited for: its records are good, and must not be set aside."""

        def fetch_schemas() -> None:
            self._errand.feed.prepare(record.value for record in chunk.records)

        try:
            fetch_schemas()
        except ServerUnavailableError:
            self._patience.registry.call(fetch_schemas)

    def _hand_over(self) -> None:
        """Give the writer what has closed. A backlog goes in large batches, and after what is live."""
        clock = read_clock()
        is_time = clock.steady >= self._pace.next_batch
        was_idle = self._writer.idle
        for share in sorted(self._shares, key=lambda share: share.scope.behind):
            scope = share.scope
            if not scope.cursors or not (was_idle or self._writer.has_room):
                continue
            if not scope.behind or is_time or scope.is_full(clock):
                self._submit(share)

    def _submit(self, share: Share, final: bool = False) -> bool:
        scope, clock = share.scope, read_clock()
        try:
            batch = scope.next_batch(clock, final)
        except FencedError:
            if not self._settings.scale_out:
                raise
            self._shares.release(scope.name, is_fenced=True)
            return True
        if batch is None:
            return False
        solved = time.monotonic_ns()
        self._metrics.solve_seconds.observe((solved - clock.steady) / SECOND)
        self._pace.solved(solved, solved - clock.steady, scope.behind)
        batch.watermark = self._watermark(clock)
        batch.extra += share.writes(batch, clock)
        batch.entries.clear()
        self._writer.submit(batch)
        for name in {each.network for each in (*batch.outcomes, *batch.repairs)}:
            self._metrics.show_network(scope.networks[name])
        return True

    def _look_out(self) -> None:
        """Make known what changes with the mere passing of time."""
        clock, problems = read_clock(), []
        for share in self._shares:
            problems += share.lookout.judge(clock)
            name = share.scope.name
            if (
                share.scope.cursors
                and not self._writer.has_note(name)
                and (writes := share.writes(None, clock))
            ):
                self._writer.submit(Note(name, writes))
        self._metrics.blind_spots = problems

    def _finish(self) -> None:
        if not self._writer.has_room or any(self._submit(share, final=True) for share in self._shares):
            return
        self._writer.drain()
        if self._writer.fenced:
            return
        for share in self._shares:
            share.lookout.is_ending = True
        self._look_out()
        self._writer.finish()
        self._show()
        self._tally.totals.caught_up = True

    def _watermark(self, clock: Clock) -> int | None:
        watermark = min((share.lookout.watermark(clock) for share in self._shares), default=clock.wall)
        return int(watermark) if math.isfinite(watermark) else None

    def _show(self) -> None:
        metrics, writer, clock, unread = self._metrics, self._writer, read_clock(), 0
        for cursor in self._shares.cursors():
            lag, hold = max(0, cursor.end - cursor.position), self._holds.open.get(cursor.partition)
            held = (clock.steady - hold.since) / SECOND if hold else 0
            metrics.show_partition(cursor.partition, lag + self._holds.hidden.get(cursor.partition, 0), held)
            unread += lag
        metrics.buffered.set(writer.events + sum(share.scope.buffered for share in self._shares))
        if writer.idle and (watermark := self._watermark(clock)) is not None:
            metrics.set_watermark(watermark)
        if writer.idle and not unread:
            for share in self._shares:
                self._tally.warn_of_missing_devices(share.scope.networks.values())
        self._errand.show_progress(self._tally.totals.records, self._tally.totals.records + unread)

    def _report_offsets(self, at_once: bool = False) -> bool:
        ours = {cursor.partition for cursor in self._shares.cursors()}
        offsets = {key: offset for key, offset in self._writer.offsets.items() if key in ours}
        return self._source.report(offsets, at_once)

    def _close(self) -> None:
        self._stop.set()
        self._writer.close()
        # A new cluster refuses the first commits, while it sets up its topic of offsets.
        deadline = time.monotonic_ns() + _LAST_REPORT_TIME
        while not self._report_offsets(at_once=True) and time.monotonic_ns() < deadline:
            time.sleep(0.1)
        self._source.close()
