"""A failure that no rule reads must not pass for health, and a day's noise must not pass for a failure."""

import json
import sys

import pytest

from tests.connector.inputs.feeds.judging import FINE, START, cables, doubted, judge, lines, read, triangle

UNREAD = doubted("unread", "elm-oak")
LATER = START + 10**9


@pytest.mark.parametrize(
    ("port", "message"),
    [
        ("ether1", "interface,info ether1 link down"),
        ("sfp-sfpplus1", "interface,info sfp-sfpplus1 link down"),
        ("swp1", "switchd[9]: netlink.c:12 swp1: ifindex 3, admin up, oper down"),
        ("enp3s0f1", "kernel: [12.5] ixgbe 0000:03:00.1 enp3s0f1: NIC Link is Down"),
        ("eth1", "systemd-networkd[4]: eth1: Lost carrier"),
        ("igb0", "kernel: igb0: link state changed to DOWN"),
        ("1:5", "<Info:vlan.msgs.portLinkStateDown> Port 1:5 link down"),
        ("A7", "00077 ports: port A7 is now off-line"),
        ("24", "00077 ports: port 24 is now off-line"),
        ("1/1/3", "intfd[7]: Event|404|LOG_INFO|AMM|1/1|Link status for interface 1/1/3 is down"),
        ("Te1/4", "%STKUNIT1-M:CP %IFMGR-5-OSTATE_DN: Changed interface state to down: Te 1/4"),
        ("ethernet1/1/5", "dn_alm 7 %IFM_OSTATE_DN: Interface operational state is down :ethernet1/1/5"),
        ("XGE1/0/49", "%%10IFNET/3/PHY_UPDOWN: Physical state on the interface XGE1/0/49 changed to down."),
        (
            "port3",
            'logid="0100020099" action="interface-stat-change" status="DOWN" msg="Link monitor: port3"',
        ),
        (
            "ethernet1/2",
            "1,2026/03/03,SYSTEM,port,0,link-change,ethernet1/2,0,0,Port ethernet1/2: Down 1Gb/s",
        ),
        ("Gi0/1", "%PM-4-ERR_DISABLE: bpduguard error detected on Gi0/1, putting Gi0/1 in err-disable state"),
        (
            "Gi0/1",
            "%PM-4-ERR_DISABLE: arp-inspection error detected on Gi0/1, putting it in err-disable state",
        ),
        ("Gi0/1", "%EC-5-L3DONTBNDL2: GigabitEthernet0/1 suspended: LACP not enabled on the remote port."),
        ("Gi0/1", "portd: loss of signal on port 0/1"),
        ("Gi0/1", "ldpd: session over Gi0/1.100 failed"),
        ("uplink", "netifd: Network device 'uplink' link is down"),
        ("xe-0/0/1", "alarmd: linkDown xe-0/0/1."),
        ("ge.1.2", "System[1]Interface ge.1.2 is Down."),
        ("Gi0/1", "%SPANTREE-2-BLOCK_BPDUGUARD: Received BPDU on port Gi0/1. Disabling port."),
        ("Gi0/1", "portd: link down on Gi0/1, cannot be restored"),
        ("Gi0/1", "portd: Gi0/1 was taken down from the command line"),
        ("Gi0/1", "ospfd: neighbor down on Gi0/1: authentication mismatch"),
        ("Gi0/1", "poller: ifOperStatus.Gi0/1=down clear=false"),
        ("Gi0/1", "%DUAL-5-NBRCHANGE: EIGRP-IPv4 1: Neighbor 10.0.0.2 (Gi0/1) is down: manually cleared"),
        ("Gi0/1", "ospfd: neighbor 10.0.0.2 on Gi0/1 lost: authentication failure"),
        ("Gi0/1", "macsec: Gi0/1 link failed, policy must-secure"),
        ("Gi0/1", "portd: interface Gi0/1 disabled by admin over ssh"),
        ("Gi0/1", "alarmd: Severity: major, Description: Interface Gi0/1 link down"),
        ("Gi0/01", "portd: Gi0/1 lost light"),
        ("Gi0/1", "ospfd: adjacency dropped on Gi0/1"),
        ("Gi0/1", "ospfd: neighbor 10.0.0.2 on Gi0/1 from Full to Init"),
        ("Gi0/1", "portd: LINK_DN Gi0/1"),
        ("Gi0/1", "portd: Gi0/1 went down, traffic restored via Gi0/9"),
        ("Gi0/1", "portd: Gi0/1 signal failure, counters cleared"),
        ("Gi0/1", "portd: Gi0/1 old state up new state down"),
        ("Gi0/1", "portd: Gi0/1 UP/DOWN"),
        ("Gi0/1", "portd: Gi0/1 operStatus=2"),
        ("Gi0/1", "portd: Gi0/1 down: no light"),
        ("Gi0/1", "portd: Gi0/1 description=core state=down"),
        ("Gi0/1", "portd: uplink Gi0/1 (to dns servers) failed"),
        ("Gi0/1", "portd: Gi0/1 link failure detected, stp topology change"),
        ("Gi0/1", "portd: Gi0/1 link down 0 seconds ago"),
        ("Gi0/1", "alarmd: link_down_Gi0/1"),
        ("Gi0/1", "alarmd: elm-Gi0/1 down"),
        ("Gi0/2", "portd: ports Gi0/1-4 down"),
        ("to-oak", "bird: ospf1: Neighbor 10.0.0.2 on to-oak changed state from Full to Down"),
        ("eth1", "dhcpcd[1]: eth1: carrier lost"),
        ("Ethernet3", "portmon: Ethernet3 changed from up to down"),
        ("Ethernet3", "portmon: Ethernet3 down, auto recovery in 300 s"),
        ("Ethernet3", "portmon: Ethernet3 (description: to oak) went out of service"),
    ],
)
def test_an_unknown_vendors_failure_is_a_doubt(port, message):
    assert judge("syslog", lines(f"elm {message}"), triangle(port)) == UNREAD


