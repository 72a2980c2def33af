"""Deleting history, stored events and windows by age."""

from collections.abc import Sequence

from connector.store.connection import Connection, Portion
from connector.store.instants import as_nanoseconds

ROWS_AT_ONCE = 5_000

_BEFORE = "datetime.fromepoch($before / 1000000000, $before % 1000000000)"
_EACH = "UNWIND $networks AS network"
_DELETE = "WITH old LIMIT $size DELETE old RETURN count(*)"
_SNAPSHOTS = """MATCH ({0}:OffconnSnapshot) USING INDEX SEEK {0}:OffconnSnapshot(network, at)
    WHERE {0}.network = network"""
_EARLIER_SNAPSHOT = f"{_SNAPSHOTS.format('kept')} AND kept.at < {as_nanoseconds('old.until')}"


def _ended(pattern: str, kind: str, time: str) -> str:
    return f"""{_EACH} MATCH {pattern.format(f"old:{kind}")} USING INDEX SEEK old:{kind}(network, {time})
    WHERE old.network = network AND old.{time} < {_BEFORE}"""


STATEMENTS = tuple(
    f"{match} {_DELETE}"
    for match in (
        _ended("()-[{}]->()", "CONNECTIVITY_HISTORY", "until"),
        _ended("()-[{}]->()", "CONNECTIVITY_QUERY", "at"),
        _ended("()-[{}]->()", "SHARED_RISK", "until"),
        _ended("({})", "Window", "end"),
        # These are everyday labels, which the user's own graph may have too.
        _ended("({})", "Revision", "until") + " AND old:OffconnState",
        # A time whose events are still kept can be asked about, and would pass without its gap.
        _ended("({})", "Gap", "until") + f" AND old:OffconnState AND NOT EXISTS {{ {_EARLIER_SNAPSHOT} }}",
    )
)

# The last snapshot before the limit stays, for the events after it to start from. What is left must be whole
# at every moment, so the oldest snapshot goes first, with all its parts, and then the events after it.
DELETE_SNAPSHOTS = f"""{_EACH}
    CALL (network) {{
        {_SNAPSHOTS.format("early")} AND early.at < $before
        WITH DISTINCT early.at AS at ORDER BY at LIMIT $size + 1
        RETURN collect(at)[..-1] AS times }}
    UNWIND times AS at
    WITH network, at LIMIT $size
    {_SNAPSHOTS.format("old")} AND old.at = at
    DELETE old RETURN count(*)"""
DELETE_EVENTS = f"""{_EACH}
    CALL (network) {{
        {_SNAPSHOTS.format("oldest")} AND oldest.at >= -1
        RETURN oldest.at AS kept ORDER BY oldest.network, oldest.at LIMIT 1 }}
    MATCH (old:OffconnEvents) USING INDEX SEEK old:OffconnEvents(network, at)
    WHERE old.network = network AND old.at <= kept {_DELETE}"""


def delete_older(connection: Connection, networks: Sequence[str], before: int) -> int:
    """Delete a bounded number of rows that ended before an instant, and return how many."""
    return sum(_delete_some(connection, statement, networks, before) for statement in STATEMENTS)


def delete_older_events(connection: Connection, networks: Sequence[str], before: int) -> int:
    return sum(_delete_some(connection, each, networks, before) for each in (DELETE_SNAPSHOTS, DELETE_EVENTS))


def _delete_some(connection: Connection, statement: str, networks: Sequence[str], before: int) -> int:
    [[deleted]] = Portion(ROWS_AT_ONCE).fit(
        lambda size: connection.write(statement, networks=list(networks), before=max(before, 0), size=size)
    )
    return int(deleted)
