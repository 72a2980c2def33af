"""Inventories, feeds and changed options, as `run` and `publish` take them."""

import json

from connector.broker import create_topic
from connector.cli.run import run_connector
from tests.integration.stream.harness import QUICK, START, Running, flaps, link, send

TRIANGLE = """a,a_port,b,b_port
ams,Ethernet1,fra,Ethernet1
fra,Ethernet2,lon,Ethernet1
lon,Ethernet2,ams,Ethernet2
"""


def write(path, text):
    path.write_text(text)
    return path


def gnmic(seconds, device, port, status):
    return [
        {
            "timestamp": (START + seconds) * 10**9,
            "tags": {"source": f"{device}:57400", "interface_name": port},
            "values": {"/interfaces/interface/state/oper-status": status},
        }
    ]


def test_a_feed_of_port_states_meets_the_inventory(settings, graph, offconn, server_env, tmp_path):
    counters = [{"timestamp": START * 10**9, "tags": {"source": "ams"}, "values": {"/system/uptime": 1}}]
    records = [
        gnmic(0, "ams", "Et1", "UP"),
        counters,
        gnmic(10, "10.0.0.2", "Et1", "DOWN"),
        gnmic(15, "ams", "Et9", "DOWN"),
        gnmic(18, "10.0.0.2", "Et1", "UP"),
    ]
    send(settings(), records, lambda index, _: index % 3)
    result = offconn(
        *("run", "--until-caught-up", "--feed", "gnmic", "--watch", "ams", "fra"),
        *("--topology", write(tmp_path / "links.csv", TRIANGLE)),
        env=server_env | {"OFFCONN_ALIASES": "10.0.0.2=fra"},
    )
    assert result.exit_code == 0, result.stderr
    assert graph.levels() == [(0, 2), (10, 1), (18, 2)]
    assert "0 set aside, 1 skipped as unrelated, 1 about unknown ports or devices" in result.stderr
    assert "Et9" in result.stderr


def test_a_newer_inventory_applies_its_difference_and_revives_nothing(settings, graph, tmp_path):
    def run(text):
        run_connector(settings(topology=write(tmp_path / "links.txt", text)))

    send(settings(), [link("down", START)])
    run("a b\nb c\nc d\n")
    assert graph.links() == [("a--b", False), ("b--c", True), ("c--d", True)]
    commits = graph.commits()
    run("c d\na b\nb c\n")
    assert graph.commits() == commits
    run("a b\nb c\na c\n")
    assert graph.links() == [("a--b", False), ("a--c", True), ("b--c", True)]
    assert graph.total("late_events") == 0


def test_an_inventory_appears_on_an_empty_topic_and_live_events_follow(settings, graph, topic, tmp_path):
    create_topic(settings(), topic, 3)
    topology = write(tmp_path / "links.csv", TRIANGLE)
    with Running(settings(**QUICK, topology=topology, watch=[("ams", "fra")])) as running:
        running.wait_for_events(4)
        send(settings(), [link("down", None, "ams", "lon")])
        running.wait_for_events(5)
    assert [level for _, level in graph.levels()] == [2, 1]
    assert graph.total("late_events") == 0


def test_publish_sends_the_inventory_with_a_feed_s_events(settings, graph, offconn, server_env, tmp_path):
    lines = [json.dumps(gnmic(0, "ams", "Et1", "UP")), json.dumps(gnmic(7, "lon", "Et2", "DOWN"))]
    events, topology = (
        write(tmp_path / "feed.jsonl", "\n".join(lines)),
        write(tmp_path / "links.csv", TRIANGLE),
    )
    result = offconn("publish", events, "--feed", "gnmic", "--topology", topology, env=server_env)
    assert result.exit_code == 0, result.stderr
    run_connector(settings(watch=[("ams", "fra")]))
    assert graph.levels() == [(0, 2), (7, 1)]


def test_several_topics_are_merged_in_time(settings, graph, topic):
    def message(seconds, action, **fields):
        return {"action": action, "timestamp": f"2023-11-14T22:13:{20 + seconds}Z", "peer_ip": "p", **fields}

    def direction(seconds, action, near, far):
        ends = {"igp_router_id": f"0000.0000.000{near}", "remote_igp_router_id": f"0000.0000.000{far}"}
        addresses = {"local_link_ip": f"10.1.1.{near}", "remote_link_ip": f"10.1.1.{far}"}
        return message(seconds, action, protocol_id=2, **ends, **addresses)

    nodes = [
        message(0, "add", protocol_id=2, igp_router_id=f"0000.0000.000{number}", name=name)
        for number, name in ((1, "ams"), (2, "fra"))
    ]
    links = [direction(0, "add", 1, 2), direction(0, "add", 2, 1), direction(9, "del", 2, 1)]
    send(settings(topic=f"{topic}.ls_node"), nodes, partitions=1)
    send(settings(topic=f"{topic}.ls_link"), links, partitions=1)
    run_connector(settings(topic=f"{topic}.ls_link,{topic}.ls_node", feed="gobmp", watch=[("ams", "fra")]))
    assert graph.levels() == [(0, 1), (9, 0)]


def test_it_starts_from_the_user_s_own_graph(settings, graph):
    graph.rows("""
        CREATE (a:Router {host: 'a', site: 'x'})-[:CABLE]->(:Router {host: 'b'})
            -[:CABLE]->(:Router {host: 'c'})-[:CABLE]->(a)""")
    send(settings(), [link("down", START)])
    run_connector(settings(source_label="Router", source_key="host", source_relationship="CABLE"))
    assert graph.links() == [("a--b", False), ("a--c", True), ("b--c", True)]
    assert graph.rows("MATCH (r:Router) RETURN r.host, r.site, r.offconn_is_cut_vertex") == [
        ("a", "x", False),
        ("b", None, False),
        ("c", None, True),
    ]


def test_a_changed_watch_applies_on_a_quiet_topic_and_a_misspelt_one_is_shown(
    settings, graph, offconn, server_env
):
    send(settings(), flaps(0)[1:])
    run_connector(settings())
    result = offconn("run", "--until-caught-up", "--watch", "a", "b", "--watch", "a", "bb", env=server_env)
    assert [(row[2], row[5]) for row in graph.intervals()] == [("b", 1), ("bb", 0)]
    assert "lacks the watched or core devices 'bb'" in result.stderr


def test_a_requirement_with_nothing_to_check_and_a_misspelt_core_are_warned_of(
    settings, graph, offconn, server_env
):
    send(settings(), [link("up", START, "amsterdam", "fra")])
    command = ("run", "--until-caught-up", "--require", "connected")
    assert "add --watch A B or --core" in offconn(*command, env=server_env).stderr
    said = offconn(*command, "--core", "amsterdm", env=server_env).stderr
    assert ("add --watch" in said, "did you mean 'amsterdam'" in said) == (False, True)
