"""What gNMIc's and Telegraf's records do to a link."""

import pytest

from connector.times import SECOND
from tests.connector.inputs.feeds.judging import FINE, START, doubted, down, judge

DOWN = down("elm-oak")
STATE = "/interfaces/interface/state/oper-status"
LACP = "/lacp/interfaces/interface/members/member/state/distributing"


def gnmic(second, values=None, deletes=None, **tags):
    tags = {
        key: tag for key, tag in ({"source": "elm:57400", "interface_name": "Gi0/1"} | tags).items() if tag
    }
    content = {"values": values} if values else {"deletes": deletes}
    return {"name": "ports", "timestamp": START + second * SECOND, "tags": tags, **content}


def telegraf(second, fields, measurement="ports", **tags):
    tags = {
        key: tag
        for key, tag in ({"host": "collector", "source": "elm", "name": "Gi0/1"} | tags).items()
        if tag
    }
    return {"name": measurement, "timestamp": START + second * SECOND, "tags": tags, "fields": fields}


def polled(second, fields, **tags):
    return telegraf(second, fields, "interface", **{"name": None} | tags)


UP, FAILURE = gnmic(1, {STATE: "UP"}), gnmic(1, {STATE: "DOWN"})
DELETE = gnmic(1, deletes=["/interfaces/interface"])
IOS_XE = "/Cisco-IOS-XE-interfaces-oper:interfaces/interface/oper-status"
IN_BUNDLE = {"interface_name": "Po1", "member_interface": "Gi0/1"}


@pytest.mark.parametrize(
    ("records", "expected"),
    [
        ([gnmic(1, {STATE: "DOWN"}, source="gateway:9339", target="elm")], DOWN),
        ([gnmic(1, {STATE: "DOWN"}, target="OC-YANG")], DOWN),
        ([[[FAILURE]]], DOWN),
        ([DELETE], DOWN),
        ([DELETE, gnmic(2, {STATE: "UP"})], FINE),
        ([[UP, DELETE]], FINE),
        ([UP, DELETE], FINE),
        ([DELETE, UP], FINE),
        ([[FAILURE, DELETE]], DOWN),
        ([gnmic(1, deletes=["/interfaces"], interface_name=None)], doubted("unclear", "elm-oak", "ash-elm")),
        ([[UP, gnmic(1, deletes=["/interfaces"], interface_name=None)]], doubted("unclear", "ash-elm")),
        ([gnmic(1, {LACP: False}, **IN_BUNDLE), gnmic(2, {STATE: "UP"})], DOWN),
        ([gnmic(1, {LACP: False}, **IN_BUNDLE), gnmic(2, {LACP: True}, **IN_BUNDLE)], FINE),
        (
            [
                gnmic(1, {"/interfaces/interface/ethernet/state/aggregate-id": "Port-Channel1"}),
                gnmic(2, {STATE: "LOWER_LAYER_DOWN"}, interface_name="Po1"),
            ],
            DOWN,
        ),
        ([gnmic(1, {IOS_XE: "if-oper-state-no-pass"})], DOWN),
        (
            [gnmic(1, {IOS_XE: "if-oper-state-lower-layer-down"}), gnmic(2, {IOS_XE: "if-oper-state-ready"})],
            FINE,
        ),
        ([gnmic(1, {STATE: "WOBBLY"})], doubted("state_word", "elm-oak")),
        ([gnmic(1, {STATE: "UNKNOWN"}), gnmic(2, {STATE: "UP"})], doubted("state_word")),
        ([gnmic(1, {STATE: "WOBBLY"}, interface_name="Gi0/17")], FINE),
        ([FAILURE, gnmic(2, {"/interface/transceiver/oper-state": "up"})], DOWN),
        ([FAILURE, gnmic(2, {"/interface/subinterface/oper-state": "up"}, subinterface_index="0")], DOWN),
        ([gnmic(1, {"/interface/transceiver/oper-state": "down"})], FINE),
        ([gnmic(1, {"/interfaces/interface/ethernet/state/fec-mode": "FEC_DISABLED"})], FINE),
        ([gnmic(1, {"/interface/ethernet/flow-control/admin-state": "disable"})], FINE),
        ([gnmic(1, {"/interface/admin-state": "disable"})], doubted("unread", "elm-oak")),
        ([gnmic(1, {"/interfaces/interface/state/description": "down the hall, Gi0/1"})], FINE),
        *(
            (
                [gnmic(1, {"/interface/subinterface/oper-state": "down"}, subinterface_index=index)],
                doubted("near_miss", "elm-oak"),
            )
            for index in "05"
        ),
        (
            [
                gnmic(
                    1,
                    {"/xr:interfaces/interface-xr/interface/line-state": "im-state-down"},
                )
            ],
            doubted("unread", "elm-oak"),
        ),
        (
            [
                gnmic(
                    1,
                    {"/bfd/interfaces/interface/peers/peer/state/session-state": "DOWN"},
                    interface_name=None,
                    interface_id="Gi0/1",
                )
            ],
            doubted("unread", "elm-oak"),
        ),
    ],
)
def test_gnmic(records, expected):
    assert judge("gnmic", records) == expected


