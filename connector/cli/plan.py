"""`offconn plan`: checks a maintenance schedule before it happens."""

import click

from connector.cli import options, reports
from connector.config import Settings
from connector.render.planning import PLAN_FIELDS, plan_lines, plan_records
from connector.workflows.plan import run_plan


@click.command()
@click.argument("plan_file", metavar="PLAN")
@click.argument("files", nargs=-1, metavar="[EVENTS...]")
@options.with_settings(*options.VERDICTS, *options.REQUIREMENTS)
@click.option(
    "--allow-existing",
    is_flag=True,
    help="Let off pairs that lack the required flag already, unless the plan takes more from them.",
)
@reports.with_output("jsonl", "csv", "junit")
@reports.with_source
def command(
    plan_file: str,
    files: tuple[str, ...],
    allow_existing: bool,
    output_format: str,
    level: str | None,
    top: int,
    live: bool,
    settings: Settings,
) -> None:
    """Tell who a maintenance plan cuts off or leaves exposed, when, and through which works.

    PLAN is a table or JSON with a row for each link or device that is taken out of service. The network
    is --topology, with the outages in any EVENTS, or the live state in --neo4j.

    \b
    work,a,b,device,start,end
    CHG-1,ams,fra,,2026-03-01 02:00,2026-03-01 04:00
    CHG-2,,,par,2026-03-01 03:00,2026-03-01 05:00

    \b
    offconn plan works.csv --topology network.gml --core ams --core fra
    offconn plan works.csv --neo4j bolt://localhost:7687 --require connected
    """
    job = reports.job_of(settings, files, live, output_format, level)
    with reports.working():
        run = run_plan(job, plan_file, allow_existing)
    if output_format == "summary":
        reports.print_lines(plan_lines(run.forecast, job.links_only, top))
    elif output_format != "junit":
        reports.print_records(output_format, PLAN_FIELDS, plan_records(run.forecast))
    reports.conclude(job, run.checks, output_format)
