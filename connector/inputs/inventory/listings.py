"""What a reader transcribes. A listing is a claim that two devices are joined, and not yet a link."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

Position = tuple[float, float]  # longitude, latitude
Attributes = Mapping[str, str]
"""An object's other fields, for --group-by. Names are as `heading_key` gives them; values are not empty.

The items of a list are on a line each.
"""


class Worry(NamedTuple):
    """A doubt whose suspect is whichever link its listing turns out to be."""

    kind: str
    about: str
    remark: str


class End(NamedTuple):
    """One end of a listing. The flags are the format's own; None leaves it to the port's name."""

    device: str
    port: str | None = None
    management: bool | None = None
    logical: bool | None = None  # a bundle, VLAN, tunnel or subinterface: nothing is plugged into it
    bundle: str | None = None  # the bundle that the port is a member of
    parent: str | None = None  # the port that it rides on
    states: tuple[str, ...] = ()  # the port's own, which hold for every listing of it


@dataclass(slots=True)
class Listing:
    """In a neighbour table or a routing database, `a` is the device that reports."""

    a: End
    b: End
    states: tuple[str, ...] = ()  # every word that the format has on its state, as written
    link: str | None = None  # its id, only if that stays the same from file to file
    labels: tuple[str, ...] = ()  # other names that an outage may give: a cable's label, a circuit's id
    carriers: tuple[str, ...] = ()  # the cables and circuits that it runs over, which others may name too
    kinds: tuple[str, ...] = ()  # the format's words for what it is, such as `fibre`, `tunnel` or `power`
    reported: bool = True  # False in a list of cables, where the order of the ends means nothing
    worries: tuple[Worry, ...] = ()
    logical: bool = False  # a tunnel or a session, by the format's word for it
    attributes: Attributes = field(default_factory=dict)
    line: int | None = None


@dataclass(slots=True)
class Device:
    name: str
    position: Position | None = None
    roles: tuple[str, ...] = ()  # the format's role as written, the most telling first
    hints: tuple[str, ...] = ()  # its type, group or icon, which may be a role or anything else
    forwards: bool | None = None  # where the format says so outright, as with an overload bit
    unsure: str | None = None  # why it may not forward, should no role settle that
    states: tuple[str, ...] = ()
    attributes: Attributes = field(default_factory=dict)
    line: int | None = None
