"""Wrote graph.json.gz, the graph that release 80ec550 left when it was killed halfway through a commit.

The file is never to be written again by a later release: it stands for what users have stored. This script
says how it came about. It ran in a checkout of that release, against throwaway servers:

    PYTHONPATH=. python PATH/TO/write.py
"""

import gzip
import json
import os
from contextlib import closing, suppress
from pathlib import Path

from connector.graph import checkpoints as claims
from kafka import KafkaProducer

from connector.broker import create_topic
from connector.cli.run import run_connector
from connector.config import Settings
from connector.servers import KafkaServer, Neo4jServer

HERE = Path(__file__).parent
START = 1_700_000_000
OPTIONS = {"topology": HERE / "links.csv", "watch": [("ams", "lon")], "core": ["ams", "fra"]}


def event(seconds, kind, **fields):
    return {"ts": START + seconds, "type": kind, **fields}


def advert(seconds, state, a, b):
    ports = {"a_port": f"10.0.0.{a[-1]}", "b_port": f"10.0.0.{b[-1]}"}
    return event(seconds, f"adjacency_{state}", network="isis", a=a, b=b, source="collector", **ports)


COMMITTED = [
    event(0, "watch", a="dub", b="par"),
    event(0, "watch", a="dub", b="fra"),
    *(
        event(0, "router_up", network="isis", device=f"id{n}", name=f"r{n}", source="collector")
        for n in (1, 2, 3)
    ),
    *(advert(0, "up", f"id{a}", f"id{b}") for a, b in ("12", "21", "23", "32", "13", "31")),
    event(0, "watch", network="isis", a="r1", b="r2"),
    event(10, "link_down", a="ams", b="lon"),
    event(20, "port_down", device="par", port="e2"),
    event(25, "query", a="lon", b="par", id="before"),
    event(30, "link_up", a="ams", b="lon"),
    event(40, "link_up", a="dub", b="ork", link="spur"),
    event(50, "link_removed", link="spur"),
    event(55, "unwatch", a="dub", b="fra"),
    advert(60, "down", "id1", "id3"),
]
HALF_WRITTEN = [
    event(100, "device_down", device="fra"),
    event(110, "query", a="ams", b="dub", id="during"),
    event(120, "device_up", device="fra"),
    event(125, "link_up", a="ork", b="par", link="new"),
    event(130, "link_removed", a="dub", b="lon"),
    advert(130, "down", "id2", "id3"),
]


class KilledError(Exception):
    pass


def send(settings, events):
    with closing(KafkaProducer(bootstrap_servers=settings.kafka)) as producer:
        for each in events:
            producer.send(settings.topic, json.dumps(each).encode(), partition=0).get()


def break_off_the_next_commit():
    claims.MOST_ROWS_IN_ONE_TRANSACTION, claims.ROWS_IN_A_PIECE = 0, 4
    apply, pieces = claims.Claim._apply_next_piece, iter(range(1))

    def apply_one(*arguments):
        if next(pieces, None) is None:
            raise KilledError
        return apply(*arguments)

    claims.Claim._apply_next_piece = apply_one


def plain(properties):
    return {
        name: {"datetime": value.iso_format()} if hasattr(value, "iso_format") else value
        for name, value in sorted(properties.items())
    }


def main():
    os.environ["OFFCONN_CONFIG"] = os.devnull
    with KafkaServer() as kafka, Neo4jServer() as neo4j, neo4j.driver() as driver:
        settings = Settings(
            **kafka.client_settings(), **neo4j.client_settings(), **OPTIONS, topic="TOPIC", metrics="off"
        )
        create_topic(settings, settings.topic, 1)
        send(settings, COMMITTED)
        run_connector(settings)
        send(settings, HALF_WRITTEN)
        break_off_the_next_commit()
        with suppress(KilledError):
            run_connector(settings)

        def rows(cypher):
            return driver.execute_query(cypher).records

        nodes = rows("MATCH (n) RETURN elementId(n), labels(n), properties(n)")
        numbers = {node[0]: number for number, node in enumerate(nodes)}
        relationships = rows("MATCH (a)-[r]->(b) RETURN elementId(a), type(r), elementId(b), properties(r)")
        graph = {
            "records": COMMITTED + HALF_WRITTEN,
            "schema": [row[0] for row in rows("SHOW CONSTRAINTS YIELD createStatement")]
            + [
                row[0]
                for row in rows(
                    "SHOW INDEXES YIELD * WHERE name STARTS WITH 'offconn' AND owningConstraint IS NULL "
                    "RETURN createStatement"
                )
            ],
            "nodes": [[labels, plain(properties)] for _, labels, properties in nodes],
            "relationships": [
                [numbers[a], kind, numbers[b], plain(own)] for a, kind, b, own in relationships
            ],
        }
    (HERE / "graph.json.gz").write_bytes(gzip.compress(json.dumps(graph).encode(), mtime=0))


if __name__ == "__main__":
    main()
