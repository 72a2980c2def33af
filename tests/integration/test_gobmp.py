"""GoBMP's three topics, keyed and stamped as it publishes them, through real Kafka into Neo4j."""

import json
import time
from contextlib import closing

import pytest

from connector.times import MILLISECOND, SECOND
from tests.connector.inputs.feeds.test_gobmp_sessions import RING, Exporter
from tests.integration.stream.harness import Graph, create_topic, producer_for

pytestmark = pytest.mark.integration


def test_a_reconnect_after_a_restart_ends_the_link_that_its_dump_lacks(offconn, settings, server_env, neo4j):
    topics = {kind: f"{settings().topic}.{kind}" for kind in ("link", "node", "peer")}
    for topic in topics.values():
        create_topic(settings(), topic, 1)
    exporter = Exporter("all old")
    # Recent, or Kafka would delete the records for their age.
    began = exporter.now = time.time_ns() - 600 * SECOND
    for links in (RING, RING[1:]):
        exporter.messages.clear()
        exporter.session(links)
        with closing(producer_for(settings())) as producer:
            for kind, published, fields in exporter.messages:
                value, key = json.dumps(fields).encode(), fields["router_hash"].encode()
                producer.send(topics[kind], value, key, timestamp_ms=published // MILLISECOND).get(timeout=60)
        options = ("--feed", "gobmp", "--topic", ",".join(topics.values()), "--watch", "a", "c")
        result = offconn("run", "--until-caught-up", "--gobmp-record-time", *options, env=server_env)
        assert result.exit_code == 0, result.stderr
    with neo4j.driver() as driver:
        intervals = sorted(row[3:] for row in Graph(driver).intervals())
    assert [row[2] for row in intervals] == [2, 1]
    assert intervals[0][0] > began


@pytest.mark.parametrize(("stamps", "is_split"), [("old", False), ("sent", True)])
def test_a_keyed_replay_gives_the_files_history_across_a_restart(
    stamps, is_split, offconn, settings, server_env, neo4j
):
    topics = {kind: f"{settings().topic}.{kind if is_split else 'all'}" for kind in ("link", "node", "peer")}
    names = sorted(set(topics.values()))
    for topic in names:
        create_topic(settings(), topic, 1)
    exporter = Exporter(stamps)
    exporter.session(RING)
    exporter.now += 50 * SECOND
    exporter.link("del", "ab")
    exporter.session(RING)
    for part in (exporter.messages[:-4], exporter.messages[-4:]):
        with closing(producer_for(settings())) as producer:
            for kind, _, fields in part:
                producer.send(topics[kind], json.dumps(fields).encode(), b"5f2b").get(timeout=60)
        options = ("--feed", "gobmp", "--topic", ",".join(names), "--watch", "a", "c")
        result = offconn("run", "--until-caught-up", *options, env=server_env)
        assert result.exit_code == 0, result.stderr
    with neo4j.driver() as driver:
        stored = sorted((row[3], row[5]) for row in Graph(driver).intervals())
    from_file = exporter.run("replay" if is_split else "log")
    assert stored == sorted((row.since, row[4]) for row in [*from_file.history, *from_file.current.values()])
    assert [paths for _, paths in stored] == [2, 1, 2]
