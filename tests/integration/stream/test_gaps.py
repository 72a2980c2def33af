"""Records that are lost or unreadable leave a gap, or stop the connector."""

import json
import shutil
import time

import pytest
from kafka import TopicPartition

from connector.cli.run import run_connector
from connector.errors import ServerError
from connector.servers import KafkaServer
from connector.times import MILLISECOND, SECOND
from tests.integration.conftest import started
from tests.integration.stream.harness import (
    QUICK,
    START,
    Running,
    admin_for,
    environment,
    flaps,
    intervals_of,
    link,
    read_topic,
    send,
    wait_until,
)
from tests.integration.stream.readings import gaps, send_stamped


def delete_records(settings, before):
    with admin_for(settings) as admin:
        admin.delete_records({TopicPartition(settings.topic, 0): before})


def test_an_accepted_gap_stays_on_record_for_every_network(settings, graph, offconn, server_env):
    events = flaps(8)
    send(settings(), events[:4])
    run_connector(settings())
    assert gaps(settings()) == []
    send(settings(), events[4:])
    delete_records(settings(), 8)
    run_connector(settings(), accept_gap=True)
    [gap] = gaps(settings())
    assert gap[:2] == ((START + 2) * SECOND, (START + 7) * SECOND + MILLISECOND)
    assert "offsets 4 to 7" in gap.reason

    send(settings(), [link("up", START + 9, network="later")])
    run_connector(settings())
    assert (gaps(settings()), gaps(settings(), "later")) == ([gap], [gap._replace(since=0)])
    assert "offsets 4 to 7" in offconn("status", env=server_env).stdout


@pytest.mark.parametrize("is_emptied", [False, True])
def test_a_first_start_on_a_topic_whose_beginning_is_gone_leaves_a_gap(is_emptied, settings, graph):
    send(settings(), flaps(2))
    if not is_emptied:
        send(settings(), flaps(1, start=START + 5))
    delete_records(settings(), 4)
    run_connector(settings())
    if is_emptied:
        send(settings(), flaps(1, start=START + 5))
        run_connector(settings())
    assert [gap[:2] for gap in gaps(settings())] == [(0, (START + 5) * SECOND + MILLISECOND)]


@pytest.mark.parametrize("cause", [None, "silence", "beginning", "accepted"])
def test_each_kind_of_gap_makes_a_requirement_unsure(cause, settings, graph, offconn, server_env):
    chosen = settings(watch=[("a", "b")], silence="100s")
    ago = 200 if cause == "silence" else 0
    start = int(time.time()) - ago - 20
    send_stamped(chosen, *((0, ago, link("up", start + second)) for second in range(3)))
    if cause == "beginning":
        delete_records(chosen, 1)
    run_connector(chosen)
    if cause == "accepted":
        send(chosen, [link("down", start + 5)])
        delete_records(chosen, 4)
        run_connector(chosen, accept_gap=True)
    result = offconn("audit", "--neo4j", chosen.neo4j, "--require", "connected", env=server_env)
    assert (result.exit_code, "UNSURE" in result.stdout + result.stderr) == (
        (2, True) if cause else (0, False)
    )


def test_a_record_that_is_set_aside_leaves_a_gap_if_it_may_tell_of_a_failure(
    settings, graph, offconn, server_env
):
    def at(hours):
        return START + 3600 * hours

    def span(first, last):
        return at(first) * SECOND, at(last) * SECOND + MILLISECOND

    records = [
        *flaps(0),
        link("up", START, network="other"),
        {"ts": at(1), "type": "link_down", "a": "a"},
        {"ts": at(2), "type": "link_up", "a": "a"},
        b"rubbish",
        link("dwon", at(3)),
        json.dumps(link("down", at(4))).encode()[:-1],
        link("down", at(5), a="x" * 300, network="other"),
        b'{"ts": %d, "type": "device_down", "network": "\\ud800"}' % at(6),
        link("up", at(7)),
        b"\0\0\0\0\7avro",
        link("up", at(8)),
        link("up", at(9)),
    ]
    send(settings(), records)
    for _ in range(2):
        run_connector(settings())
        unnamed = [span(6, 6), span(7, 8)]
        assert [gap[:2] for gap in gaps(settings())] == [span(1, 1), span(3, 3), *unnamed]
        assert [gap[:2] for gap in gaps(settings(), "other")] == [span(4, 4), span(5, 5), *unnamed]
    # The record that was cut short still names its link.
    assert graph.rows("MATCH (d:Doubt) RETURN d.network, d.about") == [("default", "a--b")]

    def ask(*question):
        flags = ("--neo4j", settings().neo4j, "--network", "default", "--require", "connected")
        return offconn(*question, *flags, env=server_env)

    assert [ask("audit", "--until", at(hours)).exit_code for hours in (1, 2)] == [0, 2]
    assert "a link that failed then counts as up" in ask("whatif").stderr


