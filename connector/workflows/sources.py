"""The stories that a question is about: from files and tables, or from the events stored in Neo4j."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from connector.analysis.names import close_match
from connector.analysis.patterns import doubting_patterns
from connector.analysis.story import Misgivings, Story
from connector.errors import InputError
from connector.events import Event
from connector.inputs.eventlog import EventLog, FileOptions, read_events
from connector.inputs.eventlog.log import BAD_ROWS
from connector.inputs.eventlog.outages import AMBIGUOUS
from connector.inputs.options import read_options
from connector.inputs.schedules import groups_in, read_groups
from connector.inputs.text import Document, TimeReader, read_document
from connector.verdicts import Network
from connector.workflows.job import Job

_REJECTIONS_SHOWN = 10


@dataclass
class Source:
    options: FileOptions  # for reading further files, with the inventory's aliases
    name: str = "Neo4j"
    stories: list[Story] = field(default_factory=list)
    groups: list[Event] = field(default_factory=list)  # of --groups
    positions: Mapping[str, tuple[float, float] | None] = field(default_factory=dict)
    skipped: Counter[str] = field(default_factory=Counter)

    def unmatched(self, found: Sequence[Misgivings]) -> int:
        """Events and rows that named something unknown, or were skipped."""
        skipped = self.skipped[BAD_ROWS] + self.skipped[AMBIGUOUS]
        return skipped + sum(each.unknown.total() + len(each.rejected) for each in found)


def instant(job: Job, option: str, text: str | None) -> int | None:
    try:
        return None if text is None else TimeReader(read_options(job.settings)).read(text)
    except InputError as error:
        raise InputError(f"{option}: {error}") from None


def document_at(given: str | Path | Document, options: FileOptions) -> Document:
    return given if isinstance(given, Document) else read_document(given, options)


def open_source(job: Job) -> Source:
    """Read the files. A live source's stories depend on the time asked about: see `workflows.stored`."""
    settings = job.settings
    source = Source(read_options(settings))
    log = None if job.live else _read(job, source)
    doubts: list[Event] = []
    if groups := job.groups or settings.groups:
        document = document_at(groups, source.options)
        source.groups, doubts = read_groups(document, source.options), document.doubts
        job.observer.tell(document.notes)
    source.groups += doubts
    for name, entries in log.entries().items() if log else ():
        begin = partial(
            Network,
            name,
            no_transit=settings.no_transit,
            transit=settings.transit,
            groups=groups_of(source, name),
            threads=settings.threads,
        )
        story = Story(name, entries, begin, settings.watch, list(dict.fromkeys(settings.core)))
        story = doubting_patterns(story, settings.no_transit, settings.transit)
        source.stories.append(replace(story.doubting(doubts), place=partial(_place, log)))
    if (
        source.stories
        and source.groups
        and not any(groups_of(source, story.name) for story in source.stories)
    ):
        raise InputError(f"{source.groups[0].note}: there is no network {source.groups[0].network!r}")
    return source


def groups_of(source: Source, network: str) -> list[Event]:
    return groups_in((event for event in source.groups if event.type != "doubt"), network)


def _place(log: EventLog | None, position: int | None) -> str | None:
    return None if log is None or position is None else log.origin(position)


def _read(job: Job, source: Source) -> EventLog:
    settings, observer = job.settings, job.observer
    topology = job.topology or settings.topology
    if not job.inputs and topology is None:
        raise InputError("give the network: --topology FILE, event files, or --neo4j URI")
    with observer.progress("reading", len(job.inputs), "files") as advance:
        reached = 0.0

        def report(done: float) -> None:
            nonlocal reached
            advance(done - reached)
            reached = done

        log = read_events(job.inputs, replace(source.options, topology=topology), report)
    observer.tell([*log.notes, *(f"skipped {reason}: {count:,}" for reason, count in log.skipped.items())])
    if job.requirements and log.skipped[AMBIGUOUS] and not settings.skip_bad:
        raise InputError(
            f"--require cannot be checked with {AMBIGUOUS}; give their ports or link ids "
            "(--skip-bad carries on without them)"
        )
    if not log.times:
        raise InputError(
            "there are no events to audit; check the files, and --feed if they are not offconn's"
        )
    first = job.inputs[0] if job.inputs else topology
    source.name = Path(first).name if isinstance(first, str | Path) else "the network"
    source.name += " and more" if len(job.inputs) > 1 else ""
    source.options = replace(source.options, aliases=log.aliases)
    source.positions = log.inventory.devices if log.inventory else {}
    source.skipped = log.skipped
    return log


def chosen_network(job: Job, names: Sequence[str]) -> str:
    settings = job.settings
    name = names[0] if len(names) == 1 and "network" not in settings.model_fields_set else settings.network
    if name not in names:
        holder = "Neo4j has" if job.live else "the files have"
        hint = close_match(name, names) or f"; choose with --network among {list(names)}"
        raise InputError(
            f"{holder} no network {name!r}{hint if names else '; `offconn run` has stored none'}"
        )
    return name


def one_story(job: Job, source: Source, since: int | None = None, look_back: bool = False) -> Story:
    """The story of --network. A stored one takes up at `since` or else at its end, or a little before."""
    if job.live:
        from connector.workflows.stored import stored_story  # The driver is slow to import.

        return stored_story(job, source, since, look_back)
    name = chosen_network(job, [story.name for story in source.stories])
    return next(story for story in source.stories if story.name == name)


def tell_rejections(job: Job, story: Story, misgivings: Misgivings) -> None:
    """A rejected event is a bad row like any other: it stops the command, unless the user said otherwise.

    The connector has set the stored ones aside already.
    """
    rejected = misgivings.rejected
    found = [
        f"{story.place(each.origin) or story.name}: {each.reason}" for each in rejected[:_REJECTIONS_SHOWN]
    ]
    if found and not (job.settings.skip_bad or job.live):
        raise InputError(f"{found[0]} (--skip-bad carries on without such events)")
    job.observer.tell([f"rejected events: {len(rejected):,}", *found] if found else [])
