"""Event time against the clock: silence, stalls, replays, stray dates and uneven partitions."""

import json
import time
from contextlib import closing
from threading import Timer

import pytest

from connector.broker import create_topic
from connector.cli.run import run_connector
from connector.service import service
from connector.service.scope import Scope
from connector.times import HOUR, SECOND, format_time
from connector.verdicts import Network
from connector.windows import Clock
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
    watch,
)


def by_time(_, event):
    return event["ts"] % 3


def test_one_failure_and_then_silence_gets_its_verdict(settings, graph, topic):
    create_topic(settings(), topic, 3)
    live = settings(window="500ms", lateness="500ms", watch=[("a", "b")])
    delays = []
    with Running(live) as running, closing(producer_for(live)) as producer:
        running.wait_until_reading()
        for count, state in enumerate(["up", "down", "up"], 1):
            sent = time.monotonic()
            producer.send(topic, json.dumps(link(state, None)).encode(), partition=0).get()
            running.wait_for_events(count)
            delays.append(time.monotonic() - sent)
            assert graph.links() == [("a--b", state == "up")]
    assert [level for _, level in graph.levels()] == [1, 0, 1]
    assert graph.total("late_events") == 0
    # The best of three, since a busy test machine can hold up any one of them.
    assert 0.5 <= min(delays) <= 0.5 + 0.5 + 2


def test_an_idle_topic_causes_no_writes_between_signs_of_life(settings, graph):
    send(settings(), flaps(1))
    with Running(settings(**QUICK)) as running:
        running.wait_for_events(3)
        before = graph.last_transaction()
        time.sleep(3.5)
        assert graph.last_transaction() == before
        assert running.metric("watermark_age_seconds") < 10
        send(settings(), flaps(2)[3:])
        running.wait_for_events(4)
        assert graph.last_transaction() != before


@pytest.mark.parametrize("stalling", ["solver", "neo4j", "broker"])
def test_a_stall_with_a_backlog_makes_nothing_late(
    stalling, settings, graph, kafka_proxy, neo4j_proxy, monkeypatch
):
    events = story(2, 600)
    expected = intervals_of(events)
    send(settings(), events, by_time)
    advance, calls = Network.advance, []

    def advance_with_a_stall(network, entries, **options):
        calls.append(None)
        if len(calls) == 2:
            proxy = {"neo4j": neo4j_proxy, "broker": kafka_proxy}.get(stalling)
            if proxy:
                proxy.stall()
                Timer(2, proxy.restore).start()
            else:
                time.sleep(2)
        return advance(network, entries, **options)

    monkeypatch.setattr(Network, "advance", advance_with_a_stall)
    proxied = kafka_proxy.setting | neo4j_proxy.setting
    with Running(settings(**QUICK, **proxied, max_buffered_events=600)) as running:
        running.wait_for_events(len(events))
    assert len(calls) > 3
    assert graph.total("late_events") == 0
    assert graph.intervals() == expected


def test_windows_close_past_an_empty_partition_and_an_added_one_is_read(settings, graph, topic):
    events = flaps(5)
    send(settings(), events[:4], partitions=2)
    with Running(settings(**QUICK)) as running:
        running.wait_for_events(4)
        with admin_for(settings()) as admin:
            admin.create_partitions({topic: 3})
            running.wait_until(lambda: len(admin.describe_topics([topic])[0]["partitions"]) == 3)
        send(settings(), events[4:], partition=2)
        running.wait_for_events(len(events))
    assert graph.intervals() == intervals_of(events)


def test_a_partition_delivered_whole_before_the_other_fits_a_small_buffer(settings, graph, monkeypatch):
    events = story(3, 2000)
    for partition in (0, 1):
        send(settings(), [event for event in events if event["ts"] % 2 == partition], partition, partitions=2)
    fullest, take_in = [], Scope.take_in

    def measured(scope, *arguments):
        fullest.append(scope.buffered)
        return take_in(scope, *arguments)

    monkeypatch.setattr(Scope, "take_in", measured)
    run_connector(settings(max_buffered_events=1000))
    assert max(fullest) < 1000 < len(events) / 3
    assert graph.total("late_events") == 0
    assert graph.intervals() == intervals_of(events)