def test_a_restore_from_a_backup_stops_it_and_the_next_run_replays(settings, graph, neo4j, tmp_path):
    if neo4j.runtime != "jvm":
        pytest.skip("the backup is a copy of the server's folder")
    send(settings(), flaps(0))
    with Running(settings(**QUICK)) as running:
        running.wait_for_events(2)
        neo4j.pause()
        shutil.copytree(neo4j.folder / "data", tmp_path / "backup")
        neo4j.resume()
        send(settings(), flaps(3)[2:])
        running.wait_for_events(5)
        neo4j.kill()
        shutil.rmtree(neo4j.folder / "data")
        shutil.move(tmp_path / "backup", neo4j.folder / "data")
        neo4j.start()
        error = running.wait_for_end()
    assert "restore from a backup" in str(error)
    assert error.exit_code == 3
    run_connector(settings())
    wait_until(lambda: graph.intervals() == intervals_of(flaps(3)))


@pytest.fixture(scope="module")
def eager_kafka():
    """A broker that makes any topic that it is asked about, and compacts at once."""
    eager = {"auto.create.topics.enable": "true", "log.cleaner.backoff.ms": "100"}
    with started(KafkaServer, settings=eager) as server:
        yield server.client_settings()


def test_a_deleted_topic_stops_it_and_stays_deleted(eager_kafka, settings, graph, topic):
    chosen = settings(**QUICK, **eager_kafka)
    send(chosen, flaps(0))
    with Running(chosen) as running, admin_for(chosen) as admin:
        running.wait_for_events(2)
        admin.delete_topics([topic])
        assert "has no topic" in str(running.wait_for_end())
        assert topic not in admin.list_topics()


@pytest.mark.parametrize("is_first_start", [False, True])
def test_compaction_is_named_and_what_it_took_is_a_gap(
    is_first_start, eager_kafka, settings, connection, graph, topic, offconn
):
    chosen, env = settings(**eager_kafka), environment(connection | eager_kafka)
    with admin_for(chosen) as admin:
        configs = {"cleanup.policy": "compact", "segment.ms": "50", "min.cleanable.dirty.ratio": "0"}
        admin.create_topics({topic: {"num_partitions": 1, "configs": configs}}, wait_for_metadata=True)

    def publish(*events):
        time.sleep(0.1)  # A new segment begins, so that the ones before it can be compacted.
        result = offconn("publish", "-", stdin="\n".join(map(json.dumps, events)), env=env)
        assert "cleanup.policy=compact" in result.stderr

    publish(*flaps(0))
    if not is_first_start:
        assert "cleanup.policy=compact" in offconn("run", "--until-caught-up", env=env).stderr
        assert gaps(chosen) == []
    publish(*flaps(2)[2:])
    publish(link("up", START + 3))
    wait_until(lambda: len(read_topic(chosen, topic)) == 2)
    if not is_first_start:
        with pytest.raises(ServerError, match=r"offsets 2 to 2, .*compact.*--accept-gap"):
            run_connector(chosen)
    run_connector(chosen, accept_gap=not is_first_start)
    [gap] = gaps(chosen)
    assert gap.since <= (START + 1) * SECOND < gap.until
    assert "cleanup.policy=compact" in offconn("status", env=env).stdout
