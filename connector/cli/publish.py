"""`offconn publish`: events from files to the topic."""

import logging
import time

import click

from connector.broker import publish
from connector.cli import options
from connector.cli.convert import tell_doubts
from connector.cli.inputs import load_events
from connector.cli.options import with_settings
from connector.cli.progress import progress
from connector.config import Settings
from connector.times import MILLISECOND

log = logging.getLogger(__name__)


@click.command()
@click.argument("files", nargs=-1, metavar="FILE...")
@click.option(
    "--spread",
    is_flag=True,
    help="Deal the steps out over all partitions, not each network to its own. Not for 'run --scale-out'.",
)
@with_settings(*options.KAFKA, "partitions", *options.FILES, *options.LOGS)
def command(settings: Settings, files: tuple[str, ...], spread: bool) -> None:
    """Send the events of files to the topic, in time order. A missing topic is created.

    FILE is CSV, JSON, JSON Lines or a --feed's records; '-' is standard input. A --topology is dated as the
    first event, or now if it is sent alone. Nothing is sent unless all of it can be read.

    \b
    Example:
      offconn publish --kafka broker:9092 --topology network.graphml outages.csv
    """
    if not files and not settings.topology:
        raise click.UsageError("give at least one FILE, or --topology")
    read = load_events(files, settings, start=time.time_ns() // MILLISECOND * MILLISECOND)
    tell_doubts(read, settings)
    events = read.events
    with progress("publishing", len(events)) as bar:
        publish(settings, events, spread, bar.update)
    log.info("published %s events to %s", f"{len(events):,}", settings.topic)
