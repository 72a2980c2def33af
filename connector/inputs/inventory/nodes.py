"""Transcribes a device from its attributes: a graph's node, or an object of an asset database."""

import math
import re

from connector.inputs.inventory.listings import Attributes, Device, Position
from connector.inputs.inventory.roles import capability_role, role_of
from connector.inputs.inventory.words import denies_service, named, service_of
from connector.inputs.text import shown

_ROLES = ("role", "devicerole", "noderole", "roles", "function", "topoviewerrole")
_HINTS = (
    *("type", "kind", "devicetype", "nodetype", "class", "category", "group", "layer", "tier"),
    *("icon", "graphicon", "labels"),
)
_FORWARDS = ("transit", "forwards", "forwarding", "ipforward", "isrouter")
_DOES_NOT = ("notransit", "ishost", "isserver", "overload", "overloaded")
_STATES = (
    *("status", "operstatus", "operstate", "adminstatus", "adminstate", "devicestatus", "lifecycle"),
    "reachabilitystatus",
)
# A `state` may be Texas, so these count only where their word is known.
_MAYBE_STATES = ("state", "enabled", "active", "up", "online", "isonline", "reachable", "inservice")
# What a device is called, where it stands and whose it is say nothing of what it does.
_NO_ROLE = re.compile(
    r"id|label|display|fqdn|title|.*name|site|location|city|country|region|room|rack|owner|tenant|monitor"
)
_PRODUCT_KEY = re.compile(r"os|platform|model|image|icon|nodedefinition|(device|node)?type")
_HOST_PRODUCT = re.compile(
    r"ubuntu|debian|centos|rhel|alpine|windows|esxi|poweredge|proliant|\bserver\b", re.I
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
        if key not in _STATES + _MAYBE_STATES + _FORWARDS and denies_service(key, cell):
            device.states += (f"{key}: {cell}",)  # which is no known state, and so is doubted
        elif _suggests_a_host(name, key, cell):
            device.unsure = f"its {key} is {shown(cell)}"
    if (kind := attributes.get("type", "")) and service_of(kind.split()[0]) == "unbuilt":
        device.states += (f"type: {kind}",)
    return device


def _suggests_a_host(name: str, key: str, cell: str) -> bool:
    if cell.lower() in ("true", "false"):
        role = role_of(key.removeprefix("is"))
        return role == "host" if cell.lower() == "true" else key in ("isswitch", "routing")
    if _PRODUCT_KEY.fullmatch(key) and _HOST_PRODUCT.search(cell):
        return True
    if key in _ROLES + _HINTS or _NO_ROLE.fullmatch(key):
        return False
    return any(item.isalpha() and item != name and role_of(item) == "host" for item in cell.split("\n"))


def _position(attributes: Attributes) -> Position | None:
    for across, up in (("longitude", "latitude"), ("lon", "lat"), ("lng", "lat"), ("long", "lat")):
        try:
            position = float(attributes[across]), float(attributes[up])
        except (KeyError, ValueError):
            continue
        return position if all(map(math.isfinite, position)) else None
    return None
