"""GoBMP's messages, through to the links that they make."""

import pytest

from connector.events import LinkSpec, inventory_events
from connector.times import SECOND
from connector.topology.elements import encode
from tests.connector.inputs.feeds.decoding import RECEIVED, decode
from tests.connector.verdicts.memory import Run

R1, R2, R3, LAN = "0000.0000.0001", "0000.0000.0002", "0000.0000.0003", "0000.0000.0001.01"
SESSION = {"router_hash": "5f2b", "peer_ip": "10.9.0.1", "protocol_id": 2}


def both(action, ends=("10.1.0.0", "10.1.0.1"), kind="ip", routers=(R1, R2), **extra):
    """A link's two directions."""
    return [
        SESSION
        | {"action": action, "igp_router_id": a, "remote_igp_router_id": b}
        | {f"local_link_{kind}": local, f"remote_link_{kind}": remote}
        | extra
        for (a, b), (local, remote) in ((routers, ends), (routers[::-1], ends[::-1]))
    ]


def node(action, router, name=None):
    return SESSION | {"action": action, "igp_router_id": router, "name": name}


class Collector(Run):
    """Restarts before each record, so that whatever is remembered must have been stored."""

    now = RECEIVED

    def hear(self, *messages, aliases=None):
        for message in messages:
            self.restart()
            self.now += SECOND
            self.play_late(self.now, *decode("gobmp", message, self.now, aliases=aliases))
        return sorted(self.usable().values())


def doubts(run):
    return sorted(doubt.kind for doubt in run.network.open_doubts())


@pytest.fixture
def bmp():
    return Collector()


def test_a_link_is_up_while_both_directions_are_advertised(bmp):
    forth, back = both("add")
    assert bmp.hear(forth) == []
    assert bmp.hear(back, forth) == [(R1, R2)]
    assert bmp.hear(both("del")[1]) == []
    assert list(bmp.links) == [f"{R1}:10.1.0.0--{R2}:10.1.0.1"]


def test_parallel_links_stay_apart(bmp):
    assert (
        len(bmp.hear(*both("add"), *both("add", ("10.2.0.0", "10.2.0.1")), *both("add", (7, 9), "id"))) == 3
    )
    assert len(bmp.hear(*both("del"))) == 2


def test_a_withdrawal_without_link_numbers_takes_the_unnumbered_links(bmp):
    bmp.hear(*both("add"), *both("add", (7, 9), "id"))
    bmp.hear(*both("del", (None, None), "id"))
    assert list(bmp.usable()) == [f"{R1}:10.1.0.0--{R2}:10.1.0.1"]


@pytest.mark.parametrize("repeat", [{"peer_ip": "10.9.0.2"}, {"protocol_id": 1}])
def test_repeats_stay_one_link_until_the_last_is_withdrawn(bmp, repeat):
    assert bmp.hear(*both("add"), *both("add", **repeat), *both("del")) == [(R1, R2)]
    assert bmp.hear(*both("del", **repeat)) == []


def test_the_same_cable_in_an_ipv6_topology_is_not_a_second_link(bmp):
    assert bmp.hear(*both("add", ("2001:db8::", "2001:db8::1"), mt_id_tlv={"mt_id": 2})) == [(R1, R2)]
    assert bmp.hear(*both("add")) == [(R1, R2)]


def on_lan(action, *routers, lan=LAN, **extra):
    return [
        each
        for router in routers
        for each in both(action, ("10.3.0.1", None), routers=(router, lan), **extra)
    ]


def test_a_lan_of_two_is_a_link_and_one_of_three_a_device(bmp):
    assert bmp.hear(node("add", LAN, "ams"), *on_lan("add", R1, R2)) == [(R1, R2)]
    assert LAN not in bmp.devices
    assert bmp.hear(*on_lan("add", R3)) == [(R1, LAN), (LAN, R2), (LAN, R3)]
    assert bmp.hear(*on_lan("del", R3)) == [(R1, LAN), (LAN, R2)]
    assert bmp.hear(node("del", LAN)) == []


def test_a_cable_stays_one_whichever_pseudonodes_stand_for_it(bmp):
    bmp.play(*inventory_events([LinkSpec(R1, R2, "Et1", "Et2")], [], bmp.now))
    other = f"{R2}.07"
    assert bmp.hear(*on_lan("add", R1, R2), *on_lan("add", R1, R2, lan=other, protocol_id=1)) == [(R1, R2)]
    assert bmp.hear(*on_lan("del", R1, R2)) == [(R1, R2)]
    assert bmp.hear(*on_lan("del", R2, lan=other, protocol_id=1)) == []
    assert list(bmp.links) == [f"{R1}:Et1--{R2}:Et2"]


