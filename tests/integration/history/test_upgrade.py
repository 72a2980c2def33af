"""A graph that release 80ec550 wrote, and left with half a commit in its journal, carries on."""

import json
import os
import random

import pytest
from neo4j.exceptions import Neo4jError

from connector.cli.run import run_connector
from connector.errors import InputError, ServerError
from connector.times import SECOND
from tests.integration.history.stored import (
    FORMAT_1,
    OPTIONS,
    audited,
    publish_format_1,
    restore_format_1,
    restore_format_1_schema,
)
from tests.integration.killing import Fuse, is_killed
from tests.integration.stream.harness import IS_FULL_RUN, START, flaps, link, send

FLAGS = ("--topology", OPTIONS["topology"], "--watch", "ams", "lon", "--core", "ams", "--core", "fra")
LAST_STEP = (START + 130) * SECOND
# These rest on a port's state, a removed link's ends, an unwatch, and what a routing protocol advertised.
LATER = [
    {"ts": START + 200, "type": "port_up", "device": "par", "port": "e2"},
    {"ts": START + 210, "type": "link_up", "link": "spur"},
    {"ts": START + 220, "type": "adjacency_up", "network": "isis", "source": "collector"}
    | {"a": "id1", "a_port": "10.0.0.1", "b": "id3", "b_port": "10.0.0.3"},
    link("down", START + 300, "ams", "fra"),
]


@pytest.fixture
def events(settings, graph):
    events = publish_format_1(settings())
    restore_format_1(graph, settings())
    return events


def test_it_opens_whole_and_its_later_history_can_be_repaired(events, settings, graph, store, offconn):
    restore_format_1_schema(graph)
    assert [(each.network, each.has_events) for each in store.kept()] == [("default", False), ("isis", False)]
    old_history = set(graph.rows("MATCH ()-[old:CONNECTIVITY_HISTORY]->() RETURN elementId(old), old.until"))

    run_connector(settings(**OPTIONS))
    assert graph.intervals() == audited(offconn, *FLAGS, events=events)
    assert graph.rows("MATCH (device:Device) RETURN DISTINCT device.transit") == [(True,)]
    assert graph.rows("MATCH (format:OffconnFormat) RETURN format.version") == [(2,)]
    assert [each[2:] for each in store.kept()] == [
        (LAST_STEP, LAST_STEP, True)
    ] * 2  # so no inventory came anew

    late = link("down", START + 205, "ams", "lon")
    for lot in (LATER, [late]):
        send(settings(), lot)
        run_connector(settings(**OPTIONS))
    assert graph.intervals() == audited(offconn, *FLAGS, events=[*events, *LATER, late])
    assert old_history < set(
        graph.rows("MATCH ()-[old:CONNECTIVITY_HISTORY]->() RETURN elementId(old), old.until")
    )
    assert len(store.period("default", LAST_STEP).entries) == 4
    with pytest.raises(InputError, match="before 2023-11-14T22:15:30Z were not kept"):
        store.period("default", LAST_STEP - 1)

    # Its own time is before the migration, so it takes effect at the earliest open instant.
    send(settings(), [{"ts": START + 5, "type": "query", "a": "ams", "b": "dub", "id": "too old"}])
    run_connector(settings(**OPTIONS))
    [(answered,)] = graph.rows("MATCH ()-[q:CONNECTIVITY_QUERY {id: 'too old'}]->() RETURN q.at.epochSeconds")
    assert answered == START + 300


def test_a_kill_at_any_point_of_the_migration_loses_nothing(events, connection, settings, graph, store):
    send(settings(), LATER)
    run_connector(settings(**OPTIONS))
    undisturbed, kept = graph.whole(), store.kept()
    rng, kills = random.Random(os.environ.get("OFFCONN_TEST_SEED", "1")), 0
    for _ in range(30 if IS_FULL_RUN else 2):
        restore_format_1(graph, settings())
        for trigger in ("OffconnFormat", "OffconnJournal", "AS place", "OffconnSnapshot"):
            fuse = Fuse(rng.randrange(12 if trigger != "OffconnJournal" else 60), trigger)
            kills += is_killed(connection | OPTIONS, fuse, piece_rows=rng.choice([None, 6]))
        run_connector(settings(**OPTIONS))
        assert (graph.whole(), store.kept()) == (undisturbed, kept)
        assert len(store.period("default").entries) == 3
    assert kills >= 6


