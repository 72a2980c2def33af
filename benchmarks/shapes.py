"""Families of graphs that tend to defeat connectivity algorithms, each with about `size` vertices."""

import random
from collections.abc import Callable
from itertools import combinations

Edges = list[tuple[int, int]]


def path(size: int) -> Edges:
    return [(v, v + 1) for v in range(size - 1)]


def ring(size: int) -> Edges:
    return [*path(size), (size - 1, 0)]


def ladder(size: int) -> Edges:
    return [(v, v + 1) for v in range(0, size - 1, 2)] + [(v, v + 2) for v in range(size - 2)]


def necklace(size: int) -> Edges:
    """A ring of four-cycles, each sharing a vertex with the next."""
    count = max(2, size // 3) * 3
    return [(end % count, v + side) for v in range(0, count, 3) for side in (1, 2) for end in (v, v + 3)]


def star(size: int) -> Edges:
    return [(0, v) for v in range(1, size)]


def fan(size: int) -> Edges:
    return star(size) + path(size)[1:]


def wheel(size: int) -> Edges:
    return [*fan(size), (size - 1, 1)]


def deep_spqr(size: int) -> Edges:
    """Rigid graphs, bonds and cycles, each nested in an edge of the last; some keep one of its poles."""
    edges, u, v = [(0, 1)], 0, 1
    for step, x in enumerate(range(2, size - 1, 2)):
        y = x + 1
        if step % 4 == 0:
            edges += [(u, x), (u, y), (v, x), (v, y)]
        elif step % 4 == 1:
            edges += [(u, x), (v, y), (u, v)]
        elif step % 4 == 2:
            edges += [(u, y), (v, x), (v, y), (x, y)]
            y = u
        else:
            edges += [(u, x), (v, y)]
        u, v = x, y
    return [*edges, (u, v)]


def dense(size: int) -> Edges:
    """A complete graph with about `size` edges."""
    return list(combinations(range(int((2 * size) ** 0.5) + 1), 2))


SHAPES: dict[str, Callable[[int], Edges]] = {
    shape.__name__: shape for shape in (path, ring, ladder, necklace, star, fan, wheel, deep_spqr, dense)
}


def shuffled(rng: random.Random, edges: Edges) -> Edges:
    """The same graph, with its vertices and its edges in a random order."""
    count = 1 + max(map(max, edges), default=0)
    name = rng.sample(range(count), count)
    return rng.sample([(name[u], name[v]) for u, v in edges], len(edges))
