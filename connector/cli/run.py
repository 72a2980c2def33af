"""`offconn run`: the connector."""

import gc
import logging
import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from types import FrameType

import click

from connector.cli import options
from connector.cli.options import with_settings
from connector.cli.progress import progress
from connector.config import Settings
from connector.errors import InputError
from connector.events import Event
from connector.inputs.feeds import feed_of
from connector.metrics import Metrics
from connector.service import Errand, Inventory, Service, Totals
from connector.service.endpoint import serve
from connector.store import GraphStore

log = logging.getLogger(__name__)

# Less than the 30 s that Kubernetes allows between SIGTERM and SIGKILL.
_GRACE_SECONDS = 20


@click.command()
@click.option("--until-caught-up", is_flag=True, help="Close every window at the topic's end, then exit.")
@click.option("--accept-gap", is_flag=True, help="Carry on although unread records have left the topic.")
@with_settings(
    *options.KAFKA,
    *options.NEO4J,
    *options.VERDICTS,
    *options.WINDOWS,
    *(name for name in options.FILES if name not in ("year", "skip_bad")),
    *options.OWN_GRAPH,
    *options.REQUIREMENTS,
    "alertmanager",
    "alertmanager_username",
    "alert_hold",
    "verdict_topic",
    "silence",
    "dead_letter_topic",
    "scale_out",
    "group_id",
    "session_timeout",
    "connect_timeout",
    "neo4j_timeout",
    *options.HISTORY,
    "threads",
    "metrics",
    *options.LOGS,
)
@click.pass_context
def command(context: click.Context, settings: Settings, until_caught_up: bool, accept_gap: bool) -> None:
    """Read events from Kafka, and keep the topology and its verdicts in Neo4j.

    It carries on from the checkpoint in Neo4j, waits out outages of either server, and stops cleanly on
    SIGTERM or Ctrl-C. Credentials come from NEO4J_USERNAME, NEO4J_PASSWORD and OFFCONN_KAFKA_PASSWORD.

    \b
    Example:
      offconn run --kafka broker:9092 --neo4j bolt://db:7687 --watch ams fra --core ams --core lon
    """
    stop = threading.Event()
    with _stopping_on_signals(stop, until_caught_up) as exit_code, _collecting_less_often():
        totals = run_connector(settings, until_caught_up, stop, accept_gap=accept_gap)
    log.info("%s: %s", "caught up" if totals.caught_up else "stopped", totals)
    context.exit(0 if totals.caught_up else exit_code())


def run_connector(
    settings: Settings,
    until_caught_up: bool = True,
    stop: threading.Event | None = None,
    metrics: Metrics | None = None,
    *,
    accept_gap: bool = False,
) -> Totals:
    """Run the connector in this thread, until it has caught up or `stop` is set."""
    _check_requirements(settings)
    listed, aliases = _read_topology(settings)
    groups = _read_groups(settings, aliases)
    feed = feed_of(settings, aliases)
    metrics = metrics or Metrics()
    metrics.accepted_doubts = settings.accept_doubt
    with GraphStore(settings) as store:

        def read_inventory() -> Inventory | None:
            if settings.source_label is None:
                return listed
            return Inventory.of(settings.network, store.read_own_inventory().events(0, settings.network))

        with serve(metrics, settings), progress("catching up", unit="records") as bar:

            def show_progress(read: int, total: int) -> None:
                if bar.n < total:
                    bar.total = total
                    bar.update(read - bar.n)
                if read == total > 0 and not until_caught_up:
                    bar.close()

            errand = Errand(feed, until_caught_up, accept_gap, read_inventory, show_progress, groups)
            return Service(settings, errand, store, metrics, stop or threading.Event()).run()


def _check_requirements(settings: Settings) -> None:
    if settings.alertmanager and not settings.require:
        raise InputError("--alertmanager needs something to alert on; add --require FLAG")
    if settings.require:
        from connector.service.telling import requirements_of

        requirements_of(settings)
        if not settings.alertmanager:
            log.warning("nobody is told when a --require is violated; add --alertmanager URL")
        if not (settings.watch or settings.core):
            log.warning(
                "--require checks only pairs that watch events name; add --watch A B or --core DEVICE"
            )


def _read_topology(settings: Settings) -> tuple[Inventory | None, dict[str, str]]:
    """The inventory in `--topology`, and the aliases that it and the settings give."""
    if settings.topology is None:
        return None, settings.aliases
    if settings.source_label:
        raise InputError("--topology and --source-label both give the inventory; choose one")
    from connector.cli.inputs import load_topology  # The file readers are slow to import.

    topology = load_topology(settings)
    assert topology is not None
    inventory = Inventory.of(settings.network, topology.events(0, settings.network))
    return inventory, {**topology.aliases, **settings.aliases}


def _read_groups(settings: Settings, aliases: dict[str, str]) -> list[Event]:
    if settings.groups is None:
        return []
    from connector.inputs.options import read_options
    from connector.inputs.schedules import read_groups

    return read_groups(settings.groups, replace(read_options(settings), aliases=aliases))


@contextmanager
def _stopping_on_signals(stop: threading.Event, until_caught_up: bool) -> Iterator[Callable[[], int]]:
    """Yields a way to learn the exit code of a stop: 0, unless the run was to catch up first.

    A commit is atomic, so giving up on a server that has frozen is as safe as finishing.
    """
    received: list[int] = []

    def exit_code() -> int:
        return 128 + received[0] if received and until_caught_up else 0

    def abandon() -> None:
        log.warning("stopping without waiting any longer; the next run repeats any unfinished commit")
        os._exit(exit_code())

    deadline = threading.Timer(_GRACE_SECONDS, abandon)
    deadline.daemon = True

    def on_signal(number: int, _: FrameType | None) -> None:
        received.append(number)
        if len(received) > 1:
            os._exit(exit_code())
        # From another thread: this handler may have interrupted the holder of the event's own lock.
        threading.Thread(target=stop.set, daemon=True).start()
        deadline.start()

    signals = (signal.SIGTERM, signal.SIGINT) if threading.current_thread() is threading.main_thread() else ()
    earlier = {number: signal.signal(number, on_signal) for number in signals}
    try:
        yield exit_code
    finally:
        deadline.cancel()
        for number, handler in earlier.items():
            signal.signal(number, handler)


@contextmanager
def _collecting_less_often() -> Iterator[None]:
    """Events make no cycles, and at the usual pace the collector walks a large network over and over."""
    thresholds = gc.get_threshold()
    gc.set_threshold(200_000, *thresholds[1:])
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
