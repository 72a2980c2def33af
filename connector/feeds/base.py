"""What every feed is given, and what it promises."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from connector.events import Event


class Record(NamedTuple):
    """One Kafka record, or one line or document of a file."""

    value: bytes | None
    timestamp: int | None = None  # nanoseconds; stands in where the value has no time
    key: bytes | None = None
    headers: Sequence[tuple[str, bytes | None]] = ()


class Feed(Protocol):
    def decode(self, record: Record) -> list[Event]:
        """The record's events: none if it is about something else, InputError if it is malformed.

        A feed remembers nothing, so the order and the repetition of calls cannot matter.
        """
        ...
