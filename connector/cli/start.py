"""Where `plan` and `whatif` get the network that they start from: files, or the live state in Neo4j."""

from collections.abc import Sequence
from typing import NamedTuple

import click
from click.core import ParameterSource

from connector.analysis.baseline import Baseline
from connector.cli import options, reports
from connector.cli.inputs import load_events, tell
from connector.config import Settings
from connector.errors import InputError
from connector.inputs.feeds.aliases import Aliases
from connector.render.summary import unknown_warnings
from connector.verdicts import Network, stored_configuration


class Start(NamedTuple):
    baseline: Baseline
    aliases: Aliases


def with_source(function: options.Command) -> options.Command:
    function = options.with_settings(*options.FILES, *options.NEO4J, "threads", *options.LOGS)(function)
    return click.option(
        "--live",
        is_flag=True,
        help="Start from the state in Neo4j, even if the configuration names a topology.",
    )(function)


def load_start(files: Sequence[str], live: bool, settings: Settings) -> Start:
    """Without --watch and --core, the pairs are those that the events or the connector follow."""
    source = click.get_current_context().get_parameter_source
    live = live or source("neo4j") is ParameterSource.COMMANDLINE
    if live and (files or source("topology") is ParameterSource.COMMANDLINE):
        raise click.UsageError("Start from files or from Neo4j, not from both.")
    if not live and (files or settings.topology):
        start = _from_files(files, settings)
    elif live or "neo4j" in settings.model_fields_set:
        start = _from_neo4j(settings)
    else:
        raise click.UsageError("Give the network: --topology FILE, event files, or --neo4j URI.")
    for name in sorted(set(settings.core).union(*settings.watch)):
        start.baseline.device(name)
    tell(f"watched or core, but not in the topology: {name}" for name in start.baseline.missing)
    return start


def _from_files(files: Sequence[str], settings: Settings) -> Start:
    log = load_events(files, settings)
    names = sorted({event.network for event in log.events})
    name = names[0] if len(names) == 1 and "network" not in settings.model_fields_set else settings.network
    if name not in names:
        raise InputError(f"the files have no network {name!r}; choose with --network among {names}")
    network = Network(name, flags=False, threads=settings.threads)
    outcome = network.advance(
        (event.ts, event, position) for position, event in enumerate(log.events) if event.network == name
    )
    tell(reports.rejection_warnings(outcome.rejected, log, settings.skip_bad))
    tell(unknown_warnings(outcome.unknown))
    watches = list(settings.watch)
    if not settings.watch and not settings.core:
        watches = [(verdict.a, verdict.b) for verdict in network.current() if verdict.b is not None]
    baseline = Baseline(name, network.devices(), network.links(), watches, settings.core, settings.threads)
    return Start(baseline, Aliases({**(log.inventory.aliases if log.inventory else {}), **settings.aliases}))


def _from_neo4j(settings: Settings) -> Start:
    from connector.store import GraphStore  # The driver is slow to import.

    with GraphStore(settings) as store:
        stored = store.snapshot(settings.network)
    watches, core = list(settings.watch), list(settings.core)
    if not watches and not core:
        watches = [(verdict.a, verdict.b) for verdict in stored.current if verdict.b is not None]
        core = list(stored_configuration(stored)[1])
    baseline = Baseline(settings.network, stored.devices, stored.links, watches, core, settings.threads)
    return Start(baseline, Aliases(settings.aliases))
