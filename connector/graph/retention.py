"""Deleting history, answers and windows by age."""

from connector.graph.connection import Connection, TooLargeError

ROWS_AT_ONCE = 5_000

_BEFORE = "datetime.fromepoch($before / 1000000000, $before % 1000000000)"
_DELETE = "WITH old LIMIT $size DELETE old RETURN count(*)"

STATEMENTS = (
    f"MATCH ()-[old:CONNECTIVITY_HISTORY {{network: $network}}]->() WHERE old.until < {_BEFORE} {_DELETE}",
    f"MATCH ()-[old:CONNECTIVITY_QUERY {{network: $network}}]->() WHERE old.at < {_BEFORE} {_DELETE}",
    f"MATCH (old:Window {{network: $network}}) WHERE old.end < {_BEFORE} {_DELETE}",
)


def delete_older(connection: Connection, network: str, before: int) -> int:
    """Delete a bounded number of rows that ended before an instant, and return how many."""
    return sum(_delete_some(connection, statement, network, max(before, 0)) for statement in STATEMENTS)


def _delete_some(connection: Connection, statement: str, network: str, before: int) -> int:
    size = ROWS_AT_ONCE
    while True:
        try:
            [[deleted]] = connection.write(statement, network=network, before=before, size=size)
        except TooLargeError:
            if size == 1:
                raise
            size //= 2
        else:
            return int(deleted)
