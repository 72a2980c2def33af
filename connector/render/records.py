"""Rows for programs, as JSON Lines or CSV."""

import csv
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from itertools import chain
from typing import TextIO

from pydantic_core import to_json

from connector.analysis.audit import Audit
from connector.doubts import Doubt
from connector.logs import printable
from connector.times import format_time
from connector.verdicts import FLAGS, Answer, Risk, Verdict, flags_of

Record = Mapping[str, object]

VERDICT_FIELDS = ("edge_connectivity", "vertex_connectivity", *FLAGS, "cut_links", "cut_devices")
AUDIT_FIELDS = ("network", "a", "b", "since", "until", *VERDICT_FIELDS, "id", "at")
RISK_FIELDS = ("network", "a", "b", "group", "since", "until")
DOUBT_FIELDS = ("network", "kind", "about", "since", "count", "note")
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_DELETE = "\x7f"  # the one control character that JSON may leave as it is
_flags = cache(flags_of)
_time = lru_cache(maxsize=65_536)(format_time)


def audit_records(audit: Audit) -> Iterator[Record]:
    """Each interval that meets the period, whole and by pair; then each query."""
    return chain(interval_records(audit), query_records(audit))


def interval_records(audit: Audit) -> Iterator[Record]:
    for network, (a, b), intervals in audit.pairs():
        for interval in intervals:
            times = time_fields(interval.since, interval.until)
            yield {"network": network, "a": a, "b": b, **times, **verdict_fields(interval)}


def query_records(audit: Audit) -> Iterator[Record]:
    for network, answer in audit.answers():
        query = {"id": answer.id, "at": _time(answer.at)}
        yield {"network": network, "a": answer.a, "b": answer.b, **query, **verdict_fields(answer)}


def risk_records(risks: Iterable[tuple[str, Risk]]) -> Iterator[Record]:
    for network, (a, b, group, since, until) in risks:
        yield {"network": network, "a": a, "b": b, "group": group, **time_fields(since, until)}


def doubt_records(doubts: Iterable[Doubt]) -> Iterator[Record]:
    for network, kind, about, since, count, note, _ in doubts:
        yield dict(zip(DOUBT_FIELDS, (network, kind, about, _time(since), count, note), strict=True))


def time_fields(since: int, until: int | None) -> Record:
    return {"since": _time(since), "until": None if until is None else _time(until)}


def verdict_fields(verdict: Verdict | Answer) -> Record:
    return {
        "edge_connectivity": verdict.edge_connectivity,
        "vertex_connectivity": verdict.vertex_connectivity,
        **_flags(verdict.edge_connectivity, verdict.vertex_connectivity),
        "cut_links": verdict.cut_links,
        "cut_devices": verdict.cut_devices,
    }


def write_jsonl(records: Iterable[Record], output: TextIO) -> None:
    """Lines are ASCII, so that they mean the same in every locale."""
    for record in records:
        line = to_json(record).decode()  # Several times faster than the json module.
        if not line.isascii() or _DELETE in line:
            line = json.dumps(record, separators=(",", ":"))
        output.write(f"{line}\n")


def write_csv(fields: Sequence[str], records: Iterable[Record], output: TextIO) -> None:
    """Lists are JSON arrays, and text that a spreadsheet would run as a formula gets a leading `'`.

    On a terminal, control characters are spelled out.
    """
    shown = printable if output.isatty() else str
    plain = csv.writer(output, lineterminator="\n")
    # The csv module leaves a lone carriage return unquoted, and spreadsheets break the row there.
    quoted = csv.writer(output, lineterminator="\n", quoting=csv.QUOTE_ALL)
    plain.writerow(fields)
    for record in records:
        cells = [shown(_cell(record.get(name))) for name in fields]
        (quoted if any("\r" in cell for cell in cells) else plain).writerow(cells)


def _cell(value: object) -> str:
    if isinstance(value, str):
        return f"'{value}" if _FORMULA.match(value) else value
    if isinstance(value, int):
        return str(value).lower()
    return "" if value is None else json.dumps(value, ensure_ascii=False)
