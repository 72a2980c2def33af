"""The Cypher that writes each kind of row.

A row travels as a list, which costs both ends less than a map does. Journal pieces hold statement names and
rows, so both belong to the stored format: a field is only ever appended, and is null in an older piece.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from connector.history import Revision
from connector.store import operation
from connector.verdicts.rows import Answer, DeviceRow, LinkRow, RemovedLink, Risk, Verdict


class WindowRow(NamedTuple):
    network: str
    start: int
    end: int
    events: int
    late_events: int
    verdict_changes: int


def _for_each(fields: Sequence[str], cypher: str) -> str:
    """Cypher that runs once a row. `row.name` stands for a field, `instant(row.name)` for its DATETIME.

    One statement serves many networks: `$rows` has a list of rows for each of `$networks`.
    """
    cypher = re.sub(r"instant\((row\.\w+)\)", r"datetime.fromepoch(\1 / 1000000000, \1 % 1000000000)", cypher)
    cypher = re.sub(r"\brow\.(\w+)", lambda use: f"row[{fields.index(use[1])}]", cypher)
    each = "UNWIND range(0, size($networks) - 1) AS n UNWIND $rows[n] AS row"
    return each + cypher.replace("$network", "$networks[n]")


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
        device.transit = coalesce(row.transit, true),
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
    CREATE (a)-[:CONNECTIVITY_QUERY {{
        id: row.id, at: instant(row.at), parted_by: nullIf(row.parted_by, []), {_VERDICT}}}]->(b)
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

_ADD_RISK = """
    CREATE (a)-[:SHARED_RISK {
        network: $network, group: row.group, since: instant(row.since),
        until: CASE WHEN row.until IS NOT NULL THEN instant(row.until) END}]->(b)
    RETURN count(*)"""


def _erase(kind: str, time: str, detail: str) -> str:
    """One event can end thousands of intervals at an instant, so a row names many, by their first device."""
    return _for_each(
        ("at", "by_device"),
        f"""
    MATCH (a)-[old:{kind} {{network: $network, {time}: instant(row.at)}}]->(b)
    USING INDEX SEEK old:{kind}(network, {time})
    WHERE [coalesce(b.name, ''), {detail}] IN row.by_device[a.name]
    DELETE old""",
    )


# The rebuild that the manual of stored format 1 gives knows none of the newer labels. It does delete every
# OffconnState, so all newer nodes carry that label too.
_SET_DOUBT = """
    MERGE (doubt:Doubt {network: $network, kind: row.kind, about: row.about})
    SET doubt:OffconnState, doubt.since = instant(row.since),
        doubt.count = row.count, doubt.note = row.note"""

_DROP_DOUBT = """
    MATCH (doubt:Doubt {network: $network, kind: row.kind, about: row.about})
    USING INDEX SEEK doubt:Doubt(network, kind, about)
    DELETE doubt"""

_ADD_REVISION = """
    CREATE (:Revision:OffconnState {
        network: $network, number: row.number, since: instant(row.since), until: instant(row.until),
        at: datetime({timezone: 'Z'})})
    MERGE (status:NetworkStatus {network: $network})
    SET status:OffconnState, status.revision = row.number"""


def _add_part(label: str) -> str:
    create = (
        f" CREATE (:{label}:OffconnState {{network: $network, at: row.at, part: row.part, data: row.data}})"
    )
    return _for_each(("at", "part", "data"), create)


def _drop_parts(label: str) -> str:
    return _for_each(
        ("at",),
        f" MATCH (old:{label} {{network: $network, at: row.at}}) USING INDEX SEEK old:{label}(network, at)"
        " DELETE old",
    )


_DOUBT = ("kind", "about", "since", "count", "note")

# In an order in which each finds what it refers to. One that returns a count must find every row's nodes.
# The state leads, so that a reader of stored events learns of a rewrite before any of it can be seen.
OWN_STATEMENTS = {
    "set state": _for_each(("key", "value"), _SET_STATE),
    "drop state": _for_each(("key", "value"), _DROP_STATE),
    "add core": _for_each((), " MERGE (:Core {network: $network})"),
    "set device": _for_each(DeviceRow._fields, _SET_DEVICE),
    "flag own node": _for_each(("element", "label", "key", "value", "flags"), _FLAG_OWN_NODE),
    "remove link": _for_each(RemovedLink._fields, _REMOVE_LINK),
    "set link": _for_each(LinkRow._fields, _TWO_DEVICES + _SET_LINK),
    "erase history": _erase("CONNECTIVITY_HISTORY", "until", "''"),
    "add history": _for_each(Verdict._fields, _TWO_DEVICES + _ADD_HISTORY),
    "add core history": _for_each(Verdict._fields, _DEVICE_AND_CORE + _ADD_HISTORY),
    "drop current": _for_each(("a", "b"), _TWO_DEVICES + _DROP_CURRENT),
    "drop core current": _for_each(("a", "b"), _DEVICE_AND_CORE + _DROP_CURRENT),
    "set current": _for_each(Verdict._fields, _TWO_DEVICES + _SET_CURRENT),
    "set core current": _for_each(Verdict._fields, _DEVICE_AND_CORE + _SET_CURRENT),
    "erase answers": _erase("CONNECTIVITY_QUERY", "at", "coalesce(old.id, '')"),
    "add answer": _for_each(Answer._fields, _TWO_DEVICES + _ADD_ANSWER),
    "erase risks": _erase("SHARED_RISK", "since", "old.group"),
    "add risk": _for_each(Risk._fields, _TWO_DEVICES + _ADD_RISK),
    "add core risk": _for_each(Risk._fields, _DEVICE_AND_CORE + _ADD_RISK),
    "set doubt": _for_each(_DOUBT, _SET_DOUBT),
    "drop doubt": _for_each(_DOUBT, _DROP_DOUBT),
    "drop events": _drop_parts("OffconnEvents"),
    "add events": _add_part("OffconnEvents"),
    "drop snapshot": _drop_parts("OffconnSnapshot"),
    "add snapshot": _add_part("OffconnSnapshot"),
    "add window": _for_each(WindowRow._fields, _ADD_WINDOW),
    "add revision": _for_each(Revision._fields, _ADD_REVISION),
}
STATEMENTS = OWN_STATEMENTS | operation.STATEMENTS
