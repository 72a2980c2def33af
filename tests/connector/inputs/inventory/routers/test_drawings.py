"""Graphviz DOT and Cytoscape JSON."""

import json

import networkx as nx
import pytest

from connector.errors import InputError
from tests.connector.inputs.inventory.routers.reading import cables, no_transit, pairs, read


@pytest.mark.parametrize(
    "text",
    [
        'graph G { "ash":"swp1" -- "elm":"swp2" }',
        '// plan\n/* old */ STRICT Graph "a b"\n{\n# 7\na=b; ash:swp1:ne -- elm:swp2:s [color="red"]; }',
        "digraph { ash:swp1 -> elm:swp2; elm:swp2 -> ash:swp1 }",
        'graph { ash:n -- elm [taillabel=swp1, headlabel="sw" + "p2"]; ash [label=<<b>A</b>>] }',
        "graph { subgraph cluster_1 { edge [tailport=swp1 headport=swp2]; ash -- elm } }",
        "graph { ash:swp1 -- elm:swp2; subgraph { edge [style=invis]; ash -- elm } }",
    ],
)
def test_ways_to_draw_one_cable(text):
    assert cables(read(text)) == ["ash:swp1--elm:swp2"]


def test_chains_groups_and_repeats():
    assert pairs(read("graph { a -- b -- { c d }; a -- b }")) == ["a-b", "a-b", "b-c", "b-d"]
    assert pairs(read("strict graph { a -- b; a -- b }")) == ["a-b"]


def test_defaults_hold_from_their_place_to_the_end_of_their_subgraph():
    text = "graph { leaf; { node [function=host]; web; leaf } spine; web -- leaf -- spine }"
    assert no_transit(read(text)) == ["web"]


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("graph {\n a -- b\n", {}, "cut short"),
        ("graph {\n leaf-1 -- b }", {}, "view.txt:2: not valid DOT"),
        ("graph { a -- b }\ngraph { c -- d }", {}, "view.txt:2: not valid DOT"),
        ("graph {" + "{" * 5000 + "}" * 5001, {}, "nested deeper"),
        ("graph { {a b c} -- {d e f} }", {"max_rows": 256}, "--max-rows"),
        ("graph { a -- b }", {"max_document": 256}, "--max-document"),
    ],
)
def test_bad_dot_is_refused(text, options, cause):
    with pytest.raises(InputError, match=cause):
        read(text, **options)


NODES = [{"data": {"id": "site"}}, {"data": {"id": "ash", "parent": "site"}}, {"data": {"id": "elm"}}]
EDGES = [
    {"data": {"id": "ash-elm", "source": "ash", "target": "elm"}},
    {"data": {"id": "elm-ash", "source": "elm", "target": "ash"}},
]


@pytest.mark.parametrize(
    "value",
    [
        {"elements": {"nodes": NODES, "edges": EDGES}},
        {"elements": NODES + EDGES},
        {"nodes": NODES, "edges": EDGES},
        EDGES + NODES,
    ],
)
def test_each_form_of_cytoscape(value):
    inventory = read(json.dumps(value))
    assert (sorted(inventory.devices), pairs(inventory)) == (["ash", "elm"], ["ash-elm"])


def test_networkxs_cytoscape_keeps_parallel_links():
    graph = nx.MultiGraph([("ash", "elm"), ("ash", "elm"), ("elm", "oak")])
    assert pairs(read(json.dumps(nx.cytoscape_data(graph)))) == ["ash-elm", "ash-elm", "elm-oak"]
