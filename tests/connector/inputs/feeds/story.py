"""One small outage story, as each producer would tell it.

A square of routers, with two links between ams and fra. Each feed has its own names for them.
"""

import json
from datetime import UTC, datetime

from connector.events import LinkSpec

START = 1_772_366_400
ROUTERS = ["ams", "fra", "lon", "par"]
LINKS = [
    LinkSpec("ams", "fra", "Ethernet1", "Ethernet1"),
    LinkSpec("ams", "fra", "Ethernet2", "Ethernet2"),
    LinkSpec("fra", "par", "Ethernet3", "Ethernet1"),
    LinkSpec("lon", "par", "Ethernet1", "Ethernet2"),
    LinkSpec("ams", "lon", "Ethernet3", "Ethernet2"),
]
WATCHES = [("ams", "fra"), ("ams", "par")]
ALIASES = {
    **{f"10.0.0.{number}": name for number, name in enumerate(ROUTERS, 1)},
    **{f"{name}:ifIndex.{500 + port}": f"Ethernet{port}" for name in ROUTERS for port in (1, 2, 3)},
    "clab-lab-*": "*",
    "*.example.net": "*",
}

# (seconds after the start, link, up)
CHANGES = [(0, link, True) for link in range(5)]
CHANGES += [(10, 0, False), (20, 3, False), (30, 1, False), (38, 1, True), (50, 3, True), (60, 0, True)]

# (a, b, since, until, edge connectivity, vertex connectivity), in seconds after the start
EXPECTED = [
    ("ams", "fra", 0, 10, 3, 3),
    ("ams", "fra", 10, 20, 2, 2),
    ("ams", "fra", 20, 30, 1, 1),
    ("ams", "fra", 30, 38, 0, 0),
    ("ams", "fra", 38, 50, 1, 1),
    ("ams", "fra", 50, 60, 2, 2),
    ("ams", "fra", 60, None, 3, 3),
    ("ams", "par", 0, 20, 2, 2),
    ("ams", "par", 20, 30, 1, 1),
    ("ams", "par", 30, 38, 0, 0),
    ("ams", "par", 38, 50, 1, 1),
    ("ams", "par", 50, None, 2, 2),
]


def port_changes():
    for second, number, up in CHANGES:
        link = LINKS[number]
        yield START + second, link.a, link.a_port, up
        yield START + second, link.b, link.b_port, up


def stamp(seconds, pattern="%Y-%m-%dT%H:%M:%SZ"):
    return datetime.fromtimestamp(seconds, UTC).strftime(pattern)


def address(router):
    return f"10.0.0.{ROUTERS.index(router) + 1}"


def own_events():
    for second, number, up in CHANGES:
        yield START + second, {"type": "link_up" if up else "link_down", **LINKS[number]._asdict()}


def offconn():
    return [{"ts": ts, **event} for ts, event in own_events()]


def connect():
    return [{"schema": {"type": "struct"}, "payload": event} for event in offconn()]


def debezium():
    return [
        {"before": None, "after": event, "op": "u", "source": {"ts_ms": ts * 1000}, "ts_ms": ts * 1000 + 900}
        for ts, event in own_events()
    ]


def cloudevents():
    envelope = {"specversion": "1.0", "id": "1", "source": "/nms", "type": "net.example.topology"}
    return [{**envelope, "time": stamp(ts), "data": event} for ts, event in own_events()]


def gnmic():
    records = []
    for ts, router, port, up in port_changes():
        tags = {"source": f"clab-lab-{router}:57400", "subscription-name": "ports", "interface_name": port}
        update = {"name": "ports", "timestamp": ts * 10**9, "tags": tags}
        records.append(
            [{**update, "values": {"/interfaces/interface/state/oper-status": "UP" if up else "DOWN"}}]
        )
        records.append([{**update, "values": {"/interfaces/interface/state/counters/in-octets": "42"}}])
    return records


