from datetime import UTC, datetime

import pytest

from connector.doubts import doubt
from connector.errors import InputError
from connector.events import Event, LinkSpec
from connector.inputs.eventlog import FileOptions, read_events
from connector.inputs.inventory import Inventory
from connector.inputs.text import Document
from connector.times import SECOND
from tests.connector.inputs.eventlog.samples import brief

FIRST, SECOND_LINK, SPUR = (
    LinkSpec("x", "y", "e1", "e1"),
    LinkSpec("x", "y", "e2", "e2"),
    LinkSpec("y", "z", "e3", "e3", "7"),
)


def inventory(*facts):
    facts = [
        Event(ts=0, type="link_labelled", name="C-1", **FIRST._asdict()),
        Event(ts=0, type="link_labelled", name="both", **FIRST._asdict()),
        Event(ts=0, type="link_labelled", name="both", **SPUR._asdict()),
        Event(ts=0, type="port_bundled", device="x", port="e1", name="ae0"),
        Event(ts=0, type="port_bundled", device="x", port="e2", name="ae0"),
        *facts,
    ]
    return Inventory(dict.fromkeys("xyz"), [FIRST, SECOND_LINK, SPUR], facts=facts)


def log_of(*texts, **options):
    options = FileOptions(**{"topology": inventory(), **options})
    return read_events([Document(f"f{n or ''}", text) for n, text in enumerate(texts)], options)


def doubts(log):
    """Each doubt's time, kind, reading and suspect, and each end of one."""
    return [
        " ".join(filter(None, (str(e.ts // SECOND), e.kind, e.reading or "ends", e.a_port, e.device)))
        for e in log.events
        if e.type.startswith("doubt")
    ]


@pytest.mark.parametrize(
    ("row", "ports"),
    [
        (",,,,C-1", ["e1"]),
        ("y,,x,,C-1", ["e1"]),
        (",,,,both", ["e1", "e3"]),
        ("z,,y,,both", ["e3"]),
        (",,,,7", ["e3"]),
        (',,,,"C-1, 7"', ["e1", "e3"]),
        ("z,,y,,unheard-of", ["e3"]),
        ("x,e2,y,,unheard-of", ["e2"]),
        ("x,e2.100,y,e2.100,", ["e2"]),
        ("x,ae0,y,ae5,", ["e1", "e2"]),
    ],
)
def test_an_outage_finds_its_links(row, ports):
    log = log_of(f"a,a_port,b,b_port,circuit,start,end\n{row},1,2\n")
    assert [event.a_port for event in log.events if event.type == "link_failed"] == ports
    assert (log.doubts, log.skipped) == ([], {})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "a,b,start,end\nx,y,1,3\ny,x,5,\n",
            [
                "1 ambiguous out e1",
                "1 ambiguous out e2",
                "3 ambiguous ends",
                "5 ambiguous out e1",
                "5 ambiguous out e2",
            ],
        ),
        ("a,b,circuit,start,end\ny,z,C-1,1,2\n", ["1 conflict out e3", "2 conflict ends"]),
        ("a,a_port,b,start,end\ny,Po9,z,1,2\ny,,z,7,8\n", ["1 near_miss out e3", "2 near_miss ends"]),
        ("circuit,start,end\nQ,3,4\nR,1,2\n", ["1 nothing_fits missing"]),
        ("circuit,start,end\nQ,3,4\nC-1,1,2\n", []),
        ("circuit,start,end,status\nQ,3,4,cancelled\n", []),
        ("device,start,end\nx,1970-01-01,1970-01-02\n", ["0 end_date out x", "172800 end_date ends"]),
        ("device,start,end,duration\nx,1,,5s\n", ["1 unclear out x"]),
        ("ts,state,device\n4,down,q\n5,up,r\n", ["4 nothing_fits missing"]),
        ("ts,state,device\n4,down,q\n5,up,x\n", []),
        ("ts,type,a,b\n4,watch,q,r\n", []),
        ("ts,state,device,network\n4,down,x,eu\n", ["4 nothing_fits missing"]),
        ("ts,state,device,ifIndex\n4,down,x,1\n5,up,x,2\n", ["4 ignored_column missing"]),
        ("ts,state,device,Management Interface,Owner\n4,down,x,ma1,noc\n", []),
        ("ts,state,device\n9,up,x\n5,down,x\n5,up,x\n1,up,x\n", ["5 conflict out x", "9 conflict ends"]),
    ],
)
def test_doubts_have_the_narrowest_suspect_and_time(text, expected):
    log = log_of(text)
    assert doubts(log) == expected
    assert all(event.note.startswith(("f:", "<topology>")) for event in log.doubts)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "ts,state,device\n1,up,y\n2,flapping,x\n3,up,y\n4,up,x\n",
            ["2 state_word out x", "4 state_word ends"],
        ),
        ("ts,state,device\n1,up,y\nnever,down,x\n", ["1 unclear out x"]),
        ("ts,state,device\n1,up,y\nnever,up,x\n", []),
        (
            '{"ts": 1, "type": "device_up", "device": "x"}\n{"ts": 2, "type": "link_down", "a',
            ["1 unclear missing"],
        ),
    ],
)
def test_a_skipped_row_that_may_be_a_failure_is_a_doubt(text, expected):
    assert doubts(log_of(text, skip_bad=True)) == expected