@pytest.mark.parametrize(
    "message",
    [
        "%SEC-6-IPACCESSLOGP: list 1 denied tcp 192.0.2.7(1) (Gi0/1 0200.0000.0a01) -> 192.0.2.4(22)",
        "%DOT1X-5-FAIL: Authentication failed for client (0200.0000.0a01) on Interface Gi0/1",
        "%PARSER-5-CFGLOG_LOGGEDCMD: User:admin logged command:interface Gi0/1 no shutdown",
        "%PARSER-5-CFGLOG_LOGGEDCMD: User:admin logged command:description link down if Gi0/1 fails",
        "%SW_MATM-4-MACFLAP_NOTIF: Host 0200.0000.0a01 in vlan 1 is flapping between port Gi0/1 and Gi0/9",
        "%ILPOWER-5-IEEE_DISCONNECT: Interface Gi0/1: PD removed",
        "%PM-4-ERR_RECOVER: Attempting to recover from link-flap err-disable state on Gi0/1",
        "%HSRP-5-STATECHANGE: GigabitEthernet0/1 Grp 1 state Speak -> Standby",
        "%CDP-4-DUPLEX_MISMATCH: duplex mismatch discovered on GigabitEthernet0/1 (not half duplex)",
        "%ENVMON-2-FAN_FAILURE: Fan 0/1 failed",
        "%PLATFORM_ENV-1-PSU: Power supply 0/1 is down",
        "%OIR-6-REMCARD: Card removed from slot 0/1",
        "%BGP-5-ADJCHANGE: neighbor 192.0.2.1 Down BGP Notification sent",
        "%SYS-3-TFTP: download over Gi0/1 complete, 0 failed",
        "%OSPF-5-ADJCHG: Process 1, Nbr 10.0.0.2 on Gi0/1 from DOWN to INIT, Received Hello",
        "%OSPF-5-ADJCHG: Process 1, Nbr 10.0.0.2 on Gi0/1 from FULL to 2WAY, AdjOK?",
        "%LLDP-5-NEIGHBOR_NEW: neighbor added on interface Gi0/1 (description: failover link)",
        "%SPANTREE-6-PORT_STATE: Port Gi0/1 instance 0 moving from disabled to blocking",
        "%QOS-6-POLICY_INST_FAILED: Service policy installation failed on Gi0/1",
        "%VRRP-6-STATECHANGE: Gi0/1 Grp 1 state Backup -> Master, master down timer expired",
        "%LLDP-5-ADMIN: LLDP disabled on interface Gi0/1",
        "mgd[1]: UI_CMDLINE_READ_LINE: User 'a', command 'set interfaces Gi0/1 down'",
        "portmon: Gi0/1 changed from down to up",
        "portmon: Gi0/1 loss of signal alarm cleared",
        "portmon: Gi0/17 link down",
        "sla: Gi0/1 rtt 3ms loss=0.00% lost=0 failed=0",
        "sla: Gi0/1 packet loss 0.1%",
        "sla: Gi0/1 up, no link failures today",
        "ospfd: interface Gi0/1 hello 10 dead 40",
        "lacpd: Gi0/1 partner uses short timeout",
        "portd: Gi0/1 is no longer down",
        "portd: Gi0/1 status=up down=false fault: none",
        "portd: Gi0/1 to Los Angeles, dark fibre, cut-through mode",
        "l2d: MAC 0200.0000.0a01 aged out and removed from Gi0/1",
        "ndp: entry fe80::1 on Gi0/1 expired",
        "%PTP-4-TIMEOUT: announce timeout on Gi0/1",
        "snmpd: failed to read counters of Gi0/1",
        "archive: backup of Gi0/1 config failed",
        "nms: SNMP poll of Gi0/1 timed out",
        "l2d: VLAN 20 removed from interface Gi0/1",
        "l2d: MAC address 0200.0000.0a01 removed from port Gi0/1",
        "zebra[1]: Failed to install route 10.0.0.0/24 via Gi0/1",
        "ndp: prefix 2001:db8::/64 lifetime expired on Gi0/1",
        "ip: destination unreachable sent to 10.0.0.9 on Gi0/1",
        "RT_FLOW_SESSION_CLOSE: session closed idle Timeout: 10.0.0.1/1->10.0.0.2/443 trust Gi0/1",
        'type="traffic" srcip=10.0.0.1 srcintf="Gi0/1" action="timeout"',
        "%ASA-6-302014: Teardown TCP connection 1 for Gi0/1:10.0.0.1/443",
        "poed: PoE on port Gi0/1 disabled",
        "portmon: Gi0/1 is the downlink",
        "sshd[1]: Failed password for root from 192.0.2.1 port 22",
        "statd: Gi0/1 counters: 0 errors, 0% packet loss, link-down count 0",
    ],
)
def test_noise_is_no_doubt(message):
    assert judge("syslog", lines(f"elm {message}")) == FINE


