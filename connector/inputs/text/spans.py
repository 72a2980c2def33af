"""The start and end of an outage or a piece of work, from whichever columns hold them."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import timezone, tzinfo
from typing import NamedTuple

from connector.errors import InputError
from connector.inputs.text.dates import TimeReader, has_clock
from connector.inputs.text.document import shown
from connector.inputs.text.durations import DECIMAL_COMMA, DURATION_UNITS, read_duration
from connector.inputs.text.headings import TIMED_FIELDS, split_zone
from connector.inputs.text.options import ReadOptions
from connector.inputs.text.tables import Table
from connector.inputs.text.vocabulary import OTHER_SPAN_COLUMNS, SPAN_COLUMNS, TIME_COLUMNS, present
from connector.inputs.text.zones import WINTER_NAMES, is_zone
from connector.times import DAY, HOUR, MAX_TIME, parse_timezone, to_datetime

TIME_FIELDS = (*TIME_COLUMNS, *SPAN_COLUMNS, *OTHER_SPAN_COLUMNS)
STARTS = ("start", "start_date")
ENDS = ("end", "end_date")
_ONLY_A_CLOCK = re.compile(r"\d\d?(:\d\d| ?[ap]\.?m\b)(?!.* \d{4}$)", re.IGNORECASE)
_BARE_CLOCK = re.compile(r"(\d\d??)[.h]?(\d\d)?((?: ?[A-Za-z]{1,4})?)", re.ASCII)
_ZONE_IN_TITLE = re.compile(
    r"\b(?:times|time ?zone)\b(?: (?:are|is|in|shown|given)\b)*[ :=,;(]+([\w/+:-]+)", re.I
)
_NO_END = ("ongoing", "open", "now", "present")


class Guess(NamedTuple):
    """A span that the row may mean instead, and the doubt about it."""

    start: int
    end: int | None
    kind: str
    remark: str


class Span(NamedTuple):
    start: int
    end: int | None  # None: it lasts
    guess: Guess | None = None
    remark: str | None = None  # what was assumed, if no other reading is worse


def has_spans(fields: Collection[str]) -> bool:
    """Whether rows with these fields last for a time, as opposed to being events."""
    has_start, has_end = (any(field in fields for field in edge) for edge in (STARTS, ENDS))
    has_duration = any(field in fields for field in DURATION_UNITS)
    if has_start:
        return has_end or (has_duration and "ts" not in fields)
    is_timed = any(field in fields for field in TIME_COLUMNS)
    return is_timed and (has_end or has_duration) and not ("type" in fields or "state" in fields)


def implied_cells(headings: Mapping[str, str]) -> dict[str, str]:
    """What headings say of every row: a blank under each start and end, and the zones that they name."""
    zones = {
        f"{field.removesuffix('_date').replace('date', 'ts')}_zone": zone
        for field in TIMED_FIELDS
        if field in headings and (zone := split_zone(headings[field])[1])
    }
    stated = [zone for zone in zones.values() if not zone.lower().startswith("local")]
    if "timezone" in headings or "zone" in headings:
        # A local time is local to its row.
        zones = {field: zone for field, zone in zones.items() if zone in stated}
    elif stated:
        zones["timezone"] = stated[0]
    return zones | {field: "" for field in SPAN_COLUMNS if field in headings}


def table_implied(table: Table) -> dict[str, str]:
    implied = implied_cells({field: table.heading(field) for field in table.fields})
    stated = _ZONE_IN_TITLE.search(table.title())
    if stated and is_zone(stated[1]):
        implied.setdefault("timezone", stated[1])
    return implied | ({DECIMAL_COMMA: ""} if table.separator == ";" else {})


def table_times(table: Table, options: ReadOptions) -> TimeReader:
    times = TimeReader(options)
    times.settle(table.cells(*(field for field in TIME_FIELDS if field in table.fields)))
    return times


def time_cells(rows: Iterable[Mapping[str, str]]) -> Iterator[str]:
    return (row[field] for row in rows for field in TIME_FIELDS if row.get(field))


def with_day(day: str | None, time: str | None) -> str | None:
    """Join a date column and a time column, unless the time has a date of its own."""
    if day and time and _ONLY_A_CLOCK.match(time):
        # A spreadsheet's date is a time at midnight.
        return f"{re.sub(r'[ T]00:00(:00)?$', '', day)} {time}"
    return time or day


def zone_of(row: Mapping[str, str], field: str, times: TimeReader) -> tzinfo:
    name = present(row.get(f"{field}_zone")) or present(row.get("timezone"))
    return times.zone(name or (row["zone"] if is_zone(row.get("zone", "")) else None))


def span_of(row: Mapping[str, str], times: TimeReader) -> Span:
    """A row's span. The row must include its `implied_cells`."""
    # One date column may serve two columns of clock times.
    day = present(row.get("start_date")) or present(row.get("date"))
    edge = "ts" if row.keys().isdisjoint(STARTS) else "start"
    first = with_day(day, _as_clock(present(row.get(edge)), day))
    if first is None or (edge == "start" and not any(present(row.get(field)) for field in STARTS)):
        raise InputError("the row has no start")
    zone = zone_of(row, edge, times)
    last_day = present(row.get("end_date"))
    last = with_day(last_day, _as_clock(present(row.get("end")), last_day or day))
    end_zone = zone_of(row, "end", times)
    if last and _ONLY_A_CLOCK.match(last):
        # In "22:00 to 02:00 EST", the zone is said once for both.
        zones = [times.stated_zone(cell, times.day(first)) for cell in (first, last)]
        zone, end_zone = zones[0] or zones[1] or zone, zones[1] or zones[0] or end_zone
    start = times.read(first, zone)
    if last is None:
        span = _by_duration(row, start, has_clock(first))
    elif last.lower() in _NO_END:
        span = Span(start, None)
    else:
        span = _by_end(start, first, last, end_zone, times)
    if span.end is not None and span.end >= MAX_TIME:
        raise InputError("the end is not between 1970 and 2261")
    return span._replace(
        guess=span.guess
        or _other_span(span, row, times)
        or _in_summer(span, zone_of(row, edge, times), first)
    )


