import pytest

from tests.integration.proxy import LOOPBACK, FaultProxy
from tests.integration.stream.harness import Graph


@pytest.fixture
def graph(neo4j):
    with neo4j.driver() as driver:
        yield Graph(driver)


@pytest.fixture
def kafka_proxy(kafka):
    with FaultProxy(kafka.relay_target_port, port=kafka.relay_port) as proxy:
        proxy.setting = {"kafka": f"{LOOPBACK}:{proxy.port}"}
        yield proxy


@pytest.fixture
def neo4j_proxy(neo4j):
    with FaultProxy(neo4j.port) as proxy:
        proxy.setting = {"neo4j": f"bolt://{LOOPBACK}:{proxy.port}"}
        yield proxy
