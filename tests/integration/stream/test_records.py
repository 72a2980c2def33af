"""Whatever a topic may hold: repeats, rubbish, markers, codecs and gaps."""

import json
from contextlib import closing

import pytest
from kafka import TopicPartition

from connector.broker import create_topic
from connector.broker.dead_letters import MAX_QUOTED_BYTES
from connector.cli.run import run_connector
from connector.errors import ServerError
from tests.integration.stream.harness import (
    QUICK,
    START,
    Running,
    admin_for,
    dead_letters,
    flaps,
    intervals_of,
    link,
    producer_for,
    send,
    story,
    wait_until,
)


def test_the_last_of_a_hundred_flaps_wins_across_batches(settings, graph):
    events = flaps(101, every=3)
    send(settings(), events)
    run_connector(settings(max_buffered_events=80))
    assert graph.commits() > 2
    assert graph.links() == [("a--b", False)]
    assert graph.levels() == [(3 * n, 1 - n % 2) for n in range(102)]


def test_every_event_delivered_twice_changes_nothing(settings, graph):
    events = [event for event in story(1, 100) if event["type"] != "link_removed"]
    send(settings(), [event for event in events for _ in range(2)])
    run_connector(settings())
    assert graph.intervals() == intervals_of(events)
    assert len(graph.links()) == 26
    assert len(graph.whole()["answers"]) == sum(event["type"] == "query" for event in events)


def test_a_history_published_again_is_late_and_changes_nothing(settings, graph):
    events = flaps(21)
    for _ in range(2):
        send(settings(), events)
        run_connector(settings())
    assert graph.intervals() == intervals_of(events)
    assert graph.total("late_events") == len(events)


def test_one_bad_record_among_a_thousand_is_set_aside_alone(settings, graph, topic):
    events = flaps(997)
    send(settings(), [*events[:500], b'{"type": "link_down", "a": "a"}', *events[500:]], partition=1)
    totals = run_connector(settings())
    run_connector(settings())
    assert (totals.records, totals.events, totals.set_aside) == (1000, 999, 1)
    assert graph.intervals() == intervals_of(events)
    assert dead_letters(settings()) == [
        {
            "origin": f"{topic}:1:500",
            "topic": topic,
            "partition": 1,
            "offset": 500,
            "reason": "link_down needs both a and b, or link alone",
            "value": '{"type": "link_down", "a": "a"}',
        }
    ]


def test_refusals_name_their_cause_and_fit_the_dead_letter_topic(settings, graph, topic):
    parallel = [link("up", START, a_port=port, b_port=port) for port in "12"]
    refused = {
        "ambiguous": [link("up", START + 1, b="c"), link("down", START + 1)],
        "Avro": b"\0\0\0\0\7\xff\xfe",
        "longer than the limit": link("up", START, a="x" * 9000),
        "nested deeper": b"[" * 5000,
        "not JSON": b"\x7f" * 900_000,
    }
    send(settings(), [*parallel, *refused.values()])
    run_connector(settings())
    letters = sorted(dead_letters(settings()), key=lambda letter: letter["offset"])
    for cause, letter in zip(refused, letters, strict=True):
        assert cause in letter["reason"]
    assert letters[0]["origin"] == f"{topic}:0:2:2"
    assert json.loads(letters[0]["value"])["type"] == "link_down"
    assert letters[1]["value_base64"] == "AAAAAAf//g=="
    assert (len(letters[4]["value"]), letters[4]["truncated"]) == (MAX_QUOTED_BYTES, True)
    assert [up for _, up in graph.links()] == [True] * 3


def test_nothing_advances_while_the_dead_letter_write_fails(settings, graph, offconn, server_env):
    send(settings(), [b"rubbish", *flaps(3)])
    with admin_for(settings()) as admin:
        limit = {"num_partitions": 1, "configs": {"max.message.bytes": "100"}}
        admin.create_topics({settings().dead_letters: limit}, wait_for_metadata=True)
    result = offconn("run", "--until-caught-up", env=server_env)
    assert result.exit_code == 3
    assert "cannot set" in result.stderr
    assert settings().dead_letters in result.stderr
    assert (graph.commits(), graph.links()) == (0, [])

    mended = settings(dead_letter_topic=f"{settings().topic}.roomy")
    run_connector(mended)
    assert graph.intervals() == intervals_of(flaps(3))
    assert [letter["value"] for letter in dead_letters(mended)] == ["rubbish"]


