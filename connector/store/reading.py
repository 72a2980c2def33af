"""Networks' stored rows, read back a page at a time.

The driver spends more on a record than on its contents, so a network's page comes as one record. Small
networks share a transaction.
"""

from collections import deque
from collections.abc import Sequence
from itertools import islice
from typing import Any

from connector.history.ledger import OWN_KEYS
from connector.store.connection import Connection, Portion
from connector.verdicts.rows import DeviceRow, LinkRow, StoredNetwork, Verdict

ROWS_IN_A_PAGE = 10_000
_LEAST_ROWS_OF_A_NETWORK = 20


def _paged(page: str) -> str:
    """`page` gives its last key, how many keys it has, and its rows."""
    return f"""UNWIND $places AS place WITH place[0] AS network, place[1] AS after
    CALL (network, after) {{ {page} }} RETURN network, last, count, rows"""


_PAGE_OF_DEVICES = """
    MATCH (device:Device) USING INDEX SEEK device:Device(network, name)
    WHERE device.network = network AND device.name > after
    WITH device ORDER BY device.network, device.name LIMIT $size"""

READ_DEVICES = _paged(f"""{_PAGE_OF_DEVICES}
    RETURN last(collect(device.name)) AS last, count(*) AS count, collect([
        device.name, device.up, device.present,
        coalesce(device.updated_ns, -1), coalesce(device.declared_ns, -1),
        device.is_cut_vertex, device.cuts_off,
        device.component, device.two_edge_group, device.three_edge_group,
        device.biconnected_groups, device.triconnected_groups,
        device.core_edge_connectivity, device.core_vertex_connectivity,
        coalesce(device.transit, true)]) AS rows""")

READ_LINKS = _paged("""
    MATCH (a)-[link:LINK]->(b) USING INDEX SEEK link:LINK(network, id)
    WHERE link.network = network AND link.id > after
    WITH a, link, b ORDER BY link.network, link.id LIMIT $size
    RETURN last(collect(link.id)) AS last, count(*) AS count, collect([
        link.id, a.name, link.a_port, b.name, link.b_port, link.up, link.reported_up, link.named,
        coalesce(link.updated_ns, -1), coalesce(link.declared_ns, -1),
        link.is_bridge, link.in_two_edge_cut, link.cuts_off]) AS rows""")

READ_CURRENT = _paged(f"""{_PAGE_OF_DEVICES}
    OPTIONAL MATCH (device)-[verdict:CONNECTIVITY]->(other) WHERE verdict.network = network
    RETURN last(collect(device.name)) AS last, count(DISTINCT device) AS count,
    collect(CASE WHEN verdict IS NOT NULL THEN [
        device.name, other.name, verdict.since.epochSeconds * 1000000000 + verdict.since.nanosecond, null,
        verdict.edge_connectivity, verdict.vertex_connectivity, verdict.cut_links, verdict.cut_devices,
        coalesce(verdict.first_cut_links, verdict.cut_links),
        coalesce(verdict.first_cut_devices, verdict.cut_devices)] END) AS rows""")

READ_STATE = _paged("""
    MATCH (state:OffconnState) USING INDEX SEEK state:OffconnState(network, key)
    WHERE state.network = network AND state.key > after
    WITH state ORDER BY state.network, state.key LIMIT $size
    RETURN last(collect(state.key)) AS last, count(*) AS count, collect([state.key, state.value]) AS rows""")

READ_KEYS = """
    UNWIND $networks AS network UNWIND $keys AS key
    MATCH (state:OffconnState {network: network, key: key}) USING INDEX SEEK state:OffconnState(network, key)
    RETURN network, collect([key, state.value])"""


def read_networks(connection: Connection, networks: Sequence[str]) -> dict[str, StoredNetwork]:
    """The pages are separate transactions: the caller must know that no commit came between them."""
    devices, links, current, state = (
        _read_pages(connection, statement, networks)
        for statement in (READ_DEVICES, READ_LINKS, READ_CURRENT, READ_STATE)
    )
    return {
        network: StoredNetwork(
            devices=list(map(DeviceRow._make, devices.pop(network))),
            links=list(map(LinkRow._make, links.pop(network))),
            current=list(map(Verdict._make, current.pop(network))),
            state=dict(state.pop(network)),
        )
        for network in networks
    }


def read_devices(connection: Connection, network: str) -> list[DeviceRow]:
    return list(map(DeviceRow._make, _read_pages(connection, READ_DEVICES, [network])[network]))


def read_state(connection: Connection, network: str) -> dict[str, str]:
    return dict(_read_pages(connection, READ_STATE, [network])[network])


def read_ledgers(connection: Connection, networks: Sequence[str]) -> dict[str, dict[str, str]]:
    """The part of each network's state that is about its stored events. Format 1 has none."""
    found = connection.read(READ_KEYS, networks=list(networks), keys=list(OWN_KEYS))
    return {network: dict(items) for network, items in found}


def _read_pages(connection: Connection, statement: str, networks: Sequence[str]) -> dict[str, list[Any]]:
    def read_some(rows: int) -> tuple[int, list[Any]]:
        places = list(islice(waiting, max(1, rows // _LEAST_ROWS_OF_A_NETWORK)))
        size = rows // len(places)
        return size, connection.read(statement, places=places, size=size)

    found: dict[str, list[Any]] = {network: [] for network in networks}
    waiting = deque([network, ""] for network in networks)
    portion = Portion(ROWS_IN_A_PAGE)
    while waiting:
        size, pages = portion.fit(read_some)
        for network, last, count, rows in pages:
            waiting.popleft()
            found[network] += rows
            if count == size:
                waiting.append([network, last])
    return found
