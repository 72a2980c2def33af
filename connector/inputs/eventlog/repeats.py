"""The quick way through a long log. Its lines repeat but for their times, so each is understood only once."""

import re
from collections.abc import Callable, Iterator
from datetime import tzinfo

from connector.events import Event
from connector.inputs.eventlog.log import shared
from connector.times import MICROSECOND, MILLISECOND, SECOND, parse_time

MAX_REMEMBERED = 500_000
_PIECE = 2**17  # characters; what is made of one stays in the processor's cache
_TIME = re.compile(r'"ts": ?("[^"]*+"|[1-9][0-9]*+(?:\.[0-9]++)?+(?![.eE]))')
_PROBE = 1_234_567_890_123_456_789
_PROBE_TIME = f'"ts":{_PROBE}'
_MARK = "\0"  # No document holds one.
_WORTH_NUMPY = 500
_TO_SHAPE = str.maketrans("123456789", "0" * 9)
_DATE_AND_CLOCK = re.compile(r'"0000-00-00[T ]00:00:00(\.0{1,9})?(Z|\+00:00)"')
_WITH_FRACTION = re.compile(r"0{10}(\.0{1,6})?")
_UNITS = {"0" * 10: SECOND, "0" * 13: MILLISECOND, "0" * 16: MICROSECOND, "0" * 19: 1}


def pieces(text: str) -> Iterator[str]:
    """The text in runs of whole lines, without the end of each run's last line."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _PIECE) + 1 or len(text)
        yield text[start:end].removesuffix("\n")
        start = end


class RepeatedLines(dict[str, Event]):
    """What each line of JSON means, whatever its time. `decode` is the judge of that."""

    def __init__(self, decode: Callable[[str], list[Event]], timezone: tzinfo) -> None:
        self._decode = decode
        self._timezone = timezone

    def read(self, piece: str) -> tuple[list[Event], list[int]] | None:
        """The shared event and the time of each line. None unless all are plain events with plain times."""
        if len(self) >= MAX_REMEMBERED:
            return None
        parts = _TIME.split(piece)
        try:
            events = list(map(self.__getitem__, _MARK.join(parts[::2]).split("\n")))
            return events, _read_times(parts[1::2], self._timezone)
        except ValueError:
            return None

    def __missing__(self, line: str) -> Event:
        events = self._decode(line.replace(_MARK, _PROBE_TIME)) if line.count(_MARK) == 1 else []
        # The probe shows that what was cut out is the event's own time, and not a part of something else.
        if len(events) != 1 or events[0].ts != _PROBE:
            raise ValueError("not a plain event")
        event = self[line] = shared(events[0])
        return event


def _read_times(texts: list[str], timezone: tzinfo) -> list[int]:
    """JSON values as `parse_time` reads them. Where all have a usual shape, no Python runs for each."""
    joined = "\n".join(texts)
    if joined.count("\n") != len(texts) - 1:
        raise ValueError("a time runs past the end of its line")
    times = _usual_times(texts, joined) if len(texts) >= _WORTH_NUMPY else None
    return times or [parse_time(_value(text), timezone) for text in texts]


def _usual_times(texts: list[str], joined: str) -> list[int] | None:
    import numpy as np

    shapes = set(joined.translate(_TO_SHAPE).split("\n"))
    if all(map(_DATE_AND_CLOCK.fullmatch, shapes)):
        zone = "Z" if joined.endswith('Z"') else "+00:00"
        clocks = joined[1:].removesuffix(f'{zone}"').split(f'{zone}"\n"')
        # NumPy would let a far year wrap around.
        if len(clocks) != len(texts) or clocks[-1].endswith('"') or joined.count('"20') != len(texts):
            return None
        counts, unit = np.array(clocks, dtype="datetime64[ns]").view(np.int64), 1
    elif len(shapes) == 1 and shapes <= _UNITS.keys() and max(texts) < "4":
        counts, unit = np.array(list(map(int, texts)), dtype=np.int64), _UNITS[shapes.pop()]
    elif all(map(_WITH_FRACTION.fullmatch, shapes)) and max(texts) < "4":
        # Below 2**32, a double holds six decimals to within a quarter of the last.
        counts, unit = np.rint(np.array(list(map(float, texts))) * 1e6).astype(np.int64), MICROSECOND
    else:
        return None
    times: list[int] = (counts * unit).tolist()
    return times


def _value(text: str) -> str | float:
    return text[1:-1] if text.startswith('"') else float(text) if "." in text else int(text)