GONE = {"operation": "delete"}
LOST = telegraf(1, {"oper_status": "DOWN"})
TRAP = {"name": "linkDown", "oid": ".1.3.6.1.6.3.1.1.5.3"}


@pytest.mark.parametrize(
    ("records", "expected"),
    [
        ([telegraf(1, GONE)], DOWN),
        ([telegraf(1, GONE), telegraf(2, {"oper_status": "UP"})], FINE),
        ([telegraf(1, {"oper_status": "UP"}), telegraf(1, GONE)], FINE),
        ([telegraf(1, GONE, "descriptions", path="/interfaces/interface")], FINE),
        ([telegraf(1, GONE, "sub7", path="/interfaces/interface")], doubted("unclear", "elm-oak")),
        ([LOST, telegraf(2, {"oper_state": "up"}, "transceiver")], DOWN),
        ([LOST, telegraf(2, {"oper_state": "up"}, "sub7")], DOWN),
        ([telegraf(1, {"oper_state": "down"}, "transceiver")], FINE),
        ([telegraf(1, {"oper_status": "DOWN"}, "interface_counters")], DOWN),
        ([telegraf(1, {"distributing": False}, "lacp", name="Po1", interface="Gi0/1")], DOWN),
        ([telegraf(1, {"oper_status": "if-oper-state-ready"})], FINE),
        ([polled(1, {"ifOperStatus": 2}, ifName="Gi0/1")], DOWN),
        ([polled(5, {"ifName.1": "Gi0/1"}, **TRAP), polled(1, {"ifOperStatus": 1}, ifName="Gi0/1")], DOWN),
        ([telegraf(1, {"link": 0}, "ethtool", source=None, name=None, interface="Gi0/1")], FINE),
        ([polled(1, {"ifOperStatus": "lowerLayerDown(7)", "ifDescr": "GigabitEthernet0/1"})], DOWN),
        (
            [
                polled(
                    1, {"ifOperStatus": 2}, ifName="Gi0/1", source=None, agent_host="192.0.2.1", sysName="elm"
                )
            ],
            DOWN,
        ),
        ([polled(1, {"ifOperStatus": 4}, ifName="Gi0/1")], doubted("state_word", "elm-oak")),
        ([polled(1, {"ifName.1": "Gi0/1"}, **TRAP), polled(2, {"ifOperStatus": 1}, ifName="Gi0/1")], FINE),
        ([polled(1, {"ifName.1": "Gi0/1"}, **TRAP, source="relay", agent_address="elm")], DOWN),
        ([polled(1, {"ifIndex.7": 7}, **TRAP)], doubted("ambiguous", "elm-oak", "ash-elm")),
        (
            [polled(1, {"ifIndex.7": 7}, **TRAP), polled(2, {"ifOperStatus": 1}, ifIndex="7")],
            doubted("ambiguous"),
        ),
        ([polled(1, {"message": "Gi0/1 lost light"}, hostname="elm")], doubted("unread", "elm-oak")),
        (
            [
                polled(
                    1,
                    {"msgid": "SNMP_TRAP_LINK_DOWN", "junos@2636.1_interface-name": "Gi0/1"},
                    hostname="elm",
                )
            ],
            DOWN,
        ),
    ],
)
def test_telegraf(records, expected):
    assert judge("telegraf", records) == expected


