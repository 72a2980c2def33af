"""What every feed is given, and what it promises."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from typing import Any, NamedTuple

from connector.errors import InputError
from connector.events import Event, event_from_mapping, load_json
from connector.inputs.feeds.aliases import Aliases


class Record(NamedTuple):
    """One Kafka record, or one line or document of a file."""

    value: bytes | None
    timestamp: int | None = None  # nanoseconds; stands in where the value has no time
    key: bytes | None = None
    headers: Sequence[tuple[str, bytes | None]] = ()


@dataclass(frozen=True, slots=True)
class Feed:
    """A format, and the settings for reading it. It remembers nothing from one record to the next."""

    read: Callable[[bytes, Record, "Feed"], list[Event]]
    aliases: Aliases
    timezone: tzinfo
    network: str

    def decode(self, record: Record) -> list[Event]:
        """The record's events: none if it is empty or about something else, InputError if it is malformed."""
        value = record.value
        if not value or value.isspace():
            return []
        events = self.read(value, record, self)
        if self.aliases:
            for event in events:
                self.aliases.apply(event)
        return events

    def event(self, fields: Mapping[str, Any], default_ts: int | None) -> Event:
        return event_from_mapping(fields, default_ts, self.network, self.timezone)

    def port_event(self, address: object, port: object, up: bool, ts: object, record: Record) -> Event:
        """A port's state, as a collector reports it. A time of zero means that the device gave none."""
        if not address:
            raise InputError("a port's state came without the device that it is about")
        device = self.aliases.host(address) if isinstance(address, str) else address
        fields = {"type": "port_up" if up else "port_down", "device": device, "port": port, "ts": ts or None}
        return self.event(fields, record.timestamp)


def objects_in(value: bytes) -> list[dict[str, Any]]:
    """The JSON objects of a record that holds one, or an array of them."""
    document = load_json(value)
    return [
        item for item in (document if isinstance(document, list) else [document]) if isinstance(item, dict)
    ]


def section(message: Mapping[str, Any], key: str) -> dict[str, Any]:
    """The object under a key, or an empty one."""
    value = message.get(key)
    return value if isinstance(value, dict) else {}
