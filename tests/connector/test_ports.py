import pytest
from netutils.constants import BASE_INTERFACES

from connector.ports import is_logical, is_management, parent_port, port_key

SAME_PORT = [
    ["GigabitEthernet0/1", "Gi0/1", "gi 0/1", "Gig0/1", "GE0/1"],
    ["TenGigabitEthernet0/1", "TenGigE0/1", "Te0/1"],
    ["TwoGigabitEthernet0/1", "Tw0/1"],
    ["TwentyFiveGigE0/1", "Twe0/1"],
    ["FastEthernet0/1", "Fa0/1"],
    ["Ethernet7", "Et7", "et7", "eth7"],
    ["ethernet-1/2", "e1-2", "Ethernet1/2", "eth1_2", "ethernet-1/2.0"],
    ["Ethernet12"],
    ["ethernet-1/2.100"],
    ["ethernet-1/20"],
    ["xe-0/0/1", "xe-0/0/1.0"],
    ["xe-0/0/1:0"],
    ["Port-channel10", "Po10"],
    ["Bundle-Ether10", "BE10"],
    ["1/1/1"],
    ["uplink", "Uplink"],
]


@pytest.mark.parametrize("spellings", SAME_PORT, ids=lambda spellings: spellings[0])
def test_the_spellings_of_a_port_meet(spellings):
    assert len({port_key(spelling) for spelling in spellings}) == 1


def test_different_ports_stay_apart():
    assert len({port_key(spellings[0]) for spellings in SAME_PORT}) == len(SAME_PORT)


def test_the_spellings_that_netutils_knows_meet():
    # One letter, or a short form that two kinds share, would join ports that differ.
    unsafe = {"fi", "po", "management_short", "eo", "fd", "nv", "sy", "vi", "vt"}
    for short, long in BASE_INTERFACES.items():
        if len(short) > 1 and short.lower() not in unsafe:
            assert port_key(f"{short}1/2") == port_key(f"{long}1/2"), short


@pytest.mark.parametrize(
    ("stored", "name"),
    [("xge1/0/1", "XGE1/0/1"), ("bridgeaggregation1", "Bridge-Aggregation1"), ("ethernet1/2", "e1-2")],
)
def test_a_key_that_an_earlier_release_stored_leads_to_the_same_port(stored, name):
    assert port_key(stored) == port_key(name)


@pytest.mark.parametrize(
    "port", ["1.2", "ge.1.2", "port1.0.2", "1:12", "aabb.cc00.0100", "10.0.0.1", "eth0@if7"]
)
def test_a_dot_or_colon_does_not_always_make_a_subinterface(port):
    assert (parent_port(port), is_logical(port)) == (None, False)


def test_management_ports_by_name():
    names = [
        "Ma1",
        "mgmt0",
        "MgmtEth0/RP0/CPU0/0",
        "fxp0.0",
        "MEth0/0/1",
        "iDRAC",
        "eth0",
        "Gi0/0",
        "mge-0/0/1",
    ]
    assert [is_management(name) for name in names] == [True] * 6 + [False] * 3
