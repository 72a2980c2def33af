"""Each system's own words for a failure and its end, and patterns that a user adds."""

# ruff: noqa: E501

import os
import re

import pytest

from connector.config.sources import load_settings
from connector.errors import InputError
from tests.connector.inputs.feeds.judging import FINE, doubted, down, judge, lines, triangle

SD = "[junos@2636.1.1.1.2.25"

# The port, and a message in which {down|up} marks what differs.
MESSAGES = [
    ("Et1", "Isis: %ISIS-4-ISIS_ADJCHG: L2 Neighbor State Change for SystemID oak on Ethernet1 to {INIT|UP}"),
    ("Eth1/1", "%ISIS-5-ADJCHANGE: isis-core [9] P2P adj L2 oak over Ethernet1/1 - {DOWN (Hold timer expired)|UP} on MT-0"),
    ("Eth1/1", "%OSPF-5-NBRSTATE: ospf-1 [9] Process 1, Nbr 10.0.0.2 on Ethernet1/1 from {FULL to DOWN|LOADING to FULL}, x"),
    ("GE1/0/1", "%%01ISIS/3/ADJ_CHANGE_LEVEL(l)[1]:x (Neighbor=oak, InterfaceName=GE1/0/1, CurrentState={init|up}, Level=Level-2)"),
    ("e1-1", "the level-2 IS-IS adjacency with system oak, using interface ethernet-1/1.0, moved to state {INIT|UP}."),
    ("e1-1", "OSPF instance main: Neighbor 10.0.0.2, using interface ethernet-1/1.0, moved to state {init due to event oneWay|full}"),
    ("to-oak", "TMNX: Adjacency status changed to {initializing|up} for interface: to-oak, for level: l2"),
    ("to-oak", "TMNX: LCL_RTR_ID 10.0.0.1: Neighbor 10.0.0.2 on to-oak router state changed to {init (event ONE_WAY)|full}"),
    ("eth1", "isisd[7]: [Q7] %ADJCHANGE: Adjacency to oak (eth1) for level-2 changed from {Up to Down|Down to Up}, x"),
    ("eth1", "isisd[7]: %ADJCHANGE: Adjacency to oak (eth1) changed from {Up to Initializing|Unknown to Up}, x"),
    ("eth1", "ospfd[7]: AdjChg: Nbr 10.0.0.2, NbrIP 10.1.1.2 (default) on eth1:10.1.1.1: {Full -> Init|Loading -> Full} (x)"),
    ("eth1", "ospfd[7]: AdjChg: Nbr 10.0.0.2(default) on eth1:10.1.1.1: {Full -> Deleted (KillNbr)|Loading -> Full}"),
    ("eth1", "ospf6d[7]: AdjChg: Nbr 10.0.0.2(default) on 10.0.0.2%eth1: {Full -> Down|Loading -> Full} (x)"),
    ("e1-1", "sr_chassis_mgr: chassis|1|1|00007|W: Interface ethernet-1/1 is now {down for reason: other|up}"),
    ("e1-1", "sr_chassis_mgr: chassis|1|1|00007|W: The subinterface ethernet-1/1.0 is now {down for reason: x|up}"),
    (
        "e1-1",
        "sr_isis_mgr: isis|1|1|00007|W: In network-instance default, the level-2 IS-IS adjacency with system "
        "0000.0000.0002, using interface ethernet-1/1.0, moved to state {DOWN|UP}.",
    ),
    ("1/1/c1/1", "TMNX: 12 Base SNMP-WARNING-link{Down|Up}-2004 [1/1/c1/1]:  Interface 1/1/c1/1 is {not |}operational"),
    ("GE0/0/1", "%%01IFPDT/4/IF_STATE(l)[3]:Interface GigabitEthernet0/0/1 has turned into {DOWN|UP} state."),
    ("GE0/0/1", "%%01IFNET/4/LINK_STATE(l)[4]:The line protocol IP on the interface GE0/0/1 has entered the {DOWN|UP} state."),
    (
        "10GE1/0/1",
        "%%01IFNET/2/linkDown_{active|clear}(l):CID=0x80-alarmID=0x08;The interface status changes. "
        "(ifName=10GE1/0/1, AdminStatus=UP, OperStatus={DOWN|UP}, Reason=Interface physical link is {down|up})",
    ),
    (
        "GE0/0/1",
        "IFNET/1/IF_LINK{DOWN|UP}:OID 1.3.6.1.6.3.1.1.5.3 Interface 5 turned into {DOWN|UP} state."
        "(AdminStatus=1,OperStatus={2|1},InterfaceName=GigabitEthernet0/0/1)",
    ),
    ("GE0/0/1", "%%01PHY/1/PHY(l)[2]:    GigabitEthernet0/0/1: change status to {down|up}"),
    ("xe-0/0/0", f'mib2d 24 SNMP_TRAP_LINK_{{DOWN|UP}} {SD} snmp-interface-index="502" interface-name="xe-0/0/0"]'),
    ("xe-0/0/0", "mib2d[24] ifIndex 502, ifAdminStatus up(1), ifOperStatus {down(2)|up(1)}, ifName xe-0/0/0"),
    ("xe-0/0/0", f'rpd 9 RPD_ISIS_ADJ{{DOWN|UP}} {SD} isis-level="2" neighbor-name="oak" interface-name="xe-0/0/0.0"]'),
    ("xe-0/0/0", "rpd[9] IS-IS {lost|new} L2 adjacency to oak on xe-0/0/0.0"),
    (
        "xe-0/0/0",
        f'rpd 9 RPD_OSPF_NBR{{DOWN|UP}} {SD} neighbor-address="10.1.1.2" realm-name="ospf-v2" '
        'interface-name="xe-0/0/0.0" area-id="0.0.0.0" old-state="{Full|Loading}" new-state="{Init|Full}"]',
    ),
    ("Gi0/1", "%EC-5-{UN|}BUNDLE: Interface Gi0/1 {left the|joined} port-channel Po1"),
    ("Te0/0/0/1", "BM-DISTRIB[1]: %L2-BM-6-ACTIVE : TenGigE0/0/0/1 is {no longer |}Active as part of Bundle-Ether1"),
    ("Et1", "Lag: %LAG-5-MEMBER_{REMOVED|ADDED}: Interface Ethernet1 (to oak) has {left|joined} Port-Channel1"),
    ("Eth1/1", "%ETH_PORT_CHANNEL-5-PORT_{DOWN|UP}: port-channel1: Ethernet1/1 is {down|up}"),
]  # fmt: skip


