from contextlib import ExitStack

import pytest

from connector.servers import Neo4jServer
from tests.integration.conftest import started
from tests.integration.store.database import Database


@pytest.fixture(scope="package")
def current_server():
    """One server for all that the shared one is not: the current release, a named database, little memory."""
    tight = {"db.memory.transaction.max": "3m"}
    with started(Neo4jServer, release="current", database="topology", settings=tight) as server:
        yield server


@pytest.fixture
def lts(neo4j):
    with ExitStack() as stack:
        yield Database(neo4j, stack)


@pytest.fixture
def current(current_server):
    with ExitStack() as stack:
        database = Database(current_server, stack)
        database.empty()
        yield database


@pytest.fixture(params=["lts", "current"])
def database(request):
    """Each supported release in turn."""
    return request.getfixturevalue(request.param)
