"""Everything that talks to Neo4j, in plain Cypher with parameters."""

from connector.graph.checkpoints import Checkpoint, FencedError
from connector.graph.store import GraphStore
from connector.graph.writes import WindowRow

__all__ = ["Checkpoint", "FencedError", "GraphStore", "WindowRow"]
