"""The words in which routers give a port's state. One on neither list is a doubt."""

import re
from typing import Any

from connector.errors import InputError

_UP = re.compile("up|1|true|full|ready|ok|connected|operational|inservice|enabled|active|established")
# Testing and dormant ports carry no traffic. The numbers are IF-MIB's.
_DOWN = re.compile(
    "(?:admin|administratively|lowerlayer|shut)?down|[023567]|false|test(?:ing)?|dormant|nopass|nocarrier"
    "|not(?:present|ready|connect|connected)|(?:err|error)?disabled|disconnected|outofservice|failed|deleted"
    "|inactive|offline|ghost"
)
# A module's name, IOS XE's and IOS XR's prefixes, and the number in SNMP's `down(2)`.
_WRAPPING = re.compile(r"^.*:|(?:if-oper-|intf-|im-|if-)(?:state|status)-|^link|(?<=[a-z])\(\d\)$|\.0$")
_PLAIN_WORD = re.compile(r"[\w:() -]{1,60}")


def is_up(state: object) -> bool | None:
    """None for a word that is not known.

    >>> is_up("if-oper-state-ready"), is_up("LOWER_LAYER_DOWN"), is_up("down(2)"), is_up("unknown")
    (True, False, False, None)
    """
    if not isinstance(state, (str, int, float)):
        raise InputError(f"a port's state must be text such as UP or DOWN, not {state!r:.40}")
    word = re.sub(r"[-_ ]", "", _WRAPPING.sub("", str(state)[:200].strip().lower()))
    return True if _UP.fullmatch(word) else False if _DOWN.fullmatch(word) else None


def state_fields(device: object, port: object, state: object, layer: str = "link") -> dict[str, Any]:
    """The fields of the event that a port's state calls for."""
    up = is_up(state)
    if up is not None:
        return {"type": "port_up" if up else "port_down", "device": device, "port": port, "layer": layer}
    word = repr(state) if _PLAIN_WORD.fullmatch(str(state)) else "given"
    note = f"the state {word} is neither up nor down; have the collector translate it"
    return {"type": "unread", "kind": "state_word", "device": device, "port": port, "note": note}


def membership_fields(device: object, port: object, bundle: object) -> list[dict[str, Any]]:
    """A port is in one bundle at a time. With a source of its own, its new one ends its old one."""
    member = {"device": device, "source": f"feed {device!s:.100}:{port!s:.100}"}
    return [
        {"type": "port_bundled", **member, "port": port, "name": bundle},
        {"type": "facts_complete", **member},
    ]
