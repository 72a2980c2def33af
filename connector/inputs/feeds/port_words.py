"""Words for failure and names of ports, in text of which nothing else is known."""

import re

_MOST_PORTS = 16

_FAILURE = re.compile(
    r"""
    (?<![a-z])(?:
        (?:link|if|port|oper|admin|layer|lowerlayer|err|error)?down | fail(?:s|ed|ing|ure)? | lost | loss
        | lo[sf] | fault[sy]? | (?:err|error)?disabl(?:e|ed|ing) | shut(?:ting|down)? | off-?line
        | inopera(?:tive|ble) | non.?operational | unreachable | unavailable | unplugged | removed | suspended
        | flap(?:s|ped|ping)? | dead | dark | broken | cut | expired | timed.?out | timeout | inactive
        | deactivated | disconnected | unidirectional | torn | teardown | out.?of.?service | oos | outage
        | no.?(?:carrier|link|light|signal|pass) | link.?(?:off|drop(?:ped)?)
        | no(?:t|\ longer).?(?:operational|present|connect(?:ed)?|up|ready|active|running|distributing)
    )(?![a-z])
    """,
    re.VERBOSE,
)
# Words for failure that tell of none.
_NO_FAILURE = re.compile(
    r"""
    \b\w{0,20}down\W{1,9}(?:to|->|=>|-->)\W*(?:up|full|init\w*|forwarding)\b | \bup[/_ -]?down\b
    | \b(?:old|prev(?:ious)?|last)[\w ]{0,20}?\W{1,9}(?:\w*down|fail\w*)
    | \bto\W+up\b.{0,20}?\bfrom\W+\w*down | \bup\W{1,3}was\ \w*down\b
    | \bno\ (?:shut(?:down)?|fail\w*|faults?|loss) | \bhold[ -]?down | \bdown[ -]?(?:link|stream)
    | (?<![\w/.:-])0%?\ (?:\w+\ )?(?:fail\w*|loss|lost|down)
    | (?:down|fail\w*|loss|flaps?)\W(?:count\w*\W+0|0)\b(?![/.])
    | \b(?:lldp|cdp|udld|fec|eee|\w*neg\w*|flow.control)\ (?:is\ )?disabled\ (?:on|for)
    | \bdescription[=:\ ]+(?:"[^"]*"|[^,)]*)
    """,
    re.VERBOSE,
)
_OVER = re.compile(
    r"(?<!not )(?<!be )(?<![a-z])(?:clear(?:ed)?|recover(?:ed|ing)?|restored|resumed|resolved)"
    r"(?![a-z]|\W{1,3}(?:false|no|0)\b)"
)
# Subjects that name a port every day, and have nothing to do with whether it carries traffic.
_OTHER_SUBJECT = re.compile(
    r"""
    (?<![a-z0-9])(?:
        authenticat\w* | authoriz\w* | auth(?:mgr)? | dot1x | 802\.1x | mab | radius | tacacs\w*
        | log(?:in|on|out) | sshd? | password | denied | permitted | ipaccesslog\w* | acl(?:log)? | pfe.fw
        | firewall | dhcp\w* | arp | mac.?(?:flap|move)\w* | flapping\ between | poe | ilpower
        | inline.?power | ntp\w* | dns | cfglog\w* | cmdline\w* | cmd(?:record)? | command | ui.cfg\w*
        | accounting | igmp\w* | sflow | netflow | spantree | [mr]?stp | qos | policy | policer | crypto
        | ipsec | ike | commit | dad | duplicate | vrrp | hsrp | glbp | logginghost | t?ftp | fan | psu
    )(?![a-z0-9])
    """,
    re.VERBOSE,
)
# Whatever the subject, these say that the port itself went.
_PORT_WENT = re.compile(
    r"""
    err\w{0,2}.?disabl | disabl\w+\ (?:port|interface) | carrier
    | (?:link|port|interface|neighbou?r|adjacency|\d)\W{1,3}(?:(?:is|went|was|has|been|now|taken)\ ){0,3}
      (?:shut\ ?)?down
    """,
    re.VERBOSE,
)
_COMMAND = re.compile(r"(?<![a-z])(?:cmd|command\W{0,2}[:='\"]|cfglog|commit)")
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_SECRET = re.compile(
    r"(?:pass(?:word|wd|phrase)?|pwd|secret|community|token|key|credentials?|user(?:name)?|bearer)"
    r"""["']?(?:\s*[=:]\s*|\s+)(?:\d\s+)?(?:"[^"]*"|\S+)|://[^\s@]{1,300}@""",
    re.IGNORECASE,
)
_OTHER_PART = re.compile(
    r"\b(?:fan|tray|psu|supply|slot|card|sensor|disk|cpu|vlan|unit|queue|group|process)\W{1,2}[\d/]+",
    re.IGNORECASE,
)
_KINDS = (
    r"e|et|eth|ether|ethernet|[a-z]*gig[a-z]*|[a-z]+ethernet|\d+ge|f[aeo]|g[ei]?|t[ew]|twe|hu|xg?e?|swp|port|se"
    r"|serial|en[ops]|em|igb|ixl?|lan|wan|sfp(?:[\d-]*sfp)?(?:plus)?|qsfp(?:plus)?|po|port-?channel|ae|be"
    r"|bond|lag|bundle-ether|eth-trunk|trk"
)
_PORT = re.compile(
    rf"""
    (?<![\w-])(?<!\d[/.])
    (?: (?P<kind>{_KINDS})(?P<gap>[ -])?(?P<number>\d+(?:[/_-]?[a-z]?\d+){{0,4}}(?:[.:]\d+(?![.:]\d))?)
      | (?P<slotted>(?:\d*[a-z][a-z-]*\.?)?\d+(?:/[a-z]{{0,3}}\d+){{1,4}}(?:[.:]\d+(?![.:]\d))?)
    )(?![\w/]|\.\d)
    """,
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)
# Any name will do where the sentence says that it is a port's.
_INTRODUCED = re.compile(
    r"""(?<![a-z])(?:ports?|interface|intf|iface|if|link)(?:[-_ ]?(?:name|id))?\b[\s=:"'(\[]+"""
    r"""(\w[\w/.:-]*\w|\d)"""
    r"""|(?<![\w/.:-])([\w][\w/.:-]*\w|\d)["']?:?\s+(?:nic\s+)?(?:link|is|went|down)\b""",
    re.IGNORECASE | re.ASCII,
)
_NO_NAME = re.compile(
    r"is|on|of|to|has|was|the|link|port|interface|state|status|down|up|went|now|and|nic|network|\d+(?:\.\d+){3}.*"
    r"|\d+:\d\d:\d\d.*",
    re.IGNORECASE,
)


