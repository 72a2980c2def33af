"""`offconn audit`: the connector's verdicts from files, or from its stored events."""

from pathlib import Path

import click

from connector.cli import options, reports
from connector.cli.inputs import tell
from connector.config import Settings
from connector.inputs.inventory.collector import collector_paused
from connector.render import records
from connector.render.summary import doubt_lines, risk_lines, summary_lines, table_lines
from connector.workflows.audit import AuditRun, run_audit


@click.command()
@click.argument("files", nargs=-1, metavar="[FILE...]")
@options.with_settings(*options.VERDICTS)
@click.option("--since", metavar="TIME", help="Report from this time on. Earlier events still count.")
@click.option("--until", metavar="TIME", help="Report up to, not including, this time.")
@options.with_settings(*options.REQUIREMENTS)
@reports.with_output("table", "jsonl", "csv", "junit")
@click.option(
    "--rows",
    type=click.Choice(["intervals", "risks", "doubts"], case_sensitive=False),
    default="intervals",
    show_default=True,
    help="What the rows are.",
)
@reports.with_html("Also write a page with findings, timelines and a map, which works offline.")
@reports.with_source
def command(
    files: tuple[str, ...],
    since: str | None,
    until: str | None,
    output_format: str,
    level: str | None,
    top: int,
    rows: str,
    html: Path | None,
    live: bool,
    settings: Settings,
) -> None:
    """Tell who was exposed or cut off, when, and what they hung on.

    A FILE is an event log, an outage list, a dated topology, or records of --feed; `-` is standard input.
    --neo4j takes the events that the connector has stored instead.
    With neither watched pairs nor a core, the single points of failure are still ranked.

    \b
    offconn audit --topology network.gml
    offconn audit events.csv --core ams --core fra --html report.html
    offconn audit events.csv --watch ams fra --require biconnected --grace 30s
    """
    job = reports.job_of(settings, files, live, output_format, level)
    job.guard_output(html)
    click.get_current_context().with_resource(collector_paused())
    with reports.working():
        run = run_audit(job, since, until, trace=html is not None)
        if html:
            html.write_text(run.page(), encoding="utf-8")
    if output_format in ("jsonl", "csv"):
        _print_records(run, rows, output_format)
    elif output_format != "junit":
        _print_text(run, rows, output_format, top)
    reports.conclude(job, run.checks, output_format)


def _print_text(run: AuditRun, rows: str, output_format: str, top: int) -> None:
    if rows == "risks":
        reports.print_lines(list(risk_lines(run.audit, 0)) or ["No shared-risk group parts a pair."])
    elif rows == "doubts":
        reports.print_lines(list(doubt_lines(run.audit.doubts(), "Doubts", 0)) or ["There are no doubts."])
    elif output_format == "table":
        reports.print_lines(table_lines(run.audit))
    else:
        reports.print_lines(summary_lines(run.audit, links_only=run.job.links_only, top=top))


def _print_records(run: AuditRun, rows: str, output_format: str) -> None:
    audit = run.audit
    if rows == "doubts":
        reports.print_records(output_format, records.DOUBT_FIELDS, records.doubt_records(audit.doubts()))
        return
    if not any(audit.pairs()) and not any(audit.answers()):
        tell(["there are no rows, since nothing is watched; use --watch A B or --core DEVICE"])
    if rows == "risks":
        reports.print_records(output_format, records.RISK_FIELDS, records.risk_records(audit.risks()))
    else:
        reports.print_records(output_format, records.AUDIT_FIELDS, records.audit_records(audit))
