"""Outcomes as batches of rows, and those as statements or as the text of a journal piece."""

import json
from base64 import b64decode, b64encode
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

from connector.errors import ServerError
from connector.history import Record, Repair
from connector.store.connection import Transaction
from connector.store.statements import OWN_STATEMENTS, STATEMENTS, WindowRow
from connector.verdicts.rows import Outcome

__all__ = ["STATEMENTS", "WindowRow", "Write"]

# No single row may be too large for a transaction.
_PART_BYTES = 64 * 1024
_ERASED_IN_A_ROW = 500
_ORDER = {statement: position for position, statement in enumerate(OWN_STATEMENTS)}

Rows = Sequence[Sequence[Any]]


class Write(NamedTuple):
    statement: str
    network: str  # "" where the rows name their own
    rows: Rows


def result_writes(outcomes: Sequence[Outcome]) -> list[Write]:
    """Each network's outcomes in order. Those of different networks lie side by side, to share statements."""
    layers: defaultdict[int, list[Write]] = defaultdict(list)
    depths: Counter[str] = Counter()
    for outcome in outcomes:
        batches = _results(outcome) | _stored_events(outcome) | _erasures(outcome)
        layers[depths[outcome.network]] += [
            Write(statement, outcome.network, rows) for statement, rows in batches.items() if rows
        ]
        depths[outcome.network] += 1
    in_order = (sorted(layer, key=lambda write: _ORDER[write.statement]) for layer in layers.values())
    return [write for layer in in_order for write in layer]


def _results(outcome: Outcome) -> dict[str, Rows]:
    history, core_history = _pairs_and_core(outcome.history)
    dropped, core_dropped = _pairs_and_core(outcome.dropped)
    current, core_current = _pairs_and_core(outcome.current)
    risks, core_risks = _pairs_and_core([risk for risk in outcome.risks if risk.until != risk.since])
    doubts = [(each.kind, each.about, each.since, each.occurrences, each.note) for each in outcome.doubts]
    return {
        "set state": [item for item in outcome.state.items() if item[1] is not None],
        "drop state": [item for item in outcome.state.items() if item[1] is None],
        "add core": [()] if core_history or core_current else [],
        "set device": outcome.devices,
        "remove link": outcome.removed_links,
        "set link": outcome.links,
        "add history": history,
        "add core history": core_history,
        "drop current": dropped,
        "drop core current": core_dropped,
        "set current": current,
        "set core current": core_current,
        "add answer": outcome.answers,
        "add risk": risks,
        "add core risk": core_risks,
        "set doubt": [doubt for doubt in doubts if doubt[3]],
        "drop doubt": [doubt for doubt in doubts if not doubt[3]],
    }


def _stored_events(record: Outcome) -> dict[str, Rows]:
    if not isinstance(record, Record):
        return {}
    return {
        "erase risks": _by_instant((risk.since, risk.a, risk.b, risk.group) for risk in record.erased_risks),
        "add events": _parts(record.segments),
        "drop snapshot": [(at,) for at in record.snapshots],
        "add snapshot": _parts(record.snapshots),
    }


def _erasures(repair: Outcome) -> dict[str, Rows]:
    if not isinstance(repair, Repair):
        return {}
    return {
        "erase history": _by_instant((row.until, row.a, row.b, None) for row in repair.erased_history),
        "erase answers": _by_instant((row.at, row.a, row.b, row.id) for row in repair.erased_answers),
        "drop events": [(at,) for at in repair.erased_segments],
    }


def _parts(blobs: Mapping[int, bytes]) -> Rows:
    return [
        (at, start // _PART_BYTES, data[start : start + _PART_BYTES])
        for at, data in blobs.items()
        for start in range(0, len(data), _PART_BYTES)
    ]


def _by_instant(erased: Iterable[tuple[int | None, str, str | None, str | None]]) -> Rows:
    """From each relationship's instant, its ends, and what else tells it from others."""
    rows: defaultdict[tuple[int | None, int], dict[str, list[list[str]]]] = defaultdict(dict)
    counts: Counter[int | None] = Counter()
    for at, a, b, detail in erased:
        rows[at, counts[at] // _ERASED_IN_A_ROW].setdefault(a, []).append([b or "", detail or ""])
        counts[at] += 1
    return [(at, by_device) for (at, _), by_device in rows.items()]


def closing_writes(outcomes: Sequence[Outcome], windows: Sequence[WindowRow]) -> list[Write]:
    """Written last, so that a reader who sees one sees all its results, even if they came in pieces."""
    by_network: defaultdict[str, list[WindowRow]] = defaultdict(list)
    for window in windows:
        by_network[window.network].append(window)
    revisions = [each.revision for each in outcomes if isinstance(each, Repair) and each.revision]
    return [
        *(Write("add window", network, rows) for network, rows in by_network.items()),
        *(Write("add revision", revision.network, [revision]) for revision in revisions),
    ]


def _pairs_and_core(rows: Rows) -> tuple[list[Sequence[Any]], list[Sequence[Any]]]:
    return [row for row in rows if row[1] is not None], [row for row in rows if row[1] is None]


def count_rows(writes: Sequence[Write]) -> int:
    return sum(len(write.rows) for write in writes)


def slice_rows(writes: Sequence[Write], start: int, count: int) -> list[Write]:
    """`count` rows from the `start`-th on, counting through all the batches."""
    taken = []
    for write in writes:
        if rows := write.rows[max(start, 0) : max(start + count, 0)]:
            taken.append(write._replace(rows=rows))
        start -= len(write.rows)
    return taken


def to_text(writes: Sequence[Write]) -> str:
    return json.dumps(writes, default=lambda data: b64encode(data).decode())


def from_text(text: str) -> list[Write]:
    return [
        Write(statement, network, [(at, part, b64decode(data)) for at, part, data in rows])
        if statement in ("add events", "add snapshot")
        else Write(statement, network, rows)
        for statement, network, rows in json.loads(text)
    ]


def apply_writes(transaction: Transaction, writes: Sequence[Write]) -> None:
    for statement, alike in groupby(writes, attrgetter("statement")):
        networks, batches = zip(*((each.network, list(map(list, each.rows))) for each in alike), strict=True)
        if statement not in OWN_STATEMENTS:
            transaction.run(STATEMENTS[statement], rows=[row for rows in batches for row in rows])
            continue
        counted = transaction.run(STATEMENTS[statement], networks=list(networks), rows=list(batches))
        if counted and counted != [[sum(map(len, batches))]]:
            which = f"network {networks[0]!r}" + (" or another" if len(set(networks)) > 1 else "")
            raise ServerError(
                f"nodes or relationships of {which} were deleted or copied in Neo4j by someone "
                "else; restore the database, or rebuild the graph (docs/graph-model.md)"
            )
