"""The events that offconn understands, and how they are read from and written to JSON."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from datetime import UTC, tzinfo
from operator import attrgetter
from typing import Annotated, Any, Literal, NamedTuple, get_args

from pydantic import ConfigDict, SkipValidation, StringConstraints, TypeAdapter, ValidationError, with_config
from pydantic_core import from_json, to_json

from connector.errors import InputError
from connector.limits import (
    MAX_LINK_ID_LENGTH,
    MAX_NAME_LENGTH,
    MAX_NESTING,
    MAX_NOTE_LENGTH,
    MAX_RECORD_BYTES,
)
from connector.times import format_time, parse_time

DEFAULT_NETWORK = "default"

EventType = Literal[
    "link_up",
    "link_down",
    "link_removed",
    "port_up",
    "port_down",
    "device_up",
    "device_down",
    "device_removed",
    "watch",
    "unwatch",
    "query",
    "transit_off",
    "transit_on",
    "risk_declared",
    "risk_removed",
    "heartbeat",
    # As `_down` and `_up`, for a link or device that must already exist.
    "device_failed",
    "device_restored",
    "link_failed",
    "link_restored",
    # An inventory says what exists, and nothing about its state.
    "link_declared",
    "device_declared",
    "inventory_complete",
    # A routing protocol's view: one direction of a link, or a router, as one source reports it.
    "adjacency_up",
    "adjacency_down",
    "router_up",
    "router_down",
    "source_down",
    "source_up",
    # Facts about links and ports: the point of failure `group`, the label `name`, the bundle `name`.
    "link_shared",
    "link_labelled",
    "port_bundled",
    # Ends the facts of this `source` that the step has not repeated.
    "facts_complete",
    # See `connector.doubts`. An unread record is a doubt only if the topology has what it names.
    "doubt",
    "doubt_ended",
    "unread",
]
EVENT_TYPES: tuple[EventType, ...] = get_args(EventType)
Reading = Literal["out", "no_transit", "missing"]

# The `source` of an inventory's facts. `inventory_complete` is also their `facts_complete`.
INVENTORY = "inventory"

_Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=MAX_NAME_LENGTH)]
_LinkId = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=MAX_LINK_ID_LENGTH)
]


@with_config(ConfigDict(coerce_numbers_to_str=True))
@dataclass(slots=True, kw_only=True)
class Event:
    """One change or question. The constructor checks nothing: input goes through the functions below."""

    ts: SkipValidation[int] = None  # type: ignore[assignment]  # `_complete` reads it, or supplies it
    type: EventType
    network: _Name = DEFAULT_NETWORK
    a: _Name | None = None
    a_port: _Name | None = None
    b: _Name | None = None
    b_port: _Name | None = None
    link: _LinkId | None = None
    device: _Name | None = None
    port: _Name | None = None
    id: _Name | None = None
    name: _Name | None = None
    source: _Name | None = None
    layer: _Name | None = None
    neighbour: _Name | None = None
    group: _Name | None = None
    kind: _Name | None = None
    about: _LinkId | None = None
    note: Annotated[str, StringConstraints(max_length=MAX_NOTE_LENGTH)] | None = None
    reading: Reading | None = None

    def to_dict(self) -> dict[str, str]:
        """The fields that are set, as they appear in JSON."""
        values = {name: value for name, value in zip(FIELDS, _values(self), strict=True) if value is not None}
        values["ts"] = format_time(self.ts)
        return values

    def to_json(self) -> str:
        return to_json(self.to_dict()).decode()


FIELDS = tuple(field.name for field in fields(Event))
_values = attrgetter(*FIELDS)

_LINK_TYPES = frozenset(kind for kind in EVENT_TYPES if kind.startswith("link_"))
_PLAIN_LINK_TYPES = _LINK_TYPES - {"link_shared", "link_labelled"}
_REQUIRED = {
    kind: required
    for required, kinds in {
        ("a", "b"): "watch unwatch query",
        ("device", "port"): "port_up port_down",
        ("device",): "device_up device_down device_removed device_declared device_failed device_restored "
        "transit_off transit_on",
        ("device", "port", "name"): "port_bundled",
        ("group",): "risk_declared risk_removed link_shared",
        ("name",): "link_labelled",
        ("kind", "about"): "doubt doubt_ended",
        ("a", "b", "source"): "adjacency_up adjacency_down",
        ("device", "source"): "router_up router_down",
        ("source",): "source_down source_up facts_complete",
        (): "inventory_complete heartbeat",
    }.items()
    for kind in kinds.split()
}
_TYPES_THAT_USE = {
    "id": ("query", "adjacency", "router", "source_up"),
    "name": ("router", "link_labelled", "port_bundled"),
    "source": (
        *("adjacency", "router", "source", "transit", "risk", "doubt", "facts"),
        *("link_shared", "link_labelled", "port_bundled"),
    ),
    "layer": ("adjacency", "port"),
    "neighbour": ("port",),
    "group": ("risk", "link_shared", "adjacency_up"),
    "kind": ("doubt", "unread"),
    "about": ("doubt",),
    "note": ("doubt", "unread"),
    "reading": ("doubt", "router_up"),
}
_OCCASIONAL_FIELDS = frozenset(_TYPES_THAT_USE)
# Text has no control characters but for white space and a terminal's colour codes.
_CONTROL_BYTE = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1a\x1c-\x1f]")
_VALIDATOR = TypeAdapter(Event).validator


def parse_clean_event(record: bytes, ts: int | None, network: str, timezone: tzinfo) -> Event | None:
    """The quick way to read the usual record, a single tidy event. None for anything else."""
    if len(record) > MAX_RECORD_BYTES:
        return None
    try:
        event: Event = _VALIDATOR.validate_json(record)
        if network != DEFAULT_NETWORK and event.network == DEFAULT_NETWORK:
            event.network = DEFAULT_NETWORK if "network" in from_json(record) else network
        return _complete(event, ts, timezone)
    except ValueError:
        return None


def event_from_mapping(
    mapping: Mapping[str, Any], ts: int | None = None, network: str = DEFAULT_NETWORK, timezone: tzinfo = UTC
) -> Event:
    """Validate one event. Blank fields count as absent, and fields of other names are ignored."""
    if not isinstance(mapping, (dict, Mapping)):
        raise InputError(f"an event is a JSON object, not {mapping!r:.40}")
    values = {
        key: value
        for key, value in mapping.items()
        if value is not None and (not isinstance(value, str) or value.strip())
    }
    values.setdefault("network", network)
    if isinstance(kind := values.get("type"), str) and kind not in _LINK_TYPES:
        values["type"] = kind.strip().lower().replace("-", "_").replace(" ", "_")
    # Producers use these everyday words for notes of their own, which must not get an event refused.
    for name in _OCCASIONAL_FIELDS.intersection(values):
        if not str(values.get("type")).startswith(_TYPES_THAT_USE[name]):
            del values[name]
    try:
        event = _VALIDATOR.validate_python(values)
    except ValidationError as error:
        raise InputError(_explain(error)) from None
    return _complete(event, ts, timezone)


def _complete(event: Event, default_ts: int | None, timezone: tzinfo) -> Event:
    """Read the event's time, and check that it has the fields that its type needs."""
    if event.type not in _PLAIN_LINK_TYPES or event.a is None or event.b is None:
        _check_fields(event)
    given: object = event.ts
    if given is not None:
        event.ts = parse_time(given, timezone)
    elif default_ts is not None:
        event.ts = default_ts
    else:
        raise InputError("the event has no time; add ts")
    return event


