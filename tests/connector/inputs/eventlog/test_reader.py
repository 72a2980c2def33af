import json
from zoneinfo import ZoneInfo

import pytest

from connector.errors import InputError
from connector.inputs.eventlog import read_events
from connector.inputs.eventlog.slips import slips
from tests.connector.inputs.eventlog.samples import DOWN, STORIES, UP, brief


@pytest.mark.parametrize("name", STORIES)
def test_every_layout_tells_the_same_story(read, name):
    assert brief(read(STORIES[name])) == [f"{DOWN} link_down ams e1 12 e2", f"{UP} link_up ams e1 12 e2"]


def test_every_type_of_the_contract_in_a_table(read):
    log = read(
        "ts,type,network,a,b,link,device,port,id\n"
        "1,link_up,eu,x,y,L,,,7\n2,LINK REMOVED,,,,L,,,\n3,port-down,,,,,x,e1,\n"
        "4,down,,,,,x,,\n5,up,,,,,x,e1,\n6,Watch,,x,y,,,,\n7,query,,x,y,,,,q\n",
        network="us",
    )
    assert brief(log) == [
        "1 link_up x y L",
        "2 link_removed L",
        "3 port_down x e1",
        "4 device_down x",
        "5 port_up x e1",
        "6 watch x y",
        "7 query x y q",
    ]
    assert [event.network for event in log.events[:2]] == ["eu", "us"]


def test_files_merge_in_time_order_and_ties_keep_their_order(read):
    log = read(
        {
            "f": "ts,type,device\n2,down,x\n1,down,y\n2,up,x\n",
            "g": '\n{"ts":2,"type":"device_up","device":"z"}',
        }
    )
    assert brief(log) == ["1 device_down y", "2 device_down x", "2 device_up x", "2 device_up z"]
    assert [log.origin(index) for index in range(4)] == ["f:3", "f:2", "f:4", "g:2"]


def test_the_topology_is_in_place_from_the_first_event_of_its_network(read):
    log = read("ts,type,network,a,b\n1,watch,eu,x,y\n5,link_down,default,x,y\n", topology="x y")
    assert brief(log) == ["1 watch x y", "5 link_declared x y", "5 inventory_complete", "5 link_down x y"]
    assert log.origin(1) == "topology"


def test_a_topology_for_a_network_without_events_is_pointed_out(read):
    assert "--network 'eu'" in read("ts,type,network,a,b\n1,watch,eu,x,y\n", topology="x y").notes[0]


def test_a_column_mapping_serves_tables_and_json_and_spares_the_topology(read):
    columns = {"ts": "Zeit", "a": "Von", "b": "Nach", "state": "Zustand"}
    for text in (
        "Zeit;Von;Nach;Zustand\n1;x;y;down\n",
        '{"Zeit": 1, "Von": "x", "Nach": "y", "Zustand": "down"}',
    ):
        log = read(text, topology="source,target\nx,y\n", columns=columns, spell_out=True)
        assert brief(log) == ["1 link_up x y", "1 link_down x y"]
    with pytest.raises(InputError, match="there is no field 'zeit'"):
        read("x", columns={"zeit": "ts"})


def test_one_record_may_spell_its_keys_differently(read):
    event = {"ts": 1, "type": "link_up", "a": "x", "b": "y"}
    log = read(json.dumps([event, {**event, "A_Port": "e1", "Network": "eu"}]))
    assert [(event.network, event.a_port) for event in log.events] == [("default", None), ("eu", "e1")]


def test_times_without_a_zone(read):
    zone = ZoneInfo("Europe/Berlin")
    for text, time in (
        ("time,device,state\n2026-03-14 11:00,x,up\n", DOWN),
        ('{"ts": "2026-03-14 11:00:00", "type": "device_up", "device": "x"}', DOWN),
        ("Time (UTC),device,state\n2026-03-14 10:00,x,up\n", DOWN),
    ):
        assert brief(read(text, timezone=zone)) == [f"{time} device_up x"]


