"""offconn's own events, bare or inside Kafka Connect, Debezium or CloudEvents envelopes."""

import base64
from typing import Any

from connector.errors import InputError
from connector.events import EVENT_TYPES, Event, load_json, parse_clean_event
from connector.inputs.feeds import unread
from connector.inputs.feeds.base import Feed, Record, section
from connector.times import parse_time

_MAX_ENVELOPES = 8
_SUBJECTS = frozenset(("a", "b", "link", "device"))


def read(value: bytes, record: Record, feed: Feed) -> list[Event]:
    if record.headers and (attributes := _binary_mode_attributes(record)):
        return _unwrap({**attributes, "data": load_json(value)}, record.timestamp, feed, 0)
    event = parse_clean_event(value, record.timestamp, feed.network, feed.timezone)
    # A CloudEvent of the one type that needs no other field would pass for a bare event.
    if event is None or event.type == "inventory_complete" or value.find(b'"__deleted"') >= 0:
        return _unwrap(load_json(value), record.timestamp, feed, 0)
    return [event]


def _binary_mode_attributes(record: Record) -> dict[str, str]:
    """In binary mode a CloudEvent's attributes are headers, and the record's value is its data."""
    attributes = {
        name[3:].lower(): value.decode(errors="replace")
        for name, value in record.headers
        if value and name.lower().startswith("ce_")
    }
    return {"specversion": "1.0", **attributes} if attributes else {}


def _unwrap(item: Any, ts: int | None, feed: Feed, depth: int) -> list[Event]:
    """The events in a JSON value that lies inside `depth` envelopes."""
    if depth > _MAX_ENVELOPES:
        raise InputError(f"the record has more than {_MAX_ENVELOPES} envelopes around it")
    if depth and isinstance(item, str):
        item = load_json(item)
    if item is None:
        return []
    if isinstance(item, list):
        return [
            event for position in range(len(item)) for event in _unwrap_item(item, position, ts, feed, depth)
        ]
    if not isinstance(item, dict):
        return [feed.event(item, ts)]
    if "specversion" in item:
        return _cloud_event(item, ts, feed, depth)
    if "type" not in item and "payload" in item and "schema" in item:
        return _unwrap(item["payload"], ts, feed, depth + 1)
    if "type" not in item and "op" in item and not item.keys().isdisjoint(("before", "after", "source")):
        return _change(item, ts, feed, depth)
    if item.get("__deleted") in (True, "true"):
        return _deletion(item, ts, feed)
    # Heartbeats, schema changes and other applications' messages share topics with wrapped events.
    if item.keys() == {"ts_ms"} or (
        depth and _SUBJECTS.isdisjoint(item) and item.get("type") not in EVENT_TYPES
    ):
        return []
    return [feed.event(item, ts)]


def _unwrap_item(items: list[Any], position: int, ts: int | None, feed: Feed, depth: int) -> list[Event]:
    try:
        if isinstance(items[position], list):
            raise InputError("an event is a JSON object, not an array")
        events = _unwrap(items[position], ts, feed, depth)
        return events or feed.unread(unread.in_json(items[position]), Record(None, ts))
    except InputError as error:
        raise InputError(f"item {position + 1}: {error}") from None


def _cloud_event(envelope: dict[str, Any], ts: int | None, feed: Feed, depth: int) -> list[Event]:
    kind = str(envelope.get("type")).rpartition(".")[2]
    if kind not in EVENT_TYPES and "json" not in str(envelope.get("datacontenttype", "json")).lower():
        return []
    data = envelope.get("data")
    if isinstance(encoded := envelope.get("data_base64"), str):
        try:
            data = base64.b64decode(encoded, validate=True)
        except ValueError:
            raise InputError("data_base64 is not Base64") from None
    if isinstance(data, (str, bytes)):
        data = load_json(data)
    if isinstance(data, dict) and kind in EVENT_TYPES:
        data = {"type": kind, **data}
    if envelope.get("time"):
        ts = parse_time(envelope["time"], feed.timezone)
    return _unwrap(data, ts, feed, depth + 1)


def _change(change: dict[str, Any], ts: int | None, feed: Feed, depth: int) -> list[Event]:
    """A Debezium change to a table whose rows are events."""
    # The source's time is the database's, and the other the connector's. A snapshot's can be zero.
    source = section(change, "source")
    if time := source.get("ts_us") or source.get("ts_ms") or change.get("ts_ms"):
        ts = parse_time(time)
    if change["op"] == "d":
        return _deletion(section(change, "before"), ts, feed)
    if change["op"] == "t":
        raise InputError(
            "a table was truncated, and Debezium does not say which rows it had; delete them instead"
        )
    return _unwrap(change.get("after"), ts, feed, depth + 1)


def _deletion(row: dict[str, Any], ts: int | None, feed: Feed) -> list[Event]:
    """What a deleted row stood for leaves the topology. Only its key may be left of it."""
    kind = str(row.get("type") or "").lower()
    names_pair = row.get("a") and row.get("b")
    if kind == "watch" and names_pair:
        removal = "unwatch"
    elif (not kind or kind.startswith("link")) and (names_pair or row.get("link")):
        removal = "link_removed"
    elif (not kind or kind.startswith("device")) and row.get("device") and not row.get("port"):
        removal = "device_removed"
    else:
        return []
    # The row's own time is that of its last update, not of its deletion.
    fields = {**row, "type": removal, "ts": row.get("__source_ts_ms") or row.get("__ts_ms")}
    return [feed.event(fields, ts)]
