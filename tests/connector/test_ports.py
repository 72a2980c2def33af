import pytest

from connector.ports import port_key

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
