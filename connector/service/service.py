"""The run loop: survey the log, read, close windows, solve, and hand the results to the writer."""

import logging
import math
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial

from connector.broker import Membership, Partition, Reader, Survey
from connector.config import Settings
from connector.errors import ServerUnavailableError
from connector.inputs.feeds import Feed
from connector.metrics import Metrics
from connector.service.checkpoint import Checkpoint
from connector.service.cursor import Cursor
from connector.service.patience import Patience, StoppedError
from connector.service.scope import Inventory, Scope
from connector.service.tally import Tally, Totals
from connector.service.writer import Writer
from connector.store import FencedError, GraphStore
from connector.store.claims import foreign_network_error
from connector.times import MILLISECOND, SECOND
from connector.verdicts import Network
from connector.windows import Clock

log = logging.getLogger(__name__)

_RECORDS_IN_A_READ = 10_000
_IDLE_SURVEY_INTERVAL = 3 * SECOND
_REPORT_INTERVAL = SECOND
_SHORTEST_GATHERING = 250 * MILLISECOND
_LONGEST_GATHERING = 4 * SECOND
_STUCK_AFTER = 30 * SECOND
_RECLAIM_DELAY = 2 * SECOND
_PRODUCERS_RETURN = 10 * SECOND
_LAST_REPORT_TIME = SECOND


def read_clock() -> Clock:
    return Clock(time.monotonic_ns(), time.time_ns())


