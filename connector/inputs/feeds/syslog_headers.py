"""The host and the time in front of a syslog message, as routers and relays write them."""

import re
from contextlib import suppress
from datetime import datetime, timedelta, timezone, tzinfo
from typing import NamedTuple

from connector.errors import InputError
from connector.inputs.feeds.clocks import choose_time
from connector.times import DAY, HOUR, from_datetime, parse_time, parse_timezone, to_datetime

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")

# Abbreviations with one meaning. CST, IST and BST have several, so they are left to --timezone.
_ZONES = {
    name: timezone(timedelta(hours=hours))
    for hours, names in {
        -8: "PST",
        -7: "PDT MST",
        -6: "MDT",
        -5: "EST CDT",
        -4: "EDT",
        0: "UTC GMT WET",
        1: "CET MET WEST",
        2: "CEST MEST EET",
        3: "EEST MSK",
        8: "SGT HKT AWST",
        9: "JST KST",
        10: "AEST",
        11: "AEDT",
        12: "NZST",
        13: "NZDT",
    }.items()
    for name in names.split()
}

_STAMP = re.compile(
    rf"""
    (?P<full>\d{{4}}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:?\d\d))
    |
    (?:
        (?P<year>\d{{4}})-(?P<month>\d\d?)-(?P<day>\d\d?)[T ]
        | [*.]?(?:\b(?P<year_first>(?:19|20)\d\d)\ )?
          \b(?P<month_name>{"|".join(_MONTHS)})\ +(?P<day_after>\d\d?)\ (?:(?P<year_after>\d{{4}})\ )?
    )
    (?P<hour>\d\d?):(?P<minute>\d\d):(?P<second>\d\d)(?:\.(?P<fraction>\d+)(?:\.\d+)?)?
    (?:(?:\ ?(?:UTC|GMT)|\ )?(?P<offset>[+-](?:0\d|1[0-4]):?[0-5]\d|Z)\b)?
    (?:\ ?DST\b)?
    (?:\ (?P<year_last>(?:19|20)\d\d)\b(?![:.-]))?
    (?:\ (?P<zone>(?:[A-Z]{{2,4}}T|MSK)(?=\ ?:)|UTC\b|GMT\b)(?:\ ?:)?)?
    """,
    re.VERBOSE | re.ASCII,
)
_RECENT = parse_time("2005-01-01T00:00:00Z")  # Unset clocks start before this.
_PRIORITY = re.compile(r"<\d{1,3}>")
# Sequence numbers, an IOS XR card, a process, and RFC 5424's blank.
_NOT_A_HOST = re.compile(r"\d*|-|.*[/\[].*", re.ASCII)


class MissingYearError(InputError):
    """A date has no year, and nothing else gives one."""


class Header(NamedTuple):
    host: str | None
    own: int | None = None  # the router's time
    collected: int | None = None  # that of the first relay or log server
    is_unset: bool = False  # the router marks its clock as not set, or its time cannot be read
    prefers_collected: bool = False  # it states its UTC offset, and the router's does not

    @property
    def time(self) -> int | None:
        return choose_time(self.own, self.collected, self.is_unset or self.prefers_collected)


def read_header(header: str, zone: tzinfo, received: int | None) -> Header:
    """`received` settles a missing year."""
    header = _PRIORITY.sub(" ", header)
    stamps = list(_STAMP.finditer(header))
    if not stamps:
        return Header(next(iter(_hosts(header)), None))
    # A relay's header comes first. The router's own puts the host before the time (Cisco) or after it.
    first, last = stamps[0], stamps[-1]
    host = next(iter(_hosts_around(header, stamps)), None)
    is_unset = last[0].startswith("*")
    if first is last:
        return Header(host, _time(last, zone, received), None, is_unset)
    first = next((stamp for stamp in stamps[:-1] if stamp["full"]), first)
    own = None
    if received is None and not _has_year(first) and not is_unset:
        with suppress(InputError):
            # The router's year will do if it agrees about the day.
            dated = _time(last, zone, None)
            received = dated if dated > _RECENT and abs(_time(first, zone, dated) - dated) < DAY else None
    collected = _time(first, zone, received)
    with suppress(InputError):
        own = _time(last, zone, collected)
    return Header(host, own, collected, is_unset, bool(first["full"] and not last["full"]))


