"""The devices and links of one network, and what each event does to them."""

from connector.topology.elements import NEVER, Device, Link, Unknown, encode
from connector.topology.graph import MOMENT, Changes, Graph
from connector.topology.rules import Topology

__all__ = ["MOMENT", "NEVER", "Changes", "Device", "Graph", "Link", "Topology", "Unknown", "encode"]