def test_null_and_empty_values_are_skipped_and_a_null_key_is_fine(settings, graph):
    send(settings(), [None, b"", *flaps(1), None])
    totals = run_connector(settings())
    assert (totals.skipped, totals.set_aside) == (3, 0)
    assert graph.levels() == [(0, 1), (1, 0)]
    assert run_connector(settings()).records == 0


@pytest.mark.parametrize("last", ["commit", "abort"])
def test_catching_up_ends_on_a_marker_and_aborted_events_have_no_effect(last, settings, graph, topic):
    create_topic(settings(), topic, 1)
    transactions = [
        ("commit", flaps(0)),
        ("abort", [link("down", START + 5)]),
        (last, [link("down", START + 9)]),
    ]
    with closing(producer_for(settings(), transactional_id=topic)) as producer:
        producer.init_transactions()
        for ending, events in transactions:
            producer.begin_transaction()
            for event in events:
                producer.send(topic, json.dumps(event).encode()).get()
            getattr(producer, f"{ending}_transaction")()
    with admin_for(settings()) as admin:
        key = TopicPartition(topic, 0)
        wait_until(lambda: admin.list_partition_offsets({key: -1}, "read_committed")[key].offset == 7)
    assert run_connector(settings()).caught_up
    assert graph.levels() == ([(0, 1), (9, 0)] if last == "commit" else [(0, 1)])


def test_all_codecs_are_read(settings, graph):
    events = flaps(198)
    for number, codec in enumerate(["gzip", "snappy", "lz4", "zstd"]):
        send(settings(), events[50 * number : 50 * number + 50], compression_type=codec)
    run_connector(settings())
    assert graph.intervals() == intervals_of(events)


def test_records_lost_to_retention_stop_it_until_the_gap_is_accepted(
    settings, graph, offconn, server_env, topic
):
    events = flaps(8)
    send(settings(), events[:4])
    run_connector(settings())
    send(settings(), events[4:])
    with admin_for(settings()) as admin:
        admin.delete_records({TopicPartition(topic, 0): 8})
    result = offconn("run", "--until-caught-up", env=server_env)
    assert result.exit_code == 3
    assert f"topic {topic} partition 0 has lost the unread offsets 4 to 7" in result.stderr
    assert graph.levels() == [(0, 1), (1, 0), (2, 1)]

    assert offconn("run", "--until-caught-up", "--accept-gap", env=server_env).exit_code == 0
    assert graph.levels() == [(0, 1), (1, 0), (2, 1), (7, 0), (8, 1)]
    assert run_connector(settings()).records == 0


def test_a_gap_that_opens_while_it_runs_stops_it(settings, graph, kafka_proxy, topic):
    send(settings(), flaps(0))
    with Running(settings(**QUICK, **kafka_proxy.setting)) as running:
        running.wait_for_events(2)
        kafka_proxy.refuse()
        send(settings(), flaps(3)[2:])
        with admin_for(settings()) as admin:
            admin.delete_records({TopicPartition(topic, 0): 4})
        kafka_proxy.restore()
        assert "lost the unread offsets 2 to 3" in str(running.wait_for_end())
    assert graph.levels() == [(0, 1)]


def test_a_topic_made_again_stops_it_until_that_is_accepted(settings, graph, topic):
    send(settings(), flaps(0))
    run_connector(settings())
    with admin_for(settings()) as admin:
        admin.delete_topics([topic])
        wait_until(lambda: topic not in admin.list_topics())
    send(settings(), flaps(3)[2:])
    with pytest.raises(ServerError, match=r"deleted and created again.*--accept-gap"):
        run_connector(settings())
    run_connector(settings(), accept_gap=True)
    assert graph.intervals() == intervals_of(flaps(3))
    assert run_connector(settings()).records == 0
