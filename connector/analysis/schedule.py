"""Maintenance plans and shared-risk groups, read from tables or JSON.

A row that names something the topology lacks is an error: skipping it would approve a plan unchecked.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from connector.analysis.baseline import Baseline, Failure, close_match
from connector.analysis.whatif import Scenario
from connector.errors import InputError
from connector.inputs.feeds.aliases import Aliases
from connector.inputs.inventory.values import text_of
from connector.inputs.text import (
    DEFAULT_OPTIONS,
    Document,
    ReadOptions,
    TimeReader,
    Vocabulary,
    heading_key,
    looks_like_json,
    read_json_values,
    read_span,
    read_table,
    shown,
)
from connector.inputs.text.spans import table_times, time_cells
from connector.inputs.text.vocabulary import (
    DEVICE_COLUMNS,
    LINK_COLUMNS,
    SPAN_COLUMNS,
    present,
    with_near_end,
)
from connector.ports import port_key
from connector.render.text import some
from connector.topology import Device, Link
from connector.topology.elements import oriented
from connector.topology.matching import best_fits

Row = dict[str, str]
_NO_ALIASES = Aliases({})

_SUBJECT_COLUMNS = {
    **{field: headings for field, headings in LINK_COLUMNS.items() if field != "state"},
    **DEVICE_COLUMNS,
    "element": ("member", "item", "resource", "asset"),
    "network": (),
}
_LABELS = ("work", "group", "name", "id")
_SUBJECTS = [{"a", "b"}, {"link"}, {"device"}, {"element"}]
_PLAN_COLUMNS = {
    "work": ("work_id", "ticket", "ticket_id", "change", "change_id", "maintenance", "job", "task", "ref"),
    "id": (),
    "name": (),
    **_SUBJECT_COLUMNS,
    **SPAN_COLUMNS,
    "date": ("day",),
}
_PLAN_SHAPES = [
    {*subject, start, end}
    for start in ("start", "start_date")
    for end in ("end", "end_date")
    for subject in _SUBJECTS
]
_GROUP_COLUMNS = {
    "group": ("group_name", "group_id", "srlg", "srlg_id", "srg", "risk_group", "risk", "duct", "conduit"),
    "id": (),
    "name": (),
    **_SUBJECT_COLUMNS,
}
_GROUP_SHAPES = [{name, *subject} for name in ("group", "name", "id") for subject in _SUBJECTS]


class Work(NamedTuple):
    """One row of a plan. It lasts from `start` up to, not including, `end`. Rows may share a name."""

    name: str
    start: int
    end: int
    failure: Failure


def read_plan(
    document: Document,
    baseline: Baseline,
    options: ReadOptions = DEFAULT_OPTIONS,
    aliases: Aliases = _NO_ALIASES,
) -> list[Work]:
    rows, times = _rows(document, _PLAN_COLUMNS, _PLAN_SHAPES, options)
    works = []
    for line, row in rows:
        try:
            start, end = read_span(row, times)
            if end is None or end <= start:
                raise InputError("the work needs an end that is later than its start")
            failure = _subject(row, baseline, aliases)
        except InputError as error:
            raise document.error(line, error) from None
        name = _label(row)
        works.append(
            Work(name or f"line {line} ({some(sorted(map(_name_of, failure)))})", start, end, failure)
        )
    return works


def read_risk_groups(
    document: Document,
    baseline: Baseline,
    options: ReadOptions = DEFAULT_OPTIONS,
    aliases: Aliases = _NO_ALIASES,
) -> list[Scenario]:
    """A row for each member, with the name of its group."""
    groups: dict[str, set[Link | Device]] = {}
    for line, row in _rows(document, _GROUP_COLUMNS, _GROUP_SHAPES, options)[0]:
        try:
            name = _label(row)
            if name is None:
                raise InputError("the row names no group")
            groups.setdefault(name, set()).update(_subject(row, baseline, aliases))
        except InputError as error:
            raise document.error(line, error) from None
    return [Scenario("group", name, frozenset(members)) for name, members in groups.items()]


def _label(row: Row) -> str | None:
    return next((row[field] for field in _LABELS if present(row.get(field))), None)


def _name_of(element: Link | Device) -> str:
    return element.id if isinstance(element, Link) else element.name


def _rows(
    document: Document, columns: Vocabulary, shapes: Sequence[Collection[str]], options: ReadOptions
) -> tuple[list[tuple[int, Row]], TimeReader]:
    """Each row after its line, and a reader for their times."""
    if looks_like_json(document):
        rows, times = list(_json_rows(document, columns, options)), TimeReader(options)
    else:
        table = read_table(document, columns, shapes, options)
        table.note_unused_columns()
        times = table_times(table, options)
        # Tickets are often written #4711. Taking such a row for a comment would leave a work unchecked.
        unlabelled = {field: column for field, column in table.fields.items() if field not in _LABELS}
        rows = [(line, table.record(cells)) for line, cells in replace(table, fields=unlabelled).rows()]
    if not rows:
        raise document.error(None, "there are no rows, so there is nothing to check")
    times.settle(time_cells(row for _, row in rows))
    return rows, times


def _json_rows(document: Document, columns: Vocabulary, options: ReadOptions) -> Iterator[tuple[int, Row]]:
    fields = {heading_key(name): field for field, names in columns.items() for name in (*names, field)}
    fields |= {heading_key(name): field for field, name in options.columns.items() if field in columns}
    ignored: dict[str, None] = {}
    for line, value in read_json_values(document):
        if not isinstance(value, dict):
            raise document.error(line, f"expected a JSON object, not {shown(value)}")
        row: Row = {}
        for key, item in value.items():
            field = fields.get(heading_key(key))
            if field is None:
                ignored[shown(key)] = None
            elif isinstance(item, bool | list | dict):
                raise document.error(line, f"{shown(key)} must be text or a number; write an object for each")
            elif field in row:
                raise document.error(line, f"two keys could be {field}, one of them {shown(key)}")
            elif text := text_of(item):
                row[field] = text
        yield line, row
    if ignored:
        document.note(None, f"keys ignored: {some(list(ignored), 8)}")


def _subject(row: Row, baseline: Baseline, aliases: Aliases) -> Failure:
    is_device = baseline.graph.has_device
    row = with_near_end({field: cell for field, cell in row.items() if present(cell) or is_device(cell)})
    if row.get("network", baseline.name) != baseline.name:
        raise InputError(f"the row is about the network {row['network']!r}; check that one with --network")
    if sum(bool(row.keys() & fields) for fields in ({"a", "b", "link"}, {"device"}, {"element"})) != 1:
        raise InputError("a row must name one link (by link, or by a and b) or one device")
    if "element" in row:
        return frozenset([_link_or_device(row["element"], baseline, aliases)])
    if "device" not in row:
        return frozenset([_link(row, baseline, aliases)])
    device = baseline.device(aliases.device(row["device"]))
    if "port" not in row:
        return frozenset([device])
    if links := baseline.graph.links_at(device, port_key(aliases.port(device.name, row["port"]) or "")):
        return frozenset(links)
    raise InputError(f"the topology has no link on port {row['port']!r} of {device.name!r}")


def _link_or_device(name: str, baseline: Baseline, aliases: Aliases) -> Link | Device:
    graph = baseline.graph
    if name in graph.links and graph.has_device(aliases.device(name)):
        raise InputError(f"{name!r} is both a link and a device; use a column headed link or device")
    if name in graph.links:
        return graph.links[name]
    if graph.has_device(aliases.device(name)):
        return graph.devices[aliases.device(name)]
    names = [*graph.links, *(device.name for device in baseline.devices)]
    raise InputError(f"the topology has no link or device {name!r}{close_match(name, names)}")


def _link(row: Row, baseline: Baseline, aliases: Aliases) -> Link:
    graph = baseline.graph
    if "link" in row and row["link"] not in graph.links:
        raise InputError(f"the topology has no link {row['link']!r}{close_match(row['link'], graph.links)}")
    if not row.keys() & {"a", "b"}:
        return graph.links[row["link"]]
    if not row.keys() >= {"a", "b"}:
        raise InputError("a link needs both a and b; name a device in a column headed device")
    a, b = (baseline.device(aliases.device(row[end])).name for end in ("a", "b"))
    ends = oriented(a, aliases.port(a, row.get("a_port")), b, aliases.port(b, row.get("b_port")))
    fits = [link for link in best_fits(graph, ends)[1] if link.id == row.get("link", link.id)]
    if len(fits) == 1:
        return fits[0]
    between = sorted(link.id for link in graph.links_between(ends.a, ends.b))
    if not between:
        raise InputError(f"the topology has no link between {a!r} and {b!r}")
    cause = f"ambiguous: {len(fits)} links fit" if fits else "no link fits"
    raise InputError(f"{cause} between {a!r} and {b!r}; name one by its ports or its id: {some(between, 4)}")
