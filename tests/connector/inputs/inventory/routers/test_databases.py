"""IS-IS and OSPF databases. FRR's text is a real lab's; the other layouts are written from descriptions."""

import csv
import json
import shutil

import pytest

from connector.errors import InputError
from tests.connector.inputs.inventory.routers.reading import HERE, LAB, doubts, no_transit, pairs, read

EXPECTED = list(csv.DictReader((LAB / "expected.csv").read_text().splitlines()))
STEPS = sorted({row["step"] for row in EXPECTED})
ROUTERS = ["alba", "bree", "cole", "dune", "elm", "fir"]
UNUSABLE = 2**24 - 1
CUT_SHORT = [("missing_pages", "missing")]


@pytest.mark.parametrize("file", ["isis.txt", "ospf.txt", "ospf.json"])
@pytest.mark.parametrize("step", STEPS)
def test_the_labs_databases_give_the_labs_verdicts(step, file, offconn):
    protocol = file[:4]
    name = {each: each if protocol == "isis" else f"10.255.0.{n}" for n, each in enumerate(ROUTERS, 1)}
    expected = {
        (name[row["a"]], name[row["b"]]): (int(row["edge_connectivity"]), int(row["vertex_connectivity"]))
        for row in EXPECTED
        if (row["step"], row["protocol"]) == (step, protocol)
    }
    watches = [word for pair in expected for word in ("--watch", *pair)]
    result = offconn("audit", "--topology", LAB / step / file, "--format", "jsonl", *watches)
    rows = map(json.loads, result.stdout.splitlines())
    assert {(r["a"], r["b"]): (r["edge_connectivity"], r["vertex_connectivity"]) for r in rows} == expected
    assert doubts(read((LAB / step / file).read_text())) == []


def test_dated_databases_are_a_history(offconn, tmp_path):
    for day, step in enumerate(["0-healthy", "1-link-down", "0-healthy", "5-overload", "0-healthy"], 1):
        shutil.copy(LAB / step / "isis.txt", tmp_path / f"isis-2026-03-0{day}.txt")
    result = offconn("audit", *sorted(tmp_path.iterdir()), "--watch", "alba", "dune", "--format", "jsonl")
    rows = map(json.loads, result.stdout.splitlines())
    assert [(row["since"][8:10], row["edge_connectivity"]) for row in rows] == [
        *[("01", 2), ("02", 1), ("03", 2), ("04", 1), ("05", 2)]
    ]


@pytest.mark.parametrize("file", ["isis.txt", "ospf.txt"])
def test_no_beginning_of_a_database_passes_for_the_whole(file):
    lines = (LAB / "0-healthy" / file).read_text().splitlines(keepends=True)
    whole = pairs(read("".join(lines)))
    for end in range(8, len(lines) - 1):
        try:
            inventory = read("".join(lines[:end]))
        except InputError:
            continue
        assert pairs(inventory) == whole or CUT_SHORT[0] in doubts(inventory), end


def test_levels_and_metric_styles_repeat_the_same_links():
    inventory = read((HERE / "frr-two-levels-two-styles.txt").read_text())
    assert (len(inventory.devices), len(inventory.links), doubts(inventory)) == (7, 10, [])


def test_topologies_repeat_the_same_links_and_one_unusable_direction_is_enough():
    inventory = read((HERE / "frr-two-topologies.txt").read_text())
    assert (pairs(inventory).count("cole-dune"), len(inventory.links)) == (1, 9)
    assert no_transit(inventory) == ["dune"]


def test_a_system_id_finds_its_router():
    assert read((LAB / "0-healthy" / "isis.txt").read_text()).aliases["0000.0000.0003"] == "cole"


@pytest.mark.parametrize(
    ("file", "before", "advice"),
    [("isis.txt", "vrf     :", "show isis hostname"), ("ospf.txt", "Net Link States", "database network")],
)
def test_the_missing_half_of_a_database_is_asked_for(file, before, advice):
    with pytest.raises(InputError, match=advice):
        read((LAB / "0-healthy" / file).read_text().partition(before)[0])


def ios(lsp, neighbours, overload=0, life="1100/1199", xr=False):
    text = f"{lsp:<20}  0x0000001A   0x3C5D     {life}      0/0/{overload}\n"
    if lsp.endswith(".00-00"):
        text += f"  Area Address: 49.0001\n  Hostname: {lsp[:-6]}\n  IP Address:   192.0.2.1\n"
    for node, metric in neighbours:
        text += f"  Metric: {metric:<10} IS-Extended {node}\n"
        text += f"  Metric: 10         {'MT (IPv6 Unicast) IS-Extended' if xr else 'IS (MT-IPv6)'} {node}\n"
    return text + "  Metric: 10         IP 192.0.2.0/31\n"


