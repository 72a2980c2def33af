"""Producing records, running the connector, and reading back what it made of them."""

import json
import os
import random
import subprocess
import sys
import threading
import time
from collections import defaultdict
from contextlib import closing, contextmanager

from kafka import KafkaAdminClient, KafkaConsumer, KafkaProducer, TopicPartition

from connector.broker import create_topic
from connector.cli.run import run_connector
from connector.config.sources import variable_of
from connector.events import event_from_mapping
from connector.metrics import Metrics
from connector.times import SECOND
from connector.verdicts import Network

START = 1_700_000_000
QUICK = {"window": "200ms", "lateness": "300ms"}
IS_FULL_RUN = os.environ.get("OFFCONN_TEST_FAULTS") == "full"


def link(state, ts, a="a", b="b", **more):
    return {"ts": ts, "type": f"link_{state}", "a": a, "b": b, **more}


def watch(ts, a="a", b="b", **more):
    return {"ts": ts, "type": "watch", "a": a, "b": b, **more}


def flaps(count, start=START, every=1):
    """A watched link that is up at `start`, and then changes `count` times."""
    changes = [link("down" if n % 2 else "up", start + n * every) for n in range(count + 1)]
    return [watch(start), *changes]


def story(seed, steps, network="default", start=START):
    """A ring with chords whose links and devices fail and return, with some watches and queries."""
    rng = random.Random(seed)
    devices = [f"r{number:02}" for number in range(14)]
    ends = [(devices[n - 1], devices[n]) for n in range(14)] + [rng.sample(devices, 2) for _ in range(12)]
    links = [{"a": a, "b": b, "link": f"l{number}"} for number, (a, b) in enumerate(ends)]
    events = [link("up", start, **each) for each in links]
    events += [watch(start, *rng.sample(devices, 2)) for _ in range(5)]
    ts = start
    for number in range(steps):
        ts += rng.choice([1, 1, 2, 7])
        for each in rng.sample(links, rng.choice([1, 1, 2, 3])):
            events.append(link(rng.choice(["up", "up", "up", "up", "down", "down", "removed"]), ts, **each))
        if rng.random() < 0.1:
            kind = rng.choice(["device_down", *["device_up"] * 6])
            events.append({"ts": ts, "type": kind, "device": rng.choice(devices)})
        if rng.random() < 0.05:
            a, b = rng.sample(devices, 2)
            events.append({"ts": ts, "type": "query", "a": a, "b": b, "id": f"q{number}"})
    return [event | {"network": network} for event in events]


def intervals_of(events, watches=(), core=()):
    """What the events mean, with no log, no windows and no restarts in the way."""
    by_network = defaultdict(list)
    for event in sorted(map(event_from_mapping, events), key=lambda event: event.ts):
        by_network[event.network].append((event.ts, event, None))
    rows = []
    for name, entries in by_network.items():
        outcome = Network(name, watches, core).advance(entries)
        rows += [(name, *verdict[:6]) for verdict in outcome.history + outcome.current]
    return sorted(rows, key=repr)


def send(settings, records, partition=0, partitions=3, **options):
    """Send events, bytes or None. `partition` is a number, or a function of the record's index and itself."""
    create_topic(settings, settings.topic, partitions)
    with closing(producer_for(settings, **options)) as producer:
        futures = [
            producer.send(
                settings.topic,
                value=record if record is None or isinstance(record, bytes) else json.dumps(record).encode(),
                key=b"key" if record is None else None,
                partition=partition(index, record) if callable(partition) else partition,
            )
            for index, record in enumerate(records)
        ]
        for future in futures:
            future.get(timeout=60)


def producer_for(settings, **options):
    return KafkaProducer(bootstrap_servers=settings.kafka, linger_ms=5, **options)


def admin_for(settings):
    return closing(KafkaAdminClient(bootstrap_servers=settings.kafka))


def read_topic(settings, topic):
    with closing(KafkaConsumer(bootstrap_servers=settings.kafka, auto_offset_reset="earliest")) as consumer:
        partitions = [TopicPartition(topic, number) for number in consumer.partitions_for_topic(topic)]
        consumer.assign(partitions)
        ends, records = consumer.end_offsets(partitions), []
        while any(consumer.position(partition) < end for partition, end in ends.items()):
            records += [record for some in consumer.poll(200, 10_000).values() for record in some]
    return records


def dead_letters(settings):
    return [json.loads(record.value) for record in read_topic(settings, settings.dead_letters)]


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.05)
    return result


