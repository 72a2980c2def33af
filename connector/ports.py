"""Port names. Inventories, telemetry and logs each spell the same port differently."""

import re
from functools import lru_cache

# Junos's `ge-`, `xe-` and `et-` have one spelling, so they need no entry of their own.
_SPELLINGS = {
    "ethernet": "e et eth ether",
    "fastethernet": "f fa fas fe",
    "gigabitethernet": "g gi gig gige ge gigabit",
    "twogigabitethernet": "tw two twogige",
    "fivegigabitethernet": "fi fiv fivegige",
    "tengigabitethernet": "te ten tengig tengige",
    "twentyfivegigabitethernet": "tf twe twentyfivegige",
    "fortygigabitethernet": "fo for fortygig fortygige",
    "fiftygigabitethernet": "fif fiftygige",
    "hundredgigabitethernet": "hu hun hundredgig hundredgige",
    "fourhundredgigabitethernet": "fh fou fourhundredgige",
    "portchannel": "po",
    "bundleether": "be",
    "serial": "s se ser",
    "loopback": "lo",
    "management": "ma mgmt",
    "tunnel": "tu",
    "vlan": "vl",
}
_LONG_FORM = {short: long for long, shorts in _SPELLINGS.items() for short in shorts.split()}
_KIND_AND_POSITION = re.compile(r"([a-z][a-z-]*)(\d[\d/:._-]*)", re.ASCII)


@lru_cache(maxsize=65_536)
def port_key(port: str) -> str:
    """A key that is equal for all the usual spellings of one port.

    >>> port_key("Gi0/1") == port_key("GigabitEthernet 0/1"), port_key("e1-2") == port_key("ethernet-1/2")
    (True, True)
    """
    folded = "".join(port.casefold().split())
    match = _KIND_AND_POSITION.fullmatch(folded)
    if match is None:
        return folded
    kind = match[1].replace("-", "")
    # Unit 0 is how Junos and SR Linux name the routed side of the port itself.
    position = match[2].replace("-", "/").replace("_", "/").removesuffix(".0")
    return _LONG_FORM.get(kind, kind) + position
