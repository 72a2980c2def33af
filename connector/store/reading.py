"""A network's stored rows, read back a page at a time.

The driver spends more on a record than on its contents, so each page comes as one record.
"""

from collections.abc import Iterator
from typing import Any

from connector.store.connection import Connection, Portion
from connector.verdicts.rows import DeviceRow, LinkRow, StoredNetwork, Verdict

ROWS_IN_A_PAGE = 10_000

_PAGE_OF_DEVICES = """
    MATCH (device:Device) USING INDEX SEEK device:Device(network, name)
    WHERE device.network = $network AND device.name > $after
    WITH device ORDER BY device.network, device.name LIMIT $size"""

# Each statement gives its page's last key, which is null past the end, and its rows.
READ_DEVICES = f"""{_PAGE_OF_DEVICES}
    RETURN last(collect(device.name)), collect([
        device.name, device.up, device.present,
        coalesce(device.updated_ns, -1), coalesce(device.declared_ns, -1),
        device.is_cut_vertex, device.cuts_off,
        device.component, device.two_edge_group, device.three_edge_group,
        device.biconnected_groups, device.triconnected_groups,
        device.core_edge_connectivity, device.core_vertex_connectivity, coalesce(device.transit, true)])"""

READ_LINKS = """
    MATCH (a)-[link:LINK]->(b) USING INDEX SEEK link:LINK(network, id)
    WHERE link.network = $network AND link.id > $after
    WITH a, link, b ORDER BY link.network, link.id LIMIT $size
    RETURN last(collect(link.id)), collect([
        link.id, a.name, link.a_port, b.name, link.b_port, link.up, link.reported_up, link.named,
        coalesce(link.updated_ns, -1), coalesce(link.declared_ns, -1),
        link.is_bridge, link.in_two_edge_cut, link.cuts_off])"""

READ_CURRENT = f"""{_PAGE_OF_DEVICES}
    OPTIONAL MATCH (device)-[verdict:CONNECTIVITY]->(other) WHERE verdict.network = $network
    RETURN last(collect(device.name)), collect(CASE WHEN verdict IS NOT NULL THEN [
        device.name, other.name, verdict.since.epochSeconds * 1000000000 + verdict.since.nanosecond, null,
        verdict.edge_connectivity, verdict.vertex_connectivity, verdict.cut_links, verdict.cut_devices,
        coalesce(verdict.first_cut_links, verdict.cut_links),
        coalesce(verdict.first_cut_devices, verdict.cut_devices)] END)"""

READ_STATE = """
    MATCH (state:OffconnState) USING INDEX SEEK state:OffconnState(network, key)
    WHERE state.network = $network AND state.key > $after
    WITH state ORDER BY state.network, state.key LIMIT $size
    RETURN last(collect(state.key)), collect([state.key, state.value])"""


def read_network(connection: Connection, network: str) -> StoredNetwork:
    """The pages are separate transactions: the caller must know that no commit came between them."""
    return StoredNetwork(
        devices=read_devices(connection, network),
        links=[LinkRow._make(row) for row in _read_pages(connection, READ_LINKS, network)],
        current=[Verdict._make(row) for row in _read_pages(connection, READ_CURRENT, network)],
        state=dict(_read_pages(connection, READ_STATE, network)),
    )


def read_devices(connection: Connection, network: str) -> list[DeviceRow]:
    return [DeviceRow._make(row) for row in _read_pages(connection, READ_DEVICES, network)]


def _read_pages(connection: Connection, statement: str, network: str) -> Iterator[Any]:
    def read_page(size: int) -> list[Any]:
        return connection.read(statement, network=network, after=after, size=size)

    after: str | None = ""
    portion = Portion(ROWS_IN_A_PAGE)
    while after is not None:
        [[after, page]] = portion.fit(read_page)
        yield from page
