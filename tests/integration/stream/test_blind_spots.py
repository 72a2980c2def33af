"""What the connector cannot know must show: in the graph, in its health and in `status`."""

import json
import shutil
import time
from contextlib import closing

import pytest
from kafka import TopicPartition

from connector import metrics
from connector.broker import clients, create_topic
from connector.cli.run import run_connector
from connector.errors import ServerError
from connector.metrics import Metrics
from connector.servers import KafkaServer
from connector.service import lookout, pulse, writer
from connector.store.connection import Connection, Transaction
from connector.store.freshness import read_gaps
from connector.times import MILLISECOND, SECOND, format_time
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
    producer_for,
    read_topic,
    send,
    wait_until,
)


def gaps(settings, network="default"):
    with closing(Connection(settings)) as connection:
        return read_gaps(connection, network)


def statuses(graph):
    """By network, with times in seconds."""
    rows = graph.rows("MATCH (status:NetworkStatus) RETURN status.network, properties(status)")
    return {
        network: {name: seconds(value) for name, value in properties.items()} for network, properties in rows
    }


def seconds(value):
    return value.to_native().timestamp() if hasattr(value, "to_native") else value


def status(offconn, env):
    return json.loads(offconn("status", "--format", "json", env=env).stdout)


def send_stamped(settings, *stamped):
    """Each is (partition, seconds ago, event)."""
    create_topic(settings, settings.topic, 2)
    now = time.time()
    with closing(producer_for(settings)) as producer:
        for partition, ago, event in stamped:
            stamp = int((now - ago) * 1000)
            producer.send(
                settings.topic, json.dumps(event).encode(), partition=partition, timestamp_ms=stamp
            ).get()
    return now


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


def test_status_sees_that_a_topic_was_made_again(settings, graph, topic, offconn, server_env):
    send(settings(), flaps(0))
    run_connector(settings())
    with admin_for(settings()) as admin:
        admin.delete_topics([topic])
        wait_until(lambda: topic not in admin.list_topics())
    send(settings(), flaps(2)[2:])
    found = status(offconn, server_env)
    assert {(each["lag"], each["gap"]) for each in found["partitions"]} == {(None, True)}
    assert "deleted and created again" in offconn("status", env=server_env).stdout


def test_status_takes_as_many_statements_for_many_networks_as_for_one(
    settings, graph, offconn, server_env, monkeypatch
):
    statements, run, counts = [], Transaction.run, []
    monkeypatch.setattr(Transaction, "run", lambda *args, **kw: statements.append(args) or run(*args, **kw))
    for networks in (1, 30):
        send(settings(), [event | {"network": f"n{n}"} for n in range(networks) for event in flaps(0)])
        run_connector(settings())
        statements.clear()
        found = status(offconn, server_env)
        counts.append(len(statements))
        assert [each["pairs_by_vertex_connectivity"] for each in found["networks"]] == [
            [0, 1, 0, 0]
        ] * networks
        assert len(found["freshness"]) == networks
    assert counts[0] == counts[1]


def test_an_overridden_event_is_counted_as_such(settings, graph, caplog):
    send(settings(), flaps(2))
    run_connector(settings())
    send(settings(), [link("down", START + 1.5)])
    assert run_connector(settings(repair_horizon="0")).overridden == 1
    assert "had no effect" in caplog.text
    assert "took effect" not in caplog.text


def test_doubts_are_counted_and_shown(settings, graph, offconn, server_env):
    misspelt = {"ts": START + 1, "type": "port_down", "device": "AMS", "port": "et-0/0/1"}
    send(settings(), [link("up", START, "ams", "fra", a_port="et-0/0/1", b_port="et-0/0/7"), misspelt])
    with Running(settings(**QUICK)) as running:
        running.wait_for_events(2)
    assert running.metric("doubts", network="default", kind="near_miss") == 1
    assert [doubt["kind"] for doubt in status(offconn, server_env)["doubts"]] == ["near_miss"]
    assert "doubt        near_miss about AMS" in offconn("status", env=server_env).stdout

    for accepted, shown in [(["unread"], 1), (["near_miss"], None), (["all"], None)]:
        restarted = Metrics()
        run_connector(settings(accept_doubt=accepted), metrics=restarted)
        labels = {"network": "default", "kind": "near_miss"}
        assert restarted.registry.get_sample_value("offconn_doubts", labels) == shown


def test_a_wrong_clock_is_shown_until_it_is_right(settings, graph, offconn, server_env, tmp_path):
    (tmp_path / "links.csv").write_text("a,a_port,b,b_port\nams,Ethernet1,fra,Ethernet1\n")
    chosen = settings(**QUICK, feed="syslog", topology=tmp_path / "links.csv")

    def report(state, collected, behind):
        said = f"%LINEPROTO-5-UPDOWN: Line protocol on Interface Ethernet1, changed state to {state}"
        line = f"<13>1 {format_time((collected - behind) * SECOND)} ams Ebra - - - {said}"
        send(chosen, [{"@timestamp": format_time(collected * SECOND), "message": line}])

    report("down", START, behind=600)
    with Running(chosen) as running:
        running.wait_until(lambda: graph.commits())
        assert running.metric("clock_skew_seconds", network="default", device="ams") == -600
        assert running.metric("skewed_records_total", cause="off") == 1
    assert "ams is 10m behind" in offconn("status", env=server_env).stdout
    report("up", START + 60, behind=1)
    run_connector(chosen)
    assert status(offconn, server_env)["clocks"] == []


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
