"""Several instances that share a topic through a consumer group."""

import pytest

from connector.cli.run import run_connector
from connector.errors import ServerError
from tests.integration.stream.harness import (
    Running,
    environment,
    flaps,
    intervals_of,
    process,
    send,
    story,
    wait_until,
)

SHARING = {"scale_out": True, "session_timeout": "3s"}


def test_two_instances_one_joining_and_one_killed_leave_the_same_graph(connection, settings, graph, tmp_path):
    events = [event for number in range(8) for event in story(number, 240, network=f"net{number}")]
    events.sort(key=lambda event: event["ts"])
    third = len(events) // 3

    def send_by_network(some):
        send(settings(), some, lambda _, event: int(event["network"][-1]) % 4, partitions=4)

    def writers():
        return {writer for [writer] in graph.rows("MATCH (c:OffconnCheckpoint) RETURN c.writer")}

    # A window so patient that only later events close it: pauses in the sending cannot split a step.
    env = environment(connection, **SHARING, lateness="2m")
    logs = [tmp_path / "first", tmp_path / "second"]
    send_by_network(events[:third])
    with process(env, logs[0]) as first:
        wait_until(lambda: len(graph.rows("MATCH (n:OffconnNetwork) RETURN n.name")) == 8)
        alone = writers()
        with process(env, logs[1]) as second:
            wait_until(lambda: len(writers() - alone) == 2 and logs[0].read_text().count("leaving") == 2)
            applied = graph.total("events")
            send_by_network(events[third : 2 * third])
            wait_until(lambda: graph.total("events") > applied)
            first.kill()
            send_by_network(events[2 * third :])
            wait_until(lambda: logs[1].read_text().count("resuming") >= 4)
            wait_until(lambda: graph.total("events") > 0.8 * len(events))
            second.terminate()
            assert second.wait(60) == 0
    assert run_connector(settings(**SHARING)).caught_up
    shared = graph.whole()
    assert shared["intervals"] == intervals_of(events)

    graph.erase()
    run_connector(settings())
    assert shared == graph.whole()


def test_a_network_on_two_partitions_is_an_error_and_gets_no_verdict(settings, graph):
    send(settings(), flaps(9), lambda index, _: index % 2)
    with pytest.raises(ServerError, match=r"network 'default' .* partition [01].* partition [01].* key its"):
        run_connector(settings(**SHARING))
    assert graph.intervals() == []


def test_a_network_that_moves_to_another_partition_is_an_error(settings, graph):
    send(settings(), flaps(0))
    with Running(settings(**SHARING, window="200ms", lateness="0s")) as running:
        running.wait_for_events(2)
        send(settings(), flaps(1)[2:], partition=1)
        assert "now appears on" in str(running.wait_for_end())
    assert graph.levels() == [(0, 1)]
