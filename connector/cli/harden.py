"""`offconn harden`: the fewest or cheapest new links that meet a requirement."""

import sys
from pathlib import Path

import click

from connector.cli import options, reports
from connector.config import Settings
from connector.render.remedy import REMEDY_FIELDS, conclusion_lines, remedy_lines, remedy_records
from connector.workflows.harden import DEFAULT_TIME_LIMIT, run_harden


@click.command()
@click.argument("files", nargs=-1, metavar="[EVENTS...]")
@options.with_settings("require", "accept_doubt", *options.VERDICTS)
@click.option(
    "--minimize",
    type=click.Choice(["links", "cost"], case_sensitive=False),
    default="links",
    show_default=True,
    help="The number of new links, or their cost.",
)
@click.option(
    "--candidates",
    metavar="FILE",
    help="A table of the links that could be built: a, b and perhaps cost.  [default: any, by distance]",
)
@click.option(
    "--allow-parallel", is_flag=True, help="Allow a new link beside another between the same devices."
)
@click.option(
    "--time-limit",
    default=DEFAULT_TIME_LIMIT,
    show_default=True,
    metavar="DURATION",
    help="Then give the best valid plan so far, and a lower bound.",
)
@reports.with_format("jsonl", "csv")
@reports.with_html("Also write a page with the new links on the map, which works offline.")
@reports.with_source
def command(
    files: tuple[str, ...],
    minimize: str,
    candidates: str | None,
    allow_parallel: bool,
    time_limit: str,
    output_format: str,
    html: Path | None,
    live: bool,
    settings: Settings,
) -> None:
    """Find the fewest or cheapest new links that meet --require.

    The network is --topology, as any EVENTS leave it, or the live state in --neo4j. With neither watched
    pairs nor a core, the requirement is for every pair. The exit code is 1 if no plan can meet it, and 2 if
    the plan would fall short on the worse reading of the doubts.

    \b
    offconn harden --topology network.gml --require biconnected
    offconn harden --topology network.gml --core ams --core fra --require biconnected \\
        --candidates quotes.csv --minimize cost --html remedy.html
    """
    job = reports.job_of(settings, files, live, output_format)
    job.guard_output(html, candidates)
    with reports.working():
        run = run_harden(job, candidates, minimize, allow_parallel, time_limit)
        if html:
            html.write_text(run.page(), encoding="utf-8")
    if output_format == "summary":
        reports.print_lines(remedy_lines(run.remedy))
    else:
        reports.print_records(output_format, REMEDY_FIELDS, remedy_records(run.remedy))
        sys.stdout.flush()
        sys.stderr.writelines(f"{line}\n" for line in conclusion_lines(run.remedy))
    if exit_code := reports.EXIT_CODES[run.remedy.result]:
        click.get_current_context().exit(exit_code)
