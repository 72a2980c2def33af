"""Graphs and sequences of failures for the engine's benchmarks, and a stopwatch."""

import json
import random
import time
from collections.abc import Callable
from importlib.resources import files

import numpy as np
from numpy.typing import NDArray

from offconn_engine import DELETE, INSERT, QUERY

Rows = NDArray[np.int32]
QUESTIONS = [("edge", 2), ("vertex", 2), ("edge", 3), ("vertex", 3)]
COLUMNS = [f"{k}-{kind}" for kind, k in QUESTIONS]


def topology(name: str) -> Rows:
    """A network from the topohub package, such as `backbone/world`."""
    links = json.loads(files("topohub").joinpath("data", f"{name}.json").read_text())["edges"]
    _, ends = np.unique([(str(link["source"]), str(link["target"])) for link in links], return_inverse=True)
    return ends.reshape(-1, 2).astype(np.int32)


def mesh(vertices: int) -> Rows:
    """A square grid that lacks a random quarter of its edges, with its vertices numbered at random."""
    rng = np.random.default_rng(0)
    side = round(vertices**0.5)
    grid = rng.permutation(side * side).astype(np.int32).reshape(side, side)
    edges = np.vstack([np.c_[lines[:-1].ravel(), lines[1:].ravel()] for lines in (grid, grid.T)])
    return edges[rng.random(len(edges)) < 0.75]


def updates(edges: Rows, count: int, share_down: float = 0.02, seed: int = 0) -> Rows:
    """Random edges fail and are repaired, with at most this share of them (or two) down at a time."""
    rng = random.Random(seed)
    most_down = max(2, int(share_down * len(edges)))
    order = list(range(len(edges)))  # the first `down` of these are down
    down = 0
    codes, chosen = [], []
    for _ in range(count):
        fails = down == 0 or (down < most_down and rng.random() < 0.5)
        place = rng.randrange(down, len(order)) if fails else rng.randrange(down)
        border = down if fails else down - 1
        order[place], order[border] = order[border], order[place]
        down += 1 if fails else -1
        codes.append(DELETE if fails else INSERT)
        chosen.append(order[border])
    return np.c_[np.array(codes, np.int32), edges[chosen]]


def random_pairs(edges: Rows, count: int) -> Rows:
    pairs: Rows = np.random.default_rng(1).choice(np.unique(edges), (count, 2))
    return pairs


def operations(edges: Rows, count: int) -> Rows:
    """Updates, each followed by a query about a random pair."""
    ops = np.full((count // 2 * 2, 3), QUERY, np.int32)
    ops[0::2] = updates(edges, count // 2)
    ops[1::2, 1:] = random_pairs(edges, count // 2)
    return ops


def best_times(*calls: Callable[[], object], runs: int = 3) -> list[float]:
    """The least seconds that each call took. They take turns, so that noise falls on all alike."""
    best = [float("inf")] * len(calls)
    for _ in range(runs):
        for index, call in enumerate(calls):
            start = time.perf_counter()
            call()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*cells: str) -> None:
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))
