import json

import pytest

from connector.errors import InputError
from tests.connector.inputs.inventory.samples import netbox_cable as cable
from tests.connector.inputs.inventory.samples import netbox_interface as interface
from tests.connector.inputs.inventory.samples import netbox_page as page
from tests.connector.inputs.inventory.samples import netbox_port as port
from tests.connector.inputs.inventory.test_formats import pairs, read
from tests.connector.inputs.inventory.test_rules import facts, ids
from tests.connector.inputs.inventory.test_rules import read as read_with

UPLINK = cable([port("ams", "e1")], [port("fra", "e1")])


def test_only_connected_cables_between_interfaces_are_links():
    inventory = read(
        page(
            [
                UPLINK,
                cable([port("ams", "e2")], [port("fra", "e2")], status="planned"),
                cable([port("ams", "PSU")], [port("pdu", "1", 9)], ("dcim.powerport", "dcim.poweroutlet")),
                cable([port("ams", "e3")], [port("panel", "1", 8)], ("dcim.interface", "dcim.frontport")),
                cable(
                    [port("ams", "e4")], [{"circuit": {}}], ("dcim.interface", "circuits.circuittermination")
                ),
                cable([port("ams", "e5")], []),
            ]
        )
    )
    assert list(inventory.devices) == ["ams", "fra"]
    assert inventory.left_out == {
        "links that are planned": 1,
        "power cables": 1,
        "cables to patch panels": 1,
        "cables to circuits": 1,
        "cables with a loose end": 1,
    }
    assert any("left out 5" in note for note in inventory.notes)


def test_devices_with_one_name_or_none_stay_apart():
    ends = [port("sw", "e1", 5), port("sw", "e1", 6), port(None, "e1", 7), port(None, "e1", 8)]
    inventory = read(page([cable([port("ams", f"e{n}")], [end]) for n, end in enumerate(ends)]))
    assert list(inventory.devices) == ["ams", "sw#5", "sw#6", "device#7", "device#8"]


def test_a_cable_of_several_strands_is_one_link_to_each_far_device():
    duplex = cable([port("ams", "e2"), port("ams", "e1")], [port("fra", "e1"), port("fra", "e2")])
    breakout = cable([port("lon", "e1")], [port("ams", "e3"), port("fra", "e3")])
    assert pairs(read(page([duplex, breakout]))) == ["ams-fra", "ams-lon", "fra-lon"]


def test_pages_can_be_joined_and_a_missing_one_is_pointed_out():
    second = cable([port("fra", "e2")], [port("lon", "e1")])
    whole = read(page([UPLINK], 2) + page([second], 2))
    assert (pairs(whole), whole.notes) == (["ams-fra", "fra-lon"], [])
    assert pairs(read([UPLINK, second])) == pairs(whole)
    [doubt] = read(page([UPLINK], 2)).facts
    assert (doubt.kind, doubt.reading) == ("missing_pages", "missing")
    assert "only 1 of 2 cables" in doubt.note


def test_cables_before_version_3_3():
    old = {"termination_a": port("ams", "e1"), "termination_b": port("fra", "e1"), "status": "connected"}
    old |= {"termination_a_type": "dcim.interface", "termination_b_type": "dcim.interface"}
    assert pairs(read(json.dumps({"results": [old]}))) == ["ams-fra"]


def test_interfaces_that_are_uncabled_unreachable_or_disabled_give_no_link():
    results = [
        interface(port("ams", "e1"), port("fra", "e1")),
        interface(port("ams", "e2"), port("fra", "e2"), connected_endpoints_reachable=False),
        interface(port("ams", "e3"), port("fra", "e3"), enabled=False),
        interface(port("fra", "e3"), port("ams", "e3")),
        interface(port("ams", "e4"), None, connected_endpoints=None, cable=None),
    ]
    inventory = read(page(results))
    assert (pairs(inventory), inventory.left_out.total()) == (["ams-fra"], 3)


def test_the_csv_export_has_no_types_so_names_decide():
    inventory = read(
        "Termination A,Termination B,Device A,Device B,Site A,Site B,Status,Type\n"
        "e1,e1,sw,sw,Oslo,Rome,Connected,\n"
        '"e3,e2","e2,e3",sw,core,Oslo,Oslo,Connected,\n'
        "PSU0,Outlet 1,sw,strip,Oslo,Oslo,Connected,\n"
        "A,B,sw,strip,Oslo,Oslo,Connected,Power\n"
        "Console,Port 1,sw,terminal,Oslo,Oslo,Connected,\n"
        "e4,Port 1,sw,PP:B117,Oslo,Oslo,Connected,\n"
        "e5,Termination Z,sw,,Oslo,Oslo,Connected,\n"
        "e6,e6,sw,core,Oslo,Oslo,Decommissioning,\n"
    )
    assert pairs(inventory) == ["core-sw#Oslo", "sw#Oslo-sw#Rome"]
    assert inventory.left_out.total() == 6
    assert "told by their names" in inventory.notes[0]


