"""Stored events for a reader beside the connector. It takes no claim and no lock."""

import json
import time
import zlib

from connector.errors import InputError, ServerUnavailableError
from connector.history import Configuration, Kept, Ledger, Period, Stretch
from connector.history.ledger import read_configuration
from connector.history.period import Span, cut_period
from connector.store import past, schema
from connector.store.claims import READ_SOME_OWNERS, read_checkpoints, read_owners
from connector.store.connection import Connection
from connector.store.freshness import read_gaps
from connector.store.reading import read_ledgers, read_state
from connector.times import format_time
from connector.topology import NEVER, encode
from connector.verdicts import StoredNetwork, stored_configuration

PATIENCE_SECONDS = 20.0
_PAUSE_SECONDS = 0.05

READ_OLDEST_SNAPSHOTS = """
    UNWIND $networks AS network
    CALL (network) {
        MATCH (blob:OffconnSnapshot) USING INDEX SEEK blob:OffconnSnapshot(network, at)
        WHERE blob.network = network AND blob.at >= -1
        RETURN blob.at AS at ORDER BY blob.network, blob.at LIMIT 1 }
    RETURN network, at"""


def owner_of(connection: Connection, network: str) -> str:
    is_prepared = schema.check_format(connection)
    for _, scope in connection.read(READ_SOME_OWNERS, names=[network]) if is_prepared else ():
        return str(scope)
    owners = read_owners(connection) if is_prepared else {}
    known = f"it has {', '.join(map(repr, owners))}" if owners else "`offconn run` has stored none"
    raise InputError(f"Neo4j has no network {network!r}; {known}")


def still_being_written(network: str) -> ServerUnavailableError:
    return ServerUnavailableError(
        f"network {network!r} is still being written; try again when `offconn run` has caught up"
    )


def read_kept(connection: Connection) -> list[Kept]:
    networks = list(read_owners(connection)) if schema.check_format(connection) else []
    return [kept for kept, _ in _describe(connection, networks)]


def read_period(connection: Connection, network: str, span: Span) -> Period:
    """Commits that only add events do no harm. After one that rewrote or expired any, it reads again."""
    scope = owner_of(connection, network)
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        [(kept, ledger)] = _describe(connection, [network])
        if not any(each.pending for each in read_checkpoints(connection) if each.scope == scope):
            _check_kept(kept, span.since, span.until)
            assert ledger is not None
            try:
                period = _read(connection, kept, ledger.last_step, span)
            except zlib.error:  # Some parts of a segment were there, and others not yet.
                period = None
            [(kept_after, after)] = _describe(connection, [network])
            if period and after and (after.rewrites, kept_after.since) == (ledger.rewrites, kept.since):
                return period
        if time.monotonic() > deadline:
            raise still_being_written(network)
        time.sleep(_PAUSE_SECONDS)


def _describe(connection: Connection, networks: list[str]) -> list[tuple[Kept, Ledger | None]]:
    states = read_ledgers(connection, networks) if networks else {}
    oldest = dict(connection.read(READ_OLDEST_SNAPSHOTS, networks=list(states))) if states else {}
    described: list[tuple[Kept, Ledger | None]] = []
    for name in networks:
        if name in oldest and (ledger := Ledger.read(states[name])):
            since, last_step = (None if at == NEVER else at for at in (oldest[name], ledger.last_step))
            described.append((Kept(name, read_configuration(states[name]), since, last_step, True), ledger))
        else:
            stored = StoredNetwork(state=read_state(connection, name))
            configuration = Configuration.of(*stored_configuration(stored))
            last_step = json.loads(stored.state.get(encode("network"), encode(None)))[0]
            described.append((Kept(name, configuration, last_step, last_step, False), None))
    return described


def _check_kept(kept: Kept, since: int | None, until: int | None) -> None:
    if not kept.has_events:
        raise InputError(
            f"the events of network {kept.network!r} were not kept, as an older offconn stored it; "
            "they will be from the next start of `offconn run`"
        )
    if kept.since is not None and (
        (since is not None and since < kept.since) or (until is not None and until <= kept.since)
    ):
        raise InputError(
            f"the events of network {kept.network!r} before {format_time(kept.since)} were not kept: "
            "an older offconn stored that time, or --retention has deleted it; ask about a later period"
        )


def _read(connection: Connection, kept: Kept, last_step: int, span: Span) -> Period | None:
    """None if a commit has got in the way."""
    network, oldest = kept.network, NEVER if kept.since is None else kept.since
    since, until = span.since or 0, last_step + 1 if span.until is None else span.until
    last = last_step if span.margin else min(last_step, until - 1)
    snapshot = past.first_snapshot(connection, network, max(oldest + 1, min(since, last_step + 1)))
    stretches: list[Stretch] = []
    beyond = 0
    while snapshot and beyond <= span.margin:
        stretches.append(past.read_stretch(connection, network, snapshot, last))
        beyond += sum(at >= until for at, _, _ in stretches[-1].entries)
        snapshot = stretches[-1].following
    if not stretches:
        return None
    newest = stretches[-1].entries[-1][0] if stretches[-1].entries else stretches[-1].snapshot.at
    if not beyond and newest < last == last_step:
        return None
    before = sum(at < since for at, _, _ in stretches[0].entries)
    while before < span.margin and stretches[0].snapshot.at > oldest:
        if not (snapshot := past.first_snapshot(connection, network, stretches[0].snapshot.at)):
            return None
        stretches.insert(0, past.read_stretch(connection, network, snapshot))
        before += len(stretches[0].entries)
    return cut_period(kept, stretches, read_gaps(connection, network), span)
