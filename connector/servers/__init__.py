"""Throwaway Kafka and Neo4j servers for the demo, the tests and the benchmarks.

    with KafkaServer() as kafka, Neo4jServer() as neo4j:
        settings = Settings(**kafka.client_settings(), **neo4j.client_settings())

They run in containers or as Java processes, listen on loopback only, and end with this process.
"""

from connector.servers.base import MissingToolsError, Server, free_port, running
from connector.servers.choice import Runtime, choose_runtime
from connector.servers.kafka import KafkaServer
from connector.servers.neo4j import Neo4jServer

__all__ = [
    "KafkaServer",
    "MissingToolsError",
    "Neo4jServer",
    "Runtime",
    "Server",
    "choose_runtime",
    "free_port",
    "running",
]
