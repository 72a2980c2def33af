"""Silence, open transactions and absent servers must show: in the graph and in the connector's health."""

import json
import time
from contextlib import closing

import pytest

from connector import metrics
from connector.broker import clients, create_topic
from connector.cli.run import run_connector
from connector.service import lookout, pulse, writer
from connector.times import SECOND
from tests.integration.stream.harness import (
    QUICK,
    START,
    Running,
    flaps,
    link,
    producer_for,
    send,
    wait_until,
)
from tests.integration.stream.readings import gaps, send_stamped, status, statuses


def test_an_idle_connector_gives_signs_of_life_and_commits_nothing(settings, graph, monkeypatch):
    monkeypatch.setattr(lookout, "_SHORTEST_REFRESH", SECOND)
    sent = time.time()
    send(settings(), flaps(1))
    with Running(settings(**QUICK)) as running:
        running.wait_for_events(3)
        first, commits = statuses(graph)["default"], graph.commits()
        running.wait_until(lambda: statuses(graph)["default"]["as_of"] > max(sent, first["as_of"]))
    last = statuses(graph)["default"]
    assert sent - 0.01 <= first["heard_at"] == last["heard_at"] <= first["checked_at"] < last["checked_at"]
    assert last["as_of"] < last["checked_at"]
    assert (last["stale"], last["revision"], graph.commits()) == (False, 0, commits)


def test_silence_makes_a_network_stale_and_heartbeats_keep_another_fresh(
    settings, graph, offconn, server_env
):
    chosen = settings(**QUICK, silence="3s")
    send(chosen, [event | {"network": name} for name in ("dead", "quiet") for event in flaps(0)])
    with closing(producer_for(chosen)) as producer:

        def beat(network):
            producer.send(chosen.topic, json.dumps({"type": "heartbeat", "network": network}).encode()).get()
            return True

        with Running(chosen) as running:
            running.wait_until(lambda: beat("quiet") and gaps(chosen, "dead"))
            assert running.metrics.problems() == ["network 'dead' is stale"]
            assert [running.metric("network_stale", network=name) for name in ("dead", "quiet")] == [1, 0]
        found = statuses(graph)
        assert (found["dead"]["stale"], found["quiet"]["stale"]) == (True, False)
        assert found["dead"]["as_of"] <= found["dead"]["heard_at"]
        [gap] = gaps(chosen, "dead")
        assert (gap.since / SECOND, gap.until) == (pytest.approx(found["dead"]["heard_at"], abs=0.001), None)
        assert gaps(chosen, "quiet") == []
        assert "STALE" in offconn("status", env=server_env).stdout

        with Running(chosen) as running:
            running.wait_until(lambda: running.metric("network_stale", network="dead") == 1)
            running.wait_until(lambda: beat("dead") and not statuses(graph)["dead"]["stale"])
    [ended] = gaps(chosen, "dead")
    assert ended.since == gap.since < ended.until - 3 * SECOND
    assert len(graph.intervals()) == 2


def test_a_backlog_shows_when_its_feed_was_silent_and_no_more(settings, graph):
    chosen, [watched, *changes] = settings(silence="100s"), flaps(5)
    ages = [(0, 900), (1, 830), (0, 760), (0, 400), (1, 330), (0, 260)]
    now = send_stamped(
        chosen, (0, 900, watched), *((*age, each) for age, each in zip(ages, changes, strict=True))
    )
    run_connector(chosen)
    spans = [[time and round(now - time / SECOND) for time in gap[:2]] for gap in gaps(chosen)]
    assert spans == [[760, 400], [260, None]]
    assert statuses(graph)["default"]["stale"]


def test_the_graph_is_stale_while_kafka_is_away(settings, graph, kafka_proxy, monkeypatch):
    monkeypatch.setattr(lookout, "_LONGEST_DELAY", 4 * SECOND)
    monkeypatch.setattr(clients, "REQUEST_TIMEOUT_MS", 4_000)
    send(settings(), flaps(0))
    with Running(settings(**QUICK, **kafka_proxy.setting)) as running:
        running.wait_for_events(2)
        kafka_proxy.refuse()
        refused = time.time()
        running.wait_until(lambda: statuses(graph)["default"]["stale"])
        assert statuses(graph)["default"]["as_of"] < refused
        kafka_proxy.restore()
        running.wait_until(lambda: not statuses(graph)["default"]["stale"])
    assert gaps(settings()) == []


