"""Starting, stopping, outages, logins and what an operator sees."""

import json
import signal
import time

import pytest
from kafka import TopicPartition

from connector.broker import create_topic, publish
from connector.cli.run import run_connector
from connector.errors import ServerError, ServerUnavailableError
from connector.events import event_from_mapping
from connector.servers.base import write_certificate
from connector.store import FencedError
from tests.integration.stream.harness import (
    IS_FULL_RUN,
    QUICK,
    START,
    Running,
    admin_for,
    dead_letters,
    environment,
    flaps,
    intervals_of,
    link,
    process,
    read_topic,
    send,
    story,
    wait_until,
)


def test_publish_creates_the_topic_and_keeps_each_step_in_order(offconn, server_env, settings, topic):
    events = [
        link(state, START + ts, network=net) for ts in (9, 3) for net in "xyz" for state in ("up", "down")
    ]
    result = offconn("publish", "-", stdin="\n".join(map(json.dumps, events)), env=server_env)
    assert (result.exit_code, result.stdout) == (0, "")
    assert create_topic(settings(), topic, 99) == 3
    for network in "xyz":
        records = [record for record in read_topic(settings(), topic) if record.key == network.encode()]
        assert len({record.partition for record in records}) == 1
        sent = [event_from_mapping(json.loads(record.value)) for record in records]
        own = sorted(
            (event for event in events if event["network"] == network), key=lambda event: event["ts"]
        )
        assert sent == [event_from_mapping(event) for event in own]
        assert all(record.timestamp > (time.time() - 600) * 1000 for record in records)


def test_publish_fails_if_the_broker_refuses_a_record(offconn, server_env, settings, topic):
    with admin_for(settings()) as admin:
        admin.create_topics({topic: {"configs": {"max.message.bytes": "50"}}}, wait_for_metadata=True)
    result = offconn("publish", "-", stdin=json.dumps(link("up", START)), env=server_env)
    assert result.exit_code == 3
    assert "published" not in result.stderr


def test_sigterm_stops_it_cleanly_and_the_next_run_carries_on(connection, settings, graph, tmp_path):
    events = story(4, 3000)
    send(settings(), events, partitions=1)
    with process(environment(connection, max_buffered_events=1200), tmp_path / "log") as child:
        wait_until(graph.commits)
        child.send_signal(signal.SIGTERM)
        assert child.wait(60) == 0
    assert "stopped: " in (tmp_path / "log").read_text()
    assert 0 < graph.total("events") < len(events)
    run_connector(settings())
    assert graph.total("events") == len(events)
    assert graph.intervals() == intervals_of(events)


def test_an_outage_of_neo4j_is_waited_out_in_bounded_memory(settings, graph, neo4j_proxy):
    events = story(5, 2500)
    send(settings(), events[:31], partitions=1)
    with Running(settings(**QUICK, **neo4j_proxy.setting, max_buffered_events=1000)) as running:
        running.wait_for_events(31)
        neo4j_proxy.refuse()
        send(settings(), events[31:])
        running.wait_until(lambda: "neo4j is not answering" in running.metrics.problems())
        time.sleep(40 if IS_FULL_RUN else 2)
        assert 0 < running.metric("buffered_events") < 2000
        assert running.metric("lag_records", partition=f"{settings().topic}:0") > len(events) - 2000
        neo4j_proxy.restore()
        running.wait_for_events(len(events))
        assert running.metrics.problems() == []
    assert graph.intervals() == intervals_of(events)


def test_an_outage_of_kafka_is_waited_out_and_is_not_taken_for_silence(settings, graph, kafka_proxy):
    events = [*flaps(0), link("down", START), link("up", START + 9)]
    send(settings(), events[:2])
    with Running(settings(window="1s", lateness="1s", **kafka_proxy.setting)) as running:
        running.wait_until(lambda: running.metric("buffered_events") == 2)
        kafka_proxy.refuse()
        running.wait_until(lambda: "kafka is not answering" in running.metrics.problems())
        time.sleep(2)
        send(settings(), events[2:])
        kafka_proxy.restore()
        running.wait_for_events(4)
    assert graph.levels() == [(0, 0), (9, 1)]


def test_a_stop_during_an_outage_abandons_the_batch_and_loses_nothing(settings, graph, neo4j_proxy):
    send(settings(), flaps(0))
    with Running(settings(**QUICK, **neo4j_proxy.setting)) as running:
        running.wait_for_events(2)
        neo4j_proxy.refuse()
        send(settings(), flaps(3)[2:])
        running.wait_until(lambda: running.metric("solve_seconds_count") > 1)
    assert graph.levels() == [(0, 1)]
    run_connector(settings())
    assert graph.intervals() == intervals_of(flaps(3))


