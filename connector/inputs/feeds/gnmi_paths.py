"""Where gNMI data models keep a port's state. Subinterfaces and protocols reuse the leaves' names."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from connector.inputs.feeds.aliases import Aliases
from connector.inputs.feeds.states import membership_fields, state_fields

Path = tuple[str, ...]


def _paths(*paths: str) -> tuple[Path, ...]:
    return tuple(tuple(path.split("/")) for path in paths)


STATE_PATHS = _paths(
    "interfaces/interface/state/oper-status",  # OpenConfig
    "interfaces-state/interface/oper-status",  # IETF
    "interfaces/interface/oper-status",  # IETF, and IOS XE's own
    "interface/oper-state",  # SR Linux
    "state/port/oper-state",  # SR OS
    "state/lag/oper-state",
)
UNIT_PATHS = _paths(
    "interfaces/interface/subinterfaces/subinterface/state/oper-status",
    "interface/subinterface/oper-state",
)
# Whether a bundle's member carries traffic, and the layer that says so.
_MEMBER_PATHS = dict(
    zip(
        _paths(
            "lacp/interfaces/interface/members/member/state/distributing",
            "lacp/interfaces/interface/members/member/state/collecting",
            "interface/lag/member/oper-state",
        ),
        ("bundle/distributing", "bundle/collecting", "bundle"),
        strict=True,
    )
)
_BUNDLE_LEAVES = ("aggregate-id", "member", "distributing", "collecting")
# Parts that have a state of their own, which is not the port's. If the port goes too, it says so.
OTHER_SUBJECT = re.compile(
    r"transceiver|xcvr|optic|sfp|component|platform|fan|power|psu|poe|lldp|counter|statistic|descr|qos|acl"
    r"|sflow|vlan|ipv[46]|dhcp|vrrp|network-instances?/interface|dot1x|subinterface|last-change|reason"
    r"|ptp|sync-?e|storm|stp|igmp|mld|pim|multicast|mirror|loopback"
)
# Settings say "disabled" of many features, so of the other leaves only states and alarms are searched.
_TELLING_LEAF = re.compile(
    r"(?<!admin-)(?:state|status|operst)$|(?:^|(?:interface|port)/(?:state/)?)admin-(?:state|status)$"
    r"|(?:^|[/-])(?:up|down|link|carrier|los|fault|alarm|text|msg|event)$"
)
# SONiC uses the target to choose one of its databases.
_NO_ROUTER = re.compile(r"\w+_DB|OC[-_]YANG|OTHERS")


@lru_cache(maxsize=4096)
def elements(path: str) -> Path:
    """A path's elements, without its origin and module prefixes, and with hyphens for underscores."""
    names = (element.rpartition(":")[2] for element in path.replace("_", "-").split("/"))
    return tuple(filter(None, names))


def is_start_of(path: Path, known: tuple[Path, ...] = STATE_PATHS) -> bool:
    return any(each[: len(path)] == path for each in known)


def is_end_of(path: Path, known: tuple[Path, ...] = STATE_PATHS) -> bool:
    return any(each[-len(path) :] == path for each in known)


def router_of(tags: Mapping[str, Any], aliases: Aliases) -> object:
    """Behind a gateway or a relay, `source` is that, and `target` is the router."""
    source, target = tags.get("source"), tags.get("target")
    if not source or not target or _NO_ROUTER.fullmatch(str(target)):
        return source or target
    return source if aliases.names(source) and not aliases.names(target) else target


def may_be_the_ports(subscription: object, path: Path) -> bool:
    """Whether a leaf whose path is cut short may be a port's state. Nokia gives every part an oper-state."""
    is_others = path[-1] == "oper-state" and OTHER_SUBJECT.search(str(subscription).lower())
    return is_end_of(path) and not is_others


@lru_cache(maxsize=4096)
def may_matter(name: str) -> bool:
    """A quick test of a leaf's name, since most of a router's telemetry is counters."""
    leaf = "".join(elements(name)[-1:]).lower()
    return bool(_TELLING_LEAF.search(leaf)) or leaf in _BUNDLE_LEAVES


def may_tell_of_failure(*path: str) -> bool:
    """Whether a leaf that no rule reads is worth a search."""
    text = "/".join(path).lower()
    return bool(_TELLING_LEAF.search(text)) and not OTHER_SUBJECT.search(text)


def unproven_layer(subscription: object) -> str:
    """Where a leaf's path is cut short, one subscription's up must not clear another's down."""
    return f"link:{subscription!s:.100}"


def unit_fields(device: object, port: object, index: object, state: object) -> dict[str, Any]:
    return state_fields(device, f"{port}.{index}", state, "unit")


def bundle_fields(
    device: object, port: object, member: object, path: Path, value: object
) -> list[dict[str, Any]]:
    """What a leaf says of a bundle. `port` is the interface in its path, and `member` the one below that."""
    if path[-1:] == ("aggregate-id",) and port and value:
        return membership_fields(device, port, value)
    if path[-2:] == ("state", "member") and port and isinstance(value, list):
        return [fields for each in value for fields in membership_fields(device, each, port)]
    layer = next((layer for known, layer in _MEMBER_PATHS.items() if is_end_of(path, (known,))), None)
    if layer is None or not member:
        return []
    state = state_fields(device, member, value, layer)
    return [*membership_fields(device, member, port), state] if port else [state]
