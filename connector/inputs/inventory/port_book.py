"""What is known of each port, from the flags of any listing and from its name."""

import re
from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple

from connector.inputs.inventory.listings import End
from connector.ports import (
    breakout_port,
    is_bundle,
    is_management,
    is_tunnel,
    is_virtual,
    parent_port,
    port_key,
    utility_of,
)

# Names that carry traffic on some devices, each with the other ports of a device on which it does not.
_MANAGEMENT_BESIDE = [
    (re.compile(port), re.compile(company))
    for port, company in (
        (r"eth0", r"swp\d+(s\d)?|Ethernet\d+|e\d+-\d+|ethernet-\d+/\d+"),
        (r"em[01](\.0)?", r"([gx]e|et)-\d+/\d+/\d+.*"),
        (r"Gi(gabitEthernet|g)? ?0/0|Fa(stEthernet)? ?0", r"(Gi|Te|Tw|Fo|Hu)[A-Za-z]* ?[1-9]/[01]/\d+"),
        (r"Fa(stEthernet)? ?1", r"(Gi|Te)[A-Za-z]* ?\d/\d+"),
        (r"[AB]/1", r"\d+/\d+/c?\d+.*"),
        (r"Gi(gabitEthernet|g)? ?0", r"(Gi|Te|Hu)[A-Za-z]* ?\d/\d/\d+"),
    )
]
_ETHERNET = re.compile(r"ethernet([1-9]\d?(?:/\d+)*)")  # as a key. From 100 on, it is on a fabric extender.
_MOST_LANES = 8
_CHILD = re.compile(
    r"(.*[a-z].*\d)[:_v]\d+"
)  # An alias, VLAN or virtual function, if its parent is listed too.


class Layer(IntEnum):
    """Each rides on those before it."""

    CABLE = 0
    BUNDLE = 1
    VLAN = 2
    TUNNEL = 3


class Port(NamedTuple):
    name: str  # as written
    base: str  # the port itself, or the one that a subinterface rides on
    key: str  # of the base
    layer: Layer
    socket: str  # the base, or the socket of which that is one lane

    @property
    def is_subinterface(self) -> bool:
        return self.base != self.name and port_key(self.name) != self.key


class PortBook:
    def __init__(self) -> None:
        self._flagged: dict[tuple[str, str], End] = {}
        self._names: dict[str, set[str]] = {}
        self._companies: dict[tuple[str, str], bool] = {}  # asked only once every port is entered
        self._lanes: dict[str, set[str]] = {}  # likewise

    def enter(self, end: End) -> None:
        if end.port is None:
            return
        self._names.setdefault(end.device, set()).add(end.port)
        if any(end[2:]):
            key = end.device, port_key(end.port)
            known = self._flagged.get(key, end)
            self._flagged[key] = end._replace(
                management=known.management or end.management,
                logical=known.logical or end.logical,
                bundle=known.bundle or end.bundle,
                parent=known.parent or end.parent,
                states=tuple(dict.fromkeys(known.states + end.states)),
            )

    def port(self, end: End) -> Port | None:
        if end.port is None:
            return None
        flags = self._flags(end.device, end.port)
        base = flags.parent or parent_port(end.port) or end.port
        if is_tunnel(end.port):
            base, layer = end.port, Layer.TUNNEL
        elif is_bundle(base):
            layer = Layer.BUNDLE
        elif is_virtual(base) or self._flags(end.device, base).logical:
            layer = Layer.VLAN
        else:
            layer = Layer.CABLE
        key = port_key(base)
        return Port(end.port, base, key, layer, breakout_port(base) or self._socket(end.device, base, key))

    def _socket(self, device: str, port: str, key: str) -> str:
        if (child := _CHILD.fullmatch(port)) and child[1] in self._names.get(device, ()):
            return child[1]
        if "/" not in key or not key.startswith("ethernet"):
            return port
        if device not in self._lanes:
            self._lanes[device] = _lanes(self._names.get(device, ()))
        return port.rstrip("0123456789")[:-1] if key in self._lanes[device] else port

    def bundle(self, device: str, port: Port) -> str | None:
        return self._flags(device, port.base).bundle

    def states(self, device: str, port: Port) -> tuple[str, ...]:
        """Those of the port, and of what it is part of."""
        if not self._flagged:
            return ()
        names = dict.fromkeys((port.name, port.base, self.bundle(device, port)))
        return tuple(state for name in names if name for state in self._flags(device, name).states)

    def is_management(self, device: str, port: Port) -> bool:
        names = (port.name, port.base, self.bundle(device, port))
        if any(name and (is_management(name) or self._flags(device, name).management) for name in names):
            return True
        return any(
            name.fullmatch(port.name) and self._has_port_like(device, company)
            for name, company in _MANAGEMENT_BESIDE
        )

    def panels(self) -> list[str]:
        """The devices with front or rear ports."""
        return [device for device, names in self._names.items() if "panel" in map(utility_of, names)]

    def _has_port_like(self, device: str, pattern: re.Pattern[str]) -> bool:
        if (key := (device, pattern.pattern)) not in self._companies:
            self._companies[key] = any(map(pattern.fullmatch, self._names[device]))
        return self._companies[key]

    def _flags(self, device: str, port: str) -> End:
        return self._flagged.get((device, port_key(port)), _NO_FLAGS)


def _lanes(ports: Iterable[str]) -> set[str]:
    """The keys of one device's breakout lanes. `Ethernet3/1` is one only beside a socket such as `Ethernet5`.

    >>> sorted(_lanes(["Et3/1", "Et5"])), sorted(_lanes(["Eth1/1", "Eth1/2/1"])), _lanes(["Eth1/1", "Eth2/1"])
    (['ethernet3/1'], ['ethernet1/2/1'], set())
    """
    names = {key: name for name in ports if _ETHERNET.fullmatch(key := port_key(parent_port(name) or name))}
    depths = (key.count("/") - bool(breakout_port(name)) for key, name in names.items())
    depth = min(depths, default=0) + 1
    deeper = [key.rpartition("/") for key in names if key.count("/") == depth]
    # Where they run past the most lanes, or what they would be lanes of has a cable itself, they are sockets.
    if any(float(lane) > _MOST_LANES or socket in names for socket, _, lane in deeper):
        return set()
    return set(map("".join, deeper))


_NO_FLAGS = End("")
