"""A device's LLDP or CDP neighbours, as each reader transcribes them."""

import re
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import NamedTuple

from connector.inputs.inventory.listings import Attributes

_MAC_ADDRESS = re.compile(r"[0-9a-f]{2}(?:[-:. ]?[0-9a-f]{2}){5}", re.IGNORECASE)
_LLDP_LETTERS = {"R": "router", "B": "bridge", "T": "phone", "S": "station", "W": "wlan", "P": "repeater"}
_CDP_LETTERS = {"R": "router", "B": "bridge", "S": "switch", "H": "host", "P": "phone", "r": "repeater"}


class Neighbour(NamedTuple):
    port: str | None  # the reporter's
    name: str | None
    far_port: str | None = None
    far_description: str | None = None  # lldpd gives a port's name here, and its MAC address as its id
    chassis: str | None = None
    capabilities: str = ""  # the enabled ones, in words
    bundle: str | None = None
    line: int | None = None
    attributes: Attributes = MappingProxyType({})
    states: tuple[str, ...] = ()
    may_be_cut_short: bool = False  # its name stood in a column of fixed width


@dataclass
class NeighbourTable:
    device: str | None  # None where the content does not say
    neighbours: list[Neighbour] = field(default_factory=list)
    is_whole: bool = True  # the device's own table, and not rows that may list each cable once
    file: str = ""


def capability_words(printed: str, is_cdp: bool) -> str:
    """The two protocols use the same letters for different things.

    >>> capability_words("B,T", False), capability_words("R S I", True), capability_words("Host", True)
    ('bridge phone', 'router switch', 'Host')
    """
    if re.search(r"[a-z]{2}", printed):
        return printed
    letters = _CDP_LETTERS if is_cdp else _LLDP_LETTERS
    return " ".join(letters[letter] for letter in printed if letter in letters)


def mac_address(text: str | None) -> str | None:
    """One spelling of a MAC address; None for anything else."""
    return re.sub(r"[-:. ]", "", text).lower() if text and _MAC_ADDRESS.fullmatch(text) else None
