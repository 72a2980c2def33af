"""LLDP and CDP neighbours. lldpd's output is a real lab's; the other layouts are from descriptions."""

import json
import sys

import pytest

from connector.errors import InputError
from connector.inputs.inventory import load_inventory
from connector.inputs.inventory.routers import neighbour_text
from tests.connector.inputs.inventory.routers.reading import (
    HERE,
    LAB,
    cables,
    doubts,
    no_transit,
    pairs,
    read,
)

IOS = "Capability codes:\n\nDevice ID           Local Intf     Hold-time  Capability      Port ID\n"
CDP = "Device ID        Local Intrfce     Holdtme    Capability  Platform  Port ID\n"
JUNOS = "Local Interface    Parent Interface    Chassis Id          Port info          System Name\n"


def ios(*rows):
    text = "".join(f"{name[:20]:<20}{near:<15}120        {can:<16}{far}\n" for name, near, far, can in rows)
    return f"{IOS}{text}\nTotal entries displayed: {len(rows)}\n"


@pytest.fixture
def folder(tmp_path):
    def load(files):
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        return load_inventory(tmp_path)

    return load


def test_the_labs_folder_gives_the_labs_cables():
    inventory = load_inventory(LAB / "lldp")
    wired = [cable for cable in cables(load_inventory(LAB / "links.csv")) if "lan" not in cable]
    assert (cables(inventory), doubts(inventory), no_transit(inventory)) == (wired, [], [])


@pytest.mark.parametrize("form", ["json", "json0", "plain"])
def test_each_form_of_lldpd(form):
    inventory = read((HERE / f"lldpd-alba.{form}").read_text(), "alba.txt")
    assert cables(inventory) == ["alba:eth1--bree:eth1", "alba:eth2--fir:eth2"]


NAPALM = {"Et1": [{"hostname": "elm", "port": "Et2"}]}
NTC = {"neighbor_name": "elm", "local_interface": "Et1", "neighbor_interface": "Et2"}
DATA = [
    {"lldp": {"interface": {"Et1": {"chassis": {"elm": {"id": {}}}, "port": {"id": {"value": "Et2"}}}}}},
    NAPALM,
    {"lldp_neighbors": NAPALM},
    {"ash": {"get_lldp_neighbors": NAPALM}},
    {"Et1": [{"remote_system_name": "elm", "remote_port": "Et2", "parent_interface": ""}]},
    [NTC],
    {"ash": [{key.upper(): value for key, value in NTC.items()}]},
    [{**NTC, "neighbor_interface": "to ash", "neighbor_port_id": "Et2"}],
    [{"destination_host": "elm", "local_port": "Et1", "remote_port": "Et2"}],
    [{"hostname": "ash", "ifname": "Et1", "peerHostname": "elm", "peerIfname": "Et2", "timestamp": 17}],
    {"lldpNeighbors": [{"port": "Et1", "neighborDevice": "elm", "neighborPort": "Et2"}]},
    {"TABLE_nbor": {"ROW_nbor": {"chassis_id": "elm", "l_port_id": "Et1", "port_id": "Et2"}}},
]
TEXTS = [
    "NEIGHBOR_NAME,LOCAL_INTERFACE,NEIGHBOR_INTERFACE\nelm,Et1,Et2\n",
    ios(("elm", "Et1", "Et2", "R")),
    "Device ID       Local Intf          Hold-time  Capability     Port ID\nelm      Et1  120  R  Et2\n",
    "Device ID            Local Intf      Hold-time  Capability  Port ID\nelm\n      Et1   120   BR    Et2\n",
    "Port       Neighbor Device ID      Neighbor Port ID    TTL\n----------\nEt1   elm   Et2   120\n",
    f"{JUNOS}Et1                -                   02:00:00:00:00:02   Et2                elm\n"
    "\n{master:0}\n",
    f"{CDP}elm\n                 Et1           155              R B   Linux Uni Et2\n",
    f"{CDP}elm(FOX1234)     Et1           155              R S I N9K-C9336 Et2\n",
    "------\nLocal Intf: Et1\nChassis id: 0200.0000.0002\nPort id: Et2\nPort Description: to ash\n"
    "System Name: elm\n\nSystem Description:\nIOS\n\nTime remaining: 99 seconds\nEnabled Capabilities: R\n",
    "Device ID            Local Intf      Hold-time  Capability  Port ID  \n\nChassis id: 0200.0000.0002\n"
    "Port id: Et2\nLocal Port id: Et1\nPort Description: null\nSystem Name: elm\nSystem Description: A\nB\n"
    "Enabled Capabilities: B, R\n\nTotal entries displayed: 1\n",
    "Local Interface: Et1\n\nChassis id: 0200.0000.0002\n\nPort id: Et2\n\nSystem Name: elm\n\nOdd: line\n",
    "Device-ID   Local Intrfce  Hldtme Capability  Platform      Port ID\n"
    f"elm         Et1            130    S           HPE 5130EI-48\n{'Et2':>55}\n",
    "Chassis id: 0200.0000.0002\nPort id: Et2\nLocal Port id: Et1\nSystem Name: elm\nVlan ID: 1\n",
    "--------------\nLocal Interface: Et1\nChassis id: 0200.0000.0002\nPort id: Et2\nSystem Name: elm\n",
    "Interface Et1 detected 1 LLDP neighbors:\n\n  Neighbor Et2/0200.0000.0002, age 3 seconds\n"
    '    Chassis ID     : 0200.0000.0002\n  - Port ID type: Interface name(5)\n    Port ID     : "Et2"\n'
    '  - System Name: "elm"\n',
    "-----\nDevice ID: elm\nPlatform: C9300,  Capabilities: Switch\n"
    "Interface: Et1,  Port ID (outgoing port): Et2\n\nVersion :\nIOS\n",
    "-----\nDevice ID:elm(FOX1234)\nSystem Name: elm\nPlatform: N9K, Capabilities: Router Switch\n"
    "Interface: Et1, Port ID (outgoing port): Et2\n",
    "-----\nDevice ID: elm\nSysName : elm\nPlatform: NCS,  Capabilities: Router\nInterface: Et1\n"
    "Port ID (outgoing port): Et2\n\nVersion :\nXR\n",
    "Et1 has 1 neighbor(s):\n\nNeighbor index :1\nChassis ID     :0200-0000-0002\nPort ID        :Et2\n"
    "Port description :to ash\nSystem name :elm\n",
    "LLDP neighbor-information of port 1[Et1]:\nLLDP agent nearest-bridge:\n Chassis ID  : 0200-0000-0002\n"
    " Port ID  : Et2\n System name : elm\n Maximum frame size : 9216\n",
]


