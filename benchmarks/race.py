"""The engine beside the C yardsticks, on a million link flaps and queries, on one thread.

Run `python -m benchmarks.race [GRAPH ...]`. A graph is one of the names below, or a file with two vertex
numbers on each line. It prints a Markdown table, and stops if any answers differ. Each cell is the engine's
time over the floor's, and its speed over the search's.
"""

import argparse
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks import yardstick
from benchmarks.workloads import COLUMNS, QUESTIONS, Rows, mesh, print_header, print_row, topology, updates
from offconn_engine import QUERY, solve

GRAPHS: dict[str, Callable[[], Rows]] = {
    "tata": partial(topology, "topozoo/TataNld"),
    "world": partial(topology, "backbone/world"),
    "mesh10k": partial(mesh, 10_000),
    "mesh100k": partial(mesh, 100_000),
}
RUNS = 3


def mixed_operations(edges: Rows, count: int, seed: int) -> Rows:
    """Each is an update or a query about a random pair, by the toss of a coin."""
    rng = np.random.default_rng(seed)
    ops = np.full((count, 3), QUERY, np.int32)
    ops[:, 1:] = rng.choice(np.unique(edges), (count, 2))
    is_update = rng.random(count) < 0.5
    ops[is_update] = updates(edges, np.count_nonzero(is_update), seed=seed)
    return ops


def race(edges: Rows, ops: Rows) -> Iterator[str]:
    """The search is too slow to answer everything, so it is timed on the first operations."""
    sample = ops[: max(400, 20_000_000 // len(edges))]
    for kind, k in QUESTIONS:
        expected, search = yardstick.search(sample, edges, kind, k)
        ours = floor = float("inf")
        for _ in range(RUNS):
            floor = min(floor, yardstick.floor(ops, edges)[1])
            start = time.process_time()
            answers = solve(ops, edges, kind, k, threads=1)
            ours = min(ours, time.process_time() - start)
        if not np.array_equal(answers[: len(expected)], expected):
            sys.exit(f"wrong answers for {k}-{kind}")
        yield ratios(ours / floor, search / len(sample) * len(ops) / ours)


def ratios(*values: float) -> str:
    return " / ".join(f"{value:.1f}" if value < 10 else f"{float(f'{value:.2g}'):,.0f}" for value in values)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", nargs="*", default=GRAPHS, help=f"{', '.join(GRAPHS)}, or files")
    parser.add_argument("--operations", type=int, default=1_000_000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    print_header("graph", *COLUMNS)
    for name in options.graphs:
        if name not in GRAPHS and not Path(name).is_file():
            parser.error(f"{name} is neither a file nor one of {', '.join(GRAPHS)}")
        edges = GRAPHS[name]() if name in GRAPHS else np.loadtxt(name, np.int32, ndmin=2)
        print_row(Path(name).stem, *race(edges, mixed_operations(edges, options.operations, options.seed)))


if __name__ == "__main__":
    main()
