"""Small inventories that must not pass, and sound ones that must."""

import json

import openpyxl
import pytest

NEIGHBOURS = "device,port,neighbor,neighbor_port\n"
TRIANGLE = [("elm", "oak"), ("oak", "ash"), ("ash", "elm")]
TABLE = "a,b\n" + "".join(f"{a},{b}\n" for a, b in TRIANGLE)


@pytest.fixture
def result(offconn, tmp_path, monkeypatch):
    """The result for elm and oak. The topology is text, a JSON value or a workbook."""
    monkeypatch.chdir(tmp_path)

    def judge(topology, *options, require="biconnected"):
        if isinstance(topology, openpyxl.Workbook):
            topology.save("t")
        else:
            (tmp_path / "t").write_text(topology if isinstance(topology, str) else json.dumps(topology))
        done = offconn("audit", "--topology", "t", "--watch", "elm", "oak", "--require", require, *options)
        said = [word for word in ("PASSED", "FAILED", "UNSURE") if word in done.stdout + done.stderr]
        return said[0].lower() if said else done.stderr

    return judge


def graph(ash=(), **beside):
    nodes = [{"id": "elm"}, {"id": "oak"}, {"id": "ash", **dict(ash)}]
    return {"nodes": nodes, "links": [{"source": a, "target": b} for a, b in TRIANGLE], **beside}


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append(line.split(","))
    return book


@pytest.mark.parametrize(
    ("port", "other", "expected"),
    [
        *(("ether1", name, "failed") for name in ("bonding1", "gre-tunnel1", "bridge", "wg-site", "br-lan")),
        *(("Gi0/1", name, "failed") for name in ("Port-ch1", "Po1 (SU)", "Gi0/1 (uplink)", "Gi0/1 vlan 10")),
        *(("1/1/1", name, "failed") for name in ("OOB Mgmt", "Management Port", "A/1", "Console", "PSU1")),
        *(("xe-0/0/1", name, "failed") for name in ("xe-0/0/01", "xe-0/0/1 unit 7")),
        *(("eno1", name, "failed") for name in ("eno1:1", "eno1v0", "eno1_100")),
        ("port1", "port1.100", "failed"),
        ("ge-0/0/1", "ge\u20130/0/1", "failed"),
        ("Gi0/1", "zt0", "unsure"),
        ("eth1", "wlan0", "passed"),
        *(("Gi0/1", name, "passed") for name in ("x1", "wan1", "1:49", "WGE1/0/1")),
    ],
)
def test_what_is_listed_beside_a_cable(result, port, other, expected):
    table = f"{NEIGHBOURS}elm,{port},oak,{port}\nelm,{other},oak,{other}\n"
    assert result(table, require="two_edge_connected") == expected


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        *(
            (name, "failed")
            for name in ("Hu0/0/0/1/", "100GE1/0/1:", "Ethernet49/", "Eth1/49/", "ethernet-1/3/")
        ),
        *((name, "failed") for name in ("e1-3-", "eth49_")),
        *((name, "passed") for name in ("Ethernet1/", "ethernet1/1/", "Te0/0/0/", "ethernet-1/", "1:")),
    ],
)
def test_lanes_of_one_socket(result, name, expected):
    assert result(f"{NEIGHBOURS}elm,{name}1,oak,e1\nelm,{name}2,ash,e1\noak,e2,ash,e2\n") == expected


@pytest.mark.parametrize(
    ("socket", "beside", "expected"),
    [
        ("Ethernet3", "Ethernet5", "failed"),
        ("Eth1/2", "Eth1/7", "failed"),
        ("Ethernet3", "Ethernet3/24", "passed"),
        ("Ethernet3", "Ethernet3", "passed"),
        ("Eth101/1", "Eth1/7", "passed"),
    ],
)
def test_a_devices_other_ports_show_its_lanes(result, socket, beside, expected):
    rows = f"elm,{socket}/1,oak,e1\nelm,{socket}/2,ash,e1\noak,e2,ash,e2\nelm,{beside},fir,e1\n"
    assert result(NEIGHBOURS + rows) == expected


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("a,b,vlan\nelm,oak,10\nelm,oak,20\n", "unsure"),
        ("a,b,vlan\nelm,oak,10\nelm,oak,10\n", "passed"),
        ("a,a_port,b,b_port,cable\nelm,e1,oak,e1,K-17\nelm,e2,oak,e2,K-17\n", "failed"),
        ("a,a_port,b,b_port,cable\nelm,e1,oak,e1,Cat6\nelm,e2,oak,e2,Cat6\n", "passed"),
        ("a,b,circuit\nelm,oak,10G wave\noak,ash,10G wave\nash,elm,10G wave\n", "passed"),
        (f"{NEIGHBOURS}elm,e1,oak,e1\nelm,e2,(none),\noak,e2,(none),\n", "failed"),
        (f"{NEIGHBOURS}elm,e1,oak,e1\nelm,e2,unknown,e1\noak,e2,unknown,e2\n", "unsure"),
        (f"{NEIGHBOURS}elm,e1,oak,e1\nelm,e2,x1,Front 1\noak,e2,x1,Front 7\n", "unsure"),
        (f"{NEIGHBOURS[:-1]},capabilities\nelm,e1,oak,e1,R\nelm,e2,x,e1,H\noak,e2,x,e2,H\n", "failed"),
        (f"{NEIGHBOURS[:-1]},platform\nelm,e1,oak,e1,N9K\nelm,e2,x,e1,ESXi\noak,e2,x,e2,ESXi\n", "failed"),
        ("Switch,Port,Connected To,Connected Port\nelm,e1,oak,e1\nelm,e2,oak,e2\n", "passed"),
    ],
)
def test_second_paths(result, table, expected):
    assert result(table, require="two_edge_connected") == expected


