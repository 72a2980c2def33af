"""Port names. Inventories, telemetry and logs each spell the same port differently."""

import re
from functools import lru_cache

# Junos's `ge-`, `xe-` and `et-` have one spelling, so they need no entry of their own.
# Keys are stored, and are keyed again when they are read back: a new spelling must leave long forms alone.
_SPELLINGS = {
    "ethernet": "e et eth ether",
    "fastethernet": "f fa fas fe fast faste fasteth",
    "gigabitethernet": "g gi gig gige ge gigabit gigeth gigethernet",
    "twogigabitethernet": "tw two twogige",
    "fivegigabitethernet": "fi fiv fivegige",
    "tengigabitethernet": "te ten tengig tengige tegig tengigeth tengigethernet xge xgigabitethernet",
    "twentyfivegigabitethernet": "tf twe twentyfivegige twentyfivegig twentyfivegigeth twentyfivegigethernet",
    "fortygigabitethernet": "fo for fortygig fortygige fge fortygigeth fortygigethernet",
    "fiftygigabitethernet": "fif fiftygige fiftygigeth fiftygigethernet",
    "hundredgigabitethernet": "hu hun hundredgig hundredgige hge hundredgigeth hundredgigethernet",
    "twohundredgigabitethernet": "th twohundredgig twohundredgige twohundredgigeth twohundredgigethernet",
    "fourhundredgigabitethernet": "fh fou fourhundredgig fourhundredgige fourhundredgigeth "
    "fourhundredgigethernet",
    "portchannel": "po bagg bridgeaggregation",
    "appgigabitethernet": "ap",
    "atm": "at",
    "multilink": "mu",
    "dialer": "di",
    "bvi": "bv",
    "bdi": "bd",
    "bundleether": "be",
    "serial": "s se ser",
    "loopback": "lo",
    "management": "ma mgmt",
    "tunnel": "tu tun",
    "vlan": "vl vlaninterface",
}
_LONG_FORM = {short: long for long, shorts in _SPELLINGS.items() for short in shorts.split()}
_KIND_AND_POSITION = re.compile(r"([a-z][a-z-]*)(\d[\d/:._-]*)", re.ASCII)
# What a spreadsheet makes of the ports 1/1 and 1/1/1.
_DATE = re.compile(
    r"\d{4}-\d\d-\d\d(?: 00:00:00)?|\d\d?-(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:-\d+)?"
    r"|\d\d?[/.]\d\d?[/.]20\d\d",
    re.I,
)
_DASHES = re.compile("[\u2010-\u2015]")  # which word processors put for hyphens
_PADDING = re.compile(r"(?<![\d.:])0+(?=\d)")  # as in `Gi0/01`, written so that it sorts


@lru_cache(maxsize=65_536)
def port_key(port: str) -> str:
    """A key that is equal for all the usual spellings of one port.

    >>> port_key("Gi0/1") == port_key("GigabitEthernet 0/1"), port_key("e1-2") == port_key("ethernet-1/2")
    (True, True)
    """
    folded = _folded(port)
    match = _KIND_AND_POSITION.fullmatch(folded)
    if match is None:
        return folded
    kind = match[1].replace("-", "")
    # Unit 0 is how Junos and SR Linux name the routed side of the port itself.
    position = match[2].replace("-", "/").replace("_", "/").removesuffix(".0")
    return _LONG_FORM.get(kind, kind) + position


@lru_cache(maxsize=65_536)
def loose_key(port: str) -> str:
    """A `port_key` without leading zeros or odd dashes. Ports that share it are doubted, not joined.

    >>> loose_key("Gi0/01") == loose_key("Gi0/1")
    True
    """
    return _PADDING.sub("", port_key(_DASHES.sub("-", port)))


def _folded(port: str) -> str:
    return "".join(port.casefold().split())


