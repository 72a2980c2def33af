"""The engine against itself: shapes, threads, watches, cuts, small calls and memory.

Run `python -m benchmarks.engine [PART ...]`. It prints Markdown tables.
"""

import multiprocessing
import random
import resource
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.hard_families import rolling_ring, rolling_uplinks
from benchmarks.shapes import SHAPES, ring, shuffled
from benchmarks.workloads import (
    COLUMNS,
    QUESTIONS,
    best_times,
    mesh,
    operations,
    print_header,
    print_row,
    random_pairs,
    topology,
)
from offconn_engine import solve, solve_with_cuts, watch, watch_with_cuts


def print_ratios(
    title: str, above: Callable[..., object], below: Callable[..., object], **threads: int
) -> None:
    """One row: the time of one call over that of another, for each question."""
    ratios = []
    for kind, k in QUESTIONS:
        times = best_times(*(partial(call, kind=kind, k=k, **threads) for call in (above, below)))
        ratios.append(f"{times[0] / times[1]:.1f}")
    print_row(title, *ratios)


def shapes() -> None:
    print_header("time at 100,000 vertices and operations / at 10,000", *COLUMNS)
    for name, shape in SHAPES.items():
        graphs = {
            size: np.array(shuffled(random.Random(0), shape(size)), np.int32) for size in (100_000, 10_000)
        }
        large, small = (partial(solve, operations(edges, size), edges) for size, edges in graphs.items())
        print_ratios(name, large, small, threads=1)


def threads() -> None:
    print_header("speed of two threads / one", *COLUMNS)
    for name, edges in (("world", topology("backbone/world")), ("mesh of 100,000", mesh(100_000))):
        call = partial(solve, operations(edges, 1_000_000), edges)
        print_ratios(name, partial(call, threads=1), partial(call, threads=2))


def watches() -> None:
    print_header("time of watch / solve, 100,000 updates", *COLUMNS)
    world, large = topology("backbone/world"), mesh(100_000)
    vertices = np.unique(large)
    for name, edges, pairs in (
        ("1,000 pairs on world", world, random_pairs(world, 1000)),
        ("all against one on a mesh of 100,000", large, np.c_[vertices, np.full_like(vertices, vertices[0])]),
    ):
        ops = operations(edges, 200_000)
        print_ratios(name, partial(watch, ops, pairs, edges), partial(solve, ops, edges), threads=1)


def turns() -> None:
    print_header("time of a watch with 20,000 pairs and moments / with 2,000", *COLUMNS)
    for name, family in (("rolling maintenance on a ring", rolling_ring), ("two uplinks", rolling_uplinks)):
        workloads = family(20_000), family(2000)
        print_ratios(name, *(partial(watch, ops, pairs, edges) for edges, ops, pairs in workloads), threads=1)


def cuts() -> None:
    print_header("time with cuts / without", *COLUMNS)
    world = topology("backbone/world")
    for name, edges in (("world", world), ("mesh of 100,000", mesh(100_000))):
        ops = operations(edges, 400_000)
        print_ratios(
            f"solve, {name}", partial(solve_with_cuts, ops, edges), partial(solve, ops, edges), threads=1
        )
    arguments = operations(world, 200_000), random_pairs(world, 1000), world
    print_ratios("watch, world", partial(watch_with_cuts, *arguments), partial(watch, *arguments), threads=1)


def small() -> None:
    print_header("µs for 10 operations on 10 edges", *COLUMNS)
    edges = np.array(ring(10), np.int32)
    ops = operations(edges, 10)
    for name, arguments in (("int32 arrays", (ops, edges)), ("lists", (ops.tolist(), edges.tolist()))):
        times = best_times(*(partial(solve, *arguments, kind, k) for kind, k in QUESTIONS), runs=1000)
        print_row(name, *(f"{seconds * 1e6:.0f}" for seconds in times))


def _peak_megabytes(saved: Path, kind: str, k: int, threads: int) -> str:
    data = np.load(saved)
    solve(data["ops"], data["edges"], kind, k, threads)
    # Linux's ru_maxrss is inherited from the parent, but VmHWM starts afresh.
    status = Path("/proc/self/status")
    if status.exists():
        peaks = (status.read_text().partition(name)[2].split()[0] for name in ("VmHWM:", "VmPeak:"))
        return " / ".join(f"{int(kilobytes) // 1024:,}" for kilobytes in peaks)
    return f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 2**20:,}"


def memory() -> None:
    print_header("peak MB resident / reserved, 10 million operations", *COLUMNS)
    for name, vertices in (("a million edges", 670_000), ("10 million edges", 6_700_000)):
        edges = mesh(vertices)
        with tempfile.TemporaryDirectory() as folder:
            saved = Path(folder, "input.npz")
            np.savez(saved, edges=edges, ops=operations(edges, 10_000_000))
            with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
                for count in (1, 2):
                    peaks = [pool.apply(_peak_megabytes, (saved, kind, k, count)) for kind, k in QUESTIONS]
                    print_row(f"{name}, threads={count}", *peaks)


PARTS = {part.__name__: part for part in (shapes, threads, watches, turns, cuts, small, memory)}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(PARTS):
        sys.exit(f"the parts are: {', '.join(PARTS)}")
    for chosen in sys.argv[1:] or PARTS:
        PARTS[chosen]()
