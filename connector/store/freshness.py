"""How far each network's verdicts can be trusted: its `NetworkStatus`, its `Gap`s and its wrong clocks."""

from collections.abc import Iterable
from typing import NamedTuple

from connector.store.connection import Connection
from connector.store.instants import as_datetime, as_nanoseconds


class Status(NamedTuple):
    network: str
    as_of: int | None  # None leaves the stored value, as it does for `heard_at`
    heard_at: int | None
    stale: bool


class Gap(NamedTuple):
    since: int
    until: int | None
    reason: str


class GapRow(NamedTuple):
    """A gap is found again by its `id`, and keeps the `since` that it was first written with."""

    network: str
    id: str
    since: int
    until: int | None
    reason: str
    latest: int | None = None  # stands in for an `until` that is not after `since`


class ClockRow(NamedTuple):
    network: str
    device: str
    ahead_seconds: float
    cause: str
    records: int
    seen_at: int


UNIQUE = {
    "offconn_clock": "FOR (n:OffconnClock) REQUIRE (n.network, n.device) IS UNIQUE",
    "offconn_status": "FOR (n:NetworkStatus) REQUIRE n.network IS UNIQUE",
    "offconn_gap": "FOR (n:Gap) REQUIRE (n.network, n.id) IS UNIQUE",
}
INDEXES = {"offconn_gap_end": "FOR (n:Gap) ON (n.network, n.until)"}

_CLOCK = "(clock:OffconnClock {network: row[0], device: row[1]})"
_SEEK_CLOCK = "USING INDEX SEEK clock:OffconnClock(network, device)"
_GAPS_OF = "MATCH (gap:Gap) USING INDEX SEEK gap:Gap(network, id) WHERE gap.network = {} AND gap.id >= ''"

STATEMENTS = {
    "set status": f"""UNWIND $rows AS row
        MERGE (status:NetworkStatus {{network: row[0]}})
        SET status:OffconnState,
            status.as_of = coalesce({as_datetime("row[1]")}, status.as_of),
            status.heard_at = coalesce({as_datetime("row[2]")}, status.heard_at),
            status.stale = row[3],
            status.checked_at = datetime({{timezone: 'Z'}}),
            status.revision = coalesce(status.revision, 0)""",
    "set gap": f"""UNWIND $rows AS row
        MERGE (gap:Gap {{network: row[0], id: row[1]}})
        ON CREATE SET gap:OffconnState, gap.since = {as_datetime("row[2]")}
        WITH gap, row, {as_datetime("row[3]")} AS until
        SET gap.reason = row[4],
            gap.until = CASE WHEN until <= gap.since
                THEN coalesce({as_datetime("row[5]")}, gap.since) ELSE until END""",
    "widen gap": f"""UNWIND $rows AS row
        WITH row, {as_datetime("row[2]")} AS since, {as_datetime("row[3]")} AS until
        MERGE (gap:Gap {{network: row[0], id: row[1]}})
        ON CREATE SET gap:OffconnState, gap.reason = row[4]
        SET gap.since = CASE WHEN gap.since < since THEN gap.since ELSE since END,
            gap.until = CASE WHEN gap.until > until THEN gap.until ELSE until END""",
    "set clock": f"""UNWIND $rows AS row MERGE {_CLOCK}
        SET clock:OffconnState, clock.ahead_seconds = row[2], clock.cause = row[3], clock.records = row[4],
            clock.seen_at = {as_datetime("row[5]")}""",
    "drop clock": f"UNWIND $rows AS row MATCH {_CLOCK} {_SEEK_CLOCK} DELETE clock",
}

READ_GAPS = f"""{_GAPS_OF.format("$network")}
    RETURN {as_nanoseconds("gap.since")} AS since, {as_nanoseconds("gap.until")}, gap.reason ORDER BY since"""

READ_HEARINGS = f"""UNWIND $networks AS network
    MATCH (status:NetworkStatus {{network: network}})
    RETURN network, {as_nanoseconds("status.heard_at")},
        head(COLLECT {{ {_GAPS_OF.format("network")} AND gap.until IS NULL
            RETURN {as_nanoseconds("gap.since")} }})"""

READ_CLOCKS = f"""UNWIND $networks AS network
    MATCH (clock:OffconnClock) {_SEEK_CLOCK} WHERE clock.network = network AND clock.device >= ''
    RETURN network, clock.device, clock.ahead_seconds, clock.cause, clock.records,
        {as_nanoseconds("clock.seen_at")}"""


def read_gaps(connection: Connection, network: str) -> list[Gap]:
    """A graph that no run has prepared for gaps has none."""
    if not connection.read("SHOW INDEXES YIELD name WHERE name = 'offconn_gap'"):
        return []
    return [Gap(*row) for row in connection.read(READ_GAPS, network=network)]


def read_hearings(
    connection: Connection, networks: Iterable[str]
) -> dict[str, tuple[int | None, int | None]]:
    """When each network was last heard, and when its open gap began."""
    names = list(networks)
    rows = connection.read(READ_HEARINGS, networks=names) if names else []
    return {network: (heard_at, silent_since) for network, heard_at, silent_since in rows}


def read_clocks(connection: Connection, networks: Iterable[str]) -> list[ClockRow]:
    names = list(networks)
    return [ClockRow(*row) for row in connection.read(READ_CLOCKS, networks=names)] if names else []
