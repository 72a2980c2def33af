"""What the client libraries take for the same work with no connector. Each function returns seconds."""

import statistics
import time
import uuid
from typing import Any

from kafka import KafkaConsumer, TopicPartition
from neo4j import Session

BATCH = 10_000

# Times go as integers and are converted in Cypher, which is faster than sending them as they are.
_TIMES = {
    "Device": (),
    "OffconnState": (),
    "Window": ("start", "end"),
    "LINK": (),
    "CONNECTIVITY": ("since",),
    "CONNECTIVITY_HISTORY": ("since", "until"),
}
_ENDS = "MATCH (a:Device {network: $network, name: row[1]}), (b:Device {network: $network, name: row[2]})"


def read_topic(address: str, topic: str) -> float:
    """Poll every record, and look at none."""
    started = time.perf_counter()
    consumer = KafkaConsumer(
        bootstrap_servers=address,
        enable_auto_commit=False,
        max_poll_records=BATCH,
        auto_offset_reset="earliest",
    )
    partitions = [TopicPartition(topic, number) for number in consumer.partitions_for_topic(topic)]
    consumer.assign(partitions)
    left = sum(consumer.end_offsets(partitions).values())
    while left:
        left -= sum(map(len, consumer.poll(timeout_ms=1000).values()))
    seconds = time.perf_counter() - started
    consumer.close()
    return seconds


def create_rows(session: Session, network: str) -> tuple[float, dict[str, int]]:
    """Create a copy of a network's nodes and relationships under another name. Also returns their numbers."""
    seconds, counts, copy = 0.0, {}, uuid.uuid4().hex[: len(network)]
    for kind, times in _TIMES.items():
        rows = _stored_rows(session, network, kind, copy)
        element = f"{_ENDS} CREATE (a)-[e:{kind}]->(b)" if kind.isupper() else f"CREATE (e:{kind})"
        instants = "".join(
            f", e.{name} = datetime.fromepoch(row[{at}] / 1000000000, row[{at}] % 1000000000)"
            for at, name in enumerate(times, start=3)
        )
        statement = f"UNWIND $rows AS row {element} SET e = row[0]{instants}"
        started = time.perf_counter()
        for start in range(0, len(rows), BATCH):
            session.run(statement, rows=rows[start : start + BATCH], network=copy).consume()
        seconds += time.perf_counter() - started
        counts[kind] = len(rows)
    return seconds, counts


def _stored_rows(session: Session, network: str, kind: str, copy: str) -> list[list[Any]]:
    """Each as [its other properties, the names of its ends, its times]."""
    times = _TIMES[kind]
    pattern = (
        f"(a)-[e:{kind} {{network: $network}}]->(b)"
        if kind.isupper()
        else f"(e:{kind} {{network: $network}})"
    )
    columns = [
        "e {.*, network: $copy" + "".join(f", {name}: null" for name in times) + "}",
        "a.name, b.name" if kind.isupper() else "null AS a, null AS b",
        *(f"e.{name}.epochSeconds * 1000000000 + e.{name}.nanosecond" for name in times),
    ]
    rows: list[list[Any]] = session.run(
        f"MATCH {pattern} RETURN {', '.join(columns)}", network=network, copy=copy
    ).values()
    for row in rows:
        for name in times:
            del row[0][name]
    return rows


def read_topology(session: Session, network: str) -> float:
    """Read the devices and links with their documented properties, a record for each."""
    started = time.perf_counter()
    session.run(
        """MATCH (d:Device {network: $network})
        RETURN d.name, d.up, d.is_cut_vertex, d.component, d.two_edge_group, d.three_edge_group,
            d.biconnected_groups, d.triconnected_groups""",
        network=network,
    ).values()
    session.run(
        """MATCH (a)-[l:LINK {network: $network}]->(b)
        RETURN l.id, a.name, l.a_port, b.name, l.b_port, l.up, l.is_bridge, l.in_two_edge_cut""",
        network=network,
    ).values()
    return time.perf_counter() - started


def commit_six_statements(session: Session, repeats: int = 300) -> float:
    """The median transaction of six indexed one-row writes, one straight after another."""
    network, taken = uuid.uuid4().hex, []
    statement = "MERGE (d:Device {network: $network, name: $name}) SET d.component = $turn"
    for turn in range(repeats):
        started = time.perf_counter()
        with session.begin_transaction() as transaction:
            for name in "abcdef":
                transaction.run(statement, network=network, name=name, turn=turn).consume()
        taken.append(time.perf_counter() - started)
    return statistics.median(taken)
