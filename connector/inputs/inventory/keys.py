"""What the headings of a table of links, or the keys of an edge, mean. Most are a side and a thing."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Literal, NamedTuple

Side = Literal["a", "b", ""]

_NEIGHBOUR = "neighbour neighbor neigh nbr remote rem peer"
_SIDES: dict[Side, str] = {
    "a": "source src from local loc start near origin left tail a 1",
    "b": f"target tgt destination dest dst to {_NEIGHBOUR} far end right head b z 2",
}
_OWNER = "(?:device|node|router|switch|hostname|host|system|equipment)"
_JOINT = f"(?:side|end|endpoint|termination|lldp|cdp|{_OWNER})?"
_PORT = "(?:port|interface|intrfce|intf|iface|int|if|nic)"
# In order of preference, where several keys mean one thing.
_THINGS = [
    (thing, re.compile(pattern))
    for thing, pattern in (
        ("device", f"{_OWNER}?"),
        ("device", f"{_OWNER}?(?:name|sysname)"),
        ("device", f"{_OWNER}?id|dpid|site|location|pop|city"),
        ("port", f"{_OWNER}?{_PORT}(?:name)?|{_PORT}on{_OWNER}"),
        ("port", f"{_OWNER}?{_PORT}(?:id|no|num|number)|tp|tpid|terminationpoint|termination"),
        ("port", "ifdescr|ifindex|portindex|endpoint|handle"),
        ("port text", f"{_PORT}desc(?:r|ription)?"),
        ("role", f"{_OWNER}?(?:role|function)"),
        ("capabilities", "(?:enabled|system|sys)?(?:capabilit(?:y|ies)|caps?)"),
        ("hint", f"{_OWNER}(?:type|kind|class|category)"),
        ("kind", f"(?:link|cable|edge|connection|{_PORT})?(?:type|kind|class|category|purpose|usage|media)"),
        ("kind", "(?:link|cable|connection)role|linklabel|linknote"),
        (
            "bundle",
            "(?:lag|bundle|portchannel|etherchannel|channelgroup|bond|aggregate|memberof)(?:name|id)?",
        ),
        ("parent", f"parent{_PORT}?"),
        ("management", "(?:is)?(?:mgmt|management|oob)(?:only)?"),
        ("device state", f"{_OWNER}(?:status|state)"),
        ("state", f"(?:link|cable|circuit|line|{_PORT})?(?:new|admin|oper|operational)?(?:state|status)"),
        ("state", "lifecycle(?:state|status)?|(?:build|install|provisioning)(?:state|status)"),
        ("state", "estado|[eé]tat|statut|stato|zustand"),
        ("on", f"(?:is)?(?:link|{_OWNER}?{_PORT})?(?:enabled|active|up|connected|inservice|reachable|live)"),
        ("off", "(?:is)?(?:disabled|down|shutdown|planned|decommissioned|deleted|removed|retired|failed)"),
        ("link", "link|linkid|linkname"),
        ("carrier", "(?:circuit|ckt)(?:id|no|number|ref|name)?|cid|cable(?:id|no|number)"),
        ("cable", "cable|cablelabel|cablename"),
        ("label", "label|serviceid"),
    )
]
_OF_A_LINK = ("link", "label", "cable")


class Meaning(NamedTuple):
    side: Side
    thing: str
    rank: int


@lru_cache(maxsize=4096)
def meaning_of(key: str) -> Meaning | None:
    """`key` is as `heading_key` gives it.

    >>> [meaning_of(key)[:2] for key in ("srcifname", "nodeinterface", "devicebrole", "operstatus")]
    [('a', 'port'), ('', 'port'), ('b', 'role'), ('', 'state')]
    """
    if key in ("u", "v"):
        return Meaning("a" if key == "u" else "b", "device", 0)
    if key in ("sport", "dport"):
        return Meaning("a" if key == "sport" else "b", "port", 0)
    if not 0 < len(key) <= 60:
        return None
    whole: tuple[Side, str] = ("", key)
    for side, rest in (whole, *sides_of(key)):
        for rank, (thing, pattern) in enumerate(_THINGS):
            if pattern.fullmatch(rest) and not (side and thing in _OF_A_LINK):
                if not side and thing == "device" and not re.match(_OWNER + "(name)?$|sysname", key):
                    return None  # A bare `name`, `id` or `site` is the link's.
                is_of_the_device = side and rest in ("type", "kind", "class", "category")
                return Meaning(side, "hint" if is_of_the_device else thing, rank)
    return None


def sides_of(key: str) -> Iterator[tuple[Side, str]]:
    """Each way to read the key as a side and something else."""
    for side, words in _SIDES.items():
        for word in words.split():
            if word not in key:
                continue
            for form in (f"{_JOINT}{word}(?:side|end)?(.*)", f"(.+?)(?:side|end)?{word}(?:side|end)?"):
                if match := re.fullmatch(form, key):
                    yield side, match[1]


def names_a_neighbour(key: str) -> bool:
    """Whether the heading of the far end shows that the near end reports what it sees."""
    return re.search(_NEIGHBOUR.replace(" ", "|"), key) is not None