def test_the_default_view_cannot_be_a_graph():
    with pytest.raises(InputError, match=r"f:1: .*All Data"):
        read("ID,Label,Termination A,Termination B,Status,Type\n1,,e1,e1,Connected,\n")


def test_a_device_stays_when_its_cables_do_not():
    to_panel = cable([port("lon", "e1")], [port("panel", "1", 8)], ("dcim.interface", "dcim.frontport"))
    assert read(page([UPLINK, to_panel])).lone_devices() == ["lon"]


def test_an_interfaces_flags_hold_at_both_ends():
    results = [
        interface(port("ams", "e1"), port("fra", "e1"), lag={"name": "uplink"}),
        interface(port("fra", "e2"), port("ams", "e2")),
        interface(port("ams", "e2"), port("fra", "e2"), mgmt_only=True),
        interface(port("ams", "blue"), port("fra", "blue"), type={"value": "virtual"}),
    ]
    inventory = read(page(results))
    assert (ids(inventory), facts(inventory)) == (["ams:e1--fra:e1"], ["uplink ams e1"])


def test_strands_and_circuits_fail_as_one():
    circuit = {"link_peers": [{"circuit": {"id": 4, "cid": "C-9"}}]}
    results = [
        interface(port("ams", "e1"), port("fra", "e1"), cable={"id": 9}),
        interface(port("ams", "e2"), port("fra", "e2"), cable={"id": 9}),
        interface(port("lon", "e1"), port("ams", "e3"), **circuit),
        interface(port("lon", "e2"), port("fra", "e3"), **circuit),
    ]
    inventory = read(page(results))
    assert pairs(inventory) == ["ams-fra", "ams-lon", "fra-lon"]
    assert facts(inventory, "port_bundled") == ["e2 ams e1", "e2 fra e1"]
    assert facts(inventory, "link_shared") == ["circuit 4 lon ams", "circuit 4 lon fra"]
    assert facts(inventory, "link_labelled") == ["C-9 lon ams", "C-9 lon fra"]


def test_a_page_of_devices_gives_roles_and_sites():
    devices = [{"id": 1, "name": "ams", "role": {"name": "Server"}, "site": {"name": "West"}}]
    inventory = read_with(page([UPLINK]) + page(devices), group_by=("site",))
    assert facts(inventory) == ["West ams", "ams"]


def test_a_page_given_twice_is_not_two_pages():
    assert facts(read(page([{**UPLINK, "id": 1}], 2) * 2)) == ["missing_pages"]


@pytest.mark.parametrize(
    ("status", "links", "doubts"),
    [({"name": "Planned"}, 0, []), ({"name": "Connected"}, 1, []), ({"id": "5e"}, 1, ["state_word ams fra"])],
)
def test_nautobots_statuses(status, links, doubts):
    ends = {f"termination_{side}": port(device, "e1") for side, device in (("a", "ams"), ("b", "fra"))}
    kinds = {f"termination_{side}_type": "dcim.interface" for side in "ab"}
    inventory = read(page([{**ends, **kinds, "status": status}]))
    assert (len(inventory.links), facts(inventory)) == (links, doubts)


def test_graphql_answers():
    ends = {"a_terminations": [port("ams", "e1")], "b_terminations": [port("fra", "e1")]}
    other = {"a_terminations": [port("lon", "e1")], "b_terminations": [{}]}
    inventory = read({"data": {"cable_list": [ends, other]}})
    assert (pairs(inventory), inventory.lone_devices()) == (["ams-fra"], ["lon"])
    device = {"name": "lon", "interfaces": [{"name": "e1", "connected_interface": port("fra", "e2")}]}
    partial = read({"data": {"devices": [device]}, "errors": ["timeout"]})
    assert (pairs(partial), facts(partial)) == (["fra-lon"], ["missing_pages"])


def test_an_unnamed_panel_in_the_csv_export_is_doubted():
    rows = "Termination A,Termination B,Device A,Device B,Label\ne1,Port 1,ams,row7,C-1\ne1,Port 2,fra,row7,"
    assert facts(read(rows)) == ["C-1 ams row7", "maybe_host row7"]


@pytest.mark.parametrize(("trunks", "shared"), [(1, 2), (2, 0)])
def test_links_through_a_panel_with_one_trunk_share_it(trunks, shared):
    panel, rears = port("panel", "1", 8), ("dcim.rearport", "dcim.rearport")
    patched = {"link_peers_type": "dcim.frontport", "link_peers": [panel]}
    ports = [interface(port("ams", far), port(far, "e1")) | patched for far in ("fra", "lon")]
    cables = [cable([panel], [port("far panel", "1", 9)], rears) | {"id": 70 + n} for n in range(trunks)]
    inventory = read(page(ports) + page(cables))
    assert sum(fact.type == "link_shared" for fact in inventory.facts) == shared
