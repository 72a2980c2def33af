"""A seeded run of kills, restarts and cut connections. OFFCONN_TEST_FAULTS=full makes it the long one."""

import os
import random
import time

import pytest

from connector.cli.run import run_connector
from tests.integration.killing import forked
from tests.integration.stream.harness import (
    IS_FULL_RUN,
    dead_letters,
    intervals_of,
    send,
    story,
    wait_until,
)

SEED = int(os.environ.get("OFFCONN_TEST_SEED", "1"))
KILLS, STEPS = (200, 16_000) if IS_FULL_RUN else (7, 1200)
CORE = ("r00", "r05", "r09")


def uneven_log(rng):
    """Records and their partitions, whose offsets end up far apart. Some records are arrays, some rubbish."""
    events = sorted(
        story(SEED, STEPS, "east") + story(SEED + 1, STEPS, "west"), key=lambda event: event["ts"]
    )
    # A third network has one step in thirty up to ten minutes late.
    south = story(SEED + 2, STEPS, "south")
    delays = {
        ts: rng.randrange(600) for ts in sorted({event["ts"] for event in south}) if rng.random() < 1 / 30
    }

    def arrival(event):
        return event["ts"] + (delays.get(event["ts"], 0) if event["network"] == "south" else 0)

    events = sorted(events + south, key=arrival)
    records, rubbish = [], 0
    for event in events:
        partition = random.Random(event["ts"]).choices(range(3), weights=[90, 9, 1])[0]
        if rng.random() < 0.002:
            records.append((partition, b"rubbish"))
            rubbish += 1
        # An array may reach into the next window, so that a checkpoint finds it half applied.
        before, last = records[-1] if records else (None, None)
        if before == partition and isinstance(last, list) and len(last) < 4 and rng.random() < 0.3:
            last.append(event)
        else:
            records.append((partition, [event]))
    return events, records, rubbish


def without_late_windows(whole):
    """A late event is counted on the window in which it arrives, and that depends on the pace."""
    return whole | {"windows": [window for window in whole["windows"] if window[0] != "south"]}


@pytest.mark.timeout(3600)
def test_the_graph_equals_that_of_an_undisturbed_run(
    kafka, neo4j, kafka_proxy, neo4j_proxy, connection, settings, graph, tmp_path
):
    rng = random.Random(SEED)
    events, records, rubbish = uneven_log(rng)
    send(settings(), [record for _, record in records], lambda index, _: records[index][0])

    def restart(server):
        server.kill()
        server.start()

    def refuse_briefly(proxy):
        proxy.refuse()
        time.sleep(0.5)
        proxy.restore()

    cuts = [
        kafka_proxy.cut,
        neo4j_proxy.cut,
        neo4j_proxy.lose_reply_to,
        lambda: refuse_briefly(kafka_proxy),
        lambda: refuse_briefly(neo4j_proxy),
    ]
    restarts = [lambda: restart(kafka), lambda: restart(neo4j)] * (2 if IS_FULL_RUN else 1)
    faults = restarts + (cuts * KILLS)[: max(len(cuts), KILLS // 4)]
    faults += [None] * (KILLS - len(faults))
    rng.shuffle(faults)
    fields = (
        connection | kafka_proxy.setting | neo4j_proxy.setting | {"core": CORE, "max_buffered_events": 240}
    )
    log = tmp_path / "log"

    def wait_for_a_commit(child):
        commits = graph.commits()
        wait_until(lambda: not child.is_alive() or graph.commits() > commits, seconds=180)
        assert child.is_alive(), log.read_text()

    for fault in faults:
        with forked(fields, piece_rows=rng.choice([None, None, 200]), log=log) as child:
            wait_for_a_commit(child)
            if fault:
                # Neo4j is held back meanwhile, or the log could be used up while a server restarts.
                neo4j_proxy.stall() if fault in restarts else time.sleep(rng.random() / 10)
                fault()
                neo4j_proxy.restore()
                wait_for_a_commit(child)
            time.sleep(rng.random() / 10)
            assert child.is_alive(), log.read_text()
        assert graph.total("events") < len(events), "the log was used up before the last kill"
    run_connector(settings(core=CORE))
    assert graph.total("events") == len(events)
    assert graph.rows("MATCH (revision:Revision) RETURN count(*) > 0") == [(True,)]
    disturbed = without_late_windows(graph.whole())
    letters = {letter["origin"] for letter in dead_letters(settings())}

    graph.erase()
    undisturbed = settings(core=CORE, dead_letter_topic=f"{settings().topic}.undisturbed")
    run_connector(undisturbed)
    assert disturbed == without_late_windows(graph.whole())
    assert disturbed["intervals"] == intervals_of(events, core=CORE)
    assert letters == {letter["origin"] for letter in dead_letters(undisturbed)}
    assert len(letters) >= rubbish > 0
