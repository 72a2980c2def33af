"""Joins what the files held into one log: the topology first, then snapshots, events and outages."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import chain, compress

from connector.doubts import doubt
from connector.events import Event
from connector.inputs.eventlog.doubts import (
    doubt_ties_in_reverse,
    doubt_unless_it_fits,
)
from connector.inputs.eventlog.known_links import subject_name
from connector.inputs.eventlog.log import EventLog, FileOptions, Source
from connector.inputs.eventlog.outages import Outage, OutageMerger
from connector.inputs.eventlog.pairings import doubt_pairings
from connector.inputs.eventlog.snapshots import Snapshot, difference, snapshot_sources
from connector.inputs.inventory import Inventory
from connector.inputs.text import shown


@dataclass
class Parts:
    inventory: Inventory | None
    notes: list[str]
    snapshots: list[Snapshot] = field(default_factory=list)
    logs: list[Source] = field(default_factory=list)
    outages: list[Outage] = field(default_factory=list)


def join(parts: Parts, options: FileOptions, skipped: Counter[str]) -> EventLog:
    inventory, notes = parts.inventory, parts.notes
    topologies = list(snapshot_sources(parts.snapshots, inventory, options.network, notes))
    if inventory:
        topologies.insert(0, _topology(inventory, parts, options))
    known = _names_in(chain.from_iterable(source.events for source in topologies))
    for source in parts.logs:
        doubt_ties_in_reverse(source, notes)
        if known:
            doubt_unless_it_fits(source, known)
    sources = [*topologies, *parts.logs]
    if parts.outages:
        others = chain.from_iterable(source.timed() for source in sources)
        merger = OutageMerger(others, spell_out=options.spell_out)
        sources += merger.merge(parts.outages, skipped)
        notes += merger.notes
    inventories = filter(None, (inventory, *(snapshot.inventory for snapshot in parts.snapshots)))
    guessed = [link for each in inventories for link in each.guessed]
    sources.append(doubt_pairings(guessed, sources, options.network))
    if options.spell_out:
        for source in topologies:
            _drop_labels(source, parts.logs)
    _date_doubts(sources, options.start)
    if inventory is None and parts.snapshots:
        inventory = max(parts.snapshots, key=lambda snapshot: snapshot.ts).inventory
    return EventLog(sources, inventory, skipped, list(dict.fromkeys(notes)))


def _topology(inventory: Inventory, parts: Parts, options: FileOptions) -> Source:
    """The topology is in place from the first event of its network, and goes first in that step."""
    network = options.network
    source = Source("<topology>" if options.topology is inventory else str(options.topology))
    openings = Source("")
    openings.add(0, (replace(o.down, ts=o.guess.start) if o.guess else o.down for o in parts.outages))
    series = [*parts.logs, openings]
    times = [*_first_times(series, network), *(snapshot.ts for snapshot in parts.snapshots)]
    if not times and (others := [event for each in series for event in each.events]):
        times = [ts for each in series for ts in each.times]
        note = (
            f"{source.name}: the topology is of the network {shown(network)}, which no event names; "
            f"for that of the events, set --network {shown(others[0].network)}"
        )
        parts.notes.append(note)
        if any(event.a in inventory.devices or event.device in inventory.devices for event in others):
            source.undated.append(doubt("nothing_fits", source.name, note, "missing", network=network))
    start = min(times, default=options.start)
    if options.spell_out:
        source.add(0, [*difference(None, inventory, start, network), *inventory.fact_events(start, network)])
    else:
        source.add(0, inventory.events(start, network))
    return source


def _names_in(topology: Iterable[Event]) -> dict[str, set[str]]:
    """By network, whatever an event may call a device or a link."""
    names: dict[str, set[str]] = {}
    for event in topology:
        own = names.setdefault(event.network, set())
        own.update(filter(None, (event.a, event.b, event.device, event.link)))
        if event.type == "link_labelled" and event.name:
            own.add(event.name)
        elif event.a and event.b and not event.link:
            own.add(subject_name(event))
    return names


def _drop_labels(topology: Source, logs: list[Source]) -> None:
    """Outages have found their links by now, so only a label that an event uses is worth printing."""
    if any(event.type == "link_labelled" for event in topology.events):
        used = {event.link for log in logs for event in log.events}
        are_kept = [event.type != "link_labelled" or event.name in used for event in topology.events]
        topology.events = list(compress(topology.events, are_kept))
        topology.times = list(compress(topology.times, are_kept))
        topology.lines = list(compress(topology.lines, are_kept))


def _first_times(sources: list[Source], network: str) -> list[int]:
    return [ts for source in sources if (ts := source.first_time(network)) is not None]


def _date_doubts(sources: list[Source], default: int) -> None:
    networks = {raised.network for source in sources for raised in source.undated}
    starts = {network: min(_first_times(sources, network), default=default) for network in networks}
    for source in sources:
        dated = [replace(raised, ts=starts[raised.network]) for raised in source.undated]
        # It goes before the file's events, or the topology would raise the same doubt about them again.
        unfit = [raised for raised in dated if raised.kind == "nothing_fits"]
        source.events[:0], source.lines[:0] = unfit, [0] * len(unfit)
        source.times[:0] = [raised.ts for raised in unfit]
        source.add(0, [raised for raised in dated if raised.kind != "nothing_fits"])
