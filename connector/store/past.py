"""Reading stored events, snapshots and the results of a span. Each read costs what its span holds."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import itemgetter
from typing import Any

from neo4j import READ_ACCESS

from connector.errors import ServerError
from connector.history import Results, Stretch
from connector.history.encoding import Snapshot, unpack_entries
from connector.store.connection import Connection, TooLargeError
from connector.store.instants import as_nanoseconds
from connector.verdicts import Answer, Risk, Verdict

_FOR_EVER = 2**63 - 1

_SNAPSHOT = """
    MATCH (blob:OffconnSnapshot) USING INDEX SEEK blob:OffconnSnapshot(network, at)
    WHERE blob.network = $network"""
FIND_SNAPSHOT_BEFORE = f"""{_SNAPSHOT} AND blob.at < $at
    RETURN blob.at ORDER BY blob.network DESC, blob.at DESC LIMIT 1"""
FIND_SNAPSHOT_AFTER = f"{_SNAPSHOT} AND blob.at > $at RETURN blob.at ORDER BY blob.network, blob.at LIMIT 1"
READ_SNAPSHOT = f"{_SNAPSHOT} AND blob.at = $at RETURN blob.at, blob.part, blob.data"
READ_EVENTS = """
    MATCH (blob:OffconnEvents) USING INDEX SEEK blob:OffconnEvents(network, at)
    WHERE blob.network = $network AND blob.at > $at AND blob.at <= $until
    RETURN blob.at, blob.part, blob.data"""


def _instant(parameter: str) -> str:
    return f"datetime.fromepoch(${parameter} / 1000000000, ${parameter} % 1000000000)"


def _touching(kind: str, ends: str, begins: str, fields: str) -> str:
    """Gives the rows in lists, since the driver is slow with records."""
    return f"""
    MATCH (a)-[row:{kind}]->(b) USING INDEX SEEK row:{kind}(network, {ends})
    WHERE row.network = $network AND row.{ends} >= {_instant("since")} AND row.{ends} <= {_instant("last")}
        AND row.{begins} <= {_instant("until")}
    RETURN collect([a.name, b.name, {fields}])"""


_SPAN = f"{as_nanoseconds('row.since')}, {as_nanoseconds('row.until')}"
_VERDICT = "row.edge_connectivity, row.vertex_connectivity, row.cut_links, row.cut_devices"
READ_HISTORY = _touching("CONNECTIVITY_HISTORY", "until", "since", f"{_SPAN}, {_VERDICT}")
READ_RISKS = _touching("SHARED_RISK", "until", "since", f"row.group, {_SPAN}")
READ_ANSWERS = _touching(
    "CONNECTIVITY_QUERY",
    "at",
    "at",
    f"row.id, {as_nanoseconds('row.at')}, {_VERDICT}, coalesce(row.parted_by, [])",
)


def oldest_snapshot(connection: Connection, network: str) -> int | None:
    for [at] in connection.read(FIND_SNAPSHOT_AFTER, network=network, at=-2):
        return int(at)
    return None


def first_snapshot(connection: Connection, network: str, instant: int) -> Snapshot | None:
    """The last one before an instant."""
    with connection.transaction(READ_ACCESS) as transaction:
        for [at] in transaction.run(FIND_SNAPSHOT_BEFORE, network=network, at=instant):
            return _snapshot(transaction.run(READ_SNAPSHOT, network=network, at=at))
    return None


def read_stretch(connection: Connection, network: str, snapshot: Snapshot, until: int = _FOR_EVER) -> Stretch:
    """With `until`, what lies beyond that instant may be left out."""
    following = None
    with connection.transaction(READ_ACCESS) as transaction:
        for [at] in transaction.run(FIND_SNAPSHOT_AFTER, network=network, at=snapshot.at):
            if at <= until:
                following, until = _snapshot(transaction.run(READ_SNAPSHOT, network=network, at=at)), at
        segments = dict(_joined(transaction.run(READ_EVENTS, network=network, at=snapshot.at, until=until)))
    entries = [entry for data in segments.values() for entry in unpack_entries(network, data)]
    return Stretch(snapshot, list(segments), entries, following)


def read_results(connection: Connection, network: str, since: int, until: int) -> Results:
    history, answers, risks = (
        _read_span(connection, statement, network, max(since, 0), until, last)
        for statement, last in ((READ_HISTORY, _FOR_EVER), (READ_ANSWERS, until), (READ_RISKS, _FOR_EVER))
    )
    return Results(
        [Verdict(*row) for row in history], list(map(Answer._make, answers)), list(map(Risk._make, risks))
    )


def _read_span(
    connection: Connection, statement: str, network: str, since: int, until: int, last: int
) -> list[Any]:
    """The rows that end from `since` to `last`. A span too large for a transaction is read in halves."""
    try:
        [[rows]] = connection.read(statement, network=network, since=since, until=until, last=last)
    except TooLargeError:
        if since == last:
            raise
        middle = until if since <= until < last else (since + last) // 2
        halves = ((since, middle), (middle + 1, last))
        return [row for a, b in halves for row in _read_span(connection, statement, network, a, until, b)]
    return list(rows)


def _snapshot(parts: list[Any]) -> Snapshot | None:
    return next((Snapshot.unpack(at, data) for at, data in _joined(parts)), None)


def _joined(parts: Iterable[Any]) -> Iterator[tuple[int, bytes]]:
    for at, own in groupby(sorted(parts, key=itemgetter(0, 1)), itemgetter(0)):
        yield at, b"".join(data for _, _, data in own)


def damaged_error(network: str) -> ServerError:
    return ServerError(
        f"the stored events of network {network!r} were deleted from Neo4j by someone else; "
        "restore the database, or rebuild the graph (docs/graph-model.md)"
    )
