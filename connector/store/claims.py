"""Commits: writes and their checkpoint land together, exactly once, and only for a scope's newest writer.

A commit is one transaction where that fits. Otherwise it goes through a redo journal:

1. its writes are stored as journal pieces, which change nothing that a reader or a restart looks at;
2. one small transaction moves the checkpoint and marks it `pending`: from here on the commit has happened;
3. each piece is applied and struck off in one transaction, and the last one clears `pending`.

Whoever claims the scope discards the pieces of a crash before step 2, and finishes those of a crash after it.
"""

import logging
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

from connector.errors import ServerError
from connector.store.connection import Connection, Portion, TooLargeError, Transaction
from connector.store.writes import Write, apply_writes, count_rows, from_text, slice_rows, to_text

log = logging.getLogger(__name__)

T = TypeVar("T")

# Beyond this, one transaction is slower than pieces, and would take long to fail if it did not fit.
MOST_ROWS_IN_ONE_TRANSACTION = 100_000
ROWS_IN_A_PIECE = 10_000

_FIELDS = """checkpoint.scope, checkpoint.sequence, checkpoint.body, checkpoint.pending,
    checkpoint.committed.epochMillis * 1000000"""
_CHECKPOINT = "MATCH (checkpoint:OffconnCheckpoint {scope: $scope})"
_PIECE = "MATCH (piece:OffconnJournal {scope: $scope, position: $position})"

READ_CHECKPOINTS = f"""
    MATCH (checkpoint:OffconnCheckpoint) USING INDEX SEEK checkpoint:OffconnCheckpoint(scope)
    WHERE checkpoint.scope >= ''
    RETURN {_FIELDS} ORDER BY checkpoint.scope"""
CLAIM_SCOPE = """
    MERGE (checkpoint:OffconnCheckpoint {scope: $scope})
    ON CREATE SET checkpoint.sequence = 0, checkpoint.pending = false
    SET checkpoint.writer = $writer
    RETURN checkpoint.sequence, checkpoint.body, checkpoint.pending"""
READ_CHECKPOINT = f"{_CHECKPOINT} RETURN checkpoint.writer, {_FIELDS}"
# Reads take no lock in Neo4j. The write takes it, so what is read after it stays true until the commit.
LOCK_CHECKPOINT = f"""{_CHECKPOINT}
    SET checkpoint.locked = true REMOVE checkpoint.locked
    RETURN checkpoint.writer, {_FIELDS}"""
MOVE_CHECKPOINT = f"""{_CHECKPOINT}
    SET checkpoint.sequence = checkpoint.sequence + 1, checkpoint.body = $body,
        checkpoint.pending = $pending, checkpoint.committed = datetime({{timezone: 'Z'}})"""
FINISH_COMMIT = f"{_CHECKPOINT} SET checkpoint.pending = false"

READ_OWNERS = """
    MATCH (network:OffconnNetwork) USING INDEX SEEK network:OffconnNetwork(name)
    WHERE network.name >= ''
    RETURN network.name, network.scope ORDER BY network.name"""
READ_SOME_OWNERS = """
    UNWIND $names AS name
    MATCH (network:OffconnNetwork {name: name}) USING INDEX SEEK network:OffconnNetwork(name)
    RETURN name, network.scope"""
OWN_NETWORKS = """
    UNWIND $names AS name
    MERGE (network:OffconnNetwork {name: name}) ON CREATE SET network.scope = $scope
    RETURN name, network.scope"""

WRITE_PIECE = "CREATE (:OffconnJournal {scope: $scope, position: $position, applied: 0, writes: $writes})"
READ_FIRST_PIECES = """
    MATCH (piece:OffconnJournal {scope: $scope}) USING INDEX SEEK piece:OffconnJournal(scope, position)
    WHERE piece.position >= 0
    RETURN piece.position, piece.applied ORDER BY piece.position LIMIT 2"""
