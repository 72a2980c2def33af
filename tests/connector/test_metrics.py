import json
import time
from http.client import HTTPConnection

import pytest

from connector import metrics as module
from connector.config import Settings
from connector.errors import InputError
from connector.metrics import Metrics
from connector.service.endpoint import serve


def get(url, path):
    connection = HTTPConnection(url.removeprefix("http://"), timeout=30)
    connection.request("GET", path)
    with connection.getresponse() as reply:
        return reply.status, reply.read().decode()


@pytest.fixture
def served():
    metrics = Metrics()
    with serve(metrics, Settings(metrics="127.0.0.1:0")) as url:
        yield metrics, url


def test_the_default_address_is_loopback():
    assert Settings().metrics.startswith("127.0.0.1:")


def test_a_scrape_shows_what_was_counted(served):
    metrics, url = served
    metrics.events.inc(7)
    metrics.stale.labels('e"u\n').set(1)
    metrics.set_watermark(time.time_ns() - 3600 * 10**9)
    status, body = get(url, "/metrics")
    assert status == 200
    assert "offconn_events_total 7.0" in body
    assert r'offconn_network_stale{network="e\"u\n"} 1.0' in body
    assert 3600 <= metrics.registry.get_sample_value("offconn_watermark_age_seconds") < 7200
    assert get(url, "/other")[0] == 404


def test_an_outage_is_unhealthy_but_only_a_stall_calls_for_a_restart(served, monkeypatch):
    metrics, url = served
    metrics.set_server("kafka", True)
    status, body = get(url, "/health")
    assert (status, json.loads(body)) == (503, {"healthy": False, "problems": ["neo4j is not answering"]})
    assert get(url, "/live")[0] == 200
    metrics.set_server("neo4j", True)
    assert get(url, "/health")[0] == 200
    monkeypatch.setattr(module, "STALLED_AFTER_SECONDS", -1)
    assert (get(url, "/health")[0], get(url, "/live")[0]) == (503, 503)


def test_a_busy_port_is_an_error_only_if_the_user_chose_it(served, caplog):
    taken = served[1].removeprefix("http://")
    with pytest.raises(InputError, match="cannot serve metrics"), serve(Metrics(), Settings(metrics=taken)):
        pass
    with serve(Metrics(), Settings.model_construct(_fields_set=set(), metrics=taken)) as url:
        assert url is None
    assert "cannot serve metrics" in caplog.text


def test_off_serves_nothing():
    with serve(Metrics(), Settings(metrics="off")) as url:
        assert url is None
