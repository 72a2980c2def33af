"""What `audit`, `plan` and `whatif` share: options for their output and for requirements."""

import sys
from collections.abc import Iterable, Sequence

import click

from connector.analysis.requirements import Check, Requirement
from connector.cli.options import Command
from connector.errors import InputError
from connector.inputs.eventlog import EventLog
from connector.render.summary import DEFAULT_TOP
from connector.render.violations import check_lines
from connector.verdicts import Rejection

EXIT_VIOLATED = 1


def with_output(*formats: str) -> Command:
    """`--format`, `--level` and `--top`, passed as `output_format`, `level` and `top`."""

    def decorate(function: Command) -> Command:
        function = click.option(
            "--top",
            type=click.IntRange(min=0),
            default=DEFAULT_TOP,
            show_default=True,
            metavar="N",
            help="Rows in each part of the summary; 0 shows all.",
        )(function)
        function = click.option(
            "--level",
            type=click.Choice(["vertex", "edge"], case_sensitive=False),
            help="Judge by paths that share no link or device (vertex, the default), or just no link (edge).",
        )(function)
        return click.option(
            "--format",
            "output_format",
            type=click.Choice(["summary", *formats], case_sensitive=False),
            default="summary",
            help="What to print.  [default: summary]",
        )(function)

    return decorate


def requirement_of(require: Sequence[str], grace: int | None, output_format: str) -> Requirement | None:
    if len(require) > 1:
        raise click.UsageError("Give --require once; to check two flags, run twice.")
    if not require:
        if grace is not None or output_format == "junit":
            raise click.UsageError(f"{'--grace' if grace else '--format junit'} needs --require FLAG.")
        return None
    return Requirement(require[0].strip().lower().replace("-", "_"), grace or 0)


def is_links_only(level: str | None, requirement: Requirement | None) -> bool:
    return level == "edge" if level else requirement is not None and requirement.links_only


def core_warnings(core: Sequence[str], requirement: Requirement | None, links_only: bool) -> list[str]:
    """Paths that share no device must end at different core devices, so a small core caps their number."""
    needed = 0 if links_only else 2
    if requirement and not requirement.links_only:
        needed = requirement.paths
    if not 0 < len(set(core)) < needed:
        return []
    return [
        f"with {len(set(core))} in the core, no device can have {needed} paths to it that share no device; "
        "name more core devices, or count links alone (--level edge, --require two_edge_connected)"
    ]


def rejection_warnings(rejected: Sequence[Rejection], log: EventLog, skip_bad: bool) -> list[str]:
    """A rejected event is a bad row like any other: it stops the command, unless the user said otherwise."""
    found = [f"{log.origin(rejection.origin)}: {rejection.reason}" for rejection in rejected[:10]]
    if found and not skip_bad:
        raise InputError(f"{found[0]} (--skip-bad carries on without such events)")
    return [f"rejected events: {len(rejected):,}", *found] if found else []


def print_lines(lines: Iterable[str]) -> None:
    sys.stdout.writelines(f"{line}\n" for line in lines)


def conclude(check: Check | None, output_format: str) -> None:
    """List the violations, beside the output if a program reads that, and exit with 1 if there are any."""
    if check is None:
        return
    sys.stdout.flush()
    stream = sys.stdout if output_format in ("summary", "table") else sys.stderr
    stream.writelines(f"{line}\n" for line in check_lines(check))
    if not check.passed:
        click.get_current_context().exit(EXIT_VIOLATED)
