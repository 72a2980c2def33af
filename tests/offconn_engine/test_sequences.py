"""Whole sequences, against brute force."""

import random

import numpy as np
import pytest

from benchmarks.shapes import path, ring
from offconn_engine import DELETE, INSERT, QUERY, _tuning, solve, solve_with_cuts, watch, watch_with_cuts
from tests.offconn_engine.brute_force import check_cut, connectivities, count_paths, moments
from tests.offconn_engine.graphs import QUESTIONS, random_graph, random_ops, vertex_count

ALL_QUESTIONS = [*QUESTIONS, ("edge", 1), ("vertex", 1), ("separator", 2), ("separator", 3)]
each_question = pytest.mark.parametrize(("kind", "k"), ALL_QUESTIONS)


def check_solve(ops, edges, kind, k, oracle=count_paths):
    answers, cuts = solve_with_cuts(ops, edges, kind, k)
    assert np.array_equal(solve(ops, edges, kind, k), answers)
    for (graph, u, v), answer, cut in zip(moments(ops, edges), answers.tolist(), cuts.tolist(), strict=True):
        assert answer == oracle(graph, u, v, kind, k), (graph, u, v)
        check_cut(graph, u, v, kind, k, answer, cut)


@each_question
@pytest.mark.usefixtures("recursion")
def test_solve_agrees_with_removing_things(kind, k):
    rng = random.Random(3)
    for _ in range(15):
        edges = random_graph(rng, rng.randrange(4, 9))
        ops = random_ops(rng, edges, 40)
        check_solve(ops, edges, kind, k, lambda graph, u, v, *_: connectivities(graph, [(u, v)], kind, k)[0])


@each_question
@pytest.mark.usefixtures("recursion")
def test_solve_agrees_with_counting_paths(kind, k):
    rng = random.Random(4)
    for _ in range(25):
        edges = random_graph(rng, rng.randrange(8, 70))
        check_solve(random_ops(rng, edges, rng.choice([5, 40, 200])), edges, kind, k)


@each_question
def test_short_paths_through_hubs(kind, k):
    """Parallel edges to one hub are one path of two edges, and the hubs have few neighbours in common."""
    rng = random.Random(7)
    for hubs in (2, 3, 4):
        edges = [(rng.randrange(hubs), leaf) for leaf in range(30) for _ in range(rng.randrange(1, 6))]
        check_solve(random_ops(rng, edges, 250), edges, kind, k)


@each_question
@pytest.mark.usefixtures("recursion")
def test_watch_reports_each_change_once_with_a_cut(kind, k):
    rng = random.Random(5)
    for _ in range(12):
        edges = random_graph(rng, rng.randrange(5, 40))
        ops = random_ops(rng, edges, 80)
        pairs = [tuple(rng.choices(range(vertex_count(edges) + 2), k=2)) for _ in range(5)]
        graphs = [graph for graph, _, _ in moments(ops, edges)]
        values = [[count_paths(graph, u, v, kind, k) for u, v in pairs] for graph in graphs]
        expected = [
            [moment, pair, value]
            for moment, row in enumerate(values)
            for pair, value in enumerate(row)
            if moment == 0 or value != values[moment - 1][pair]
        ]
        changes, cuts = watch_with_cuts(ops, pairs, edges, kind, k)
        assert watch(ops, pairs, edges, kind, k).tolist() == changes.tolist() == expected
        for (moment, pair, value), cut in zip(expected, cuts.tolist(), strict=True):
            check_cut(graphs[moment], *pairs[pair], kind, k, value, cut)


@pytest.mark.parametrize(("kind", "k"), QUESTIONS)
def test_threads_change_nothing(kind, k):
    rng = random.Random(6)
    edges = random_graph(rng, 400)
    ops = np.array(random_ops(rng, edges, 60_000))
    pairs = ops[:50, 1:]
    for threads in (2, 5):
        for call, arguments in ((solve_with_cuts, [ops]), (watch_with_cuts, [ops, pairs])):
            alone, together = (call(*arguments, edges, kind, k, count) for count in (1, threads))
            assert all(map(np.array_equal, alone, together))


@pytest.mark.parametrize(("kind", "k"), QUESTIONS)
def test_a_path_of_a_million_vertices(kind, k):
    last = 999_999
    edges = np.c_[np.arange(last), np.arange(last) + 1]
    ask = (QUERY, 1, last - 1)
    ops = [ask, (INSERT, 0, last), ask, (DELETE, 7, 8), ask, (DELETE, 0, last), ask]
    assert solve(ops, edges, kind, k).tolist() == [1, 2, 1, 0]


def test_every_vertex_of_100_000_against_one():
    size = 100_000
    ops = [(QUERY, 0, 0), (DELETE, 9, 10), (QUERY, 0, 0), (DELETE, 19, 20), (QUERY, 0, 0)]
    changes = watch(ops, [(0, v) for v in range(size)], ring(size), kind="vertex")
    assert changes[changes[:, 0] == 0, 2].tolist() == [3] + [2] * (size - 1)
    assert changes[changes[:, 0] == 1, 1:].tolist() == [[v, 1] for v in range(1, size)]
    assert changes[changes[:, 0] == 2, 1:].tolist() == [[v, 0] for v in range(10, 20)]


@pytest.mark.parametrize(
    ("edges", "edge", "vertex", "separator"),
    [
        ([], 0, 0, 0),
        ([(0, 0), (1, 1)], 0, 0, 0),
        ([(0, 1)], 1, 1, 3),
        ([(0, 1), (1, 0)], 2, 2, 3),
        ([(0, 1)] * 5, 3, 3, 3),
        ([(0, 2), (2, 1)] * 3, 3, 1, 1),
        (ring(4), 2, 2, 3),
    ],
)
def test_the_three_readings_of_small_cases(edges, edge, vertex, separator):
    ops = [(QUERY, 0, 1), (QUERY, 9, 9)]
    found = [solve(ops, edges, kind).tolist() for kind in ("edge", "vertex", "separator")]
    assert found == [[edge, 3], [vertex, 3], [separator, 3]]


def test_sparse_vertex_numbers_come_back_in_cuts():
    a, b, c = 7, 2**40, 2**63 - 1
    ops = [(QUERY, a, c)]
    assert solve_with_cuts(ops, [(a, b), (b, c), (b, c)])[1].tolist() == [[[a, b], [-1, -1]]]
    assert watch_with_cuts(ops, [(a, c)], [(a, b), (b, c)], "vertex")[1].tolist() == [[b, -1]]


def test_a_graph_may_outgrow_its_start_many_times_over():
    edges = path(40_000)
    ops = [row for u, v in edges for row in ((INSERT, u, v), (QUERY, 0, v), (QUERY, 0, v + 1))]
    assert solve(ops, k=2).tolist() == [1, 0] * len(edges)


def test_each_edge_is_found_in_a_crowded_table():
    ends = np.random.default_rng(8).permutation(2 * _tuning.MOST_SPARE_BUCKETS).reshape(-1, 2)
    ops = np.stack([np.insert(ends, 0, op, axis=1) for op in (QUERY, DELETE, QUERY)], axis=1).reshape(-1, 3)
    assert solve(ops, ends, k=2).tolist() == [1, 0] * len(ends)
