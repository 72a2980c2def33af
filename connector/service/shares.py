"""The scopes that this instance has claimed, each with what watches over it."""

import logging
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple, Protocol

from connector.broker import Partition, Reader
from connector.config import Settings
from connector.events import Event
from connector.metrics import Metrics
from connector.service.batch import Batch
from connector.service.clock import read_clock
from connector.service.cursor import Cursor
from connector.service.freshness import Freshness
from connector.service.inventory import Inventory
from connector.service.lookout import Lookout
from connector.service.opening import open_scope
from connector.service.patience import Patience
from connector.service.scope import Scope
from connector.service.skews import Skews
from connector.service.writer import Writer
from connector.store import FencedError, GraphStore, outbox
from connector.store.claims import read_owners
from connector.store.freshness import read_clocks, read_hearings
from connector.store.writes import Write
from connector.times import SECOND
from connector.windows import Clock

log = logging.getLogger(__name__)

_RECLAIM_DELAY = 2 * SECOND


class Teller(Protocol):
    def writes(self, batch: Batch | None, as_of: float) -> list[Write]:
        """What goes into the outbox with this batch, or with the mere passing of time."""


class Share(NamedTuple):
    scope: Scope
    lookout: Lookout
    tellers: Sequence[Teller]

    def writes(self, batch: Batch | None, clock: Clock) -> list[Write]:
        """What joins a batch's commit; or, without one, what should not wait for the next."""
        committed = None if batch is None else {each.network for each in (*batch.outcomes, *batch.repairs)}
        writes = self.lookout.writes(committed, clock)
        for teller in self.tellers:
            writes += teller.writes(batch, self.lookout.watermark(clock))
        return [write for write in writes if write.rows]


class Shares:
    def __init__(
        self,
        settings: Settings,
        store: GraphStore,
        writer: Writer,
        neo4j: Patience,
        metrics: Metrics,
        read_inventory: Callable[[], Inventory | None],
        groups: Sequence[Event],
    ) -> None:
        self.is_whole = False  # whether it holds all that it should, and has surveyed the log since
        self._settings = settings
        self._store = store
        self._writer = writer
        self._neo4j = neo4j
        self._metrics = metrics
        self._read_inventory = read_inventory
        self._groups = groups
        self._shares: dict[str, Share] = {}
        self._next_claim = 0

    def __iter__(self) -> Iterator[Share]:
        return iter(list(self._shares.values()))

    def __len__(self) -> int:
        return len(self._shares)

    def cursors(self) -> list[Cursor]:
        return [cursor for share in self for cursor in share.scope.cursors.values()]

    def align(
        self, due: Mapping[str, list[Partition]] | None, reader: Reader, scopes: int, accept_gap: bool
    ) -> bool:
        """Hold the scopes that are `due`, out of so many in all. Returns whether any partition is new."""
        is_member, due, self.is_whole = due is not None, due or {}, False
        for name in (self._shares.keys() - due.keys()) | (self._writer.fenced & self._shares.keys()):
            self.release(name, is_fenced=name in self._writer.fenced)
        adopted = False
        for name, partitions in due.items():
            if name not in self._shares and time.monotonic_ns() >= self._next_claim:
                self._claim(name, scopes)
            share = self._shares.get(name)
            if share and (added := [each for each in partitions if each not in share.scope.cursors]):
                losses = share.scope.adopt(reader.beginnings(added), reader.survey(), accept_gap)
                share.lookout.adopted(losses, read_clock())
                adopted = True
        self.is_whole = is_member and due.keys() == self._shares.keys() and not adopted
        return adopted

    def release(self, name: str, is_fenced: bool) -> None:
        self._writer.drain()
        if is_fenced:
            # One of the two has an old view of the group. It learns of that with its next heartbeat.
            self._next_claim = time.monotonic_ns() + _RECLAIM_DELAY
        self._shares.pop(name).lookout.leave()
        self.is_whole = False
        self._writer.serve(frozenset(self._shares))
        log.info("leaving %s to another instance", name)

    def _claim(self, name: str, scopes: int) -> None:
        settings, call = self._settings, self._neo4j.call
        try:
            scope = open_scope(
                name,
                settings,
                self._store,
                call=call,
                drain=self._writer.drain,
                holder=self._holder,
                read_inventory=self._read_inventory,
                groups=self._groups,
                scopes=scopes,
            )
        except FencedError:
            if not settings.scale_out:
                raise
            self._next_claim = time.monotonic_ns() + _RECLAIM_DELAY
            return
        self._shares[name] = Share(
            scope, call(partial(self._lookout, scope)), call(partial(self._tellers, scope))
        )
        for network in scope.networks.values():
            self._metrics.show_network(network)
        self._writer.serve(frozenset(self._shares))
        log.info("%s %s", "resuming" if scope.resumed else "starting on", name)

    def _holder(self, network: str) -> str | None:
        return next((share.scope.name for share in self if network in share.scope.networks), None)

    def _candidates(self, scope: Scope) -> list[str]:
        """The stored networks that the scope has, or that may move to it."""
        return list(read_owners(self._store.connection) if self._settings.move_networks else scope.networks)

    def _lookout(self, scope: Scope) -> Lookout:
        settings, connection = self._settings, self._store.connection
        hearings = read_hearings(connection, self._candidates(scope))
        freshness = Freshness(settings.silence, hearings, scope.networks)
        skews = Skews(read_clocks(connection, scope.networks), self._metrics)
        return Lookout(scope, settings, freshness, skews, self._metrics, read_clock())

    def _tellers(self, scope: Scope) -> list[Teller]:
        settings, connection = self._settings, self._store.connection
        if not (settings.verdict_topic or settings.alertmanager):
            return []
        from connector.service import telling  # Most runs tell nobody, and need not load this.

        networks = self._candidates(scope)
        tellers: list[Teller] = []
        if settings.verdict_topic:
            tellers.append(telling.Parcels(outbox.last_parcel_number(connection, networks)))
        if settings.alertmanager:
            stored = outbox.read_open_alerts(connection, networks)
            tellers.append(telling.Alerts(telling.requirements_of(settings), scope.networks, stored))
        return tellers
