import base64
import json

import pytest

from connector.errors import InputError
from connector.times import SECOND
from tests.connector.inputs.feeds.decoding import RECEIVED, decode

TS = 1_700_000_000
TIME = "2023-11-14T22:13:20Z"
ENDS = {"a": "ams", "b": "fra"}
DOWN = {"type": "link_down", **ENDS}
CLOUD = {"specversion": "1.0", "id": "7", "source": "/nms", "type": "net.example.change", "time": TIME}
SOURCE = {"source": {"ts_ms": TS * 1000}, "ts_ms": TS * 1000 + 5000}


def summary(events):
    return [(event.ts // SECOND, event.type, event.link or event.a or event.device) for event in events]


@pytest.mark.parametrize(
    "wrapped",
    [
        {"schema": None, "payload": DOWN | {"ts": TS}},
        {"schema": {"type": "string"}, "payload": json.dumps(DOWN | {"ts": TS})},
        {"op": "c", "after": DOWN, **SOURCE},
        {"op": "r", "after": json.dumps(DOWN), "source": {"ts_ms": 0}, "ts_ms": TS * 1000},
        {
            "schema": {},
            "payload": {"op": "u", "before": {"type": "link_up", **ENDS}, "after": DOWN, **SOURCE},
        },
        DOWN | {"ts": TS, "__deleted": "false"},
        CLOUD | {"data": DOWN},
        [CLOUD | {"data": [DOWN]}],
        CLOUD | {"data_base64": base64.b64encode(json.dumps(DOWN).encode()).decode()},
        CLOUD | {"type": "net.example.link_down", "data": ENDS},
        CLOUD | {"type": "link_down", "data": ENDS},
        CLOUD | {"time": "2020-01-01T00:00:00Z", "data": DOWN | {"ts": TS}},
    ],
)
def test_an_event_is_found_in_any_envelope(wrapped):
    assert summary(decode("offconn", wrapped)) == [(TS, "link_down", "ams")]


def test_a_binary_mode_cloud_event_has_its_attributes_in_headers():
    headers = [
        ("ce_specversion", b"1.0"),
        ("ce_time", TIME.encode()),
        ("ce_type", b"x.link_down"),
        ("empty", None),
    ]
    assert summary(decode("cloudevents", ENDS, headers=headers)) == [(TS, "link_down", "ams")]
    assert decode("cloudevents", DOWN, headers=[("trace", b"1")])[0].ts == RECEIVED


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ({"link": 7, "a": None, "type": ""}, [(TS, "link_removed", "7")]),
        ({"type": "link_up", "ts": 1_600_000_000, **ENDS}, [(TS, "link_removed", "ams")]),
        ({"device": "ams"}, [(TS, "device_removed", "ams")]),
        ({"type": "watch", **ENDS}, [(TS, "unwatch", "ams")]),
        ({"device": "ams", "port": "1"}, []),
        ({"row_number": 7}, []),
    ],
)
def test_a_deleted_row_removes_what_it_stood_for(row, expected):
    assert summary(decode("debezium", {"op": "d", "before": row, "after": None, **SOURCE})) == expected
    for mark in (True, "true"):
        assert summary(decode("debezium", row | {"__deleted": mark, "__source_ts_ms": TS * 1000})) == expected


@pytest.mark.parametrize(
    "unrelated",
    [
        {"schema": None, "payload": None},
        {"ts_ms": TS * 1000},
        {"schema": {}, "payload": {"ts_ms": TS * 1000}},
        {"op": "m", "message": {"prefix": "x"}, **SOURCE},
        CLOUD,
        CLOUD | {"data": {"type": "invoice", "total": 3}},
        CLOUD | {"datacontenttype": "text/xml", "data": "<much wow='xml'/>"},
    ],
)
def test_other_wrapped_messages_are_skipped(unrelated):
    assert decode("offconn", unrelated) == []


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ({"op": "t", **SOURCE}, "truncated"),
        ({"op": "c", "after": ENDS, **SOURCE}, "no type"),
        (CLOUD | {"data_base64": "%%"}, "not Base64"),
        (CLOUD | {"data": {"type": "link_down"}}, "needs both a and b"),
        ({"temperature": 21}, "no type"),
        ([DOWN, {"type": "watch"}], "item 2: watch needs"),
    ],
)
def test_a_malformed_event_is_an_error_in_an_envelope_too(bad, cause):
    with pytest.raises(InputError, match=cause):
        decode("offconn", bad)


def test_envelopes_cannot_nest_without_end():
    wrapped = DOWN
    for _ in range(20):
        wrapped = {"schema": None, "payload": wrapped}
    with pytest.raises(InputError, match="more than 8 envelopes"):
        decode("connect", wrapped)
