"""A graph that release 80ec550 wrote, put back into Neo4j; and what `audit` says, in the graph's terms."""

import gzip
import json
from contextlib import closing
from pathlib import Path

from neo4j.time import DateTime

from connector.broker import Reader
from connector.times import parse_time
from tests.integration.stream.harness import send

FORMAT_1 = Path(__file__).parent / "format_1"
OPTIONS = {"topology": FORMAT_1 / "links.csv", "watch": [("ams", "lon")], "core": ["ams", "fra"]}


def format_1():
    return json.loads(gzip.decompress((FORMAT_1 / "graph.json.gz").read_bytes()))


def publish_format_1(settings):
    """The topic as that release had read it. Returns its events."""
    send(settings, events := format_1()["records"], partitions=1)
    return events


def restore_format_1(graph, settings):
    """Only the topic's name and id differ from what was written."""
    stored = format_1()
    with closing(Reader(settings)) as reader:
        topic_id = reader.survey().topic_ids[settings.topic]

    def restored(value):
        if isinstance(value, dict):
            return DateTime.from_iso_format(value["datetime"])
        if not isinstance(value, str) or "TOPIC" not in value:
            return value
        if value.startswith("{"):
            value = value.replace(json.loads(value)["topic_ids"]["TOPIC"], topic_id)
        return value.replace("TOPIC", settings.topic)

    def rows(items):
        return [[*item[:-1], {name: restored(value) for name, value in item[-1].items()}] for item in items]

    graph.erase()
    graph.rows(
        """UNWIND $nodes AS row CREATE (node:$(row[0])) SET node = row[1]
        WITH collect(node) AS nodes
        UNWIND $relationships AS row WITH row, nodes[row[0]] AS a, nodes[row[2]] AS b
        CREATE (a)-[made:$(row[1])]->(b) SET made = row[3]""",
        nodes=rows(stored["nodes"]),
        relationships=rows(stored["relationships"]),
    )


def restore_format_1_schema(graph):
    old = format_1()["schema"]
    for kind in ("CONSTRAINT", "INDEX"):
        for (name,) in graph.rows(f"SHOW {kind} YIELD name WHERE name STARTS WITH 'offconn_'"):
            if not any(f"`{name}`" in statement for statement in old):
                graph.rows(f"DROP {kind} {name}")
    for statement in old:
        graph.rows(statement.replace(" FOR ", " IF NOT EXISTS FOR "))


def risks(graph):
    return graph.rows("""
        MATCH (a)-[r:SHARED_RISK]->(b)
        RETURN r.network, a.name, b.name, r.group,
            r.since.epochMillis * 1000000, r.until.epochMillis * 1000000""")


def audited(offconn, *arguments, events=None, env=None, rows="intervals"):
    """The intervals, or the risks, in the form of `Graph.intervals` or `risks`."""
    lines = "\n".join(map(json.dumps, events or ()))
    choice = ("--rows", "risks") if rows == "risks" else ()
    result = offconn(
        "audit",
        *(["-"] if events else []),
        "--format",
        "jsonl",
        *(["--skip-bad"] if events else []),
        *choice,
        *arguments,
        stdin=lines,
        env=env,
    )
    assert result.exit_code == 0, result.stderr
    found = []
    for row in filter(lambda row: "since" in row, map(json.loads, result.stdout.splitlines())):
        pair, span = (
            (row["network"], row["a"], row["b"]),
            (parse_time(row["since"]), row["until"] and parse_time(row["until"])),
        )
        if rows == "risks":
            found.append((*pair, row["group"], *span))
        else:
            found.append((*pair, *span, row["edge_connectivity"], row["vertex_connectivity"]))
    return sorted(found, key=repr)