def test_a_routers_name_is_no_word_of_its_message():
    assert judge("syslog", lines("dns-1 portd: e1 lost light"), cables("dns-1:e1 x:e1")).doubted == {
        "dns-1-x"
    }
    assert judge("syslog", lines("down-town portd: e1 is fine"), cables("down-town:e1 x:e1")) == FINE


def test_the_doubt_lasts_until_the_port_is_next_heard_to_be_up():
    failure, up = "elm portd: Gi0/1 lost light", "%LINK-3-UPDOWN: Interface Gi0/1, changed state to up"
    assert judge("syslog", lines(f"elm {up}", failure, f"oak {up}")) == UNREAD
    assert judge("syslog", lines(failure, f"elm {up}")) == doubted("unread")


@pytest.mark.parametrize(
    "line",
    [
        "Mar  3 10:01:00 elm portd: Gi0/1 down",
        "Mar  3 10:01:00 ELM.example.net portd: Gi0/1 down",
        "<28>1 2026-03-03T10:01:00Z elm portd 1 - - Gi0/1 down",
        "2026-03-03T10:01:00Z elm <28>Mar  3 10:01:00 portd[1]: Gi0/1 down since Feb  1 09:00:00",
        "<189>52: elm: *Mar  3 10:01:00.000: %NEW-3-THING: Gi0/1 down",
        "03/03/2026 10:01 elm portd: Gi0/1 down",
        "2026 Feb 30 10:01:00 elm %LINK-3-UPDOWN: Interface Gi0/1, changed state to down",
        "<189>52: Mar  3 10:01:00: %LINK-3-UPDOWN: Interface Gi0/1, changed state to down",
        '{"@timestamp": "2026-03-03T10:01:00Z", "host": {"name": "elm"}, "message": "Gi0/1 down"}',
        '{"time": "2026-03-03T10:01:00Z", "host": "elm", "msg": "Gi0/1 down"}',
    ],
)
def test_any_header_will_do(line):
    assert judge("syslog", [line]) == UNREAD


@pytest.mark.parametrize("feed", ["offconn", "gnmic", "telegraf", "gobmp", "syslog"])
@pytest.mark.parametrize(
    "record",
    [
        {"ts": LATER, "type": "port_failed", "device": "elm", "port": "Gi0/1"},
        {"ts": "soon", "type": "link_down", "a": "elm", "a_port": "Gi0/1", "b": "oak"},
        {
            "specversion": "1.0",
            "type": "nms.alarm",
            "data": {"node": "elm", "ifName": "Gi0/1", "state": "LOS"},
        },
        {"labels": {"instance": "elm:161", "ifName": "Gi0/1", "alertname": "InterfaceDown"}},
        {"host": "elm", "yang": {"interface": {"Gi0/1": {"state": {"oper_status": "DOWN"}}}}},
        {"hostname": "elm", "interface": "Gi0/1", "link_up": False},
        '{"ts": 1772532060, "type": "port_down", "device": "elm", "port": "Gi0/1"',
        'ports,source=elm,name=Gi0/1 oper_status="DOWN" 1772532060',
    ],
)
def test_a_record_that_is_skipped_or_refused_is_a_doubt_in_every_feed(feed, record):
    assert judge(feed, [record]) == UNREAD


