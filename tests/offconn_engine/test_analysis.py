import random
from collections import Counter
from itertools import combinations

import pytest

from benchmarks.shapes import ring
from offconn_engine import analyze
from tests.offconn_engine.brute_force import components, connectivities
from tests.offconn_engine.graphs import all_multigraphs, random_graph, vertex_count


def check_groups(edges, count):
    found = analyze(edges, count)
    pairs = list(combinations(range(count), 2))
    by_edge, by_vertex = (
        dict(zip(pairs, connectivities(edges, pairs, kind), strict=True)) for kind in ("edge", "vertex")
    )
    for u, v in pairs:
        levels = [
            labels[u] == labels[v]
            for labels in (found.component, found.two_edge_group, found.three_edge_group)
        ]
        assert levels == [by_edge[u, v] >= k for k in (1, 2, 3)], (edges, u, v)
        shared = [
            bool({*groups[u]} & {*groups[v]})
            for groups in (found.biconnected_groups, found.triconnected_groups)
        ]
        assert shared == [by_vertex[u, v] >= k for k in (2, 3)], (edges, u, v)
    between_ends = [by_edge.get((min(edge), max(edge)), 3) for edge in edges]
    assert found.is_bridge.tolist() == [value == 1 for value in between_ends]
    assert found.in_two_edge_cut.tolist() == [value == 2 for value in between_ends]


def test_groups_on_all_small_multigraphs():
    for edges in all_multigraphs(4, 6):
        check_groups(edges, 4)


def test_groups_on_random_graphs():
    rng = random.Random(8)
    for _ in range(200):
        edges = random_graph(rng, rng.randrange(5, 20))
        check_groups(edges, vertex_count(edges) + 1)


def parts_left(edges, count, core, place, lost_vertex=None, lost_edge=None):
    """The sizes of the parts that a failure leaves of its component, and how many vertices it cuts off."""
    before = components(edges)
    after = components([edge for index, edge in enumerate(edges) if index != lost_edge], [lost_vertex])
    sizes = Counter(after(v) for v in range(count) if v != lost_vertex and before(v) == before(place))
    if not core:
        return sizes, sum(sizes.values()) - max(sizes.values(), default=0)
    if all(before(v) != before(place) for v in core):
        return sizes, 0
    return sizes, sum(size for part, size in sizes.items() if part not in map(after, core))


def test_single_points_of_failure_and_what_they_cut_off():
    rng = random.Random(9)
    for _ in range(200):
        edges = random_graph(rng, rng.randrange(4, 20))
        count = vertex_count(edges) + 1
        core = rng.choices(range(count), k=rng.randrange(4))
        found = analyze(edges, count, core)
        for v in range(count):
            sizes, cutoff = parts_left(edges, count, core, v, lost_vertex=v)
            assert (found.is_cut_vertex[v], found.vertex_cutoff[v]) == (len(sizes) > 1, cutoff)
        for index, (u, _) in enumerate(edges):
            assert found.edge_cutoff[index] == parts_left(edges, count, core, u, lost_edge=index)[1]


def test_no_edges_at_all():
    assert len(analyze([]).component) == len(analyze([]).triconnected_groups) == 0
    assert analyze([], 3).component.tolist() == [0, 1, 2]


def test_a_ring_of_a_million_vertices():
    found = analyze(ring(1_000_000))
    assert found.in_two_edge_cut.all()
    assert set(found.biconnected_groups.labels.tolist()) == {0}
    assert len(found.triconnected_groups.labels) == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([(0, 1), (1, 5)], 3), "edges row 1: vertex 5"),
        (([(0, 1)], 2, [0, 2]), "core row 1: vertex 2"),
        (([(0, -1)],), "edges row 0"),
        (([(0, 2**40)],), "number them densely"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        analyze(*arguments)


def test_the_forest_is_depth_first():
    rng = random.Random(9)
    for _ in range(30):
        edges = random_graph(rng, 20)
        forest = analyze(edges).forest
        low = list(range(len(forest.position)))
        for row, ends in enumerate(edges):
            upper, lower = sorted(forest.position[list(ends)].tolist())
            assert lower < upper + forest.size[upper]
            assert forest.root[upper] == forest.root[lower]
            if forest.entry[lower] == row:
                assert forest.parent[lower] == upper
                continue
            while lower > upper:
                low[lower], lower = min(low[lower], upper), forest.parent[lower]
        assert forest.low.tolist() == low