def test_an_index_without_an_alias_is_no_doubt_where_the_others_have_one():
    assert (
        judge("telegraf", [polled(1, {"ifIndex.7": 7}, **TRAP)], aliases={"elm:ifIndex.1": "Gi0/1"}) == FINE
    )


def test_an_alias_for_the_source_shows_that_it_is_the_router():
    record = gnmic(1, {STATE: "DOWN"}, source="192.0.2.1:57400", target="lab")
    assert judge("gnmic", [record], aliases={"192.0.2.1": "elm"}) == DOWN


def _gnmic(tags, values, **rest):
    return "gnmic", {
        "name": "s",
        "timestamp": 1772532060 * 10**9,
        "tags": {"source": "elm", **tags},
        "values": values,
        **rest,
    }


def _telegraf(name, tags, fields):
    return "telegraf", {
        "name": name,
        "timestamp": 1772532060,
        "tags": {"source": "elm", **tags},
        "fields": fields,
    }


def _subtree(item):
    """Two ports, of which the first is down."""
    return {
        f"/interfaces/interface{item}{number}/{leaf}": value
        for number, port, state in ((0, "Gi0/1", "DOWN"), (1, "other2", "UP"))
        for leaf, value in (("name", port), ("state/oper-status", state), ("hold-time/state/up", 0))
    }


@pytest.mark.parametrize(
    ("sample", "judged"),
    [
        (_gnmic({}, _subtree(".")), down("elm-oak")),
        (_telegraf("ports", {}, _subtree("/")), down("elm-oak")),
        (_gnmic({"interface_name": "Gi0/1", "oper-status": "DOWN"}, {"in-octets": 3}), down("elm-oak")),
        (_telegraf("ports", {"name": "Gi0/1", "oper_status": "DOWN"}, {"in_octets": 3}), down("elm-oak")),
        (_telegraf("port_statistics", {"name": "Gi0/1"}, {"oper_state": "down"}), down("elm-oak")),
        (_telegraf("ifOperStatus", {"ifName": "Gi0/1"}, {"gauge": 2}), down("elm-oak")),
        (_telegraf("tail", {}, {"value": "elm portd: Gi0/1 went down"}), doubted("unread", "elm-oak")),
        (_telegraf("if", {"ifName": "Gi0/1"}, {"ifAdminStatus": 2}), doubted("unread", "elm-oak")),
        (
            _telegraf("if", {"ifName": "p7", "ifDescr": "Gi0/1"}, {"ifOperStatus": 2}),
            doubted("near_miss", "elm-oak"),
        ),
        (
            _telegraf("if", {"ifName": "Gi0/1", "ifDescr": "Gi0/1, to oak"}, {"ifOperStatus": 2}),
            down("elm-oak"),
        ),
        (
            _gnmic({"interface_interface-id": "Gi0/1"}, {}, deletes=["/protocol/isis/interface/adjacency"]),
            doubted("unread", "elm-oak"),
        ),
        (
            _gnmic({"interface_name": "Gi0/1"}, {}, deletes=["/interface/subinterface/ipv4/arp/neighbor"]),
            FINE,
        ),
        (_gnmic({"interface_name": "Gi0/1"}, {"/interface/ethernet/hold-time/up": 0}), FINE),
    ],
)
def test_the_shapes_that_encodings_and_processors_give(sample, judged):
    assert judge(sample[0], [sample[1]]) == judged
