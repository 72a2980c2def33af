"""Deleting history, answers and windows by age."""

from connector.store.connection import Connection, Portion

ROWS_AT_ONCE = 5_000

_BEFORE = "datetime.fromepoch($before / 1000000000, $before % 1000000000)"
_DELETE = "WITH old LIMIT $size DELETE old RETURN count(*)"

STATEMENTS = (
    f"""MATCH ()-[old:CONNECTIVITY_HISTORY]->() USING INDEX SEEK old:CONNECTIVITY_HISTORY(network, until)
    WHERE old.network = $network AND old.until < {_BEFORE} {_DELETE}""",
    f"""MATCH ()-[old:CONNECTIVITY_QUERY]->() USING INDEX SEEK old:CONNECTIVITY_QUERY(network, at)
    WHERE old.network = $network AND old.at < {_BEFORE} {_DELETE}""",
    f"""MATCH (old:Window) USING INDEX SEEK old:Window(network, end)
    WHERE old.network = $network AND old.end < {_BEFORE} {_DELETE}""",
)


def delete_older(connection: Connection, network: str, before: int) -> int:
    """Delete a bounded number of rows that ended before an instant, and return how many."""
    return sum(_delete_some(connection, statement, network, max(before, 0)) for statement in STATEMENTS)


def _delete_some(connection: Connection, statement: str, network: str, before: int) -> int:
    [[deleted]] = Portion(ROWS_AT_ONCE).fit(
        lambda size: connection.write(statement, network=network, before=before, size=size)
    )
    return int(deleted)
