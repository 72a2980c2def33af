"""What is left when the rebuild statements of format 1 fail on a `SHARED_RISK`, which they do not know."""

from connector.errors import ServerError
from connector.store.connection import Connection


def _exists(kind: str, key: str) -> str:
    return f"""EXISTS {{ MATCH ()-[r:{kind}]->() USING INDEX SEEK r:{kind}(network, {key})
        WHERE r.network = network AND r.{key} IS NOT NULL }}"""


# A risk lies within its pair's intervals, so it is never alone in a sound graph.
READ_HALF_DELETED = f"""UNWIND $networks AS network WITH network
    WHERE {_exists("SHARED_RISK", "since")}
        AND NOT {_exists("LINK", "id")} AND NOT {_exists("CONNECTIVITY_HISTORY", "until")}
    RETURN network LIMIT 1"""


def refuse_half_deleted(connection: Connection, networks: list[str]) -> None:
    """`networks` have no current verdict. Going on would mix a new history with the old one's remains."""
    for [network] in connection.read(READ_HALF_DELETED, networks=networks) if networks else ():
        raise ServerError(
            f"network {network!r} is half deleted from Neo4j: its links are gone, and its shared risks are "
            "not; finish the rebuild with the statements in docs/graph-model.md"
        )
