"""`offconn status`: how far the graph has come, and what it says now."""

import json
from contextlib import closing
from typing import Any

import click

from connector.broker import Partition, Reader, Survey
from connector.cli import options
from connector.cli.status_text import status_lines
from connector.config import Settings
from connector.errors import ServerError
from connector.logs import printable
from connector.service import gaps
from connector.service.checkpoint import Checkpoint
from connector.store import GraphStore
from connector.store.blind_spots import TIMES, read_blind_spots
from connector.times import format_time

Rows = list[dict[str, Any]]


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
    """Show each network's state in Neo4j, its blind spots, and how far it lags behind the topic.

    This only reads, so it is safe beside a running connector. If Kafka does not answer, the rest is still
    shown, and the exit code is 3.
    """
    with GraphStore(settings) as store:
        checkpoints, networks = store.checkpoints(), store.summaries()
        blind_spots = read_blind_spots(store.connection, [each.network for each in networks])
    survey, beginnings, compacted, fault = Survey({}, {}, {}), dict[Partition, int](), set[str](), None
    try:
        with closing(Reader(settings)) as reader:
            survey = reader.survey()
            beginnings, compacted = reader.beginnings(survey.ends), reader.compacted()
    except ServerError as error:
        fault = error
    parsed = [Checkpoint.parse(checkpoint.body) for checkpoint in checkpoints]
    partitions, problems = _describe_log(parsed, survey, beginnings)
    problems += [gaps.describe_policy(topic) for topic in sorted(compacted)]
    status: dict[str, Any] = {
        "networks": [
            network._asdict() | {"last_window_end": _time(network.last_window_end)} for network in networks
        ],
        "checkpoints": [
            {"scope": scope, "commits": commits, "last_commit": _time(committed), "whole": not pending}
            for scope, commits, _, pending, committed in checkpoints
        ],
        "partitions": partitions,
        "problems": problems,
        **{name: [_with_times(row) for row in rows] for name, rows in blind_spots.items()},
    }
    is_json = output_format == "json"
    click.echo(json.dumps(status) if is_json else "\n".join(map(printable, status_lines(status))))
    if fault:
        raise fault


def _time(time: int | None) -> str | None:
    return None if time is None else format_time(time)


def _with_times(row: dict[str, Any]) -> dict[str, Any]:
    return {name: _time(value) if name in TIMES else value for name, value in row.items()}


def _describe_log(
    checkpoints: list[Checkpoint], survey: Survey, beginnings: dict[Partition, int]
) -> tuple[Rows, list[str]]:
    """A row for each partition, and what is wrong. `offset` is that of the first record the graph lacks."""
    offsets: dict[Partition, int] = {}
    faults: dict[Partition, str | None] = {}
    for checkpoint in checkpoints:
        for key, offset in checkpoint.offsets().items():
            offsets[key] = offset
            if key in survey.ends:
                topic, number = key
                furthest = checkpoint.positions[topic][number].next
                faults[key] = gaps.describe_replacement(
                    topic, checkpoint.topic_ids.get(topic), survey.topic_ids[topic]
                ) or gaps.describe_gap(key, offset, furthest, beginnings.get(key, 0), survey.ends[key])
    rows: Rows = []
    problems = [
        f"{fault}; see `offconn run --accept-gap`" for fault in dict.fromkeys(faults.values()) if fault
    ]
    for key in sorted(offsets | survey.ends):
        end = max(survey.ends[key], survey.written[key]) if key in survey.ends else None
        has_gap = bool(faults.get(key))
        lag = None if end is None or has_gap else end - offsets.get(key, beginnings.get(key, 0))
        place = {"topic": key[0], "partition": key[1]}
        rows.append(place | {"offset": offsets.get(key), "end": end, "lag": lag, "gap": has_gap})
        if end is not None and end > survey.ends[key]:
            problems.append(f"{gaps.describe_hold(key)}, from offset {survey.ends[key]}")
    return rows, problems
