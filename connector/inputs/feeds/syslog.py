"""Port states from routers' syslog lines.

A line about a routing adjacency counts as one about its port, and the latest line wins.
"""

import re
from typing import NamedTuple

from connector.errors import InputError
from connector.events import Event, check_record, load_json
from connector.inputs.feeds.base import Feed, Record, section
from connector.inputs.feeds.syslog_headers import read_header
from connector.times import parse_time

# Twice what RFC 5424 asks a receiver to take. It bounds the work of the patterns.
_LONGEST_LINE = 4096

_PORT = r"(?P<port>[^\s,()]+)"
_GAP = r".{0,400}?"

# A match means down unless its group `up` takes part. An OSPF neighbour is up only once it is full.
_MESSAGES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        # IOS, IOS XR and EOS
        rf"%[\w-]*(?:LINK|LINEPROTO)(?:-SP)?-\d-(?:UPDOWN|CHANGED){_GAP}Interface {_PORT}"
        r".*, changed state to (?:(?P<up>up)|\w)",
        rf"%[\w-]+-\d-ADJCHANGE{_GAP}Adjacency to \S+ \({_PORT}\)(?: \(L\w+\))? (?:(?P<up>Up)|Down)",
        rf"%[\w-]*OSPF\w*-\d-ADJCH{_GAP}Nbr \S+ on {_PORT}{_GAP} "
        r"(?:(?:to|went) (?:(?P<up>FULL)|DOWN)|from FULL)",
        rf"%ISIS-\d-ISIS_ADJCHG{_GAP}SystemID \S+ on {_PORT} to (?:(?P<up>UP)|DOWN)",
        rf"%BFD-\d-STATE_CHANGE{_GAP}intf:{_PORT}{_GAP} to (?:(?P<up>Up)|Down)",
        # NX-OS
        rf"%ETHPORT-\d-IF_(?:(?P<up>UP)|DOWN)\w*{_GAP}Interface {_PORT}",
        rf"%ETH_PORT_CHANNEL-\d-PORT_INDIVIDUAL_DOWN{_GAP}individual port {_PORT} is down",
        # Junos
        rf"SNMP_TRAP_LINK_(?:(?P<up>UP)|DOWN){_GAP}ifName {_PORT}",
        rf"RPD_ISIS_ADJ(?:(?P<up>UP)|DOWN){_GAP}adjacency to \S+ on {_PORT}",
        rf"RPD_OSPF_NBR(?:UP|DOWN){_GAP}\(realm \S+ {_PORT}{_GAP} from (?:\w+ to (?:(?P<up>Full)|Down)|Full)",
        rf"LACP_INTF_DOWN{_GAP}{_PORT}: Interface marked down",
        # Huawei VRP, NetIron and SONiC
        rf"%%\d*IFNET/\d/IF_STATE{_GAP}Interface {_PORT} has turned into (?:(?P<up>UP)|DOWN)",
        r"System: Interface (?P<port>ethernet \S+), state (?:(?P<up>up)|down)",
        rf"setHostIntfsOperStatus: Set operation status (?:(?P<up>UP)|DOWN) to host interface {_PORT}",
    )
]


class PortState(NamedTuple):
    port: str
    up: bool
    header: str  # the text before the message


def find_port_state(line: str) -> PortState | None:
    line = line[:_LONGEST_LINE]
    for pattern in _MESSAGES:
        if match := pattern.search(line):
            return PortState(match["port"], bool(match.groupdict().get("up")), line[: match.start()])
    return None


def read(value: bytes, record: Record, feed: Feed) -> list[Event]:
    text, sender, received = _unpack(value, record)
    events = []
    for line in text.split("\n"):
        if (state := find_port_state(line)) is not None:
            host, ts = read_header(state.header, feed.timezone, received)
            if ts is None and received is None:
                raise InputError("the line has no time")
            fields = {"type": "port_up" if state.up else "port_down", "port": state.port}
            if not (host or sender):
                raise InputError("the line does not name its router; have the shipper put the host in front")
            events.append(feed.event({**fields, "device": host or sender}, received if ts is None else ts))
    return events


def _unpack(value: bytes, record: Record) -> tuple[str, object, int | None]:
    """A record's text, and what its shipper says of the sender and of the time of receipt."""
    if not value.lstrip().startswith(b"{"):
        check_record(value)
        return value.decode(errors="replace").removeprefix("\ufeff"), None, record.timestamp
    shipped = load_json(value)
    if not isinstance(shipped.get("message"), str):
        return "", None, None
    sender = shipped.get("hostname") or section(shipped, "host").get("name") or shipped.get("host")
    received = shipped.get("@timestamp") or shipped.get("timestamp")
    return shipped["message"], sender, parse_time(received) if received else record.timestamp
