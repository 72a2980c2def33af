"""The verdict topic's messages. They wait in the outbox as plain rows, and become JSON on their way out."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from typing import Any

from connector.history import Record
from connector.limits import MAX_NAME_LENGTH
from connector.times import format_time
from connector.verdicts import Outcome, Verdict, flags_of

# A broker's default limit is 1 MB.
_MESSAGE_BYTES = 900_000
# The most that its keys and the network's name add to an interval's row.
_INTERVAL_OVERHEAD = 400 + 12 * MAX_NAME_LENGTH
_INTERVALS_IN_A_PARCEL = 500

Row = Sequence[Any]


def changed_rows(outcome: Outcome) -> list[Row]:
    """An interval is told of once, when it begins: not again when it ends, or when its cuts change."""
    starts = set(outcome.change_times)
    new = [verdict for verdict in (*outcome.history, *outcome.current) if verdict.since in starts]
    edition = [outcome.edition] if isinstance(outcome, Record) and outcome.edition else []
    new.sort(key=lambda verdict: verdict.since)
    return [("changed", _interval(verdict), *edition) for verdict in new]


def revised_rows(
    a: str, b: str | None, revision: int, since: int, until: int | None, intervals: Sequence[Verdict]
) -> list[Row]:
    """A long span goes as several that follow each other."""
    parts: list[list[Verdict]] = [[]]
    room = _MESSAGE_BYTES
    for interval in intervals:
        size = len(_json(_interval(interval))) + _INTERVAL_OVERHEAD
        if size > room:
            parts.append([])
            room = _MESSAGE_BYTES
        parts[-1].append(interval)
        room -= size
    bounds = [since, *(part[0].since for part in parts[1:]), until]
    return [
        ("revised", a, b, revision, bounds[number], bounds[number + 1], [_interval(each) for each in part])
        for number, part in enumerate(parts)
    ]


def pack(rows: Sequence[Row]) -> Iterator[str]:
    first = weight = 0
    for last, row in enumerate(rows, start=1):
        weight += 1 if row[0] == "changed" else 1 + len(row[-1])
        if weight >= _INTERVALS_IN_A_PARCEL or last == len(rows):
            yield json.dumps(rows[first:last], separators=(",", ":"))
            first, weight = last, 0


def unpack(network: str, parcel: str) -> Iterator[tuple[bytes, bytes]]:
    """The key and the value of each message."""
    for kind, *row in json.loads(parcel):
        if kind == "changed":
            interval, *edition = row
            a, b, since, _, *numbers = interval[:6]
            identity, fields = [since, *numbers, *edition], _fields(network, interval)
        else:
            a, b, revision, since, until, intervals = row
            identity = [revision, since, until, [each[2:6] for each in intervals]]
            fields = {
                "network": network,
                "a": a,
                "b": b,
                "revision": revision,
                **_times(since, until),
                "intervals": [_fields(network, each) for each in intervals],
            }
        digest = hashlib.sha256(_json([kind, network, a, b, *identity])).hexdigest()[:32]
        yield _json([network, a, b]), _json({"type": kind, "id": digest, **fields})


def _interval(verdict: Verdict) -> Row:
    return verdict[:8]


def _fields(network: str, interval: Row) -> dict[str, object]:
    verdict = Verdict(*interval)
    return {
        "network": network,
        "a": verdict.a,
        "b": verdict.b,
        **_times(verdict.since, verdict.until),
        "edge_connectivity": verdict.edge_connectivity,
        "vertex_connectivity": verdict.vertex_connectivity,
        **flags_of(verdict.edge_connectivity, verdict.vertex_connectivity),
        "cut_links": verdict.cut_links,
        "cut_devices": verdict.cut_devices,
    }


def _times(since: int, until: int | None) -> dict[str, object]:
    return {"since": format_time(since), "until": None if until is None else format_time(until)}


def _json(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode()