def header_of(line: str) -> str:
    """The start of a line whose message is not known: up to its last stamp, and the word after that."""
    end = 0
    for stamp in _STAMP.finditer(line, 0, 300):
        # A time that the message itself mentions lies further on than a few names.
        between = line[end : stamp.start()]
        if "%" in between or "]:" in between or len(between.split()) > 4:
            break
        end = stamp.end()
    word = re.match(r"\s*[^\s%]*\s?", line[end:])
    return line[: end + (word.end() if word else 0)]


def hosts_in(line: str) -> list[str]:
    """Every word of a dated line's header that may be the router's name, the likeliest first."""
    header = _PRIORITY.sub(" ", header_of(line))
    stamps = list(_STAMP.finditer(header))
    return list(dict.fromkeys(_hosts_around(header, stamps)))[:3] if stamps else []


def names_host(header: str) -> bool:
    return bool(_hosts(_STAMP.sub(" ", _PRIORITY.sub(" ", header))))


def _hosts_around(header: str, stamps: list[re.Match[str]]) -> list[str]:
    last = stamps[-1]
    after = _hosts(" ".join(word for word in header[last.end() :].split()[:1] if not word.endswith(":")))
    starts = [0, *(stamp.end() for stamp in stamps[:-1])]
    gaps = [header[start : stamp.start()] for start, stamp in zip(starts, stamps, strict=True)]
    return after + _hosts(" ".join(gaps))[::-1]


def _has_year(stamp: re.Match[str]) -> bool:
    return any(stamp.group("full", "year", "year_first", "year_after", "year_last"))


def _time(stamp: re.Match[str], zone: tzinfo, received: int | None) -> int:
    return parse_time(stamp["full"]) if stamp["full"] else _local_time(stamp, zone, received)


def _hosts(text: str) -> list[str]:
    words = (word.strip(":") for word in text.split())
    return [word for word in words if not _NOT_A_HOST.fullmatch(word)]


def _local_time(stamp: re.Match[str], zone: tzinfo, received: int | None) -> int:
    month = _MONTHS.index(stamp["month_name"]) + 1 if stamp["month_name"] else int(stamp["month"])
    day, *clock = map(int, (stamp["day"] or stamp["day_after"], *stamp.group("hour", "minute", "second")))
    near = to_datetime(received or 0).replace(tzinfo=None)
    if year := next(filter(None, stamp.group("year", "year_first", "year_after", "year_last")), None):
        years = [int(year)]
    elif received is None:
        raise MissingYearError("the line's date has no year; give it with --year")
    else:
        years = [near.year - 1, near.year, near.year + 1]
    moments = []
    for candidate in years:
        with suppress(ValueError):
            moments.append(datetime(candidate, month, day, clock[0], clock[1], clock[2]))
    if not moments:
        raise InputError(f"{stamp[0]!r} is not a date")
    moment = min(moments, key=lambda moment: abs(moment - near))
    zone = parse_timezone(stamp["offset"]) if stamp["offset"] else _ZONES.get(stamp["zone"], zone)
    # In the hour that a clock change repeats, a record received about then tells which is meant.
    readings = [from_datetime(moment.replace(tzinfo=zone, fold=fold)) for fold in (0, 1)]
    time = min(readings, key=lambda time: abs(time - (received or 0)))
    if received is None or abs(time - received) > HOUR // 2:
        time = parse_time(moment, zone)
    return time + int((stamp["fraction"] or "")[:9].ljust(9, "0"))
