"""What is still to be told: parcels for the verdict topic, and alerts.

Both are written last in the commit that gives rise to them, and are sent from here. So a crash loses none,
and none is sent that the graph lacks.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from connector.store.connection import Connection


class Parcel(NamedTuple):
    network: str
    number: int  # a network's parcels are sent in this order
    messages: str


class AlertRow(NamedTuple):
    network: str
    requirement: str
    since: int
    until: int | None
    description: str | None  # None while the grace may still excuse it
    remaining: int  # how many of its pairs still fall short
    members: str | None  # those pairs, for a restart


class Telling(NamedTuple):
    """How far Alertmanager has come with an alert."""

    told_at: int | None = None
    told_to: str | None = None  # which run of Alertmanager that was: a restart forgets all alerts
    served: bool = False  # it was open there for long enough to be passed on
    folded: bool = False  # it goes as part of a digest


class StoredAlert(NamedTuple):
    row: AlertRow
    telling: Telling


UNIQUE = {
    "offconn_outbox": "FOR (n:OffconnOutbox) REQUIRE (n.network, n.number) IS UNIQUE",
    "offconn_alert": "FOR (n:OffconnAlert) REQUIRE (n.network, n.requirement, n.since) IS UNIQUE",
}

_ALERT = "(alert:OffconnAlert {network: row[0], requirement: row[1], since: row[2]})"
_FIND_ALERT = f"MATCH {_ALERT} USING INDEX SEEK alert:OffconnAlert(network, requirement, since)"
_ALERTS = """UNWIND $networks AS network
    MATCH (alert:OffconnAlert) USING INDEX SEEK alert:OffconnAlert(network, requirement, since)
    WHERE alert.network = network AND alert.requirement >= '' AND alert.since IS NOT NULL"""
_ROW = "alert.network, alert.requirement, alert.since, alert.until, alert.description, alert.remaining"
_PARCELS = """UNWIND $networks AS network
    MATCH (parcel:OffconnOutbox) USING INDEX SEEK parcel:OffconnOutbox(network, number)
    WHERE parcel.network = network AND parcel.number >= 0"""

STATEMENTS = {
    "add parcel": """UNWIND $rows AS row
        MERGE (parcel:OffconnOutbox {network: row[0], number: row[1]})
        SET parcel:OffconnState, parcel.messages = row[2]""",
    "set alert": f"""UNWIND $rows AS row MERGE {_ALERT}
        SET alert:OffconnState, alert.until = row[3], alert.description = row[4],
            alert.remaining = row[5], alert.members = row[6]""",
    "drop alert": f"UNWIND $rows AS row {_FIND_ALERT} DELETE alert",
}

READ_LAST_NUMBER = f"{_PARCELS} RETURN coalesce(max(parcel.number), 0)"
READ_PARCELS = f"""{_PARCELS} WITH parcel ORDER BY parcel.number LIMIT $most
    RETURN parcel.network, parcel.number, parcel.messages"""
DELETE_PARCELS = """UNWIND $rows AS row
    MATCH (parcel:OffconnOutbox {network: row[0], number: row[1]})
    USING INDEX SEEK parcel:OffconnOutbox(network, number) DELETE parcel"""

READ_OPEN_ALERTS = f"{_ALERTS} AND alert.until IS NULL RETURN {_ROW}, alert.members"
READ_DUE_ALERTS = f"""{_ALERTS} AND alert.description IS NOT NULL
    RETURN [{_ROW}, null],
        [alert.told_at, alert.told_to, coalesce(alert.served, false), coalesce(alert.folded, false)]"""
NOTE_TELLINGS = f"""UNWIND $rows AS row {_FIND_ALERT}
    SET alert.told_at = row[3], alert.told_to = row[4], alert.served = row[5], alert.folded = row[6]"""
# The write takes the lock, so a commit that opens the alert again is either seen or comes after.
DELETE_ENDED_ALERTS = f"""UNWIND $rows AS row {_FIND_ALERT}
    SET alert.served = true WITH alert WHERE alert.until IS NOT NULL DELETE alert"""


def last_parcel_number(connection: Connection, networks: Iterable[str]) -> int:
    [[number]] = connection.read(READ_LAST_NUMBER, networks=list(networks))
    return int(number)


def read_parcels(connection: Connection, networks: Iterable[str], most: int) -> list[Parcel]:
    return [Parcel(*row) for row in connection.read(READ_PARCELS, networks=list(networks), most=most)]


def delete_parcels(connection: Connection, parcels: Sequence[Parcel]) -> None:
    connection.write(DELETE_PARCELS, rows=[[parcel.network, parcel.number] for parcel in parcels])


def read_open_alerts(connection: Connection, networks: Iterable[str]) -> list[AlertRow]:
    return [AlertRow(*row) for row in connection.read(READ_OPEN_ALERTS, networks=list(networks))]


def read_due_alerts(connection: Connection, networks: Iterable[str]) -> list[StoredAlert]:
    """Without their members."""
    rows = connection.read(READ_DUE_ALERTS, networks=list(networks))
    return [StoredAlert(AlertRow(*row), Telling(*telling)) for row, telling in rows]


def note_tellings(connection: Connection, alerts: Sequence[StoredAlert]) -> None:
    if alerts:
        connection.write(NOTE_TELLINGS, rows=[[*row[:3], *telling] for row, telling in alerts])


def delete_ended_alerts(connection: Connection, alerts: Sequence[StoredAlert]) -> None:
    if alerts:
        connection.write(DELETE_ENDED_ALERTS, rows=[list(row[:3]) for row, _ in alerts])
