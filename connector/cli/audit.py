"""`offconn audit`: the connector's verdicts from files, with no servers."""

import sys
from pathlib import Path

import click

from connector.analysis.audit import audit_events
from connector.analysis.requirements import check
from connector.cli import options, reports
from connector.cli.inputs import load_events, tell
from connector.cli.progress import progress
from connector.config import Settings
from connector.errors import InputError
from connector.inputs.eventlog.log import BAD_ROWS
from connector.inputs.eventlog.outages import AMBIGUOUS, UNKNOWN
from connector.inputs.options import read_options
from connector.inputs.text import TimeReader
from connector.render.page import render_page
from connector.render.records import AUDIT_FIELDS, audit_records, write_csv, write_jsonl
from connector.render.summary import summary_lines, table_lines, warnings_of
from connector.render.violations import write_junit


@click.command()
@click.argument("files", nargs=-1, metavar="[FILE...]")
@options.with_settings(*options.VERDICTS)
@click.option("--since", metavar="TIME", help="Report from this time on. Earlier events still count.")
@click.option("--until", metavar="TIME", help="Report up to, not including, this time.")
@options.with_settings(*options.REQUIREMENTS)
@reports.with_output("table", "jsonl", "csv", "junit")
@click.option(
    "--html",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Also write a page with timelines and a map, which works offline.",
)
@options.with_settings(*options.FILES, "threads", *options.LOGS)
def command(
    files: tuple[str, ...],
    since: str | None,
    until: str | None,
    output_format: str,
    level: str | None,
    top: int,
    html: Path | None,
    settings: Settings,
) -> None:
    """Tell who was exposed or cut off, when, and what they hung on.

    A FILE is an event log, an outage list, a dated topology, or records of --feed; `-` is standard input.
    With neither watched pairs nor a core, the single points of failure are still ranked.

    \b
    offconn audit --topology network.gml
    offconn audit events.csv --core ams --core fra --html report.html
    offconn audit events.csv --watch ams fra --require biconnected --grace 30s
    """
    requirement = reports.requirement_of(settings.require, settings.grace, output_format)
    links_only = reports.is_links_only(level, requirement)
    start, end = _time("--since", since, settings), _time("--until", until, settings)
    if not files and settings.topology is None:
        raise click.UsageError("Give a FILE, '-' for standard input, or --topology FILE.")
    if html and html.exists() and any(html.samefile(path) for path in _existing(*files, settings.topology)):
        raise InputError(f"--html {html} would overwrite an input file")

    log = load_events(files, settings)
    if requirement and log.skipped[AMBIGUOUS] and not settings.skip_bad:
        raise InputError(
            f"--require cannot be checked with {AMBIGUOUS}; give their ports or link ids "
            "(--skip-bad carries on without them)"
        )
    with progress("solving", len(log.events)) as bar:
        audit = audit_events(
            log.events,
            settings.watch,
            settings.core,
            since=start,
            until=end,
            trace=html is not None,
            threads=settings.threads,
            on_progress=bar.update,
        )
    rejected = [rejection for network in audit.networks for rejection in network.rejected]
    audit.notes += reports.rejection_warnings(rejected, log, settings.skip_bad)
    audit.notes += reports.core_warnings(settings.core, requirement, links_only)
    tell(warnings_of(audit))
    # The reader has told these already. The page and the JUnit file are read elsewhere, and repeat them.
    audit.notes += [*log.notes, *(f"skipped {reason}: {count:,}" for reason, count in log.skipped.items())]
    skipped = sum(log.skipped[reason] for reason in (BAD_ROWS, UNKNOWN, AMBIGUOUS))
    result = check(audit, requirement, skipped) if requirement else None

    if html:
        coordinates = log.inventory.devices if log.inventory else None
        title = f"Connectivity audit of {Path(files[0] if files else str(settings.topology)).name}"
        title += " and more" if len(files) > 1 else ""
        page = render_page(audit, title=title, check=result, links_only=links_only, coordinates=coordinates)
        html.write_text(page, encoding="utf-8")
    if output_format == "summary":
        reports.print_lines(summary_lines(audit, links_only=links_only, top=top))
    elif output_format == "table":
        reports.print_lines(table_lines(audit))
    elif output_format == "junit":
        assert result is not None
        write_junit(result, warnings_of(audit), sys.stdout)
    else:
        if not any(audit.pairs()) and not any(audit.answers()):
            tell(["there are no rows, since nothing is watched; use --watch A B or --core DEVICE"])
        if output_format == "jsonl":
            write_jsonl(audit_records(audit), sys.stdout)
        else:
            write_csv(AUDIT_FIELDS, audit_records(audit), sys.stdout)
    reports.conclude(result, output_format)


def _time(flag: str, text: str | None, settings: Settings) -> int | None:
    try:
        return None if text is None else TimeReader(read_options(settings)).read(text)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def _existing(*paths: str | Path | None) -> list[Path]:
    return [Path(path) for path in paths if path and Path(path).exists()]
