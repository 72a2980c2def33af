"""The graph in Neo4j, which holds the connector's whole state."""

import time
from collections.abc import Sequence
from typing import TYPE_CHECKING, Self

from connector.config import Settings
from connector.errors import InputError, ServerUnavailableError
from connector.events import LinkSpec
from connector.store import schema
from connector.store.claims import (
    READ_OWNER,
    Checkpoint,
    Claim,
    foreign_network_error,
    read_checkpoints,
    read_owners,
)
from connector.store.connection import Connection
from connector.store.reading import read_devices, read_network
from connector.store.retention import delete_older
from connector.store.summary import NetworkSummary, summarize
from connector.store.writes import WindowRow, Write, outcome_writes, window_writes
from connector.verdicts.rows import Outcome, StoredNetwork

if TYPE_CHECKING:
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

    def load(self, scope: str, network: str) -> StoredNetwork | None:
        """A network as of the claimed scope's checkpoint, or None if it is new."""
        if network in self._claims[scope].networks:
            stored = read_network(self.connection, network)
            self.verify(scope)  # Or a newer writer's commit might have come between two pages.
            return stored
        for [owner] in self.connection.read(READ_OWNER, name=network):
            if owner != scope:
                raise foreign_network_error(network, owner, scope)
        return None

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
        for outcome in outcomes:
            if self._settings.source_label and outcome.network == self._settings.network:
                writes += self._the_own_graph().flag_writes(outcome.devices)
            writes += outcome_writes(outcome)
        # Last, so that a reader who sees a window sees all its results, even if they came in pieces.
        writes += window_writes(windows)
        self._claims[scope].commit([*writes, *extra], {write.network for write in writes}, checkpoint)

    def write(self, scope: str, writes: Sequence[Write]) -> None:
        """Apply writes that may be repeated, outside any commit, unless a newer writer has the scope."""
        self._claims[scope].repair(writes)

    def read_own_graph(self) -> tuple[list[LinkSpec], list[str]]:
        """The user's links and devices. After a claim, this also flags nodes that they have made anew."""
        self._own_graph = None
        own_graph, network = self._the_own_graph(), self._settings.network
        for claim in self._claims.values():
            if network in claim.networks:
                claim.repair(
                    own_graph.flag_writes(own_graph.unflagged(read_devices(self.connection, network)))
                )
        return own_graph.links, own_graph.devices

    def expire(self, scope: str, before: int) -> int:
        """Delete some history, answers and windows older than an instant. Repeat until it returns 0."""
        return sum(delete_older(self.connection, network, before) for network in self.networks(scope))

    def checkpoints(self) -> list[Checkpoint]:
        """Every scope's checkpoint. This needs no claim and disturbs no writer."""
        return read_checkpoints(self.connection) if schema.check_format(self.connection) else []

    def summaries(self) -> list[NetworkSummary]:
        return summarize(self.connection) if schema.check_format(self.connection) else []

    def snapshot(self, network: str) -> StoredNetwork:
        """A network as of one whole commit. This needs no claim and disturbs no writer."""
        owners = read_owners(self.connection) if schema.check_format(self.connection) else {}
        if network not in owners:
            known = f"it has {', '.join(map(repr, owners))}" if owners else "`offconn run` has stored none"
            raise InputError(f"Neo4j has no network {network!r}; {known}")
        for _ in range(_SNAPSHOT_TRIES):
            before = self._checkpoint_of(owners[network])
            if not before.pending:
                stored = read_network(self.connection, network)
                if self._checkpoint_of(owners[network]) == before:
                    return stored
            time.sleep(_SNAPSHOT_PAUSE_SECONDS)
        raise ServerUnavailableError(
            f"network {network!r} is still being written; try again when `offconn run` has caught up"
        )

    def _the_own_graph(self) -> "OwnGraph":
        from connector.store.own_graph import OwnGraph  # It brings in every inventory reader.

        self._own_graph = self._own_graph or OwnGraph(self.connection, self._settings)
        return self._own_graph

    def _checkpoint_of(self, scope: str) -> Checkpoint:
        return next(found for found in read_checkpoints(self.connection) if found.scope == scope)
