import json
import re
from collections import Counter
from importlib.resources import files

import networkx as nx
import pytest
import yaml

from connector.errors import InputError
from connector.inputs.inventory import load_inventory, read_inventory
from connector.inputs.text import Document, ReadOptions
from tests.connector.inputs.inventory.samples import CABLES, INVENTORIES, WITH_PORTS


def read(text, **columns):
    text = text if isinstance(text, str) else json.dumps(text)
    return read_inventory(Document("f", text), ReadOptions(columns=columns))


def pairs(inventory):
    return sorted("-".join(sorted((link.a, link.b))) for link in inventory.links)


def gml(labels, edges, head=""):
    nodes = "".join(f'node [ id {n} label "{label}" ]\n' for n, label in enumerate(labels))
    return f"graph [ {head}\n{nodes}" + "".join(f"edge [ source {a} target {b} ]\n" for a, b in edges) + "]"


@pytest.mark.parametrize("name", INVENTORIES)
def test_every_format_is_recognised_and_gives_the_same_network(name):
    inventory = read(INVENTORIES[name])
    assert pairs(inventory) == ["ams-fra", "ams-fra", "ams-lon", "fra-lon"]
    assert inventory.lone_devices() == (["spare"] if "spare" in INVENTORIES[name] else [])
    assert len({link.link or link.derived_id() for link in inventory.links}) == 4
    if name in WITH_PORTS:
        assert [(link.a, link.a_port, link.b, link.b_port) for link in inventory.links] == CABLES


def test_equal_labels_stay_apart_even_from_a_label_that_looks_renamed():
    inventory = read(gml(["None", "None", "None#0", "Z&#252;rich &amp; AT&T", ""], [(0, 1), (2, 3), (4, 4)]))
    assert list(inventory.devices) == ["None#0#", "None#1", "None#0", "Zürich & AT&T", "4"]
    assert len(inventory.links) == 3


def test_opposite_edges_are_two_links_only_in_an_undirected_graph():
    assert len(read(gml("xy", [(0, 1), (1, 0)])).links) == 2
    directed = read(gml("xy", [(0, 1), (1, 0), (0, 1)], "directed 1"))
    assert len(directed.links) == 2
    assert "both directions" in directed.notes[0]


def test_links_that_do_not_exist_yet_are_counted_and_left_out():
    text = gml("xyz", [(0, 1), (1, '2 LinkStatus "Future"')])
    assert read(text).left_out == {"links that are future": 1}
    assert pairs(read("a,b,status\nx,y,active\ny,z,Planned\n")) == ["x-y"]


def test_a_device_behind_a_down_or_planned_link_is_still_there():
    inventory = read("a,b,status\nw,x,up\nx,y,Down\nx,z,planned\n")
    assert (pairs(inventory), inventory.lone_devices()) == (["w-x"], ["y", "z"])


def test_a_cable_is_down_if_either_end_says_so():
    inventory = read("a,a_port,b,b_port,status\nx,Gi1,y,1,up\nx,Gi2,y,2,up\ny,1,x,GigabitEthernet1,down\n")
    assert [link.a_port for link in inventory.links] == ["Gi2"]
    assert inventory.left_out.total() == 2


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml, nx.write_edgelist, None])
def test_what_networkx_writes(tmp_path, write):
    graph = nx.MultiGraph([("ams", "fra"), ("ams", "fra"), ("fra", "köln"), ("köln", "köln")])
    if write:
        write(graph, tmp_path / "f")
    else:
        (tmp_path / "f").write_text(json.dumps(nx.node_link_data(graph)))
    assert pairs(load_inventory(tmp_path / "f")) == ["ams-fra", "ams-fra", "fra-köln", "köln-köln"]


def test_yed_labels_and_groups():
    inventory = read(
        """<graphml xmlns:y="y"><key id="d" for="node"/><graph edgedefault="directed">
        <node id="n0"><data key="d"><y:NodeLabel>Site</y:NodeLabel></data><graph>
          <node id="n0::n0"><data key="d"><y:Shape><y:NodeLabel>core
            one<y:Model/></y:NodeLabel></y:Shape></data></node></graph></node>
        <node id="n1"><data key="d"><y:NodeLabel>edge</y:NodeLabel></data></node>
        <edge id="e0" source="n1" target="n0::n0"/><hyperedge/></graph></graphml>"""
    )
    assert list(inventory.devices) == ["core one", "edge"]
    assert (inventory.links[0].link, inventory.left_out.total()) == (None, 1)


