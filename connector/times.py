"""Times and durations. Inside offconn both are integer nanoseconds; a time counts from 1970, UTC."""

import math
import re
from datetime import UTC, datetime, timedelta, tzinfo
from decimal import Decimal
from functools import lru_cache
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from connector.errors import InputError

MICROSECOND = 1_000
MILLISECOND = 1_000_000
SECOND = 1_000_000_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR

# The start of 2262: every time, and the end of its window, fits a 64-bit integer.
MAX_TIME = 9_214_646_400 * SECOND

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_RFC_3339 = re.compile(
    r"(\d{4}-\d\d-\d\d[Tt ]\d\d:\d\d):([0-5]\d|60)(?:[.,](\d+))? ?([Zz]|[+-]\d\d(?::?\d\d)?)?", re.ASCII
)
_NUMBER = re.compile(r"\d{1,20}(\.\d{1,20})?([eE]\+?\d{1,2})?", re.ASCII)
_COMPACT_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(\d{4}|\d{6})?")
_DURATION_PART = re.compile(r"(\d{1,20}(?:\.\d{1,20})?) *([a-zµ]+) *", re.ASCII)
_UNITS = {
    name: size
    for size, names in {
        1: "ns",
        MICROSECOND: "us µs",
        MILLISECOND: "ms",
        SECOND: "s sec secs second seconds",
        MINUTE: "m min mins minute minutes",
        HOUR: "h hr hrs hour hours",
        DAY: "d day days",
        7 * DAY: "w week weeks",
    }.items()
    for name in names.split()
}


def parse_time(value: object, timezone: tzinfo = UTC) -> int:
    """Read RFC 3339, a datetime, or a Unix time in s, ms, µs or ns, whose size tells its unit.

    `timezone` applies where the value names no zone.

    >>> parse_time("1970-01-01T00:00:01.5Z"), parse_time(1_700_000_000_000)
    (1500000000, 1700000000000000000)
    """
    if type(value) is int:
        if 100_000_000 <= value < 9_000_000_000:
            return value * SECOND
        time = _from_unix(value)
    elif isinstance(value, str):
        time = _from_text(value.strip(), timezone)
    elif isinstance(value, float) and math.isfinite(value):
        time = _from_unix(Decimal(repr(value)))
    elif isinstance(value, datetime):
        time = from_datetime(value, timezone)
    else:
        raise _not_a_time(value)
    if not 0 <= time < MAX_TIME:
        raise InputError(f"the time {value!r:.60} is not between 1970 and 2261; check its year and its unit")
    return time


def _not_a_time(value: object) -> InputError:
    return InputError(f"{value!r:.60} is not a time; use RFC 3339 (2026-03-01T12:00:00Z) or a Unix time")


def _from_text(text: str, timezone: tzinfo) -> int:
    if match := _RFC_3339.fullmatch(text):
        minute, second, fraction, zone = match.groups()
        time = _start_of_minute(minute, zone, timezone) + int(second) * SECOND
        return time + int(fraction[:9].ljust(9, "0")) if fraction else time
    if _NUMBER.fullmatch(text):
        return _from_unix(int(text) if text.isdigit() else Decimal(text))
    raise _not_a_time(text)


@lru_cache(maxsize=1024)
def _start_of_minute(minute: str, zone: str | None, timezone: tzinfo) -> int:
    try:
        moment = datetime.fromisoformat(f"{minute}{zone or ''}".upper())
    except ValueError as error:
        raise InputError(f"{minute + (zone or '')!r} is not a time: {error}") from None
    return from_datetime(moment, timezone)


def _from_unix(number: int | Decimal) -> int:
    if number >= 10**17:
        return int(number)
    if number >= 10**14:
        return int(number * MICROSECOND)
    if not 10**12 <= number < 10**13 and _COMPACT_DATE.fullmatch(str(number)):
        raise InputError(f"{number} looks like a date, not a Unix time; write it as 2026-03-01T12:00:00Z")
    return int(number * (MILLISECOND if number >= 10**11 else SECOND))


def from_datetime(moment: datetime, timezone: tzinfo = UTC) -> int:
    """A datetime as a time. One without a zone is read in `timezone`, unless that is ambiguous."""
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=timezone)
        if moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset():
            raise InputError(
                f"{moment:%Y-%m-%d %H:%M} is repeated or skipped by a clock change in {timezone}; "
                "add its UTC offset"
            )
    return (moment - _EPOCH) // timedelta(microseconds=1) * MICROSECOND


def to_datetime(time: int) -> datetime:
    """A time as a datetime in UTC, cut to microseconds."""
    return _EPOCH + timedelta(microseconds=time // MICROSECOND)


def format_time(time: int) -> str:
    """RFC 3339 in UTC, with 0, 3, 6 or 9 decimals as needed.

    >>> format_time(1_250_000_000)
    '1970-01-01T00:00:01.250Z'
    """
    seconds, nanoseconds = divmod(time, SECOND)
    whole = (_EPOCH + timedelta(seconds=seconds)).isoformat()[:19]
    if not nanoseconds:
        return whole + "Z"
    return f"{whole}.{nanoseconds:09}".removesuffix("000").removesuffix("000") + "Z"


def parse_timezone(name: str) -> tzinfo:
    """An IANA zone such as Europe/Berlin, or a fixed offset such as +02:00."""
    name = name.strip()
    if name.upper() in ("UTC", "Z"):
        return UTC
    try:
        if name.startswith(("+", "-")):
            return datetime.fromisoformat(f"2000-01-01T00:00{name}").tzinfo or UTC
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"{name!r:.60} is not a time zone; use a name such as Europe/Berlin") from None


def parse_duration(value: str | float) -> int:
    """Read `250ms`, `5s`, `1h30m` or `7d`. A bare number is seconds."""
    text = str(value).strip().lower()
    if _NUMBER.fullmatch(text):
        duration = int(Decimal(text) * SECOND)
    else:
        parts = _DURATION_PART.findall(text)
        if not parts or _DURATION_PART.sub("", text) or any(unit not in _UNITS for _, unit in parts):
            raise InputError(f"{value!r:.60} is not a duration; write it like 250ms, 5s, 10m, 1h or 7d")
        duration = sum(int(Decimal(number) * _UNITS[unit]) for number, unit in parts)
    if duration >= MAX_TIME:
        raise InputError(f"the duration {value!r:.60} is too long")
    return duration


def format_duration(duration: int) -> str:
    """A duration for people, cut to its two largest units.

    >>> format_duration(90 * MINUTE + SECOND), format_duration(8 * SECOND + 250 * MILLISECOND)
    ('1h 30m', '8.25s')
    """
    for size, unit, part_size, part_unit in (
        (DAY, "d", HOUR, "h"),
        (HOUR, "h", MINUTE, "m"),
        (MINUTE, "m", SECOND, "s"),
    ):
        if duration >= size:
            whole, part = duration // size, duration % size // part_size
            return f"{whole}{unit} {part}{part_unit}" if part else f"{whole}{unit}"
    for size, unit in ((SECOND, "s"), (MILLISECOND, "ms"), (MICROSECOND, "us")):
        if duration >= size:
            return f"{duration * 1000 // size / 1000:g}{unit}"
    return f"{duration}ns" if duration else "0s"
