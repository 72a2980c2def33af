"""Times as people and spreadsheets write them. Whatever could mean two instants is refused."""

import calendar
import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from decimal import Decimal
from itertools import product

from connector.errors import InputError
from connector.inputs.text.document import shown
from connector.inputs.text.options import DEFAULT_OPTIONS, ReadOptions
from connector.inputs.text.zones import ZONE_HOURS, unknown_zone, zone_named
from connector.times import (
    MAX_TIME,
    MILLISECOND,
    SECOND,
    from_datetime,
    parse_time,
    parse_timezone,
    to_datetime,
)

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {
    spelling: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for spelling in (name, name[:3], name[:4])
}
_FLAGS = re.ASCII | re.IGNORECASE
_RFC_3339 = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)?", re.ASCII)
_NUMBER = re.compile(r"(\d{1,20})(?:[.,](\d{1,20}))?(?:e\+?(\d{1,2}))?", _FLAGS)
_GROUPED_NUMBER = re.compile(r"\d{1,3}([,.' \xa0\u202f])\d{3}(?:\1\d{3}){2,5}")
_COMPACT = re.compile(
    r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)(?:[T _-]?(\d\d):?(\d\d)(?::?(\d\d))?(\.\d+)?(.*))?", _FLAGS
)
_CLOCK = re.compile(
    r"(?:^|[T_:]|,? (?:at |@ )?)(?<!\d\d:\d\d:)(?P<hour>\d\d?)"
    r"(?::(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?|(?= ?[ap]\.?m\b))"
    r"(?: ?(?P<half>[ap])\.?m\b\.?)?"
    r"(?: ?(?P<offset>(?:UTC|GMT)? ?[+-]\d\d?(?::?\d\d)?\b))?"
    r"(?: ?[(\[]?(?P<zone>[A-Z]+(?:/[\w+-]+)*)[)\]]?(?= \d{4}$|$))?",
    _FLAGS,
)
# A weekday, and the zone's name that JavaScript prints after its offset.
_ORNAMENTS = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |(?<=[+-]\d{4}) \(.*\)$", _FLAGS)
_NUMERIC_DATE = re.compile(r"(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})\.?", re.ASCII)
_NAMED_DATES = [
    re.compile(pattern.replace("~", "[-/., ]*"), _FLAGS)
    for pattern in (
        r"(?P<day>\d\d?)(?:st|nd|rd|th)?~(?P<month>[a-z]{3,9})~(?P<year>\d{4}|\d\d)",
        r"(?P<month>[a-z]{3,9})~(?P<day>\d\d?)(?:st|nd|rd|th)?\b~(?P<year>\d{4}|\d\d)",
        r"(?P<year>\d{4})~(?P<month>[a-z]{3,9})~(?P<day>\d\d?)",
    )
]
_SPREADSHEET_DAY_ZERO = datetime(1899, 12, 30)
_SPREADSHEET_DAYS = range(36_526, 73_051)  # 2000 to 2099


