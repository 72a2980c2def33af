"""A random network, and the many ways in which tools would list it."""

import csv
import io
import json
from collections import Counter
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple
from xml.sax.saxutils import escape

# Each style is a port's long form, its short form, a bundle and the management port.
STYLES = [
    ("GigabitEthernet0/{}", "Gi0/{}", "Port-channel{}", "mgmt0"),
    ("xe-0/0/{}", "xe-0/0/{}.0", "ae{}", "fxp0"),
    ("Ethernet{}", "Et{}", "Po{}", "Management1"),
    ("TenGigE0/0/0/{}", "Te0/0/0/{}", "Bundle-Ether{}", "MgmtEth0/RP0/CPU0/0"),
]
QUOTE = {'"': "&quot;"}


class Row(NamedTuple):
    a: str
    a_port: str
    b: str
    b_port: str
    state: str = "up"


@dataclass
class Truth:
    roles: dict[str, str]
    styles: dict[str, tuple[str, ...]]
    cables: list[tuple[str, int, str, int]] = field(default_factory=list)
    used: Counter = field(default_factory=Counter)

    def free_port(self, device):
        self.used[device] += 1
        return self.used[device]

    def name(self, device, number, form=0):
        return self.styles[device][form].format(number)

    def users(self):
        """The cables, by their positions, on each port."""
        users = {}
        for position, (a, p, b, q) in enumerate(self.cables):
            users.setdefault((a, p), []).append(position)
            users.setdefault((b, q), []).append(position)
        return users


def random_network(rng, *, shares_ports):
    names = ["elm", "oak", "ash", "fir", "yew", "box"][: rng.randint(3, 6)]
    roles = {name: rng.choice(["router", "leaf", "Core Switch", "server"]) for name in names}
    truth = Truth(roles, {name: rng.choice(STYLES) for name in names})
    for _ in range(rng.randint(3, 9)):
        a, b = rng.sample(names, 2)
        truth.cables.append((a, truth.free_port(a), b, truth.free_port(b)))
    if shares_ports and rng.random() < 0.5:
        a, port, b, _ = rng.choice(truth.cables)
        c = rng.choice([name for name in names if name not in (a, b)])
        truth.cables.append((a, port, c, truth.free_port(c)))
    return truth


def listed(rng, truth, *, both_ends, far_ports=None):
    """Every cable, and much that is none."""
    rows, users = [], truth.users()

    def add(a, p, b, q, state="up"):
        ends = [Row(a, p, b, q, state), Row(b, q, a, p, state)]
        rows.extend(ends if both_ends else [rng.choice(ends)])

    for position, (a, p, b, q) in enumerate(truth.cables):
        units = rng.sample(range(1, 99), rng.choice([0, 0, 1, 2]))
        for unit in units:
            add(a, f"{truth.name(a, p)}.{unit}", b, f"{truth.name(b, q)}.{unit}")
        if not units or rng.random() < 0.5:
            add(a, truth.name(a, p, rng.randrange(2)), b, truth.name(b, q, rng.randrange(2)))
        if len(users[a, p]) == 1 and rng.random() < 0.3:
            add(a, truth.name(a, position + 1, 2), b, truth.name(b, position + 1, 2))
        if rng.random() < 0.3:
            virtual = rng.choice(["Vlan{}", "Tunnel{}", "irb.{}"]).format(position + 1)
            add(a, virtual, b, virtual)
    for (a, _, b, _), (c, _, d, _) in combinations(truth.cables, 2):
        if b == c and a != d and rng.random() < 0.2:
            add(a, "Tunnel99", d, "Tunnel99")
    for number, device in enumerate(truth.roles, 1):
        if rng.random() < 0.6:
            add(device, truth.styles[device][3], "oob", f"Ethernet{number}")
    for _ in range(rng.randrange(3)):
        a, b = rng.sample(sorted(truth.roles), 2)
        state = rng.choice(["planned", "Down", "Proposed", "decommissioned"])
        add(a, truth.name(a, truth.free_port(a)), b, truth.name(b, truth.free_port(b)), state)
    if far_ports:
        indexes = {}
        rows = [
            row._replace(b_port=far_ports(indexes.setdefault(row[2:4], len(indexes)), row)) for row in rows
        ]
    rng.shuffle(rows)
    return rows


