"""The verdict topic says what Neo4j says, whatever happens between the two."""

import json
import random

import pytest

from connector.cli.run import run_connector
from connector.errors import ServerError
from connector.store import claims, outbox
from connector.times import SECOND, parse_time
from tests.integration.stream.harness import (
    QUICK,
    START,
    Running,
    admin_for,
    environment,
    flaps,
    link,
    process,
    read_topic,
    send,
    story,
    wait_until,
)


@pytest.fixture
def publishing(settings, topic):
    return lambda **more: settings(verdict_topic=f"{topic}.verdicts", **more)


def messages(settings):
    records = read_topic(settings, settings.verdict_topic)
    found = [json.loads(record.value) for record in records]
    for record, message in zip(records, found, strict=True):
        assert json.loads(record.key) == [message["network"], message["a"], message["b"]]
    return found


def history_in(messages):
    """What a consumer makes of them: each interval's pair, start and numbers."""
    intervals = {}
    for message in messages:
        pair = (message["network"], message["a"], message["b"])
        if message["type"] == "revised":
            since, until = parse_time(message["since"]), message["until"] and parse_time(message["until"])
            for key in [key for key in intervals if key[:3] == pair]:
                if since <= key[3] and (until is None or key[3] < until):
                    del intervals[key]
        for each in message.get("intervals", [message]):
            intervals[*pair, parse_time(each["since"])] = (
                each["edge_connectivity"],
                each["vertex_connectivity"],
            )
    return {(*key, *numbers) for key, numbers in intervals.items()}


def history_of(graph):
    return {row[:4] + row[5:] for row in graph.intervals()}


def parcels(graph):
    return graph.rows("MATCH (parcel:OffconnOutbox) RETURN count(*)")[0][0]


@pytest.mark.parametrize("in_pieces", [False, True])
def test_each_interval_is_published_once_and_in_order(in_pieces, publishing, graph, monkeypatch):
    if in_pieces:
        monkeypatch.setattr(claims, "MOST_ROWS_IN_ONE_TRANSACTION", 50)
    events = story(7, 150, network='e"u\n')
    half = next(number for number, event in enumerate(events) if event["ts"] > START + 200)
    chosen = publishing(core=["r00", "r05"])
    for some in (events[:half], events[half:]):
        send(chosen, some)
        run_connector(chosen)
    found = messages(chosen)
    assert history_in(found) == history_of(graph)
    assert len({message["id"] for message in found}) == len(found) == len(graph.intervals())
    starts = {}
    for message in found:
        assert starts.get((message["a"], message["b"]), 0) < parse_time(message["since"])
        starts[message["a"], message["b"]] = parse_time(message["since"])
    assert parcels(graph) == 0


def test_a_change_has_the_fields_of_an_audit(publishing, offconn):
    send(publishing(), flaps(0))
    run_connector(publishing())
    audited = offconn("audit", "-", "--format", "jsonl", stdin="\n".join(map(json.dumps, flaps(0))))
    [message] = messages(publishing())
    assert message == json.loads(audited.stdout) | {"type": "changed", "id": message["id"]}


def test_a_crash_after_sending_repeats_messages_under_their_ids(publishing, graph, monkeypatch):
    def crash(*_):
        raise ServerError("crash")

    send(publishing(), flaps(3))
    with monkeypatch.context() as patch:
        patch.setattr(outbox, "delete_parcels", crash)
        with pytest.raises(ServerError, match="crash"):
            run_connector(publishing())
    run_connector(publishing())
    found = messages(publishing())
    assert len(found) == 8
    assert found[:4] == found[4:]


def test_what_the_topic_refuses_waits_in_neo4j(publishing, graph):
    chosen = publishing()
    with admin_for(chosen) as admin:
        options = {"num_partitions": 1, "configs": {"max.message.bytes": "50"}}
        admin.create_topics({chosen.verdict_topic: options}, wait_for_metadata=True)
    send(chosen, flaps(3))
    with pytest.raises(ServerError, match="cannot write to the verdict topic"):
        run_connector(chosen)
    other = chosen.model_copy(update={"verdict_topic": f"{chosen.topic}.other"})
    run_connector(other)
    assert history_in(messages(other)) == history_of(graph) != set()


def test_nothing_is_sent_that_neo4j_lacks(publishing, graph, neo4j_proxy):
    send(publishing(), flaps(0))
    with Running(publishing(**QUICK, **neo4j_proxy.setting)) as running:
        running.wait_until(lambda: running.metric("verdict_messages_total") == 1 and not parcels(graph))
        neo4j_proxy.refuse()
        send(publishing(), flaps(1)[2:])
        running.wait_until(lambda: running.metric("solve_seconds_count") > 1)
        assert len(messages(publishing())) == 1
        neo4j_proxy.restore()
        running.wait_until(lambda: running.metric("verdict_messages_total") == 2)


def test_a_repair_is_published_as_a_revision(publishing, graph):
    for events in (flaps(4, every=10), [link("down", START + 22), link("up", START + 24)]):
        send(publishing(), events)
        run_connector(publishing())
    found = messages(publishing())
    assert [message["type"] for message in found] == [*["changed"] * 5, "revised"]
    assert found[-1]["revision"] == 1
    assert history_in(found) == history_of(graph)
    assert ("default", "a", "b", (START + 22) * SECOND, 0, 0) in history_in(found)


def test_kills_and_late_events_leave_the_topic_and_the_graph_in_agreement(
    publishing, connection, graph, tmp_path
):
    rng, chosen = random.Random(3), publishing(core=["r00", "r05"])
    events = story(8, 300)
    late = set(rng.sample(range(40, len(events)), 12))
    arriving = sorted(range(len(events)), key=lambda number: number + 120 * (number in late))
    env = environment(connection, **QUICK, core="r00,r05", verdict_topic=chosen.verdict_topic)
    third = len(events) // 3 + 1
    for first in range(0, len(events), third):
        send(chosen, [events[number] for number in arriving[first : first + third]])
        commits = graph.commits()
        with process(env, tmp_path / "log"):
            wait_until(lambda: graph.commits() > commits)  # noqa: B023
    run_connector(chosen)
    found = messages(chosen)
    assert "revised" in {message["type"] for message in found}
    assert history_in(found) == history_in({each["id"]: each for each in found}.values()) == history_of(graph)


def test_a_verdict_that_options_give_to_one_step_twice_is_no_repeat(publishing, graph):
    send(publishing(), [*flaps(0), link("up", START, b="c"), link("up", START, "b", "c")])
    for patterns in ([], ["c"], [], ["c"]):
        run_connector(publishing(no_transit=patterns))
    found = messages(publishing())
    assert [message["edge_connectivity"] for message in found] == [2, 1, 2, 1]
    assert len({message["id"] for message in found}) == 4
