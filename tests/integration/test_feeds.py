"""A producer's own records, through real Kafka into Neo4j."""

import pytest

from tests.connector.inputs.feeds import story
from tests.integration.stream.harness import Graph, send

pytestmark = pytest.mark.integration


@pytest.mark.parametrize("telling", ["gnmic", "gobmp"])
def test_the_outage_story_reaches_neo4j(telling, offconn, settings, server_env, neo4j, tmp_path):
    values = story.values(telling)
    options = story.options(telling, story.write_inventory(tmp_path / "links.csv"))
    # The restart comes after the second failure. A change is four records of gNMIc, or eight of GoBMP.
    middle = {"gnmic": 7 * 4, "gobmp": 4 + 7 * 8}[telling]
    for part in (values[:middle], values[middle:]):
        send(settings(), part, partition=lambda index, _: index % 3)
        result = offconn("run", "--until-caught-up", *options, env=server_env)
        assert result.exit_code == 0, result.stderr
    with neo4j.driver() as driver:
        graph = Graph(driver)
        assert story.in_seconds(row[1:] for row in graph.intervals()) == story.EXPECTED
        assert [up for _, up in graph.links()] == [True] * 5
