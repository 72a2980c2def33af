"""The status, for people."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

from connector.times import SECOND, format_duration, parse_time

Row = dict[str, Any]

_LEVELS = ("cut off", "exposed to one failure", "exposed to two", "triconnected")
_ROWS_LISTED = 10
# A running connector gives a sign of life at least three times as often.
_PRESUMED_DEAD_AFTER = 90 * SECOND


def status_lines(status: dict[str, Any]) -> Iterator[str]:
    if not status["networks"]:
        yield "Neo4j holds no network yet; `offconn run` writes them."
    own: defaultdict[tuple[str, str], list[Row]] = defaultdict(list)
    for name in _BLIND_SPOTS:
        for row in status[name]:
            own[row["network"], name].append(row)
    for network in status["networks"]:
        yield from _network(network)
        for name, (heading, describe) in _BLIND_SPOTS.items():
            rows = own[network["network"], name]
            yield from (f"  {heading:<13}{describe(row)}" for row in rows[-_ROWS_LISTED:])
            if len(rows) > _ROWS_LISTED:
                yield f"  {heading:<13}and {len(rows) - _ROWS_LISTED:,} more; --format json lists all"
    for checkpoint in status["checkpoints"]:
        last = f"last at {checkpoint['last_commit']}" if checkpoint["commits"] else "none yet"
        landing = "" if checkpoint["whole"] else "; it is still landing in pieces"
        yield f"commits of {checkpoint['scope']}: {checkpoint['commits']:,}, {last}{landing}"
    for partition in status["partitions"]:
        lag = "unknown" if partition["lag"] is None else f"{partition['lag']:,}"
        yield f"lag of {partition['topic']} partition {partition['partition']}: {lag}"
    yield from status["problems"]


def _network(network: Row) -> Iterator[str]:
    yield "network {network}, from {scope}".format_map(network)
    yield f"  last window  {network['last_window_end'] or 'none kept'}"
    yield "  devices      {devices_up:,} of {devices:,} up; cut vertices: {cut_vertices:,}".format_map(
        network
    )
    yield "  links        {links_up:,} of {links:,} usable; bridges: {bridges:,}".format_map(network)
    counts = zip(network["pairs_by_vertex_connectivity"], _LEVELS, strict=True)
    yield "  pairs        " + (", ".join(f"{n:,} {level}" for n, level in counts if n) or "none watched")


def _freshness(row: Row) -> str:
    parts = [f"as of {row['as_of'] or 'an unknown time'}", f"last heard {row['heard_at'] or 'never'}"]
    if row["checked_at"] and time.time_ns() - parse_time(row["checked_at"]) > _PRESUMED_DEAD_AFTER:
        parts.append(f"NO CONNECTOR since {row['checked_at']}")
    return ("STALE, " if row["stale"] else "") + "; ".join(parts)


def _gap(row: Row) -> str:
    start = "the start" if row["since"].startswith("1970") else row["since"]
    return f"{start} to {row['until'] or 'now'}: {row['reason']}"


def _doubt(row: Row) -> str:
    return "{kind} about {about}, {count:,} since {since}: {note}".format_map(row)


def _clock(row: Row) -> str:
    ahead = row["ahead_seconds"]
    amount = f"{format_duration(int(abs(ahead) * SECOND))} {'ahead' if ahead > 0 else 'behind'}"
    cause = row["cause"].replace("_", " ")
    return f"{row['device']} is {amount} ({cause}), in {row['records']:,} records up to {row['seen_at']}"


_BLIND_SPOTS: dict[str, tuple[str, Callable[[Row], str]]] = {
    "freshness": ("verdicts", _freshness),
    "gaps": ("gap", _gap),
    "doubts": ("doubt", _doubt),
    "clocks": ("clock skew", _clock),
}
