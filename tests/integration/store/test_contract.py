"""The graph is what the contract names, and it is all that a restart needs."""

import random
from datetime import UTC, datetime, timedelta
from itertools import combinations

import pytest

from connector.errors import InputError, ServerError
from connector.history.ledger import OWN_KEYS
from connector.limits import MAX_NAME_LENGTH
from tests.integration.store.database import SCOPE, event, ring

MIDNIGHT = datetime(2026, 3, 1, tzinfo=UTC)
STRONG = {"connected": True, "two_edge_connected": True, "biconnected": True}
WEAK = {"connected": True, "two_edge_connected": False, "biconnected": False}
NOT_THREE = {"three_edge_connected": False, "triconnected": False}


def plain(properties):
    return {
        name: value.to_native() if hasattr(value, "to_native") else value
        for name, value in properties.items()
    }


def test_every_element_has_the_contracts_properties(database):
    writer = database.writer(watches=[("c", "a")], core=["a", "b"])
    writer.write(
        [
            event(0, "link_up", "b", "a", a_port="pb", b_port="pa", link="ab"),
            event(0, "link_up", "b", "c", link="bc"),
            event(0, "link_up", "c", "a", link="ca"),
        ]
    )
    writer.write([event(8.25, "link_down", link="ca"), event(9, "query", "c", "b", id="why")])

    [[verdict, history]] = database.rows(
        """MATCH (a:Device {network: 'default', name: 'a'})-[now:CONNECTIVITY]->(c:Device {name: 'c'})
        MATCH (a)-[past:CONNECTIVITY_HISTORY]->(c) RETURN properties(now), properties(past)"""
    )
    assert verdict.pop("cut_links") in (["ab"], ["bc"])
    drop = MIDNIGHT + timedelta(seconds=8.25)
    numbers = {"network": "default", "edge_connectivity": 1, "vertex_connectivity": 1}
    assert plain(verdict) == numbers | WEAK | NOT_THREE | {"since": drop, "cut_devices": ["b"]}
    assert sorted(history.pop("cut_links")) in (["ab", "ca"], ["bc", "ca"])
    assert plain(history) == STRONG | NOT_THREE | {
        "network": "default",
        "edge_connectivity": 2,
        "vertex_connectivity": 2,
        "since": MIDNIGHT,
        "until": drop,
        "cut_devices": ["b"],
    }
    [[a, b, answer]] = database.rows(
        "MATCH (a)-[r:CONNECTIVITY_QUERY]->(b) RETURN a.name, b.name, properties(r)"
    )
    asked = {"id": "why", "at": MIDNIGHT + timedelta(seconds=9), "cut_links": ["bc"], "cut_devices": []}
    assert (a, b, plain(answer)) == ("b", "c", numbers | WEAK | NOT_THREE | asked)

    assert database.rows(
        """MATCH (a)-[l:LINK]->(b)
        RETURN l.id, a.name, l.a_port, b.name, l.b_port, l.up, l.is_bridge, l.in_two_edge_cut ORDER BY l.id"""
    ) == [
        ["ab", "a", "pa", "b", "pb", True, True, False],
        ["bc", "b", None, "c", None, True, True, False],
        ["ca", "a", None, "c", None, False, False, False],
    ]
    assert database.rows(
        "MATCH (d:Device) RETURN d.name, d.up, d.is_cut_vertex, d.cuts_off ORDER BY d.name"
    ) == [["a", True, False, 0], ["b", True, True, 1], ["c", True, False, 0]]
    assert database.rows(
        """MATCH (d:Device)-[r:CONNECTIVITY|CONNECTIVITY_HISTORY]->(:Core {network: 'default'})
        RETURN d.name, d.core_edge_connectivity, d.core_vertex_connectivity, type(r), r.vertex_connectivity
        ORDER BY r.since"""
    ) == [["c", 1, 1, "CONNECTIVITY_HISTORY", 2], ["c", 1, 1, "CONNECTIVITY", 1]]
    window = database.value(
        "MATCH (w:Window {start: datetime('2026-03-01T00:00:08.25Z')}) RETURN properties(w)"
    )
    assert plain(window) == {
        "network": "default",
        "start": drop,
        "end": MIDNIGHT + timedelta(seconds=10),
        "events": 2,
        "late_events": 0,
        "verdict_changes": 2,
    }