def _check_fields(event: Event) -> None:
    kind = event.type
    for name in _REQUIRED.get(kind, ()):
        if getattr(event, name) is None:
            raise InputError(f"{kind} needs {' and '.join(_REQUIRED[kind])}; {name} is missing")
    if (event.a is None or event.b is None) and (event.link is None or event.a or event.b):
        if kind in _LINK_TYPES:
            raise InputError(f"{kind} needs both a and b, or link alone")
        needs_subject = kind.startswith(("risk", "unread")) or (
            kind == "doubt" and event.reading in ("out", "no_transit")
        )
        if needs_subject and event.device is None:
            raise InputError(f"{kind} needs device, or both a and b, or link alone")


def _explain(error: ValidationError) -> str:
    first = error.errors(include_url=False)[0]
    field = first["loc"][0] if first["loc"] else "a field's name"
    if first["type"] == "missing":
        return "the event has no type; if it is another producer's record, choose its format with --feed"
    if field == "type":
        return f"unknown type {first['input']!r:.40}; use one of {', '.join(EVENT_TYPES[:16])}"
    if first["type"] == "string_too_long":
        return f"{field} is longer than the limit of {first['ctx']['max_length']} characters"
    return f"{field} must be text or a number, not {first['input']!r:.40}"


def load_json(record: bytes | str) -> Any:
    """Parse one record within the limits. An error never quotes it, since records can hold secrets."""
    check_record(record := record.encode(errors="surrogatepass") if isinstance(record, str) else record)
    try:
        return from_json(record.removeprefix(b"\xef\xbb\xbf"))
    except ValueError as error:
        if "recursion limit" in str(error):
            raise InputError(f"the record is nested deeper than the limit of {MAX_NESTING} levels") from None
        raise InputError(f"the record is not JSON: {error}") from None


