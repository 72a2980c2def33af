import json

import pytest

from connector.errors import InputError
from connector.events import Event, LinkSpec, event_from_mapping, name_parallel_links
from connector.inputs.feeds import Record, open_feed
from connector.limits import MAX_NAME_LENGTH, MAX_NESTING, MAX_RECORD_BYTES
from connector.times import SECOND
from tests.oracle import random_story

LINK = {"ts": 1_700_000_000, "type": "link_down", "a": "ams", "b": "fra"}
EVENT = Event(ts=1_700_000_000 * SECOND, type="link_down", a="ams", b="fra")


def parse_events(text, ts=None, network="default"):
    return open_feed(network=network).decode(Record(text.encode(), ts))


def parse(document, **defaults):
    return parse_events(json.dumps(document), **defaults)


def test_every_type_survives_json():
    events = [event for _, event, _ in random_story(1, steps=300, network='é\n"x')]
    assert len({event.type for event in events}) == 11
    assert [parse_events(event.to_json())[0] for event in events] == events


@pytest.mark.parametrize(
    "untidy",
    [
        {},
        {"type": " Link-Down "},
        {"a": " ams "},
        {"a_port": "", "link": None, "network": ""},
        {"note": [1, {}], "source": {"system": "nms"}, "id": [7]},
    ],
)
def test_untidy_events_mean_the_same(untidy):
    assert parse(LINK | untidy) == parse([LINK | untidy]) == [event_from_mapping(LINK | untidy)] == [EVENT]


def test_a_number_is_a_name():
    [event] = parse(LINK | {"a": 12, "a_port": 0})
    assert (event.a, event.a_port) == ("12", "0")


def test_defaults_apply_only_where_the_event_is_silent():
    bare = {"type": "device_up", "device": "ams"}
    assert parse(bare, ts=5, network="eu") == [Event(ts=5, type="device_up", network="eu", device="ams")]
    assert parse(LINK | {"network": "default"}, ts=5, network="eu") == [EVENT]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"type": None}, "no type"),
        ({"type": "link_sideways"}, "unknown type 'link_sideways'"),
        ({"type": ["link_up"]}, "unknown type"),
        ({"b": None}, "needs both a and b"),
        ({"b": "", "link": "L1"}, "needs both a and b"),
        ({"type": "port_up", "device": "ams"}, "port is missing"),
        ({"type": "query", "b": None}, "b is missing"),
        ({"a": True}, "a must be text"),
        ({"a": {"name": "ams"}}, "a must be text"),
        ({"a": "\ud800"}, "not JSON"),
        ({"a": "x" * (MAX_NAME_LENGTH + 1)}, "limit of 255"),
        ({"ts": None}, "no time"),
        ({"ts": "20240101"}, "looks like a date"),
    ],
)
def test_a_bad_event_is_refused_with_its_cause(change, cause):
    with pytest.raises(InputError, match=cause):
        parse(LINK | change)
    with pytest.raises(InputError):
        event_from_mapping(LINK | change)


def test_a_bad_item_of_an_array_is_named():
    with pytest.raises(InputError, match="item 2: an event is a JSON object"):
        parse([LINK, 7])


def test_the_limits_on_size_and_nesting():
    with pytest.raises(InputError, match="the limit is 16,777,216"):
        parse(LINK | {"note": "x" * MAX_RECORD_BYTES})

    def nested(levels):
        return json.dumps(LINK)[:-1] + ', "note": ' + "[" * levels + "]" * levels + "}"

    assert parse_events(nested(MAX_NESTING - 1)) == [EVENT]
    with pytest.raises(InputError, match="limit of 200 levels"):
        parse_events(nested(MAX_NESTING + 1))


def test_only_links_that_cannot_be_told_apart_get_ids():
    links = [LinkSpec("a", "b"), LinkSpec("b", "a"), LinkSpec("a", "b", "1", "2"), LinkSpec("a", "c")]
    assert [link.link for link in name_parallel_links(links)] == ["a--b", "a--b#2", None, None]
