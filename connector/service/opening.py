"""Claiming a scope and loading its networks, and committing its batches."""

from collections.abc import Callable
from functools import partial
from typing import Any

from connector.config import Settings
from connector.service.batch import Batch
from connector.service.checkpoint import Checkpoint
from connector.service.scope import Inventory, Scope
from connector.store import GraphStore
from connector.store.claims import foreign_network_error
from connector.verdicts import Network


def open_scope(
    name: str,
    settings: Settings,
    store: GraphStore,
    *,
    call: Callable[[Callable[[], Any]], Any],
    drain: Callable[[], None],
    holder: Callable[[str], str | None],
    read_inventory: Callable[[], Inventory | None],
    scopes: int,
) -> Scope:
    """`call` waits out Neo4j's outages. `holder` names the scope of this process that has a network."""

    def load_network(network: str) -> Network:
        if other := holder(network):
            raise foreign_network_error(network, other, name)
        stored = call(partial(store.load, name, network))
        trace = settings.alertmanager is not None  # An alert names what a step really changed.
        return Network(network, settings.watch, settings.core, stored, trace=trace, threads=settings.threads)

    checkpoint = Checkpoint.parse(call(partial(store.claim, name)))
    scope = Scope(name, settings, checkpoint, load_network, call(read_inventory), scopes)
    for network in store.networks(name):
        scope.network(network)
    return scope


def commit_batch(store: GraphStore, batch: Batch) -> None:
    store.commit(batch.scope, batch.outcomes, batch.windows, batch.checkpoint, batch.extra)