@pytest.mark.parametrize("text", [*map(json.dumps, DATA), *TEXTS])
def test_each_layout_alone_and_in_a_folder(text, folder):
    for inventory in (read(text, "ash.txt"), folder({"ash_show_lldp_neighbors.txt": text})):
        assert (cables(inventory), doubts(inventory), no_transit(inventory)) == (["ash:Et1--elm:Et2"], [], [])


def test_prompts_part_one_file_into_devices():
    text = "ash#show lldp neighbors\n" + ios(("elm.example.net", "Gi0/1", "ge-0/0/1", "R"))
    text += (
        "ash#show cdp neighbors\n" + CDP + "ELM              Gig 0/1   155   R   MX204  ge-0/0/1\nash#exit\n"
    )
    text += "noc@elm> show lldp neighbors\n" + JUNOS
    text += "ge-0/0/1           -                   02:00:00:00:00:01   to elm, port 1     ash.example.net\n"
    assert (cables(read(text)), doubts(read(text))) == (["ash:Gi0/1--elm:ge-0/0/1"], [])


def test_a_name_that_is_cut_short_is_told_by_its_ports(folder):
    one, two = "amsterdam-aggregation-1", "amsterdam-aggregation-2"
    inventory = folder(
        {
            "ash.txt": ios((one, "Gi0/1", "Gi0/7", "R"), (two, "Gi0/2", "Gi0/7", "R")),
            f"{one}.txt": ios(("ash", "Gi0/7", "Gi0/1", "R")),
            f"{two}.txt": ios(("ash", "Gi0/7", "Gi0/2", "R")),
        }
    )
    assert (pairs(inventory), doubts(inventory)) == ([f"{one}-ash", f"{two}-ash"], [])
    assert doubts(read(ios((one, "Gi0/1", "Gi0/7", "R")))) == [("spelling", "no_transit")]


