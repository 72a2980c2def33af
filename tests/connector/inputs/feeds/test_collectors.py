"""gNMIc and Telegraf."""

import pytest

from connector.errors import InputError
from tests.connector.inputs.feeds.decoding import RECEIVED, decode, ports

DOWN = [("leaf1", "e1", "down")]
TAGS = {"source": "leaf1:57400", "subscription-name": "ports", "interface_name": "e1"}


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ({"values": {"/srl_nokia-interfaces:interface/oper-state": "down"}}, DOWN),
        ({"values": {"openconfig:/interfaces/interface/state/oper-status": "DORMANT"}}, DOWN),
        (
            {"values": {"/interface/oper-state": "up", "/interface/admin-state": "enable"}},
            [("leaf1", "e1", "up")],
        ),
        ({"values": {"oper_status": "DOWN"}}, DOWN),
        (
            {"values": {"/state/port/oper-state": "down"}, "tags": {"target": "leaf1", "port_port-id": "e1"}},
            DOWN,
        ),
        ({"deletes": ["/interfaces/interface"]}, DOWN),
        ({"deletes": ["/interfaces/interface/state/description"]}, []),
        ({"values": {"/interface/subinterface/oper-state": "down"}}, []),
        ({"values": {"/network-instance/interface/oper-state": "down"}}, []),
        (
            {"values": {"oper-state": "down"}, "tags": TAGS | {"subinterface_index": "3"}},
            [("leaf1", "e1.3", "down")],
        ),
        ({"values": {"/interface/oper-down-reason": "port-admin-disabled"}}, []),
        ({"values": {"/system/name": "leaf1"}, "tags": {"source": "leaf1"}}, []),
    ],
)
def test_gnmic_reads_only_a_ports_own_state(message, expected):
    message = {"tags": TAGS} | message
    assert ports(decode("gnmic", [message])) == ports(decode("gnmic", message)) == expected


@pytest.mark.parametrize(
    ("source", "device"),
    [
        ("[2001:db8::1]:57400", "2001:db8::1"),
        ("2001:db8::1", "2001:db8::1"),
        ("lab:57401", "leaf2"),
        ("lab:1", "lab"),
    ],
)
def test_gnmic_sources_lose_their_tcp_port_unless_an_alias_has_it(source, device):
    message = {"tags": TAGS | {"source": source}, "values": {"/interface/oper-state": "up"}}
    [event] = decode("gnmic", message, aliases={"lab:57401": "leaf2"})
    assert (event.device, event.ts) == (device, RECEIVED)


@pytest.mark.parametrize(
    ("tags", "fields", "expected"),
    [
        ({"name": "e1"}, {"state/oper_status": "down"}, DOWN),
        ({"name": "e1", "path": "/interfaces/interface/state"}, {"oper-status": "DOWN"}, DOWN),
        ({"/interfaces/interface/name": "e1"}, {"/interfaces/interface/state/oper_status": "DOWN"}, DOWN),
        ({"name": "e1", "path": "openconfig:/interfaces/interface"}, {"operation": "delete"}, DOWN),
        ({"name": "e1", "index": "0"}, {"oper_status": "DOWN"}, [("leaf1", "e1.0", "down")]),
        ({"name": "e1", "path": "/network-instance/interface"}, {"oper_state": "down"}, []),
        ({"name": "FAN1"}, {"oper_status": "openconfig-platform-types:ACTIVE"}, []),
        ({"name": "e1"}, {"in_octets": 5}, []),
        (
            {"name": "linkDown"},
            {"ifIndex.7": 7, "ifDescr.7": "uplink", "ifName.7": "e1", "ifOperStatus.7": 1},
            DOWN,
        ),
        ({"oid": ".1.3.6.1.6.3.1.1.5.4"}, {"ifIndex": 7}, [("leaf1", "ifIndex.7", "up")]),
        ({"name": "coldStart"}, {"sysUpTimeInstance": 1}, []),
        ({"appname": "mib2d"}, {"msgid": "SNMP_TRAP_LINK_DOWN", "message": "ifIndex 5, ifName e1"}, DOWN),
        ({"appname": "sshd"}, {"message": "Accepted publickey"}, []),
    ],
)
def test_telegraf_reads_only_a_ports_own_state(tags, fields, expected):
    metric = {
        "name": "ports",
        "timestamp": 1_700_000_000,
        "tags": {"host": "collector", "source": "leaf1"} | tags,
    }
    metric["fields"] = fields
    assert ports(decode("telegraf", metric)) == ports(decode("telegraf", {"metrics": [metric]})) == expected


@pytest.mark.parametrize(
    ("feed", "value", "cause"),
    [
        ("gnmic", {"source": "leaf1", "updates": []}, "format: event"),
        (
            "gnmic",
            {"tags": {"source": "leaf1"}, "values": {"/interface/oper-state": "down"}},
            "port is missing",
        ),
        ("gnmic", {"tags": TAGS, "values": {"/interface/oper-state": None}}, "UP or DOWN"),
        ("telegraf", 'ports,name=e1,source=leaf1 oper_status="DOWN" 1700000000', 'data_format = "json"'),
        (
            "telegraf",
            {"tags": {"host": "collector", "name": "e1"}, "fields": {"oper_status": "UP"}},
            "the device",
        ),
        ("telegraf", {"tags": {"source": "leaf1", "name": "linkDown"}, "fields": {}}, "IF-MIB"),
    ],
)
def test_a_misconfigured_producer_is_told_what_to_change(feed, value, cause):
    with pytest.raises(InputError, match=cause):
        decode(feed, value)