def has_word_for_failure(text: str) -> bool:
    """A quick test that most records fail."""
    return _FAILURE.search(_CAMEL_HUMP.sub("-", text).lower()) is not None


def failure_in(text: str) -> str | None:
    """The first word that says that something has failed.

    >>> failure_in("ether1 linkDown"), failure_in("ether1 from down to up"), failure_in("login failed")
    ('down', None, None)
    """
    if not has_word_for_failure(text):
        return None
    text = _NO_FAILURE.sub(
        " ", _CAMEL_HUMP.sub("-", text.replace("PoE", "poe").replace("QoS", "qos")).lower()
    )
    found = _FAILURE.search(text)
    if found is None or _OVER.search(text):
        return None
    if _OTHER_SUBJECT.search(text) and (_COMMAND.search(text) or not _PORT_WENT.search(text)):
        return None
    return found[0]


def without_secrets(text: str) -> str:
    return _SECRET.sub(" ", text)


def ports_in(text: str) -> list[str]:
    """What looks like a port's name.

    >>> ports_in("Te 1/4 and swp2 lost port A7; community eth0")
    ['Te 1/4', '1/4', 'swp2', 'A7']
    """
    text, ports = _OTHER_PART.sub(" ", without_secrets(text)), []
    for match in _PORT.finditer(text):
        ports.append(match[0])
        if match["gap"] == " ":
            ports.append(match["number"])
    for match in _INTRODUCED.finditer(text):
        name = match[1] or match[2]
        if not _NO_NAME.fullmatch(name) and not _FAILURE.fullmatch(name.lower()):
            ports.append(name)
    return list(dict.fromkeys(ports))[:_MOST_PORTS]