def xr(*arguments, **keywords):
    return ios(*arguments, **keywords, xr=True)


def junos(lsp, neighbours, overload=0, life="1100"):
    text = f"\n{lsp} Sequence: 0x1a, Checksum: 0x3c5d, Lifetime: {life.split()[0]} secs\n"
    text += "".join(f"   IS neighbor: {node:<30} Metric: {metric:>8}\n" for node, metric in neighbours)
    text += f"\n  Header: LSP ID: {lsp}, Length: 99 bytes\n  Packet: LSP ID: {lsp}, Length: 99 bytes\n"
    text += (
        f"    Checksum: 0x3c5d, Sequence: 0x1a, Attributes: {'0x7 <L1 L2 Overload>' if overload else '0x3'}\n"
    )
    text += "  TLVs:\n    IP address: 192.0.2.1\n"
    for node, metric in neighbours:
        text += f"    IS neighbor: {node}, Internal, Metric: default {min(metric, 63)}\n"
        text += f"    IS extended neighbor: {node}, Metric: default {metric} SubTLV len: 0\n"
    return text


HEADINGS = {
    ios: "Tag core:\nIS-IS Level-{} Link State Database:\nLSPID   LSP Seq Num  LSP Checksum  ATT/P/OL\n",
    xr: "Mon Mar  2 10:00:00.000 UTC\n\nIS-IS core (Level-{}) Link State Database\n",
    junos: "IS-IS level {} link-state database:\n",
}


def to(*nodes, metric=10):
    return [(node if "." in node else f"{node}.00", metric) for node in nodes]


@pytest.mark.parametrize("lsp", HEADINGS)
def test_each_vendors_isis(lsp):
    def level(number, lan):
        return HEADINGS[lsp].format(number) + "".join(
            [
                lsp("ash.00-00", to("elm", "elm", lan, "yew") + to("oak", metric=UNUSABLE)),
                lsp("ash.00-01", to("fig", metric=UNUSABLE - 1), overload=1),
                lsp("elm.00-00", to("ash", "ash", lan), overload=1),
                lsp("fig.00-00", to("ash", "oak")),
                lsp("oak.00-00", to("ash", lan)),
                lsp(f"{lan}-00", to("ash", "elm", "oak", "fig", metric=0)),
                lsp("yew.00-00", to("ash"), life="0 (900)"),
            ]
        )

    inventory = read("ash#show isis database detail\n" + level(1, "oak.02") + level(2, "oak.03") + "ash#")
    lan = [f"LAN of ash-{router}" for router in ("ash", "elm", "oak")]
    assert pairs(inventory) == [*lan, "ash-elm", "ash-elm", "ash-fig"]
    assert (no_transit(inventory), doubts(inventory)) == (["elm"], [])
    assert "yew" in inventory.devices


def test_a_pager_and_names_cut_short_change_nothing():
    text = ios("amsterdam-core.00-00", to("fra")).replace("name: amsterdam-core", "name: amsterdam-core-1")
    text += " --More-- \b\b\b\b\b\b\b\b\b        \b\b\b\b\b\b\b\b\b" + ios("fra.00-00", to("amsterdam-core"))
    assert (pairs(read(text)), doubts(read(text))) == (["amsterdam-core-1-fra"], [])
    assert doubts(read(text + " --More-- ")) == CUT_SHORT
    with pytest.raises(InputError, match="may be 'amsterdam-core-1' or 'amsterdam-core-2'"):
        read(text + text.replace("core-1", "core-2").partition(" --More")[0])


def test_two_routers_of_one_name_are_refused():
    with pytest.raises(InputError, match="two routers are called 'Router'"):
        read(ios("Router.00-00", to("a")) + ios("Router.00-00", to("a")) + ios("a.00-00", to("Router")))


def test_the_newer_of_two_routers_copies_counts():
    old = HEADINGS[ios].format(2) + ios("a.00-00", to("b")) + ios("b.00-00", to("a"))
    new = HEADINGS[ios].format(2) + ios("a.00-00", []).replace("0x0000001A", "0x0000001B")
    assert pairs(read(old + old)) == ["a-b"]
    assert pairs(read(old + new)) == pairs(read(new + old)) == []


