"""`offconn explain`: the paths and the cuts behind one verdict."""

import os
import sys

import click

from connector.cli import options, reports
from connector.config import Settings
from connector.render.proof import proof_lines, proof_record
from connector.render.records import write_jsonl
from connector.workflows.explain import run_explain


@click.command()
@click.argument("words", nargs=-1, required=True, metavar="A [B] [EVENTS...]")
@options.with_settings(*(name for name in options.VERDICTS if name != "watch"))
@click.option("--at", metavar="TIME", help="The instant to explain.  [default: after the last event]")
@click.option(
    "--events", multiple=True, metavar="FILE", help="A file of events, said explicitly. Repeatable."
)
@reports.with_format("jsonl")
@reports.with_source
def command(
    words: tuple[str, ...],
    at: str | None,
    events: tuple[str, ...],
    output_format: str,
    live: bool,
    settings: Settings,
) -> None:
    """Show the disjoint paths between two devices, or from one to the core, and what would cut them.

    A word that names an existing file is a file of events, unless --events or --neo4j is given.

    \b
    offconn explain ams mil --topology network.gml
    offconn explain oslo outages.csv --topology network.gml --core ams --core fra --at '2026-03-01 10:02'
    offconn explain ams mil --neo4j bolt://localhost:7687 --at 2026-03-01T10:02:00Z
    """
    devices, files = list(words), list(events)
    if not (events or live or reports.is_given("neo4j")):
        files = [word for word in words if word == "-" or (os.path.exists(word) and not os.path.isdir(word))]
        devices = [word for word in words if word not in files]
        devices, files = devices[:2], [*files, *devices[2:]]
    if len(devices) not in (1, 2):
        raise click.UsageError(
            "Name one device or two; if one is named like a file, give files with --events."
        )
    job = reports.job_of(settings, files, live, output_format)
    with reports.working():
        proof = run_explain(job, devices[0], devices[1] if len(devices) > 1 else None, at).proof
    if output_format == "jsonl":
        write_jsonl([proof_record(proof)], sys.stdout)
    else:
        reports.print_lines(proof_lines(proof))
