"""The start and end of an outage or a piece of work, from whichever columns hold them."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import UTC

from connector.errors import InputError
from connector.inputs.text.dates import TimeReader
from connector.inputs.text.document import shown
from connector.inputs.text.options import ReadOptions
from connector.inputs.text.tables import Table, heading_key
from connector.inputs.text.vocabulary import SPAN_COLUMNS, TIME_COLUMNS, present

TIME_FIELDS = (*TIME_COLUMNS, *SPAN_COLUMNS)
_ONLY_A_CLOCK = re.compile(r"\d\d?:\d\d(?!.* \d{4}$)")
_NO_END = ("ongoing", "open", "now", "present")


def table_times(table: Table, options: ReadOptions) -> TimeReader:
    """A reader for the table's times. A heading such as `Start (UTC)` outranks --timezone."""
    fields = [field for field in TIME_FIELDS if field in table.fields]
    in_utc = any(heading_key(table.heading(field)).endswith("utc") for field in fields)
    times = TimeReader(replace(options, timezone=UTC) if in_utc else options)
    times.settle(table.cells(*fields))
    return times


def time_cells(rows: Iterable[Mapping[str, str]]) -> Iterator[str]:
    return (row[field] for row in rows for field in TIME_FIELDS if field in row)


def with_day(day: str | None, time: str | None) -> str | None:
    """Join a date column and a time column, unless the time has a date of its own."""
    return f"{day} {time}" if day and time and _ONLY_A_CLOCK.match(time) else time or day


def read_span(row: Mapping[str, str], times: TimeReader) -> tuple[int, int | None]:
    """The end is None where the row gives none."""
    first = with_day(present(row.get("start_date")), present(row.get("start")))
    last = with_day(present(row.get("end_date")), present(row.get("end")))
    if first is None:
        raise InputError("the row has no start")
    # One date column may serve two columns of clock times.
    if day := row.get("date") or row.get("start_date"):
        first, last = with_day(day, first) or first, last and with_day(day, last)
    start = times.read(first)
    end = None if last is None or last.lower() in _NO_END else times.read(last)
    if end is not None and end < start:
        raise InputError(f"the end, {shown(last)}, is before the start, {shown(first)}")
    return start, end
