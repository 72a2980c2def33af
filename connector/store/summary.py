"""Each network in a few numbers."""

from typing import NamedTuple

from connector.store.claims import read_owners
from connector.store.connection import Connection

COUNT_DEVICES = """
    MATCH (device:Device) USING INDEX SEEK device:Device(network, name)
    WHERE device.network = $network AND device.name >= '' AND device.present
    RETURN count(*), sum(toInteger(device.up)), sum(toInteger(device.is_cut_vertex))"""

COUNT_LINKS = """
    MATCH ()-[link:LINK]->() USING INDEX SEEK link:LINK(network, id)
    WHERE link.network = $network AND link.id >= ''
    RETURN count(*), sum(toInteger(link.up)), sum(toInteger(link.is_bridge))"""

COUNT_VERDICTS = """
    MATCH (device:Device) USING INDEX SEEK device:Device(network, name)
    WHERE device.network = $network AND device.name >= ''
    WITH device ORDER BY device.network, device.name
    MATCH (device)-[verdict:CONNECTIVITY]->()
    RETURN verdict.vertex_connectivity, count(*)"""

READ_LAST_WINDOW_END = """
    MATCH (window:Window) USING INDEX SEEK window:Window(network, end)
    WHERE window.network = $network AND window.end >= datetime({epochSeconds: 0})
    RETURN window.end.epochSeconds * 1000000000 + window.end.nanosecond
    ORDER BY window.network DESC, window.end DESC LIMIT 1"""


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
    summaries = []
    for network, scope in read_owners(connection).items():
        [devices] = connection.read(COUNT_DEVICES, network=network)
        [links] = connection.read(COUNT_LINKS, network=network)
        levels = dict(connection.read(COUNT_VERDICTS, network=network))
        pairs = [levels.get(level, 0) for level in range(4)]
        [[end]] = connection.read(READ_LAST_WINDOW_END, network=network) or [[None]]
        summaries.append(NetworkSummary._make([network, scope, *devices, *links, pairs, end]))
    return summaries
