"""What every feed does with records that it was not made for."""

import json
import random
import sys

import pytest

from connector.errors import InputError
from connector.inputs.feeds import FEED_NAMES, Record, open_feed
from connector.limits import MAX_RECORD_BYTES
from tests.connector.inputs.feeds import story
from tests.connector.inputs.feeds.decoding import RECEIVED, decode, ports

ODD_VALUES = [
    None,
    True,
    0,
    -1,
    2**70,
    1e308,
    "",
    " ",
    "x" * 2000,
    "\x00\n",
    [],
    [[]],
    [{}],
    {},
    {"a": {}},
    "d",
]
ODD_KEYS = [
    "type",
    "op",
    "data",
    "data_base64",
    "deletes",
    "metrics",
    "message",
    "path",
    "mt_id_tlv",
    "__deleted",
]


@pytest.mark.parametrize("name", FEED_NAMES)
@pytest.mark.parametrize("value", [None, b"", b" \n"])
def test_a_record_without_a_value_is_skipped(name, value):
    assert open_feed(name).decode(Record(value)) == []


@pytest.mark.parametrize("name", FEED_NAMES)
@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (b"\x00\x00\x00\x00\x2a\x06ams", r"Avro or Protobuf from a schema registry \(schema id 42\)"),
        (b"Obj\x01\x04\x16avro.schema", "is Avro"),
        (b"\n\x03ams\x12\x03fra", "probably Protobuf"),
    ],
)
def test_binary_formats_are_named(name, value, cause):
    with pytest.raises(InputError, match=cause):
        open_feed(name).decode(Record(value))


@pytest.mark.parametrize("name", FEED_NAMES)
def test_an_oversized_record_is_refused(name):
    with pytest.raises(InputError, match="the limit is"):
        open_feed(name).decode(Record(b"x" * (MAX_RECORD_BYTES + 1)))


def damage_bytes(value, rng):
    start = rng.randrange(len(value))
    filler = rng.choice(
        [rng.randbytes(rng.randint(0, 6)), b"9" * rng.randint(1, 4), value[: rng.randint(0, 40)]]
    )
    return value[:start] + filler + value[start + rng.randint(0, 4) :]


def damage_json(item, rng):
    if isinstance(item, list) and item and rng.random() < 0.9:
        return [damage_json(item[0], rng)]
    if isinstance(item, dict) and item and rng.random() < 0.9:
        key = rng.choice(list(item) if rng.random() < 0.8 else ODD_KEYS)
        return item | {key: damage_json(item.get(key), rng)}
    return rng.choice(ODD_VALUES)


@pytest.mark.parametrize("telling", story.TELLINGS)
def test_any_bytes_give_valid_events_or_a_clean_error(telling):
    rng, feed = random.Random(telling), open_feed(story.feed_of(telling), aliases=story.ALIASES)
    values, items = story.values(telling), story.TELLINGS[telling]()
    reasons, events = [], []
    for _ in range(1500):
        for value in (
            rng.randbytes(rng.randint(1, 60)),
            damage_bytes(rng.choice(values), rng),
            json.dumps(damage_json(rng.choice(items), rng)).encode(),
        ):
            try:
                events += feed.decode(Record(value, rng.choice([None, RECEIVED])))
            except InputError as error:
                reasons.append(str(error))
    assert reasons
    assert all(reason.isprintable() and len(reason) < 300 and "s3cret" not in reason for reason in reasons)
    assert events
    assert all(decode("offconn", event.to_json()) == [event] for event in events)


def test_an_unknown_feed_lists_the_known_ones():
    with pytest.raises(InputError, match=r"unknown feed 'gnmi'.*gnmic.*module:function"):
        open_feed("gnmi")


def test_aliases_apply_once_to_every_name():
    aliases = {"A": "b", "b": "c", "b:old": "new"}
    [event] = decode("offconn", {"type": "link_up", "a": "a", "a_port": "old", "b": "b"}, aliases=aliases)
    assert (event.a, event.a_port, event.b) == ("b", "new", "c")
    with pytest.raises(InputError, match="a pattern has one"):
        open_feed(aliases={"*.*": "*"})


DECODERS = """
def words(value):
    device, port, state = value.decode().split()
    return None if state == "hot" else {"type": f"port_{state}", "device": device, "port": port}

def keyed(value, record):
    for port in value.decode().split():
        yield {"type": "port_down", "device": record.key.decode(), "port": port}
"""


@pytest.fixture
def own_module(tmp_path, monkeypatch):
    (tmp_path / "own_decoders.py").write_text(DECODERS)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))


@pytest.mark.usefixtures("own_module")
def test_a_users_decoder_is_validated_like_any_feed():
    [event] = decode("own_decoders:words", "r1 Et1 down", aliases={"r1": "ams"}, network="eu")
    assert (ports([event]), event.ts, event.network) == ([("ams", "Et1", "down")], RECEIVED, "eu")
    assert decode("own_decoders:words", "r1 Et1 hot") == []
    with pytest.raises(InputError, match="unknown type 'port_odd'"):
        decode("own_decoders:words", "r1 Et1 odd")
    with pytest.raises(InputError, match="own_decoders:words failed: ValueError: not enough values"):
        decode("own_decoders:words", "r1")
    events = open_feed("own_decoders:keyed").decode(Record(b"1 2", RECEIVED, b"ams"))
    assert ports(events) == [("ams", "1", "down"), ("ams", "2", "down")]


@pytest.mark.usefixtures("own_module")
@pytest.mark.parametrize(
    ("name", "cause"), [("absent_module:f", "No module named"), ("own_decoders:f", "has no function 'f'")]
)
def test_a_decoder_that_cannot_be_found_is_a_clear_error(name, cause):
    with pytest.raises(InputError, match=cause):
        open_feed(name)
