"""Two years of real link failures, through a real broker and into a real graph."""

import csv
import json
from collections import Counter

import pytest

from connector.times import SECOND, parse_time
from tests.integration.stream.harness import read_topic

CORE = [word for name in ("oak-dc2", "svl-agg1", "lax-agg1", "lax-dc2") for word in ("--core", name)]


@pytest.fixture(scope="module")
def topics():
    """Each way of publishing is done once."""
    return {}


@pytest.fixture
def published(topics, offconn, test_data, server_env):
    def publish(*flags):
        if flags not in topics:
            result = offconn("publish", test_data / "cenic/events.csv", *flags, env=server_env)
            assert result.exit_code == 0, result.stderr
            topics[flags] = server_env["OFFCONN_TOPIC"]
        return topics[flags]

    return publish


def expected_intervals(test_data):
    with (test_data / "cenic/expected.csv").open() as file:
        rows = list(csv.reader(file))[1:]
    intervals = [
        ("default", a, b, int(since) * SECOND, int(until) * SECOND if until else None, int(edge), int(vertex))
        for a, b, since, until, edge, vertex in rows
    ]
    return sorted(intervals, key=repr)


@pytest.mark.parametrize(("flags", "window"), [((), "5s"), ((), "1h"), (("--spread",), "5s")])
def test_the_history_comes_out_exactly(flags, window, published, offconn, server_env, graph, test_data):
    result = offconn(
        "run", "--until-caught-up", "--topic", published(*flags), "--window", window, env=server_env
    )
    assert result.exit_code == 0, result.stderr
    expected = expected_intervals(test_data)
    assert len(expected) == 7682
    assert graph.intervals() == expected
    assert (graph.total("events"), graph.total("late_events")) == (364 + 24 + 40_274, 0)
    assert graph.total("verdict_changes") == 7682


def test_spreading_uses_all_three_partitions(published, settings):
    shares = Counter(record.partition for record in read_topic(settings(), published("--spread")))
    assert sorted(shares) == [0, 1, 2]
    assert min(shares.values()) > 12_000


def test_run_agrees_with_audit_on_the_core(published, offconn, server_env, graph, test_data):
    topic = published("--spread")
    result = offconn("run", "--until-caught-up", "--topic", topic, "--window", "1h", *CORE, env=server_env)
    assert result.exit_code == 0, result.stderr
    audit = offconn("audit", test_data / "cenic/events.csv", "--format", "jsonl", *CORE)
    audited = [
        (
            *(row["network"], row["a"], row["b"], parse_time(row["since"])),
            *(
                row["until"] and parse_time(row["until"]),
                row["edge_connectivity"],
                row["vertex_connectivity"],
            ),
        )
        for row in map(json.loads, audit.stdout.splitlines())
    ]
    stored = graph.intervals()
    assert stored == sorted(audited, key=repr)
    assert sum(row[2] is None for row in stored) == 67_062
    assert [row for row in stored if row[2] is not None] == expected_intervals(test_data)
