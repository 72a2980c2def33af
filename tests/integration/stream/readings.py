"""What the graph and `status` say of a stream's freshness, and records with chosen stamps."""

import json
import time
from contextlib import closing

from connector.broker import create_topic
from connector.store.connection import Connection
from connector.store.freshness import read_gaps
from tests.integration.stream.harness import (
    producer_for,
)


def gaps(settings, network="default"):
    with closing(Connection(settings)) as connection:
        return read_gaps(connection, network)


def statuses(graph):
    """By network, with times in seconds."""
    rows = graph.rows("MATCH (status:NetworkStatus) RETURN status.network, properties(status)")
    return {
        network: {name: seconds(value) for name, value in properties.items()} for network, properties in rows
    }


def seconds(value):
    return value.to_native().timestamp() if hasattr(value, "to_native") else value


def status(offconn, env):
    return json.loads(offconn("status", "--format", "json", env=env).stdout)


def send_stamped(settings, *stamped):
    """Each is (partition, seconds ago, event)."""
    create_topic(settings, settings.topic, 2)
    now = time.time()
    with closing(producer_for(settings)) as producer:
        for partition, ago, event in stamped:
            stamp = int((now - ago) * 1000)
            producer.send(
                settings.topic, json.dumps(event).encode(), partition=partition, timestamp_ms=stamp
            ).get()
    return now
