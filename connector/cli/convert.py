"""`offconn convert`: shows what was understood of files."""

import json
import sys

import click

from connector.cli import options
from connector.cli.inputs import load_events, tell
from connector.cli.progress import progress
from connector.config import Settings
from connector.inputs.eventlog import EventLog
from connector.inputs.eventlog.slips import slips

_BATCH = 10_000
_DOUBTS_SHOWN = 20


def tell_doubts(log: EventLog, settings: Settings) -> None:
    tell(slips(log, settings.network))
    notes = list(dict.fromkeys(f"doubt ({event.kind}): {event.note or event.about}" for event in log.doubts))
    tell(notes[:_DOUBTS_SHOWN])
    if len(notes) > _DOUBTS_SHOWN:
        tell([f"and {len(notes) - _DOUBTS_SHOWN:,} more doubts, which are among the events"])


@click.command()
@click.argument("files", nargs=-1, metavar="[FILE...]")
@options.with_settings(*options.FILES, *options.LOGS)
def command(files: tuple[str, ...], settings: Settings) -> None:
    """Print what was understood of files, as JSON Lines events in time order.

    A FILE is an event log (JSON, JSON Lines or a table), an outage list, a dated topology, or records of
    --feed; `-` is standard input. --topology is shown as a link_up for each link and a device_up for each
    device that has none, at the time of the first event; its hosts, groups, bundles and doubts follow.
    Whatever was assumed, doubted or left out is told on standard error.

    \b
    offconn convert --topology lab.clab.yml
    offconn convert outages.csv --timezone Europe/Berlin --date-order dmy
    offconn convert export.csv --column ts=Zeit --column state=Zustand
    """
    if not files and settings.topology is None:
        if sys.stdin is None or sys.stdin.isatty():
            raise click.UsageError("Give a FILE, '-' for standard input, or --topology FILE.")
        files = ("-",)
    log = load_events(files, settings, spell_out=True)
    tell_doubts(log, settings)
    events = log.events
    with progress("writing", len(events)) as bar:
        for start in range(0, len(events), _BATCH):
            batch = events[start : start + _BATCH]
            lines = (event.to_json() for event in batch)
            # JSON is UTF-8, whatever the locale.
            click.echo("\n".join(map(_escaped, lines) if sys.stdout.isatty() else lines).encode())
            bar.update(len(batch))


def _escaped(line: str) -> str:
    """JSON may hold control characters beyond ASCII's as they are, and a terminal would obey them."""
    return line if line.isprintable() else json.dumps(json.loads(line), separators=(",", ":"))
