"""The benchmark's hard workloads: small against brute force, and larger against the path search in C."""

import numpy as np
import pytest

from benchmarks import yardstick
from benchmarks.hard import sample_of
from benchmarks.hard_families import FAMILIES
from offconn_engine import solve, solve_with_cuts, watch, watch_with_cuts
from tests.offconn_engine.brute_force import check_cut, count_paths, moments
from tests.offconn_engine.graphs import QUESTIONS

each_family = pytest.mark.parametrize("family", FAMILIES)


@each_family
def test_values_and_cuts_agree_with_brute_force(family):
    initial, ops, pairs = FAMILIES[family](40)
    states = list(moments(ops.tolist(), initial.tolist()))
    for kind, k in QUESTIONS:
        if pairs is None:
            values, cuts = solve_with_cuts(ops, initial, kind, k)
            asked = states
        else:
            changes, cuts = watch_with_cuts(ops, pairs, initial, kind, k)
            values = changes[:, 2]
            asked = [(states[moment][0], *pairs[pair].tolist()) for moment, pair, _ in changes]
        for row in range(0, len(asked), 3 if family == "live" else 1 + len(asked) // 25):
            graph, u, v = asked[row]
            assert values[row] == count_paths(graph, u, v, kind, k)
            check_cut(graph, u, v, kind, k, values[row], cuts[row].tolist())


@each_family
@pytest.mark.usefixtures("recursion")
def test_values_agree_with_the_search_in_c(family):
    workload = initial, ops, pairs = FAMILIES[family](300)
    sample = sample_of(workload, 3000)
    for kind, k in QUESTIONS:
        expected, _ = yardstick.search(sample.ops, initial, kind, k)
        if pairs is None:
            results = solve(ops, initial, kind, k), solve_with_cuts(ops, initial, kind, k)[0]
        else:
            results = (watch(ops, pairs, initial, kind, k),)
        assert all(np.array_equal(sample.picked_from(found), expected) for found in results)


def test_the_floor_answers_plain_connectivity():
    initial, ops, _ = FAMILIES["mass-stepwise"](300)
    assert np.array_equal(yardstick.floor(ops, initial)[0], solve(ops, initial, k=1))