def test_a_one_off_run_gives_up_on_a_server_that_never_answers(settings, neo4j_proxy):
    neo4j_proxy.refuse()
    with pytest.raises(ServerUnavailableError, match="cannot be reached"):
        run_connector(settings(**neo4j_proxy.setting, connect_timeout="200ms"))


def test_a_missing_topic_stops_it(offconn, server_env, topic):
    result = offconn("run", env=server_env)
    assert result.exit_code == 3
    assert f"has no topic '{topic}'" in result.stderr


def test_a_wrong_neo4j_password_stops_it(offconn, server_env):
    result = offconn("run", env=server_env | {"OFFCONN_NEO4J_PASSWORD": "not-the-password"})
    assert result.exit_code == 3
    assert "refused the credentials" in result.stderr
    assert "not-the-password" not in result.stderr


def test_a_graph_of_a_newer_format_stops_it(offconn, server_env, settings, graph):
    send(settings(), flaps(0))
    run_connector(settings())
    graph.rows("MATCH (format:OffconnFormat) SET format.version = format.version + 1")
    result = offconn("run", env=server_env)
    assert result.exit_code == 3
    assert "upgrade" in result.stderr


@pytest.mark.parametrize("mechanism", ["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"])
def test_everything_works_over_tls_and_sasl(mechanism, kafka, settings, graph):
    secure = settings(**kafka.client_settings(mechanism))
    publish(secure, map(event_from_mapping, [*flaps(1), {"ts": START + 2, "type": "link_up", "link": "?"}]))
    run_connector(secure)
    assert graph.levels() == [(0, 1), (1, 0)]
    assert len(dead_letters(settings())) == 1


@pytest.mark.parametrize("mechanism", ["PLAIN", "SCRAM-SHA-512"])
def test_a_wrong_kafka_password_stops_it(mechanism, kafka, connection, offconn):
    wrong = kafka.client_settings(mechanism) | {"kafka_password": "not-the-password"}
    result = offconn("run", env=environment(connection | wrong))
    assert result.exit_code == 3
    assert f"refused the login of '{kafka.username}'" in result.stderr
    assert "not-the-password" not in result.stderr


def test_a_broker_that_cannot_be_trusted_stops_it(kafka, settings, tmp_path):
    write_certificate(tmp_path)
    distrusting = kafka.client_settings("PLAIN") | {"kafka_ca_file": tmp_path / "certificate.pem"}
    with pytest.raises(ServerError, match=r"TLS with Kafka .* check --kafka-ca-file"):
        run_connector(settings(**distrusting), until_caught_up=False)


@pytest.mark.parametrize("topic_is_quiet", [False, True])
def test_a_newer_instance_fences_the_older(topic_is_quiet, settings, graph):
    events = flaps(0 if topic_is_quiet else 5)
    send(settings(), events[:2])
    with Running(settings(**QUICK)) as older:
        older.wait_for_events(2)
        run_connector(settings())
        send(settings(), events[2:])
        assert isinstance(older.wait_for_end(), FencedError)
    assert graph.total("events") == 2
    run_connector(settings())
    assert graph.intervals() == intervals_of(events)


def test_metrics_and_committed_offsets_tell_what_happened(settings, graph, topic):
    send(
        settings(),
        [*flaps(2), b"rubbish", b"", {"ts": START, "type": "port_down", "device": "a", "port": "9"}],
    )
    with Running(settings(**QUICK)) as running, admin_for(settings()) as admin:
        running.wait_for_events(5)
        send(settings(), [link("up", START, b="c")])
        running.wait_for_events(6)

        def committed():
            found = admin.list_group_offsets({topic: None})[topic].get(TopicPartition(topic, 0))
            return found and found.offset

        running.wait_until(lambda: committed() == 8)
    counts = {"records": 8, "late_events": 1, "rejected": 1, "skipped_records": 1, "unknown_events": 1}
    assert {name: running.metric(f"{name}_total") for name in counts} == counts
    assert running.metric("lag_records", partition=f"{topic}:0") == 0
    assert [running.metric("pairs", network="default", kind="edge", level=n) for n in "0123"] == [0, 1, 0, 0]
    assert running.metric("write_seconds_count") == running.metric("solve_seconds_count") == graph.commits()


def test_retention_deletes_old_history_and_keeps_the_present(settings, graph):
    now = int(time.time())
    send(settings(), [*flaps(3), link("up", now - 60), link("down", now - 30)])
    run_connector(settings(retention="1d"))
    assert graph.levels() == [(3, 0), (now - 60 - START, 1), (now - 30 - START, 0)]
    assert graph.total("events") == 2
