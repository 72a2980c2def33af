"""Durations as tables hold them."""

import re
from collections.abc import Mapping
from decimal import Decimal

from connector.errors import InputError
from connector.inputs.text.document import shown
from connector.inputs.text.vocabulary import present
from connector.times import DAY, HOUR, MILLISECOND, MINUTE, SECOND, parse_duration

# What a bare number counts in each column of durations.
DURATION_UNITS = {
    "duration": None,
    "duration_ms": MILLISECOND,
    "duration_s": SECOND,
    "duration_min": MINUTE,
    "duration_h": HOUR,
    "duration_d": DAY,
}
DECIMAL_COMMA = "decimal_comma"  # a cell implied where semicolons separate the others
_GROUPED = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_NUMBER = re.compile(r"\d{1,15}(\.\d{1,20}|,(\d\d?|\d{4,20}))?([eE][-+]?\d\d?)?", re.ASCII)
_CLOCK = re.compile(
    r"(?:(\d{1,5}) ?d(?:ays?)?,? ?)?(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?))?",
    re.ASCII | re.IGNORECASE,
)
_ISO_8601 = re.compile(r"P((?:[\d.]+[WD])*)(?:T((?:[\d.]+[HMS])+))?", re.ASCII)


def read_duration(row: Mapping[str, str]) -> int | None:
    """The row's duration. Several columns must say the same, or they may be meant to add up."""
    cells = {field: cell for field in DURATION_UNITS if (cell := present(row.get(field)))}
    if len(cells) > 1 and _NUMBER.fullmatch(cells.get("duration", "")):
        del cells["duration"]
    if DECIMAL_COMMA in row and (grouped := next(filter(_GROUPED.fullmatch, cells.values()), None)):
        raise InputError(f"the dot in the duration {shown(grouped)} may mark thousands; write it without one")
    durations = [_read(cell, DURATION_UNITS[field]) for field, cell in cells.items()]
    if durations and max(durations) - min(durations) > max(MINUTE, max(durations) // 20):
        raise InputError(
            f"the durations {' and '.join(map(shown, cells.values()))} differ; "
            f"leave one out, as in --column {next(iter(cells))}=-"
        )
    return max(durations, default=None)


def _read(cell: str, unit: int | None) -> int:
    if _NUMBER.fullmatch(cell):
        if unit is None:
            raise InputError(
                f"the duration {shown(cell)} has no unit; head its column duration_s, duration_min or "
                "duration_h, or name it so, as in --column duration_min=HEADING"
            )
        return int(Decimal(cell.replace(",", ".")) * unit)
    if clock := _CLOCK.fullmatch(cell):
        days, hours, minutes, seconds = map(Decimal, clock.groups("0"))
        if unit in (SECOND, MINUTE) and not clock[1] and not clock[4]:
            raise InputError(f"the duration {shown(cell)} could be h:mm or m:ss; write it as h:mm:ss")
        return int(days * DAY + hours * HOUR + minutes * MINUTE + seconds * SECOND)
    if iso := _ISO_8601.fullmatch(cell):
        return parse_duration("".join(iso.groups("")) or cell)
    # A monitoring system's 1M is a month.
    if re.search(r"\dM \d+[dh]", cell):
        raise InputError(f"the duration {shown(cell)} counts months; write it in days")
    return parse_duration(re.sub(r",? and |, ", " ", re.sub(r"^(\d+ ?h) ?([0-5]\d)$", r"\1\2m", cell)))