class Service:
    def __init__(
        self,
        settings: Settings,
        store: GraphStore,
        feed: Feed,
        metrics: Metrics,
        stop: threading.Event,
        *,
        read_inventory: Callable[[], Inventory | None] = lambda: None,
        until_caught_up: bool = False,
        accept_gap: bool = False,
        show_progress: Callable[[int, int], None] = lambda read, total: None,
    ) -> None:
        """`show_progress` is told how many records have been read, and how many there are in all."""
        self._settings = settings
        self._store = store
        self._feed = feed
        self._metrics = metrics
        self._stop = stop
        self._read_inventory = read_inventory
        self._until_caught_up = until_caught_up
        self._accept_gap = accept_gap
        self._show_progress = show_progress
        first_contact = settings.connect_timeout / SECOND if until_caught_up else None
        self._kafka = Patience("kafka", metrics, stop, first_contact)
        self._neo4j = Patience("neo4j", metrics, stop, first_contact)
        self._tally = Tally(metrics, settings.dead_letters)
        self._writer = Writer(settings, store, metrics, self._tally, stop)
        self._reader: Reader | None = None
        self._membership: Membership | None = None
        self._scopes: dict[str, Scope] = {}
        self._has_share = False
        # While windows are open, each closes up to this much later than it could.
        wait = settings.window + settings.lateness
        self._survey_interval = min(max(wait // 20, 200 * MILLISECOND), SECOND)
        self._reported: dict[Partition, int] = {}
        # Moments on the steady clock.
        self._next_survey = self._next_batch = self._next_report = self._next_claim = 0
        self._silence_counts_from = 0
        self._gathering = _SHORTEST_GATHERING
        self._starved = 0  # how long reads have brought nothing, although records were waiting

    def run(self) -> Totals:
        """Work until asked to stop, or until caught up if that was asked for."""
        with ExitStack() as stack:
            stack.callback(self._close)
            with suppress(StoppedError):
                self._neo4j.call(self._store.prepare)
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
            if time.monotonic_ns() >= self._next_report:
                self._report_offsets()
        except ServerUnavailableError as error:
            self._disconnect()
            self._kafka.failed(error)
        self._hand_over()
        self._show()
        if self._has_read_all():
            self._finish()

    def _has_read_all(self) -> bool:
        return self._until_caught_up and self._has_share and all(s.finished for s in self._scopes.values())

    def _survey(self) -> None:
        """Learn where the partitions end. Only this tells a quiet topic from a dead broker."""
        asked = time.monotonic_ns()
        is_new = self._reader is None
        if not is_new and asked < self._next_survey:
            return
        reader = self._reader = self._reader or Reader(self._settings)
        survey = reader.survey()
        answered = time.monotonic_ns()
        beginnings = reader.beginnings(survey.ends) if is_new else {}
        if is_new and self._scopes:
            # Producers were cut off too, and need a moment to send what they hold.
            self._silence_counts_from = answered + min(self._settings.lateness, _PRODUCERS_RETURN)
        self._kafka.succeeded()
        for scope in self._scopes.values():
            scope.check_log(survey, beginnings)
        if self._take_share(reader, survey):
            self._next_survey = 0  # The claim fenced a writer that may have read past these ends.
            return
        for cursor in self._cursors():
            silent = asked if asked >= self._silence_counts_from else 0
            cursor.sight_end(survey.ends.get(cursor.partition, cursor.end), silent, answered)
            if self._until_caught_up:
                settings = self._settings
                cursor.finish_at_end(answered + settings.max_clock_skew + settings.window + settings.lateness)
        is_waiting = not self._has_share or any(scope.waiting for scope in self._scopes.values())
        self._next_survey = answered + (self._survey_interval if is_waiting else _IDLE_SURVEY_INTERVAL)

    def _take_share(self, reader: Reader, survey: Survey) -> bool:
        """Bring the scopes in line with the partitions to read. Returns whether any was newly adopted."""
        share = self._share(survey)
        is_member, share, self._has_share = share is not None, share or {}, False
        for name in (self._scopes.keys() - share.keys()) | (self._writer.fenced & self._scopes.keys()):
            self._release(name)
        adopted = False
        for name, partitions in share.items():
            if name not in self._scopes and time.monotonic_ns() >= self._next_claim:
                self._claim(name, len(survey.ends) if self._settings.scale_out else 1)
            scope = self._scopes.get(name)
            if scope and (added := [each for each in partitions if each not in scope.cursors]):
                scope.adopt(reader.beginnings(added), reader.survey(), self._accept_gap)
                adopted = True
        self._has_share = is_member and share.keys() == self._scopes.keys() and not adopted
        return adopted

    def _share(self, survey: Survey) -> dict[str, list[Partition]] | None:
        """The partitions to read, by scope; None while the group has given this instance no share."""
        if not self._settings.scale_out:
            return {f"topic {self._settings.topic}": sorted(survey.ends)}
        self._membership = self._membership or Membership(self._settings)
        assigned = self._membership.assigned()
        if assigned is None:
            return None
        known = sorted(assigned & survey.ends.keys())
        return {f"topic {topic} partition {number}": [(topic, number)] for topic, number in known}

    def _claim(self, name: str, scopes: int) -> None:
        try:
            stored = Checkpoint.parse(self._neo4j.call(partial(self._store.claim, name)))
            inventory = self._neo4j.call(self._read_inventory)
            scope = Scope(name, self._settings, stored, partial(self._load_network, name), inventory, scopes)
            for network in self._store.networks(name):
                scope.network(network)
        except FencedError:
            if not self._settings.scale_out:
                raise
            self._next_claim = time.monotonic_ns() + _RECLAIM_DELAY
            return
        self._scopes[name] = scope
        for loaded in scope.networks.values():
            self._tally.show_levels(loaded)
        self._writer.serve(frozenset(self._scopes))
        log.info("%s %s", "resuming" if stored.positions else "starting on", name)

    def _release(self, name: str) -> None:
        self._writer.drain()
        if name in self._writer.fenced:
            # One of the two has an old view of the group. It learns of that with its next heartbeat.
            self._next_claim = time.monotonic_ns() + _RECLAIM_DELAY
        scope = self._scopes.pop(name)
        self._writer.serve(frozenset(self._scopes))
        for network in scope.networks:
            self._tally.released(network)
        for partition in scope.cursors:
            with suppress(KeyError):
                self._metrics.lag.remove(_label(partition))
        log.info("leaving %s to another instance", name)

    def _load_network(self, scope: str, name: str) -> Network:
        settings = self._settings
        for other in self._scopes.values():
            if name in other.networks:
                raise foreign_network_error(name, other.name, scope)
        stored = self._neo4j.call(partial(self._store.load, scope, name))
        return Network(name, settings.watch, settings.core, stored, threads=settings.threads)

    def _read(self) -> None:
        began = read_clock()
        wanted = {partition: scope for scope in self._scopes.values() for partition in scope.wanted(began)}
        # A fetch for a partition that has nothing makes the broker hold up the next one.
        behind = {partition: scope for partition, scope in wanted.items() if scope.behind}
        seconds = min(1, max(0, self._next_survey - began.steady) / SECOND)
        if self._reader is None or not wanted:
            if not (self._has_read_all() and self._writer.has_room):
                self._writer.wait(seconds)
            return
        positions = {cursor.partition: cursor.position for cursor in self._cursors()}
        most = max(1, min(_RECORDS_IN_A_READ, self._settings.max_buffered_events // (4 * len(positions))))
        chunks = self._reader.read(positions, behind or wanted, most, seconds)
        clock = read_clock()
        for chunk in chunks:
            self._tally.read(*wanted[chunk.partition].take_in(chunk, self._feed, clock))
            self._next_survey = min(self._next_survey, clock.steady + self._survey_interval)
        self._starved = self._starved + clock.steady - began.steady if behind and not chunks else 0
        if self._starved > _STUCK_AFTER:
            self._starved = 0
            raise ServerUnavailableError(f"Kafka at {self._settings.kafka} holds records but sends none")

    def _hand_over(self) -> None:
        """Give the writer what has closed. A backlog goes in large batches, and after what is live."""
        clock = read_clock()
        is_idle = self._writer.idle
        for scope in sorted(self._scopes.values(), key=lambda scope: scope.behind):
            if not scope.cursors or not (is_idle or self._writer.has_room):
                continue
            if not scope.behind or scope.is_full(clock) or (is_idle and clock.steady >= self._next_batch):
                self._submit(scope)

    def _submit(self, scope: Scope, final: bool = False) -> bool:
        clock = read_clock()
        batch = scope.next_batch(clock, final)
        if batch is None:
            return False
        spent = time.monotonic_ns() - clock.steady
        self._metrics.solve_seconds.observe(spent / SECOND)
        # A backlog's first batches are small, to give Neo4j work early. Each has a fixed cost, so they grow.
        self._gathering = (
            min(2 * self._gathering, _LONGEST_GATHERING) if scope.behind else _SHORTEST_GATHERING
        )
        self._next_batch = clock.steady + spent + max(self._gathering, spent)
        batch.watermark = self._watermark(clock)
        self._writer.submit(batch)
        for outcome in batch.outcomes:
            self._tally.show_levels(scope.networks[outcome.network])
        return True

    def _finish(self) -> None:
        if not self._writer.has_room:
            return
        if any(self._submit(scope, final=True) for scope in self._scopes.values()):
            return
        self._writer.drain()
        if not self._writer.fenced:
            self._writer.expire()
            self._show()
            self._tally.totals.caught_up = True

    def _watermark(self, clock: Clock) -> int | None:
        watermark = min((scope.watermark(clock) for scope in self._scopes.values()), default=clock.wall)
        return int(watermark) if math.isfinite(watermark) else None

    def _show(self) -> None:
        unread = 0
        for cursor in self._cursors():
            lag = max(0, cursor.end - cursor.position)
            self._metrics.lag.labels(_label(cursor.partition)).set(lag)
            unread += lag
        self._metrics.buffered.set(self._writer.events + sum(s.buffered for s in self._scopes.values()))
        if self._writer.idle and (watermark := self._watermark(read_clock())) is not None:
            self._metrics.set_watermark(watermark)
        if self._writer.idle and not unread:
            for scope in self._scopes.values():
                self._tally.warn_of_missing_devices(scope.networks.values())
        self._show_progress(self._tally.totals.records, self._tally.totals.records + unread)

    def _report_offsets(self) -> bool:
        """Tell Kafka's lag tools how far the commits have come. Returns False if that is still to do."""
        ours = {cursor.partition for cursor in self._cursors()}
        offsets = {key: offset for key, offset in self._writer.offsets.items() if key in ours}
        reporter = self._membership or self._reader
        if reporter is None or offsets == self._reported:
            return True
        self._next_report = time.monotonic_ns() + _REPORT_INTERVAL
        if reporter.report(offsets):
            self._reported = offsets
        return offsets == self._reported

    def _cursors(self) -> list[Cursor]:
        return [cursor for scope in self._scopes.values() for cursor in scope.cursors.values()]

    def _disconnect(self) -> None:
        if self._reader:
            self._reader.close()
            self._reader = None

    def _close(self) -> None:
        self._stop.set()
        self._writer.close()
        # A new cluster refuses the first commits, while it sets up its topic of offsets.
        deadline = time.monotonic_ns() + _LAST_REPORT_TIME
        while not self._report_offsets() and time.monotonic_ns() < deadline:
            time.sleep(0.1)
        if self._membership:
            self._membership.close()
        self._disconnect()


def _label(partition: Partition) -> str:
    return "{}:{}".format(*partition)