FAR_PORTS = [
    lambda number, row: str(500 + number),
    lambda number, row: f"00:1c:73:00:00:{number:02x}",
    lambda number, row: "001c.7300.0001",
    lambda number, row: f"to {row.a}",
    lambda number, row: f'"{row.b_port}"',
    lambda number, row: "",
]


def _table(headings, rows):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([headings, *rows])
    return text.getvalue()


def _with_roles(truth, rows):
    lone = [(name, "", "", "", "", role, "") for name, role in truth.roles.items()]
    return [(*row, truth.roles.get(row.a, ""), truth.roles.get(row.b, "")) for row in rows] + lone


def neighbour_table(truth, rows):
    headings = ["Node", "Node Interface", "Peer", "Peer Interface", "Status", "Node Type", "Peer Type"]
    return _table(headings, _with_roles(truth, rows))


def cable_sheet(truth, rows):
    headings = ["Device A", "Port A", "Device B", "Port B", "State", "Role A", "Role B"]
    return _table(headings, _with_roles(truth, rows))


def node_link(truth, rows):
    links = [
        {"source": a, "target": b, "srcIfName": p, "tgtIfName": q, "properties": {"status": state}}
        for a, p, b, q, state in rows
    ]
    nodes = [{"id": name, "properties": {"role": role}} for name, role in truth.roles.items()]
    return json.dumps({"multigraph": True, "nodes": nodes, "links": links})


def graphml(truth, rows):
    nodes = [f'<node id="{name}"><data key="r">{role}</data></node>' for name, role in truth.roles.items()]
    edges = [
        f'<edge source="{a}" target="{b}"><data key="p">{p}</data><data key="q">{escape(q)}</data>'
        f'<data key="s">{state}</data></edge>'
        for a, p, b, q, state in rows
    ]
    names = {"r": "role", "p": "source_interface", "q": "target_interface", "s": "LinkStatus"}
    keys = [f'<key id="{key}" attr.name="{name}"/>' for key, name in names.items()]
    return "\n".join(
        ["<graphml>", *keys, '<graph edgedefault="undirected">', *nodes, *edges, "</graph></graphml>"]
    )


def gml(truth, rows):
    nodes = [f'node [ id "{name}" type "{role}" ]' for name, role in truth.roles.items()]
    edges = [
        f'edge [ source "{a}" target "{b}" from_port "{p}" to_port "{escape(q, QUOTE)}" state "{state}" ]'
        for a, p, b, q, state in rows
    ]
    return "\n".join(["graph [", *nodes, *edges, "]"])


def netbox(truth, rows):
    def port(device, name):
        return {"name": name, "device": {"name": device, "role": {"name": truth.roles.get(device, "OOB")}}}

    interfaces = [
        {
            **port(a, p),
            "cable": {"status": {"value": state}},
            "connected_endpoints": [port(b, q)],
            "connected_endpoints_type": "dcim.interface",
        }
        for a, p, b, q, state in rows
    ]
    return json.dumps({"count": len(interfaces), "results": interfaces})


def containerlab(truth, rows):
    nodes = {
        name: {"kind": "linux", "group": "server"} if role == "server" else {"kind": "arista_ceos"}
        for name, role in {**truth.roles, "oob": "switch"}.items()
    }
    links = [
        {"endpoints": [f"{a}:{p}", f"{b}:{q}"], "labels": {"status": state}} for a, p, b, q, state in rows
    ]
    return json.dumps({"name": "lab", "topology": {"nodes": nodes, "links": links}})


WITH_ANY_FAR_PORT = [neighbour_table, cable_sheet, node_link, graphml, gml]
FORMATS = [*WITH_ANY_FAR_PORT, netbox, containerlab]
