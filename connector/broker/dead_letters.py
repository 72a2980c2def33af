"""The dead-letter topic: one JSON object for each record or event that was set aside."""

import base64
import json
from collections.abc import Sequence
from typing import NamedTuple

from connector.broker.producer import Outgoing, Producer
from connector.broker.reader import Partition
from connector.config import Settings
from connector.errors import ServerError

# JSON can spell a byte with six, and a letter must fit a broker's default limit of 1 MB.
MAX_QUOTED_BYTES = 64 * 1024
_MAX_REASON_LENGTH = 2_000
_PATIENCE_MS = 20_000


class DeadLetter(NamedTuple):
    partition: Partition
    offset: int
    item: int  # the event's number in a record of several, from 1; otherwise 0
    reason: str
    value: bytes
    truncated: bool

    @classmethod
    def of(cls, partition: Partition, offset: int, item: int, reason: str, value: bytes) -> "DeadLetter":
        is_long = len(value) > MAX_QUOTED_BYTES
        return cls(partition, offset, item, reason[:_MAX_REASON_LENGTH], value[:MAX_QUOTED_BYTES], is_long)

    @property
    def origin(self) -> str:
        """`topic:partition:offset`, and `:item` for one event of several. Also the letter's key."""
        topic, number = self.partition
        return f"{topic}:{number}:{self.offset}" + (f":{self.item}" if self.item else "")

    def to_json(self) -> str:
        topic, number = self.partition
        body: dict[str, object] = {
            "origin": self.origin,
            "topic": topic,
            "partition": number,
            "offset": self.offset,
            "reason": self.reason,
        }
        try:
            body["value"] = self.value.decode()
        except UnicodeDecodeError:
            body["value_base64"] = base64.b64encode(self.value).decode()
        if self.truncated:
            body["truncated"] = True
        return json.dumps(body)


class DeadLetters:
    """Connects, and creates the topic, only when there is something to set aside."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._producer: Producer | None = None

    def send(self, letters: Sequence[DeadLetter]) -> None:
        if not letters:
            return
        topic = self._settings.dead_letters
        try:
            self._producer = self._producer or Producer(self._settings, topic, 1, _PATIENCE_MS)
            self._producer.send(Outgoing(each.origin.encode(), each.to_json().encode()) for each in letters)
        except ServerError as error:
            self.close()
            raise type(error)(
                f"cannot set {letters[0].origin} aside in the dead-letter topic {topic!r}: {error}"
            ) from None

    def close(self) -> None:
        if self._producer is not None:
            self._producer.close()
            self._producer = None