def check_size(record: bytes) -> None:
    if len(record) > MAX_RECORD_BYTES:
        raise InputError(f"the record has {len(record):,} bytes; the limit is {MAX_RECORD_BYTES:,}")


def check_record(record: bytes) -> None:
    """Refuse a record that is too large, or in a binary format, saying which."""
    check_size(record)
    if len(record) > 5 and record[0] == 0:
        raise InputError(
            "the record is Avro or Protobuf from a schema registry "
            f"(schema id {int.from_bytes(record[1:5])}); set --schema-registry, or send JSON"
        )
    if record.startswith((b"Obj\x01", b"\xc3\x01")):
        cause = "Avro"
    elif _CONTROL_BYTE.search(record, 0, 32):
        cause = "binary, probably Protobuf or Avro"
    else:
        return
    raise InputError(
        f"the record is {cause}; have the producer send JSON, or decode it with --feed module:function"
    )


class LinkSpec(NamedTuple):
    """A link as an inventory lists it. Give `link` only if it stays the same from file to file."""

    a: str
    b: str
    a_port: str | None = None
    b_port: str | None = None
    link: str | None = None

    def derived_id(self) -> str:
        """The id of a link that was given none, such as `ams:et-0/0/1--fra:et-0/0/7`."""
        ends = sorted([(self.a, self.a_port or ""), (self.b, self.b_port or "")])
        return "--".join(f"{device}:{port}" if port else device for device, port in ends)


def name_parallel_links(links: Iterable[LinkSpec]) -> list[LinkSpec]:
    """Give ids to parallel links that neither an id nor their ports tell apart."""
    links = list(links)
    between = Counter(frozenset((link.a, link.b)) for link in links)
    copies: Counter[str] = Counter()
    for position, link in enumerate(links):
        if (
            link.link is None
            and not (link.a_port and link.b_port)
            and between[frozenset((link.a, link.b))] > 1
        ):
            stem = link.derived_id()
            copies[stem] += 1
            links[position] = link._replace(link=stem if copies[stem] == 1 else f"{stem}#{copies[stem]}")
    return links


def inventory_events(
    links: Iterable[LinkSpec], devices: Iterable[str], ts: int, network: str = DEFAULT_NETWORK
) -> list[Event]:
    """An inventory as one step, which applies its difference from the inventory before it."""
    links = name_parallel_links(links)
    linked = {end for link in links for end in (link.a, link.b)}
    rows: list[dict[str, Any]] = [{"type": "link_declared", **link._asdict()} for link in links]
    rows += [{"type": "device_declared", "device": device} for device in devices if device not in linked]
    rows.append({"type": "inventory_complete"})
    return [event_from_mapping(row, ts, network) for row in rows]
