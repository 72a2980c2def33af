"""Outcomes as batches of rows, and the Cypher that writes each batch.

A row travels as a list, which costs both ends less than a map does.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from connector.errors import ServerError
from connector.store import operation
from connector.store.connection import Transaction
from connector.verdicts.rows import Answer, DeviceRow, LinkRow, Outcome, RemovedLink, Verdict


class WindowRow(NamedTuple):
    network: str
    start: int
    end: int
    events: int
    late_events: int
    verdict_changes: int


class Write(NamedTuple):
    """Journal pieces hold these as JSON, so statement names and row layouts belong to the stored format."""

    statement: str
    network: str
    rows: Sequence[Sequence[Any]]


def _for_each(fields: Sequence[str], cypher: str) -> str:
    """Cypher that runs once a row. `row.name` stands for a field, `instant(row.name)` for its DATETIME."""
    cypher = re.sub(r"instant\((row\.\w+)\)", r"datetime.fromepoch(\1 / 1000000000, \1 % 1000000000)", cypher)
    return "UNWIND $rows AS row" + re.sub(r"\brow\.(\w+)", lambda use: f"row[{fields.index(use[1])}]", cypher)


# Left to itself, the planner scans a label or type while it is rare, and keeps that plan as the graph grows.
_TWO_DEVICES = """
    MATCH (a:Device {network: $network, name: row.a}) USING INDEX SEEK a:Device(network, name)
    MATCH (b:Device {network: $network, name: row.b}) USING INDEX SEEK b:Device(network, name)"""

_DEVICE_AND_CORE = """
    MATCH (a:Device {network: $network, name: row.a}) USING INDEX SEEK a:Device(network, name)
    MATCH (b:Core {network: $network}) USING INDEX SEEK b:Core(network)"""

_VERDICT = """
        network: $network,
        edge_connectivity: row.edge_connectivity,
        vertex_connectivity: row.vertex_connectivity,
        connected: row.edge_connectivity >= 1,
        two_edge_connected: row.edge_connectivity >= 2,
        three_edge_connected: row.edge_connectivity >= 3,
        biconnected: row.vertex_connectivity >= 2,
        triconnected: row.vertex_connectivity >= 3,
        cut_links: row.cut_links,
        cut_devices: row.cut_devices"""

_SET_DEVICE = """
    MERGE (device:Device {network: $network, name: row.name})
    SET device.up = row.up,
        device.present = row.present,
        device.is_cut_vertex = row.is_cut_vertex,
        device.cuts_off = row.cuts_off,
        device.component = row.component,
        device.two_edge_group = row.two_edge_group,
        device.three_edge_group = row.three_edge_group,
        device.biconnected_groups = row.biconnected_groups,
        device.triconnected_groups = row.triconnected_groups,
        device.core_edge_connectivity = row.core_edge_connectivity,
        device.core_vertex_connectivity = row.core_vertex_connectivity,
        device.updated_ns = nullIf(row.updated, -1),
        device.declared_ns = nullIf(row.declared, -1)"""

_STORED_LINK = (
    "MATCH ()-[link:LINK {network: $network, id: row.id}]->() USING INDEX SEEK link:LINK(network, id)"
)

# Not a MERGE, which takes no hint. A link whose ends have changed was removed just before.
_SET_LINK = f"""
    OPTIONAL {_STORED_LINK}
    WITH a, b, link, {{
        network: $network, id: row.id, a_port: row.a_port, b_port: row.b_port,
        up: row.up, reported_up: row.reported_up, named: row.named,
        is_bridge: row.is_bridge, in_two_edge_cut: row.in_two_edge_cut, cuts_off: row.cuts_off,
        updated_ns: nullIf(row.updated, -1), declared_ns: nullIf(row.declared, -1)}} AS properties
    SET link += properties
    FOREACH (once IN CASE WHEN link IS NULL THEN [1] ELSE [] END |
        CREATE (a)-[new:LINK]->(b) SET new = properties)
    RETURN count(*)"""

_REMOVE_LINK = f" {_STORED_LINK} DELETE link"

_ADD_HISTORY = f"""
    CREATE (a)-[:CONNECTIVITY_HISTORY {{
        since: instant(row.since), until: instant(row.until), {_VERDICT}}}]->(b)
    RETURN count(*)"""

# The cuts of `since` are kept for the history, but only once a refresh has made them differ.
_SET_CURRENT = f"""
    MERGE (a)-[verdict:CONNECTIVITY]->(b)
    SET verdict = {{
        since: instant(row.since),
        first_cut_links: nullIf(row.first_cut_links, row.cut_links),
        first_cut_devices: nullIf(row.first_cut_devices, row.cut_devices), {_VERDICT}}}
    RETURN count(*)"""

# The subquery keeps the planner from a join, which would walk all of the core's relationships for each row.
_DROP_CURRENT = """
    CALL (a, b) { MATCH (a)-[verdict:CONNECTIVITY]->(b) DELETE verdict }"""

_ADD_ANSWER = f"""
    CREATE (a)-[:CONNECTIVITY_QUERY {{id: row.id, at: instant(row.at), {_VERDICT}}}]->(b)
    RETURN count(*)"""

_SET_STATE = """
    MERGE (state:OffconnState {network: $network, key: row.key})
    SET state.value = row.value"""

_DROP_STATE = """
    MATCH (state:OffconnState {network: $network, key: row.key})
    DELETE state"""

_ADD_WINDOW = """
    CREATE (:Window {
        network: $network, start: instant(row.start), end: instant(row.end),
        events: row.events, late_events: row.late_events, verdict_changes: row.verdict_changes})"""

# Neo4j gives a deleted node's id to another, so the id alone does not prove that this is the user's node.
_FLAG_OWN_NODE = """
    MATCH (own) WHERE elementId(own) = row.element AND row.label IN labels(own) AND own[row.key] = row.value
    SET own += row.flags"""

# A statement that returns a count must have found the nodes of every row.
STATEMENTS = {
    "add core": _for_each((), " MERGE (:Core {network: $network})"),
    "set device": _for_each(DeviceRow._fields, _SET_DEVICE),
    "flag own node": _for_each(("element", "label", "key", "value", "flags"), _FLAG_OWN_NODE),
    "remove link": _for_each(RemovedLink._fields, _REMOVE_LINK),
    "set link": _for_each(LinkRow._fields, _TWO_DEVICES + _SET_LINK),
    "add history": _for_each(Verdict._fields, _TWO_DEVICES + _ADD_HISTORY),
    "add core history": _for_each(Verdict._fields, _DEVICE_AND_CORE + _ADD_HISTORY),
    "drop current": _for_each(("a", "b"), _TWO_DEVICES + _DROP_CURRENT),
    "drop core current": _for_each(("a", "b"), _DEVICE_AND_CORE + _DROP_CURRENT),
    "set current": _for_each(Verdict._fields, _TWO_DEVICES + _SET_CURRENT),
    "set core current": _for_each(Verdict._fields, _DEVICE_AND_CORE + _SET_CURRENT),
    "add answer": _for_each(Answer._fields, _TWO_DEVICES + _ADD_ANSWER),
    "set state": _for_each(("key", "value"), _SET_STATE),
    "drop state": _for_each(("key", "value"), _DROP_STATE),
    "add window": _for_each(WindowRow._fields, _ADD_WINDOW),
    **operation.STATEMENTS,
}


def outcome_writes(outcome: Outcome) -> list[Write]:
    """In an order in which each batch finds what it refers to."""
    history, core_history = _pairs_and_core(outcome.history)
    dropped, core_dropped = _pairs_and_core(outcome.dropped)
    current, core_current = _pairs_and_core(outcome.current)
    batches: dict[str, Sequence[Sequence[Any]]] = {
        "add core": [()] if core_history or core_current else [],
        "set device": outcome.devices,
        "remove link": outcome.removed_links,
        "set link": outcome.links,
        "add history": history,
        "add core history": core_history,
        "drop current": dropped,
        "drop core current": core_dropped,
        "set current": current,
        "set core current": core_current,
        "add answer": outcome.answers,
        "set state": [item for item in outcome.state.items() if item[1] is not None],
        "drop state": [item for item in outcome.state.items() if item[1] is None],
    }
    return [Write(statement, outcome.network, rows) for statement, rows in batches.items() if rows]


def window_writes(windows: Sequence[WindowRow]) -> list[Write]:
    by_network: defaultdict[str, list[WindowRow]] = defaultdict(list)
    for window in windows:
        by_network[window.network].append(window)
    return [Write("add window", network, rows) for network, rows in by_network.items()]


def _pairs_and_core(rows: Sequence[Sequence[Any]]) -> tuple[list[Sequence[Any]], list[Sequence[Any]]]:
    return [row for row in rows if row[1] is not None], [row for row in rows if row[1] is None]


def count_rows(writes: Sequence[Write]) -> int:
    return sum(len(write.rows) for write in writes)


def slice_rows(writes: Sequence[Write], start: int, count: int) -> list[Write]:
    """`count` rows from the `start`-th on, counting through all the batches."""
    taken = []
    for write in writes:
        if rows := write.rows[max(start, 0) : max(start + count, 0)]:
            taken.append(write._replace(rows=rows))
        start -= len(write.rows)
    return taken


def apply_writes(transaction: Transaction, writes: Sequence[Write]) -> None:
    for statement, network, rows in writes:
        counted = transaction.run(STATEMENTS[statement], network=network, rows=list(map(list, rows)))
        if counted and counted != [[len(rows)]]:
            raise ServerError(
                f"nodes or relationships of network {network!r} were deleted or copied in Neo4j by someone "
                "else; restore the database, or rebuild the graph (docs/graph-model.md)"
            )