def _as_clock(cell: str | None, day: str | None) -> str | None:
    """Beside a date, 2200, 22.00, 22h00 and 22 are times of day, and not seconds into 1970."""
    clock = _BARE_CLOCK.fullmatch(cell) if cell and day else None
    return f"{clock[1]}:{clock[2] or '00'}{clock[3]}" if clock else cell


def _by_duration(row: Mapping[str, str], start: int, is_timed: bool) -> Span:
    duration = read_duration(row)
    if duration is None:
        return Span(start, None)
    end = start + duration
    if not row.keys().isdisjoint(ENDS):
        remark = "the end is blank, so the duration may be only the time so far; fill in the end"
        return Span(start, end, Guess(start, None, "unclear", remark))
    if not is_timed and duration % DAY:
        remark = "the start has a date but no time, and is read as midnight; add the time of day"
        return Span(start, end, Guess(start, end + DAY, "end_date", remark))
    return Span(start, end)


def _by_end(start: int, first: str, last: str, zone: tzinfo, times: TimeReader) -> Span:
    if _ONLY_A_CLOCK.match(last):
        day = times.day(first)
        if (end := times.read(f"{day} {last}", zone)) >= start:
            return Span(start, end)
        end = times.read(f"{times.day(first, later=1)} {last}", zone)
        return Span(start, end, remark="an end whose clock time is before the start's is on the next day")
    end = times.read(last, zone)
    if not has_clock(last) and (midnight := times.read(f"{times.day(last, later=1)} 00:00", zone)) > start:
        if end <= start:
            return Span(start, midnight, remark="an end with only the start's date is the end of that day")
        remark = f"the end {shown(last)} has no time, and may include that whole day; add the time of day"
        return Span(start, end, Guess(start, midnight, "end_date", remark))
    if end < start:
        raise InputError(f"the end, {shown(last)}, is before the start, {shown(first)}")
    return Span(start, end)


def _other_span(span: Span, row: Mapping[str, str], times: TimeReader) -> Guess | None:
    """A second start or end matters only where it makes the span longer."""
    others = {edge: cell for edge in ("start", "end") if (cell := present(row.get(f"other_{edge}")))}
    if not others:
        return None
    try:
        other = span_of({**row, **others, "other_start": "", "other_end": ""}, times)
    except InputError:
        return None
    start = min(span.start, other.start)
    end = None if span.end is None or other.end is None else max(span.end, other.end)
    if (start, end) == span[:2]:
        return None
    remark = (
        f"other columns make it longer, with {' and '.join(map(shown, others.values()))}; "
        "choose with --column start=HEADING and --column end=HEADING"
    )
    return Guess(start, end, "ignored_column", remark)


def _in_summer(span: Span, zone: tzinfo, first: str) -> Guess | None:
    """People head a column CET all year, and mean what the clock on the wall shows."""
    name = zone.tzname(None) if isinstance(zone, timezone) else None
    if (
        name not in WINTER_NAMES
        or not to_datetime(span.start).astimezone(parse_timezone(WINTER_NAMES[name])).dst()
    ):
        return None
    remark = (
        f"{shown(first)} is read in {name}, but the clocks then show summer time; "
        f"if that is meant, set --timezone {WINTER_NAMES[name]}"
    )
    return Guess(span.start - HOUR, span.end, "unclear", remark)
