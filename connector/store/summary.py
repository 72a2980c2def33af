"""Each network in a few numbers. One statement serves them all."""

from typing import NamedTuple

from connector.store.claims import read_owners
from connector.store.connection import Connection
from connector.store.instants import as_nanoseconds

_DEVICES = """MATCH (device:Device) USING INDEX SEEK device:Device(network, name)
        WHERE device.network = network AND device.name >= ''"""

SUMMARIZE = f"""UNWIND $networks AS network
    CALL (network) {{
        {_DEVICES} AND device.present
        RETURN [count(*), sum(toInteger(device.up)), sum(toInteger(device.is_cut_vertex))] AS devices }}
    CALL (network) {{
        MATCH ()-[link:LINK]->() USING INDEX SEEK link:LINK(network, id)
        WHERE link.network = network AND link.id >= ''
        RETURN [count(*), sum(toInteger(link.up)), sum(toInteger(link.is_bridge))] AS links }}
    CALL (network) {{
        {_DEVICES}
        WITH device ORDER BY device.network, device.name
        MATCH (device)-[verdict:CONNECTIVITY]->()
        WITH verdict.vertex_connectivity AS level, count(*) AS pairs
        RETURN collect([level, pairs]) AS levels }}
    CALL (network) {{
        MATCH (window:Window) USING INDEX SEEK window:Window(network, end)
        WHERE window.network = network AND window.end >= datetime({{epochSeconds: 0}})
        WITH window ORDER BY window.network DESC, window.end DESC LIMIT 1
        RETURN head(collect({as_nanoseconds("window.end")})) AS end }}
    RETURN network, devices, links, levels, end"""


class NetworkSummary(NamedTuple):
    network: str
    scope: str
    devices: int
    devices_up: int
    cut_vertices: int
    links: int
    links_up: int
    bridges: int
    pairs_by_vertex_connectivity: list[int]  # Current verdicts at 0, 1, 2 and 3.
    last_window_end: int | None


def summarize(connection: Connection) -> list[NetworkSummary]:
    owners = read_owners(connection)
    summaries = []
    for network, devices, links, levels, end in connection.read(SUMMARIZE, networks=list(owners)):
        pairs = [dict(levels).get(level, 0) for level in range(4)]
        summaries.append(NetworkSummary._make([network, owners[network], *devices, *links, pairs, end]))
    return summaries
