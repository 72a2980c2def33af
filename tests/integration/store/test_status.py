import json

from tests.integration.proxy import FaultProxy

HEADER = "ts,type,a,b\n"
TRIANGLE = "".join(f"1772323200,link_up,{a},{b}\n" for a, b in ("ab", "bc", "ca"))


def test_status_shows_the_networks_and_the_lag(offconn, server_env):
    def publish(rows):
        assert offconn("publish", "-", "--partitions", 1, stdin=HEADER + rows, env=server_env).exit_code == 0

    publish(TRIANGLE + "1772323204.999,link_down,a,b\n")
    before = offconn("status", env=server_env)
    assert before.exit_code == 0
    assert "no network yet" in before.stdout
    assert "partition 0: 4\n" in before.stdout

    assert offconn("run", "--until-caught-up", "--watch", "a", "b", env=server_env).exit_code == 0
    publish("1772323300,link_up,a,b\n")
    topic = server_env["OFFCONN_TOPIC"]
    status = json.loads(offconn("status", "--format", "json", env=server_env).stdout)
    assert status["networks"] == [
        {
            "network": "default",
            "scope": f"topic {topic}",
            "devices": 3,
            "devices_up": 3,
            "cut_vertices": 1,
            "links": 3,
            "links_up": 2,
            "bridges": 2,
            "pairs_by_vertex_connectivity": [0, 1, 0, 0],
            "last_window_end": "2026-03-01T00:00:05Z",
        }
    ]
    assert [checkpoint["whole"] for checkpoint in status["checkpoints"]] == [True]
    assert status["partitions"] == [
        {"topic": topic, "partition": 0, "offset": 4, "end": 5, "lag": 1, "gap": False}
    ]

    without_topic = offconn("status", "--topic", f"{topic}-missing", env=server_env)
    assert without_topic.exit_code == 3
    assert "1 exposed to one failure" in without_topic.stdout
    assert "partition 0: unknown" in without_topic.stdout
    assert "has no topic" in without_topic.stderr


def test_status_says_when_neo4j_is_away(offconn, server_env):
    with FaultProxy() as dead_end:
        result = offconn("status", "--neo4j", f"bolt://127.0.0.1:{dead_end.port}", env=server_env)
    assert (result.exit_code, result.stdout) == (3, "")
    assert "cannot be reached" in result.stderr
    assert len(result.stderr.splitlines()) == 1