def test_hosts_and_telephones_do_not_forward():
    rows = [("pc", "S"), ("phone", "B,T"), ("ap", "B,W"), ("switch", "B"), ("silent", "")]
    text = ios(*((name, f"Gi0/{n}", "Et1", can) for n, (name, can) in enumerate(rows)))
    assert no_transit(read(text)) == ["ap", "pc", "phone"]
    assert no_transit(read(f"{CDP}sw   Gig 0/1   155   S I   C9300  Gig 0/2\n")) == []


def test_two_chassis_of_one_name_stay_two_devices():
    rows = [{**NTC, "local_interface": f"Et{n}", "chassis_id": f"0200.0000.000{n}"} for n in (1, 2)]
    assert pairs(read(json.dumps(rows), "ash.json")) == ["ash-elm#020000000001", "ash-elm#020000000002"]


def test_a_cable_that_the_far_table_lacks_is_kept_and_named(folder):
    inventory = folder({"ash.txt": ios(("elm", "Gi0/1", "Gi0/2", "R")), "elm.json": '{"lldp": {}}'})
    assert (pairs(inventory), doubts(inventory)) == (["ash-elm"], [])
    assert "'elm' of 'ash'" in inventory.notes[0]


def test_a_table_that_lacks_rows_is_doubted():
    text = ios(("elm", "Gi0/1", "Gi0/2", "R")).replace("displayed: 1", "displayed: 2")
    assert doubts(read(text)) == [("missing_pages", "missing")]


def test_details_are_parted_into_entries_and_one_without_its_port_is_missed():
    entry = "Chassis id: 0200.0000.000{0}\nPort id: Et9\n{1}System Name: {2}\n"
    text = entry.format(1, "Local Port id: Et1\n", "elm") + entry.format(2, "", "null")
    inventory = read(text + entry.format(3, "Local Port id: Et3\n", "oak"), "ash.txt")
    assert cables(inventory) == ["ash:Et1--elm:Et9", "ash:Et3--oak:Et9"]
    assert doubts(inventory) == [("missing_pages", "missing")]


def test_suzieq_rows_that_are_not_active_are_no_cables():
    row = {"hostname": "ash", "ifname": "Et1", "peerHostname": "elm", "peerIfname": "Et2", "active": False}
    inventory = read(json.dumps([row]))
    assert (inventory.links, sorted(inventory.devices)) == ([], ["ash", "elm"])


@pytest.mark.parametrize("spelling", ["elm.", "\uff45lm", "elm.example.net."])
def test_a_device_is_one_however_its_rows_spell_it(spelling):
    text = f"hostname,ifname,peerHostname,peerIfname\nelm,Et1,ash,Et2\nash,Et2,{spelling},Et1\n"
    assert cables(read(text)) == ["ash:Et2--elm:Et1"]


def test_a_file_with_no_neighbours_is_refused():
    with pytest.raises(InputError, match="lists no neighbours"):
        read("hostname,ifname,peerHostname,peerIfname\n")


def test_a_stray_file_in_a_folder_is_named(folder):
    with pytest.raises(InputError, match=r"elm\.txt: this is no table"):
        folder({"ash.json": json.dumps(NAPALM), "elm.txt": "Connection refused\n"})


def test_a_missing_library_names_its_extra(monkeypatch):
    neighbour_text._template.cache_clear()
    monkeypatch.setitem(sys.modules, "textfsm", None)
    with pytest.raises(InputError, match=r"offconn\[show\]"):
        read(TEXTS[1])


def test_one_table_on_two_dates_is_refused_since_a_moved_cable_would_count_twice(folder):
    with pytest.raises(InputError, match="another date"):
        folder({f"ash-2026-03-0{day}.txt": ios(("elm", f"Et{day}", f"Et{day}", "R")) for day in (1, 2)})


@pytest.mark.parametrize(
    ("title", "doubted"),
    [("Decommissioned", ["e2"]), ("Planned links:", ["e2"]), ("Backbone", []), ("New York", [])],
)
def test_links_under_a_title_that_says_they_are_not_built_are_doubted(title, doubted):
    inventory = read(
        f"Site A,Port A,Site B\nash,e1,elm\n{title},,\nash,e2,elm\nNorth,,\nash,e3,elm\n", "links.csv"
    )
    assert [fact.a_port for fact in inventory.facts if fact.type == "doubt"] == doubted
