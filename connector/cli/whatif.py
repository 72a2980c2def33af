"""`offconn whatif`: fails each link, device or risk group, or each two, and ranks the damage."""

import click

from connector.analysis.whatif import SCENARIO_KINDS
from connector.cli import options, reports
from connector.config import Settings
from connector.render.planning import WHATIF_FIELDS, whatif_lines, whatif_records
from connector.workflows.whatif import run_whatif


@click.command()
@click.argument("files", nargs=-1, metavar="[EVENTS...]")
@options.with_settings(*options.VERDICTS)
@click.option(
    "--fail",
    type=click.Choice(SCENARIO_KINDS, case_sensitive=False),
    multiple=True,
    help="Fail each of these in turn. Repeatable.  [default: all; with --groups or --group-by, the groups]",
)
@click.option(
    "--failures",
    type=click.IntRange(1, 2),
    default=1,
    show_default=True,
    metavar="N",
    help="With 2, also each two that together cut off something that neither does alone.",
)
@options.with_settings("require", "accept_doubt")
@click.option(
    "--allow-existing",
    is_flag=True,
    help="Let off pairs that lack the required flag already, unless a failure takes more from them.",
)
@reports.with_output("jsonl", "csv", "junit")
@reports.with_source
def command(
    files: tuple[str, ...],
    fail: tuple[str, ...],
    failures: int,
    allow_existing: bool,
    output_format: str,
    level: str | None,
    top: int,
    live: bool,
    settings: Settings,
) -> None:
    """Fail one thing at a time, or two, and rank the failures by whom they cut off or leave with one path.

    The network is --topology, as any EVENTS leave it, or the live state in --neo4j. A table of
    shared-risk groups has a row for each member:

    \b
    group,a,b,device
    north duct,ams,fra,
    north duct,ams,ber,
    hall 2 power,,,par

    \b
    offconn whatif --topology network.gml --core ams --core fra
    offconn whatif --topology network.gml --watch ams mil --groups ducts.csv
    offconn whatif --topology network.gml --core ams --core fra --failures 2 --require connected
    """
    job = reports.job_of(settings, files, live, output_format, level)
    asks_for_groups = reports.is_given("groups") or reports.is_given("group_by")
    with reports.working():
        run = run_whatif(job, fail, failures, allow_existing, asks_for_groups)
    if output_format == "summary":
        reports.print_lines(whatif_lines(run.ranking, top, failures))
    elif output_format != "junit":
        fields = (*WHATIF_FIELDS, *["members"] * (failures > 1))
        reports.print_records(output_format, fields, whatif_records(run.ranking))
    reports.conclude(job, run.checks, output_format)
