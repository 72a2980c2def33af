"""Avro and Protobuf, with their schemas in a real registry."""

import base64
import json
import random
import threading
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, HTTPServer
from io import BytesIO
from urllib.request import urlopen

import fastavro
import pytest
from google.protobuf import descriptor_pb2, descriptor_pool, text_format, timestamp_pb2
from google.protobuf.message_factory import GetMessageClass

from connector.config.feeds import FeedSettings
from connector.errors import InputError, ServerError, ServerUnavailableError
from connector.inputs.feeds import Record, feed_of, open_feed
from connector.times import SECOND
from tests.connector.inputs.feeds import story
from tests.integration.conftest import started
from tests.integration.proxy import FaultProxy
from tests.integration.registry import RegistryServer
from tests.integration.stream.harness import QUICK, START, Graph, Running, dead_letters, send

TIME = {"type": "long", "logicalType": "timestamp-millis"}
PROTO = """
syntax = "proto3";
package net;
import "google/protobuf/timestamp.proto";
// message NotOne {}
message Other { string note = 1; }
message Feed {
  enum Type { TYPE_LINK_UP = 0; TYPE_LINK_DOWN = 1; }
  message Change {
    Type type = 1; string a = 2; string b = 3; string a_port = 4; google.protobuf.Timestamp ts = 5;
  }
}
"""
DESCRIPTOR = """
name: "net.proto" package: "net" syntax: "proto3" dependency: "google/protobuf/timestamp.proto"
message_type { name: "Other" field { name: "note" number: 1 type: TYPE_STRING } }
message_type {
  name: "Feed"
  enum_type {
    name: "Type" value { name: "TYPE_LINK_UP" number: 0 } value { name: "TYPE_LINK_DOWN" number: 1 }
  }
  nested_type {
    name: "Change"
    field { name: "type" number: 1 type: TYPE_ENUM type_name: ".net.Feed.Type" }
    field { name: "a" number: 2 type: TYPE_STRING }
    field { name: "b" number: 3 type: TYPE_STRING }
    field { name: "a_port" number: 4 type: TYPE_STRING }
    field { name: "ts" number: 5 type: TYPE_MESSAGE type_name: ".google.protobuf.Timestamp" }
  }
}
"""
FEED_CHANGE = b"\x04\x02\x00"  # two indexes: the second message, and the first inside it


@pytest.fixture(scope="module")
def registry():
    with started(RegistryServer) as server:
        yield server


def record_schema(name, /, **fields):
    return {
        "type": "record",
        "name": name,
        "fields": [{"name": key, "type": each} for key, each in fields.items()],
    }


def written(schema, value, named=None):
    stream = BytesIO()
    fastavro.schemaless_writer(stream, fastavro.parse_schema(schema, named), value)
    return stream.getvalue()


def schema_for(value, name="r"):
    """A schema that fits a JSON value. Keys that are no Avro names need a map."""
    if isinstance(value, list):
        return {"type": "array", "items": schema_for(value[0], name)}
    if not isinstance(value, dict):
        return {str: "string", int: "long", type(None): ["null", "string"]}[type(value)]
    if not all(key.isidentifier() for key in value):
        return {"type": "map", "values": ["string", "long"]}
    return record_schema(name, **{key: schema_for(each, f"{name}_{key}") for key, each in value.items()})


def feed_on(registry, **settings):
    return feed_of(FeedSettings(**{"schema_registry": registry.url} | settings))


def link_schema(**more):
    return record_schema("Link", ts=TIME, type="string", a="string", b="string", **more)


@pytest.mark.parametrize("telling", story.TELLINGS)
def test_every_feed_reads_avro_as_it_reads_json(registry, telling):
    name, headers = story.feed_of(telling), {}
    feed, plain = feed_on(registry, feed=name), open_feed(name)
    for item, value in zip(story.TELLINGS[telling](), story.values(telling), strict=True):
        schema = schema_for(item)
        if (key := json.dumps(schema)) not in headers:
            headers[key] = registry.register(f"{telling}-{len(headers)}", key)
        assert feed.decode(Record(headers[key] + written(schema, item))) == plain.decode(Record(value))
        assert feed.decode(Record(value)) == plain.decode(Record(value))


