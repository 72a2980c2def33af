"""What an inventory's words say of a link: whether it is in service, and whether it is a cable at all."""

import re
from functools import lru_cache
from typing import Literal

from connector.inputs.text import heading_key
from connector.inputs.text.vocabulary import present, state_of

Service = Literal["up", "down", "unbuilt", "unknown"]
Kind = Literal["bundle", "vlan", "tunnel", "management", "power", "console"]

_STATES: dict[Service, str] = {
    "up": "yes y enabled enable live current existing operational production prod inproduction inuse used "
    "lit installed deployed built commissioned inoperation running working established full reachable "
    "healthy good normal valid linkup adminup operup forwarding degraded is isnr",
    "down": "no n dead broken cut faulty fault defective damaged unplugged unpatched unreachable lost "
    "suspended shut disable notpresent absent missing linkdown operdown oos notinservice notinuse unused "
    "unlit notoperational nonoperational poweredoff sfpabsent xcvrabsent",
    # Not built yet, or not any more.
    "unbuilt": "planned planning plan proposed proposal future projected design designed draft ordered "
    "onorder requested reserved pending provisioning staged staging inventory underconstruction "
    "construction inconstruction underdevelopment indevelopment inbuild tobebuilt tobeinstalled unbuilt "
    "notbuilt notinstalled preprovisioned deprovisioning deprovisioned decommissioning decommissioned decom "
    "decommed ceased cancelled canceled terminated abandoned dismantled obsolete withdrawn",
}
_SERVICE = {word: service for service, words in _STATES.items() for word in words.split()}
_KINDS: dict[Kind, str] = {
    "bundle": "lag lacp bundle portchannel etherchannel aggregate bond",
    "vlan": "vlan svi subinterface",
    "tunnel": "tunnel gre ipsec vxlan vti wireguard overlay virtual logical pseudowire lsp bgp ibgp session",
    "management": "management mgmt mgt oob oobm outofband ipmi bmc",
    "power": "power",
    "console": "console",
}
_KIND_OF = {word: kind for kind, words in _KINDS.items() for word in words.split()}
_FILLER = re.compile(r"(links?|cables?|ports?|network|connection|interface|only)$")
_TROUBLE = re.compile(
    r"\b(planned|planning|proposed|future|decom\w*|disconnected|disabled|unplugged|retired|removed|ceased"
    r"|dead|broken|faulty|(is|link|admin|shut) ?down|under construction|out of service"
    r"|not (yet )?(in use|in service|built|installed|connected|live|patched))\b",
    re.IGNORECASE,
)
_PLACEHOLDER = re.compile(r"[-?_.*x]+|tb[acd]|unknown|undefined|not advertised|n\.?a\.?|~.*~", re.IGNORECASE)


@lru_cache(maxsize=4096)
def service_of(word: str) -> Service:
    """
    >>> [service_of(word) for word in ("Active", "up/down", "STATUS_PLANNED", "awaiting survey")]
    ['up', 'down', 'unbuilt', 'unknown']
    """
    if not present(word):
        return "up"
    if known := _SERVICE.get(heading_key(word).removeprefix("status")):
        return known
    if state := state_of(word.lower().removeprefix("status_")):
        return "up" if state == "up" else "down" if state == "down" else "unbuilt"
    # The administrative state and the line's, as in `up/down`, or the items of a list.
    parts = {service_of(part.strip()) for part in re.split("[/\n]", word)} if re.search("[/\n]", word) else ()
    worst: tuple[Service, ...] = ("unbuilt", "down", "unknown", "up")
    return next((service for service in worst if service in parts), "unknown")


@lru_cache(maxsize=4096)
def kind_of(word: str) -> Kind | None:
    """None for a cable, and for any word that is not known to mean something else."""
    key = _FILLER.sub("", heading_key(word))
    if key in _KIND_OF:
        return _KIND_OF[key]
    kinds = {_KIND_OF.get(part) for part in re.findall("[a-z]+", word.lower())}
    return kinds.pop() if len(kinds) == 1 else None


@lru_cache(maxsize=4096)
def hints_at_no_path(text: str) -> bool:
    """Whether a cell that nothing reads suggests that its link carries no traffic."""
    is_word = len(text) > 3 and text.lower() != "false" and not re.search(r"\d", text)
    if is_word and service_of(text) in ("down", "unbuilt"):
        return True
    return kind_of(text) in ("management", "tunnel") or _TROUBLE.search(text) is not None


@lru_cache(maxsize=4096)
def named(cell: str | None) -> str | None:
    """A port or a label without the quotes that routers print. None where the cell only fills a gap."""
    cell = present(cell and cell.strip().strip("\"'").strip())
    return None if cell is None or (len(cell) > 1 and _PLACEHOLDER.fullmatch(cell)) or cell == "?" else cell


def is_set(flag: str | None) -> bool:
    return flag is not None and flag.lower() in ("true", "yes", "y", "1", "x", "\u2713", "\u2714")