# F5's `1.2`, Enterasys's `ge.1.2` and Allied Telesis's `port1.0.2` are ports of their own.
_SUBINTERFACE = re.compile(
    r"(?P<dotted>(?!port \d+\.|port\d+\.\d\b)\d*[a-z][a-z _-]*\d[\w/:-]*|\d+(?:/c?\d+)+)(?:\.\d+){1,2}"
    r"|(?P<tagged>\d+/\d+(?:/c?\d+)+|lag-\d+|eth\d+|se(?:rial)? ?\d[\d/]*):(?:\d+|\*)(?:\.(?:\d+|\*))?"
    r"|[\w.-]+@(?!if\d)(?P<under>[a-z][\w-]*\d)"
    r"|(?P<remarked>[a-z][a-z-]*\d[\d/:-]*)(?: ?\([^()]*\)|[ _](?:vlan|unit) ?\d+)",
    re.ASCII | re.IGNORECASE,
)
_MAC_ADDRESS = re.compile(r"[0-9a-f]{2}(?:[-:. ]?[0-9a-f]{2}){5}", re.IGNORECASE)
_LANE = re.compile(
    r"(\d*[a-z][a-z -]*\d+(?:/\d+)+|\d+:\d+):\d+|(swp\d+)s\d+|(etp\d+)[a-h]|(qsfp\w*-?\d+|e\d+-\d+)-\d"
    r"|(\d+/\d+/c\d+|ethernet-\d+/\d+|[a-z]+\d+(?:/\d+){3})/\d+"
    # No chassis has a slot 20, and no stack member a module 5: these numbers are sockets.
    r"|(et(?:h|hernet)?(?:[2-9]\d|\d/(?:[5-9]|\d\d)))[/_][1-8]",
    re.IGNORECASE,
)
_BUNDLE = re.compile(
    r"(?:po|port-?channel|be|bundle-?(?:ether|pos)?|ae|reth|bond|team|lagg?|trk|eth-?trunk|bagg|ragg"
    r"|(?:bridge|route)-?aggregation|agg?|aggregate(?:port)?|multilink|port-?ch(?:an)?|mlag-port-channel|mpo"
    r"|smartgroup|redundant|bonding)[-_]?\d+|peerlink|lag\.\d\.\d+|bond[-_][\w-]+"
)
_TUNNEL = re.compile(
    r"(?:tu|tun|tunnel|tunnel-(?:ip|te|gre)|gre|gretap|ipip|sit|vti|ipsec|wg|st|nve|vxlan|vx|vni|vtep|pw-?ether"
    r"|virtual-?(?:access|template)|ovpn[cs]?|eoip|lo|loop|loopback|system)[-_.]?\d[\d/.]*"
    r"|(?:tap|vtun|tailscale|wireguard|pseudowire|overlay|null|lsi|fti|virtual-?ppp)[-_.]?\d[\d/.]*"
    r"|vtep|system|lo|(?:gr|ip|lt)-\d[\d/.]*|(?:wg|ipsec|gre|l2tp|ovpn|tunnel)[-_][a-z][\w-]*|\w+-tunnel\d+"
)
_VLAN = re.compile(
    r"(?:vl|vlan|vlanif|vlan-?interface|irb|bvi|bdi|vbdif|ve|br|vmbr|bridge|dialer|demux|pppoe-out)"
    r"[-_.]?\d[\d/.]*|irb|vlan|bridge|(?:br|bridge|vlan\d*)[-_][a-z][\w-]*"
)
_OTHER_PORTS = re.compile(
    r"(?:[gx]e|et|xle|fe|so|mge)-\d+/.*|(?:swp|etp|ens|eno|enp|em|wlan|igb|ix|port|q?sfp\D*|pos|\d+ge)\d.*"
)
_PLAIN_SOCKET = re.compile(
    r".*\d[/:][a-z]*\d+|(?:[a-z]|[wl]an|combo|port-|[xc]e|[xt]g|p\d+p|vmnic|[ic]xl)?\d+"
)
_REFERENCE = re.compile(r"\d{3,}|if-?index\W*\d+|\d+(?:\.\d+){3}(?:/\d+)?", re.IGNORECASE)
_SEVERAL = re.compile(
    r"(?:slot|(?:line ?)?card|lc|module|fpc|pic) ?\d[\d/]*|.*\d.*(?:[*\[]|\.\.).*|.*/", re.I
)
_NUMBERED = re.compile(r"(?:[a-z]+ ?\d+ ?)+", re.IGNORECASE)
_SLOT_AND_PORT = re.compile(r"\d+(?:/[a-z]?\d+)+")
_MANAGEMENT = re.compile(
    r"(?:ma|mg|mgt|mgmt|mgmteth|mgmt-?ethernet|management|management-?ethernet|meth|m-ge|m-?gigabitethernet"
    r"|oob|oobm|ilo|idrac|ipmi|bmc|cimc)(?:[-_]?\d[\w/.:-]*)?|(?:fxp0|me0|vme)(?:\.\d+)?|re\d:mgmt-\d(?:\.\d+)?"
)
# Names that people give, such as `OOB Mgmt` and `Management Port`.
_CALLED_MANAGEMENT = re.compile(
    r"(?:(?:eth|lan|oob|port)[-_]?)?(?:mgmt|mgt|management|oob|out-?of-?band)"
    r"(?:[-_]?(?:eth|lan|port|intf|interface|nic|[ab]))?\d*|(?:xcc|imm|ilom|irmc|service-?port|mge\d/\d/)\d?"
)
_UTILITY = re.compile(
    r"(?P<power>psu?|pem|pwr|power|outlet|inlet)(?![a-z])|(?P<console>console|con|aux|tty[a-z]*)(?![a-z])"
    r"|(?P<panel>front|rear)",
    re.IGNORECASE,
)
_STACKED = re.compile(r"([a-z][a-z-]*)(\d+)(/\d+/\d+(?::\d+)?)", re.ASCII)