def test_a_later_row_settles_the_order_of_day_and_month(read):
    rows = [{"ts": ts, "type": "device_up", "device": "x"} for ts in ("03/04/1970", "13/04/1970")]
    assert read(json.dumps(rows)).events[0].to_dict()["ts"] == "1970-04-03T00:00:00Z"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" \n", "^f: the file is empty"),
        ("time,a,b,state\n1,x,y,up\n03/04/2026,x,y,down\n", "^f:3: '03/04/2026' is ambiguous.*--date-order"),
        ("time,a,b,state\n,x,y,up\n", "^f:2: the event has no time"),
        ("time,a,b,state\n1,x,y,flapping\n", "^f:2: unknown state 'flapping'"),
        ("ts,type,a,b\n1,link_dwn,x,y\n", "^f:2: unknown type 'link_dwn'"),
        ("ts,type,a,b,state\n1,link_up,x,y,down\n", "^f:2: .*contradicts"),
        ("ts,type,a,b\n1,link_up,x,\n", "^f:2: link_up needs both a and b"),
        ("time,a,b,Zustand\n1,x,y,down\n", "^f:1: found no header.*--column"),
        ('{"ts":1,"type":"watch","a":"x","b":"y"}\n{"ts":2,"ty', "^f:2: not valid JSON"),
        ('[\n{"type":"watch","a":"x","b":"y"}]', "^f:2: the event has no time"),
        ('{"ts":1,"type":"watch","a":["x"],"b":"y"}', "^f:1: a must be text"),
        ('{"name":"ports","tags":{}}', "^f:1: .*--feed"),
        ("source,target\nx,y\n", "^f: this is a topology.*--topology"),
    ],
    ids=lambda value: value[:20],
)
def test_errors_name_the_file_the_line_and_the_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "ts,type,device\nnever,up,x\n1,up,x\n2,up,x,y\n",
        '{"ts": \n{"ts": 1, "type": "device_up", "device": "x"}\n{"ts": 2, "type": "oops"}\n',
    ],
)
def test_bad_rows_can_be_counted_and_shown_instead(read, text):
    log = read(text, skip_bad=True)
    changes = [line for line in brief(log) if "doubt" not in line]
    assert (changes, log.skipped) == (["1 device_up x"], {"bad rows": 2})
    assert sum("skipped" in note for note in log.notes) == 2


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("ts,type,a,b\n", "no rows"),
        ("[]", "no events"),
        ('{"ts": 1, "type": "link_up", "a": "x", "b": "y", "port_a": "1"}', "keys ignored: 'port_a'"),
        ('{"time": 1, "state": "up", "a": "x", "b": "y", "Anschluss": "1"}', "keys ignored: 'Anschluss'"),
        ("1,down,x\nts,type,device\n2,up,x\n", "f:2: this line is the header"),
        ("device,ts,state\n#1,1,down\nx,1,up\n", "f:2: rows that start with #"),
        ("ts,type,a,b,Anschluss\n1,up,x,y,e1\n", "columns ignored: 'Anschluss'"),
        ("ts,type,a,b\n1,up,ams,y\n2,down,AMS,y\n", "'AMS' and 'ams' are read as two devices"),
        ("ts,type,a,b\n1,up,12,y\n2,down,y,12.0\n", "'12' and '12.0' are read as two devices"),
        ("ts,type,device\n2,up,x\n2,down,x\n1,up,x\n", "f:3: the file runs newest first"),
    ],
)
def test_doubts_are_told(read, text, note):
    log = read(text)
    assert note in " ".join([*log.notes, *slips(log, "default"), *(doubt.note for doubt in log.doubts)])


def test_a_failure_that_misses_the_topology_s_link_is_told(read):
    events = "ts,state,a,a_port,b\n1,down,x,Gi1,y\n2,down,x,1.0,y\n3,up,x,,z\n4,down,z,,x\n"
    (note,) = slips(read(events, topology="a,a_port,b\nx,GigabitEthernet1,y\n"), "default")
    assert note.startswith("f:3: 'x:1.0--y' goes down but is not in the topology")
    assert note.endswith(": 1")


def test_progress_is_reported_within_a_long_file(tmp_path):
    (tmp_path / "f").write_text("ts,type,device\n" + "1,up,x\n" * 12_000)
    reports = []
    assert len(read_events([tmp_path / "f"] * 2, on_progress=reports.append).events) == 24_000
    assert [round(done, 1) for done in reports] == [0, 0.4, 0.8, 1, 1.4, 1.8]


def test_cenic_reads_row_for_row(test_data):
    path = test_data / "cenic" / "events.csv"
    log = read_events([path])
    assert brief(log) == [" ".join(filter(None, row.split(","))) for row in path.read_text().splitlines()[1:]]
    assert (log.notes, log.skipped) == ([], {})