def test_a_lan_beside_an_inventory_may_be_its_switch(bmp):
    bmp.play(*inventory_events([LinkSpec(router, "switch") for router in (R1, R2, R3)], [], bmp.now))
    bmp.hear(*on_lan("add", R1, R2, R3))
    assert doubts(bmp) == ["shared_port"]


def test_each_end_may_describe_a_link_in_its_own_way(bmp):
    assert bmp.hear(both("add")[0], both("add", (7, 9), "id")[1]) == [(R1, R2)]
    assert bmp.hear(both("del", (7, 9), "id")[1]) == []


def test_a_link_that_two_peers_describe_differently_is_the_inventorys_one(bmp):
    bmp.play(*inventory_events([LinkSpec(R1, R2, "Et1", "Et2")], [], bmp.now))
    assert bmp.hear(*both("add"), *both("add", (7, 9), "id", peer_ip="10.9.0.2")) == [(R1, R2)]
    assert bmp.hear(*both("del")) == [(R1, R2)]
    assert list(bmp.links) == [f"{R1}:Et1--{R2}:Et2"]


@pytest.mark.parametrize("description", [(), ((7, 9), "id")])
def test_a_silent_exporter_counts_again_once_it_speaks_and_is_then_doubted(bmp, description):
    assert bmp.hear(*both("add"), *both("add", *description, router_hash="77aa"), *both("del")) == []
    alive = node("add", R3) | {"router_hash": "77aa"}
    assert bmp.hear(alive) == []
    bmp.now += 60 * SECOND
    assert (bmp.hear(alive), doubts(bmp)) == ([(R1, R2)], ["conflict"])
    assert (bmp.hear(*both("add")), doubts(bmp)) == ([(R1, R2)], [])


def test_an_exporter_that_loses_its_peer_outvotes_no_other(bmp):
    bmp.hear(*both("add"), *both("add", router_hash="77aa"))
    assert bmp.hear({"action": "down", "router_hash": "5f2b", "remote_ip": "10.9.0.1"}) == [(R1, R2)]


@pytest.mark.parametrize(
    ("protocol", "metric", "is_up"), [(2, 2**24 - 1, False), (2, 2**24 - 2, True), (3, 65535, True)]
)
def test_the_unusable_metric_in_one_direction_takes_the_link(bmp, protocol, metric, is_up):
    bmp.hear(*both("add", protocol_id=protocol))
    assert bool(bmp.hear(both("add", protocol_id=protocol, igp_metric=metric)[0])) == is_up
    assert bmp.hear(*both("add", protocol_id=protocol, igp_metric=10)) == [(R1, R2)]


@pytest.mark.parametrize(
    ("flags", "forwards"),
    [
        ({"node_flags": {"o_flag": True}}, False),
        ({"mt_id_tlv": [{"mt_id": 2, "o_flag": True}]}, False),
        ({"node_flags": {"r_flag": False}, "protocol_id": 6}, False),
        ({"node_flags": {"r_flag": False}}, True),
    ],
)
def test_overload_follows_a_router_to_its_name(bmp, flags, forwards):
    bmp.hear(*both("add"), node("add", R1) | flags, node("add", R1, "ams") | flags)
    assert bmp.devices["ams"].transit == forwards
    bmp.hear(node("add", R1, "ams") | {"protocol_id": flags.get("protocol_id", 2)})
    assert bmp.devices["ams"].transit


def test_srlg_puts_a_link_in_its_groups(bmp):
    def groups():
        return sorted(int(name) for name, members in bmp.network.graph.risks.members.items() if members)

    many = list(range(4_000_000_000, 4_000_000_060))
    bmp.hear(*both("add", srlg=many), node("add", R1, "ams"))
    assert groups() == many
    bmp.hear(*both("add", srlg=[77]))
    assert groups() == [77]


@pytest.mark.parametrize("order", [1, -1])
def test_an_add_and_a_del_of_one_time_end_down_in_either_order(bmp, order):
    bmp.hear(both("add")[1])
    pair = [both("add")[0], both("del")[0]][::order]
    bmp.play(*decode("gobmp", pair, bmp.now + SECOND))
    assert bmp.usable() == {}


def test_a_del_and_an_add_of_one_time_leave_a_standing_link_in_doubt(bmp):
    bmp.hear(*both("add"))
    bmp.play(*decode("gobmp", [both("del")[0], both("add")[0]], bmp.now + SECOND))
    assert (len(bmp.usable()), doubts(bmp)) == (1, ["conflict"])


