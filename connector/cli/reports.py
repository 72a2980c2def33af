"""What the commands that answer questions share: their options, their job, and their output."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

import click
from click.core import ParameterSource

from connector.analysis.requirements import Check, overall
from connector.cli import options
from connector.cli.inputs import tell
from connector.cli.options import Command
from connector.cli.progress import timed
from connector.config import Settings
from connector.render.records import Record, write_csv, write_jsonl
from connector.render.summary import DEFAULT_TOP
from connector.render.violations import check_lines, write_junit
from connector.workflows.job import Job, Observer

EXIT_CODES = {"passed": 0, "failed": 1, "unsure": 2}


class _Terminal(Observer):
    def tell(self, warnings: Iterable[str]) -> None:
        super().tell(warnings := list(warnings))
        tell(warnings)

    @contextmanager
    def progress(
        self, description: str, total: float | None, unit: str
    ) -> Iterator[Callable[[float], object]]:
        with timed(description, total, unit) as bar:
            yield bar.update


def with_format(*formats: str) -> Command:
    return click.option(
        "--format",
        "output_format",
        type=click.Choice(["summary", *formats], case_sensitive=False),
        default="summary",
        help="What to print.  [default: summary]",
    )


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
        decorated: Command = with_format(*formats)(function)
        return decorated

    return decorate


def with_html(meaning: str) -> Command:
    return click.option("--html", type=click.Path(dir_okay=False, path_type=Path), help=meaning)


def with_source(function: Command) -> Command:
    function = options.with_settings(*options.FILES, *options.NEO4J, "threads", *options.LOGS)(function)
    return click.option(
        "--live",
        is_flag=True,
        help="Take the network from Neo4j, even if the configuration names a topology.",
    )(function)


def is_given(name: str) -> bool:
    """Whether an option is on the command line, and not merely configured."""
    return click.get_current_context().get_parameter_source(name) is ParameterSource.COMMANDLINE


def job_of(
    settings: Settings, files: Sequence[str], live: bool, output_format: str, level: str | None = None
) -> Job:
    live = live or is_given("neo4j")
    if live and (files or is_given("topology")):
        raise click.UsageError("Start from files or from Neo4j, not from both.")
    if not (live or files or settings.topology):
        live = "neo4j" in settings.model_fields_set
        if not live:
            raise click.UsageError("Give a FILE, '-' for standard input, --topology FILE, or --neo4j URI.")
    if not settings.require:
        for name in ("grace", "allow_existing"):
            if is_given(name):
                raise click.UsageError(f"--{name.replace('_', '-')} needs --require FLAG.")
        if output_format == "junit":
            raise click.UsageError("--format junit needs --require FLAG.")
    return Job(settings, files, live, level=level, observer=_Terminal())


def working() -> AbstractContextManager[object]:
    """Shows that time passes between the steps that have bars of their own."""
    return timed("working")


def print_lines(lines: Iterable[str]) -> None:
    with working():
        texts = [f"{line}\n" for line in lines]
    sys.stdout.writelines(texts)


def print_records(output_format: str, fields: Sequence[str], records: Iterable[Record]) -> None:
    if output_format == "jsonl":
        write_jsonl(records, sys.stdout)
    else:
        write_csv(fields, records, sys.stdout)


def conclude(job: Job, checks: Sequence[Check], output_format: str) -> None:
    """List the violations, beside the output if a program reads that, and exit by the worst result."""
    if output_format == "junit":
        write_junit(checks, job.observer.warnings, sys.stdout)
    sys.stdout.flush()
    stream = sys.stdout if output_format in ("summary", "table") else sys.stderr
    stream.writelines(f"{line}\n" for line in check_lines(checks))
    if exit_code := EXIT_CODES[overall(checks) or "passed"]:
        click.get_current_context().exit(exit_code)
