"""Transactions on Neo4j, and its failures sorted by what the caller should do about them."""

import ssl
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import neo4j
from neo4j import exceptions

from connector.config import Settings
from connector.errors import InputError, ServerError, ServerUnavailableError

T = TypeVar("T")

_CONNECT_SECONDS = 10.0
_TOO_LARGE = ("OutOfMemory", "MemoryLimit", "TransactionTimedOut", "LockClientStopped")
# What a server that is shutting down, or out of disk, says to a transaction in flight.
_STOPPED_BY_SERVER = (
    "Neo.ClientError.Transaction.Terminated",
    "Neo.ClientError.Transaction.TransactionNotFound",
    "Neo.ClientError.Transaction.InvalidBookmark",  # of a database that was replaced
    "Neo.DatabaseError.Transaction.",
    "Neo.DatabaseError.General.UnknownError",
)


class TooLargeError(ServerUnavailableError):
    """A transaction ran out of memory or time and was rolled back. A smaller one may fit."""


class Portion:
    """How many rows to take on at once. It halves each time that proves too many."""

    def __init__(self, size: int) -> None:
        self._size = size

    def fit(self, attempt: Callable[[int], T]) -> T:
        """Call `attempt` with the size until it succeeds, or fails even on one row."""
        while True:
            try:
                return attempt(self._size)
            except TooLargeError:
                if self._size == 1:
                    raise
                self._size //= 2


class Transaction:
    """Statements that take effect together."""

    def __init__(self, transaction: neo4j.Transaction) -> None:
        self._transaction = transaction

    def run(self, statement: str, /, **parameters: object) -> list[Any]:
        # Our plans are index seeks at any size, and planning anew as the graph grows stalls a commit.
        return self._transaction.run(f"CYPHER replan=skip {statement}", parameters).values()


class Connection:
    """One database. Nothing is retried here, so a caller always knows what may have landed."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._driver = _open_driver(settings)
        # On a cluster, bookmarks make each read see this connection's earlier writes.
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()
        self._needs_leader = False

    def close(self) -> None:
        self._driver.close()

    @contextmanager
    def transaction(self, access: str = neo4j.WRITE_ACCESS) -> Iterator[Transaction]:
        """Commit when the block ends; roll back if it raises."""
        bookmarks = self._bookmarks
        try:
            with (
                self._driver.session(
                    database=self._settings.neo4j_database,
                    default_access_mode=neo4j.WRITE_ACCESS if self._needs_leader else access,
                    bookmark_manager=bookmarks,
                    fetch_size=-1,
                ) as session,
                session.begin_transaction(timeout=self._settings.neo4j_timeout / 1e9) as transaction,
            ):
                yield Transaction(transaction)
        except (exceptions.Neo4jError, exceptions.DriverError) as error:
            failure = self._explain(error)
            if type(failure) is ServerUnavailableError:
                # What comes back may be a backup, which would wait for ever to reach the old bookmarks.
                # A cluster's leader has every write, so it needs none, and it gives a new one.
                self._needs_leader, self._bookmarks = True, neo4j.GraphDatabase.bookmark_manager()
            raise failure from error
        if bookmarks is self._bookmarks:
            self._needs_leader = False

    def read(self, statement: str, /, **parameters: object) -> list[Any]:
        with self.transaction(neo4j.READ_ACCESS) as transaction:
            return transaction.run(statement, **parameters)

    def write(self, statement: str, /, **parameters: object) -> list[Any]:
        with self.transaction() as transaction:
            return transaction.run(statement, **parameters)

    def _explain(self, error: exceptions.Neo4jError | exceptions.DriverError) -> ServerError:
        server = f"Neo4j at {self._settings.neo4j}"
        if isinstance(error, exceptions.Neo4jError):
            return self._explain_refusal(server, error.code or "", _first_line(error.message), error)
        if distrust := _find_cause(error, ssl.SSLCertVerificationError):
            return ServerError(
                f"{server} has a certificate that cannot be trusted ({distrust.verify_message}); "
                "name its authority with --neo4j-ca-file, and use a host name that it covers"
            )
        if isinstance(error, exceptions.ConfigurationError):
            return ServerError(f"{server} cannot be used: {_first_line(error)}")
        cause = _find_cause(error, OSError) or error
        return ServerUnavailableError(
            f"{server} cannot be reached ({_first_line(cause)}); check that it runs, "
            "and that --neo4j has its Bolt port and its scheme (bolt+s:// for TLS)"
        )

    def _explain_refusal(
        self, server: str, code: str, cause: str, error: exceptions.Neo4jError
    ) -> ServerError:
        if isinstance(error, exceptions.AuthError) or code.endswith("AuthenticationRateLimit"):
            return ServerError(
                f"{server} refused the credentials of user {self._settings.neo4j_username!r}; "
                "check NEO4J_USERNAME and NEO4J_PASSWORD"
            )
        if code.endswith("DatabaseNotFound"):
            return ServerError(
                f"{server} has no database {self._settings.neo4j_database!r}; check --neo4j-database"
            )
        if any(word in code for word in _TOO_LARGE):
            return TooLargeError(f"{server} ran out of transaction memory or time: {cause}")
        if error.is_retryable() or code.startswith(_STOPPED_BY_SERVER):
            return ServerUnavailableError(f"{server} is not ready: {cause}")
        return ServerError(f"{server} refused a statement: {cause} ({code})")


def _open_driver(settings: Settings) -> neo4j.Driver:
    uri = settings.neo4j
    trust: dict[str, Any] = {}
    if settings.neo4j_ca_file:
        # The driver takes an authority of one's own only with a scheme that says nothing about TLS.
        scheme, _, address = uri.partition("://")
        uri = f"{scheme.partition('+')[0]}://{address}"
        try:
            trust["ssl_context"] = ssl.create_default_context(cafile=settings.neo4j_ca_file)
        except OSError as error:
            raise InputError(f"--neo4j-ca-file: {settings.neo4j_ca_file} holds no PEM certificate") from error
    password = settings.neo4j_password
    try:
        return neo4j.GraphDatabase.driver(
            uri,
            auth=(settings.neo4j_username, password.get_secret_value()) if password else None,
            connection_timeout=_CONNECT_SECONDS,
            connection_acquisition_timeout=2 * _CONNECT_SECONDS,
            notifications_min_severity="OFF",
            telemetry_disabled=True,
            **trust,
        )
    except (exceptions.ConfigurationError, ValueError) as error:
        raise InputError(f"--neo4j: {_first_line(error)}") from error


def _find_cause(error: BaseException, kind: type[OSError]) -> Any:
    """The first error of a kind among those that led to `error`, or None."""
    waiting = [error]
    while waiting:
        cause = waiting.pop()
        if isinstance(cause, kind):
            return cause
        if isinstance(cause, BaseExceptionGroup):
            waiting.extend(cause.exceptions)
        if earlier := cause.__cause__ or cause.__context__:
            waiting.append(earlier)
    return None


def _first_line(message: object) -> str:
    return str(message).strip().partition("\n")[0].rstrip(".:")