def test_links_beyond_a_partition_may_be_stale():
    text = ios("a.00-00", []).replace("  0x0000001A", "* 0x0000001A")
    assert doubts(read(text + ios("b.00-00", to("a", "c")) + ios("c.00-00", to("b")))) == [("unclear", "out")]


def test_unusable_metrics_on_parallel_links_are_paired_by_address():
    def lsp(name, far, near_host, far_host, drained):
        return ios(f"{name}.00-00", []) + "".join(
            f"  Metric: {UNUSABLE if n == drained else 10} IS-Extended {far}.00\n"
            f"    Interface IP Address: 10.0.{n}.{near_host}\n    Neighbor IP Address: 10.0.{n}.{far_host}\n"
            for n in (1, 2)
        )

    assert pairs(read(lsp("a", "b", 1, 2, 1) + lsp("b", "a", 2, 1, 1))) == ["a-b"]
    crossed = lsp("a", "b", 1, 2, 1) + lsp("b", "a", 2, 1, 2)
    assert pairs(read(crossed)) == []
    assert doubts(read(crossed.replace(" IP Address", " Other"))) == [("ambiguous", "out")]


def test_frrs_isis_json():
    def lsp(name, far, bits):
        reach = [{"mtId": "Extended", "id": f"0000.0000.000{far}.00", "metric": 10}]
        reach.append({**reach[0], "mtId": "MT", "mtName": "ipv6-unicast"})
        return {"lsp": {"id": f"{name}.00-00"}, "seqNumber": "0x02", "attPOl": bits, "extReach": reach}

    level = {"id": 2, "lsps": [lsp("ash", 2, "0/0/0"), lsp("elm", 1, "0/0/1")]}
    text = json.dumps({"areas": [{"area": {"name": "core"}, "levels": [level]}]}, indent=1)
    inventory = read(f"{text}\n2      0000.0000.0002 elm\n     * 0000.0000.0001 ash\n")
    assert (pairs(inventory), no_transit(inventory)) == (["ash-elm"], ["elm"])
    with pytest.raises(InputError, match="loses LSPs"):
        read('{"areas": [{"levels": [{"id": 2, "lsp": {"id": "ash.00-00"}, "att-p-ol": "0/0/0"}]}]}')


def cisco_area(area, routers, lans):
    kinds = {
        "p2p": "another Router (point-to-point)",
        "lan": "a Transit Network",
        "virtual": "a Virtual Link",
    }
    text = f"\t\tRouter Link States (Area {area})\n\n"
    for router, age, links in routers:
        text += f"  LS age: {'MAXAGE(3601)' if age > 3599 else age}\n  LS Type: Router Links\n"
        text += f"  Link State ID: {router}\n  Advertising Router: {router}\n  LS Seq Number: 80000004\n"
        text += f"  Number of Links: {len(links)}\n\n"
        for kind, target, data in links:
            text += f"    Link connected to: {kinds[kind]}\n     (Link ID) Neighboring Router ID: {target}\n"
            text += f"     (Link Data) Router Interface address: {data}\n       TOS 0 Metrics: 65535\n\n"
    for address, attached in lans:
        text += f"\t\tNet Link States (Area {area})\n  LS age: 9\n  LS Type: Network Links\n"
        text += f"  Link State ID: {address} (address of Designated Router)\n  Network Mask: /24\n"
        text += "".join(f"\tAttached Router: {router}\n" for router in attached)
    return text


def junos_area(area, routers, lans):
    kinds = {"p2p": "PointToPoint (1)", "lan": "Transit (2)", "virtual": "Virtual (4)"}
    text = f"    OSPF database, Area 0.0.0.{area}\n Type   ID   Adv Rtr   Seq  Age  Opt  Cksum  Len\n"
    for router, age, links in routers:
        text += f"Router   {router}   {router}   0x80000004  {age}  0x22 0x1b2c  48\n"
        text += f"  bits 0x0, link count {len(links)}\n"
        text += "".join(f"  id {target}, data {data}, Type {kinds[kind]}\n" for kind, target, data in links)
        text += "  Topology default (ID 0)\n    Type: PointToPoint, Node ID: 2.2.2.2\n"
    for address, attached in lans:
        text += f"Network  {address}   1.1.1.1   0x80000001  9  0x22 0x1b2c  36\n  mask 255.255.255.0\n"
        text += "".join(f"  attached router {router}\n" for router in attached)
    return text + "OpaqArea 1.0.0.1   1.1.1.1   0x80000001   9  0x22 0x1b2c  28\n"


