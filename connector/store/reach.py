"""How far the stored verdicts of each network are complete."""

from connector.store.connection import Connection

_READ_REACH = """
    MATCH (status:NetworkStatus) WHERE status.as_of IS NOT NULL
    RETURN status.network, status.as_of.epochSeconds * 1000000000 + status.as_of.nanosecond"""


def read_reach(connection: Connection) -> dict[str, int]:
    return dict(connection.read(_READ_REACH))
