"""Routers and links from GoBMP's BGP-LS messages: `ls_link`, `ls_node`, and `peer` for sessions."""

import re
from collections.abc import Iterator
from typing import Any

from connector.errors import InputError
from connector.inputs.feeds.base import Feed, Record, objects_in, section
from connector.inputs.feeds.clocks import TOLERANCE, Dependent, Item
from connector.inputs.feeds.gobmp_times import Timing

_ISIS = (1, 2)
_OSPF_V3 = 6
# RFC 5305. One less is a last resort, and still a path.
_UNUSABLE = 2**24 - 1
# So many 32-bit numbers fit in a name.
_GROUPS_IN_AN_EVENT = 23
# A LAN's id is longer than a system id's six bytes.
_PSEUDONODE = re.compile(r"([0-9a-f]{4}\.){3}[0-9a-f]+", re.IGNORECASE)
_WORDS_FOR_ROUTE = ("type", "reading", "group", "name")


def read(value: bytes, record: Record, feed: Feed) -> list[Item]:
    items: list[Item] = []
    stamp = record.timestamp if feed.trusts_record_time else None
    for message in objects_in(value):
        for fields in _events(message):
            event = feed.event({**fields, "ts": _time(message)}, record.timestamp)
            if stamp and abs(event.ts - stamp) > TOLERANCE:
                event.ts = stamp
            route = repr([value for key, value in fields.items() if key not in _WORDS_FOR_ROUTE])
            content = repr([message.get(key) for key in ("igp_metric", "srlg", "name")] + [event.reading])
            timing = Timing(event, message["action"] in ("add", "up"), route, content)
            items.append(Dependent(event, timing.settle))
    return items


def _events(message: dict[str, Any]) -> Iterator[dict[str, Any]]:
    action, router = message.get("action"), message.get("igp_router_id")
    if action == "down" and "remote_ip" in message:
        yield {"type": "source_down", "source": _source(message, "remote_ip")}
    elif action in ("add", "up") and "remote_ip" in message and not router:
        if _carries_link_state(message):
            yield {
                "type": "source_up",
                "source": _source(message, "remote_ip"),
                "id": message.get("local_bgp_id"),
            }
    # Prefixes and segment ids name their router too.
    elif router and message.keys().isdisjoint(("prefix", "prefix_len", "srv6_sid")):
        if action not in ("add", "del"):
            raise InputError(f"action must be add or del, not {action!r:.40}")
        advert = {"source": _source(message, "peer_ip"), "id": _scope(message)}
        if "remote_igp_router_id" in message:
            yield from ({**advert, **_link(message), **state} for state in _link_states(message))
        elif "remote_node_hash" not in message:
            # A LAN can carry the name of the router that speaks for it.
            name = None if _PSEUDONODE.fullmatch(str(router)) else message.get("name")
            state = {"type": "router_up" if action == "add" else "router_down", "name": name}
            yield {
                **advert,
                "device": router,
                **state,
                "reading": None if _forwards(message) else "no_transit",
            }


def _carries_link_state(peer: dict[str, Any]) -> bool:
    """False only where the session's capabilities list other address families, and not BGP-LS's."""
    families = str(peer.get("adv_cap"))
    return "afi=16388" in families or "afi=" not in families


def _scope(message: dict[str, Any]) -> str:
    """An IS-IS router's area is an attribute, which its withdrawal lacks."""
    area = None if message.get("protocol_id") in _ISIS else message.get("area_id")
    return "/".join(str(part or 0) for part in (message.get("protocol_id"), message.get("domain_id"), area))


def _forwards(node: dict[str, Any]) -> bool:
    flags, topologies = section(node, "node_flags"), node.get("mt_id_tlv")
    parts = [flags, *(topologies if isinstance(topologies, list) else [])]
    if any(isinstance(part, dict) and part.get("o_flag") for part in parts):
        return False
    # GoBMP writes this flag for every protocol, but only OSPFv3 sets it.
    return node.get("protocol_id") != _OSPF_V3 or flags.get("r_flag") is not False


def _link_states(link: dict[str, Any]) -> list[dict[str, Any]]:
    if link["action"] == "del" or (link.get("igp_metric") == _UNUSABLE and link.get("protocol_id") in _ISIS):
        return [{"type": "adjacency_down"}]
    groups = link.get("srlg") or []
    if not isinstance(groups, list) or not all(isinstance(group, int) for group in groups):
        raise InputError("srlg must be a list of numbers")
    return [
        {"type": "adjacency_up", "group": ",".join(map(str, groups[start : start + _GROUPS_IN_AN_EVENT]))}
        for start in range(0, len(groups) or 1, _GROUPS_IN_AN_EVENT)
    ]


def _source(message: dict[str, Any], peer_key: str) -> str:
    """The BMP speaker, and the BGP peer that it heard this from."""
    return f"{message.get('router_hash') or message.get('router_ip') or '-'}/{message.get(peer_key) or '-'}"


def _link(message: dict[str, Any]) -> dict[str, Any]:
    a, b = message["igp_router_id"], message["remote_igp_router_id"]
    addresses = (message.get("local_link_ip"), message.get("remote_link_ip"))
    numbers = (message.get("local_link_id"), message.get("remote_link_id"))
    # The two directions can be paired only by what both of them give for both ends.
    ports: tuple[object, object]
    if _PSEUDONODE.fullmatch(str(a)) or _PSEUDONODE.fullmatch(str(b)):
        addresses = ports = (None, None)
    elif all(addresses):
        ports = addresses
    else:
        ports = (f"#{numbers[0]}", f"#{numbers[1]}") if all(numbers) else (None, None)
    is_ipv6 = ":" in str(addresses[0]) or message.get("protocol_id") == _OSPF_V3
    topology = section(message, "mt_id_tlv").get("mt_id") or 0
    layer = f"mt{topology!s:0>4}/{'ipv6' if is_ipv6 else 'ipv4'}"
    return {"a": a, "b": b, "a_port": ports[0], "b_port": ports[1], "layer": layer}


def _time(message: dict[str, Any]) -> object:
    """None where the router sent zero, or an old GoBMP left the year out. The record's time is then used."""
    time = message.get("timestamp")
    if isinstance(time, str) and (time.startswith(("1970-01-01", "1969-12-31")) or time[:3].isalpha()):
        return None
    return time or None