class TimeReader:
    """Reads the times of one file, which is taken to write them all in one way."""

    def __init__(self, options: ReadOptions = DEFAULT_OPTIONS) -> None:
        self._local = options.timezone
        self._zone = options.timezone  # of the cell in hand
        self._order = options.date_order
        self._unseen: Iterable[str] = ()
        self._cells: set[str] = set()
        self._file_orders: set[str] | None = None
        self._all_spreadsheet_days: bool | None = None

    def settle(self, cells: Iterable[str]) -> None:
        """Offer all the file's times, so that 13/04 can settle 03/04. They are consumed only if needed."""
        self._unseen = cells

    def zone(self, name: str | None) -> tzinfo:
        """The zone that a heading or a cell names, or else --timezone."""
        return self._local if name is None else zone_named(name, self._local)

    def stated_zone(self, cell: str, day: date) -> tzinfo | None:
        """The zone that a time is written with, as it is on that day."""
        clock = _split(_tidy(cell))[1]
        if clock and "/" in (clock["zone"] or "") and not clock["offset"]:
            return parse_timezone(clock["zone"])
        try:
            return clock and self._stated_zone(clock, datetime(day.year, day.month, day.day, 12))
        except ValueError as error:
            raise InputError(f"{shown(cell)} is not a time: {error}") from None

    def day(self, cell: str, later: int = 0) -> date:
        """The date that a time is written with, or one some days later."""
        day_text, clock = _split(_tidy(cell))
        try:
            if clock and not _COMPACT.fullmatch(_tidy(cell)):
                return self._read_day(cell, day_text) + timedelta(days=later)
            return to_datetime(self.read(cell, UTC)).date() + timedelta(days=later)
        except InputError:
            raise
        except (ValueError, OverflowError) as error:
            raise InputError(f"{shown(cell)} is not a time: {error}") from None

    def read(self, cell: str, zone: tzinfo | None = None) -> int:
        """Nanoseconds since 1970. Raises InputError, without a place, for what is no time or could be two."""
        self._zone = zone or self._local
        if (len(cell) in (10, 13) and cell.isdecimal()) or _RFC_3339.fullmatch(cell):
            return parse_time(cell, self._zone)
        try:
            time = self._read(_tidy(cell))
        except InputError:
            raise
        except (ValueError, OverflowError) as error:
            raise InputError(f"{shown(cell)} is not a time: {error}") from None
        if not 0 <= time < MAX_TIME:
            raise InputError(f"the time {shown(cell)} is not between 1970 and 2261")
        return time

    def _read(self, text: str) -> int:
        if grouped := _GROUPED_NUMBER.fullmatch(text):
            text = text.replace(grouped[1], "")
        number = _NUMBER.fullmatch(text)
        if (compact := _COMPACT.fullmatch(text)) and (not number or len(number[1]) in (8, 12, 14)):
            year, month, day, hour, minute, second, fraction, zone = compact.groups("")
            text = f"{year}-{month}-{day} {hour or 0}:{minute or '00'}:{second or '00'}{fraction}{zone}"
        elif number:
            return self._read_number(text, number)
        day_text, clock = _split(text)
        midnight = datetime.combine(self._read_day(text, day_text), datetime.min.time())
        return self._at_clock(midnight, clock) if clock else from_datetime(midnight, self._zone)

    def _at_clock(self, moment: datetime, clock: re.Match[str]) -> int:
        hour, minute, second = (int(clock[part] or 0) for part in ("hour", "minute", "second"))
        if clock["half"]:
            if not 1 <= hour <= 12:
                raise ValueError("the hour does not go with AM or PM")
            hour = hour % 12 + (12 if clock["half"] in "pP" else 0)
        if (hour, minute, second) == (24, 0, 0):
            moment += timedelta(days=1)
        else:
            moment = moment.replace(hour=hour, minute=minute, second=second)
        nanoseconds = int((clock["fraction"] or "")[:9].ljust(9, "0"))
        return (
            from_datetime(moment.replace(tzinfo=self._stated_zone(clock, moment)), self._zone) + nanoseconds
        )

    def _read_number(self, text: str, number: re.Match[str]) -> int:
        _, fraction, exponent = number.groups("")
        if exponent and len(fraction) < min(int(exponent), 8):
            raise InputError(f"{shown(text)} has lost its last digits; export the column as whole numbers")
        value = Decimal(text.replace(",", "."))
        if self._order == "excel":
            since_day_zero = timedelta(milliseconds=round(value * 86_400_000))
            # A spreadsheet's fraction of a day is often cut short, and then just misses the second.
            if len(fraction) < 9:
                since_day_zero = timedelta(seconds=round(value * 86_400))
            moment = _SPREADSHEET_DAY_ZERO + since_day_zero
            return from_datetime(moment, self._zone) // MILLISECOND * MILLISECOND
        if self._order is None and _is_spreadsheet_day(text):
            if self._all_spreadsheet_days is None:
                self._all_spreadsheet_days = all(map(_is_spreadsheet_day, self._file_cells()))
            if self._all_spreadsheet_days:
                raise InputError(
                    f"{shown(text)} could be a spreadsheet's day number or seconds into 1970; "
                    "set --date-order excel or --date-order unix"
                )
        return int(value * SECOND) if value < 10**8 else parse_time(f"{value:f}")

    def _read_day(self, text: str, day_text: str) -> date:
        if readings := _numeric_readings(day_text):
            return self._choose(text, readings)
        if self._order == "excel" and day_text.isdecimal() and _is_spreadsheet_day(day_text):
            return (_SPREADSHEET_DAY_ZERO + timedelta(days=int(day_text))).date()
        for pattern in _NAMED_DATES:
            if (named := pattern.fullmatch(day_text)) and (month := _MONTHS.get(named["month"].lower())):
                return date(_full_year(named["year"]), month, int(named["day"]))
        if _NUMERIC_DATE.fullmatch(day_text):
            raise ValueError("there is no such day")
        raise InputError(f"{shown(text)} is not a time with a full date; write it as 2026-03-01 12:00:00")

    def _choose(self, text: str, readings: dict[str, date]) -> date:
        if "iso" in readings:
            return readings["iso"]
        if self._order in ("dmy", "mdy", "ymd"):
            if self._order not in readings:
                raise InputError(f"{shown(text)} does not fit --date-order {self._order}")
            return readings[self._order]
        if self._file_orders is None:
            self._file_orders = {"dmy", "mdy", "ymd"}
            for day_text in {_split(_tidy(cell))[0] for cell in self._file_cells()}:
                if (orders := _numeric_readings(day_text).keys()) and "iso" not in orders:
                    self._file_orders &= orders
        if not self._file_orders:
            raise InputError(
                f"{shown(text)} is among both day-first and month-first dates; write them all one way"
            )
        orders_left = [order for order in readings if order in self._file_orders] or list(readings)
        # Where dots are the custom, so is the day first.
        if "dmy" in orders_left and re.match(r"\d+\.", text):
            return readings["dmy"]
        days = {readings[order]: order for order in orders_left}
        if len(days) > 1:
            meanings = " or ".join(f"{day.day} {calendar.month_name[day.month]} {day.year}" for day in days)
            choices = " or ".join(f"--date-order {order}" for order in days.values())
            raise InputError(f"{shown(text)} is ambiguous: it could be {meanings}; set {choices}")
        return next(iter(days))

    def _stated_zone(self, clock: re.Match[str], moment: datetime) -> tzinfo | None:
        if clock["offset"]:
            sign, hours, minutes = re.findall(r"([+-])(\d\d?)(?::?(\d\d))?$", clock["offset"])[0]
            return timezone(int(sign + "1") * timedelta(hours=int(hours), minutes=int(minutes or 0)))
        name = clock["zone"]
        if not name:
            return None
        if "/" in name:
            return timezone(timedelta(seconds=_offset_seconds(moment, parse_timezone(name))))
        for zone, fold in product((self._zone, self._local), (0, 1)):
            local = moment.replace(tzinfo=zone, fold=fold)
            if local.tzname() == name.upper():
                return timezone(local.utcoffset() or timedelta())
        if name.upper() in ZONE_HOURS:
            return timezone(timedelta(hours=ZONE_HOURS[name.upper()]))
        raise unknown_zone(name)

    def _file_cells(self) -> set[str]:
        self._cells.update(self._unseen)
        self._unseen = ()
        return self._cells