def test_history_outlives_a_removed_device(lts):
    writer = lts.writer(watches=[("r0", "r2"), ("r0", "never seen")])
    writer.write(ring(4))
    writer.write([event(5, "device_removed", "r2"), event(6, "unwatch", "r0", "r2")])

    assert lts.rows("MATCH (d:Device {name: 'r2'}) RETURN d.up, COUNT { (d)-[:LINK]-() }") == [[False, 0]]
    assert lts.rows(
        "MATCH (a)-[r]->({name: 'r2'}) RETURN a.name, type(r), r.edge_connectivity ORDER BY r.since"
    ) == [["r0", "CONNECTIVITY_HISTORY", 2], ["r0", "CONNECTIVITY_HISTORY", 0]]
    assert lts.rows("MATCH (a)-[r:CONNECTIVITY]->(b) RETURN a.name, b.name, r.connected") == [
        ["never seen", "r0", False]
    ]


def connectivity_by_brute_force(devices, links, a, b):
    """The fewest links, and the fewest links or devices, whose loss separates two devices; at most 3."""

    def is_joined(lost):
        ends = [pair for link, pair in links.items() if link not in lost and lost.isdisjoint(pair)]
        reached = {a}
        while more := {y for pair in ends for x, y in (pair, pair[::-1]) if x in reached} - reached:
            reached |= more
        return b in reached

    def fewest(things):
        sizes = (size for size in range(3) for lost in combinations(things, size) if not is_joined(set(lost)))
        return next(sizes, 3)

    return fewest(links), fewest([*links, *(devices - {a, b})])


def test_stored_groups_agree_with_brute_force_for_every_pair(lts):
    choose = random.Random(7)
    devices = [f"d{i}" for i in range(11)]
    links = {f"l{i}": (choose.choice(devices), choose.choice(devices)) for i in range(24)}
    usable, down, seen = set(links), set(), set()
    events = [event(0, "device_up", device) for device in devices]
    events += [event(0, "link_up", *ends, link=link) for link, ends in links.items()]
    for second in range(1, 13):
        lts.writer().write(events)  # A new writer each time: groups must also survive a restart.
        live = {link: links[link] for link in usable if down.isdisjoint(links[link])}
        for a, b, *stored in lts.rows(
            """MATCH (a:Device), (b:Device) WHERE a.name < b.name
            RETURN a.name, b.name, a.component = b.component,
                a.two_edge_group = b.two_edge_group, a.three_edge_group = b.three_edge_group,
                any(group IN a.biconnected_groups WHERE group IN b.biconnected_groups),
                any(group IN a.triconnected_groups WHERE group IN b.triconnected_groups)"""
        ):
            edge, vertex = connectivity_by_brute_force(set(devices), live, a, b)
            assert stored == [edge >= 1, edge >= 2, edge >= 3, vertex >= 2, vertex >= 3], (second, a, b)
            seen.add((edge, vertex))
        flapped, device = choose.sample(sorted(links), 2), choose.choice(devices[:2])
        events = [event(second, "link_down" if link in usable else "link_up", link=link) for link in flapped]
        events.append(event(second, "device_up" if device in down else "device_down", device))
        usable ^= set(flapped)
        down ^= {device}
    assert seen >= {(0, 0), (1, 1), (2, 1), (2, 2), (3, 2), (3, 3)}


def test_a_restart_reads_back_exactly_what_was_written(database, monkeypatch):
    monkeypatch.setattr("connector.store.reading.ROWS_IN_A_PAGE", 3)
    writer = database.writer(watches=[("r0", "r4"), ("r1", "r1")], core=["r0", "r1"])
    state = {}
    for events in (
        [*ring(8), event(0, "link_up", "r2", "r6", a_port="x", b_port="y"), event(0, "link_up", "r3", "r3")],
        [event(1.000000001, "port_down", "r2", "x"), event(1.5, "watch", "r2", "r5")],
        [event(2, "port_up", "r2", "x"), event(2, "link_down", "r2", "r3"), event(2, "device_down", "r7")],
        [event(3, "link_removed", "r3", "r3"), event(3, "device_up", "r7"), event(3, "unwatch", "r2", "r5")],
    ):
        scope, [outcome], windows, checkpoint = writer.solve(events)
        writer.store.commit(scope, [outcome], windows, checkpoint)
        state |= outcome.state

        stored = database.store().snapshot("default")
        assert comparable(stored.devices) == comparable(writer.network.devices())
        assert comparable(stored.links) == comparable(writer.network.links())
        assert comparable(stored.current) == comparable(writer.network.current())
        expected = {key: value for key, value in state.items() if value is not None and key not in OWN_KEYS}
        assert stored.state == expected
    assert database.writer().checkpoint == checkpoint


