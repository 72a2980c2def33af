"""The engine beside igraph and NetworkX, which answer each query afresh.

Run `python -m benchmarks.rivals [--plot FILE]`. It prints a Markdown table, and stops if any
answers differ. The rivals answer only the first queries, for a few seconds, and are not charged
for building or updating their graphs.
"""

import argparse
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import igraph
import networkx
import numpy as np
from matplotlib import pyplot
from networkx.algorithms import connectivity

from benchmarks.workloads import (
    QUESTIONS,
    Rows,
    best_times,
    mesh,
    operations,
    print_header,
    print_row,
    topology,
)
from offconn_engine import DELETE, INSERT, solve

GRAPHS: dict[str, Callable[[], Rows]] = {
    "GEANT": partial(topology, "topozoo/Geant2012"),
    "TataNld": partial(topology, "topozoo/TataNld"),
    "world": partial(topology, "backbone/world"),
    **{f"mesh {size:,}": partial(mesh, size) for size in (100, 1000, 10_000, 100_000, 1_000_000)},
}
OPERATIONS = 1_000_000
SECONDS_FOR_A_RIVAL = 1.0
# Beyond these many edges, one query takes the rival minutes or gigabytes.
MOST_EDGES = {"igraph": 2_000_000, "NetworkX": 200_000}


def ask_igraph(graph: Any, u: int, v: int, kind: str, k: int) -> int:
    """The fastest way that igraph offers: a decomposition for k = 2, a flow for k = 3."""
    if (kind, k) == ("edge", 2):
        bridgeless = graph.copy()
        bridgeless.delete_edges(graph.bridges())
        return sum(
            group[u] == group[v]
            for group in (whole.connected_components().membership for whole in (graph, bridgeless))
        )
    if (kind, k) == ("vertex", 2):
        if any(len(block) > 2 and u in block and v in block for block in graph.biconnected_components()):
            return 2
        return int(v in graph.subcomponent(u))
    if kind == "edge":
        return int(graph.edge_connectivity(u, v))
    return int(graph.vertex_connectivity(u, v, neighbors="ignore") + graph.are_adjacent(u, v))


def ask_networkx(graph: Any, u: int, v: int, kind: str, k: int) -> int:
    """A flow that stops at k. NetworkX ignores parallel edges, and these graphs have none."""
    count = connectivity.local_edge_connectivity if kind == "edge" else connectivity.local_node_connectivity
    return int(count(graph, u, v, cutoff=k))


def replay(rival: str, edges: Rows, ops: Rows, kind: str, k: int) -> Iterator[tuple[int, float]]:
    """Yield each query's answer, and the seconds that it took."""
    if rival == "igraph":
        graph, ask = igraph.Graph(edges=edges.tolist()), ask_igraph
        change = {INSERT: graph.add_edge, DELETE: lambda u, v: graph.delete_edges([(u, v)])}
    else:
        graph, ask = networkx.Graph(edges.tolist()), ask_networkx
        change = {INSERT: graph.add_edge, DELETE: graph.remove_edge}
    for op, u, v in map(np.ndarray.tolist, ops):
        if op in change:
            change[op](u, v)
        else:
            start = time.perf_counter()
            answer = k if u == v else min(k, ask(graph, u, v, kind, k))
            yield answer, time.perf_counter() - start


def measure(edges: Rows, ops: Rows, kind: str, k: int) -> dict[str, float]:
    """Seconds for one update and one query, by each contender."""
    answers = solve(ops, edges, kind, k)
    costs = {"offconn": best_times(partial(solve, ops, edges, kind, k, 1), runs=2)[0] / len(answers)}
    for rival, most_edges in MOST_EDGES.items():
        if len(edges) > most_edges:
            continue
        spent = 0.0
        for query, (answer, seconds) in enumerate(replay(rival, edges, ops, kind, k)):
            if answer != answers[query]:
                sys.exit(f"query {query}, {k}-{kind}: {rival} says {answer} and offconn {answers[query]}")
            spent += seconds
            costs[rival] = spent / (query + 1)
            if spent > SECONDS_FOR_A_RIVAL:
                break
    return costs


def plot(curves: dict[tuple[str, str], list[tuple[int, float]]], path: str) -> None:
    figure, panels = pyplot.subplots(1, len(QUESTIONS), figsize=(11, 3.4), sharey=True, layout="constrained")
    for panel, (kind, k) in zip(panels, QUESTIONS, strict=True):
        for name, style in (("NetworkX", "^:"), ("igraph", "s--"), ("offconn", "o-")):
            panel.loglog(*zip(*curves[f"{k}-{kind}", name], strict=True), style, label=name)
        panel.set(title=f"{k}-{kind}", xlabel="vertices in the mesh")
        panel.grid(alpha=0.3)
    panels[0].set_ylabel("seconds for an update and a query")
    panels[0].legend()
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", metavar="FILE", help="draw cost against the size of the mesh")
    parser.add_argument("--most-edges", type=int, default=2_000_000, help="leave out larger graphs")
    options = parser.parse_args()
    curves: dict[tuple[str, str], list[tuple[int, float]]] = {}
    print_header(
        "graph", "vertices", "question", "offconn, µs", *(f"{rival} / offconn" for rival in MOST_EDGES)
    )
    for name, build in GRAPHS.items():
        edges = build()
        if len(edges) > options.most_edges:
            continue
        vertices = int(edges.max()) + 1
        ops = operations(edges, max(OPERATIONS, 2 * len(edges)))
        for kind, k in QUESTIONS:
            costs = measure(edges, ops, kind, k)
            ratios = [
                f"{costs[rival] / costs['offconn']:,.0f}" if rival in costs else "not run"
                for rival in MOST_EDGES
            ]
            print_row(name, f"{vertices:,}", f"{k}-{kind}", f"{costs['offconn'] * 1e6:.2f}", *ratios)
            if name.startswith("mesh"):
                for contender, seconds in costs.items():
                    curves.setdefault((f"{k}-{kind}", contender), []).append((vertices, seconds))
    if options.plot:
        plot(curves, options.plot)


if __name__ == "__main__":
    main()
