"""Commits, in a thread of their own, so that reading and solving go on while Neo4j works."""

import threading
import time
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from connector.broker import DeadLetters, Partition
from connector.config import Settings
from connector.metrics import Metrics
from connector.service.batch import Batch
from connector.service.opening import commit_batch
from connector.service.patience import Patience, StoppedError
from connector.service.sender import start_senders
from connector.service.tally import Tally
from connector.store import FencedError, GraphStore, outbox
from connector.store.writes import Write

# One being written and one ready behind it. More would only use memory.
_MOST_BATCHES = 2
_VERIFY_SECONDS = 3.0
_EXPIRY_SECONDS = 60.0


class Note(NamedTuple):
    """Writes that move no checkpoint. They wait their turn, since they speak of the batches before them."""

    scope: str
    writes: list[Write]


class Writer:
    """Batches commit in the order given. After a failure none does: each builds on the one before."""

    def __init__(
        self, settings: Settings, store: GraphStore, metrics: Metrics, tally: Tally, stop: threading.Event
    ) -> None:
        self.offsets: dict[Partition, int] = {}  # as last committed; replaced, never changed in place
        self.fenced: frozenset[str] = frozenset()  # with --scale-out: scopes that another has claimed
        self._settings = settings
        self._store = store
        self._metrics = metrics
        self._tally = tally
        self._neo4j = Patience("neo4j", metrics, stop)
        self._letter_box = Patience("the dead-letter topic", metrics, stop)
        self._dead_letters = DeadLetters(settings)
        self._scopes: frozenset[str] = frozenset()
        self._jobs: deque[Batch | Note] = deque()  # the first stays here until it is committed
        self._senders = start_senders(settings, store.connection, metrics, stop, self._networks)
        self._changed = threading.Condition()
        self._failure: Exception | None = None
        self._closing = False
        self._next_expiry = 0.0
        # Held while the store is used for a scope, whose claim must not be replaced meanwhile.
        self._claims = threading.Lock()
        self._thread = threading.Thread(target=self._work, name="offconn-writer", daemon=True)
        self._thread.start()

    @property
    def idle(self) -> bool:
        return not self._batches()

    @property
    def has_room(self) -> bool:
        return len(self._batches()) < _MOST_BATCHES

    @property
    def events(self) -> int:
        return sum(batch.events for batch in self._batches())

    def has_note(self, scope: str) -> bool:
        return any(isinstance(job, Note) and job.scope == scope for job in tuple(self._jobs))

    def check(self) -> None:
        """Raise whatever ended the writing."""
        if self._failure:
            raise self._failure
        for sender in self._senders:
            sender.check()

    def submit(self, job: Batch | Note) -> None:
        with self._changed:
            self._jobs.append(job)
            self._changed.notify_all()

    def wait(self, seconds: float) -> None:
        """Sleep, but no longer than until the next commit."""
        with self._changed:
            self._changed.wait(seconds)

    def drain(self) -> None:
        """Wait until everything submitted is committed."""
        with self._changed:
            self._changed.wait_for(lambda: not self._jobs or self._failure)
        self.check()

    def serve(self, scopes: frozenset[str]) -> None:
        """Name the claimed scopes. Before claiming one again, drain and leave it out here."""
        with self._claims:
            self._scopes, self.fenced = scopes, self.fenced & scopes
        self._nudge_senders()

    def finish(self) -> None:
        """Commit everything, apply the retention in full, and empty the outbox."""
        self.drain()
        with self._claims:
            while self._expire_some():
                self._metrics.beat()
        for sender in self._senders:
            sender.flush()

    def close(self) -> None:
        """Finish what was submitted, unless a server is away once the service has been told to stop."""
        with self._changed:
            self._closing = True
            self._changed.notify_all()
        self._thread.join()
        for sender in self._senders:
            sender.close()

    def _batches(self) -> list[Batch]:
        return [job for job in tuple(self._jobs) if isinstance(job, Batch)]

    def _networks(self) -> list[str]:
        return [network for scope in self._scopes - self.fenced for network in self._store.networks(scope)]

    def _nudge_senders(self) -> None:
        for sender in self._senders:
            sender.nudge()

    def _work(self) -> None:
        try:
            while self._jobs or not self._closing:
                pause = 0 if self._is_expiry_due() else _VERIFY_SECONDS
                with self._changed:
                    self._changed.wait_for(lambda: self._jobs or self._closing, pause)
                self._take_turn()
        except Exception as error:
            self._failure = error
        finally:
            with self._changed:
                self._failure = self._failure or StoppedError()
                self._changed.notify_all()
            self._dead_letters.close()

    def _take_turn(self) -> None:
        with self._claims:
            if self._jobs:
                self._do(self._jobs[0])
                with self._changed:
                    self._jobs.popleft()
                    self._changed.notify_all()
            elif not self._closing:
                for scope in self._scopes - self.fenced:
                    self._use(scope, partial(self._store.verify, scope))
            if not self._closing and self._is_expiry_due() and not self._expire_some():
                self._next_expiry = time.monotonic() + _EXPIRY_SECONDS

    def _is_expiry_due(self) -> bool:
        return bool(self._settings.retention and self._scopes) and time.monotonic() >= self._next_expiry

    def _do(self, job: Batch | Note) -> None:
        if job.scope in self.fenced:
            return
        if isinstance(job, Note):
            self._use(job.scope, partial(self._store.write, *job))
        else:
            self._commit(job)
        writes = job.writes if isinstance(job, Note) else job.extra
        if any(write.statement in outbox.STATEMENTS for write in writes):
            self._nudge_senders()

    def _commit(self, batch: Batch) -> None:
        # Dead letters first: once the checkpoint has moved, their records are never read again.
        if batch.letters:
            self._letter_box.call(partial(self._dead_letters.send, batch.letters))
        with self._metrics.write_seconds.time():
            if not self._use(batch.scope, partial(commit_batch, self._store, batch)):
                return
        self.offsets = self.offsets | batch.offsets
        self._tally.committed(batch)
        if batch.watermark is not None:
            self._metrics.set_watermark(batch.watermark)

    def _use(self, scope: str, action: Callable[[], None]) -> bool:
        try:
            self._neo4j.call(action)
        except FencedError:
            if not self._settings.scale_out:
                raise
            self.fenced |= {scope}
            return False
        return True

    def _expire_some(self) -> int:
        if self._settings.retention is None:
            return 0
        before = time.time_ns() - self._settings.retention
        return sum(self._neo4j.call(partial(self._store.expire, scope, before)) for scope in self._scopes)