@lru_cache(maxsize=65_536)
def parent_port(port: str) -> str | None:
    """The port that a subinterface rides on, as it is spelt there. None for any other port.

    >>> parent_port("Gi0/0/0.10"), parent_port("1/1/1:20"), parent_port("ae0.0"), parent_port("xe-0/0/1:2")
    ('Gi0/0/0', '1/1/1', 'ae0', None)
    """
    match = None if _MAC_ADDRESS.fullmatch(port) else _SUBINTERFACE.fullmatch(port.strip())
    return match[match.lastgroup or 0] if match else None


def breakout_port(port: str) -> str | None:
    """The socket of which this port is one lane, where the name leaves no doubt of that.

    >>> breakout_port("et-0/0/1:2"), breakout_port("swp3s0"), breakout_port("Ethernet3/1")
    ('et-0/0/1', 'swp3', None)
    """
    match = _LANE.fullmatch(port)
    return match[match.lastindex or 0] if match else None


@lru_cache(maxsize=65_536)
def is_bundle(port: str) -> bool:
    """Whether the name is that of a bundle, such as `ae0` or `Po1`, or of a subinterface of one."""
    return _BUNDLE.fullmatch(_folded(parent_port(port) or port)) is not None


@lru_cache(maxsize=65_536)
def is_virtual(port: str) -> bool:
    """Whether the name is that of a VLAN, tunnel or loopback, which belongs to no one port."""
    return is_tunnel(port) or _VLAN.fullmatch(_folded(port)) is not None


@lru_cache(maxsize=65_536)
def is_tunnel(port: str) -> bool:
    """Whether the name is that of a tunnel or loopback, whose traffic may cross any number of devices."""
    return _TUNNEL.fullmatch(_folded(port)) is not None


@lru_cache(maxsize=65_536)
def looks_like_port(text: str) -> bool:
    """Whether some vendor names a port so, as opposed to an index, an address or a description."""
    folded = _folded(text)
    if _MAC_ADDRESS.fullmatch(folded):
        return False
    match = _KIND_AND_POSITION.fullmatch(folded)
    kind = match[1].replace("-", "") if match else ""
    is_listed = kind in _SPELLINGS or (kind in _LONG_FORM and (len(kind) > 1 or kind == "e" or "/" in folded))
    return (
        is_listed or is_bundle(text) or any(form.fullmatch(folded) for form in (_OTHER_PORTS, _SLOT_AND_PORT))
    )


@lru_cache(maxsize=65_536)
def is_reference(port: str) -> bool:
    """Whether it points at a port without naming it: an index, an address, a card, a pattern, or words.

    >>> [is_reference(text) for text in ("517", "0011.2233.4455", "to elm", "24", "Port 3", "wan")]
    [True, True, True, False, False, False]
    """
    if any(form.fullmatch(port) for form in (_REFERENCE, _MAC_ADDRESS, _SEVERAL, _DATE)):
        return True
    is_named = may_be_socket(port) or is_logical(port) or is_management(port) or _NUMBERED.fullmatch(port)
    return " " in port and not is_named


def may_be_socket(port: str) -> bool:
    """Wider than `looks_like_port`: also a name with a slot, or one that is too short to be sure of."""
    return looks_like_port(port) or _PLAIN_SOCKET.fullmatch(_folded(port)) is not None


def is_logical(port: str) -> bool:
    """Whether nothing can be plugged into it: a bundle, a virtual port, or a subinterface but for unit 0."""
    return is_bundle(port) or is_virtual(port) or port_key(parent_port(port) or port) != port_key(port)


@lru_cache(maxsize=65_536)
def is_management(port: str) -> bool:
    """Whether vendors keep this name for management. `eth0`, `em0` and `Gi0/0` carry traffic on some."""
    return any(names.fullmatch(_folded(port)) for names in (_MANAGEMENT, _CALLED_MANAGEMENT))


@lru_cache(maxsize=65_536)
def utility_of(port: str) -> str | None:
    """`power`, `console` or `panel`, where the name is that of such a socket and of no interface."""
    match = _UTILITY.match(port)
    return match.lastgroup if match else None


def stack_member(port: str) -> int | None:
    """The member that a port is on, if its device is a stack.

    >>> stack_member("Gi2/0/1"), stack_member("ge-1/0/4"), stack_member("Gi0/1")
    (2, 1, None)
    """
    match = _STACKED.fullmatch(_folded(parent_port(port) or port))
    return int(match[2]) if match else None
