"""Stories from the events that the connector has stored. This only reads."""

import time
from dataclasses import replace
from functools import partial
from typing import Any

from connector.analysis.story import Story, instant_of
from connector.doubts import doubt
from connector.errors import InputError
from connector.history import Kept
from connector.store import GraphStore
from connector.store.reach import read_reach
from connector.times import MINUTE, format_time
from connector.verdicts import Network
from connector.workflows.job import Job
from connector.workflows.sources import Source, chosen_network, groups_of

# So many events on each side of a period are replayed too, to find where its outer intervals begin and end.
_MARGIN_EVENTS = 2_000
_WORTH_A_WARNING = 5 * MINUTE


def stored_stories(job: Job, source: Source, since: int | None, until: int | None) -> list[Story]:
    """Those of every network, or of --network, as far as a period needs them."""
    with GraphStore(job.settings) as store:
        kept = {each.network: each for each in store.kept()}
        if not kept or "network" in job.settings.model_fields_set:
            name = chosen_network(job, list(kept))
            kept = {name: kept[name]}
        reach = read_reach(store.connection)
        stories = [_audited(job, source, store, each, since, until) for each in kept.values()]
    latest = max(since or 0, (until or 1) - 1)
    return [_unseen_after(story, reach.get(story.name), latest) for story in stories if _has_begun(story)]


def _has_begun(story: Story) -> bool:
    return bool(story.entries) or story.start is not None


def _audited(
    job: Job, source: Source, store: GraphStore, kept: Kept, since: int | None, until: int | None
) -> Story:
    if kept.since is not None and since is None:
        job.observer.tell([f"{kept.network}: the events before {format_time(kept.since)} were not kept"])
    story = _story(job, source, store, kept, since, until, _MARGIN_EVENTS)
    # A lapse is judged by its whole length, so the replay must reach past the grace on both sides.
    grace = job.settings.grace or 0
    earlier = since if since is None or not grace else max(since - grace - 1, kept.since or 0)
    later = until if until is None else until + grace + bool(grace)
    if (story.start or 0) > (earlier or story.start or 0) or (story.end or later or 0) < (later or 0):
        story = _story(job, source, store, kept, earlier, later, 1)
    return story


def _unseen_after(story: Story, as_of: int | None, latest: int) -> Story:
    """The last stored state is not known to hold beyond the time that the connector has read up to."""
    if as_of is None or latest <= (as_of := max(as_of, story.last + 1)):
        return story
    note = f"the connector has read only up to {format_time(as_of)}; ask about an earlier time, or run it"
    raised = doubt("gap", f"after {format_time(as_of)}", note, "missing", ts=as_of, network=story.name)
    return replace(story, entries=sorted([*story.entries, (as_of, raised, None)], key=instant_of))


def stored_story(job: Job, source: Source, since: int | None, look_back: bool) -> Story:
    """From `since`, or else the last step, to the end. To `look_back` is to ask about that very instant."""
    with GraphStore(job.settings) as store:
        kept = {each.network: each for each in store.kept()}
        own = kept[chosen_network(job, list(kept))]
        last = own.last_step or 0
        as_of = read_reach(store.connection).get(own.network)
        if as_of is not None and time.time_ns() - as_of > _WORTH_A_WARNING and (since or as_of) >= as_of:
            job.observer.tell([f"the connector has read only up to {format_time(as_of)}; is it running?"])
        start = last if since is None else min(since, last)
        if look_back and (own.has_events or start < last):
            return _story(
                job, source, store, own, start, None if since is None else since + 1, _MARGIN_EVENTS
            )
        if own.has_events:
            return _story(job, source, store, own, max(start, own.since or 0), None, 0)
        begin = partial(Network, own.network, stored=store.snapshot(own.network), resume_at=last)
    return _asked(job, source, own, Story(own.network, [], begin, start=last))


def _story(
    job: Job, source: Source, store: GraphStore, kept: Kept, since: int | None, until: int | None, margin: int
) -> Story:
    if not kept.has_events:
        raise InputError(
            f"the events of network {kept.network!r} were not kept; they are from the next `offconn run` on"
        )
    period = store.period(kept.network, since, until, margin)
    return _asked(
        job,
        source,
        kept,
        Story(kept.network, period.entries, period.make, start=period.start, end=period.end),
    )


def _asked(job: Job, source: Source, kept: Kept, story: Story) -> Story:
    """Whatever the user does not say is as the connector has it."""
    settings, own = job.settings, kept.configuration
    asks, has_patterns = settings.watch or settings.core, settings.no_transit or settings.transit
    model: dict[str, Any] = {
        "no_transit": settings.no_transit if has_patterns else own.no_transit,
        "transit": settings.transit if has_patterns else own.transit,
        "groups": groups_of(source, story.name) or own.groups,
    }
    story = replace(
        story,
        begin=partial(story.begin, threads=settings.threads, **model),
        watches=settings.watch if asks else own.watches,
        core=list(dict.fromkeys(settings.core if asks else own.core)),
    )
    return (
        story.doubting([event for event in source.groups if event.type == "doubt"])
        if _has_begun(story)
        else story
    )