@pytest.mark.parametrize(
    "spoil", [lambda event: event | {"ts": "soon"}, lambda event: json.dumps(event)[:-1]]
)
@pytest.mark.parametrize(
    ("kind", "subject", "links"),
    [
        ("link", {"a": "oak", "b": "elm"}, {"elm-oak"}),
        ("link", {"a": "elm", "a_port": "Gi0/1", "b": "oak", "b_port": "Gi0/1"}, {"elm-oak"}),
        ("link", {"link": triangle()[0].derived_id()}, {"elm-oak"}),
        ("device", {"device": "elm"}, {"elm-oak", "ash-elm"}),
    ],
)
def test_a_refused_failure_without_a_port_is_a_doubt_until_its_up(spoil, kind, subject, links):
    up = {"ts": LATER, "type": f"{kind}_up", **subject}
    records = [up, up, spoil(up | {"type": f"{kind}_down"})]
    assert judge("offconn", records) == doubted("unread", *links)
    assert judge("offconn", [*records, up | {"ts": LATER + 1}]) == doubted("unread")
    assert judge("offconn", [spoil(up)]) == FINE


def test_a_refused_failure_keeps_its_network():
    event = {"ts": "soon", "type": "port_down", "network": "eu", "device": "elm", "port": "Gi0/1"}
    assert [each.network for each in read("offconn", [event])[0]] == ["eu"]


def test_lines_that_run_together_are_searched_to_their_end():
    assert judge("syslog", ["".join(lines(*["elm cron: tick "] * 200, "oak portd: Gi0/1 down"))]).doubted == {
        "elm-oak"
    }


def test_one_skipped_item_of_an_array_is_a_doubt():
    alarm = {"specversion": "1.0", "type": "nms.alarm", "data": {"node": "elm", "text": "Gi0/1 failed"}}
    assert judge("offconn", [[{"ts": LATER, "type": "heartbeat"}, alarm]]) == UNREAD


def test_a_deleted_row_of_a_log_is_no_failure():
    row = {"type": "port_down", "device": "elm", "port": "Gi0/1"}
    records = [{"op": "d", "before": row, "ts_ms": LATER // 10**6}, row | {"__deleted": "true"}]
    assert judge("debezium", records) == FINE


@pytest.mark.parametrize("record", ["elm Gi0/1 failed", "elm;Gi0/1;failed", "1772532060,elm,Gi0/1,LOS,major"])
def test_what_a_users_decoder_skips_or_fails_on_is_a_doubt(record, tmp_path, monkeypatch):
    (tmp_path / "skipping_decoder.py").write_text(
        "def read(value):\n    device, port, state = value.split()\n"
    )
    monkeypatch.setattr(sys, "path", [*sys.path, str(tmp_path)])
    assert judge("skipping_decoder:read", [record]) == UNREAD


@pytest.mark.parametrize(
    ("feed", "record"),
    [
        ("syslog", lines("elm snmpd: Gi0/1 down, trap sent with community s3cret1/1 key=s3cret2")[0]),
        ("offconn", "token s3cret1 elm Gi0/1 down at https://me:s3cret2@nms/"),
        ("offconn", {"device": "elm", "port": "Gi0/1", "state": "down s3cret", "password": "s3cret1/1"}),
        (
            "telegraf",
            {
                "tags": {"source": "elm", "oid": ".1.2", "name": "portFault", "community": "s3cret1/1"},
                "fields": {"ifName.1": "Gi0/1"},
            },
        ),
    ],
)
def test_no_secret_is_kept(feed, record):
    events, _ = read(feed, [record])
    assert judge(feed, [record]) == UNREAD
    assert "s3cret" not in "".join(event.to_json() for event in events)


def test_nx_os_native_state_is_a_doubt():
    leaf = "/System/intf-items/phys-items/PhysIf-list/phys-items/operSt"
    record = {
        "timestamp": LATER,
        "tags": {"source": "elm", "PhysIf-list_id": "eth1/1"},
        "values": {leaf: "down"},
    }
    assert judge("gnmic", [record], triangle("Ethernet1/1")) == UNREAD
