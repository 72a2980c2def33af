"""The devices and links of one network, and what each event does to them."""

from connector.topology.claims import Subject
from connector.topology.doubts import Blind
from connector.topology.effects import Suspicion, TransitPatterns, Worse
from connector.topology.elements import NEVER, Device, Element, Link, Unknown, encode
from connector.topology.graph import MOMENT, Changes, Graph
from connector.topology.rules import Topology
from connector.topology.subjects import find, resembled

__all__ = [
    "MOMENT",
    "NEVER",
    "Blind",
    "Changes",
    "Device",
    "Element",
    "Graph",
    "Link",
    "Subject",
    "Suspicion",
    "Topology",
    "TransitPatterns",
    "Unknown",
    "Worse",
    "encode",
    "find",
    "resembled",
]
