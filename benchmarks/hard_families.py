"""Workloads chosen to hurt the engine. The benchmark runs them large, and the tests small."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from benchmarks import shapes
from benchmarks.workloads import Rows, mesh, updates
from offconn_engine import DELETE, INSERT, QUERY


class Workload(NamedTuple):
    initial: Rows
    ops: Rows
    pairs: Rows | None = None  # watched, if given


def rows(items: ArrayLike) -> Rows:
    return np.ascontiguousarray(items, np.int32)


def ring(size: int) -> Rows:
    return rows(shapes.ring(size))


def fat_tree(switches: int) -> Rows:
    """About this many switches of a three-tier Clos fabric, without hosts."""
    half = round((switches / 5) ** 0.5)
    links = []
    for pod in range(2 * half):
        first = half * half + 2 * half * pod
        for upper in range(half):
            links += [(first + upper, upper * half + spine) for spine in range(half)]
            links += [(first + upper, first + half + lower) for lower in range(half)]
    return rows(links)


def leaf_spine(leaves: int, spines: int = 3) -> Rows:
    return rows([(spine, spines + leaf) for leaf in range(leaves) for spine in range(spines)])


def random_edges(vertices: int, count: int) -> Rows:
    return rows(np.random.default_rng(2).integers(vertices, size=(count, 2)))


def each(op: int, edges: ArrayLike) -> Rows:
    return rows(np.insert(edges, 0, op, axis=1))


def alternate(*parts: Rows) -> Rows:
    return np.stack(parts, axis=1).reshape(-1, 3)


def with_queries(initial: Rows, changes: Rows, every: int = 1) -> Workload:
    """Ask about a random pair after every so many changes."""
    places = np.arange(every, len(changes) + 1, every)
    vertices = 1 + max(initial.max(initial=0), changes[:, 1:].max())
    pairs = np.random.default_rng(3).integers(vertices, size=(len(places), 2))
    return Workload(initial, np.insert(changes, places, each(QUERY, pairs), axis=0))


def flaps(edges: Rows, count: int, most_down: float = 0.02) -> Workload:
    return with_queries(edges, updates(edges, count, most_down))


def mass_failures(edges: Rows, waves: int, at_once: bool) -> Workload:
    """Half the links fail and recover, with a query after each link, or only after each half."""
    rng = np.random.default_rng(4)
    halves = [rng.permutation(edges)[: len(edges) // 2] for _ in range(waves)]
    changes = np.vstack([each(op, half) for half in halves for op in (DELETE, INSERT)])
    return with_queries(edges, changes, len(edges) // 2 if at_once else 1)


def growth(edges: Rows) -> Workload:
    return with_queries(edges[:0], each(INSERT, edges))


def sliding(vertices: int, living: int, count: int) -> Workload:
    """Random edges arrive, and the oldest leave."""
    edges = random_edges(vertices, living + count // 2)
    return with_queries(
        edges[:living], alternate(each(INSERT, edges[living:]), each(DELETE, edges[:-living]))
    )


def against_core(workload: Workload) -> Workload:
    """Watch every device against vertex 0."""
    return workload._replace(pairs=rows(shapes.star(workload.initial.max() + 1)))


def taking_turns(edges: Rows, links: Rows, moments: int) -> Workload:
    """At each moment one of the links is out for maintenance, and every device is watched against a core."""
    out = np.resize(links, (moments, 2))
    return against_core(
        Workload(edges, alternate(each(DELETE, out), each(QUERY, 0 * out), each(INSERT, out)))
    )


def rolling_ring(size: int) -> Workload:
    """No watched value ever changes, yet every range of time leaves every pair in doubt."""
    return taking_turns(ring(size), np.random.default_rng(5).permutation(ring(size)), size)


def rolling_uplinks(size: int) -> Workload:
    """A torus hangs from the core by two uplinks, which take turns to be down. No value changes."""
    side = round(size**0.5)
    name = 1 + np.arange(side * side).reshape(side, side)
    torus = [np.c_[name.ravel(), np.roll(name, 1, axis).ravel()] for axis in (0, 1)]
    uplinks = rows([(0, 1), (0, name[side // 2, side // 2])])
    return taking_turns(rows(np.vstack((*torus, uplinks))), uplinks, size)


# Each takes a size, which is 10,000 in the manual.
FAMILIES: dict[str, Callable[[int], Workload]] = {
    "mesh": lambda size: flaps(mesh(size), 10 * size),
    "fat-tree": lambda size: flaps(fat_tree(size // 8), 10 * size),
    "leaf-spine": lambda size: flaps(leaf_spine(size // 5), 10 * size),
    "dense": lambda size: flaps(rows(shapes.dense(8 * size)), 10 * size),
    "ring": lambda size: flaps(ring(size), 10 * size, most_down=0),
    "mass-stepwise": lambda size: mass_failures(mesh(size), 7, at_once=False),
    "mass-at-once": lambda size: mass_failures(mesh(size), 14, at_once=True),
    "growth": lambda size: growth(random_edges(4 * size, 10 * size)),
    "random-sparse": lambda size: sliding(size, 3 * size // 2, 10 * size),
    "random-small": lambda size: sliding(100, 250, 10 * size),
    "random-dense": lambda size: sliding(size // 10, 2 * size, 10 * size),
    "live": lambda size: flaps(mesh(200 * size // 3), 10),
    "tiny": lambda size: flaps(ring(10), 5),
    "watch-fat-tree": lambda size: against_core(flaps(fat_tree(size // 8), 5 * size)),
    "watch-ring": lambda size: against_core(flaps(ring(size // 10), size // 10, most_down=0)),
    "watch-rolling-ring": lambda size: rolling_ring(size // 5),
    "watch-uplinks": lambda size: rolling_uplinks(size // 4),
}
