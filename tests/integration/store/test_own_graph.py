"""Starting from a topology that the user already keeps in Neo4j."""

from pathlib import Path

import pytest

from connector.errors import InputError
from connector.events import LinkSpec
from tests.integration.store.database import Writer, at, event

ROUTERS = {"source_label": "Router", "source_key": "host", "source_relationship": "CABLE"}
DEVICES = {"source_label": "Device", "source_relationship": "LINK"}
TRIANGLE_AND_LEAF = """
    CREATE (a:Router {host: 'a', name: 'Amsterdam', up: 'theirs', is_cut_vertex: 'theirs'}),
        (b:Router {host: 'b'}), (c:Router {host: 'c'}), (leaf:Router {host: 4}), (site:Site {host: 'site'}),
        (a)-[:CABLE {up: 'theirs'}]->(b), (b)-[:CABLE]->(c), (c)-[:CABLE]->(a),
        (a)-[:CABLE]->(leaf), (leaf)-[:CABLE]->(a),
        (leaf)-[:PEERS]->(b), (leaf)-[:CABLE]->(site), (site)-[:CABLE]->(b), (:Router {name: 'spare'})"""


def start(database, second, **source):
    writer = Writer(database.store(**source), watches=[("a", "b")])
    writer.write(writer.store.read_own_inventory().events(at(second)))
    return writer


def everything(database):
    nodes = database.rows("MATCH (n) RETURN elementId(n), properties(n), labels(n)")
    links = database.rows("MATCH ()-[r]->() RETURN elementId(r), properties(r), type(r)")
    return {element: (properties, kind) for element, properties, kind in nodes + links}


def assert_nothing_of_theirs_changed(before, after):
    for element, (properties, kind) in before.items():
        assert after[element][1] == kind
        assert {name: after[element][0][name] for name in properties} == properties


def test_flags_go_on_their_nodes_and_nothing_of_theirs_changes(database, caplog):
    database.rows(TRIANGLE_AND_LEAF)
    before = everything(database)
    cut_vertices = (
        "MATCH (r:Router {offconn_is_cut_vertex: true}) RETURN r.host, r.offconn_cuts_off ORDER BY r.host"
    )

    writer = start(database, 0, **ROUTERS)
    assert database.rows(cut_vertices) == [["a", 1]]
    assert database.value("MATCH ()-[l:LINK {is_bridge: true}]->() RETURN l.id") == "4--a"
    assert "nodes without 'host': 1" in caplog.text

    writer.write([event(1, "link_down", "a", "b")])
    assert [host for host, _ in database.rows(cut_vertices)] == ["a", "c"]
    writer.write([event(2, "device_removed", "c")])
    assert database.value("MATCH (r:Router {host: 'c'}) RETURN r.offconn_up") is False

    after = everything(database)
    assert_nothing_of_theirs_changed(before, after)
    added = {name for element, (old, _) in before.items() for name in after[element][0].keys() - old.keys()}
    assert all(name.startswith("offconn_") for name in added)


def test_a_restart_follows_their_changes_but_revives_no_link(lts):
    lts.rows(TRIANGLE_AND_LEAF)
    start(lts, 0, **ROUTERS).write([event(1, "link_down", "a", "b")])
    lts.rows("MATCH (n:Router|Site) DETACH DELETE n")
    lts.rows(TRIANGLE_AND_LEAF)
    lts.rows("MATCH (leaf:Router {host: 4}) DETACH DELETE leaf")

    start(lts, 2, **ROUTERS)

    links = lts.rows("MATCH ()-[l:LINK]->() RETURN l.id, l.up ORDER BY l.id")
    assert links == [["a--b", False], ["a--c", True], ["b--c", True]]
    flags = "MATCH (r:Router) WHERE r.host IS NOT NULL RETURN r.host, r.offconn_is_cut_vertex ORDER BY r.host"
    assert lts.rows(flags) == [["a", False], ["b", False], ["c", True]]


def test_their_own_device_nodes_are_not_doubled(lts):
    lts.rows("CREATE CONSTRAINT theirs FOR (d:Device) REQUIRE d.name IS UNIQUE")
    try:
        lts.rows(
            """CREATE (a:Device {name: 'a', site: 'x'}), (b:Device {name: 'b'}), (c:Device {name: 'c'}),
            (a)-[:LINK {id: 'a--b', up: 'theirs'}]->(b), (b)-[:LINK]->(c)"""
        )
        before = everything(lts)
        start(lts, 0, **DEVICES).write([event(1, "link_up", "c", "new"), event(1, "link_down", "a", "b")])
        restarted = start(lts, 2, **DEVICES)
    finally:
        lts.rows("DROP CONSTRAINT theirs")

    assert_nothing_of_theirs_changed(before, everything(lts))
    inventory = restarted.store.read_own_inventory()
    links, devices = inventory.links, inventory.devices
    assert [fact.about for fact in inventory.facts] == ["theirs"]
    assert (sorted(links), sorted(devices)) == ([LinkSpec("a", "b"), LinkSpec("b", "c")], ["a", "b", "c"])
    assert lts.rows(
        "MATCH (d:Device) RETURN d.name, d.is_cut_vertex, d.offconn_is_cut_vertex ORDER BY d.name"
    ) == [
        ["a", False, False],
        ["b", False, False],
        ["c", True, True],
        ["new", False, None],
    ]


