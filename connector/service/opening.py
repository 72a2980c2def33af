"""Where a scope meets the store: claiming it, loading its networks, reading their past, and committing."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Protocol, TypeVar

from connector.config import Settings
from connector.events import Event
from connector.history import Chronicle, Configuration, Results, Stretch
from connector.service.batch import Batch
from connector.service.checkpoint import Checkpoint
from connector.service.inventory import Inventory
from connector.service.moving import inherit_positions
from connector.service.networks import Networks
from connector.service.scope import Scope
from connector.store import GraphStore, past
from connector.store.claims import foreign_network_error

log = logging.getLogger(__name__)
T = TypeVar("T")


class Call(Protocol):
    """Repeats an action for as long as Neo4j is away."""

    def __call__(self, action: Callable[[], T], /) -> T: ...


def open_scope(
    name: str,
    settings: Settings,
    store: GraphStore,
    *,
    call: Call,
    drain: Callable[[], None],
    holder: Callable[[str], str | None],
    read_inventory: Callable[[], Inventory | None],
    groups: Sequence[Event] = (),
    scopes: int = 1,
) -> Scope:
    """`drain` waits until all batches are committed. `holder` names another scope here that has a network."""
    checkpoint = Checkpoint.parse(call(partial(store.claim, name)))
    if settings.move_networks:
        checkpoint = call(partial(inherit_positions, store, name, checkpoint))
        call(partial(store.commit, name, [], [], checkpoint.model_dump_json()))
    archive = StoredPast(store, name, call, drain)
    trace = settings.alertmanager is not None  # An alert names what a step really changed.

    def load(names: Sequence[str]) -> Iterator[Chronicle]:
        for network in names:
            if other := holder(network):
                raise foreign_network_error(network, other, name)
        stored = call(partial(store.load, name, names))
        for network in names:
            own_groups = _groups_in(groups, network)
            configuration = Configuration.of(
                settings.watch, settings.core, settings.no_transit, settings.transit, own_groups
            )
            chronicle = Chronicle(
                network,
                configuration,
                stored.pop(network, None),
                archive,
                trace=trace,
                threads=settings.threads,
            )
            if chronicle.needs_migration:
                chronicle.ledger.inventory = checkpoint.inventories.get(network, "")
            yield chronicle

    inventory = call(read_inventory)
    networks = Networks(settings, load, inventory)
    listed = [inventory.network] if inventory and not settings.scale_out else []
    if any(chronicle.needs_migration for chronicle in networks.admit([*store.networks(name), *listed])):
        log.info("migrating %s to stored format 2; its events are kept from now on", name)
    return Scope(name, settings, checkpoint, networks, scopes)


def _groups_in(groups: Sequence[Event], network: str) -> Sequence[Event]:
    if not groups:
        return ()
    from connector.inputs.schedules import groups_in  # The file readers are slow to import.

    return groups_in(groups, network)


def commit_batch(store: GraphStore, batch: Batch) -> None:
    store.commit(batch.scope, [*batch.repairs, *batch.outcomes], batch.windows, batch.checkpoint, batch.extra)


class StoredPast:
    """The `Archive` of a claimed scope."""

    def __init__(self, store: GraphStore, scope: str, call: Call, drain: Callable[[], None]) -> None:
        self._store = store
        self._scope = scope
        self._call = call
        self._drain = drain

    @contextmanager
    def settled(self) -> Iterator[None]:
        self._drain()
        self._store.hold_events(self._scope)
        yield

    def kept_since(self, network: str) -> int:
        return self._read(partial(past.oldest_snapshot, self._store.connection, network), network)

    def stretches(self, network: str, instant: int) -> Iterator[Stretch]:
        connection = self._store.connection
        snapshot = self._read(partial(past.first_snapshot, connection, network, instant), network)
        while True:
            stretch = self._call(partial(past.read_stretch, connection, network, snapshot))
            yield stretch
            if stretch.following is None:
                return
            snapshot = stretch.following

    def results(self, network: str, since: int, until: int) -> Results:
        return self._call(partial(past.read_results, self._store.connection, network, since, until))

    def _read(self, action: Callable[[], T | None], network: str) -> T:
        found = self._call(action)
        if found is None:
            self._call(partial(self._store.verify, self._scope))  # A takeover or a restore would explain it.
            raise past.damaged_error(network)
        return found
