"""A row of a table, or a JSON object in everyday words, as an event or an outage."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from operator import itemgetter
from typing import Any

from connector.errors import InputError
from connector.events import EVENT_TYPES, FIELDS, Event, event_from_mapping
from connector.inputs.eventlog.log import FileOptions, Skipped, Source
from connector.inputs.eventlog.outages import Outage
from connector.inputs.feeds.aliases import Aliases
from connector.inputs.inventory.values import text_of
from connector.inputs.text import Document, Table, TimeReader, heading_key, shown
from connector.inputs.text.spans import TIME_FIELDS, read_span, table_times, time_cells, with_day
from connector.inputs.text.tables import fields_by_heading
from connector.inputs.text.vocabulary import (
    DEVICE_COLUMNS,
    LINK_COLUMNS,
    SPAN_COLUMNS,
    TIME_COLUMNS,
    TYPE_COLUMNS,
    present,
    state_of,
    with_near_end,
)

Row = tuple[int, dict[str, str]]

COLUMNS = {
    **TIME_COLUMNS,
    **TYPE_COLUMNS,
    **LINK_COLUMNS,
    **DEVICE_COLUMNS,
    **SPAN_COLUMNS,
    "network": (),
    "id": ("query_id",),
}
_SUBJECTS = [{"a", "b"}, {"link"}, {"device"}]
_SPANS = [{start, end} for start in ("start", "start_date") for end in ("end", "end_date")]
SHAPES = [
    {"ts", "type", "a", "b"},
    {"ts", "state", "a", "b"},
    *({*span, *subject} for span in _SPANS for subject in _SUBJECTS),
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
_MAX_REMEMBERED_ROWS = 500_000


def is_outage_list(fields: Collection[str]) -> bool:
    return any(all(field in fields for field in span) for span in _SPANS)


def row_of(value: Mapping[str, Any], chosen: Mapping[str, str]) -> dict[str, str] | None:
    """A JSON object as a row, or None if its keys are not those of an event or an outage."""
    field_of = FIELD_OF
    if chosen:
        field_of = {key: field for key, field in FIELD_OF.items() if field not in chosen}
        field_of |= {heading_key(name): field for field, name in chosen.items()}
    cells: dict[str, Any] = {}
    for key, item in value.items():
        field = field_of.get(heading_key(key))
        if field is None or (field in cells and field in value and key != field):
            continue
        if field in cells and key != field and cells[field] != item:
            raise InputError(f"two keys could be {field}, one of them {shown(key)}; choose with --column")
        cells[field] = str(item).lower() if field == "state" and isinstance(item, bool) else item
    if "start" in cells and not cells.keys() & {"ts", "date"}:
        cells.setdefault("end", None)
    if not any(shape <= cells.keys() for shape in SHAPES):
        return None
    for field, item in cells.items():
        if isinstance(item, bool | list | dict):
            raise InputError(f"{field} must be text or a number")
    return {field: text for field, item in cells.items() if (text := text_of(item))}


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
        self._last_time = ("", 0)

    def read_table(self, table: Table) -> None:
        table.note_unused_columns()
        self._times = table_times(table, self._options)
        outages = is_outage_list(table.fields)
        # A log names the same few links again and again, so each distinct row is validated once.
        seen: dict[object, dict[str, Any]] = {}
        all_but_time = itemgetter(
            *(column for field, column in table.fields.items() if field not in TIME_COLUMNS)
        )
        day, clock = table.fields.get("date"), table.fields.get("ts")
        events, lines = self.source.events, self.source.lines
        line = 0
        for line, cells in self._document.track(table.rows(on_error=self._bad_row)):
            try:
                if outages:
                    self._add_outage(line, table.record(cells))
                    continue
                time = None if clock is None else cells[clock].strip()
                ts = self._time(time if day is None else with_day(cells[day].strip(), time))
                fields = seen.get(key := all_but_time(cells))
                if fields is None:
                    fields = self._event_fields(table.record(cells))
                    if len(seen) < _MAX_REMEMBERED_ROWS:
                        seen[key] = fields
                events.append(Event(ts=ts, **fields))
                lines.append(line)
            except InputError as error:
                self._bad_row(line, error)
        if not line:
            self._document.note(table.header_line, "there is a header, but no rows")

    def settle_times(self, rows: Iterable[dict[str, str]]) -> None:
        self._times.settle(time_cells(rows))

    def add(self, line: int, row: dict[str, str]) -> None:
        if row.keys() & {"start", "start_date"} and not row.keys() & {"ts", "date"}:
            self._add_outage(line, row)
        else:
            ts = self._time(with_day(row.get("date"), row.get("ts")))
            self.source.add(line, [Event(ts=ts, **self._event_fields(row))])

    def _bad_row(self, line: int, cause: InputError) -> None:
        self._skipped.bad_row(self._document, line, cause)

    def _time(self, cell: str | None) -> int:
        if not cell:
            raise InputError("the event has no time")
        if cell != self._last_time[0]:
            self._last_time = cell, self._times.read(cell)
        return self._last_time[1]

    def _event_fields(self, row: dict[str, str]) -> dict[str, Any]:
        row = _subject(row)
        event = self._event(row, _type_of(row), 0)
        return {name: value for name in FIELDS if name != "ts" and (value := getattr(event, name))}

    def _add_outage(self, line: int, row: dict[str, str]) -> None:
        start, end = read_span(row, self._times)
        row = _subject(row)
        down = self._event(row, f"{_kind_of(row)}_down", start)
        self.outages.append(Outage(down, end, self._document.name, line))

    def _event(self, row: dict[str, str], kind: str, ts: int) -> Event:
        fields = {field: cell for field, cell in row.items() if field not in TIME_FIELDS}
        fields["type"] = kind
        if kind != "query":
            fields.pop("id", None)
        event = event_from_mapping(fields, ts, self._options.network)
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


def _type_of(row: dict[str, str]) -> str:
    word, state_word = row.get("type", ""), row.get("state", "")
    kind, state = _TYPE_OF.get(heading_key(word)), state_of(state_word)
    # Beside a state, a column called type often holds something else, such as the medium.
    stated = state_of(word) if kind is None and (state is None or word.isalpha()) else None
    said = stated or (kind or "").rpartition("_")[2]
    if state and said in ("up", "down") and said != state:
        raise InputError(f"the type {shown(word)} contradicts the state {shown(state_word)}")
    if kind:
        return kind
    if stated or state:
        return f"{_kind_of(row)}_{stated or state}"
    if state_word:
        raise InputError(f"unknown state {shown(state_word)}; use up, down or removed")
    if word:
        raise InputError(f"unknown type {shown(word)}; use up, down or one of {', '.join(EVENT_TYPES[:11])}")
    raise InputError("the event has no type or state")


def rows_in(values: Iterable[Any], chosen: Mapping[str, str]) -> Iterator[dict[str, str]]:
    for value in values:
        try:
            row = row_of(value, chosen) if isinstance(value, dict) else None
        except InputError:
            continue
        if row:
            yield row
