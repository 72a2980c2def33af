"""Rows for programs, as JSON Lines or CSV."""

import csv
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from typing import TextIO

from pydantic_core import to_json

from connector.analysis.audit import Audit
from connector.times import format_time
from connector.verdicts import FLAGS, Answer, Verdict, flags_of

Record = Mapping[str, object]

VERDICT_FIELDS = ("edge_connectivity", "vertex_connectivity", *FLAGS, "cut_links", "cut_devices")
AUDIT_FIELDS = ("network", "a", "b", "since", "until", *VERDICT_FIELDS, "id", "at")
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_flags = cache(flags_of)
_time = lru_cache(maxsize=65_536)(format_time)


def audit_records(audit: Audit) -> Iterator[Record]:
    """Each interval that meets the period, whole and by pair; then each query."""
    for network, (a, b), intervals in audit.pairs():
        for interval in intervals:
            times = time_fields(interval.since, interval.until)
            yield {"network": network, "a": a, "b": b, **times, **verdict_fields(interval)}
    for network, answer in audit.answers():
        query = {"id": answer.id, "at": _time(answer.at)}
        yield {"network": network, "a": answer.a, "b": answer.b, **query, **verdict_fields(answer)}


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
        output.write(f"{line if line.isascii() else json.dumps(record, separators=(',', ':'))}\n")


def write_csv(fields: Sequence[str], records: Iterable[Record], output: TextIO) -> None:
    """Lists are JSON arrays, and text that a spreadsheet would run as a formula gets a leading `'`."""
    plain = csv.writer(output, lineterminator="\n")
    # The csv module leaves a lone carriage return unquoted, and spreadsheets break the row there.
    quoted = csv.writer(output, lineterminator="\n", quoting=csv.QUOTE_ALL)
    plain.writerow(fields)
    for record in records:
        cells = [_cell(record.get(name)) for name in fields]
        (quoted if any("\r" in cell for cell in cells) else plain).writerow(cells)


def _cell(value: object) -> str:
    if isinstance(value, str):
        return f"'{value}" if _FORMULA.match(value) else value
    if isinstance(value, int):
        return str(value).lower()
    return "" if value is None else json.dumps(value, ensure_ascii=False)
