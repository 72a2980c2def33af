"""Stored events, as a reader beside the connector gets them, and as retention leaves them."""

import random
import time

import pytest

from connector.cli.run import run_connector
from connector.errors import InputError
from connector.history import chronicle
from connector.store import past, periods, writes
from connector.times import DAY, SECOND, format_time
from tests.integration.history.stored import audited
from tests.integration.stream.harness import START, flaps, link, send, story
from tests.oracle import Oracle, random_story


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr(chronicle, "LEAST_STRETCH", 10)
    monkeypatch.setattr(chronicle, "SLICE_EVENTS", 10)
    monkeypatch.setattr(writes, "_PART_BYTES", 300)


def clipped(rows, since, until, first):
    """`first` is the index of a row's `since`."""
    return sorted(
        (
            (*row[:first], max(row[first], since), end if end and end < until else None, *row[first + 2 :])
            for row in rows
            if row[first] < until and ((end := row[first + 1]) is None or end > since)
        ),
        key=repr,
    )


def test_any_pair_core_and_period_is_answered_from_the_events_nearby(settings, store, graph, monkeypatch):
    entries = random_story(5, steps=200, facts=("transit", "risks"))
    send(settings(), [event.to_dict() for _, event, _ in entries])
    run_connector(settings(watch=[("d0", "d6")], core=["d5"]))
    assert store.kept()[0].configuration[:2] == ((("d0", "d6"),), ("d5",))
    watches, core = [("d7", "d1"), ("d5", "d6")], ["d0", "d2"]
    oracle, rng, before = Oracle(entries, watches, core), random.Random(1), graph.last_transaction()
    read, read_stretch = [], past.read_stretch
    monkeypatch.setattr(past, "read_stretch", lambda *given: read.append(1) or read_stretch(*given))
    for since in [entries[0][0] - DAY, entries[-1][0] + 1, *(at for at, _, _ in rng.sample(entries, 12))]:
        read.clear()
        until = since + (DAY + 20 * SECOND if since < entries[0][0] else 20 * SECOND)
        period = store.period("default", since, until)
        outcome = period.make(watches, core).advance(period.entries)
        assert sorted((row[:6] for row in outcome.history + outcome.current), key=repr) == clipped(
            oracle.intervals, since, until, 2
        )
        risks = [tuple(risk) for risk in outcome.risks if risk.until != risk.since]
        assert sorted(risks, key=repr) == clipped(oracle.risks, since, until, 3)
        assert len(outcome.answers) == sum(since <= answer[3] < until for answer in oracle.answers)
        assert len(read) <= 2
    assert graph.last_transaction() == before

    middle = entries[len(entries) // 2][0]
    wide = store.period("default", middle, middle + 1, margin_events=100)
    assert [each[:2] for each in wide.entries] == [
        each[:2] for each in entries if wide.start <= each[0] < wide.end
    ]
    assert 195 <= len(wide.entries) <= 215
    assert (
        store.period("default", middle, middle + 1, margin_events=1000).entries
        == store.period("default").entries
    )


def test_audit_gives_from_neo4j_what_it_gives_from_the_files(settings, offconn, server_env):
    send(settings(), events := story(4, 150, "east") + story(5, 20, "west", START + 1000))
    run_connector(settings())
    flags = ("--watch", "r01", "r08", "--core", "r00", "--core", "r05")
    stored = audited(offconn, "--neo4j", settings().neo4j, *flags, env=server_env)
    assert stored == audited(offconn, *flags, events=events) != []


def test_reading_one_network_does_not_list_all_the_others(settings, store, graph, monkeypatch):
    send(settings(), flaps(0))
    run_connector(settings())
    monkeypatch.delattr(periods, "read_owners")
    assert len(store.period("default").entries) == 2


def test_an_open_doubt_and_a_gap_count_in_a_later_period(settings, store, graph):
    doubt = {
        "ts": START + 1,
        "type": "doubt",
        "kind": "unclear",
        "about": "b",
        "reading": "out",
        "device": "b",
    }
    send(settings(), [link("up", START), doubt, *(link("up", START + n) for n in range(2, 100))])
    run_connector(settings())
    graph.rows(
        """CREATE (:Gap {network: 'default', id: '1', reason: 'silence',
            since: datetime({epochSeconds: $start + 40}), until: datetime({epochSeconds: $start + 60})})""",
        start=START,
    )
    for since, blind in ((50, [("gap", 50, 60)]), (60, [])):
        period = store.period("default", (START + since) * SECOND)
        as_read, worse = (
            period.make([("a", "b")], worse=choice).advance(period.entries)
            for choice in (None, lambda *_: True)
        )
        assert [each.current[0].edge_connectivity for each in (as_read, worse)] == [1, 0]
        assert [(each.kind, *(at // SECOND - START for at in each[2:4])) for each in worse.blind] == blind


def test_a_time_that_the_connector_has_not_read_is_a_gap(settings, graph, offconn, server_env):
    send(settings(), flaps(0))
    run_connector(settings())
    graph.rows("MATCH (s:NetworkStatus) SET s.as_of = datetime({epochSeconds: $at})", at=START + 600)
    question = ("audit", "--neo4j", settings().neo4j, "--require", "connected", "--since", START, "--until")
    assert [offconn(*question, START + end, env=server_env).exit_code for end in (600, 3600)] == [0, 2]


def test_the_last_stored_state_is_the_present_only_while_the_connector_keeps_up(
    settings, graph, offconn, server_env
):
    send(settings(), [*flaps(0), link("up", START, b="c"), link("up", START + 60, "b", "c")])
    run_connector(settings())
    start, end = (format_time(time.time_ns() + days * DAY) for days in (1, 2))
    plan = f"work,device,start,end\nCHG-1,c,{start},{end}\n"

    def ask(*question):
        flags = ("--neo4j", settings().neo4j, "--require", "connected")
        return offconn(*question, *flags, env=server_env, stdin=plan)

    def exit_codes():
        questions = [("plan", "-"), ("whatif",), ("audit",)]
        questions += [("audit", "--until", START + seconds) for seconds in (30, 50)]
        return [ask(*question).exit_code for question in questions]

    assert exit_codes() == [0, 0, 0, 0, 0]
    graph.rows("MATCH (s:NetworkStatus) SET s.checked_at = datetime() - duration('PT6M')")
    assert exit_codes() == [2, 2, 0, 0, 0]
    assert "is it running?" in ask("audit").stderr
    assert ask("whatif", "--accept-doubt", "gap").exit_code == 0

    # As when a transaction holds one partition back, and another is read on.
    graph.rows(
        """MATCH (s:NetworkStatus)
        SET s.checked_at = datetime(), s.stale = true, s.as_of = datetime({epochSeconds: $at})""",
        at=START + 40,
    )
    assert exit_codes() == [2, 2, 2, 0, 2]


def test_a_gap_is_kept_for_as_long_as_the_events_around_it(settings, graph, offconn, server_env):
    now = int(time.time())
    send(
        settings(),
        [*flaps(0, start=now - 5000), {"ts": now - 4000, "type": "link_down"}, link("up", now - 9)],
    )
    run_connector(settings(retention="30m"))
    result = offconn("audit", "--neo4j", settings().neo4j, "--require", "connected", env=server_env)
    assert (result.exit_code, "set aside" in result.stderr) == (2, True)
    run_connector(settings(retention="1s"))
    run_connector(settings(retention="1s"))
    assert graph.rows("MATCH (gap:Gap) RETURN gap") == []


def test_a_repair_in_the_midst_of_a_read_makes_it_read_again(settings, store, monkeypatch):
    send(settings(), flaps(99))
    run_connector(settings())
    read_stretch, late = (
        past.read_stretch,
        [[link("up", START + 0.5, "a", "c"), link("up", START + 98.5, "a", "d")]],
    )

    def read_and_repair(*arguments):
        stretch = read_stretch(*arguments)
        if late:
            send(settings(), late.pop())
            run_connector(settings())
        return stretch

    monkeypatch.setattr(past, "read_stretch", read_and_repair)
    assert [event.b for _, event, _ in store.period("default").entries if event.b != "b"] == ["c", "d"]


def test_events_and_removed_links_expire_with_the_history(settings, store, graph, offconn):
    now = int(time.time())
    old = [*story(1, 100, start=now - 5 * 86_400), link("up", now - 4 * 86_400, "x", "y", link="gone")]
    old.append(link("removed", now - 3 * 86_400, "x", "y", link="gone"))
    recent = [link("up", now - 3600, "r00", "r07"), link("removed", now - 1800, "r00", "r07")]
    removed = """MATCH (state:OffconnState) WHERE state.key STARTS WITH '["link",' RETURN state.key"""
    send(settings(), old)
    run_connector(settings())
    assert ('["link","gone"]',) in graph.rows(removed)

    run_connector(settings(retention="2d"))
    send(settings(), recent)
    run_connector(settings(retention="2d"))
    assert graph.rows(removed) == [('["link","r00--r07"]',)]
    assert [event.to_dict()["type"] for _, event, _ in store.period("default").entries] == [
        "link_up",
        "link_removed",
    ]
    with pytest.raises(InputError, match="were not kept"):
        store.period("default", (now - 4 * 86_400) * SECOND)

    late = link("down", now - 7200, link="l3", a=None, b=None)
    send(settings(), [late])
    run_connector(settings(retention="2d"))
    limit = (now - 2 * 86_400) * SECOND
    expected = audited(offconn, events=[*old, late, *recent])
    assert graph.intervals() == [row for row in expected if row[4] is None or row[4] > limit]
