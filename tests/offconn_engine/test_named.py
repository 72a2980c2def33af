import networkx
import pytest

from offconn_engine import Connectivity, DynamicGraph


def test_queries_see_the_graph_as_it_stood():
    graph = DynamicGraph([("ams", "fra"), ("ams", "fra"), ("fra", ("site", 7))])
    first = graph.query("ams", ("site", 7))
    graph.add_edge(("site", 7), "fra")
    second = graph.query("ams", ("site", 7))
    third = graph.query("ams", "nowhere")
    answers = graph.solve()
    assert (answers[first].edge_connectivity, answers[first].cut_edges) == (1, (("fra", ("site", 7)),))
    assert (answers[second].edge_connectivity, answers[second].vertex_connectivity) == (2, 1)
    assert answers[second].cut_vertices == ("fra",)
    assert answers[third] == Connectivity("ams", "nowhere", 0, 0, (), ())


def test_networkx_graphs_keep_parallel_edges_and_lone_vertices():
    source = networkx.MultiGraph([("a", "b"), ("a", "b"), ("b", "c")])
    source.add_node("lone")
    graph = DynamicGraph(source)
    found = graph.analyze(core=["c"])
    assert dict(zip(graph.edges, found.edge_cutoff.tolist(), strict=True)) == {("a", "b"): 0, ("b", "c"): 2}
    assert dict(zip(graph.vertices, found.component.tolist(), strict=True)) == {
        "a": 0,
        "b": 0,
        "c": 0,
        "lone": 1,
    }


def test_watching_follows_marks_and_not_queries():
    graph = DynamicGraph(networkx.cycle_graph("abcd"))
    assert graph.mark() == 0
    graph.remove_edge("b", "a")
    graph.query("a", "b")
    graph.add_edge("a", "b")
    assert graph.mark() == 1
    graph.remove_edge("c", "d")
    assert graph.mark() == 2
    assert graph.watch([("a", "c")]) == [(0, ("a", "c"), 2), (2, ("a", "c"), 1)]


def test_an_empty_graph_answers_nothing():
    graph = DynamicGraph()
    assert graph.solve() == graph.watch([("a", "b")]) == []


def test_mistakes_are_refused_at_once():
    with pytest.raises(ValueError, match=r"\('a', 'c'\)"):
        DynamicGraph([("a", "b")]).remove_edge("a", "c")
    with pytest.raises(TypeError, match="directed"):
        DynamicGraph(networkx.DiGraph([(1, 2)]))
    with pytest.raises(TypeError, match="row 1"):
        DynamicGraph([("a", "b"), "cd"])


@pytest.mark.parametrize(
    ("core", "message"),
    [
        (["fra", "amss"], r"'amss' is not in the graph: did you mean 'ams'\?"),
        (["FRA"], r"did you mean 'fra'\?"),
        (["7"], r"did you mean 7\?"),
        (["lisbon"], "'lisbon' is not in the graph$"),
        (["asked"], "'asked' is not in the graph$"),
        ("ams", r"a list of names, such as \['ams'\]"),
    ],
)
def test_a_mistyped_core_is_refused_and_leaves_no_vertex(core, message):
    graph = DynamicGraph([("ams", "fra"), ("fra", 7)])
    graph.query("ams", "asked")
    before = graph.vertices
    with pytest.raises(ValueError, match=message):
        graph.analyze(core=core)
    assert graph.vertices == before


def test_a_name_that_was_asked_about_may_be_the_core_once_it_is_added():
    graph = DynamicGraph([("ams", "fra")])
    graph.query("ams", "par")
    graph.add_edge("fra", "par")
    assert graph.analyze(core=["par"]).edge_cutoff.tolist() == [1, 2]


def test_watching_an_unknown_name_adds_no_vertex():
    graph = DynamicGraph([("ams", "fra")])
    graph.mark()
    assert graph.watch([("ams", "par"), ("lis", "par")]) == [(0, ("ams", "par"), 0), (0, ("lis", "par"), 0)]
    assert graph.vertices == ["ams", "fra"]