@pytest.mark.parametrize(
    ("heading", "usual", "odd", "expected"),
    [
        ("Installed", "yes", "no", "unsure"),
        ("Operational", "yes", "no", "unsure"),
        ("is_virtual", "0", "1", "unsure"),
        ("valid_to", "9999-12-31", "2021-01-01", "unsure"),
        ("health", "ok", "critical", "unsure"),
        ("vrf", "default", "Mgmt-vrf", "unsure"),
        ("notes", "", "not yet cabled", "unsure"),
        *(("notes", "", text, "unsure") for text in ("awaiting delivery", "DO NOT USE", "cut since May")),
        *(("notes", "", text, "unsure") for text in ("will be installed in May", "fibre cut")),
        *(("type", "fibre", text, "unsure") for text in ("GRE over Internet", "Management VLAN", "KVM")),
        ("stale", "false", "true", "unsure"),
        ("owner", "NOC", "Network Management Ltd", "passed"),
        ("Zustand", "up", "down", "failed"),
        ("type", "fibre", "IPsec VPN", "failed"),
        ("status", "up(1)", "FULL/DR", "passed"),
        ("lacp", "enabled", "disabled", "passed"),
        ("protocol", "bgp", "bgp", "passed"),
        ("notes", "", "replaced faulty SFP", "passed"),
        ("Disconnect Fee", "", "500 USD", "passed"),
        ("down", "1000", "100", "passed"),
    ],
)
def test_a_further_column(result, heading, usual, odd, expected):
    assert result(f"a,b,{heading}\nelm,oak,{usual}\noak,ash,{usual}\nash,elm,{odd}\n") == expected


@pytest.mark.parametrize(
    ("attributes", "expected"),
    [
        *(({key: True}, "unsure") for key in ("disabled", "planned", "host")),
        ({"type": "Planned PoP"}, "unsure"),
        ({"is_active": False}, "unsure"),
        *(({"role": role}, "failed") for role in ("webserver", "gpu", "bastion")),
        ({"role": "coreswitch"}, "passed"),
        ({"os": "ubuntu"}, "unsure"),
        ({"os": "ubuntu", "role": "router"}, "passed"),
        ({"type": "Landing Station", "owner": "Storage", "managed": False}, "passed"),
    ],
)
def test_a_devices_attributes(result, attributes, expected):
    assert result(graph(attributes)) == expected


@pytest.mark.parametrize(
    ("marks", "expected"),
    [
        ({"totalItems": "40"}, "unsure"),
        ({"meta": {"pagination": {"last_page": 4}}}, "unsure"),
        ({"@odata.nextLink": "x"}, "unsure"),
        ({"_links": {"next": {"href": "x"}}}, "unsure"),
        ({"offset": 100}, "unsure"),
        ({"offset": 0, "total_pages": 1, "next": None}, "passed"),
    ],
)
def test_pages(result, marks, expected):
    assert result(graph(**marks)) == expected


@pytest.mark.parametrize(
    ("node", "expected"),
    [
        ("{image: alpine}", "unsure"),
        ("{kind: linux, image: ghcr.io/srlinux/client}", "unsure"),
        ("{kind: linux, image: ghcr.io/srlinux/alpine}", "unsure"),
        ("{kind: linux, image: 'openwrt/rootfs:x86-64'}", "passed"),
        ("{kind: canonical_ubuntu}", "unsure"),
        ("{kind: keysight_ixia-c}", "failed"),
        ("{kind: ceos, labels: {role: server}}", "unsure"),
        ("{kind: linux, image: osrg/gobgp}", "passed"),
    ],
)
def test_lab_nodes(result, node, expected):
    links = ", ".join(f"{{endpoints: ['{a}:eth1', '{b}:eth2']}}" for a, b in TRIANGLE)
    nodes = f"{{elm: {{kind: ceos}}, oak: {{kind: ceos}}, ash: {node}}}"
    assert result(f"topology:\n  nodes: {nodes}\n  links: [{links}]\n") == expected


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ({"tags": [{"name": "planned"}]}, "unsure"),
        ({"label": "OOB-12"}, "unsure"),
        ({"custom_fields": {"in_service": False}}, "unsure"),
        ({"tags": [{"name": "core"}], "custom_fields": {"macsec": "disabled"}}, "passed"),
    ],
)
def test_what_is_written_on_netbox_cables(result, written, expected):
    def end(device, port):
        return [{"object_type": "dcim.interface", "object": {"device": {"name": device}, "name": port}}]

    cables = [{"a_terminations": end(a, "e1"), "b_terminations": end(b, "e2")} for a, b in TRIANGLE]
    assert result({"count": 3, "results": [*cables[:2], cables[2] | written]}) == expected


