import json

import pytest

from connector.errors import InputError
from connector.inputs.eventlog import read_events
from connector.verdicts import Network
from tests.connector.inputs.eventlog.samples import brief

DAYS = {
    "1970-01-02": [("x", "y"), ("y", "z")],
    "1970-01-03": [("y", "x"), ("x", "y")],
    "1970-01-04": [("x", "y")],
}
DIFFERENCES = [
    "86400 link_up x y",
    "86400 link_up y z",
    "172800 link_removed y z",
    "172800 device_removed z",
    "172800 link_up x y x--y#2",
    "259200 link_removed x y x--y#2",
]


def graph(links, **more):
    return json.dumps({"multigraph": True, "links": [{"source": a, "target": b} for a, b in links], **more})


def table(heading):
    return f"{heading},a,b\n" + "".join(
        f"{day},{min(ends)},{max(ends)}\n" for day in DAYS for ends in DAYS[day]
    )


@pytest.mark.parametrize(
    "texts",
    [
        {f"net-{day}.json": graph(links) for day, links in reversed(DAYS.items())},
        {f"{day}/net.json": graph(links) for day, links in DAYS.items()},
        {f"{day.replace('-', '')}.txt": "".join(f"{min(e)} {max(e)}\n" for e in DAYS[day]) for day in DAYS},
        "\n".join(graph(links, timestamp=day) for day, links in DAYS.items()),
        table("snapshot"),
        table("Date"),
    ],
    ids=["names", "folders", "edge lists", "json lines", "snapshot column", "date column"],
)
def test_snapshots_are_read_as_their_differences(read, texts):
    assert brief(read(texts)) == DIFFERENCES


@pytest.mark.parametrize(
    ("name", "time"),
    [
        ("Garr201201", "2012-01-01T00:00:00Z"),
        ("Geant2012", "2012-01-01T00:00:00Z"),
        ("lab2_2026_03_14", "2026-03-14T00:00:00Z"),
        ("20260314-1005", "2026-03-14T10:05:00Z"),
        ("2026-03-14T10-05-30+0100", "2026-03-14T09:05:30Z"),
        ("14.03.2026", "2026-03-14T00:00:00Z"),
        ("1773482400", "2026-03-14T10:00:00Z"),
    ],
)
def test_dates_in_names(read, name, time):
    log = read({f"{name}.txt": "x y"})
    assert log.events[0].to_dict()["ts"] == time
    assert time in log.notes[0]


def test_the_first_snapshot_is_compared_with_the_topology_and_spellings_do_not_matter(read):
    header = "a,a_port,b,b_port\n"
    log = read({"1970-01-02.csv": header + "y,Gi0/2,x,Gi0/1\n"}, header + "x,GigabitEthernet0/1,y,Gi0/2\n")
    assert [event.type for event in log.events] == ["link_declared", "inventory_complete"]


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ({"a-2026-03-14.txt": "x y", "b-2026-03-14.txt": "x z"}, "both snapshots of 2026-03-14"),
        ({"03-04-2026.txt": "x y"}, "03-04-2026.txt: .*ambiguous"),
        ({"log-2026-03-14.csv": "Zeit,a,b,Zustand\n10:00,x,y,down\n"}, "found no header"),
    ],
)
def test_what_cannot_be_placed_in_time_is_refused(read, texts, message):
    with pytest.raises(InputError, match=message):
        read(texts)


def test_parallel_links_without_ports_come_and_go(read):
    counts = [2, 1, 2, 3, 1, 0, 2]
    rows = [f"{day},y,z\n" + f"{day},x,y\n" * count for day, count in enumerate(counts, 1)]
    outcome = Network("default", [("x", "y")]).advance(
        read("snapshot,a,b\n" + "".join(rows)).entries()["default"]
    )
    assert [verdict.edge_connectivity for verdict in [*outcome.history, *outcome.current]] == counts
    assert outcome.rejected == []


def test_dated_folders_of_neighbour_tables_are_snapshots(tmp_path):
    for day, neighbours in ((1, "yz"), (2, "y")):
        (folder := tmp_path / f"lldp-2026-03-0{day}").mkdir()
        tables = {f"e{n}": [{"hostname": name, "port": "e1"}] for n, name in enumerate(neighbours)}
        (folder / "x.json").write_text(json.dumps(tables))
    log = read_events(sorted(tmp_path.iterdir()))
    assert [event.type for event in log.events] == ["link_up", "link_up", "link_removed", "device_removed"]