def test_node_link_names_ids_and_positions():
    inventory = read(
        {
            "nodes": [{"id": "ams", "label": "Amsterdam", "lat": 52.4, "lon": 4.9}, {"id": 7}, {"id": "7"}],
            "links": [
                {"source": "ams", "target": "7", "id": "c-1"},
                {"source": 7, "target": "x", "id": "c-2"},
            ],
        }
    )
    assert inventory.devices == {"ams": (4.9, 52.4), "7": None, "x": None}
    assert [link.link for link in inventory.links] == ["c-1", "c-2"]
    assert "not listed" in inventory.notes[0]


def test_containerlab_long_form_and_links_that_leave_the_lab():
    inventory = read(
        """
name: demo
topology:
  nodes: {no: , 010: {kind: linux}}
  links:
    - {type: veth, endpoints: [{node: no, interface: e1-1}, {node: 010, interface: "${PORT:=eth1}"}]}
    - endpoints: ["no:e1-2", "host:tap"]
    - {type: dummy, endpoint: {node: no, interface: e1-3}}
"""
    )
    assert [link[:4] for link in inventory.links] == [("no", "010", "e1-1", "eth1")]
    assert inventory.left_out == {"links that leave the lab": 2}
    assert inventory.aliases["clab-demo-no"] == "no"


def test_batfish_ignores_letter_case():
    ends = [{"hostname": "R1", "interfaceName": "Gi0/1"}, {"hostname": "r2", "interfaceName": "Gi0/2"}]
    back = {"hostname": "r1", "interfaceName": "GigabitEthernet0/1"}
    inventory = read({"edges": [{"node1": ends[0], "node2": ends[1]}, {"node1": ends[1], "node2": back}]})
    assert pairs(inventory) == ["R1-r2"]


@pytest.mark.parametrize(
    ("rows", "links"),
    [
        ("x,1,y,2\ny,2,x,1\nx,1,y,2", [("x", "y", "1", "2")]),
        ("x,1,y,\ny,2,x,", [("x", "y", "1", "2")]),
        ("y,2,x,\nx,1,y,2", [("x", "y", "1", "2")]),
        ("y,-,x,N/A\nx,1,y,2", [("x", "y", "1", "2")]),
        ("x,1,y,2\nx,1,y,3", [("x", "y", "1", "2")]),
        ("x,1,y,\nx,2,y,\ny,3,x,\ny,4,x,", [("x", "y", "1", "3"), ("x", "y", "2", "4")]),
        ("x,1,y,2\nx,2,y,1", [("x", "y", "1", "2"), ("x", "y", "2", "1")]),
    ],
)
def test_no_cable_is_counted_twice(rows, links):
    assert [link[:4] for link in read("a,a_port,b,b_port\n" + rows).links] == links


def test_link_ids_keep_opposite_rows_apart():
    assert [link.link for link in read("a,b,link\nx,y,1\ny,x,2\ny,x,1").links] == ["1", "2"]


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("a b\nb c\nc a\n", ["a-b", "a-c", "b-c"]),
        ("a,b\nb,c\nc,a\n", ["a-b", "a-c", "b-c"]),
        ("x y\na b\nc d\n", ["a-b", "c-d", "x-y"]),
        ("a,b\na,b\nb,c\n", ["a-b", "b-c"]),
        ("a,b\nx,y\n", ["x-y"]),
        ("x y\n# a b\ny z\n", ["x-y", "y-z"]),
        ("x,y\nsrc,dst\ny,z\n", ["dst-src", "x-y", "y-z"]),
        ("Saved,today\nsrc,dst\ny,z\n", ["y-z"]),
        ("# FromNodeId\tToNodeId\n1\t2\n2\t3\n", ["1-2", "2-3"]),
        ("1 2 0.5  # heavy\n2 3 1e3\n", ["1-2", "2-3"]),
        ('New York,Boston\n"Boston", Salem\n', ["Boston-New York", "Boston-Salem"]),
        ("fe80::1 fe80::2\n", ["fe80::1-fe80::2"]),
    ],
)
def test_edge_lists_with_and_without_a_header(text, links):
    assert pairs(read(text)) == links


