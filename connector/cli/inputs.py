"""What the commands that read files share: their options, and the telling of what was assumed."""

import logging
from collections.abc import Iterable, Sequence
from pathlib import Path

import click

from connector.cli.progress import clear_line, timed
from connector.config import Settings
from connector.inputs.eventlog import EventLog, read_events
from connector.inputs.inventory import Inventory, load_inventory
from connector.inputs.options import read_options
from connector.logs import logging_json, printable

_log = logging.getLogger(__name__)


def load_events(
    paths: Sequence[str | Path], settings: Settings, *, start: int = 0, spell_out: bool = False
) -> EventLog:
    """The files' events after `--topology`, which is dated `start` if there are no events."""
    options = read_options(settings, start=start, spell_out=spell_out)
    with timed("reading", len(paths), "files") as bar:
        log = read_events(paths, options, lambda done: bar.update(done - bar.n))
    tell(log.notes)
    tell(f"skipped {reason}: {count:,}" for reason, count in log.skipped.items())
    return log


def load_topology(settings: Settings) -> Inventory | None:
    if settings.topology is None:
        return None
    inventory = load_inventory(settings.topology, read_options(settings))
    tell(inventory.notes)
    return inventory


def tell(notes: Iterable[str]) -> None:
    """Show on standard error what a reader assumed or left out."""
    for note in notes:
        if logging_json():
            _log.warning("%s", note)
        elif _log.isEnabledFor(logging.WARNING):
            clear_line()
            click.echo(f"offconn: {printable(note)}", err=True)