READ_PIECE = f"{_PIECE} RETURN piece.writes"
ADVANCE_PIECE = f"{_PIECE} SET piece.applied = $applied"
DELETE_PIECE = f"{_PIECE} DELETE piece"


class FencedError(ServerError):
    """A newer writer has claimed the scope."""


class Checkpoint(NamedTuple):
    scope: str
    sequence: int  # How many commits the scope has had.
    body: str | None
    pending: bool  # A commit has happened, but only some of its pieces are in the graph yet.
    committed: int | None  # When, by Neo4j's clock.


def read_checkpoints(connection: Connection) -> list[Checkpoint]:
    return [Checkpoint(*row) for row in connection.read(READ_CHECKPOINTS)]


def read_owners(connection: Connection) -> dict[str, str]:
    """The scope that writes each network."""
    return dict(connection.read(READ_OWNERS))


def foreign_network_error(network: str, owner: str, scope: str) -> ServerError:
    return ServerError(
        f"network {network!r} is written from {owner}, but now appears on {scope}; "
        "a network needs one topic and, with --scale-out, one partition: key its records by network. "
        "After changing --topic or --scale-out, start with --move-networks (docs/history.md)"
    )


class Claim:
    """The right to write one scope, until someone else claims it."""

    def __init__(self, connection: Connection, scope: str) -> None:
        self._connection = connection
        self._scope = scope
        self._writer = uuid.uuid4().hex
        self._portion = Portion(ROWS_IN_A_PIECE)
        [[self._sequence, body, pending]] = connection.write(CLAIM_SCOPE, scope=scope, writer=self._writer)
        self.body: str | None = body
        if pending:
            log.info("finishing a commit of %s that was interrupted", scope)
            self._apply_journal()
        else:
            self._discard_journal()
        self.networks = {name for name, owner in read_owners(connection).items() if owner == scope}
        if self.networks and not self._sequence:
            raise ServerError(
                f"Neo4j holds networks of {scope}, but their checkpoint was deleted; "
                "restore the database, or rebuild the graph (docs/graph-model.md)"
            )

    def commit(self, writes: Sequence[Write], networks: set[str], body: str) -> None:
        """After a `ServerUnavailableError`, call this again with the same arguments."""
        new_networks = sorted(networks - self.networks)
        if not self._commit_whole(writes, new_networks, body):
            self._commit_in_pieces(writes, new_networks, body)
        self._sequence += 1
        self.body = body
        self.networks |= networks

    def verify(self) -> None:
        sequence = self._sequence  # Read first: another thread may be committing.
        self._still_ours(self._connection.read(READ_CHECKPOINT, scope=self._scope), sequence)

    def repair(self, writes: Sequence[Write]) -> None:
        """Apply writes that may be repeated or left unfinished, outside any commit."""

        def apply_piece(transaction: Transaction, size: int) -> int:
            apply_writes(transaction, slice_rows(writes, done, size))
            return size

        done = 0
        while done < count_rows(writes):
            done += self._in_portion(apply_piece)

    def _commit_whole(self, writes: Sequence[Write], new_networks: list[str], body: str) -> bool:
        if count_rows(writes) > MOST_ROWS_IN_ONE_TRANSACTION:
            return False
        try:
            with self._locked() as (transaction, checkpoint):
                if self._has_landed(checkpoint, body):
                    return not checkpoint.pending
                self._move_checkpoint(transaction, new_networks, body, pending=False)
                apply_writes(transaction, writes)
        except TooLargeError as error:
            log.info("writing %d rows in pieces: %s", count_rows(writes), error)
            return False
        return True

    def _commit_in_pieces(self, writes: Sequence[Write], new_networks: list[str], body: str) -> None:
        self._portion = Portion(max(1, min(ROWS_IN_A_PIECE, count_rows(writes) // 2)))
        with self._locked() as (_, checkpoint):
            has_landed = self._has_landed(checkpoint, body)
        if not has_landed:
            self._discard_journal()
            self._write_journal(writes)
            with self._locked() as (transaction, _):
                self._move_checkpoint(transaction, new_networks, body, pending=True)
        self._apply_journal()

    @contextmanager
    def _locked(self) -> Iterator[tuple[Transaction, Checkpoint]]:
        """A transaction during which no one else can claim the scope or write to it."""
        with self._connection.transaction() as transaction:
            yield (
                transaction,
                self._still_ours(transaction.run(LOCK_CHECKPOINT, scope=self._scope), self._sequence),
            )

    def _still_ours(self, found: list[Any], sequence: int) -> Checkpoint:
        if not found:
            raise ServerError(f"the checkpoint of {self._scope} has vanished from Neo4j; start offconn again")
        [[writer, *fields]] = found
        if Checkpoint(*fields).sequence < sequence:
            raise self._restored_error()
        if writer != self._writer:
            raise FencedError(f"a newer instance of offconn has taken over {self._scope}; this one stops")
        return Checkpoint(*fields)

    def _has_landed(self, checkpoint: Checkpoint, body: str) -> bool:
        """Whether an earlier try at this commit succeeded, although its reply never came."""
        if (checkpoint.sequence, checkpoint.body) == (self._sequence, self.body):
            return False
        if (checkpoint.sequence, checkpoint.body) == (self._sequence + 1, body):
            return True
        raise self._restored_error()

    def _restored_error(self) -> ServerError:
        return ServerError(
            f"the checkpoint of {self._scope} in Neo4j is not the one last written, as after a restore "
            "from a backup; start offconn again to carry on from it"
        )

    def _move_checkpoint(
        self, transaction: Transaction, new_networks: list[str], body: str, *, pending: bool
    ) -> None:
        if new_networks:
            for name, owner in transaction.run(OWN_NETWORKS, scope=self._scope, names=new_networks):
                if owner != self._scope:
                    raise foreign_network_error(name, owner, self._scope)
        transaction.run(MOVE_CHECKPOINT, scope=self._scope, body=body, pending=pending)

    def _write_journal(self, writes: Sequence[Write]) -> None:
        written, total = 0, count_rows(writes)

        def write_piece(transaction: Transaction, size: int) -> int:
            piece = slice_rows(writes, written, size)
            transaction.run(WRITE_PIECE, scope=self._scope, position=written, writes=to_text(piece))
            return count_rows(piece)

        while written < total:
            written += self._in_portion(write_piece)

    def _apply_journal(self) -> None:
        while self._in_portion(self._apply_next_piece):
            pass

    def _apply_next_piece(self, transaction: Transaction, size: int) -> bool:
        """Apply as much of the first piece as fits. Return whether any more is left."""
        pieces = transaction.run(READ_FIRST_PIECES, scope=self._scope)
        if pieces:
            position, applied = pieces[0]
            where = {"scope": self._scope, "position": position}
            [[text]] = transaction.run(READ_PIECE, **where)
            writes = from_text(text)
            apply_writes(transaction, slice_rows(writes, applied, size))
            if applied + size < count_rows(writes):
                transaction.run(ADVANCE_PIECE, applied=applied + size, **where)
                return True
            transaction.run(DELETE_PIECE, **where)
        if len(pieces) > 1:
            return True
        transaction.run(FINISH_COMMIT, scope=self._scope)
        return False

    def _discard_journal(self) -> None:
        while pieces := self._connection.read(READ_FIRST_PIECES, scope=self._scope):
            with self._locked() as (transaction, _):
                transaction.run(DELETE_PIECE, scope=self._scope, position=pieces[0][0])

    def _in_portion(self, step: Callable[[Transaction, int], T]) -> T:
        """Run a step in a transaction of its own, on as many rows as fit."""

        def attempt(size: int) -> T:
            with self._locked() as (transaction, _):
                return step(transaction, size)

        return self._portion.fit(attempt)