class Graph:
    """What a user finds in Neo4j."""

    def __init__(self, driver):
        self._driver = driver

    def rows(self, cypher, **parameters):
        records = self._driver.execute_query(cypher, parameters).records
        return sorted((tuple(record) for record in records), key=repr)

    def intervals(self):
        return self.rows(f"""
            MATCH (a:Device)-[v:CONNECTIVITY|CONNECTIVITY_HISTORY]->(b)
            RETURN a.network, a.name, b.name, {_nanoseconds("v.since")}, {_nanoseconds("v.until")},
                v.edge_connectivity, v.vertex_connectivity""")

    def levels(self):
        """A single pair's history, as (seconds after START, edge connectivity)."""
        return sorted(((row[3] - START * SECOND) / SECOND, row[5]) for row in self.intervals())

    def links(self):
        return self.rows("MATCH ()-[link:LINK]->() RETURN link.id, link.up")

    def total(self, count):
        return self.rows(f"MATCH (window:Window) RETURN sum(window.{count})")[0][0]

    def commits(self):
        return self.rows("MATCH (checkpoint:OffconnCheckpoint) RETURN sum(checkpoint.sequence)")[0][0]

    def last_transaction(self):
        """A bookmark, which changes with every write to the database."""
        with self._driver.session() as session:
            session.run("MATCH (node) RETURN count(node)").consume()
            return session.last_bookmarks().raw_values

    def whole(self):
        """Everything but the choice of cuts and the numbering of groups."""
        return {
            "intervals": self.intervals(),
            "devices": self.rows("""
                MATCH (d:Device) RETURN d.network, d.name, d.up, d.is_cut_vertex, d.cuts_off,
                    d.core_edge_connectivity, d.core_vertex_connectivity"""),
            "groups": self.rows("""
                MATCH (a:Device), (b:Device) WHERE a.network = b.network AND a.name < b.name
                RETURN a.network, a.name, b.name, a.component = b.component,
                    a.two_edge_group = b.two_edge_group, a.three_edge_group = b.three_edge_group,
                    any(g IN a.biconnected_groups WHERE g IN b.biconnected_groups),
                    any(g IN a.triconnected_groups WHERE g IN b.triconnected_groups)"""),
            "links": self.rows("""
                MATCH (a)-[l:LINK]->(b)
                RETURN a.network, a.name, b.name, l.id, l.up, l.is_bridge, l.in_two_edge_cut"""),
            "answers": self.rows(f"""
                MATCH (a)-[q:CONNECTIVITY_QUERY]->(b)
                RETURN a.network, a.name, b.name, q.id, {_nanoseconds("q.at")},
                    q.edge_connectivity, q.vertex_connectivity"""),
            "windows": self.rows(f"""
                MATCH (w:Window)
                RETURN w.network, {_nanoseconds("w.start")}, {_nanoseconds("w.end")},
                    w.events, w.late_events, w.verdict_changes"""),
        }

    def erase(self):
        self.rows("MATCH (node) DETACH DELETE node")


def _nanoseconds(instant):
    """The driver is slow to build its own times."""
    return f"{instant}.epochSeconds * 1000000000 + {instant}.nanosecond"


class Running:
    """A connector in a thread of this process."""

    def __init__(self, settings, until_caught_up=False):
        self.metrics = Metrics()
        self.totals = self.error = None
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, args=(settings, until_caught_up), daemon=True)
        self._thread.start()

    def __enter__(self):
        return self

    def __exit__(self, failure, *_):
        self._stop.set()
        self._thread.join()
        if self.error and not failure:
            raise self.error

    def _run(self, settings, until_caught_up):
        try:
            self.totals = run_connector(settings, until_caught_up, self._stop, self.metrics)
        except Exception as error:
            self.error = error

    def metric(self, name, **labels):
        return self.metrics.registry.get_sample_value(f"offconn_{name}", labels)

    def wait_until(self, condition):
        wait_until(lambda: self.error or condition())
        if self.error:
            raise self.error

    def wait_for_events(self, count):
        self.wait_until(lambda: self.metric("events_total") >= count)

    def wait_until_reading(self):
        self.wait_until(lambda: self.metric("watermark_age_seconds") < 10)

    def wait_for_end(self):
        """Returns the error that ended it, if any."""
        wait_until(lambda: not self._thread.is_alive())
        error, self.error = self.error, None
        return error


def environment(connection, **settings):
    return {variable_of(name): str(value) for name, value in (connection | settings).items()}


@contextmanager
def process(env, log, *arguments):
    """`offconn run` as a process of its own, which is killed at the end of the block."""
    with log.open("a") as output:
        command = [sys.executable, "-m", "connector", "run", *map(str, arguments)]
        child = subprocess.Popen(command, env=os.environ | env, stderr=output)
    try:
        yield child
    finally:
        child.kill()
        child.wait()
