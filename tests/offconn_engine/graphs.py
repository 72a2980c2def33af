"""Seeded graphs and sequences for the engine's tests."""

from itertools import combinations, combinations_with_replacement

from benchmarks.shapes import SHAPES, shuffled
from offconn_engine import DELETE, INSERT, QUERY

QUESTIONS = [("edge", 2), ("vertex", 2), ("edge", 3), ("vertex", 3)]


def all_multigraphs(vertices, most_edges):
    for count in range(most_edges + 1):
        yield from map(list, combinations_with_replacement(combinations(range(vertices), 2), count))


def sparse(rng, size):
    """Around the density where bridges, cycles and rigid parts all occur; with self-loops."""
    return [(rng.randrange(size), rng.randrange(size)) for _ in range(int(size * rng.uniform(0.8, 2.2)))]


def nested(rng, size):
    """Edges replaced again and again by paths, parallel edges and rigid graphs: a mixed SPQR tree."""
    edges, count = [(0, 1), (0, 1)], 2
    recent = rng.choice([2, 5, 1000])
    while count < size:
        u, v = edges.pop(rng.randrange(max(0, len(edges) - recent), len(edges)))
        x, y = count, count + 1
        new = rng.choice(
            [
                [(u, x), (x, v)],
                [(u, v), (u, v)],
                [(u, x), (x, v), (u, v)],
                [(u, x), (x, y), (y, v), (u, v)],
                [(u, x), (u, y), (x, v), (y, v), (x, y)],
                [(u, v), (u, x), (x, y), (y, u)],
                [(u, v), (v, x)],
            ]
        )
        count = max(count, 1 + max(map(max, new)))
        rng.shuffle(new)
        edges += new
    return edges


def random_graph(rng, size):
    family = rng.choice([sparse, nested, nested, None])
    return shuffled(rng, family(rng, size) if family else rng.choice(list(SHAPES.values()))(size))


def vertex_count(edges):
    return 1 + max(map(max, edges), default=0)


def random_ops(rng, edges, count):
    """Failures, repairs, new edges and queries, in a mix that varies from call to call."""
    size = vertex_count(edges) + 1
    up, down, ops = list(edges), [], []
    query_share, most_down = rng.choice([0.2, 0.5, 0.9]), rng.choice([1, 3, 10])
    for _ in range(count):
        if rng.random() < query_share:
            ops.append((QUERY, rng.randrange(size), rng.randrange(size)))
        elif up and len(down) < most_down and rng.random() < 0.6:
            down.append(up.pop(rng.randrange(len(up))))
            ops.append((DELETE, *down[-1][::-1]))
        else:
            repaired = down.pop(rng.randrange(len(down))) if down else None
            up.append(
                repaired if repaired and rng.random() < 0.9 else (rng.randrange(size), rng.randrange(size))
            )
            ops.append((INSERT, *up[-1]))
    return ops