@pytest.mark.parametrize("area", [cisco_area, junos_area])
def test_each_vendors_ospf(area):
    a, b, c, d = (f"{n}.{n}.{n}.{n}" for n in range(1, 5))

    def cable(near, far):
        return [(a, 5, [("p2p", b, near)]), (b, 5, [("p2p", a, far)])]

    backbone = [
        (a, 5, [("p2p", b, "10.0.0.1"), ("lan", "10.9.0.1", "10.9.0.1"), ("p2p", d, "0.0.0.7")]),
        (b, 5, [("p2p", a, "10.0.0.2"), ("virtual", c, "10.0.0.2")]),
        (c, 5, [("lan", "10.9.0.1", "10.9.0.3"), ("virtual", b, "10.9.0.3")]),
        (d, 3600, [("p2p", a, "0.0.0.9")]),
    ]
    text = area(0, backbone, [("10.9.0.1", [a, b, c])])
    assert (pairs(read(text)), doubts(read(text))) == ([f"{a}-{b}", f"{a}-{c}"], [])
    # One link in two areas gives its neighbour's address in the second; another link has its own.
    assert pairs(read(text + area(1, cable("10.0.0.2", "10.0.0.1"), []))).count(f"{a}-{b}") == 1
    assert pairs(read(text + area(1, cable("0.0.0.3", "0.0.0.4"), []))).count(f"{a}-{b}") == 1
    assert pairs(read(text + area(1, cable("10.0.1.1", "10.0.1.2"), []))).count(f"{a}-{b}") == 2


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("ash.00-00  * 0x00000004   0x1A2B   900   0/0/0\n", "show isis database detail"),
        ("Router Link States (Area 0)\nLink ID  ADV Router\n1.1.1.1  1.1.1.1\n", "ospf database router"),
        ("    OSPF3 database, Area 0.0.0.0\n", "OSPFv3"),
    ],
)
def test_other_output_is_refused_with_the_command_to_use(text, advice):
    with pytest.raises(InputError, match=advice):
        read(text)


def test_a_dead_router_that_its_own_pseudonodes_still_join_is_doubted():
    inventory = read((HERE / "frr-dead-dis.txt").read_text())
    assert [(fact.device, fact.reading) for fact in inventory.facts if fact.type == "doubt"] == [
        ("bree", "out")
    ]


@pytest.mark.parametrize(("second", "exit_code"), [("10.0.0.1", 1), ("10.0.1.1", 0)])
@pytest.mark.parametrize("hub", ["1.1.1.1", "9.9.9.9"])
def test_the_neighbours_of_one_multipoint_interface_fail_together(hub, second, exit_code, offconn, tmp_path):
    b, c = "2.2.2.2", "3.3.3.3"
    routers = [
        (hub, 5, [("p2p", b, "10.0.0.1"), ("p2p", c, second)]),
        (b, 5, [("p2p", hub, "10.0.0.2"), ("p2p", c, "10.0.5.1")]),
        (c, 5, [("p2p", hub, "10.0.0.3"), ("p2p", b, "10.0.5.2")]),
    ]
    (path := tmp_path / "ospf.txt").write_text(cisco_area(0, routers, []))
    result = offconn("audit", "--topology", path, "--watch", hub, b, "--require", "two_edge_connected")
    assert result.exit_code == exit_code


def test_a_path_through_a_router_whose_overload_bit_is_not_shown_is_unsure(offconn, tmp_path):
    lsps = {"ash": ["elm"], "elm": ["ash", "oak"], "oak": ["elm"]}
    detail = HEADINGS[junos].format(2) + "".join(
        junos(f"{name}.00-00", to(*others)).partition("\n  Header")[0] for name, others in lsps.items()
    )
    summary = HEADINGS[junos].format(2) + "".join(
        f"{name}.00-00   0x1a 0x3c5d  1100 L1 L2\n" for name in lsps
    )
    for text, far, exit_code in ((detail, "oak", 2), (detail, "elm", 0), (summary + detail, "oak", 0)):
        (path := tmp_path / "isis.txt").write_text(text)
        result = offconn("audit", "--topology", path, "--watch", "ash", far, "--require", "connected")
        assert result.exit_code == exit_code


def test_a_later_summary_takes_no_neighbours_away():
    detail = HEADINGS[ios].format(2) + ios("ash.00-00", to("elm")) + ios("elm.00-00", to("ash"))
    inventory = read(detail + HEADINGS[ios].format(2) + "elm.00-00  0x0000001B  0x3C5D  1199  0/0/1\n")
    assert (pairs(inventory), no_transit(inventory)) == (["ash-elm"], ["elm"])
