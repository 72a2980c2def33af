"""What `offconn status` shows of the networks' blind spots.

These statements name no index, so they also work on a graph that an older release has written.
"""

from typing import Any

from connector.store.connection import Connection
from connector.store.instants import as_nanoseconds

TIMES = ("as_of", "heard_at", "checked_at", "since", "until", "seen_at")

# For each list of the status: the label of its nodes, and their properties in the order to sort by.
_LISTS = {
    "freshness": ("NetworkStatus", ("as_of", "heard_at", "checked_at", "stale", "revision")),
    "gaps": ("Gap", ("since", "until", "reason")),
    "doubts": ("Doubt", ("kind", "about", "since", "count", "note")),
    "clocks": ("OffconnClock", ("device", "ahead_seconds", "cause", "records", "seen_at")),
}


def read_blind_spots(connection: Connection, networks: list[str]) -> dict[str, list[dict[str, Any]]]:
    with connection.transaction("READ") as transaction:
        return {
            name: [
                dict(zip(("network", *fields), row, strict=True))
                for row in transaction.run(_statement(label, fields), networks=networks)
            ]
            for name, (label, fields) in _LISTS.items()
        }


def _statement(label: str, fields: tuple[str, ...]) -> str:
    values = [as_nanoseconds(f"node.{name}") if name in TIMES else f"node.{name}" for name in fields]
    return f"""MATCH (node:{label}) WHERE node.network IN $networks
        RETURN node.network, {", ".join(values)} ORDER BY node.network, {", ".join(values[:2])}"""