def test_state_stored_by_the_first_release_carries_on(bmp):
    bmp.hear(node("add", R1, "ams"), *both("add"))
    link, said = next(iter(bmp.links)), {"5f2b/10.9.0.1": {"2/0/0": [RECEIVED, True]}}
    stored = {
        ("router", R1): ["ams", {"5f2b/10.9.0.1": {"2/0/49.0001": [RECEIVED, True]}}],
        ("adjacencies", R1, R2): [["mt0000/ipv4", "10.1.0.0", "10.1.0.1", said, said, True, link]],
        ("source", "77aa/10.9.0.1"): [RECEIVED],
    }
    bmp.state = {encode(*key): encode(*value) for key, value in stored.items()}
    assert (bmp.hear(both("add")[0]), list(bmp.links)) == ([(R2, "ams")], [link])
    assert bmp.hear(node("del", R1) | {"area_id": ""}) == []


def test_a_lost_session_takes_its_advertisements_with_it(bmp):
    bmp.hear(*both("add"), *both("add", ("10.2.0.0", "10.2.0.1"), peer_ip="10.9.0.2"))
    assert len(bmp.hear({"action": "down", "router_hash": "5f2b", "remote_ip": "10.9.0.1"})) == 1
    assert len(bmp.hear(*both("add", timestamp="2026-01-01T00:00:00Z"))) == 1
    assert len(bmp.hear(*both("add"))) == 2


def test_a_late_advertisement_yields_to_a_newer_withdrawal(bmp):
    assert bmp.hear(*both("del"), *both("add", timestamp="2026-01-01T00:00:00Z")) == []


def test_routers_take_their_names_whenever_these_come(bmp):
    assert bmp.hear(node("add", R1, "ams"), *both("add"), node("add", R2, "fra")) == [("ams", "fra")]
    assert sorted(name for name, row in bmp.devices.items() if row.present) == ["ams", "fra"]
    assert bmp.hear(node("del", R2)) == []
    assert bmp.hear(node("add", R2, "fra")) == [("ams", "fra")]


def test_two_routers_of_one_name_stay_two_devices(bmp):
    assert bmp.hear(node("add", R1, "Router"), node("add", R2, "Router"), *both("add")) == [(R2, "Router")]


def test_an_alias_outranks_the_advertised_name(bmp):
    assert bmp.hear(node("add", R1, "r1"), *both("add"), aliases={R1: "ams"}) == [(R2, "ams")]


@pytest.mark.parametrize("link_id", [None, "cable-7"])
def test_an_inventory_that_comes_later_does_not_double_a_link(bmp, link_id):
    bmp.hear(*both("add"))
    bmp.play(*inventory_events([LinkSpec(R1, R2, "Et1", "Et2", link_id)], [], bmp.now + 1))
    assert len(bmp.links) == len(bmp.hear(*both("add"))) == 1
    assert bmp.hear(*both("del")) == []


def test_an_inventorys_links_are_up_only_as_far_as_they_are_advertised(bmp):
    bmp.play(*inventory_events([LinkSpec(R1, R2, port, port) for port in ("Et1", "Et2")], [], bmp.now))
    assert len(bmp.hear(*both("add"))) == 1
    assert bmp.hear(*both("del")) == []
    assert len(bmp.hear(*both("add"), *both("add", ("10.2.0.0", "10.2.0.1")))) == 2


def test_a_withdrawal_counts_though_its_advertisement_was_missed(bmp):
    bmp.play(*inventory_events([LinkSpec(R1, R2)], [], bmp.now))
    assert bmp.hear(both("del")[0]) == []
    assert bmp.hear(*both("add")) == [(R1, R2)]


def test_routers_that_the_inventory_knows_by_other_names_are_shown(bmp):
    bmp.play(*inventory_events([LinkSpec("ams", "fra")], [], bmp.now))
    bmp.hear(*both("add"))
    assert list(bmp.unknown) == [("link", f"{R1}:10.1.0.0--{R2}:10.1.0.1")]


@pytest.mark.parametrize("timestamp", ["1970-01-01T00:00:00Z", "Apr  4 13:55:34.000485"])
def test_a_useless_timestamp_gives_way_to_the_records(timestamp):
    assert decode("gobmp", both("add", timestamp=timestamp)[0])[0].ts == RECEIVED


@pytest.mark.parametrize(
    "message",
    [
        {"action": "add", "remote_ip": "10.9.0.1", "adv_cap": {"1": [{"capability_descr": "afi=1 safi=1"}]}},
        {"action": "del", "igp_router_id": R1, "prefix": "10.0.0.0", "prefix_len": 8},
        {"action": "del", "igp_router_id": R1, "srv6_sid": "2001:db8::"},
        {"action": "add", "prefix": "10.0.0.0"},
    ],
)
def test_other_messages_are_skipped(message):
    assert decode("gobmp", message) == []
