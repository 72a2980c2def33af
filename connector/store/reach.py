"""How far the stored verdicts of each network are complete."""

from typing import NamedTuple

from connector.store.connection import Connection
from connector.store.instants import as_nanoseconds

# The age of a status goes by Neo4j's clock, which wrote it. An open gap speaks for itself.
_READ_REACH = f"""
    WITH COLLECT {{ MATCH (gap:Gap) WHERE gap.until IS NULL RETURN gap.network }} AS silent
    MATCH (status:NetworkStatus) WHERE status:OffconnState
    RETURN status.network, coalesce({as_nanoseconds("status.as_of")}, 0),
        status.stale AND NOT status.network IN silent,
        status.checked_at < datetime() - duration('PT5M')"""


class Reach(NamedTuple):
    as_of: int  # 0 if unknown
    is_behind: bool  # the topic may hold records that the connector could not read yet
    is_stopped: bool


def read_reach(connection: Connection) -> dict[str, Reach]:
    return {network: Reach(*fields) for network, *fields in connection.read(_READ_REACH)}
