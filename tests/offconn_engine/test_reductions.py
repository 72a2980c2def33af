"""Each reduction alone: its graph is equivalent, its cuts are real, and it is small."""

import random
from itertools import combinations, product

import numpy as np
import pytest

from benchmarks.shapes import SHAPES, shuffled
from offconn_engine._kernels.palm_tree import PalmTree
from offconn_engine._kernels.problem import static_problem
from offconn_engine._kernels.reduction import decompose_whole, reduce_whole
from offconn_engine._kernels.spqr_reduction import SpqrReduction
from offconn_engine._schedule import REDUCTIONS
from tests.offconn_engine.brute_force import count_paths, removals
from tests.offconn_engine.graphs import QUESTIONS, all_multigraphs, nested, random_graph, vertex_count

# Vertices and edges for each active vertex, as each reduction's docstring states them.
BOUNDS = {("edge", 2): (2, 2), ("vertex", 2): (4, 6), ("edge", 3): (4, 6), ("vertex", 3): (12, 24)}

each_reduction = pytest.mark.parametrize(("kind", "k"), QUESTIONS)


def reduced(edges, active, kind, k):
    count = max(vertex_count(edges), max(active) + 1)
    problem = static_problem(count, np.array(edges, np.int32).reshape(-1, 2))
    small, images = reduce_whole(problem, REDUCTIONS[kind, k](PalmTree()), list(active))
    most_vertices, most_edges = BOUNDS[kind, k]
    assert small.vertex_count < most_vertices * len(active)
    assert small.edge_count < most_edges * len(active)
    return np.asarray(small.ends)[: 2 * small.edge_count].reshape(-1, 2).tolist(), images


def cheapest_splits(edges, active, kind, k):
    """The size of the least cut below k for each way to put active vertices left, right or in the cut."""
    costs = {}
    seen = set()
    # A self-loop makes sure that an isolated active vertex can be removed too.
    for size, gone, component in removals(edges + [(v, v) for v in active if kind == "vertex"], kind, k):
        names = {}
        parts = tuple(None if v in gone else names.setdefault(component(v), len(names)) for v in active)
        if parts not in seen:
            seen.add(parts)
            for sides in product("LR", repeat=len(names)):
                if len(set(sides)) == 2:
                    costs.setdefault(tuple(None if part is None else sides[part] for part in parts), size)
    return costs


def check_equivalent(edges, active, kind, k):
    small, images = reduced(edges, active, kind, k)
    assert cheapest_splits(small, images, kind, k) == cheapest_splits(edges, active, kind, k), (edges, active)


@each_reduction
def test_equivalent_on_all_small_multigraphs(kind, k):
    for edges in all_multigraphs(4, 6 if k == 2 else 5):
        # Every labelling is among the graphs, so the first vertices stand for any.
        for count in (2, 3, 4):
            check_equivalent(edges, range(count), kind, k)


@each_reduction
def test_equivalent_on_all_simple_graphs_of_five_vertices(kind, k):
    possible = list(combinations(range(5), 2))
    for chosen in product((False, True), repeat=len(possible)):
        check_equivalent(
            [edge for edge, used in zip(possible, chosen, strict=True) if used], (4, 0, 2), kind, k
        )


@each_reduction
def test_equivalent_on_random_graphs(kind, k):
    rng = random.Random(1)
    for _ in range(200):
        edges = random_graph(rng, rng.randrange(6, 18))
        count = vertex_count(edges)
        check_equivalent(edges, rng.sample(range(count), min(count, rng.randrange(2, 7))), kind, k)


def test_a_rigid_node_between_two_cycles_is_not_dropped():
    u, a1, a, a2, v, x, y, b1, b, b2 = range(10)
    edges = [(u, a1), (a1, a), (a, a2), (a2, v), (u, x), (u, y), (v, x), (v, y)]
    edges += [(x, b1), (b1, b), (b, b2), (b2, y)]
    active = [a1, a, a2, b1, b, b2]
    check_equivalent(edges, active, "vertex", 3)
    small, images = reduced(edges, active, "vertex", 3)
    image = dict(zip(active, images, strict=True))
    small += [(image[a1], image[b1]), (image[a1], image[b2])]
    assert count_paths(small, image[b1], image[b2], "vertex") == 3


@each_reduction
@pytest.mark.parametrize("shape", [*SHAPES, "nested"])
def test_size_follows_the_active_vertices_alone(kind, k, shape):
    rng = random.Random(2)
    edges = shuffled(rng, nested(rng, 3000) if shape == "nested" else SHAPES[shape](3000))
    for count in (1, 2, 3, 5, 20, 60):
        small, _ = reduced(edges, rng.sample(range(vertex_count(edges)), count), kind, k)
        assert len(small) < BOUNDS[kind, k][1] * count


def test_the_worked_example_of_an_spqr_tree():
    edges = [(1, 3), (0, 3), (3, 4), (0, 4), (0, 2), (2, 3), (1, 2), (0, 1)]
    reduction = SpqrReduction(PalmTree())
    decompose_whole(static_problem(5, np.array(edges, np.int32)), [reduction])
    tree, spqr = reduction.tree, reduction.spqr
    assert (list(tree.vertex[:5]), list(tree.parent[:5])) == ([0, 1, 2, 3, 4], [-1, 0, 1, 2, 3])
    nodes = [("SPR"[spqr.kind[x]], spqr.source[x], spqr.target[x], spqr.parent[x]) for x in range(spqr.count)]
    assert nodes == [("S", 3, 0, 1), ("P", 3, 0, 2), ("R", 1, 0, 3), ("S", 0, 0, -1)]
    assert list(spqr.home[:5]) == [-1, 3, 2, 2, 0]
