"""`plan` and `whatif` on the state that a connector keeps in Neo4j."""

import pytest

from connector.config import Settings
from connector.config.sources import variable_of
from connector.events import event_from_mapping
from connector.store import GraphStore
from connector.verdicts import Network
from tests.connector.render.stories import event, line_with, ring, rows

PLAN = "work,device,start,end\nCHG-1,par,2026-03-02 02:00,2026-03-02 04:00\n"


@pytest.fixture
def connector(neo4j):
    """Commits events as a running connector does; it raises if anything has fenced it off."""
    network = Network("default", watches=[("ams", "mil")], core=["ams", "fra"])
    with GraphStore(Settings(**neo4j.client_settings())) as store:
        store.prepare()
        store.claim("topic test")

        def commit(*mappings):
            events = map(event_from_mapping, mappings)
            store.commit("topic test", [network.advance((one.ts, one, None) for one in events)], [], "{}")

        yield commit


@pytest.fixture
def env(neo4j):
    return {variable_of(name): value for name, value in neo4j.client_settings().items()}


def test_a_plan_meets_the_failures_of_the_moment_and_leaves_the_connector_running(offconn, connector, env):
    def check():
        return offconn("plan", "-", "--require", "connected", stdin=PLAN, env=env)

    connector(*ring("ams", "fra", "mil", "par"))
    assert check().exit_code == 0

    connector(event(5, "link_down", "fra", "mil"))
    result = check()
    assert result.exit_code == 1
    assert "Down already, and taken to stay down: fra--mil" in result.stdout
    assert line_with(result.stdout, "1 -> 0", "ams <> mil").endswith("CHG-1 ams <> mil, mil")

    connector(event(9, "link_up", "fra", "mil"))
    assert check().exit_code == 0


def test_whatif_with_other_pairs_than_the_connector_follows(offconn, connector, env, neo4j):
    connector(*ring("ams", "fra", "mil", "par"), event(5, "device_down", "mil"))
    arguments = ("whatif", "--neo4j", neo4j.uri, "--watch", "fra", "par", "--format", "jsonl")
    found = rows(offconn(*arguments, env=env))
    assert [row["name"] for row in found if row["cut_off"]] == ["ams", "fra", "par", "ams--fra", "ams--par"]
    unknown = offconn(*arguments, "--network", "us", env=env)
    assert (unknown.exit_code, unknown.stdout) == (2, "")
    assert "no network 'us'" in unknown.stderr