def comparable(rows):
    return sorted(([list(v) if isinstance(v, tuple) else v for v in row] for row in rows), key=repr)


def test_a_refreshed_cut_does_not_replace_the_one_in_the_history(lts):
    watches = [("a", "b")]
    lts.writer(watches=watches).write([event(0, "link_up", "a", "b", link="old")])
    swap = [event(1, "link_up", "a", "b", link="new"), event(1, "link_down", link="old")]
    lts.writer(watches=watches).write(swap)
    assert lts.value("MATCH ()-[r:CONNECTIVITY]->() RETURN r.cut_links") == ["new"]

    lts.writer(watches=watches).write([event(2, "link_down", link="new")])
    assert lts.value("MATCH ()-[r:CONNECTIVITY_HISTORY]->() RETURN r.cut_links") == ["old"]


def test_one_flap_writes_only_what_it_changed(lts):
    writer = lts.writer(watches=[("r1", "r20")])
    writer.write([*ring(40), event(0, "link_up", "r0", "leaf")])
    # A row that is written again loses this mark.
    lts.rows("MATCH (d:Device) SET d.up = 'untouched'")
    lts.rows("MATCH ()-[r:LINK|CONNECTIVITY]->() SET r.up = 'untouched'")

    writer.write([event(1, "link_down", "r0", "leaf")])

    assert lts.rows("MATCH (d:Device) WHERE d.up <> 'untouched' RETURN d.name ORDER BY d.name") == [
        ["leaf"],
        ["r0"],
    ]
    assert lts.rows("MATCH ()-[r]->() WHERE coalesce(r.up, '') <> 'untouched' RETURN r.id") == [["leaf--r0"]]


def test_names_stay_text_however_odd_or_long(lts):
    longest = "\N{GRINNING FACE}" * (MAX_NAME_LENGTH - 1)
    names = ["'}) DETACH DELETE (n) //", "`$rows`\\u0060 row.name", longest + "a", longest + "b"]
    network = longest + "n"
    events = [event(0, "link_up", a, b, a_port=b, b_port=a) for a, b in combinations(names, 2)]
    events += [event(0, "watch", *names[2:]), event(1, "port_down", *names[2:])]
    events.append(event(2, "link_removed", *names[2:]))
    lts.writer(network=network).write(events)

    stored = lts.store().snapshot(network)
    assert sorted(device.name for device in stored.devices) == sorted(names)
    assert len(stored.links) == 5


def test_networks_do_not_touch_each_other(lts):
    lts.writer(network="eu", watches=[("r0", "r1")]).write(ring(3))
    lts.writer(network="us", watches=[("r0", "r1")]).write([*ring(3), event(1, "link_removed", "r0", "r1")])

    assert lts.rows(
        """MATCH (a)-[r:CONNECTIVITY]->(b) RETURN a.network, b.network, r.edge_connectivity,
            COUNT { (a)-[:LINK]-() } ORDER BY a.network"""
    ) == [["eu", "eu", 2, 2], ["us", "us", 1, 1]]
    store = lts.writer().store
    assert store.networks(SCOPE) == ["eu", "us"]
    with pytest.raises(InputError, match="no network 'asia'; it has 'eu', 'us'"):
        store.snapshot("asia")


def test_a_verdict_is_never_dropped_because_someone_deleted_its_device(lts):
    writer = lts.writer(watches=[("r0", "r2")])
    writer.write(ring(4))
    lts.rows("MATCH (d:Device {name: 'r2'}) DETACH DELETE d")
    before = lts.contents()

    with pytest.raises(ServerError, match="deleted or copied in Neo4j"):
        writer.write([event(1, "link_down", "r0", "r1"), event(2, "link_up", "r0", "r1")])
    assert lts.contents() == before
