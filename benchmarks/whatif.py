"""Fail every link and every device against a core: `offconn whatif` beside recomputing with igraph.

    python benchmarks/whatif.py [--topology backbone/world] [--core 4]

igraph gets the fastest method that we found for the same answers. It runs no flow for each device: one
dominator tree for each failure tells who is cut off and who is left with one path.
"""

import argparse
import sys
import time
from collections import Counter

import igraph
import numpy as np
import topohub

from connector.analysis.baseline import Baseline
from connector.analysis.exposure import CUT_OFF, EXPOSED, REDUNDANT
from connector.analysis.whatif import Ranking, rank, scenarios_of
from connector.events import LinkSpec, inventory_events
from connector.verdicts import DeviceRow, LinkRow, Network

TARGET = 20


def load(topology: str) -> Network:
    links = [LinkSpec(str(edge["source"]), str(edge["target"])) for edge in topohub.get(topology)["edges"]]
    network = Network(topology, flags=False)
    network.advance((0, event, None) for event in inventory_events(links, (), 0))
    return network


def sweep(network: Network, core: list[str]) -> Ranking:
    baseline = Baseline("benchmark", network.graph, core=core, threads=1)
    return rank(baseline, scenarios_of(baseline, ("links", "devices")))


class Recomputation:
    """The core is one more vertex, the root. Two paths lead to a device if nothing else dominates it."""

    def __init__(self, devices: list[DeviceRow], links: list[LinkRow], core: list[str]) -> None:
        self.names = np.array([device.name for device in devices], object)
        vertex = {device.name: number for number, device in enumerate(devices)}
        self.root = len(devices)
        arcs = [(vertex[u], vertex[v]) for link in links for u, v in ((link.a, link.b), (link.b, link.a))]
        arcs += [(self.root, vertex[name]) for name in core]
        self.graph = igraph.Graph(self.root + 1, arcs, directed=True)
        self.failures = {("link", link.id): [2 * edge, 2 * edge + 1] for edge, link in enumerate(links)}
        self.failures |= {("device", name): self.graph.incident(own, "all") for name, own in vertex.items()}
        self.before = np.where(np.isin(self.names, core), 0, self.levels([]))

    def levels(self, lost_arcs: list[int]) -> np.ndarray:
        graph = self.graph.copy()
        graph.delete_edges(lost_arcs)
        dominators = np.array(graph.dominator(self.root))[:-1]
        return np.where(dominators == self.root, REDUNDANT, np.where(np.isnan(dominators), CUT_OFF, EXPOSED))

    def victims(self, kind: str, name: str) -> tuple[set[str], set[str]]:
        """Who is cut off, and who is left with one path."""
        after = self.levels(self.failures[kind, name])
        cut_off, exposed = (
            self.names[(after == level) & (self.before > level)] for level in (CUT_OFF, EXPOSED)
        )
        return set(cut_off) - ({name} if kind == "device" else set()), set(exposed)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--topology", default="backbone/world", help="a name in topohub")
    parser.add_argument("--core", type=int, default=4, help="how many of the best-connected devices")
    arguments = parser.parse_args()
    network = load(arguments.topology)
    devices, links = network.devices(), network.links()
    degrees = Counter(end for link in links for end in (link.a, link.b))
    core = [name for name, _ in degrees.most_common(arguments.core)]

    start = time.process_time()
    ranking = sweep(network, core)
    ours = time.process_time() - start

    start = time.process_time()
    recomputation = Recomputation(devices, links, core)
    expected = {failure: recomputation.victims(*failure) for failure in recomputation.failures}
    theirs = time.process_time() - start

    for damage in ranking.damages:
        found = tuple({name for name, _ in ranking.victims(damage, level)} for level in (CUT_OFF, EXPOSED))
        if found != expected.pop(damage.scenario[:2]) or damage[1:3] != tuple(map(len, found)):
            sys.exit(f"the answers differ for {damage.scenario.kind} {damage.scenario.name}")
    if expected:
        sys.exit(f"{len(expected)} failures were not tried")
    print(f"{arguments.topology}: {len(devices):,} devices, {len(links):,} links, a core of {len(core)}")
    print(f"all {len(ranking.damages):,} failures agree, device by device; processor time on one thread:")
    print(f"offconn {ours:.2f} s, igraph {igraph.__version__} {theirs:.1f} s: 1/{theirs / ours:.0f}")
    return 0 if theirs / ours >= TARGET else 1


if __name__ == "__main__":
    sys.exit(main())
