"""Transcribes a device from its attributes: a graph's node, or an object of an asset database."""

import math

from connector.inputs.inventory.listings import Attributes, Device, Position
from connector.inputs.inventory.roles import capability_role, role_of
from connector.inputs.inventory.words import named, service_of

_ROLES = ("role", "devicerole", "noderole", "roles", "function", "topoviewerrole")
_HINTS = (
    *("type", "kind", "devicetype", "nodetype", "class", "category", "group", "layer", "tier"),
    *("icon", "graphicon", "labels"),
)
_FORWARDS = ("transit", "forwards", "forwarding", "ipforward", "isrouter")
_DOES_NOT = ("notransit", "ishost", "isserver", "overload", "overloaded")
_STATES = ("status", "operstatus", "operstate", "adminstatus", "adminstate", "devicestatus", "lifecycle")
# A `state` may be Texas, so these count only where their word is known.
_MAYBE_STATES = ("state", "enabled", "active", "up", "online", "isonline", "reachable", "inservice")
_NAMES = (
    "id",
    "label",
    "name",
    "hostname",
    "display",
    "displayname",
    "fqdn",
    "sysname",
    "shortname",
    "title",
)


def device_of(name: str, attributes: Attributes, line: int | None = None) -> Device:
    def cells(keys: tuple[str, ...]) -> tuple[str, ...]:
        found = (attributes[key] for key in keys if key in attributes)
        return tuple(item for cell in found for item in cell.split("\n") if named(item))

    device = Device(
        name, _position(attributes), cells(_ROLES), cells(_HINTS), attributes=attributes, line=line
    )
    if ability := capability_role(attributes.get("capabilities", "")):
        device.hints += (ability,)
    says = {service_of(cell) == "up" for cell in cells(_FORWARDS) if service_of(cell) != "unknown"}
    says |= {False for cell in cells(_DOES_NOT) if service_of(cell) == "up"}
    device.forwards = all(says) if says else None
    device.states = (
        *cells(_STATES),
        *(cell for cell in cells(_MAYBE_STATES) if service_of(cell) != "unknown"),
    )
    for key, cell in attributes.items():
        for item in cell.split("\n") if key not in _NAMES + _ROLES + _HINTS and key != "site" else ():
            if item.isalpha() and item != name and role_of(item) == "host":
                device.unsure = f"its {key} is {item!r}"
    return device


def _position(attributes: Attributes) -> Position | None:
    for across, up in (("longitude", "latitude"), ("lon", "lat"), ("lng", "lat"), ("long", "lat")):
        try:
            position = float(attributes[across]), float(attributes[up])
        except (KeyError, ValueError):
            continue
        return position if all(map(math.isfinite, position)) else None
    return None
