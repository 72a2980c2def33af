"""What counts as a link, and what is doubted, whatever the format."""

import json

import pytest

from connector.errors import InputError
from connector.inputs.inventory import read_inventory
from connector.inputs.text import Document, ReadOptions

CABLES = "a,a_port,b,b_port\n"
NEIGHBOURS = "device,port,neighbor,neighbor_port\n"


def read(text, **options):
    text = text if isinstance(text, str) else json.dumps(text)
    return read_inventory(Document("f", text), ReadOptions(**options))


def ids(inventory):
    return sorted(link.link or link.derived_id() for link in inventory.links)


def facts(inventory, kind=None):
    """Each as what it says and of what."""
    return sorted(
        " ".join(filter(None, (each.kind or each.group or each.name, each.device, each.port, each.a, each.b)))
        for each in inventory.facts
        if kind in (None, each.type)
    )


def graph(*links, nodes=(), **more):
    return {"nodes": list(nodes), "links": [{"source": "x", "target": "y", **link} for link in links], **more}


@pytest.mark.parametrize(
    ("text", "links"),
    [
        (NEIGHBOURS + "x,ge-0/0/1,y,517\ny,ge-0/0/4,x,523", ["x:ge-0/0/1--y:ge-0/0/4"]),
        (CABLES + "x,Gi0/1,y,aabb.cc00.0100\ny,eth1,x,to y", ["x:Gi0/1--y:eth1"]),
        (NEIGHBOURS + "x,1,y,517\ny,2,x,12", ["x:1--y:2"]),
        (CABLES + "x,Gi0/1,y,Gi0/1\ny,Gi0/2,x,Gi0/2", ["x:Gi0/1--y:Gi0/1", "x:Gi0/2--y:Gi0/2"]),
        (CABLES + "x,Gi0/1,y,ge-0/0/1\ny,xe-0/1/0,x,Te1/1", ["x:Gi0/1--y:ge-0/0/1", "x:Te1/1--y:xe-0/1/0"]),
        (CABLES + "x,Gi1.10,y,Gi2.10\nx,Gi1.20,y,Gi2.20", ["x:Gi1--y:Gi2"]),
        (CABLES + "x,Vlan1,y,Vlan1\nx,Vlan2,y,Vlan2", ["x:Vlan1--y:Vlan1"]),
        (CABLES + "x,Po1,y,Po1\nx,Po2,y,Po2", ["x:Po1--y:Po1", "x:Po2--y:Po2"]),
        (CABLES + "s,bond0,x,Po1\ns,bond0,y,Po1", ["s:bond0--x:Po1", "s:bond0--y:Po1"]),
        (CABLES + "x,e1,y,e1\ny,e2,z,e1\nx,Tu0,z,Tu0", ["x:e1--y:e1", "y:e2--z:e1"]),
        (CABLES + "x,eth0,o,1\nx,swp1,y,eth0", ["x:swp1--y:eth0"]),
        (NEIGHBOURS + "x,Ma1,y,507\ny,Et7,x,999", []),
        (NEIGHBOURS + "x,Gi1,-,-\ny,Gi1,N/A,", []),
        ("a,b,status\nx,y,up\ny,x,down", []),
        ("a,b,status,oper_status\nx,y,active,down\nx,z,In Service,up/up", ["x--z"]),
        ("a,a_port,b,b_port,status\nx,e1,y,e1,up\nx,e1,y,e9,planned", ["x:e1--y:e1"]),
        ("a,a_port,b,b_port,status\nx,e1.1,y,e1.1,down\nx,e1.2,y,e1.2,up", ["x:e1--y:e1"]),
        ("a,a_port,b,b_port,status\nx,e1,y,e1,up\nx,Po1,y,Po1,down", []),
        ("a,b,enabled,planned\nx,y,False,no\nx,z,True,yes\ny,z,1,0", ["y--z"]),
        ("a,b,type\nx,y,OOB\nx,z,fibre\ny,z,Power\nw,z,Proposed", ["x--z"]),
        ("a,b,link\nx,y,1\ny,x,2\ny,z,3\nz,y,4", ["1", "3"]),
        ("a,b,subnet\nx,y,10.0.0.0/0", ["x--y"]),
        ("Device A,Port,Device B,Port\nx,1,y,2\ny,2,x,1", ["x:1--y:2"]),
        ("From,Out,To,In\nx,Gi0/1,y,Gi0/2", ["x:Gi0/1--y:Gi0/2"]),
        ("Site A,Site B\nx,y", ["x--y"]),
        ("StartDevice,StartPort,EndDevice,EndPort\nx,e1,y,e2", ["x:e1--y:e2"]),
        ("Node,Node Interface,Peer Node,Peer Interface\nx,e1,y,e2", ["x:e1--y:e2"]),
        (
            "host,local_intf,remote_system_name,remote_port_id,remote_port_descr\nx,e1,y,517,e2",
            ["x:e1--y:e2"],
        ),
        ("router1,router2\nrouter2,router3", ["router1--router2", "router2--router3"]),
        (graph({"srcIfName": "e1", "tgtIfName": "e2"}), ["x:e1--y:e2"]),
        (graph({"interfaces": ["e1", "e2"]}), ["x:e1--y:e2"]),
        (graph({"properties": {"status": "down"}}, {"up": False}), []),
        (graph({}, {}, multigraph=False), ["x--y"]),
        (graph({"id": "xy"}, {"id": "yx", "source": "y", "target": "x"}, directed=True), ["xy"]),
        ({"links": [{"src": {"device": "x", "port": 1}, "dst": {"device": "y", "port": 2}}]}, ["x:1--y:2"]),
        ([{"device": "x", "port": "e1", "neighbor": "y", "neighbor_port": "e2"}], ["x:e1--y:e2"]),
        ('graph [ edge [ source 0 target 1 LinkStatus "Planning" ] edge [ source 1 target 0 ] ]', ["0--1"]),
        ('graph [ edge [ source 0 target 1 LinkLabel "Proposed" ] ]', []),
        (
            '<graphml><key id="s" for="edge" attr.name="status"><default>planned</default></key><graph>'
            '<edge source="x" target="y"/><edge source="x" target="z"><data key="s">up</data></edge>'
            "</graph></graphml>",
            ["x--z"],
        ),
    ],
    ids=lambda value: str(value)[-40:],
)
def test_what_is_a_link_beyond_doubt(text, links):
    inventory = read(text)
    assert (ids(inventory), facts(inventory, "doubt")) == (links, [])


