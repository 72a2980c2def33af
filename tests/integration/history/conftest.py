import pytest

from connector.store import GraphStore
from tests.integration.stream.conftest import graph

__all__ = ["graph"]


@pytest.fixture
def store(settings):
    with GraphStore(settings()) as store:
        yield store
