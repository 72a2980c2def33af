"""Late events on real servers. OFFCONN_TEST_FAULTS=full tries more seeds."""

import os
import random
from itertools import zip_longest

import pytest

from connector.cli.run import run_connector
from connector.times import SECOND
from connector.verdicts import Network
from tests.connector.history.stories import shuffled
from tests.integration.history.stored import audited, risks
from tests.integration.killing import Fuse, is_killed
from tests.integration.stream.harness import IS_FULL_RUN, START, link, send, watch
from tests.oracle import Oracle, random_story

SEED = int(os.environ.get("OFFCONN_TEST_SEED", "1"))
WATCHES, CORE = [("d0", "d1"), ("d5", "d2"), ("d6", "nobody")], ["d0", "d3"]
FLAGS = [word for pair in WATCHES for word in ("--watch", *pair)] + ["--core", "d0", "--core", "d3"]
FACTS = [
    (),
    ("risks",),
    ("transit",),
    ("transit", "risks"),
    ("transit", "risks", "stars"),
    ("risks", "shared"),
]
# A repair's first read, its erasures, its last write, and the journal.
TRIGGERS = ["blob:OffconnSnapshot", "DELETE old", "CREATE (:Revision", "CREATE (:OffconnJournal"]


@pytest.mark.parametrize("seed", range(SEED, SEED + (10 if IS_FULL_RUN else 1)))
def test_stories_in_any_order_with_kills_give_what_brute_force_and_audit_do(
    seed, connection, settings, graph, offconn
):
    rng = random.Random(seed)
    stories = {
        f"n{number}": random_story(100 * seed + number, steps=30, network=f"n{number}", facts=facts)
        for number, facts in enumerate(FACTS)
    }
    lots = zip_longest(
        *(shuffled(entries, rng, rng.choice([0.3, 1])) for entries in stories.values()), fillvalue=[]
    )
    options, delivered, kills = {"watch": WATCHES, "core": CORE}, [], 0
    for lot in ([event.to_dict() for own in each for event in own] for each in lots):
        send(settings(), lot, partitions=1)
        delivered += lot
        fuse = Fuse(rng.randrange(6), rng.choice(TRIGGERS))
        if is_killed(connection | options, fuse, piece_rows=rng.choice([None, 150])):
            kills += 1
            run_connector(settings(**options))
        assert graph.intervals() == audited(offconn, *FLAGS, events=delivered)
        assert risks(graph) == audited(offconn, *FLAGS, events=delivered, rows="risks")
    assert kills >= 3

    oracles = {name: Oracle(entries, WATCHES, CORE) for name, entries in stories.items()}

    def expected(rows_of):
        return sorted(((name, *row) for name, oracle in oracles.items() for row in rows_of(oracle)), key=repr)

    assert graph.intervals() == expected(lambda oracle: oracle.intervals)
    assert risks(graph) == expected(lambda oracle: oracle.risks) != []
    assert graph.whole()["answers"] == expected(lambda oracle: oracle.answers)
    hosts = graph.rows("MATCH (d:Device {transit: false, present: true}) RETURN d.network, d.name")
    assert hosts == expected(lambda oracle: [(name,) for name in oracle.hosts & oracle.devices.keys()]) != []
    networks = {name: Network(name, WATCHES, CORE) for name in stories}
    for name, network in networks.items():
        network.advance(stories[name])
    doubts = [(name, *each[1:3], each.occurrences) for name in networks for each in networks[name].doubts()]
    assert graph.rows("MATCH (d:Doubt) RETURN d.network, d.kind, d.about, d.count") == sorted(
        doubts, key=repr
    )
    assert graph.total("events") == len(delivered)
    numbered = graph.rows("""
        MATCH (revision:Revision), (status:NetworkStatus {network: revision.network})
        RETURN status.network, status.revision, max(revision.number), count(*)""")
    assert len(numbered) == len(stories)
    assert all(row[1] == row[2] == row[3] for row in numbered)


