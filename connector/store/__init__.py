"""Everything that talks to Neo4j, in plain Cypher with parameters."""

from connector.store.claims import Checkpoint, FencedError
from connector.store.graph_store import GraphStore
from connector.store.writes import WindowRow

__all__ = ["Checkpoint", "FencedError", "GraphStore", "WindowRow"]
