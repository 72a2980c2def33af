"""A seeded run of kills, restarts and cut connections. OFFCONN_TEST_FAULTS=full makes it the long one."""

import os
import random
import time

import pytest

from connector.cli.run import run_connector
from tests.integration.stream.harness import (
    IS_FULL_RUN,
    dead_letters,
    environment,
    intervals_of,
    process,
    send,
    story,
    wait_until,
)

SEED = int(os.environ.get("OFFCONN_TEST_SEED", "1"))
KILLS, STEPS = (24, 12_000) if IS_FULL_RUN else (5, 2500)
CORE = ("r00", "r05", "r09")


def uneven_log(rng):
    """Records and their partitions, whose offsets end up far apart. Some records are arrays, some rubbish."""
    events = sorted(
        story(SEED, STEPS, "east") + story(SEED + 1, STEPS, "west"), key=lambda event: event["ts"]
    )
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


@pytest.mark.timeout(2400)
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
    faults = restarts + (cuts * KILLS)[: KILLS - len(restarts)]
    rng.shuffle(faults)
    options = {"core": ",".join(CORE), "max_buffered_events": 240}
    env = environment(connection, **kafka_proxy.setting, **neo4j_proxy.setting, **options)
    log = tmp_path / "log"

    def wait_for_a_commit(child):
        commits = graph.commits()
        wait_until(lambda: child.poll() is not None or graph.commits() > commits, seconds=180)
        assert child.poll() is None, log.read_text()

    for fault in faults:
        with process(env, log) as child:
            wait_for_a_commit(child)
            # Neo4j is held back meanwhile, or the log could be used up while a server restarts.
            neo4j_proxy.stall() if fault in restarts else time.sleep(rng.random() / 10)
            fault()
            neo4j_proxy.restore()
            wait_for_a_commit(child)
            time.sleep(rng.random() / 10)
            assert child.poll() is None, log.read_text()
        assert graph.total("events") < len(events), "the log was used up before the last kill"
    run_connector(settings(core=CORE))
    disturbed = graph.whole()
    letters = {letter["origin"] for letter in dead_letters(settings())}

    graph.erase()
    undisturbed = settings(core=CORE, dead_letter_topic=f"{settings().topic}.undisturbed")
    run_connector(undisturbed)
    assert disturbed == graph.whole()
    assert disturbed["intervals"] == intervals_of(events, core=CORE)
    assert letters == {letter["origin"] for letter in dead_letters(undisturbed)}
    assert len(letters) >= rubbish > 0
