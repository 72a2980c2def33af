"""Real servers. One Kafka and one Neo4j serve the whole session; tests may kill them."""

import os
import uuid
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from connector.config import Settings
from connector.config.sources import variable_of
from connector.servers import KafkaServer, MissingToolsError, Neo4jServer
from tests.integration import kept
from tests.tools import missing_tool


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.is_relative_to(Path(__file__).parent):
            item.add_marker(pytest.mark.integration)


@contextmanager
def started(server_class, **options):
    """Missing tools skip a test on a developer's machine, and fail it in CI. Any other fault fails both."""
    with ExitStack() as stack:
        try:
            server = stack.enter_context(server_class(**options))
        except MissingToolsError as error:
            missing_tool(str(error))
        yield server


def _shared(server_class):
    if socket_path := os.environ.get("OFFCONN_TEST_KEPT"):
        return kept.borrow(socket_path, server_class)
    return started(server_class, **kept.OPTIONS[server_class])


@pytest.fixture(scope="session")
def kafka_server():
    with _shared(KafkaServer) as server:
        yield server


@pytest.fixture(scope="session")
def neo4j_server():
    with _shared(Neo4jServer) as server:
        yield server


@pytest.fixture
def kafka(kafka_server):
    """The shared broker, running, whatever the last test did to it."""
    kafka_server.resume()
    kafka_server.start()
    return kafka_server


@pytest.fixture
def neo4j(neo4j_server):
    """The shared Neo4j, running and without data. Constraints and indexes stay."""
    neo4j_server.resume()
    neo4j_server.start()
    with neo4j_server.driver() as driver, driver.session() as session:
        session.run("MATCH ()-[r]->() CALL (r) { DELETE r } IN TRANSACTIONS OF 20000 ROWS").consume()
        session.run("MATCH (n) CALL (n) { DETACH DELETE n } IN TRANSACTIONS OF 20000 ROWS").consume()
    return neo4j_server


@pytest.fixture
def start_kafka():
    """Starts a broker for this test alone, with the options of `KafkaServer`."""
    with ExitStack() as stack:
        yield lambda **options: stack.enter_context(started(KafkaServer, **options))


@pytest.fixture
def start_neo4j():
    """Starts a Neo4j for this test alone, with the options of `Neo4jServer`."""
    with ExitStack() as stack:
        yield lambda **options: stack.enter_context(started(Neo4jServer, **options))


@pytest.fixture
def topic():
    """The name of a topic that does not exist yet."""
    return f"test-{uuid.uuid4().hex[:12]}"


@pytest.fixture
def connection(kafka, neo4j, topic):
    """The fields of `Settings` for the shared servers and this test's topic."""
    own = {"topic": topic, "group_id": topic, "metrics": "off"}
    return kafka.client_settings() | neo4j.client_settings() | own


@pytest.fixture
def settings(connection):
    """`settings(window="1h")` makes `Settings` for the shared servers."""
    return lambda **overrides: Settings(**(connection | overrides))


@pytest.fixture
def server_env(connection):
    """The same as OFFCONN_* variables, for a command line."""
    return {variable_of(name): str(value) for name, value in connection.items()}
