"""The graph in Neo4j, which holds the connector's whole state."""

import threading
import time
from collections.abc import Sequence
from typing import TYPE_CHECKING, Self

from connector.config import Settings
from connector.history import Kept, Period
from connector.history.ledger import OWN_KEYS
from connector.history.period import Span
from connector.store import moving, periods, remains, schema
from connector.store.claims import (
    READ_SOME_OWNERS,
    Checkpoint,
    Claim,
    foreign_network_error,
    read_checkpoints,
)
from connector.store.connection import Connection
from connector.store.reading import read_devices, read_networks
from connector.store.retention import delete_older, delete_older_events
from connector.store.summary import NetworkSummary, summarize
from connector.store.writes import WindowRow, Write, closing_writes, result_writes
from connector.verdicts.rows import Outcome, StoredNetwork

if TYPE_CHECKING:
    from connector.inputs.inventory import Inventory
    from connector.store.own_graph import OwnGraph

_SNAPSHOT_TRIES = 10
_SNAPSHOT_PAUSE_SECONDS = 0.2


class GraphStore:
    """A scope is what one checkpoint covers, a topic or a partition, named as a message would name it.

    Any call may raise `ServerUnavailableError`: wait, then repeat it with the same arguments. Any other
    `ServerError` is final.
    """

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.connection = Connection(settings)
        self._own_graph: OwnGraph | None = None
        self._claims: dict[str, Claim] = {}
        self._expiring = threading.Lock()
        self._repairing: set[str] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.connection.close()

    def prepare(self) -> None:
        """Check the stored format's version, and create the constraints and indexes."""
        schema.prepare(self.connection)

    def claim(self, scope: str) -> str | None:
        """Fence off older writers, finish what they left half written, and return the checkpoint."""
        claim = self._claims[scope] = Claim(self.connection, scope)
        return claim.body

    def verify(self, scope: str) -> None:
        """Raise `FencedError` if a newer writer has claimed the scope. This writes nothing."""
        self._claims[scope].verify()

    def networks(self, scope: str) -> list[str]:
        """The networks that a claimed scope has written."""
        return sorted(self._claims[scope].networks)

    def load(self, scope: str, networks: Sequence[str]) -> dict[str, StoredNetwork]:
        """Networks as of the claimed scope's checkpoint. Those that are new are left out."""
        claim = self._claims[scope]
        others = [network for network in networks if network not in claim.networks]
        for network, owner in self.connection.read(READ_SOME_OWNERS, names=others) if others else ():
            if owner != scope:
                if not self._settings.move_networks or moving.are_siblings(scope, owner):
                    raise foreign_network_error(network, owner, scope)
                moving.hand_over(self.connection, network, owner, scope)
            claim.networks.add(network)
        stored = read_networks(
            self.connection, [network for network in networks if network in claim.networks]
        )
        if stored:
            self.verify(scope)  # Or a newer writer's commit might have come between two pages.
        empty = [name for name in networks if name not in stored or not stored[name].current]
        remains.refuse_half_deleted(self.connection, empty)
        return stored

    def retire(self, scope: str) -> str | None:
        """Fence off the writer of a scope whose partitions move to another, and return its checkpoint."""
        return Claim(self.connection, scope).body

    def commit(
        self,
        scope: str,
        outcomes: Sequence[Outcome],
        windows: Sequence[WindowRow],
        checkpoint: str,
        extra: Sequence[Write] = (),
    ) -> None:
        """Write results and checkpoint, all or nothing, unless a newer writer has claimed the scope."""
        writes = []
        # First, since these adopt the user's own Device nodes, which the results then find.
        for outcome in outcomes:
            if self._settings.source_label and outcome.network == self._settings.network:
                writes += self._the_own_graph().flag_writes(outcome.devices)
        writes += result_writes(outcomes)
        writes += closing_writes(outcomes, windows)
        self._claims[scope].commit([*writes, *extra], {write.network for write in writes}, checkpoint)
        self._repairing.discard(scope)

    def write(self, scope: str, writes: Sequence[Write]) -> None:
        """Apply writes that may be repeated, outside any commit, unless a newer writer has the scope."""
        self._claims[scope].repair(writes)

    def hold_events(self, scope: str) -> None:
        """Let no stored event expire until the scope's next commit, for which a repair is being made."""
        with self._expiring:
            self._repairing.add(scope)

    def read_own_inventory(self) -> "Inventory":
        """The user's links and devices. After a claim, this also flags nodes that they have made anew."""
        self._own_graph = None
        own_graph, network = self._the_own_graph(), self._settings.network
        for claim in self._claims.values():
            if network in claim.networks:
                claim.repair(
                    own_graph.flag_writes(own_graph.unflagged(read_devices(self.connection, network)))
                )
        return own_graph.inventory

    def expire(self, scope: str, before: int) -> int:
        """Delete some history, events and windows older than an instant. Repeat until it returns 0."""
        if not (networks := self.networks(scope)):
            return 0
        deleted = delete_older(self.connection, networks, before)
        with self._expiring:
            if scope not in self._repairing:
                deleted += delete_older_events(self.connection, networks, before)
        return deleted

    def checkpoints(self) -> list[Checkpoint]:
        """Every scope's checkpoint. This needs no claim and disturbs no writer."""
        return read_checkpoints(self.connection) if schema.check_format(self.connection) else []

    def summaries(self) -> list[NetworkSummary]:
        return summarize(self.connection) if schema.check_format(self.connection) else []

    def kept(self) -> list[Kept]:
        """What is stored of each network. This needs no claim and disturbs no writer."""
        return periods.read_kept(self.connection)

    def period(
        self, network: str, since: int | None = None, until: int | None = None, margin_events: int = 0
    ) -> Period:
        """The events from `since` up to `until`, so many more on each side, and the state before them all."""
        return periods.read_period(self.connection, network, Span(since, until, margin_events))

    def snapshot(self, network: str) -> StoredNetwork:
        """A network as of one whole commit. This needs no claim and disturbs no writer."""
        owner = periods.owner_of(self.connection, network)
        for _ in range(_SNAPSHOT_TRIES):
            before = self._checkpoint_of(owner)
            if not before.pending:
                stored = read_networks(self.connection, [network])[network]
                if self._checkpoint_of(owner) == before:
                    stored.state = {key: value for key, value in stored.state.items() if key not in OWN_KEYS}
                    return stored
            time.sleep(_SNAPSHOT_PAUSE_SECONDS)
        raise periods.still_being_written(network)

    def _the_own_graph(self) -> "OwnGraph":
        from connector.store.own_graph import OwnGraph  # It brings in every inventory reader.

        self._own_graph = self._own_graph or OwnGraph(self.connection, self._settings)
        return self._own_graph

    def _checkpoint_of(self, scope: str) -> Checkpoint:
        return next(found for found in read_checkpoints(self.connection) if found.scope == scope)
