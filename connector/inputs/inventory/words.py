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
    "healthy good normal valid linkup adminup operup forwarding degraded is isnr provisioned activated "
    "complete completed delivered patched cabled verified managed fulldr fullbdr fulldrother",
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
    "management": "management mgmt mgt oob oobm outofband ipmi bmc ilo idrac",
    "power": "power",
    "console": "console",
}
_KIND_OF = {word: kind for kind, words in _KINDS.items() for word in words.split()}
_FILLER = re.compile(
    r"^serial(?=console)|(links?|cables?|cord|ports?|network|connection|interface|only|vpn)$"
)
_TROUBLE = re.compile(
    r"\b(planned|planning|proposed|future|decom\w*|disconnected|disabled|unplugged|retired|removed|ceased"
    r"|dead|broken|faulty|(is|link|admin|shut|currently|still|hard) ?down|(down|cut|offline) since"
    r"|under construction|out of service|do not use|on order|cancell?ed"
    r"|(fib(re|er)|cable|is) (cut|shut)\b(?! ?over)"
    r"|(to|will) be (built|installed|delivered|cabled|patched|connected|ordered|provisioned)"
    r"|(pending|awaiting) (install|deliver|activat|provision|turn.?up|repair|cabling|patching)\w*"
    r"|not (yet )?(in use|in service|built|installed|connected|live|patched|cabled|delivered|lit|active))\b"
    r"|^(down|mgmt|oob|out.of.band)(?![a-z])",
    re.IGNORECASE,
)
# The trouble is over, or what is planned is a change to a link that works.
_HARMLESS = re.compile(r"\b(replaced|repaired|fixed|upgrades?)\b", re.IGNORECASE)
_TICKS = ("\u2713", "\u2714", "\u2714\ufe0f", "\u2705")
_NO_CABLE = ("virtual", "logical", "tunnel", "overlay", "stale", "ignore", "ignored", "exclude", "excluded")
_ODD_KIND = re.compile(
    r"\b(management|mgmt|oob|console|kvm|usb|keep.?alive|gre|ipsec|vxlan|wireguard|dmvpn|overlay)\b", re.I
)
_QUESTION = re.compile(r"(is|has)?(?:admin|oper(?!ational$)|link|port|device|node|flags)?(.+)")
_NEEDED = re.compile(
    r"exists|built|installed|deployed|cabled|patched|commissioned|lit|connected|enabled|up|active|live|online"
    r"|operational|working|available|reachable|inuse|inservice"
)
_FEATURE = re.compile(
    r"(lacp|poe|bfd|r?stp|macsec|lldp|cdp|fec|udld|autoneg|dot1x|qos|flowcontrol|monitor|alert|encrypt|snmp"
    r"|protect|ipv6|mpls|ldp|pim|portfast|bpdu|storm|jumbo|billing|contract|invoice)(?!state$)"
)
_NO_DEVICE = re.compile(
    r"[(<\[]?([-\u2013\u2014?]+|#?n/a|#ref!|null|none|nan|unknown|tb[acd]|unused|spare|empty"
    r"|not?[- _](advertised|connected|used|neighbou?rs?))[)>\]]?",
    re.IGNORECASE,
)
_MAYBE_NO_DEVICE = ("free", "open", "reserved", "disabled", "planned", "future", "unassigned")
_MEDIUM = re.compile(
    r"\b(cat ?\d\w?|o[ms]\d|rj-?\d+|q?sfp\w*|mpo-?\d+|(stm|oc|otu|ds)-?\d{1,3}|[te][13]|l[123]\w*vpn"
    r"|\d+g?base[\w-]*|(\d+ ?x ?)?\d+(\.\d+)? ?([gmt](b|be|bit|bps|e|ig|ige)?|ft|km))\b",
    re.IGNORECASE,
)
_PLACEHOLDER = re.compile(r"[-?_.*x]+|tb[acd]|unknown|undefined|not advertised|n\.?a\.?|~.*~", re.IGNORECASE)


@lru_cache(maxsize=4096)
def service_of(word: str) -> Service:
    """
    >>> [service_of(word) for word in ("Active", "up/down", "STATUS_PLANNED", "awaiting survey")]
    ['up', 'down', 'unbuilt', 'unknown']
    """
    if not present(word) or word in _TICKS:
        return "up"
    if known := _SERVICE.get(heading_key(word).removeprefix("status")):
        return known
    if state := state_of(word.lower().removeprefix("status_")):
        return "up" if state == "up" else "down" if state == "down" else "unbuilt"
    # The administrative state and the line's, as in `up/down`, or the items of a list.
    pieces = re.split(r"\(\d\)|[/\n()]", word)
    parts = {service_of(piece.strip()) for piece in pieces} if len(pieces) > 1 else ()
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
    return kind_of(text) in ("management", "tunnel") or bool(
        _TROUBLE.search(text) and not _HARMLESS.search(text)
    )


def may_be_no_cable(kind: str) -> bool:
    """Whether a link's type has a word for something else among others, as `GRE over Internet` has."""
    return kind_of(kind) is None and _ODD_KIND.search(kind) is not None


@lru_cache(maxsize=4096)
def denies_service(key: str, cell: str) -> bool:
    """Whether a yes or no under this key takes its owner out of service, or makes it no cable.

    >>> denies_service("installed", "no"), denies_service("isvirtual", "1"), denies_service("lost", "1")
    (True, True, False)
    """
    question = _QUESTION.fullmatch(key)
    if question is None or (cell in ("0", "1") and not question[1]):
        return False  # It may be a count.
    word = question[2]
    if cell.lower() in ("no", "n", "false", "0"):
        return _NEEDED.fullmatch(word) is not None
    is_bad = len(word) > 2 and service_of(word) in ("down", "unbuilt")
    return is_set(cell) and (is_bad or word in _NO_CABLE)


def is_feature(key: str) -> bool:
    """Whether the key is about something that may be off while its link works."""
    return _FEATURE.match(key) is not None


def is_filler(name: str) -> bool:
    """Whether a cell where a device belongs says that there is none."""
    return _NO_DEVICE.fullmatch(name) is not None


def may_be_filler(name: str) -> bool:
    return is_filler(name) or name.lower() in _MAYBE_NO_DEVICE


@lru_cache(maxsize=4096)
def is_identifier(cell: str) -> bool:
    """Whether it names one cable or circuit, and not a sort of them.

    >>> [is_identifier(cell) for cell in ("C-100", "dark fibre", "10G wave", "Cat6", "0")]
    [True, False, False, False, False]
    """
    return re.search("[1-9]", _MEDIUM.sub("", cell)) is not None


@lru_cache(maxsize=4096)
def named(cell: str | None) -> str | None:
    """A port or a label without the quotes that routers print. None where the cell only fills a gap."""
    cell = present(cell and cell.strip().strip("\"'").strip())
    return None if cell is None or (len(cell) > 1 and _PLACEHOLDER.fullmatch(cell)) or cell == "?" else cell


def is_set(flag: str | None) -> bool:
    return flag is not None and flag.lower() in ("true", "yes", "y", "1", "x", *_TICKS)
