"""GoBMP's messages, through to the links that they make."""

import pytest

from connector.events import LinkSpec, inventory_events
from connector.times import SECOND
from tests.connector.inputs.feeds.decoding import RECEIVED, decode
from tests.connector.verdicts.memory import Run

R1, R2, LAN = "0000.0000.0001", "0000.0000.0002", "0000.0000.0001.01"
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


@pytest.mark.parametrize("repeat", [{"peer_ip": "10.9.0.2"}, {"protocol_id": 1}, {"router_hash": "77aa"}])
def test_repeats_stay_one_link_until_the_last_is_withdrawn(bmp, repeat):
    assert bmp.hear(*both("add"), *both("add", **repeat), *both("del")) == [(R1, R2)]
    assert bmp.hear(*both("del", **repeat)) == []


def test_the_same_cable_in_an_ipv6_topology_is_not_a_second_link(bmp):
    assert bmp.hear(*both("add", ("2001:db8::", "2001:db8::1"), mt_id_tlv={"mt_id": 2})) == [(R1, R2)]
    assert bmp.hear(*both("add")) == [(R1, R2)]


def test_a_lan_is_a_device_between_its_routers(bmp):
    for router in (R1, R2):
        bmp.hear(*both("add", ("10.3.0.1", None), routers=(router, LAN)))
    assert bmp.hear(node("add", LAN, "ams")) == [(R1, LAN), (LAN, R2)]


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
        {"action": "add", "remote_ip": "10.9.0.1"},
        {"action": "del", "igp_router_id": R1, "prefix": "10.0.0.0", "prefix_len": 8},
        {"action": "del", "igp_router_id": R1, "srv6_sid": "2001:db8::"},
        {"action": "add", "prefix": "10.0.0.0"},
    ],
)
def test_other_messages_are_skipped(message):
    assert decode("gobmp", message) == []
