"""Watches of very many pairs: merged pairs get their own values, and the work follows the changes."""

import random
from itertools import combinations

import numpy as np
import pytest

from benchmarks.hard_families import rolling_ring, rolling_uplinks, rows, taking_turns
from benchmarks.shapes import SHAPES, ladder, shuffled
from offconn_engine import DELETE, INSERT, QUERY, _schedule, solve, watch, watch_with_cuts
from offconn_engine._input import read_script
from offconn_engine._kernels.watches import WatchRecursion
from tests.offconn_engine.graphs import QUESTIONS, random_graph, random_ops, vertex_count


def changes_by_asking(ops, pairs, edges, kind, k):
    is_moment = ops[:, 0] == QUERY
    asking = np.repeat(ops, np.where(is_moment, len(pairs), 1), axis=0)
    asking[asking[:, 0] == QUERY, 1:] = np.tile(pairs, (is_moment.sum(), 1))
    values = solve(asking, edges, kind, k).reshape(-1, len(pairs)).astype(int)
    changed = np.argwhere(np.diff(values, axis=0, prepend=-1))
    return np.c_[changed, values[tuple(changed.T)]]


@pytest.mark.parametrize(("kind", "k"), [*QUESTIONS, ("edge", 1), ("separator", 3)])
def test_watching_every_pair_agrees_with_asking(kind, k):
    rng = random.Random(8)
    for _ in range(400 if (kind, k) == ("vertex", 3) else 100):
        edges = random_graph(rng, rng.randrange(6, 50))
        size = vertex_count(edges)
        edges += [(rng.randrange(size), rng.randrange(size)) for _ in range(rng.choice([0, 1, 2, 4]))]
        ops = np.array(random_ops(rng, edges, rng.choice([4, 8, 16, 40])))
        pairs = np.array(list(combinations(range(size), 2)))
        assert np.array_equal(
            watch(ops, pairs, edges, kind, k), changes_by_asking(ops, pairs, edges, kind, k)
        )


@pytest.mark.parametrize(("kind", "k"), QUESTIONS)
@pytest.mark.parametrize("shape", SHAPES)
def test_watching_agrees_with_asking_on_large_shapes(kind, k, shape):
    rng = random.Random(7)
    edges = shuffled(rng, SHAPES[shape](1500))
    ops = np.array(random_ops(rng, edges, 1500))
    pairs = np.array([rng.sample(range(vertex_count(edges)), 2) for _ in range(8)])
    assert np.array_equal(watch(ops, pairs, edges, kind, k), changes_by_asking(ops, pairs, edges, kind, k))


def rolling_rungs(size):
    """A ring of cliques, each joined to the next by two links. All those take turns to be out."""
    count = size // 4
    cliques = [(4 * c + u, 4 * c + v) for c in range(count) for u, v in combinations(range(4), 2)]
    joins = [(4 * c + u, 4 * ((c + 1) % count) + u) for c in range(count) for u in range(2)]
    return taking_turns(rows(cliques + joins), np.random.default_rng(9).permutation(joins), size)


def uplinks_of_a_ladder(size):
    uplinks = rows([(0, 1), (0, size)])
    return taking_turns(np.vstack((rows(ladder(size)) + 1, uplinks)), uplinks, size)


@pytest.mark.parametrize(("kind", "k"), QUESTIONS)
@pytest.mark.parametrize("network", [rolling_ring, rolling_rungs, rolling_uplinks, uplinks_of_a_ladder])
def test_ten_times_the_pairs_and_moments_is_not_a_hundred_times_the_work(network, kind, k):
    def work(size):
        edges, ops, pairs = network(size)
        script = read_script(ops, edges, pairs)
        schedule = _schedule.Schedule(WatchRecursion, script, kind, k)
        spent = []

        def solve_block(worker, first, moments):
            before = worker.work
            worker.solve(schedule.pairs, moments, 10 * size)
            spent.append(worker.work - before)

        schedule.run(1, solve_block)
        return sum(spent)

    assert work(10_000) < 25 * work(1000)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("moments", [3, 20_000])
def test_a_limit_refuses_exactly_the_results_that_are_longer(moments, threads):
    ops = [(INSERT, 0, 1), (QUERY, 0, 0), (DELETE, 0, 1), (QUERY, 0, 0)] * moments
    arguments = ops, [(0, 1), (0, 2), (0, 3)], [(1, 2)], "edge", 3, threads
    rows = 4 * moments + 1
    assert len(watch(*arguments, limit=rows)) == rows
    for call, limit in ((watch, rows - 1), (watch, 0), (watch_with_cuts, rows // 2)):
        with pytest.raises(OverflowError, match=f"more than {limit:,} rows"):
            call(*arguments, limit=limit)
