"""Where gNMI data models keep a port's state. Subinterfaces and protocols reuse the leaves' names."""

import re
from collections.abc import Mapping
from functools import lru_cache
from itertools import islice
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
    r"|ptp|sync-?e|storm|stp|igmp|mld|pim|multicast|mirror|loopback|hold-time|damp|timer|delay"
)
_COUNTERS = re.compile("counter|statistic")
_ITEM = re.compile(r"(?:\.|/|^)\d+(?=/)")
_LIST_KEYS = ("name", "index", "interface", "port-id", "lag-name", "interface-name", "interface-id")
_STATE_TAGS = (("oper-status",), ("oper-state",))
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


def by_item(tags: dict[str, Any], leaves: dict[str, Any]) -> list[tuple[dict[str, Any], dict[str, Any]]]:
    """The tags and leaves of each list item in a record, as if each had come by itself.

    A collector flattens a JSON subtree, and numbers a list's items. Their keys are then leaves too.

    >>> by_item({}, {"/interface.0/name": "e1", "/interface.0/oper-state": "up"})
    [({'interface_name': 'e1'}, {'/interface/name': 'e1', '/interface/oper-state': 'up'})]
    """
    # A processor may have made the state a tag.
    leaves = {**{tag: tags[tag] for tag in tags if elements(tag) in _STATE_TAGS}, **leaves}
    if not any(map(_items_in, leaves)):
        return [(tags, leaves)]
    keys: dict[str, tuple[str, Any]] = {}
    groups: dict[tuple[str, ...], dict[str, Any]] = {}
    for name, value in leaves.items():
        items = _items_in(name)
        groups.setdefault(items, {})[_ITEM.sub("", name)] = value
        if items and (key := "/".join(elements(name.removeprefix(items[-1])))) in _LIST_KEYS:
            owner = elements(_ITEM.sub("", items[-1] + "/"))[-1:]
            keys.setdefault(items[-1], ("_".join((*owner, key)), value))
    return [
        ({**tags, **dict(keys[item] for item in items if item in keys)}, group)
        for items, group in groups.items()
    ]


@lru_cache(maxsize=4096)
def _items_in(name: str) -> tuple[str, ...]:
    return tuple(name[: match.end()] for match in islice(_ITEM.finditer(name), 8))


def is_lost_adjacency(deleted: Path) -> bool:
    """A router deletes a neighbour that it has lost, and need not call it down first."""
    is_routing = not {"isis", "ospf", "ospfv2", "ospfv3"}.isdisjoint(deleted)
    return is_routing and deleted[-1] in ("adjacency", "adjacency-state", "neighbor")


def may_be_the_ports(subscription: object, path: Path) -> bool:
    """Whether a leaf whose path is cut short may be a port's state. Nokia gives every part an oper-state."""
    subject = _COUNTERS.sub("", str(subscription).lower())  # which have no state
    is_others = path[-1] == "oper-state" and OTHER_SUBJECT.search(subject)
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
