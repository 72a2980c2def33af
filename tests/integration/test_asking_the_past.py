"""The commands and the library on the events that a connector has stored."""

import time

import pytest

import offconn as library
from connector.times import SECOND, format_time
from tests.connector.render.stories import RING, START, event, rows, write

PLAN = "work,device,start,end\nCHG-1,par,2026-03-01 00:01:00,2026-03-01 00:03:00\n"


@pytest.fixture
def ask(offconn, server_env, tmp_path):
    """Runs a command on the stored events and on their file, which must agree."""
    events = [*RING, event(0, "risk_declared", "ams", "par", group="duct"), event(600, "device_down", "PAR")]
    path = write(tmp_path, events)
    assert offconn("publish", path, env=server_env).exit_code == 0
    assert offconn("run", "--until-caught-up", "--watch", "ams", "fra", env=server_env).exit_code == 0

    def both(*arguments, **options):
        stored = offconn(*arguments, "--neo4j", server_env["OFFCONN_NEO4J"], env=server_env, **options)
        filed = offconn(*arguments, path, **options)
        assert stored.exit_code == filed.exit_code, (stored, filed)
        return stored, filed

    return both


def without_cuts(result):
    return [
        {name: value for name, value in row.items() if not name.startswith("cut_")} for row in rows(result)
    ]


def test_any_pair_core_and_period_is_as_from_the_files(ask, tmp_path, monkeypatch):
    period = ("--since", "2026-03-01T00:01:42Z", "--until", "2026-03-01T00:06:00Z")
    for question in (("--watch", "ams", "mil"), ("--core", "ams", "--core", "mil", "--no-transit", "fra")):
        for more in ((), period, ("--rows", "risks")):
            stored, filed = ask("audit", *question, *more, "--format", "jsonl")
            assert without_cuts(stored) == without_cuts(filed) != []
    assert ask("audit", "--watch", "ams", "mil", "--html", tmp_path / "page.html")[0].exit_code == 0

    stored, filed = ask("explain", "ams", "mil", "--at", "2026-03-01T00:01:44Z", "--format", "jsonl")
    assert rows(stored)[0]["vertex_paths"] == rows(filed)[0]["vertex_paths"]
    assert rows(stored)[0]["events"][0]["type"] == "link_down"
    plan = ask("plan", "-", "--watch", "ams", "mil", "--require", "connected", stdin=PLAN)[0]
    assert (plan.exit_code, "00:01:40Z" in plan.stdout) == (1, True)
    assert ask("whatif", "--watch", "ams", "mil", "--require", "connected")[0].exit_code == 2
    stored, filed = ask("harden", "--watch", "oslo", "mil", "--require", "biconnected", "--format", "jsonl")
    assert len(rows(stored)) == len(rows(filed)) == 1

    # Even with no margin, a lapse that the period cuts is judged by its whole length.
    monkeypatch.setattr("connector.workflows.stored._MARGIN_EVENTS", 0)
    late = ("--since", "2026-03-01T00:08:15Z", "--until", "2026-03-01T00:08:30Z")
    for grace, exit_code in (("30s", 1), ("200s", 0)):
        stored, _ = ask("audit", "--watch", "ams", "mil", *late, "--require", "biconnected", "--grace", grace)
        assert stored.exit_code == exit_code


@pytest.mark.usefixtures("ask")
def test_a_time_that_the_connector_has_not_reached_is_unsure(neo4j):
    def result(until):
        question = {"watch": ("ams", "oslo"), "require": "connected", "since": START + 900, "until": until}
        return library.audit(**neo4j.client_settings(), **question).result

    assert result(START + 2000) == "passed"
    assert result(format_time(time.time_ns() + 3600 * SECOND)) == "unsure"


def test_a_pattern_adds_to_those_of_the_connector(offconn, server_env, neo4j, tmp_path):
    assert offconn("publish", write(tmp_path, RING), env=server_env).exit_code == 0
    assert offconn("run", "--until-caught-up", "--no-transit", "fra", env=server_env).exit_code == 0
    asked = ({}, {"no_transit": "oslo"}, {"transit": "oslo"}, {"transit": "fra"})
    proofs = [library.explain("ams", "mil", **neo4j.client_settings(), **each) for each in asked]
    assert [proof.vertex_connectivity for proof in proofs] == [1, 1, 1, 2]
