"""One small network in every format: a triangle with a doubled side, and where it can be said, a spare."""

import json

CABLES = [
    ("ams", "e1", "fra", "e1"),
    ("ams", "e2", "fra", "e2"),
    ("fra", "e3", "lon", "e1"),
    ("lon", "e2", "ams", "e3"),
]
DEVICES = ["ams", "fra", "lon", "spare"]
_BOTH_ENDS = CABLES + [(b, b_port, a, a_port) for a, a_port, b, b_port in CABLES]
_ID = DEVICES.index


def netbox_port(device, name, device_id=None):
    return {"name": name, "device": {"id": device_id or _ID(device) + 1, "name": device, "display": device}}


def netbox_cable(a, b, kinds=("dcim.interface", "dcim.interface"), status="connected"):
    ends = [
        [{"object_type": kind, "object": port} for port in ports]
        for kind, ports in zip(kinds, (a, b), strict=True)
    ]
    return {"type": "cat6", "a_terminations": ends[0], "b_terminations": ends[1], "status": {"value": status}}


def netbox_interface(near, far, **fields):
    return {
        **near,
        "cable": {
            "id": "/".join(sorted(f"{end['device']['name']}:{end['name']}" for end in (near, far or near)))
        },
        "connected_endpoints": [far],
        "connected_endpoints_type": "dcim.interface",
        "connected_endpoints_reachable": True,
        **fields,
    }


def netbox_page(results, count=None):
    return json.dumps({"count": count or len(results), "next": None, "results": results}, indent=1)


WITHOUT_PORTS = {
    "zoo.gml": 'Creator "a tool"\ngraph [\n'
    + "".join(f'  node [\n    id {_ID(d)}\n    label "{d}"\n    graphics [ x 1.5 ]\n  ]\n' for d in DEVICES)
    + "".join(f"  edge [\n    source {_ID(a)}\n    target {_ID(b)}\n  ]\n" for a, _, b, _ in CABLES)
    + "]\n",
    "zoo.graphml": '<?xml version="1.0" encoding="utf-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    '<key id="d0" for="node" attr.name="label"/>\n<graph edgedefault="undirected">\n'
    + "".join(f'<node id="n{_ID(d)}"><data key="d0">{d}</data></node>\n' for d in DEVICES)
    + "".join(f'<edge source="n{_ID(a)}" target="n{_ID(b)}"/>\n' for a, _, b, _ in CABLES)
    + "</graph>\n</graphml>\n",
    "node-link.json": json.dumps(
        {
            "multigraph": True,
            "nodes": [{"id": device} for device in DEVICES],
            "edges": [{"source": a, "target": b} for a, _, b, _ in CABLES],
        },
        indent=1,
    ),
    "d3.json": json.dumps(
        {
            "nodes": [{"name": device} for device in DEVICES],
            "links": [{"source": _ID(a), "target": _ID(b)} for a, _, b, _ in CABLES],
        }
    ),
    "pairs.json": json.dumps([[a, b] for a, _, b, _ in CABLES]),
    "edges.txt": "# a remark\n" + "".join(f"{a} {b} {{}}\n" for a, _, b, _ in CABLES),
    "edges.csv": "Source,Target\n" + "".join(f"{a},{b}\n" for a, _, b, _ in CABLES),
    "both-ends.csv": "".join(f"{a};{b}\n" for a, _, b, _ in _BOTH_ENDS),
}
WITH_PORTS = {
    "lab.clab.yml": "name: lab\ntopology:\n  nodes:\n"
    + "".join(f"    {device}:\n" for device in DEVICES)
    + "  links:\n"
    + "".join(f'    - endpoints: ["{a}:{p}", "{b}:{q}"]\n' for a, p, b, q in CABLES),
    "layer1.json": json.dumps(
        {
            "edges": [
                {"node1": {"hostname": a, "interfaceName": p}, "node2": {"hostname": b, "interfaceName": q}}
                for a, p, b, q in _BOTH_ENDS
            ]
        },
        indent=1,
    ),
    "netbox-cables.json": netbox_page(
        [netbox_cable([netbox_port(a, p)], [netbox_port(b, q)]) for a, p, b, q in CABLES]
    ),
    "netbox-interfaces.json": netbox_page(
        [netbox_interface(netbox_port(a, p), netbox_port(b, q)) for a, p, b, q in _BOTH_ENDS]
    ),
    "netbox-export.csv": "ID,Termination A,Termination B,Device A,Device B,Status,Type\n"
    + "".join(f"{n},{p},{q} (uplink),{a},{b},Connected,CAT6\n" for n, (a, p, b, q) in enumerate(CABLES)),
    "netbox-import.csv": "side_a_device,side_a_type,side_a_name,side_b_device,side_b_type,side_b_name\n"
    + "".join(f"{a},dcim.interface,{p},{b},dcim.interface,{q}\n" for a, p, b, q in CABLES),
    "lldp.csv": "Device,Interface,Neighbor,Neighbor Port\n"
    + "".join(",".join(row) + "\n" for row in _BOTH_ENDS),
    "ports.txt": "".join(f"{a}:{p} {b}:{q}\n" for a, p, b, q in CABLES),
    "events.jsonl": "".join(
        json.dumps({"ts": 0, "type": "link_up", "a": a, "a_port": p, "b": b, "b_port": q}) + "\n"
        for a, p, b, q in _BOTH_ENDS
    ),
}
INVENTORIES = WITHOUT_PORTS | WITH_PORTS
