"""`offconn demo`: the whole pipeline on throwaway servers."""

import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from connector.cli.options import with_settings
from connector.config import Settings
from connector.demo.story import tell_story
from connector.errors import InputError


@click.command()
@click.option("--keep", is_flag=True, help="Leave the servers up until Ctrl-C, to explore in Neo4j Browser.")
@click.option(
    "--html",
    type=click.Path(dir_okay=False, writable=True, resolve_path=True, path_type=Path),
    default="offconn-demo.html",
    show_default=True,
    help="Where to write the report.",
)
@with_settings("servers")
def command(settings: Settings, keep: bool, html: Path) -> None:
    """Stream simulated failures on GEANT through Kafka into Neo4j, and ask it a few questions.

    It starts its own servers, with Docker or with Maven and Java, and never touches yours. With neither, it
    shows the same verdicts through `offconn audit`.
    """
    if not (html.parent.is_dir() and os.access(html.parent, os.W_OK)):
        raise InputError(f"cannot write a report in {html.parent}; choose another place with --html")
    with _ending_as_on_ctrl_c():
        tell_story(settings.servers, html, keep)


@contextmanager
def _ending_as_on_ctrl_c() -> Iterator[None]:
    """A `kill` or a closed terminal must take the servers along too."""
    endings = [each for each in signal.Signals if each.name in ("SIGTERM", "SIGHUP")]
    earlier = {ending: signal.signal(ending, signal.default_int_handler) for ending in endings}
    try:
        yield
    finally:
        for ending, handler in earlier.items():
            signal.signal(ending, handler)