@pytest.mark.parametrize(
    ("text", "doubts"),
    [
        ("a,b,status\nx,y,up\ny,z,awaiting survey", ["state_word y z"]),
        ("a,b,phase\nx,y,live\ny,z,Planned", ["ignored_column y z"]),
        ("a,b,notes\nx,y,downtown ring\ny,z,decommissioned in May", ["ignored_column y z"]),
        ("a,b,vrf\nx,y,default\ny,z,mgmt", ["ignored_column y z"]),
        ("a,b,uses\nx,y,Gi0/1", ["ignored_column x y"]),
        ("a,b\nx,sw1\nsw1,y\nx,SW1.example.net", ["spelling SW1.example.net"]),
        ("a,a_role,b,b_role\nx,leaf,k,kafka", ["maybe_host k"]),
        (NEIGHBOURS + "x,Gi0/1,y,Gi0/1\ny,Gi0/2,x,Gi0/2", ["shared_port y x"]),
        (NEIGHBOURS + "x,ge-0/0/1,y,517\nx,ge-0/0/2,y,518\ny,ge-0/0/4,x,523", ["shared_port x y"]),
        (CABLES + "x,e1,y,e1\nx,,y,", ["shared_port x y"]),
        (CABLES + "x,e1,y,e1\ny,e2,z,e1\nx,Vlan5,z,Vlan5", ["shared_port x z"]),
        (graph({}, nodes=[{"id": "x", "status": "so-so"}, {"id": "y", "state": "Texas"}]), ["state_word x"]),
        (graph({}, nodes=[{"id": "x", "tags": ["prod", "server"]}]), ["maybe_host x"]),
        (graph({}, meta={"total": 40}), ["missing_pages"]),
        (graph({}, has_more=True), ["missing_pages"]),
    ],
    ids=lambda value: str(value)[-40:],
)
def test_what_is_doubted(text, doubts):
    assert facts(read(text), "doubt") == doubts


@pytest.mark.parametrize(
    ("text", "shared"),
    [
        (CABLES + "x,e1,y,e1\nx,Eth1,z,e1", "x:e1"),
        (CABLES + "x,ae0.1,y,e1\nx,ae0.2,z,e1", "x:ae0"),
        (CABLES + "x,et-0/0/0:0,y,e1\nx,et-0/0/0:1,z,e1", "x:et-0/0/0"),
        ("a,b,circuit\nx,y,C1\nx,z,C1\ny,z,C2", "C1"),
    ],
)
def test_what_several_links_share_is_one_point_of_failure(text, shared):
    assert facts(read(text), "link_shared") == [f"{shared} x y", f"{shared} x z"]


def test_a_bundle_or_a_parent_takes_its_links_with_it():
    assert facts(read(CABLES + "x,Te1,y,Te2\nx,BE5,y,BE6")) == ["BE5 x Te1", "BE6 y Te2"]
    assert facts(read(CABLES + "x,Gi1.10,y,e1")) == ["Gi1 x Gi1.10"]
    assert facts(read("a,a_port,a_lag,b,b_port\nx,e1,ae0,y,e1")) == ["ae0 x e1"]


def test_labels_find_links():
    assert facts(read("a,b,link_id,circuit_id,cable_label\nx,y,1,C1,blue")) == ["C1 x y", "blue x y"]


