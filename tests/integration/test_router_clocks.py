"""Routers' clocks and unread records, through real Kafka into Neo4j."""

import json
import time

from connector.times import MICROSECOND, SECOND, format_time
from tests.integration.stream.harness import QUICK, START, Graph, Running, dead_letters, send

MESSAGE = "%LINK-3-UPDOWN: Interface e1, changed state to "


def line(second, state, host="a"):
    return f"{format_time(second * SECOND)} {host} {MESSAGE}{state}".encode()


def on_one_cable(settings, tmp_path, **more):
    (tmp_path / "links.csv").write_text("a,a_port,b,b_port\na,e1,b,e1\n")
    return settings(
        **{"feed": "syslog", "topology": tmp_path / "links.csv", "watch": [("a", "b")]} | QUICK | more
    )


def test_a_clock_that_steps_back_keeps_its_order_across_restarts(settings, neo4j, tmp_path):
    # The record that is moved lies in a window that is still open at the first stop.
    soon = int(time.time()) + 600
    own = on_one_cable(settings, tmp_path)
    send(own, [line(START, "up"), line(soon, "up"), line(START + 5, "down")])
    with neo4j.driver() as driver:
        graph = Graph(driver)
        with Running(own) as running:
            running.wait_until(graph.levels)
            assert running.metric("skewed_records_total", cause="stepped_back") == 1
        send(own, [line(START + 6, "up"), line(START + 7, "down")])
        with Running(own, until_caught_up=True) as running:
            assert running.wait_for_end() is None
        changes = sorted((row[3], row[5]) for row in graph.intervals())
    moved = [(soon * SECOND + step * MICROSECOND, level) for step, level in ((1, 0), (2, 1), (3, 0))]
    assert changes == [(START * SECOND, 1), *moved]


def test_a_router_that_is_ten_minutes_off_takes_its_collectors_time(
    settings, neo4j, tmp_path, offconn, server_env
):
    own = on_one_cable(settings, tmp_path)
    stamp = f"{format_time((START + 60) * SECOND)} a <187>1 ".encode()
    send(own, [line(START, "up"), stamp + line(START - 540, "down")])
    with Running(own) as running, neo4j.driver() as driver:
        running.wait_until(lambda: Graph(driver).levels() == [(0, 1), (60, 0)])
        assert running.metric("clock_skew_seconds", network="default", device="a") == -600
        running.wait_until(
            lambda: (
                '"a"'
                in json.dumps(
                    json.loads(offconn("status", "--format", "json", env=server_env).stdout)["clocks"]
                )
            )
        )


def test_what_is_skipped_or_set_aside_is_a_doubt_once(settings, neo4j, tmp_path):
    own = on_one_cable(settings, tmp_path)
    tomorrow = int(time.time()) + 86_400
    records = [
        line(START, "up"),
        b"2023 Feb 30 10:00:00 a " + MESSAGE.encode() + b"down",
        line(tomorrow, "down", "b"),
    ]
    for part in (records, [line(START, "odd", "c").replace(MESSAGE.encode(), b"e9 failed")]):
        send(own, part)
        with Running(own, until_caught_up=True) as running:
            assert running.wait_for_end() is None
    with neo4j.driver() as driver:
        graph = Graph(driver)
        doubts = graph.rows("MATCH (d:Doubt) RETURN d.kind, d.about, d.count")
        assert (doubts, graph.levels()) == ([("unread", "a:e1", 1), ("unread", "b:e1", 1)], [(0, 1)])
    assert len(dead_letters(own)) == 2
