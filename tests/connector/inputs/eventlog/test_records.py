import json
import os
from zoneinfo import ZoneInfo

import pytest

from connector.errors import InputError
from connector.inputs.eventlog import FileOptions, read_events
from connector.inputs.eventlog.records import UNRELATED
from connector.times import SECOND, parse_time
from tests.connector.inputs.eventlog.samples import DOWN, brief
from tests.connector.inputs.feeds import story
from tests.connector.inputs.inventory.samples import INVENTORIES

LINE = "{} ams 7: %LINEPROTO-5-UPDOWN: Line protocol on Interface Gi0/1, changed state to down\n"


def gnmic(leaf, **more):
    tags = {"source": "clab-lab-ams:57400", "interface_name": "ethernet-1/1"}
    return [{"name": "ports", "timestamp": DOWN * 10**9, "tags": tags, "values": {leaf: "down"}, **more}]


def times(log):
    return [event.to_dict()["ts"] for event in log.events]


@pytest.mark.parametrize("telling", story.TELLINGS)
def test_one_story_saved_from_each_feed_gives_the_same_verdicts(offconn, tmp_path, telling):
    (tmp_path / "records").write_bytes(b"\n".join(story.values(telling)))
    options = ["--feed", story.feed_of(telling), "--year", "2026", "--format", "jsonl"]
    options += [word for pair in story.WATCHES for word in ("--watch", *pair)]
    options += [f"--alias={seen}={name}" for seen, name in story.ALIASES.items()]
    if telling != "gobmp":
        options += ["--topology", story.write_inventory(tmp_path / "links.csv")]
    result = offconn("audit", tmp_path / "records", *options)

    def seconds(time):
        return time and parse_time(time) // SECOND - story.START

    assert [
        (
            v["a"],
            v["b"],
            seconds(v["since"]),
            seconds(v["until"]),
            v["edge_connectivity"],
            v["vertex_connectivity"],
        )
        for v in map(json.loads, result.stdout.splitlines())
    ] == story.EXPECTED, result.stderr


@pytest.mark.parametrize("indent", [None, 2])
def test_saved_telemetry_names_a_lab_s_containers_and_holds_other_things(read, indent):
    records = [gnmic("/interface/oper-state"), gnmic("/interface/description")]
    text = "\n".join(json.dumps(record, indent=indent) for record in records)
    log = read(text, INVENTORIES["lab.clab.yml"], feed="gnmic")
    assert brief(log)[-1] == f"{DOWN} port_down ams ethernet-1/1"
    assert log.skipped == {UNRELATED: 1}


def test_own_events_may_stand_beside_a_feed_s_files_and_a_file_of_nothing_is_pointed_out(read):
    texts = {
        "f": "ts,type,a,b\n1,watch,x,y\n",
        "g": '{"ts":2,"type":"unwatch","a":"x","b":"y"}',
        "h": "noise",
    }
    log = read(texts, feed="syslog")
    assert brief(log) == ["1 watch x y", "2 unwatch x y"]
    assert log.notes == ["h: no record in it is an event of the feed 'syslog'"]


def test_a_record_without_a_time_is_not_given_one(read):
    with pytest.raises(InputError, match=r"^f:1: the event has no time"):
        read(json.dumps(gnmic("/interface/oper-state", timestamp=None)), feed="gnmic", year=2026)


def test_envelopes_need_no_option(read):
    event = {"type": "device_down", "device": "x"}
    cloud = {
        "specversion": "1.0",
        "type": "net",
        "source": "s",
        "time": "2026-03-14T10:00:00Z",
        "data": event,
    }
    connect = {"schema": {}, "payload": {"ts": DOWN, **event}}
    assert brief(read(f"{json.dumps(cloud)}\n{json.dumps(connect)}")) == [f"{DOWN} device_down x"] * 2


def test_aliases_apply_to_every_layout(read):
    for text in ("ts,state,device\n1,down,10.0.0.1", '{"ts":1,"type":"device_down","device":"10.0.0.1"}'):
        assert brief(read(text, aliases={"10.0.0.1": "ams"})) == ["1 device_down ams"]


@pytest.mark.parametrize(
    ("date", "time"),
    [("Jan  1 00:00:00", "2023-12-31T15:00:00Z"), ("Dec 31 23:59:59", "2024-12-31T14:59:59Z")],
)
def test_the_year_given_is_that_of_the_first_line(read, date, time):
    log = read(LINE.format(date), feed="syslog", year=2024, timezone=ZoneInfo("Asia/Tokyo"))
    assert (times(log), log.notes) == ([time], [])


def test_a_log_runs_across_new_year(read):
    log = read(
        LINE.format("Dec 31 23:00:00") + "noise\n" + LINE.format("Jan  1 01:00:00"), feed="syslog", year=2024
    )
    assert times(log) == ["2024-12-31T23:00:00Z", "2025-01-01T01:00:00Z"]
    assert log.notes == ["f:3: the date has no year, and is taken to be in 2025"]


def test_without_a_year_a_line_is_older_than_its_file_and_the_user_is_told(tmp_path):
    path = tmp_path / "log"
    path.write_text(LINE.format("Apr  1 10:00:00"))
    os.utime(path, (DOWN, DOWN))
    log = read_events([path], FileOptions(feed="syslog"))
    assert times(log) == ["2025-04-01T10:00:00Z"]
    assert "--year" in log.notes[0]