def test_a_network_with_no_status_yet_was_last_heard_at_its_last_step(settings, graph):
    send(settings(), flaps(2))
    run_connector(settings())
    graph.rows("MATCH (status:NetworkStatus) DELETE status")
    run_connector(settings(silence="1h"))
    assert [gap[:2] for gap in gaps(settings())] == [((START + 2) * SECOND, None)]


def test_a_topic_that_was_never_heard_is_unhealthy(settings, topic):
    create_topic(settings(), topic, 1)
    with Running(settings(**QUICK, silence="300ms")) as running:
        running.wait_until(lambda: running.metrics.problems() == [f"nothing has been heard on topic {topic}"])


def test_an_open_transaction_shows_as_lag_and_holds_the_watermark(
    settings, graph, topic, offconn, server_env, monkeypatch
):
    monkeypatch.setattr(lookout, "_LONGEST_DELAY", 2 * SECOND)
    send(settings(), flaps(0))
    with (
        Running(settings(**QUICK)) as running,
        closing(producer_for(settings(), transactional_id=topic)) as producer,
    ):
        producer.init_transactions()
        running.wait_for_events(2)
        producer.begin_transaction()
        producer.send(topic, json.dumps(link("up", START + 1, b="c")).encode(), partition=0).get()
        opened = time.time()
        send(settings(), [link("down", START + 2)])
        running.wait_until(lambda: statuses(graph)["default"]["stale"])
        running.wait_until(lambda: running.metric("lag_records", partition=f"{topic}:0") == 2)
        assert "open transaction" in running.metrics.problems()[0]
        assert time.time() - opened < running.metric("watermark_age_seconds")
        assert statuses(graph)["default"]["as_of"] < opened
        found = status(offconn, server_env)
        assert found["partitions"][0]["lag"] == 2
        assert "open transaction, from offset 2" in found["problems"][0]

        producer.abort_transaction()
        running.wait_until(lambda: not statuses(graph)["default"]["stale"] and not running.metrics.problems())
        running.wait_for_events(3)
    assert graph.levels() == [(0, 1), (2, 0)]
    assert gaps(settings()) == []


def test_a_one_off_run_says_that_a_transaction_hides_records(settings, graph, topic, offconn, server_env):
    send(settings(), flaps(0))
    with closing(producer_for(settings(), transactional_id=topic)) as producer:
        producer.init_transactions()
        producer.begin_transaction()
        producer.send(topic, b"", partition=0).get()
        assert "open transaction" in offconn("run", "--until-caught-up", env=server_env).stderr
        assert statuses(graph)["default"]["stale"]
        producer.commit_transaction()


def test_a_long_one_off_run_speaks_of_the_moment_at_which_it_began(settings, graph, monkeypatch):
    commit, committing = writer.commit_batch, []

    def slow_commit(*arguments):
        committing.append(time.time())
        time.sleep(1.5)
        commit(*arguments)

    monkeypatch.setattr(lookout, "_LONGEST_DELAY", SECOND)
    monkeypatch.setattr(writer, "commit_batch", slow_commit)
    send(settings(), flaps(0))
    run_connector(settings(**QUICK, max_clock_skew="0s"))
    found = statuses(graph)["default"]
    assert found["as_of"] < committing[0]
    assert not found["stale"]


def test_a_frozen_neo4j_is_unhealthy(settings, graph, neo4j_proxy, monkeypatch):
    monkeypatch.setattr(metrics, "FROZEN_AFTER_SECONDS", 1)
    monkeypatch.setattr(pulse, "_QUIET_SECONDS", 0.5)
    send(settings(), flaps(0))
    with Running(settings(**QUICK, **neo4j_proxy.setting)) as running:
        running.wait_for_events(2)
        neo4j_proxy.stall()
        wait_until(lambda: running.metrics.problems() == ["neo4j is not answering"], seconds=30)
        assert running.metric("server_up", server="neo4j") == 0
        neo4j_proxy.restore()
        running.wait_until(lambda: not running.metrics.problems())
