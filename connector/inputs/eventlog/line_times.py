"""The `ts` of many lines of JSON at once, as `parse_time` reads it.

A time's shape is its text with every digit made 0. A log has few shapes, and within one each digit has a
fixed worth, so no Python runs for each line.
"""

import json
import re
from datetime import timezone as fixed_offset
from datetime import tzinfo
from typing import Any

import numpy as np
from numpy.typing import NDArray

from connector.times import HOUR, MAX_TIME, MICROSECOND, MILLISECOND, MINUTE, SECOND, parse_time

_Bytes = NDArray[np.uint8]  # a row for each time
_Ints = NDArray[np.int64]

_KEY = b'"ts"'
_WIDTH = 48  # holds the key, a time in nanoseconds with an offset, and the byte after it
_MOST_SHAPES = 24
_FIELD = re.compile(rb'"ts" ?: ?("[ !#-\[\]-~]*"|0+(?:\.0+)?)[ ,}]')
_DATE_AND_CLOCK = re.compile(rb'"0000-00-00[T ]00:00:00(?:\.(0{1,9}))?(Z|[+-]00:?00)?"')
# JSON's readers make a double of a fraction. Below 2**32, that keeps six decimals.
_SECONDS = re.compile(rb"0{10}(?:\.0{1,6})?")
_UNITS = {b"0" * 13: MILLISECOND, b"0" * 16: MICROSECOND, b"0" * 19: 1}
# Places in a quoted date and clock.
_HOURS, _MINUTES, _SECONDS_OF_MINUTE, _FRACTION = 12, 15, 18, 21


def cut_times(text: bytes, blank: bytes, timezone: tzinfo) -> tuple[bytes, list[int]]:
    """The text with each line's `ts` and its value overwritten by `blank`, and each line's time.

    A line with no such field, or several, is left as it is. ValueError: some value is not a time.
    """
    buffer = bytearray(text)
    buffer += bytes(_WIDTH)
    line_ends = np.flatnonzero(np.frombuffer(buffer, np.uint8) == ord("\n"))
    places = _places_of_key(buffer)
    lines = np.searchsorted(line_ends, places)
    is_alone = np.bincount(lines)[lines] == 1
    places, lines = places[is_alone], lines[is_alone]

    fields = _at_every_byte(buffer, _WIDTH)[places].view(np.uint8).reshape(-1, _WIDTH)
    digits = fields - np.uint8(ord("0"))
    digits *= digits < 10
    shapes = fields - digits
    times, is_left = np.zeros(len(line_ends) + 1, np.int64), np.ones(len(places), np.bool_)
    for _ in range(_MOST_SHAPES):
        if not is_left.any():
            break
        first = int(is_left.argmax())
        is_left[first] = False
        if shape := _FIELD.match(shapes[first].tobytes()):
            rows = np.flatnonzero(_texts(shapes[:, : shape.end()]) == shape[0])
            is_left[rows] = False
            start, stop = shape.span(1)
            values = fields.take(rows, axis=0)[:, start:stop]
            times[lines[rows]] = _read(shape[1], values, digits.take(rows, axis=0)[:, start:stop], timezone)
            _at_every_byte(buffer, stop)[places[rows]] = np.void(blank * stop)
    return bytes(memoryview(buffer)[: len(text)]), times.tolist()


def _places_of_key(buffer: bytearray) -> _Ints:
    """The key is as long as a word, and words are compared many at a time."""
    size, [key] = len(_KEY), np.frombuffer(_KEY, np.uint32)
    found = [
        np.flatnonzero(np.frombuffer(buffer, np.uint32, len(buffer) // size - 1, shift) == key) * size + shift
        for shift in range(size)
    ]
    return np.sort(np.concatenate(found))


def _at_every_byte(buffer: bytearray, width: int) -> NDArray[np.void]:
    return np.ndarray(len(buffer) - width + 1, f"V{width}", buffer, strides=(1,))


def _texts(rows: _Bytes) -> NDArray[np.bytes_]:
    return rows.view(f"S{rows.shape[1]}")[:, 0]


def _read(shape: bytes, values: _Bytes, digits: _Bytes, timezone: tzinfo) -> _Ints:
    times = None
    if clock := _DATE_AND_CLOCK.fullmatch(shape):
        is_steady = bool(clock[2]) or isinstance(timezone, fixed_offset)
        times = _clock_times(values, digits, len(clock[1] or ""), is_steady, timezone)
    elif (shape in _UNITS or _SECONDS.fullmatch(shape)) and 1 <= digits[:, 0].min() <= digits[:, 0].max() < 4:
        whole = len(shape.partition(b".")[0])
        unit = _UNITS.get(shape, SECOND)
        worths = {place: unit * 10 ** (whole - 1 - place) for place in range(whole)}
        times = _sum(digits, worths | _decimals(whole + 1, len(shape) - whole - 1))
    return _one_by_one(_texts(values), timezone) if times is None else times


def _clock_times(
    values: _Bytes, digits: _Bytes, decimals: int, is_steady: bool, timezone: tzinfo
) -> _Ints | None:
    """`parse_time` reads the start of each day, or of each minute where the clocks may change."""
    worths = _decimals(_FRACTION, decimals)
    parts = [(_SECONDS_OF_MINUTE, SECOND, 60), (_MINUTES, MINUTE, 60), (_HOURS, HOUR, 24)]
    for place, unit, limit in parts if is_steady else parts[:1]:
        if (digits[:, place] * 10 + digits[:, place + 1]).max() >= limit:
            return None
        worths |= {place: 10 * unit, place + 1: unit}
    rounded = values.copy()
    rounded[:, list(worths)] = ord("0")
    texts = _texts(rounded)
    firsts = np.flatnonzero(np.append(True, texts[1:] != texts[:-1]))
    distinct, kinds = np.unique(texts[firsts], return_inverse=True)
    starts = np.repeat(_one_by_one(distinct, timezone)[kinds], np.diff(firsts, append=len(texts)))
    times = starts + _sum(digits, worths)
    return times if times.max() < MAX_TIME else None


def _decimals(first_place: int, count: int) -> dict[int, int]:
    return {first_place + number: SECOND // 10 ** (number + 1) for number in range(count)}


def _sum(digits: _Bytes, worths: dict[int, int]) -> _Ints:
    total = np.zeros(len(digits), np.int64)
    for place, worth in worths.items():
        total += digits[:, place].astype(np.int64) * worth
    return total


def _one_by_one(texts: NDArray[Any], timezone: tzinfo) -> _Ints:
    values = json.loads(b"[%b]" % b",".join(texts.tolist()))
    return np.array([parse_time(value, timezone) for value in values], np.int64)
