"""Maintenance plans and shared-risk groups, read from tables, JSON or carriers' notices.

Nothing here knows the topology: a row's subject is handed on as it is written, with aliases applied.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from connector.doubts import doubt
from connector.errors import InputError
from connector.events import Event, event_from_mapping
from connector.inputs.feeds.aliases import Aliases
from connector.inputs.text import (
    DEFAULT_OPTIONS,
    Document,
    ReadOptions,
    TimeReader,
    Vocabulary,
    looks_like_json,
    read_document,
    read_json_values,
    shown,
)
from connector.inputs.text.durations import DURATION_UNITS
from connector.inputs.text.ignored import doubt_ignored, doubt_ignored_columns
from connector.inputs.text.notices import notice_rows
from connector.inputs.text.objects import ObjectReader, texts_of
from connector.inputs.text.spans import ENDS, STARTS, table_implied, time_cells
from connector.inputs.text.tables import read_tables
from connector.inputs.text.vocabulary import (
    DEVICE_COLUMNS,
    LABEL_COLUMNS,
    LINK_COLUMNS,
    group_names,
    known_parts,
    listed_names,
    present,
    with_label_as_link,
    with_near_end,
)
from connector.inputs.text.works import WORK_COLUMNS, why_harmless, work_span

EVERY_NETWORK = ""  # the network of a group's member whose row names none

_SUBJECT_COLUMNS = {
    **{field: headings for field, headings in LINK_COLUMNS.items() if field != "state"},
    **DEVICE_COLUMNS,
    **LABEL_COLUMNS,
    "element": ("member", "item", "resource", "asset", "?configuration_item", "?ci", "?cmdb_ci"),
    "network": (),
}
_NAMES = ("work", "group", "name", "id")
_SUBJECTS = [{"a", "b"}, {"link"}, {"device"}, {"element"}, {"label"}]
_PLAN_COLUMNS = {
    "work": (
        *("work_id", "ticket", "ticket_id", "change", "change_id", "maintenance", "job", "task", "ref"),
        *("?maintenance_id", "?change_number", "?ticket_number", "?reference"),
    ),
    "id": (),
    "name": (),
    **_SUBJECT_COLUMNS,
    **WORK_COLUMNS,
    "date": ("day",),
    "state": ("?status",),
}
_PLAN_SHAPES = [
    {*subject, start, end} for end in (*ENDS, *DURATION_UNITS) for start in STARTS for subject in _SUBJECTS
]
_GROUP_COLUMNS = {
    "group": (
        *("group_name", "group_id", "srlg", "srlg_id", "srg", "risk_group", "risk", "duct", "conduit"),
        *("?groups", "?srlgs", "?srlg_ids", "?risk_groups", "?shared_risk_group", "?ducts", "?duct_id"),
    ),
    "id": (),
    "name": (),
    **_SUBJECT_COLUMNS,
}
_GROUP_SHAPES = [{name, *subject} for name in ("group", "name", "id") for subject in _SUBJECTS]


class Subject(NamedTuple):
    """A link, a device or a port. `link` may be an id, a label, or a circuit that only the row knows."""

    a: str | None = None
    a_port: str | None = None
    b: str | None = None
    b_port: str | None = None
    link: str | None = None
    device: str | None = None
    port: str | None = None
    network: str | None = None
    element: str | None = None  # a link or a device; `link` and `device` then hold its name as either

    def event_fields(self) -> dict[str, Any]:
        return {name: value for name, value in self._asdict().items() if name not in ("network", "element")}


class PlannedWork(NamedTuple):
    """One row of a plan. It lasts from `start` up to, not including, `end`. Rows may share a name.

    On the worse reading of its `doubt`, it lasts from `earliest_start` up to `latest_end`. A work that
    takes nothing out as read, but may do so, has no length.
    """

    name: str | None
    start: int
    end: int
    latest_end: int
    place: str
    line: int
    subject: Subject
    doubt: Event | None
    earliest_start: int


class _Row(NamedTuple):
    document: Document
    line: int
    cells: dict[str, str]


def read_plan(source: str | Path | Document, options: ReadOptions = DEFAULT_OPTIONS) -> list[PlannedWork]:
    """The works that are not cancelled. Notes, and doubts about the whole file, are left on the document."""
    document = source if isinstance(source, Document) else read_document(source, options)
    if (notices := notice_rows(document, options)) is not None:
        rows = [_Row(document, line, cells) for line, cells in notices]
    else:
        rows = _rows(document, _PLAN_COLUMNS, _PLAN_SHAPES, options)
    times, aliases = TimeReader(options), Aliases(options.aliases)
    times.settle(time_cells(row.cells for row in rows))
    works = []
    harmless: Counter[str] = Counter()
    for row in rows:
        try:
            if reason := why_harmless(row.cells):
                harmless[reason] += 1
            else:
                works.append(_work(row, times, aliases))
        except InputError as error:
            raise row.document.error(row.line, error) from None
    for reason, count in harmless.items():
        document.note(None, f"skipped {reason}: {count:,}")
    return works


def _work(row: _Row, times: TimeReader, aliases: Aliases) -> PlannedWork:
    # A work has yet to begin, so a duration beside a blank end is no time elapsed so far.
    start, end, guess, remark = work_span(
        {f: cell for f, cell in row.cells.items() if cell or f not in ENDS}, times
    )
    earliest, latest = (guess.start, guess.end) if guess else (start, end)
    if end is None or latest is None or latest <= start:
        raise InputError("the work needs an end that is later than its start")
    if remark:
        row.document.note(None, remark)
    subject, name, place = _subject(row.cells, aliases), _name(row.cells), row.document.place(row.line)
    raised = None
    if guess:
        about = f"{name} at {place}" if name else place
        raised = doubt(guess.kind, about, f"{place}: {guess.remark}", "out", **subject.event_fields())
    return PlannedWork(name, start, end, latest, place, row.line, subject, raised, earliest)


def one_subject_each(
    work: PlannedWork, is_known: Callable[[Subject], bool], aliases: Aliases
) -> list[PlannedWork]:
    """The row once for each link, device or port that its cell lists."""
    subject = work.subject
    field = next(each for each in ("a", "element", "port", "device", "link") if getattr(subject, each))

    def named(name: str) -> Subject:
        if field == "link":
            return subject._replace(link=name)
        if field == "port":
            return subject._replace(port=aliases.port(subject.device or "", name))
        part = subject._replace(device=aliases.device(name))
        return part._replace(element=name, link=name) if field == "element" else part

    if field == "a" or is_known(subject):
        return [work]
    names = known_parts(getattr(subject, field), lambda name: is_known(named(name)))
    return [work._replace(subject=named(name)) for name in names] if len(names) > 1 else [work]


def read_groups(source: str | Path | Document, options: ReadOptions = DEFAULT_OPTIONS) -> list[Event]:
    """A `risk_declared` for each member of each group, undated, with its place as its `note`."""
    document = source if isinstance(source, Document) else read_document(source, options)
    rows = _rows(document, _GROUP_COLUMNS, _GROUP_SHAPES, options)
    cells, aliases = {name for row in rows if (name := _name(row.cells))}, Aliases(options.aliases)
    events = []
    for row in rows:
        try:
            if (cell := _name(row.cells)) is None:
                raise InputError("the row names no group")
            subjects = [_subject(each, aliases) for each in _members(row.cells)]
            for group, subject in product(group_names(cell, cells), subjects):
                event = event_from_mapping(
                    {"type": "risk_declared", "group": group, **subject.event_fields()}, 0
                )
                event.network, event.note = subject.network or EVERY_NETWORK, row.document.place(row.line)
                events.append(event)
        except InputError as error:
            raise row.document.error(row.line, error) from None
    if len(events) > 1 and len(cells) == len(events) and not any("group" in row.cells for row in rows):
        remark = "no two rows share a name, so they may be the members' own; set --column group=HEADING"
        document.doubt(None, "ignored_column", f"the groups of {document.name}", remark, "missing")
    return events


def _members(cells: dict[str, str]) -> list[dict[str, str]]:
    """A row for each link or device that a cell lists."""
    given = [field for field in ("link", "label", "device", "element", "a") if present(cells.get(field))]
    if len(given) != 1 or given == ["a"]:
        return [cells]
    return [{**cells, given[0]: name} for name in listed_names(cells[given[0]])]


def groups_in(groups: Iterable[Event], network: str) -> list[Event]:
    return [replace(event, network=network) for event in groups if event.network in (network, EVERY_NETWORK)]


def _name(cells: dict[str, str]) -> str | None:
    return next((cells[field] for field in _NAMES if present(cells.get(field))), None)


def _rows(
    document: Document, columns: Vocabulary, shapes: Sequence[Collection[str]], options: ReadOptions
) -> list[_Row]:
    rows: list[_Row] = []
    if looks_like_json(document):
        rows += _json_rows(document, ObjectReader(columns, options.columns))
    else:
        for table in read_tables(document, columns, shapes, options):
            table.note_unused_columns()
            doubt_ignored_columns(table)
            # Tickets are often written #4711. Taking such a row for a comment would leave a work unchecked.
            unnamed = replace(
                table, fields={f: column for f, column in table.fields.items() if f not in _NAMES}
            )
            implied = table_implied(table)
            rows += (
                _Row(table.document, line, implied | table.record(cells)) for line, cells in unnamed.rows()
            )
    if not rows:
        raise document.error(None, "there are no rows, so there is nothing to check")
    return rows


def _json_rows(document: Document, objects: ObjectReader) -> Iterator[_Row]:
    ignored: dict[str, None] = {}
    for line, value in read_json_values(document):
        try:
            if not isinstance(value, dict):
                raise InputError(f"expected a JSON object, not {shown(value)}")
            cells = objects.cells(value)
            groups = cells.pop("group") if isinstance(cells.get("group"), list) else None
            for each in [cells] if groups is None else [{**cells, "group": group} for group in groups]:
                yield _Row(document, line, texts_of(each))
        except InputError as error:
            raise document.error(line, error) from None
        ignored |= dict.fromkeys(map(shown, objects.unused(value)))
        doubt_ignored(document, objects.unused_cells(line, value), cells)
    if ignored:
        document.note(None, f"keys ignored: {', '.join(list(ignored)[:8])}{', ...' * (len(ignored) > 8)}")


def _subject(cells: dict[str, str], aliases: Aliases) -> Subject:
    given = {field: cell for field, cell in cells.items() if present(cell)}
    # A device may be called nan or null. Such a word is a name where the row would otherwise lack one.
    for fields in ((), ("a", "b"), ("device",), ("element",)):
        words = {field: cells[field] for field in fields if cells.get(field, "").isalpha()}
        row = with_near_end(with_label_as_link(given | words))
        if _fault(row) is None:
            break
    else:
        raise InputError(_fault(with_near_end(with_label_as_link(given))))
    subject = Subject(**{field: row.get(field) for field in Subject._fields})
    if subject.element:
        return Subject(None, None, None, None, subject.element, aliases.device(subject.element), *subject[6:])
    if subject.device:
        device = aliases.device(subject.device)
        return Subject(device=device, port=aliases.port(device, subject.port), network=subject.network)
    if not subject.a or not subject.b:
        return Subject(link=subject.link, network=subject.network)
    a, b = aliases.device(subject.a), aliases.device(subject.b)
    ports = aliases.port(a, subject.a_port), aliases.port(b, subject.b_port)
    return Subject(a, ports[0], b, ports[1], subject.link, network=subject.network)


def _fault(row: dict[str, str]) -> str | None:
    if sum(bool(row.keys() & fields) for fields in ({"a", "b", "link"}, {"device"}, {"element"})) != 1:
        return "a row must name one link (by link, or by a and b) or one device"
    if ("a" in row) != ("b" in row):
        return "a link needs both a and b; name a device in a column headed device"
    return None