def test_each_file_must_fit_by_itself():
    log = log_of("ts,state,device\n4,down,x\n", "ts,state,device\n5,down,q\n")
    assert [(event.about, event.ts) for event in log.doubts] == [("f1", 4 * SECOND)]


def test_a_topology_is_spelled_out_with_its_facts_but_for_labels():
    facts = [
        Event(ts=0, type="transit_off", device="z"),
        doubt("maybe_host", "y", "?", "no_transit", device="y"),
    ]
    log = log_of("circuit,start,end\nC-1,1,2\n", topology=inventory(*facts), spell_out=True)
    assert [event.type for event in log.events[3:]] == [
        *("port_bundled", "port_bundled", "transit_off", "doubt", "link_down", "link_up")
    ]


def test_a_device_that_a_snapshot_lacks_is_cut_off_if_it_returns_and_named_if_not(read):
    log = read("snapshot,a,b\n1,x,y\n1,y,z\n1,y,w\n2,x,y\n3,x,y\n3,y,z\n")
    assert brief(log)[3:] == [
        "2 link_removed y z",
        "2 link_removed y w",
        "2 device_removed w",
        "3 link_up y z",
    ]
    assert any("'w'; no later snapshot has them" in note for note in log.notes)


def test_a_snapshot_ends_the_facts_of_the_topology_before_it():
    log = log_of("snapshot,a,b\n1,x,y\n2,x,y\n")
    assert [line for line in brief(log) if "facts" in line] == ["1 facts_complete"]


def test_rows_in_memory_are_read_as_a_file_s_are():
    rows = [
        Event(ts=3 * SECOND + 1, type="device_down", device="X"),
        {"time": datetime(1970, 1, 1, 0, 0, 4, tzinfo=UTC), "State": "up", "Host": "X"},
        {"circuit": "C-1", "start": 1, "end": 2.5},
    ]
    log = read_events([iter(rows), []], FileOptions(topology=inventory(), aliases={"X": "x"}))
    assert [line.split()[1:3] for line in brief(log)[-4:]] == [
        *(["link_failed", "x"], ["link_restored", "x"], ["device_down", "x"], ["device_up", "x"])
    ]
    assert (log.times[-2], log.origin(len(log.times) - 1), rows[0].device) == (
        3 * SECOND + 1,
        "<events 1>:2",
        "X",
    )
    with pytest.raises(InputError, match=r"^<events>:1: expected a mapping"):
        read_events([["x"]])
