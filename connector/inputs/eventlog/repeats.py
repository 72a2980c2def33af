"""The quick way through a long log. Its lines repeat but for their times, so each is understood only once."""

import re
from collections.abc import Callable, Iterator
from datetime import tzinfo

from connector.events import Event
from connector.inputs.eventlog.log import shared
from connector.times import parse_time

MAX_REMEMBERED = 500_000
_PIECE = 2**19  # characters; what is made of one stays in the processor's cache
_WORTH_NUMPY = 2**14  # characters
_BLANK = b"\xff"  # No UTF-8 text holds it.
_BLANKS = re.compile(_BLANK + b"+")
# It names no zone, so it also shows whether the rest of a line bears on how its time is read.
_PROBE = "2009-02-13T12:34:56.123456789"
_PROBE_FIELD = f'"ts":"{_PROBE}"'.encode()


def pieces(text: str) -> Iterator[str]:
    """The text in runs of whole lines, without the end of each run's last line."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _PIECE)
        end = len(text) - text.endswith("\n") if end < 0 else end
        yield text[start:end]
        start = end + 1


class RepeatedLines(dict[bytes, Event | None]):
    """What each line of JSON means, whatever its time. `decode` is the judge of that."""

    def __init__(self, decode: Callable[[str], list[Event]], timezone: tzinfo) -> None:
        self._decode = decode
        self._timezone = timezone
        self._probe_time = parse_time(_PROBE, timezone)

    def read(self, piece: str) -> tuple[list[Event | None], list[int]]:
        """The shared event and the time of each line. None for one that must be read by itself."""
        if len(piece) >= _WORTH_NUMPY and len(self) < MAX_REMEMBERED:
            from connector.inputs.eventlog.line_times import cut_times

            try:
                rest, times = cut_times(piece.encode(), _BLANK, self._timezone)
            except ValueError:
                pass  # Line by line, the fault is found with its place.
            else:
                return list(map(self.__getitem__, rest.split(b"\n"))), times
        return [None] * (piece.count("\n") + 1), []

    def __missing__(self, line: bytes) -> Event | None:
        if _BLANK not in line or not line.lstrip().startswith(b"{"):
            return None
        if (narrowed := _BLANKS.sub(_BLANK, line)) != line:  # Times differ in their lengths.
            event = self[narrowed]
        else:
            events = self._decode(line.replace(_BLANK, _PROBE_FIELD).decode())
            # The probe shows that what was cut out is the event's own time, and not a part of something else.
            event = shared(events[0]) if len(events) == 1 and events[0].ts == self._probe_time else None
        self[line] = event
        return event