def test_a_schema_evolves_and_builds_on_another(registry):
    kind = {"type": "enum", "name": "Kind", "symbols": ["LINK_UP", "LINK_DOWN"]}
    old, new = link_schema(), link_schema(a_port=["null", "string"]) | {"doc": "with ports"}
    new["fields"][1]["type"], named = "Kind", {}
    fastavro.parse_schema(kind, named)
    registry.register("kind", kind)
    link = {"ts": datetime.fromtimestamp(START, UTC), "type": "LINK_DOWN", "a": "ams", "b": "fra"}
    values = [
        registry.register("links", old) + written(old, link),
        registry.register("links", new, references=[{"name": "Kind", "subject": "kind", "version": 1}])
        + written(new, link | {"a_port": "e1"}, named),
    ]
    events = [event for value in values for event in feed_on(registry).decode(Record(value))]
    assert [(event.ts, event.type, event.a_port) for event in events] == [
        (START * SECOND, "link_down", None),
        (START * SECOND, "link_down", "e1"),
    ]


def test_cloudevents_own_avro_form_and_json_schema(registry):
    event = {"type": "link_down", "a": "ams", "b": "fra"}
    schema = record_schema(
        "CloudEvent", attribute={"type": "map", "values": "string"}, data=["bytes", "null"]
    )
    attributes = {"specversion": "1.0", "type": "x", "time": "2026-03-01T12:00:00Z"}
    wrapped = written(schema, {"attribute": attributes, "data": json.dumps(event).encode()})
    bare = json.dumps(event | {"ts": attributes["time"]}).encode()
    expected = open_feed().decode(Record(bare))
    assert feed_on(registry).decode(Record(registry.register("cloud", schema) + wrapped)) == expected
    header = registry.register("plain", {"type": "object", "properties": {}}, "JSON")
    assert feed_on(registry).decode(Record(header + bare)) == expected


@pytest.fixture
def protobuf(registry, tmp_path):
    """A feed, the header of the schema's records, and the class of `Feed.Change`."""
    file = text_format.Parse(DESCRIPTOR, descriptor_pb2.FileDescriptorProto())
    (tmp_path / "net.desc").write_bytes(descriptor_pb2.FileDescriptorSet(file=[file]).SerializeToString())
    pool = descriptor_pool.DescriptorPool()
    pool.AddSerializedFile(timestamp_pb2.DESCRIPTOR.serialized_pb)
    pool.Add(file)
    return (
        feed_on(registry, protobuf_descriptors=tmp_path / "net.desc"),
        registry.register("net", PROTO, "PROTOBUF"),
        GetMessageClass(pool.FindMessageTypeByName("net.Feed.Change")),
    )


def test_protobuf_is_read_with_its_zero_values_and_newer_fields(registry, protobuf):
    feed, header, change = protobuf
    up = change(a="ams", b="fra", a_port="e1", ts={"seconds": START, "nanos": 5}).SerializeToString()
    newer = change(type=1, a="ams", b="fra").SerializeToString() + b"\x32\x03new"
    events = [feed.decode(Record(header + FEED_CHANGE + body, 7))[0] for body in (up, newer)]
    assert [(event.ts, event.type, event.a_port) for event in events] == [
        (START * SECOND + 5, "link_up", "e1"),
        (7, "link_down", None),
    ]
    for body, cause in {
        b"\x00\x0a\x01x": "the event has no type",
        b"\x02\x08": r"no message at \[4\]",
        FEED_CHANGE + b"\x12\x7f": "is no net.Feed.Change",
        FEED_CHANGE + b"\x08\x07": "unknown type 'unknown_7'",
    }.items():
        with pytest.raises(InputError, match=cause):
            feed.decode(Record(header + body, 7))
    with pytest.raises(InputError, match="--protobuf-descriptors"):
        feed_on(registry).prepare([header + FEED_CHANGE + up])