@pytest.mark.parametrize("is_first_after_a_restart", [False, True])
def test_a_failure_with_a_stray_date_is_doubted_at_its_place_in_a_replay(
    is_first_after_a_restart, settings, graph
):
    ports = {"a_port": "et-0/0/1", "b_port": "et-0/0/2"}
    events = [watch(START), *(link("up", START + 600 * n, **ports) for n in range(3))]
    events.append(link("down", START + 1800, **ports))
    strays = [link("down", date, **ports) for date in ("9999-01-01T00:00:00Z", int(time.time()) + 86_400)]
    send(settings(), events[:2])
    if is_first_after_a_restart:
        run_connector(settings())
    send(settings(), [*strays, *events[2:4]])
    run_connector(settings())
    send(settings(), events[4:])
    assert run_connector(settings()).late == 0
    assert graph.intervals() == intervals_of(events)
    [(since,)] = graph.rows("MATCH (doubt:Doubt) RETURN min(doubt.since.epochSeconds)")
    assert START <= since <= START + 600


def test_stray_dates_leave_later_events_on_time_also_after_a_restart(settings, graph):
    now = int(time.time())
    dates = [now + 86_400, "9999-01-01T00:00:00Z", now * 2]
    events = flaps(6, start=now - 100, every=10)
    strays = [link("down", date) for date in dates]
    send(settings(), [*events[:3], *strays, *events[3:5]])
    run_connector(settings())
    send(settings(), [{"ts": now // 1000, "type": "device_up", "device": "c"}, *events[5:]])
    totals = run_connector(settings())
    assert graph.intervals() == intervals_of(events)
    assert (totals.late, graph.total("late_events")) == (1, 1)
    letters = dead_letters(settings())
    assert [letter["offset"] for letter in letters] == [3, 4, 5]
    assert "ahead; check its clock, zone and unit" in letters[0]["reason"]


def test_a_week_old_replay_gives_the_same_verdicts_fast_and_slowly(settings, graph):
    start = int(time.time()) - 7 * 86_400
    events = flaps(3, start=start, every=0.02)
    send(settings(), events[:2])
    with Running(settings(**QUICK)) as running:
        for count, event in enumerate(events[2:], 2):
            running.wait_for_events(count)
            send(settings(), [event])
        running.wait_for_events(len(events))
    slowly = graph.intervals()
    assert graph.total("late_events") == 0
    graph.erase()
    run_connector(settings(**QUICK))
    assert slowly == graph.intervals() == intervals_of(events)


def test_closed_windows_stay_closed_when_the_clock_steps_back(settings, graph, monkeypatch):
    first = time.time_ns() - SECOND
    send(settings(), [watch(first), link("up", first)])
    with Running(settings(**QUICK, repair_horizon="0")) as running:
        running.wait_for_events(2)
        [closed] = graph.whole()["windows"]
        monkeypatch.setattr(service, "read_clock", lambda: Clock(time.monotonic_ns(), time.time_ns() - HOUR))
        send(settings(), [link("up", format_time(first - HOUR), a_port="2", b_port="2", link="second")])
        running.wait_for_events(3)
    assert closed in graph.whole()["windows"]
    assert sorted(row[3:6] for row in graph.intervals()) == [(first, closed[2], 1), (closed[2], None, 2)]
    assert graph.total("late_events") == 1


def test_an_event_beyond_the_horizon_takes_effect_at_the_earliest_open_instant_unless_overtaken(
    settings, graph
):
    two_links = [link("up", START, link="1"), link("up", START, link="2"), link("up", START + 20, link="2")]
    send(settings(), [watch(START), *two_links])
    run_connector(settings())
    send(settings(), [link("down", START + 10, link="1"), link("down", START + 10, link="2")])
    run_connector(settings(repair_horizon="0"))
    assert graph.levels() == [(0, 2), (20.001, 1)]
    assert graph.links() == [("1", False), ("2", True)]
    assert graph.total("late_events") == 2


def test_boundaries_and_steps_split_across_reads_give_one_result(settings, graph):
    boundary = START * SECOND + 5 * SECOND
    around = [link("down", boundary - 1), link("up", boundary), link("down", boundary + 1)]
    one_step = [link("down" if number % 2 else "up", START + 7) for number in range(51)]
    send(settings(), [*flaps(0), *around, *one_step, link("down", START + 60)])
    for options in ({}, {"max_buffered_events": 60, "max_window_events": 1}):
        graph.erase()
        run_connector(settings(**options))
        assert graph.levels() == [(0, 1), (4.999999999, 0), (5, 1), (5.000000001, 0), (7, 1), (60, 0)]
