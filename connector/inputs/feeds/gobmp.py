"""Routers and links from GoBMP's BGP-LS messages: `ls_link`, `ls_node`, and `peer` for lost sessions."""

import re
from typing import Any

from connector.errors import InputError
from connector.events import Event
from connector.inputs.feeds.base import Feed, Record, objects_in, section

_OSPF_V3 = 6
# A LAN's id is longer than a system id's six bytes.
_PSEUDONODE = re.compile(r"([0-9a-f]{4}\.){3}[0-9a-f]+", re.IGNORECASE)


def read(value: bytes, record: Record, feed: Feed) -> list[Event]:
    return [
        feed.event({**fields, "ts": _time(message)}, record.timestamp)
        for message in objects_in(value)
        if (fields := _fields(message))
    ]


def _fields(message: dict[str, Any]) -> dict[str, Any] | None:
    action, router = message.get("action"), message.get("igp_router_id")
    if action == "down" and "remote_ip" in message:
        return {"type": "source_down", "source": _source(message, "remote_ip")}
    # Prefixes and segment ids name their router too.
    if not router or not message.keys().isdisjoint(("prefix", "prefix_len", "srv6_sid")):
        return None
    if action not in ("add", "del"):
        raise InputError(f"action must be add or del, not {action!r:.40}")
    state = "up" if action == "add" else "down"
    scope = "/".join(str(message.get(key) or 0) for key in ("protocol_id", "domain_id", "area_id"))
    advert = {"source": _source(message, "peer_ip"), "id": scope}
    if "remote_igp_router_id" in message:
        return {"type": f"adjacency_{state}", **advert, **_link(message)}
    if "remote_node_hash" in message:
        return None
    # A LAN can carry the name of the router that speaks for it.
    name = None if _PSEUDONODE.fullmatch(str(router)) else message.get("name")
    return {"type": f"router_{state}", **advert, "device": router, "name": name}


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
