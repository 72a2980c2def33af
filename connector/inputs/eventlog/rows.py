"""A row of a table, or a JSON object in everyday words, as an event or an outage."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import tzinfo
from operator import itemgetter
from typing import Any

from connector.errors import InputError
from connector.events import EVENT_TYPES, FIELDS, Event, event_from_mapping
from connector.inputs.eventlog.doubts import Unsettled, settled_by_later_rows
from connector.inputs.eventlog.log import FileOptions, Skipped, Source, may_be_failure, shared
from connector.inputs.eventlog.outages import Outage
from connector.inputs.eventlog.repeats import MAX_REMEMBERED
from connector.inputs.feeds.aliases import Aliases
from connector.inputs.text import Document, Table, TimeReader, heading_key, shown
from connector.inputs.text.durations import DURATION_UNITS
from connector.inputs.text.headings import fields_by_heading
from connector.inputs.text.ignored import contradiction, doubt_ignored_columns, second_opinions
from connector.inputs.text.objects import ObjectReader, texts_of
from connector.inputs.text.spans import (
    ENDS,
    STARTS,
    has_spans,
    table_implied,
    table_times,
    time_cells,
    with_day,
    zone_of,
)
from connector.inputs.text.vocabulary import (
    DEVICE_COLUMNS,
    LINK_COLUMNS,
    TIME_COLUMNS,
    TYPE_COLUMNS,
    present,
    state_of,
    with_label_as_link,
    with_near_end,
)
from connector.inputs.text.works import WORK_COLUMNS, why_harmless, work_span

COLUMNS = {
    **TIME_COLUMNS,
    **TYPE_COLUMNS,
    **LINK_COLUMNS,
    **DEVICE_COLUMNS,
    **WORK_COLUMNS,
    "network": (),
    "id": ("query_id",),
    "group": (),
}
_SUBJECTS = [{"a", "b"}, {"link"}, {"device"}]
_SPANS = [{start, end} for start in (*STARTS, *TIME_COLUMNS) for end in (*ENDS, *DURATION_UNITS)]
SHAPES = [
    {"ts", "type", "a", "b"},
    {"ts", "state", "a", "b"},
    *({*span, *subject} for span in _SPANS for subject in (*_SUBJECTS, {"label"})),
    *(
        {time, change, *subject}
        for time in TIME_COLUMNS
        for change in ("type", "state")
        for subject in _SUBJECTS
    ),
    {"ts", "type"},
]

FIELD_OF = fields_by_heading(COLUMNS)
_TYPE_OF = {heading_key(kind): kind for kind in EVENT_TYPES}


def row_of(value: Mapping[str, Any], objects: ObjectReader) -> dict[str, str] | None:
    """A JSON object as a row, or None if its keys are not those of an event or an outage."""
    cells = objects.cells(value)
    if "start" in cells and cells.keys().isdisjoint((*TIME_COLUMNS, *DURATION_UNITS)):
        cells.setdefault("end", None)
    return texts_of(cells) if any(shape <= cells.keys() for shape in SHAPES) else None


class RowReader:
    """Reads the rows of one file into its `source`, or into `outages`."""

    def __init__(self, document: Document, options: FileOptions, aliases: Aliases, skipped: Skipped) -> None:
        self.source = Source(document.name)
        self.outages: list[Outage] = []
        self._document = document
        self._options = options
        self._aliases = aliases
        self._skipped = skipped
        self._times = TimeReader(options)
        self._last_time: tuple[object, int] = (None, 0)
        self._unsettled: list[Unsettled] = []

    def read_table(self, table: Table) -> None:
        table.note_unused_columns()
        doubt_ignored_columns(table)
        self._times = table_times(table, self._options)
        implied = table_implied(table)
        rows = self._document.track(table.rows(on_error=self._bad_cells))
        if has_spans(table.fields):
            line = 0
            for line, cells in rows:
                self.add(line, implied | table.record(cells), is_outage=True)
        else:
            line = self._read_log(table, rows, implied)
        if not line:
            self._document.note(table.header_line, "there is a header, but no rows")

    def _read_log(self, table: Table, rows: Iterable[tuple[int, list[str]]], implied: dict[str, str]) -> int:
        # A log names the same few links again and again, so each distinct row is validated once.
        seen: dict[object, tuple[Event, tzinfo]] = {}
        others = second_opinions(table)
        all_but_time = itemgetter(
            *(column for field, column in table.fields.items() if field not in TIME_COLUMNS), *others
        )
        width = max(others, default=0) + 1
        day, clock = table.fields.get("date"), table.fields.get("ts")
        events, times, lines = self.source.events, self.source.times, self.source.lines
        line = 0
        for line, cells in rows:
            if others:
                cells += [""] * (width - len(cells))
            known = seen.get(key := all_but_time(cells))
            if known is None:
                row = implied | table.record(cells)
                event = self.add(line, row, is_outage=False)
                if event and (remark := contradiction(table, others, cells, event.type)):
                    self._unsettled.append(Unsettled(event, line, "ignored_column", remark))
                elif event and len(seen) < MAX_REMEMBERED:
                    seen[key] = shared(event), zone_of(row, "ts", self._times)
                continue
            time = None if clock is None else cells[clock].strip()
            try:
                ts = self._time(time if day is None else with_day(cells[day].strip(), time), known[1])
            except InputError as error:
                self._bad_row(line, error, table.record(cells), is_outage=False)
            else:
                events.append(known[0])
                times.append(ts)
                lines.append(line)
        return line

    def settle_times(self, rows: Iterable[dict[str, str]]) -> None:
        self._times.settle(time_cells(rows))

    def add(self, line: int, row: dict[str, str], *, is_outage: bool) -> Event | None:
        """Read one row. The result is its event, if that is all there is to it."""
        try:
            if is_outage:
                self._add_outage(line, row)
                return None
            ts = self._time(with_day(row.get("date"), row.get("ts")), zone_of(row, "ts", self._times))
            kind, unknown_word = _type_of(subject := _subject(row))
            event = self._event(subject, kind, ts)
        except InputError as error:
            self._bad_row(line, error, row, is_outage=is_outage)
            return None
        if unknown_word is None:
            self.source.add(line, [event])
            return event
        cause = f"unknown state {shown(unknown_word)}; use up, down or removed"
        self._skipped.bad_row(self._document, line, InputError(cause))
        self._unsettled.append(Unsettled(event, line, "state_word", f"skipped: {cause}"))
        return None

    def finish(self) -> Source:
        settled_by_later_rows(self.source, self._unsettled)
        return self.source

    def _bad_cells(self, line: int, cause: InputError) -> None:
        # Cells that have slipped say nothing that can be trusted.
        self._skipped.bad_row(self._document, line, cause, "down")

    def _bad_row(self, line: int, cause: InputError, row: dict[str, str], *, is_outage: bool) -> None:
        words = "down" if is_outage else f"{row.get('type', '')} {row.get('state', '')}"
        subject = None
        if self._skipped.skip_bad and (is_outage or may_be_failure(words)):
            row = _subject(with_label_as_link(dict(row)))
            with suppress(InputError):
                subject = self._event(row, f"{_kind_of(row)}_down", 0)
        self._skipped.bad_row(self._document, line, cause, words, subject)

    def _time(self, cell: str | None, zone: tzinfo) -> int:
        if not cell:
            raise InputError("the event has no time")
        if (cell, zone) != self._last_time[0]:
            self._last_time = (cell, zone), self._times.read(cell, zone)
        return self._last_time[1]

    def _add_outage(self, line: int, row: dict[str, str]) -> None:
        if reason := why_harmless(row):
            self._skipped.counts[reason] += 1
            return
        start, end, guess, remark = work_span(row, self._times)
        row = _subject(with_label_as_link(dict(row)))
        down = self._event(row, f"{_kind_of(row)}_down", start)
        near_end = None
        if "link" in row and "device" in row and not down.a:
            del row["link"]
            near_end = self._event(row, f"{_kind_of(row)}_down", start)
        self.outages.append(Outage(down, end, self._document.name, line, guess, near_end))
        if remark:
            self._document.note(None, remark)

    def _event(self, row: dict[str, str], kind: str, ts: int) -> Event:
        fields = {field: cell for field, cell in row.items() if field in FIELDS and field != "ts"}
        event = event_from_mapping({**fields, "type": kind}, ts, self._options.network)
        self._aliases.apply(event)
        return event


def _subject(row: dict[str, str]) -> dict[str, str]:
    optional = ("a_port", "b_port", "link", "port", "network")
    return with_near_end(
        {field: cell for field, cell in row.items() if field not in optional or present(cell)}
    )


def _kind_of(row: dict[str, str]) -> str:
    if row.keys() & {"a", "b", "link"} or "device" not in row:
        return "link"
    return "port" if "port" in row else "device"


def _type_of(row: dict[str, str]) -> tuple[str, str | None]:
    """The event's type, and the word for its state if that is unknown."""
    word, state_word = row.get("type", ""), row.get("state", "")
    kind, state = _TYPE_OF.get(heading_key(word)), state_of(state_word)
    # Beside a state, a column called type often holds something else, such as the medium.
    stated = state_of(word) if kind is None and (state is None or word.isalpha()) else None
    said = stated or (kind or "").rpartition("_")[2]
    if state and said in ("up", "down") and said != state:
        raise InputError(f"the type {shown(word)} contradicts the state {shown(state_word)}")
    if kind:
        return kind, None
    if stated or state:
        return f"{_kind_of(row)}_{stated or state}", None
    if state_word:
        return f"{_kind_of(row)}_down", state_word
    if word:
        raise InputError(f"unknown type {shown(word)}; use up, down or one of {', '.join(EVENT_TYPES[:11])}")
    raise InputError("the event has no type or state")


def rows_in(values: Iterable[Any], objects: ObjectReader) -> Iterator[dict[str, str]]:
    for value in values:
        try:
            row = row_of(value, objects) if isinstance(value, dict) else None
        except InputError:
            continue
        if row:
            yield row