def test_its_cookbook_still_answers(events, settings, graph):
    run_connector(settings(**OPTIONS))
    times = {"at": "2023-11-14T22:14:00Z", "since": "2023-11-14T00:00:00Z", "until": "2023-11-15T00:00:00Z"}
    values = {
        "network": "default",
        "a": "ams",
        "b": "lon",
        "id": "during",
        "link": "new",
        "seconds": 60,
    } | times
    answers = {}
    for recipe in (FORMAT_1 / "cookbook.cypher").read_text().strip().split("\n\n"):
        answers[recipe[3:].partition(":")[0]] = graph.rows(recipe.removesuffix(";"), **values)
    assert len(answers) == 11
    assert all(answers.values())
    assert answers["any-two-devices"] == [(True, False, False, False, False)]
    assert answers["one-link"] == [("it splits the network", 1)]
    assert answers["freshness"][0][1] is True


def test_its_rebuild_leaves_no_stored_event_behind(events, settings, graph, neo4j, store, offconn):
    doubt = {"ts": START + 400, "type": "doubt", "kind": "unclear", "about": "ams"}
    for lot in ([*LATER, doubt], [link("down", START + 205, "ams", "lon")]):
        send(settings(), lot)
        run_connector(settings(**OPTIONS))
        events = events + lot
    labels = {label for (label,) in graph.rows("MATCH (n) UNWIND labels(n) AS label RETURN label")}
    assert labels >= {"OffconnEvents", "OffconnSnapshot", "Revision", "Doubt", "NetworkStatus"}

    with neo4j.driver() as driver, driver.session() as session:
        for statement in (FORMAT_1 / "rebuild.cypher").read_text().split(";")[:-1]:
            session.run(statement).consume()
    assert graph.rows("MATCH (n) RETURN labels(n)") == [(["OffconnFormat"],)]
    run_connector(settings(**OPTIONS))
    assert graph.intervals() == audited(offconn, *FLAGS, events=events)
    stored = [json.loads(event.to_json()) for _, event, _ in store.period("default").entries]
    assert sum(event["type"] == "query" for event in stored) == 2


@pytest.mark.parametrize("also_deleted", ["Nothing", "OffconnCheckpoint|OffconnNetwork"])
def test_its_rebuild_fails_on_a_shared_risk_and_the_remains_are_refused(also_deleted, settings, graph, neo4j):
    send(settings(), [*flaps(0), {"ts": START, "type": "risk_declared", "group": "duct", "a": "a", "b": "b"}])
    run_connector(settings())
    first, second, _ = (FORMAT_1 / "rebuild.cypher").read_text().split(";")
    with neo4j.driver() as driver, driver.session() as session:
        session.run(first).consume()
        with pytest.raises(Neo4jError, match="still has relationships"):
            session.run(second).consume()
    graph.rows(f"MATCH (n:{also_deleted}) DELETE n")  # On a larger graph, some batches land before it fails.
    with pytest.raises(ServerError, match=r"half deleted.*finish the rebuild"):
        run_connector(settings())


def test_a_network_whose_links_and_watches_have_all_ended_is_not_half_deleted(settings, graph):
    risk = {"ts": START, "type": "risk_declared", "group": "duct", "a": "a", "b": "b"}
    send(
        settings(), [*flaps(0), risk, link("removed", START + 1), link("up", START + 1) | {"type": "unwatch"}]
    )
    run_connector(settings())
    assert graph.rows("MATCH ()-[r]->() RETURN type(r)") == [("CONNECTIVITY_HISTORY",), ("SHARED_RISK",)]
    assert run_connector(settings()).caught_up
