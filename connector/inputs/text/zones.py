"""Time zones as headings and cells name them."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import lru_cache

from connector.errors import InputError
from connector.times import parse_timezone

# Only abbreviations with one meaning: CST, IST and BST each have several.
ZONE_HOURS = {
    name: hours
    for hours, names in {
        0: "Z UT UTC GMT WET",
        1: "WEST CET",
        2: "CEST EET",
        3: "EEST",
        -4: "EDT",
        -5: "EST",
        -6: "MDT",
        -7: "MST PDT",
        -8: "PST",
        8: "SGT HKT",
        9: "JST KST",
        10: "AEST",
        11: "AEDT",
        12: "NZST",
        13: "NZDT",
    }.items()
    for name in names.split()
}
# The winter names that people also write in summer, when the clocks are an hour ahead.
WINTER_NAMES = {
    "WET": "Europe/Lisbon",
    "CET": "Europe/Berlin",
    "EET": "Europe/Helsinki",
    "EST": "America/New_York",
    "MST": "America/Denver",
    "PST": "America/Los_Angeles",
    "AEST": "Australia/Sydney",
    "NZST": "Pacific/Auckland",
}
_REGIONS = {
    name: region
    for region, names in {
        "Europe/Berlin": "CET/CEST",
        "Europe/Helsinki": "EET/EEST",
        "Europe/London": "GMT/BST",
        "America/New_York": "ET EST/EDT EASTERN EASTERNTIME",
        "America/Chicago": "CT CST/CDT CENTRALTIME",
        "America/Denver": "MT MST/MDT MOUNTAINTIME",
        "America/Los_Angeles": "PT PST/PDT PACIFIC PACIFICTIME",
        "UTC": "Z UT UTC GMT ZULU",
    }.items()
    for name in names.split()
}
_SEVERAL_MEANINGS = ("CST", "CDT", "IST", "BST", "AST", "ADT", "GST")
_LOCAL = ("LOCAL", "LOCALTIME")
_OFFSET = re.compile(r"(?:UTC|GMT)?([+-])([01]?\d)(?::?([0-5]\d))?", re.ASCII)
_WINDOWS_REGION = re.compile(
    r"(?:\((?:UTC|GMT)[-:\d]+\))?(EASTERN|CENTRAL|MOUNTAIN|PACIFIC)(?:STANDARD|DAYLIGHT)?TIME(?:\(US.*\))?"
)
_PLAIN_ZONE = re.compile(r"(?:UTC|GMT) ?[+-][01]?\d(?::[0-5]\d)?|[EP][SD]T|CEST")
_AREA = re.compile(r"(Africa|America|Asia|Atlantic|Australia|Canada|Etc|Europe|Indian|Pacific|US)/\S+")


def _key(name: str) -> str:
    """Windows calls a region by its standard time, after the offset that it has in winter."""
    key = "".join(name.upper().replace("\u2212", "-").split())
    return f"{region[1]}TIME" if (region := _WINDOWS_REGION.fullmatch(key)) else key


def is_plainly_zone(name: str) -> bool:
    """Whether it is a zone such as `Europe/Berlin` or `UTC-5`, which can be nothing else."""
    if _PLAIN_ZONE.fullmatch(name):
        return True
    return (
        "/" in name and _AREA.fullmatch(name) is not None and not isinstance(zone_named(name, UTC), _Unknown)
    )


def is_zone(name: str) -> bool:
    """Whether a word is meant as a zone. It may still have several meanings."""
    key = _key(name)
    named = key in ZONE_HOURS or key in _REGIONS or key in _SEVERAL_MEANINGS or key in _LOCAL
    return named or bool(_OFFSET.fullmatch(key) or _AREA.fullmatch(name))


@lru_cache(maxsize=1024)
def zone_named(name: str, local: tzinfo) -> tzinfo:
    """The zone of a whole column or row. An abbreviation that `local` uses in some season means `local`."""
    key = _key(name)
    if key in _REGIONS:
        return parse_timezone(_REGIONS[key])
    if offset := _OFFSET.fullmatch(key):
        sign, hours, minutes = offset.groups("0")
        return timezone(int(sign + "1") * timedelta(hours=int(hours), minutes=int(minutes)))
    if key in _LOCAL or key in (datetime(2026, month, 15, tzinfo=local).tzname() for month in (1, 7)):
        return local
    if key in ZONE_HOURS:
        return timezone(timedelta(hours=ZONE_HOURS[key]), key) if ZONE_HOURS[key] else UTC
    try:
        return parse_timezone(name) if "/" in name else _Unknown(name)
    except InputError:
        return _Unknown(name)


class _Unknown(tzinfo):
    """It is an error only for a time that needs it, and not for one with an offset of its own."""

    def __init__(self, name: str) -> None:
        self._name = name

    def utcoffset(self, moment: datetime | None) -> timedelta:
        raise unknown_zone(self._name)

    def dst(self, moment: datetime | None) -> None:
        return None

    def tzname(self, moment: datetime | None) -> None:
        return None


def unknown_zone(name: str) -> InputError:
    return InputError(
        f"the zone {name!r:.60} is unknown or has several meanings; name it with --timezone, "
        "as in --timezone America/Chicago"
    )
