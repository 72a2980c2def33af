"""The words in which routers give a port's state. One on neither list is a doubt."""

import re
from typing import Any

from connector.errors import InputError

_UP = frozenset("up 1 true full ready ok connected operational inservice enabled active established".split())
# Testing and dormant ports carry no traffic. The numbers are IF-MIB's.
_DOWN = frozenset(
    """down 0 2 3 5 6 7 false testing test dormant notpresent lowerlayerdown nopass notready admindown
    administrativelydown shutdown disabled errdisabled errordisabled notconnect notconnected disconnected
    outofservice failed deleted inactive offline nocarrier ghost""".split()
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
    return True if word in _UP else False if word in _DOWN else None


def state_fields(device: object, port: object, state: object, layer: str = "link") -> dict[str, Any]:
    """The fields of the event that a port's state calls for."""
    up = is_up(state)
    if up is not None:
        return {"type": "port_up" if up else "port_down", "device": device, "port": port, "layer": layer}
    word = repr(state) if _PLAIN_WORD.fullmatch(str(state)) else "given"
    note = f"the state {word} is neither up nor down; have the collector translate it"
    return {"type": "unread", "kind": "state_word", "device": device, "port": port, "note": note}


def membership_fields(device: object, port: object, bundle: object) -> dict[str, Any]:
    return {"type": "port_bundled", "device": device, "port": port, "name": bundle, "source": "feed"}