def telegraf_gnmi():
    return [
        {
            "name": "ports",
            "timestamp": ts,
            "tags": {"host": "collector", "source": address(router), "name": port.replace("Ethernet", "Et")},
            "fields": {"oper_status": "UP" if up else "LOWER_LAYER_DOWN"},
        }
        for ts, router, port, up in port_changes()
    ]


def telegraf_snmp_trap():
    return [
        {
            "name": "snmp_trap",
            "timestamp": ts,
            "tags": {
                "source": address(router),
                "name": "linkUp" if up else "linkDown",
                "community": "s3cret",
            },
            "fields": {f"ifIndex.50{port[-1]}": 500 + int(port[-1]), f"ifOperStatus.50{port[-1]}": 1},
        }
        for ts, router, port, up in port_changes()
    ]


def line_protocol_message(port, up):
    return (
        f"%LINEPROTO-5-UPDOWN: Line protocol on Interface {port}, changed state to {'up' if up else 'down'}"
    )


def telegraf_syslog():
    return [
        {
            "name": "syslog",
            "timestamp": ts + 2,
            "tags": {"host": "collector", "hostname": f"{router}.example.net", "appname": "Ebra"},
            "fields": {"message": line_protocol_message(port, up), "timestamp": ts * 10**9},
        }
        for ts, router, port, up in port_changes()
    ]


def syslog():
    return [
        f"<165>{stamp(ts, '%Y %b %d %H:%M:%S')} {router} Ebra: {line_protocol_message(port, up)}"
        for ts, router, port, up in port_changes()
    ]


def system_id(router):
    return f"0000.0000.000{ROUTERS.index(router) + 1}"


def gobmp():
    records = [
        {"action": "add", "timestamp": stamp(START), "igp_router_id": system_id(router), "name": router}
        for router in ROUTERS
    ]
    for second, number, up in CHANGES:
        ends = [(LINKS[number].a, f"10.1.{number}.0"), (LINKS[number].b, f"10.1.{number}.1")]
        records += [
            {
                "action": "add" if up else "del",
                "timestamp": stamp(START + second),
                "router_hash": "5f2b",
                "peer_ip": peer,
                "protocol_id": level,
                "igp_router_id": system_id(local),
                "remote_igp_router_id": system_id(remote),
                "local_link_ip": local_ip,
                "remote_link_ip": remote_ip,
            }
            for (local, local_ip), (remote, remote_ip) in (ends, ends[::-1])
            for peer in ("10.9.0.1", "10.9.0.2")
            for level in (1, 2)
        ]
    return records


TELLINGS = {
    teller.__name__: teller
    for teller in (
        *(offconn, connect, debezium, cloudevents, gnmic),
        *(telegraf_gnmi, telegraf_snmp_trap, telegraf_syslog, syslog, gobmp),
    )
}


def feed_of(telling):
    return telling.partition("_")[0]


def values(telling):
    """The story as the values of Kafka records."""
    return [(item if isinstance(item, str) else json.dumps(item)).encode() for item in TELLINGS[telling]()]


def write_inventory(path):
    rows = [f"{link.a},{link.a_port},{link.b},{link.b_port}\n" for link in LINKS]
    path.write_text("a,a_port,b,b_port\n" + "".join(rows))
    return path


def options(telling, inventory):
    """The command line's options for a telling."""
    watches = [word for pair in WATCHES for word in ("--watch", *pair)]
    aliases = [word for seen, name in ALIASES.items() for word in ("--alias", f"{seen}={name}")]
    return ["--feed", feed_of(telling), "--topology", str(inventory), *watches, *aliases]


def in_seconds(intervals):
    """Intervals with times in nanoseconds, in the form of `EXPECTED`."""
    return sorted(
        (a, b, since / 10**9 - START, until and until / 10**9 - START, *levels)
        for a, b, since, until, *levels in intervals
    )