def has_clock(cell: str) -> bool:
    """Whether a time says more than its day."""
    text = _tidy(cell)
    if (compact := _COMPACT.fullmatch(text)) and len(text) != 10:
        return compact[4] is not None
    if _NUMBER.fullmatch(text) or _GROUPED_NUMBER.fullmatch(text):
        return not (text.isdecimal() and _is_spreadsheet_day(text))
    return _split(text)[1] is not None


def _offset_seconds(moment: datetime, zone: tzinfo) -> int:
    return (from_datetime(moment, UTC) - from_datetime(moment, zone)) // SECOND


def _tidy(cell: str) -> str:
    # A leading apostrophe is how a spreadsheet is told to leave a cell alone.
    return _ORNAMENTS.sub("", " ".join(cell[:200].lstrip("'").split()))


def _split(text: str) -> tuple[str, re.Match[str] | None]:
    clock = _CLOCK.search(text)
    if clock is None:
        return text, None
    return (text[: clock.start()] + text[clock.end() :]).strip(" ,"), clock


def _is_spreadsheet_day(text: str) -> bool:
    number = _NUMBER.fullmatch(text)
    return number is not None and not number[3] and int(number[1]) in _SPREADSHEET_DAYS


def _full_year(digits: str) -> int:
    return int(digits) if len(digits) == 4 else 1970 + (int(digits) - 70) % 100


def _numeric_readings(day_text: str) -> dict[str, date]:
    """Each day that three numbers can mean, by the order that they would then be in."""
    match = _NUMERIC_DATE.fullmatch(day_text)
    if match is None:
        return {}
    first, _, second, third = match.groups()
    orders = {"dmy": (third, second, first), "mdy": (third, first, second), "ymd": (first, second, third)}
    readings = {}
    for order, (year, month, day) in orders.items():
        padded = order != "ymd" or len(year) == 4 or len(month + day) == 4
        if len(year) in (2, 4) and len(month) <= 2 and len(day) <= 2 and padded:
            try:
                readings["iso" if order == "ymd" and len(year) == 4 else order] = date(
                    _full_year(year), int(month), int(day)
                )
            except ValueError:
                continue
    return readings