def told(message, state):
    return "elm " + re.sub(r"\{(.*?)\|(.*?)\}", rf"\{state}", message)


@pytest.mark.parametrize(("port", "message"), MESSAGES)
def test_a_failure_and_its_end(port, message):
    assert judge("syslog", lines(told(message, 1)), triangle(port)) == down("elm-oak")
    assert judge("syslog", lines(told(message, 1), told(message, 2)), triangle(port)) == FINE


def test_a_port_that_is_named_by_its_address_may_be_any_until_an_alias_says():
    message = "Ospf: Instance 1: %OSPF-4-OSPF_ADJACENCY_{TEARDOWN|ESTABLISHED}: NGB 10.0.0.2, interface 10.1.1.0 adjacency x"
    lost, back = told(message, 1), told(message, 2)
    assert judge("syslog", lines(lost)) == doubted("ambiguous", "elm-oak", "ash-elm")
    assert not judge("syslog", lines(lost, back)).doubted
    aliases = {"elm:10.1.1.0": "Gi0/1"}
    assert judge("syslog", lines(lost), aliases=aliases) == down("elm-oak")
    assert judge("syslog", lines(lost, back), aliases=aliases) == FINE


def test_the_configuration_adds_patterns_and_outranks_ours(tmp_path):
    (tmp_path / "offconn.toml").write_text(r"""
        [[syslog_pattern]]
        match = 'portd: (?P<port>\S+) is (?P<state>\w+)'
        layer = "light"
        [[syslog_pattern]]
        match = 'LINEPROTO|selftest'
        state = "ignore"
    """)
    own = {"syslog_pattern": load_settings(config=tmp_path / "offconn.toml", environ={}).syslog_pattern}
    ignored = ["elm selftest: Gi0/1 down", "elm %LINEPROTO-5-UPDOWN: Interface Gi0/1, changed state to down"]
    assert judge("syslog", lines("elm portd: Gi0/1 is down"), **own) == down("elm-oak")
    assert (
        judge("syslog", lines("elm portd: Gi0/1 is down", "elm portd: Gi0/1 is up", *ignored), **own) == FINE
    )
    assert judge("syslog", lines("elm portd: Gi0/1 is odd"), **own) == doubted("state_word", "elm-oak")


def test_a_flag_adds_a_pattern_that_may_span_the_whole_line(offconn):
    pattern = r".*portd: (?P<port>\S{1,9}) (?:(?P<down>dark)|(?P<up>lit))"
    line = lines("elm portd: e1 dark")[0]
    result = offconn("convert", "--feed", "syslog", "--syslog-pattern", pattern, "-", stdin=line)
    assert '"type":"port_down","network":"default","device":"elm","port":"e1"' in result.stdout


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [
        ("(", "no regular expression"),
        ("down", "must name the port"),
        (r"(?P<port>\S+)", "must name the state"),
        (r"(?P<port>\S+) (?P<stat>\w+)", "has the group 'stat'"),
    ],
)
def test_a_bad_pattern_is_explained(pattern, cause):
    with pytest.raises(InputError, match=f"--syslog-pattern: .*{cause}"):
        load_settings({"syslog_pattern": [pattern]}, environ={"OFFCONN_CONFIG": os.devnull})


@pytest.mark.parametrize("port", ["2001-01-01", "1-Jan", "1/1/2001"])
def test_a_port_that_a_spreadsheet_has_made_a_date_may_be_the_one_that_failed(port):
    judged = judge("syslog", lines("elm Interface 1/1/1 is not operational"), triangle(port))
    assert judged == doubted("ambiguous", "elm-oak")
