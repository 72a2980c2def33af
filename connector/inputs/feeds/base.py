"""What every feed is given, and what it promises."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import tzinfo
from typing import TYPE_CHECKING, Any, NamedTuple

from connector.errors import InputError
from connector.events import Event, event_from_mapping, load_json
from connector.inputs.feeds import unread
from connector.inputs.feeds.aliases import Aliases
from connector.inputs.feeds.clocks import Item, Stamped, choose_time, event_of
from connector.inputs.feeds.syslog_patterns import Patterns
from connector.times import parse_time

if TYPE_CHECKING:
    from connector.inputs.feeds.registry import WireFormat

# The time of an unread record that bears none, until its place in the log gives it one.
UNDATED = 0


class Record(NamedTuple):
    """One Kafka record, or one line or document of a file."""

    value: bytes | None
    timestamp: int | None = None  # nanoseconds; stands in where the value has no time
    key: bytes | None = None
    headers: Sequence[tuple[str, bytes | None]] = ()


class Decoded(NamedTuple):
    """What became of a record. One that is malformed or skipped may still have `unread` events."""

    items: list[Item]
    error: InputError | None = None

    @property
    def events(self) -> list[Event]:
        return list(map(event_of, self.items))

    @property
    def is_skipped(self) -> bool:
        return self.error is None and all(event_of(item).type == "unread" for item in self.items)


Reader = Callable[[bytes, Record, "Feed"], Sequence[Item]]


@dataclass(frozen=True, slots=True)
class Feed:
    """A format, and the settings for reading it. It remembers nothing from one record to the next."""

    read: Reader
    aliases: Aliases
    timezone: tzinfo
    network: str
    patterns: Patterns
    # These readers look for unread failures themselves, since they know which messages are harmless.
    is_thorough: bool = False
    wire_format: "WireFormat | None" = None
    trusts_record_time: bool = False

    def prepare(self, values: Iterable[bytes | None]) -> None:
        """Fetch what these records need. ServerUnavailableError means that it is to be tried again."""
        if self.wire_format:
            self.wire_format.prepare(values)

    def decode(self, record: Record) -> list[Event]:
        """The events of a record taken by itself. InputError if it is malformed."""
        decoded = self.take(record)
        if decoded.error:
            raise decoded.error
        return decoded.events

    def take(self, record: Record) -> Decoded:
        """Read a record. `Clocks` has yet to settle the times of what comes back."""
        value, error = record.value, None
        if not value or value.isspace():
            return Decoded([])
        try:
            if self.wire_format:
                value = self.wire_format.unpack(value)
            items = list(self.read(value, record, self))
        except InputError as problem:
            items, error = [], problem
        if not items and (error or not self.is_thorough):
            items += self.unread(unread.in_record(value, record.key), record)
        if self.aliases:
            try:
                for item in items:
                    self.aliases.apply(event_of(item))
            except InputError as problem:
                return Decoded([], problem)
        return Decoded(items, error)

    def event(self, fields: Mapping[str, Any], default_ts: int | None) -> Event:
        return event_from_mapping(fields, default_ts, self.network, self.timezone)

    def stamped(
        self,
        fields: Mapping[str, Any],
        record: Record,
        own: object,
        collected: object = None,
        is_unset: bool = False,
    ) -> Item:
        """A router's event, given its own time and its collector's. Zero means that there is none."""
        if not (address := fields.get("device")):
            raise InputError("a port's state came without the device that it is about")
        own = parse_time(own, self.timezone) if own else None
        collected = parse_time(collected, self.timezone) if collected else None
        ts = choose_time(own, collected, is_unset)
        device = self.aliases.host(address) if isinstance(address, str) else address
        event = self.event({**fields, "device": device}, record.timestamp if ts is None else ts)
        return Stamped(event, own, collected, is_unset)

    def unread(self, mentions: Iterable[unread.Mention], record: Record) -> list[Event]:
        """The events for ports that stand beside a word for failure."""
        events = []
        for mention in mentions:
            ts = mention.time(self.timezone, record.timestamp)
            with suppress(InputError):
                fields = mention.fields()
                if device := fields.get("device"):
                    fields["device"] = self.aliases.host(device)
                events.append(self.event(fields, UNDATED if ts is None else ts))
        return events


def objects_in(value: bytes) -> list[dict[str, Any]]:
    """The JSON objects of a record that holds one, an array of them, or several such arrays saved as one."""
    document = load_json(value)
    parts = document if isinstance(document, list) else [document]
    items = (item for part in parts for item in (part if isinstance(part, list) else [part]))
    return [item for item in items if isinstance(item, dict)]


def section(message: Mapping[str, Any], key: str) -> dict[str, Any]:
    """The object under a key, or an empty one."""
    value = message.get(key)
    return value if isinstance(value, dict) else {}
