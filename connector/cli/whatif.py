"""`offconn whatif`: fails each link, device or risk group, and ranks the damage."""

import sys

import click

from connector.analysis.schedule import read_risk_groups
from connector.analysis.whatif import Scenario, device_scenarios, link_scenarios, rank
from connector.cli import options, reports
from connector.cli.inputs import tell
from connector.cli.start import load_start, with_source
from connector.config import Settings
from connector.inputs.options import read_options
from connector.inputs.text import read_document
from connector.render.planning import WHATIF_FIELDS, whatif_lines, whatif_records
from connector.render.records import write_csv, write_jsonl

_SCENARIOS = {"links": link_scenarios, "devices": device_scenarios}


@click.command()
@click.argument("files", nargs=-1, metavar="[EVENTS...]")
@options.with_settings(*options.VERDICTS)
@click.option(
    "--fail",
    type=click.Choice(list(_SCENARIOS), case_sensitive=False),
    multiple=True,
    help="Fail each of these in turn. Repeatable.  [default: both, unless --groups is given]",
)
@reports.with_output("jsonl", "csv")
@with_source
def command(
    files: tuple[str, ...],
    fail: tuple[str, ...],
    output_format: str,
    level: str | None,
    top: int,
    live: bool,
    settings: Settings,
) -> None:
    """Fail one thing at a time, and rank the failures by whom they cut off or leave with one path.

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
    """
    baseline, aliases = load_start(files, live, settings)
    groups = settings.groups
    links_only = reports.is_links_only(level, None)
    scenarios: list[Scenario] = []
    for kind, list_scenarios in _SCENARIOS.items():
        if kind in fail or not (fail or groups):
            scenarios += list_scenarios(baseline)
    if groups:
        document = read_document(groups, read_options(settings))
        scenarios += read_risk_groups(document, baseline, read_options(settings), aliases)
        tell(document.notes)
    tell(reports.core_warnings(baseline.core, None, links_only))

    ranking = rank(baseline, scenarios, links_only)
    if output_format == "summary":
        reports.print_lines(whatif_lines(ranking, top))
    elif output_format == "jsonl":
        write_jsonl(whatif_records(ranking), sys.stdout)
    else:
        write_csv(WHATIF_FIELDS, whatif_records(ranking), sys.stdout)