def test_a_device_node_that_uses_our_property_names_keeps_them(lts):
    lts.rows("CREATE (:Device {name: 'a', up: 'since May'})-[:LINK]->(:Device {name: 'b', network: 'wan'})")
    before = everything(lts)
    start(lts, 0, **DEVICES)
    start(lts, 1, **DEVICES)

    assert_nothing_of_theirs_changed(before, everything(lts))
    assert lts.value("MATCH (d:Device {offconn_up: true}) RETURN count(d)") == 2
    assert lts.value("MATCH ()-[r:CONNECTIVITY]->() RETURN r.edge_connectivity") == 1


def test_their_graph_goes_by_the_rules_of_any_inventory(lts):
    lts.rows(
        """CREATE (a:Router {host: 'a', site: 'x'}), (b:Router {host: 'b.corp'}),
        (db:Router:Server {host: 'db'}),
        (a)-[:CABLE {local_port: 'ge-0/0/1', remote_port: 517, duct: [7, 8]}]->(b),
        (b)-[:CABLE {local_port: 'ge-0/0/2', remote_port: 523}]->(a),
        (a)-[:CABLE {status: 'planned', since: date('2030-01-01')}]->(b),
        (a)-[:CABLE {local_port: 'fxp0', remote_port: 'fxp0'}]->(b),
        (db)-[:CABLE]->(a), (db)-[:CABLE]->(b)"""
    )
    settings = {**ROUTERS, "aliases": {"*.corp": "*"}, "group_by": ("duct", "site")}
    writer = start(lts, 0, **settings)

    assert lts.value("MATCH ()-[r:CONNECTIVITY]->() RETURN r.edge_connectivity") == 1
    assert sorted(risk.group for risk in writer.network.risks()) == ["7", "8"]
    flags = "MATCH (r:Router) RETURN r.host, r.offconn_transit ORDER BY r.host"
    assert lts.rows(flags) == [["a", True], ["b.corp", True], ["db", False]]


def test_ports_and_ids_keep_parallel_links_apart_under_any_label(lts):
    lts.rows(
        """CREATE (a:`My ``{Router}` {name: 'a'}), (b:`My ``{Router}` {name: 'b'}),
        (a)-[:`A-B` {near: 'p1', far: 'q1', cable: 7}]->(b), (b)-[:`A-B` {near: 'q2', far: 'p2'}]->(a)"""
    )
    names = {"source_label": "My `{Router}", "source_relationship": "A-B"}
    start(lts, 0, **names, source_ports=("near", "far"), source_link_id="cable")
    assert lts.rows("MATCH ()-[l:LINK]->() RETURN l.id, l.a_port, l.b_port ORDER BY l.id") == [
        ["7", "p1", "q1"],
        ["a:p2--b:q2", "p2", "q2"],
    ]


@pytest.mark.parametrize(
    ("extra", "source", "message"),
    [
        ("RETURN 1", ROUTERS | {"source_label": "Rooter"}, "check --source-label and --source-key"),
        ("RETURN 1", ROUTERS | {"source_relationship": "WIRE"}, "check --source-relationship"),
        ("RETURN 1", ROUTERS | {"source_link_id": "serial"}, "has the property 'serial'"),
        ("RETURN 1", ROUTERS | {"source_label": "a\\u0060b"}, "backslash"),
        ("CREATE (:Router {host: 'a'})", ROUTERS, "two have the host 'a'"),
        ("CREATE (:Router {host: [1]})", ROUTERS, "neither text nor an integer"),
        ("CREATE (:Device {name: 'a', network: 'default', up: 1})", DEVICES, "another name with --network"),
        ("CREATE (a:Device {name: 'a'})-[:LINK {network: 'default'}]->(a)", DEVICES, "with --network"),
    ],
)
def test_a_graph_that_would_be_misread_or_overwritten_is_refused(lts, extra, source, message):
    lts.rows(TRIANGLE_AND_LEAF)
    lts.rows(extra)
    with pytest.raises(InputError, match=message):
        start(lts, 0, **source)


@pytest.mark.parametrize("source", [ROUTERS, DEVICES])
def test_the_manuals_rebuild_keeps_their_graph(lts, source):
    lts.rows(TRIANGLE_AND_LEAF)
    lts.rows("CREATE (:Device {name: 'x'})-[:LINK]->(:Device {name: 'y'})")
    before = everything(lts)
    start(lts, 0, **source).write([event(1, "link_up", "b", "new"), event(1, "device_down", "a")])

    manual = (Path(__file__).parents[3] / "docs" / "graph-model.md").read_text(encoding="utf-8")
    for statement in manual.split("```cypher")[-1].split(";")[:-1]:
        lts.rows(statement)

    after = everything(lts)
    assert_nothing_of_theirs_changed(before, after)
    assert [after[element][1] for element in after.keys() - before.keys()] == [["OffconnFormat"]]
    assert len(start(lts, 0, **source).network.links()) == (4 if source is ROUTERS else 1)
