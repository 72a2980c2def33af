"""`offconn status`: how far the graph has come, and what it says now."""

import json
from collections.abc import Iterator
from contextlib import closing
from typing import Any

import click

from connector import service
from connector.broker import Partition, Reader
from connector.cli import options
from connector.config import Settings
from connector.errors import ServerError
from connector.logs import printable
from connector.store import GraphStore
from connector.times import format_time

_LEVELS = ("cut off", "exposed to one failure", "exposed to two", "triconnected")


@click.command()
@options.with_settings(*options.KAFKA, *options.NEO4J)
@click.option(
    "--format",
    "output_format",
    type=click.Choice(["text", "json"]),
    default="text",
    show_default=True,
    help="For people, or one JSON object.",
)
def command(settings: Settings, output_format: str) -> None:
    """Show each network's state in Neo4j, and how far it lags behind the topic.

    This only reads, so it is safe beside a running connector. If Kafka does not answer, the rest is still
    shown, and the exit code is 3.
    """
    with GraphStore(settings) as store:
        checkpoints, networks = store.checkpoints(), store.summaries()
    ends: dict[Partition, int] = {}
    beginnings: dict[Partition, int] = {}
    fault = None
    try:
        with closing(Reader(settings)) as reader:
            ends = reader.survey().ends
            beginnings = reader.beginnings(ends)
    except ServerError as error:
        fault = error
    offsets: dict[Partition, int] = {}
    for checkpoint in checkpoints:
        offsets |= service.Checkpoint.parse(checkpoint.body).offsets()
    status = {
        "networks": [
            network._asdict() | {"last_window_end": _time(network.last_window_end)} for network in networks
        ],
        "checkpoints": [
            {"scope": scope, "commits": commits, "last_commit": _time(committed), "whole": not pending}
            for scope, commits, _, pending, committed in checkpoints
        ],
        "partitions": [
            _describe_partition(key, offsets.get(key), beginnings.get(key, 0), ends.get(key))
            for key in sorted(offsets | ends)
        ],
    }
    click.echo(json.dumps(status) if output_format == "json" else "\n".join(map(printable, _lines(status))))
    if fault:
        raise fault


def _time(time: int | None) -> str | None:
    return None if time is None else format_time(time)


def _describe_partition(
    key: Partition, offset: int | None, beginning: int, end: int | None
) -> dict[str, Any]:
    """`offset` is that of the first record that the graph lacks. Outside the log it marks a gap."""
    start = beginning if offset is None else offset
    has_gap = end is not None and not beginning <= start <= end
    lag = None if end is None or has_gap else end - start
    return {"topic": key[0], "partition": key[1], "offset": offset, "end": end, "lag": lag, "gap": has_gap}


def _lines(status: dict[str, list[dict[str, Any]]]) -> Iterator[str]:
    if not status["networks"]:
        yield "Neo4j holds no network yet; `offconn run` writes them."
    for network in status["networks"]:
        yield "network {network}, from {scope}".format_map(network)
        yield f"  last window  {network['last_window_end'] or 'none kept'}"
        yield "  devices      {devices_up:,} of {devices:,} up; cut vertices: {cut_vertices:,}".format_map(
            network
        )
        yield "  links        {links_up:,} of {links:,} usable; bridges: {bridges:,}".format_map(network)
        counts = zip(network["pairs_by_vertex_connectivity"], _LEVELS, strict=True)
        yield "  pairs        " + (", ".join(f"{n:,} {level}" for n, level in counts if n) or "none watched")
    for checkpoint in status["checkpoints"]:
        last = f"last at {checkpoint['last_commit']}" if checkpoint["commits"] else "none yet"
        landing = "" if checkpoint["whole"] else "; it is still landing in pieces"
        yield f"commits of {checkpoint['scope']}: {checkpoint['commits']:,}, {last}{landing}"
    for partition in status["partitions"]:
        if partition["gap"]:
            lag = f"the log no longer holds offset {partition['offset']}; see `offconn run --accept-gap`"
        else:
            lag = "unknown" if partition["lag"] is None else f"{partition['lag']:,}"
        yield f"lag of {partition['topic']} partition {partition['partition']}: {lag}"
