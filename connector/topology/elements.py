"""The things that a topology is made of."""

import json
from dataclasses import dataclass, field
from hashlib import blake2b
from typing import NamedTuple

from connector.events import LinkSpec

# Earlier than any time.
NEVER = -1

_ENCODER = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), check_circular=False)


@dataclass(slots=True, eq=False)
class Device:
    """A name that was ever mentioned. It is `present` while it is part of the topology."""

    name: str
    vertex: int
    present: bool = False
    up: bool = False
    updated: int = NEVER  # the time of the last event that set its state
    declared: int = NEVER  # the time of the last inventory, while inventories list it
    links: dict["Link", None] = field(default_factory=dict, repr=False)  # an ordered set
    down_ports: set[str] | None = None
    links_by_port: dict[str | None, list["Link"]] | None = field(default=None, repr=False)  # built on demand
    transit: bool = True  # whether it forwards
    holds: int = 0  # see `Graph.hold`


@dataclass(slots=True, eq=False)
class Link:
    """A link in the topology. `a` is the end with the lesser name, and the keys are `port_key`s."""

    id: str
    slot: int
    a: Device
    b: Device
    a_port: str | None
    b_port: str | None
    a_key: str | None
    b_key: str | None
    named: bool  # whether its id was given, not derived
    up: bool  # its own state, whatever that of its ports and devices
    updated: int
    declared: int
    holds: int = 0


Element = Link | Device


class Tombstone(NamedTuple):
    """What is kept of a removed link, so that an older event or the same inventory cannot undo that."""

    id: str
    a: str | None
    b: str | None
    a_port: str | None
    b_port: str | None
    named: bool
    up: bool
    updated: int
    declared: int


class Unknown(NamedTuple):
    """Something that an event named and the topology lacks."""

    kind: str  # "device", "port" or "link"
    name: str


def oriented(a: str, a_port: str | None, b: str, b_port: str | None, link: str | None = None) -> LinkSpec:
    """A link's ends with the lesser first."""
    if b < a or (b == a and (b_port or "") < (a_port or "")):
        return LinkSpec(b, a, b_port, a_port, link)
    return LinkSpec(a, b, a_port, b_port, link)


def encode(*values: object) -> str:
    """A key or a value of the stored state."""
    return _ENCODER.encode(values)


def digest(*values: object) -> str:
    """A short stand-in for values that could be too long for an indexed key."""
    return blake2b(encode(*values).encode(errors="surrogatepass"), digest_size=12).hexdigest()
