"""The lab's network, and what is true of it while some of it is broken."""

import csv
from itertools import combinations
from pathlib import Path

from connector.events import LinkSpec
from tests.oracle import connectivity

CAPTURES = Path(__file__).parent / "captures"
ROUTERS = ("alba", "bree", "cole", "dune", "elm", "fir")
PAIRS = list(combinations(ROUTERS, 2))
WATCHES = [word for pair in PAIRS for word in ("--watch", *pair)]
with (CAPTURES / "links.csv").open() as file:
    LINKS = [LinkSpec(**row) for row in csv.DictReader(file)]
# A fault is a router's name, or a port as `router:port`.
PORTS = [
    f"{end}:{port}"
    for a, b, a_port, b_port, _ in LINKS
    for end, port in ((a, a_port), (b, b_port))
    if end != "lan"
]


def working(faults):
    """The ends of the links that carry traffic, by their ids."""
    return {
        link.derived_id(): (link.a, link.b)
        for link in LINKS
        if {link.a, link.b, f"{link.a}:{link.a_port}", f"{link.b}:{link.b_port}"}.isdisjoint(faults)
    }


def verdicts(faults, pairs=PAIRS):
    return {pair: tuple(connectivity(working(faults), *pair, ())) for pair in pairs}


def verdicts_at(intervals, time):
    """From rows of (a, b, since, until, edge connectivity, vertex connectivity)."""
    return {
        (a, b): (edge, vertex)
        for a, b, since, until, edge, vertex in intervals
        if since <= time and (until is None or time < until)
    }
