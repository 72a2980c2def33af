"""Words for failure and names of ports, in text of which nothing else is known."""

import re

_MOST_PORTS = 16

_FAILURE = re.compile(
    r"""
    (?<![a-z])(?:
        (?:link|if|port|oper|admin|layer|lowerlayer|err|error)?down(?:ed)? | fail(?:s|ed|ing|ure)?
        | lost | loss | lo[sf] | fault[sy]? | (?:err|error)?disabl(?:e|ed|ing) | shut(?:ting|down)?
        | inopera(?:tive|ble) | non.?operational | unreachable | unavailable | unplugged | removed | suspended
        | flap(?:s|ped|ping)? | dead | died | dark | broken? | cut | expired | timed.?out | timeout | inactive
        | deactivated | disconnected | unidirectional | torn | teardown | out.?of.?service | oos | outage
        | no.?(?:carrier|link|light|signal|pass) | unusable | unresponsive | severed
        | (?:link|adjacency|neighbou?r|carrier).?(?:off|drop(?:ped)?) | (?:link|state|status)\W?(?:is\ )?_?dn
        | no(?:t|\ longer).?(?:operational|present|connect(?:ed)?|up|ready|active|running|distributing)
        | not.?responding | off-?line
        | oper.?stat(?:e|us)\W{1,3}[27](?!\d) | full\W{1,4}(?:to\ )?(?:init|exstart)
    )(?![a-z])
    """,
    re.VERBOSE,
)
# Words for failure that tell of none.
_NO_FAILURE = re.compile(
    r"""
    \b\w{0,20}down\W{1,9}(?:to|->|=>|-->)\W*(?:up|full|init\w*|forwarding)\b | \bup[_-]?down\b
    | \bup/down\b(?=\ (?:trap|event|notif|log|time|count))
    | \b(?:old|prev(?:ious)?|last)(?:(?!\b(?:up|new|now)\b)[\w ]){0,20}?\W{1,9}(?:\w*down|fail\w*)
    | \bto\W+up\b.{0,20}?\bfrom\W+\w*down | \bup\W{1,3}was\ \w*down\b
    | \bno\ (?:shut(?:down)?|(?:\w+\ )?(?:fail\w*|faults?|loss)) | \b(?:not|no\ longer)\ down
    | \bup\ (?:again\ )?after\ (?:\S+\ ){0,4}?(?:fail\w*|outage|down|fault|loss)
    | \bhold[ -]?down | \bdown-?(?:link|stream) | \bfail.(?:over|safe|open) | \bcut.(?:through|over)
    | \blos\ (?:a[a-z]+s|gatos) | \bdark\ fib | \b(?:packet|frame).loss\W{1,3}\d\d?(?:\.\d+)?\ ?%
    | \b(?:dead|timeout)[ -](?:interval|value|set\ to|\d+(?![\d/.])) | \b(?:short|long|idle)\ timeout
    | \b(?:down|shutdown)\ (?:traps?|notifications?)\ (?:en|dis)abled
    | (?<![\w/.:-])0%?\ (?:\w+\ )?(?:fail\w*|loss|lost|down)
    | (?:down|fail\w*|los[st]|flaps?|faults?)(?:\Wcount\w*)?
      (?:\ ?[=:]\ ?(?:0(?:\.0+)?|false|none|no(?!\ ))|\ 0(?:\.0+)?(?!\ [a-z]))(?![\w/.])
    | \b(?:lldp|cdp|udld|fec|eee|\w*neg\w*|flow.control)\ (?:is\ )?disabled\ (?:on|for)
    | (?<![\w/.:-])0\ no.carrier | \bdestination\ (?:\w+\ )?unreachable
    | \b(?:(?:backup|poll)\ of\ \S+(?:\ config\w*)? | (?:vlan|route|prefix|address)\ [\d.:/a-f]+
        | lease | lifetime | alloc(?:ation)?)\W(?:was\ )?(?:removed|expired|fail\w+|timed.out)
    | \bfailed\ to\ \w+\ (?:route|prefix|address)
    """,
    re.VERBOSE,
)
_DESCRIPTION = re.compile(r"""\bdescription[=: ]+(?:"[^"]*"|(?:(?!\ \w+=)[^,)])*)""")
# Why a port is down can be anything: "manually cleared", "authentication failure".
_REASON = re.compile(r"(?<=\bis down):.*|(?<=\d lost):.*")
_OVER = re.compile(
    r"(?<!not )(?<!be )(?<!traffic )(?<!service )(?<!counters )(?<!routes )(?<!table )"
    r"(?<![a-z])(?:clear(?:ed)?|recover(?:ed|ing)?|restored|resumed|resolved)"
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
        | rt.flow | srcip | (?:tcp|udp)\ connection | mac(?!\ (?:\w+\ )?fault) | entry | ip\ address
        | monitor\ session | ptp | ddos | radvd | chronyd | ethtool | crond? | get.?(?:next|bulk)
        | read\ counters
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
    | (?:link|adjacency)\ (?:fail\w+|lost) | (?:lost|loss\ of)\ (?:link|signal|light)
    | (?:link|port|interface|oper)\w*\W(?:state|status)\W{1,3}(?:changed\ to\ |is\ )?down
    | (?<!\bon\ )(?<!\bfor\ )\b(?:port|interface)\ \S+\ (?:(?:is|was)\ )?disabled
    """,
    re.VERBOSE,
)
# In brackets after a port's name stands what people wrote about it.
_LABEL = re.compile(r"(?<=\d )(?:\([^()]{0,80}\)|\[[^][]{0,80}\])(?=\W{0,2}\w)")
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
# The end of an alarm's or a link's name, such as elm-Gi0/1.
_JOINED = re.compile(r"(?<=[a-z\d])[_-]([a-z]{2,24}-?\d[\d/]*)", re.IGNORECASE | re.ASCII)
_RANGE = re.compile(r"\b([a-z]{1,24}-?(?:\d+/){1,3})(\d\d?)-(\d\d?)(?![\w/.-])", re.IGNORECASE | re.ASCII)
# Any name will do where the sentence says that it is a port's.
_INTRODUCED = re.compile(
    r"""(?<![a-z])(?:ports?|interface|intf|iface|if|link)(?:[-_ ]?(?:name|id))?\b[\s=:"'(\[]+"""
    r"""(\w[\w/.:-]*\w|\d)"""
    r"""|(?<![\w/.:-])([\w][\w/.:-]*\w|\d)["']?:?\s+(?:nic\s+)?(?:link|is|went|down)\b"""
    r"""|\b(?:on|over|via) ['"]?([a-z][\w.-]*\w)(?![\w/])""",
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
    text = _REASON.sub("", _CAMEL_HUMP.sub("-", text.replace("PoE", "poe").replace("QoS", "qos")).lower())
    # A port's description is what people wrote, but an alarm's tells what happened.
    text = _DESCRIPTION.sub(lambda each: each[0] if _PORT_WENT.search(each[0]) else " ", text)
    text = _NO_FAILURE.sub(" ", text)
    found = _FAILURE.search(text)
    if found is None or _OVER.search(text):
        return None
    if _OTHER_SUBJECT.search(_LABEL.sub("", text)) and (_COMMAND.search(text) or not _PORT_WENT.search(text)):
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
    for match in _JOINED.finditer(text):
        if _PORT.fullmatch(match[1]) and not any(match[1] in port for port in ports):
            ports.append(match[1])
    for match in _RANGE.finditer(text):
        ports += [f"{match[1]}{number}" for number in range(int(match[2]), int(match[3]) + 1)]
    for match in _INTRODUCED.finditer(text):
        name = match[1] or match[2] or match[3]
        if not _NO_NAME.fullmatch(name) and not _FAILURE.fullmatch(name.lower()):
            ports.append(name)
    return list(dict.fromkeys(ports))[:_MOST_PORTS]
