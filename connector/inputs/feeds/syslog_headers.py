"""The host and the time in front of a syslog message, as routers and relays write them."""

import re
from contextlib import suppress
from datetime import datetime, timedelta, timezone, tzinfo

from connector.errors import InputError
from connector.times import HOUR, from_datetime, parse_time, to_datetime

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
    (?:\ (?P<year_last>(?:19|20)\d\d)\b(?![:.-]))?
    (?:\ (?P<zone>[A-Z]{{2,4}}T|UTC|MSK)\ ?:)?
    """,
    re.VERBOSE | re.ASCII,
)
_PRIORITY = re.compile(r"<\d{1,3}>")
# Sequence numbers, an IOS XR card, a process, and RFC 5424's blank.
_NOT_A_HOST = re.compile(r"\d*|-|.*[/\[].*", re.ASCII)


def read_header(header: str, zone: tzinfo, received: int | None) -> tuple[str | None, int | None]:
    """The host and the time, each None if absent. `received` settles a missing year."""
    header = _PRIORITY.sub("", header)
    stamps = list(_STAMP.finditer(header))
    if not stamps:
        return next(iter(_hosts(header)), None), None
    # A relay's header comes first. The router's own puts the host before the time (Cisco) or after it.
    last = stamps[-1]
    before = _hosts(header[stamps[-2].end() if len(stamps) > 1 else 0 : last.start()])
    after = _hosts(" ".join(word for word in header[last.end() :].split()[:1] if not word.endswith(":")))
    host = next(iter(after or before[::-1]), None)
    full = [stamp["full"] for stamp in stamps if stamp["full"]]
    return host, parse_time(full[-1]) if full else _local_time(last, zone, received)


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
        raise InputError("the line's date has no year; give it with --year")
    else:
        years = [near.year - 1, near.year, near.year + 1]
    moments = []
    for candidate in years:
        with suppress(ValueError):
            moments.append(datetime(candidate, month, day, clock[0], clock[1], clock[2]))
    if not moments:
        raise InputError(f"{stamp[0]!r} is not a date")
    moment = min(moments, key=lambda moment: abs(moment - near))
    zone = _ZONES.get(stamp["zone"], zone)
    # In the hour that a clock change repeats, a record received about then tells which is meant.
    readings = [from_datetime(moment.replace(tzinfo=zone, fold=fold)) for fold in (0, 1)]
    time = min(readings, key=lambda time: abs(time - (received or 0)))
    if received is None or abs(time - received) > HOUR // 2:
        time = parse_time(moment, zone)
    return time + int((stamp["fraction"] or "")[:9].ljust(9, "0"))