@pytest.mark.parametrize("text", ["leaf,s1,s2\nl1,1,1\nl2,1,0\nl3,0,1\n", "0,1,1,\n1,0,1,\n1,1,0,\n"])
def test_other_matrices(result, text):
    assert "adjacency matrix" in result(text)


def test_the_other_sheets_of_an_inventory(result):
    assert result(workbook(Links=TABLE, Devices="name,role\nash,server\nfir,pdu")) == "failed"
    assert result(workbook(Links=TABLE, Devices="name,role\nash,router\nfir,pdu")) == "passed"
    assert result(workbook(Planned=TABLE, Today="a,b\nelm,oak\noak,ash")) == "failed"
    assert result(workbook(Today=TABLE, Old="a,b\nelm,oak\noak,ash")) == "passed"
    assert result(workbook(North=TABLE, South="a,b\nelm,fir")) == "unsure"
    halves = workbook(North="a,b\nelm,oak\noak,ash", South="source,target\nash,elm")
    assert result(halves, "--sheet", "North", "--sheet", "South") == "passed"


@pytest.mark.parametrize("text", [TABLE, TABLE.removeprefix("a,b\n")])
def test_a_row_that_is_struck_through(result, text):
    book = workbook(Links=text)
    book["Links"]["A3"].font = openpyxl.styles.Font(strike=True)
    assert result(book) == "unsure"


@pytest.mark.parametrize(
    ("second", "expected"),
    [("10:00:02,port_down", "passed"), ("10:20:00,port_down", "unsure"), ("10:20:00,port_up", "passed")],
)
def test_failures_at_opposite_ends_of_cables_that_are_paired_by_order(result, tmp_path, second, expected):
    (tmp_path / "e.csv").write_text(
        f"ts,type,device,port\n2026-03-01 10:00:00,port_down,elm,e1\n2026-03-01 {second},oak,e4\n"
    )
    table = f"{NEIGHBOURS}elm,e1,oak,517\nelm,e2,oak,518\noak,e4,elm,523\noak,e5,elm,524\n"
    assert result(table, "e.csv", require="connected") == expected


def test_a_data_frames_second_port_column(result, tmp_path):
    (tmp_path / "e.csv").write_text("ts,type,device,port\n2026-03-01 10:00,port_down,elm,e1\n")
    table = "Device A,Interface,Device B,Interface.1\nelm,e1,oak,e7\n"
    assert result(table, "e.csv", require="connected") == "failed"


@pytest.mark.parametrize(
    ("attributes", "name", "expected"),
    [
        ({"label": "Ash Lane"}, "Ash Lane", "failed"),
        ({"mgmt_ip": "192.0.2.7/24"}, "192.0.2.7", "failed"),
        ({"label": "fir"}, "fir", "passed"),
        ({"label": "Garden"}, "Garden", "passed"),
    ],
)
def test_a_failure_under_a_label_or_address_that_is_one_devices_alone(
    result, tmp_path, attributes, name, expected
):
    rows = "".join(f"2026-03-01 10:00,device_down,{each}\n" for each in ("fir", name))
    (tmp_path / "e.csv").write_text(f"ts,type,device\n{rows}")
    topology = graph(attributes)
    topology["nodes"].append({"id": "fir", "label": "Garden"})
    assert result(topology, "e.csv") == expected


@pytest.mark.parametrize(("place", "expected"), [({"lon": 1, "lat": 2}, "passed"), ({}, "unsure")])
def test_like_names_that_a_map_draws_are_two_places(result, place, expected):
    towns = ("La Grange", "LaGrange")
    nodes = [{"id": name, **place} for name in ("elm", "oak", *towns)]
    links = [{"source": end, "target": town} for end in ("elm", "oak") for town in towns]
    assert result({"nodes": nodes, "links": links}) == expected


@pytest.mark.parametrize(
    ("kind", "listed", "failed", "expected"),
    [
        ("fortinet_fortigate", "eth1", "port2", "unsure"),
        ("freebsd", "eth1", "vtnet1", "unsure"),
        ("fortinet_fortigate", "port2", "port3", "passed"),
        ("ceos", "eth1", "Ethernet2", "passed"),
        ("ceos", "eth0", "Ethernet2", "failed"),
    ],
)
def test_a_labs_port_and_a_failure_of_another(result, tmp_path, kind, listed, failed, expected):
    (tmp_path / "e.csv").write_text(f"ts,type,device,port\n2026-03-01 10:00,port_down,elm,{failed}\n")
    nodes = f"{{elm: {{kind: {kind}}}, oak: {{kind: ceos}}}}"
    lab = f"topology:\n  nodes: {nodes}\n  links: [{{endpoints: ['elm:{listed}', 'oak:eth1']}}]\n"
    assert result(lab, "e.csv", require="connected") == expected