@pytest.mark.parametrize(
    ("node", "forwards"),
    [
        ({"role": "Server"}, False),
        ({"role": "OOB Switch"}, False),
        ({"role": "server-leaf"}, True),
        ({"type": "host"}, False),
        ({"data": {"transit": False}}, False),
        ({"role": "router", "group": "servers"}, True),
        ({"capabilities": "B,T"}, False),
        ({"name": "server", "type": "City"}, True),
    ],
    ids=str,
)
def test_roles_say_who_forwards(node, forwards):
    assert facts(read(graph({}, nodes=[{"id": "x", **node}]))) == ([] if forwards else ["x"])


def test_a_device_that_is_out_of_service_stays_cut_off():
    inventory = read(graph({}, nodes=[{"id": "x", "status": "offline"}]))
    assert (inventory.links, inventory.lone_devices()) == ([], ["x", "y"])


def test_a_labs_linux_nodes():
    inventory = read(
        """
topology:
  defaults: {kind: linux}
  groups: {edge: {image: "quay.io/frrouting/frr:9"}}
  nodes:
    frr: {group: edge}
    web: {labels: {role: server}, image: frr}
    what: {image: alpine}
    srl: {kind: nokia_srlinux, group: server}
"""
    )
    assert (facts(inventory, "transit_off"), facts(inventory, "doubt")) == (["web"], ["maybe_host what"])


def test_a_labs_ports_are_known_by_their_routers_names():
    inventory = read(
        """
topology:
  nodes: {x: {kind: sonic-vm}, y: {kind: juniper_vjunosrouter}, z: {kind: nokia_sros}}
  links:
    - endpoints: ["x:eth4", "y:eth2"]
    - endpoints: ["x:eth3", "z:eth1"]
    - endpoints: ["y:eth0", "z:eth2"]
"""
    )
    names = [inventory.aliases[name] for name in ("x:Ethernet12", "x:Ethernet4", "y:ge-0/0/1")]
    assert names == ["eth4", "eth2", "eth2"]
    assert (len(inventory.links), facts(inventory)) == (2, ["renamed_port z"])


def test_aliases_apply_once():
    table = NEIGHBOURS + "x,e1,y.corp,517\ny,e2,x.corp,e1"
    assert ids(read(table, aliases={"*.corp": "*", "x:e1": "up"})) == ["x:up--y:e2"]
    assert ids(read("a,b\nx.corp,y", aliases={"*": "*.corp"})) == ["x.corp--y.corp"]
    assert ids(read("a,b\nx,z", aliases={"w": "x", "x": "y"})) == ["x--z"]


SITES = 'Site A,Device A,Rack A,Site B,Device B,Rack B,Conduit\nams,x,R1,fra,y,R1,"7, 8"\nams,z,R2,fra,y,R1,8'


def test_groups_are_made_only_when_asked_for():
    assert facts(read(SITES)) == []
    assert facts(read(SITES, group_by=("Conduit",))) == ["7 x y", "8 x y", "8 z y"]
    assert facts(read(SITES, group_by=("site",))) == ["ams x", "ams z", "fra y"]
    assert facts(read(SITES, group_by=("rack",))) == ["R2 z", "ams/R1 x", "fra/R1 y"]
    with pytest.raises(InputError, match=r"no device or link has the attribute 'duct'.*'conduit'"):
        read(SITES, group_by=("duct",))


def test_groups_from_a_graphs_lists():
    listed = graph({"srlg": ["north", "east"]}, nodes=[{"id": "x", "site": "east"}])
    assert facts(read(listed, group_by=("srlg", "site"))) == ["north x y", "site east x", "srlg east x y"]
    assert facts(read("graph [ edge [ source 0 target 1 srlg 4 srlg 5 ] ]", group_by=("srlg",))) == [
        "4 0 1",
        "5 0 1",
    ]


@pytest.mark.parametrize(
    "text",
    [
        ",t,u,v\nt,0,4,6\nu,4,0,2\nv,6,2,0",
        "0 1 1\n1 0 1\n1 1 0",
        "a b c\n0 1 1\n1 0 1\n1 1 0",
        "a 0 1 1\nb 1 0 1\nc 1 1 0",
        ",0,1,2\n0,0,1,1\n1,1,0,1\n2,1,1,0",
        "Costs\n\nnode;a;b;c\na;;4;6\nb;;;2\nc;;;",
        "from/to,a,b,c\na,0,10G,1G\nb,10G,0,\nc,1G,,0",
        "[[0,1,1],[1,0,1],[1,1,0]]",
    ],
)
def test_a_matrix_is_refused_as_one(text):
    with pytest.raises(InputError, match="adjacency matrix"):
        read(text)


def test_three_weighted_edges_are_no_matrix():
    assert ids(read("0 1 1\n1 2 1\n2 0 1")) == ["0--1", "0--2", "1--2"]


def test_converted_facts_come_back():
    first = read("a,a_port,a_role,b,b_port,status\nx,e1,server,y,e1,so-so\nx,e1,server,z,e1,up")
    lines = [json.dumps({"ts": 0, "type": "link_up", **link._asdict()}) for link in first.links]
    second = read("\n".join([*lines, *(fact.to_json() for fact in first.fact_events(0))]))
    assert (second.links, facts(second)) == (first.links, facts(first))