def test_bad_records_and_schemas_are_set_aside(registry, protobuf):
    feed, proto_header, change = protobuf
    header = registry.register("links", link_schema())
    link = written(link_schema(), {"ts": START * 1000, "type": "link_up", "a": "a", "b": "b"})
    nothings = registry.register("nothings", record_schema("N", items={"type": "array", "items": "null"}))
    chain = registry.register("chain", record_schema("Chain", next=["null", "Chain"]))
    faults = {
        header + link[:-1]: "does not fit",
        header + link + b"x": "longer than its Avro schema",
        b"\0\0\x0f\0\0" + link: "schema 983040: the registry at .* has no",
        nothings + b"\xfe" * 8 + b"\x01": "items without bytes",
        chain + b"\x02" * 900_000: "too deep",
        chain + b"\x02" * 1000 + b"\x00": "nested deeper",
    }
    feed.prepare(faults)
    for value, cause in faults.items():
        with pytest.raises(InputError, match=cause):
            feed.decode(Record(value))
    rng, proto = random.Random(1), FEED_CHANGE + change(a="a", b="b").SerializeToString()
    for start, body in [(header, link), (proto_header, proto)] * 1000:
        at = rng.randrange(len(body))
        decoded = feed.take(Record(start + body[:at] + rng.randbytes(rng.randint(0, 9)) + body[at + 1 :], 7))
        assert decoded.error or decoded.events


def test_credentials_are_sent_and_a_refusal_or_a_wrong_path_loses_no_record(registry):
    class Gate(BaseHTTPRequestHandler):
        def do_GET(self):
            if self.headers["Authorization"] != "Basic " + base64.b64encode(b"me:s3cret").decode():
                return self.send_error(401)
            self.send_response(200)
            self.end_headers()
            with urlopen(registry.url + self.path) as reply:
                return self.wfile.write(reply.read())

    values = [registry.register("links", link_schema())]
    with HTTPServer(("127.0.0.1", 0), Gate) as gate:
        threading.Thread(target=gate.serve_forever, args=(0.01,), daemon=True).start()
        login = {"schema_registry": f"http://127.0.0.1:{gate.server_port}", "schema_registry_username": "me"}
        feed_on(registry, **login, schema_registry_password="s3cret").prepare(values)
        with pytest.raises(ServerError, match="refuses us") as refusal:
            feed_on(registry, **login, schema_registry_password="wr0ng").prepare(values)
        gate.shutdown()
    assert "wr0ng" not in str(refusal.value)
    with pytest.raises(ServerUnavailableError, match="check the path"):
        feed_on(registry, schema_registry=registry.url.removesuffix("/v6")).prepare(values)


def test_the_connector_waits_for_a_registry_that_is_away(registry, settings, neo4j):
    header = registry.register("links", link_schema())
    links = [
        {"ts": (START + n) * 1000, "type": kind, "a": "a", "b": "b"}
        for n, kind in enumerate(["link_up", "link_down"])
    ]
    with FaultProxy(registry.port) as proxy:
        proxy.refuse()
        url = f"http://127.0.0.1:{proxy.port}{registry.path}"
        own = settings(schema_registry=url, watch=[("a", "b")], **QUICK)
        send(own, [*(header + written(link_schema(), link) for link in links), header + b"bad"])
        with Running(own) as running:
            running.wait_until(lambda: running.metric("server_up", server="the schema registry") == 0)
            assert running.metric("events_total") == 0
            proxy.restore()
            running.wait_for_events(2)
    with neo4j.driver() as driver:
        assert Graph(driver).levels() == [(0, 1), (1, 0)]
    assert [letter["offset"] for letter in dead_letters(own)] == [2]
