"""`offconn plan`: checks a maintenance schedule before it happens."""

import sys

import click

from connector.analysis.plan import check_plan, forecast
from connector.analysis.schedule import read_plan
from connector.cli import options, reports
from connector.cli.inputs import tell
from connector.cli.start import load_start, with_source
from connector.config import Settings
from connector.inputs.options import read_options
from connector.inputs.text import read_document
from connector.render.planning import PLAN_FIELDS, plan_lines, plan_records
from connector.render.records import write_csv, write_jsonl
from connector.render.violations import write_junit


@click.command()
@click.argument("plan_file", metavar="PLAN")
@click.argument("files", nargs=-1, metavar="[EVENTS...]")
@options.with_settings(*options.VERDICTS)
@options.with_settings(*options.REQUIREMENTS)
@click.option(
    "--allow-existing",
    is_flag=True,
    help="Let off pairs that lack the required flag already, unless the plan takes more from them.",
)
@reports.with_output("jsonl", "csv", "junit")
@with_source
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
    is --topology, as any EVENTS leave it, or the live state in --neo4j.

    \b
    work,a,b,device,start,end
    CHG-1,ams,fra,,2026-03-01 02:00,2026-03-01 04:00
    CHG-2,,,par,2026-03-01 03:00,2026-03-01 05:00

    \b
    offconn plan works.csv --topology network.gml --core ams --core fra
    offconn plan works.csv --neo4j bolt://localhost:7687 --require connected
    """
    requirement = reports.requirement_of(settings.require, settings.grace, output_format)
    if allow_existing and requirement is None:
        raise click.UsageError("--allow-existing needs --require FLAG.")
    links_only = reports.is_links_only(level, requirement)
    document = read_document(plan_file, read_options(settings))
    baseline, aliases = load_start(files, live, settings)
    works = read_plan(document, baseline, read_options(settings), aliases)
    warnings = [*document.notes, *reports.core_warnings(baseline.core, requirement, links_only)]
    tell(warnings)

    plan = forecast(baseline, works)
    result = check_plan(plan, requirement, allow_existing) if requirement else None
    if output_format == "summary":
        reports.print_lines(plan_lines(plan, links_only, top))
    elif output_format == "jsonl":
        write_jsonl(plan_records(plan), sys.stdout)
    elif output_format == "csv":
        write_csv(PLAN_FIELDS, plan_records(plan), sys.stdout)
    else:
        assert result is not None
        write_junit(result, warnings, sys.stdout)
    reports.conclude(result, output_format)