def test_a_late_failure_watch_and_query_change_only_their_own_span(settings, graph):
    flaps = [link("down" if n % 2 else "up", START + 100 * n) for n in range(7)]
    send(settings(), [watch(START), link("up", START, "b", "c"), *flaps])
    run_connector(settings())
    identities = (
        "MATCH ()-[old:CONNECTIVITY_HISTORY]->() RETURN elementId(old), old.since.epochSeconds, old.until"
    )
    before = set(graph.rows(identities))

    asked = {"ts": START + 260, "type": "query", "a": "a", "b": "c", "id": "late"}
    send(settings(), [link("down", START + 250), asked, watch(START + 450, "a", "c")])
    run_connector(settings())
    assert {since - START for _, since, _ in before - set(graph.rows(identities))} == {200, 300}
    levels = sorted((row[2], row[3] // SECOND - START, row[5]) for row in graph.intervals())
    assert [row[1:] for row in levels if row[0] == "b"] == [
        (0, 1),
        (100, 0),
        (200, 1),
        (250, 0),
        (400, 1),
        (500, 0),
        (600, 1),
    ]
    assert [row[1:] for row in levels if row[0] == "c"] == [(450, 1), (500, 0), (600, 1)]
    assert graph.whole()["answers"] == [("default", "a", "c", "late", (START + 260) * SECOND, 0, 0)]
    assert graph.rows("MATCH (r:Revision) RETURN r.number, r.since.epochSeconds, r.until.epochSeconds") == [
        (1, START + 250, START + 600)
    ]
    assert graph.total("late_events") == 3


def test_a_backfill_gives_new_flags_their_past(settings, graph, offconn, server_env, tmp_path):
    events = [event.to_dict() for _, event, _ in random_story(3, steps=60)]
    (groups := tmp_path / "groups.csv").write_text("group,device\nsite,d0\nsite,d3\nrack,d4\n")
    flags = [*FLAGS, "--groups", groups, "--no-transit", "d4", "--no-transit", "?5", "--transit", "d5"]
    send(settings(), events)
    run_connector(settings(watch=WATCHES[:1]))
    for _ in range(2):
        result = offconn("run", "--until-caught-up", "--backfill", *flags, env=server_env)
        assert result.exit_code == 0, result.stderr
        assert graph.intervals() == audited(offconn, *flags, events=events)
        assert risks(graph) == audited(offconn, *flags, events=events, rows="risks") != []
        assert graph.rows("MATCH (r:Revision) RETURN r.number") == [(1,)]
    assert graph.rows("MATCH (d:Device {transit: false}) RETURN d.name") == [("d4",)]


def test_a_link_added_today_does_not_erase_yesterdays_outage(settings, graph, tmp_path):
    (topology := tmp_path / "links.csv").write_text("a,b\na,b\n")
    options = {"topology": topology, "watch": [("a", "b")]}
    send(settings(), [link("up", START)])
    run_connector(settings(**options))

    send(settings(), [link("down", START + 100), link("up", START + 7300)])
    topology.write_text("a,b\na,b\na,c\nc,b\n")
    run_connector(settings(**options))
    *past, (since, level) = graph.levels()
    assert (past, level) == ([(0, 1), (100, 0), (7300, 1)], 2)
    assert since > 10**7

    run_connector(settings(**options, topology_since=START + 3700))
    assert graph.levels() == [(0, 1), (100, 0), (3700, 1), (7300, 2)]


def test_an_inventorys_hosts_and_groups_count_as_in_audit(settings, graph, offconn, server_env, tmp_path):
    nodes = {
        "a": ("router", "x"),
        "b": ("router", "y"),
        "c": ("router", "z"),
        "d": ("router", "z"),
        "h": ("server", "w"),
    }
    (topology := tmp_path / "network.gml").write_text(
        "graph [\n"
        + "".join(
            f'node [ id "{n}" label "{n}" role "{role}" site "{site}" ]\n'
            for n, (role, site) in nodes.items()
        )
        + "".join(f'edge [ source "{a}" target "{b}" ]\n' for a, b in ("ac", "cb", "ad", "db", "ah", "hb"))
        + "]"
    )
    events = [link("up", START, "a", "c"), link("down", START + 10, "a", "c")]
    flags = ["--topology", topology, "--group-by", "site", "--watch", "a", "b"]
    send(settings(), events)
    for _ in range(2):
        assert offconn("run", "--until-caught-up", *flags, env=server_env).exit_code == 0
        assert graph.levels() == [(0, 2), (10, 1)]
        assert risks(graph) == audited(offconn, *flags, events=events, rows="risks")
    assert [row[4:] for row in risks(graph)] == [(START * SECOND, None)]
    assert len(graph.whole()["windows"]) == 2