def test_an_unknown_header_is_pointed_out_and_can_be_named():
    text = "left,right\nx,y\ny,z\n"
    assert "if it is a header" in read(text).notes[0]
    assert pairs(read(text, a="left", b="right")) == ["x-y", "y-z"]
    assert pairs(read("x p y q\n", a="1", b="3")) == ["x-y"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("Links;\nx;y\ny;z\n", "f:1: .*is not two device names"),
        ("network,a,b\neu,x,y\nus,x,y\n", "f:3: a second network"),
        ("source,target\n", "holds no device or link"),
        ("x y\nx p y q\n", "f:2: .*--column a=1"),
        ("ts,type,a,b\n1,link_up,x,y\n2,link_down,x,y\n", "f:3: this is a link_down event"),
        ("time,a,b,state\n1,x,y,up\n", "history and no topology"),
        ('[{"time": 1, "a": "x", "b": "y", "state": "up"}]', "history and no topology"),
        ("a,b,start,end\nx,y,1,2\n", "history and no topology"),
        ("a,b,link\nx,y,1\ny,z,1\n", "link id '1' is given to 2 links"),
        (f"x {'y' * 300}", "over the limit of 255"),
        ('{"hello": 1}', "not node-link JSON"),
        ('{"links": [{"source": 1}]}', r"links\[0\] has no target"),
        ('{"nodes": [{"id": 1, "name": "x"}, {"id": 1, "name": "y"}]}', "two different nodes"),
        ("graph [\n node [ id 1 ]\n edge [ source 1", "f:3: .*cut short"),
        ("graph [ node [ id 1 ] ]\ngraph [ ]", "holds 2 graphs"),
        ("\n<graphml><graph>\n<node></graph>", "f:3: not valid XML"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><graphml/>', "entity declarations are not read"),
        ('<?xml version="1.0"?><gexf/>', "only GraphML"),
        ("topology:\n  nodes: {x: }\n  links:\n  - endpoints: [x:1, y:1]", "'y', which topology.nodes lacks"),
        ("topology:\n  nodes:\n    ${NAME}:\n", "envsubst"),
        ("topology:\n  nodes: [\n", "f:3: not valid YAML"),
    ],
    ids=lambda value: value[:20],
)
def test_errors_name_the_place_and_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_every_zoo_network_in_topohub_loads():
    paths = list((files("topohub") / "data" / "topozoo").iterdir())
    assert len(paths) > 150
    for path in paths:
        graph, inventory = json.loads(path.read_bytes()), load_inventory(path)
        assert (len(inventory.devices), len(inventory.links)) == (len(graph["nodes"]), len(graph["edges"]))
        assert all(inventory.devices.values())


@pytest.mark.parametrize("name", ["Abilene", "Cogentco", "Garr201201", "Geant2012", "Interoute", "Kdl"])
def test_zoo_files_agree_with_networkx_and_with_each_other(test_data, name):
    stem = test_data / "topologies" / name
    text = re.sub(r"^graph \[", "graph [ multigraph 1", stem.with_suffix(".gml").read_text())
    expected = nx.parse_gml(text, label="id")
    inventory = load_inventory(stem.with_suffix(".gml"))
    names = dict(zip(expected, inventory.devices, strict=True))
    assert Counter(frozenset(link[:2]) for link in inventory.links) == Counter(
        frozenset((names[a], names[b])) for a, b in expected.edges()
    )
    twin = load_inventory(stem.with_suffix(".graphml"))
    assert (twin.devices, sorted(twin.links, key=str)) == (
        inventory.devices,
        sorted(inventory.links, key=str),
    )


def test_the_other_real_files(test_data):
    folder = test_data / "topologies"
    mesh = json.loads((folder / "freifunk-berlin.json").read_bytes())
    ends = {str(link[end]) for link in mesh["links"] for end in ("source", "target")}
    inventory = load_inventory(folder / "freifunk-berlin.json")
    assert inventory.devices.keys() == ends | {str(node["id"]) for node in mesh["nodes"]}
    assert len(inventory.links) == len(mesh["links"])

    lab = yaml.safe_load((folder / "clos02.clab.yml").read_bytes())["topology"]
    inventory = load_inventory(folder / "clos02.clab.yml")
    assert (list(inventory.devices), len(inventory.links)) == (list(lab["nodes"]), len(lab["links"]))

    path = folder / "batfish_aristaevpn_layer1_topology.json"
    assert len(load_inventory(path).links) == len(json.loads(path.read_bytes())["edges"])
