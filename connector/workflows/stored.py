"""Stories from the events that the connector has stored. This only reads."""

from bisect import insort
from dataclasses import replace
from functools import partial
from typing import Any

from connector.analysis.patterns import doubting_patterns
from connector.analysis.story import Story, instant_of
from connector.doubts import doubt
from connector.errors import InputError
from connector.history import Kept
from connector.store import GraphStore
from connector.store.freshness import Gap, read_gaps
from connector.store.reach import Reach, read_reach
from connector.times import format_time
from connector.verdicts import Network
from connector.workflows.job import Job
from connector.workflows.sources import Source, chosen_network, groups_of

# So many events on each side of a period are replayed too, to find where its outer intervals begin and end.
_MARGIN_EVENTS = 2_000


def stored_stories(job: Job, source: Source, since: int | None, until: int | None) -> list[Story]:
    """Those of every network, or of --network, as far as a period needs them."""
    with GraphStore(job.settings) as store:
        kept = {each.network: each for each in store.kept()}
        if not kept or "network" in job.settings.model_fields_set:
            name = chosen_network(job, list(kept))
            kept = {name: kept[name]}
        reach = read_reach(store.connection)
        stories = [_audited(job, source, store, each, since, until) for each in kept.values()]
    stories = [story for story in stories if _has_begun(story)]
    return [_within_reach(job, story, reach.get(story.name), since, until) for story in stories]


def _has_begun(story: Story) -> bool:
    return bool(story.entries) or story.start is not None


def _audited(
    job: Job, source: Source, store: GraphStore, kept: Kept, since: int | None, until: int | None
) -> Story:
    if kept.has_events and kept.since is not None and since is None:
        job.observer.tell([f"{kept.network}: the events before {format_time(kept.since)} were not kept"])
    story = _story(job, source, store, kept, since, until, _MARGIN_EVENTS)
    # A lapse is judged by its whole length, so the replay must reach past the grace on both sides.
    grace = job.settings.grace or 0
    earlier = since if since is None or not grace else max(since - grace - 1, kept.since or 0)
    later = until if until is None else until + grace + bool(grace)
    if (story.start or 0) > (earlier or story.start or 0) or (story.end or later or 0) < (later or 0):
        story = _story(job, source, store, kept, earlier, later, 1)
    return story


def _within_reach(job: Job, story: Story, reach: Reach | None, since: int | None, until: int | None) -> Story:
    """A period with no end is that of the stored events, unless more are known to be on their way."""
    if reach is None:
        return story
    latest = max(since or 0, (until or 1) - 1)
    if latest > _read_up_to(story, reach) or (until is None and reach.is_behind):
        return _blind_beyond(story, reach)
    if until is None and reach.is_stopped:
        job.observer.tell([f"{story.name}: {_how_far(story, reach)}; is it running?"])
    return story


def _read_up_to(story: Story, reach: Reach) -> int:
    """Behind an open transaction, events may be hidden that are older than the last stored one."""
    return reach.as_of + 1 if reach.is_behind else max(reach.as_of, story.last + 1)


def _how_far(story: Story, reach: Reach) -> str:
    return f"the connector has read only up to {format_time(_read_up_to(story, reach))}"


def _blind_beyond(story: Story, reach: Reach) -> Story:
    """The last stored state is not known to hold beyond the time that the connector has read up to."""
    at, entries = max(story.first, _read_up_to(story, reach)), list(story.entries)
    note = f"{_how_far(story, reach)}; let it catch up, or ask about an earlier time"
    raised = doubt("gap", f"after {format_time(at)}", note, "missing", ts=at, network=story.name)
    insort(entries, (at, raised, None), key=instant_of)
    return replace(story, entries=entries)


def stored_story(job: Job, source: Source, since: int | None, look_back: bool) -> Story:
    """From `since`, or else the last step, to the end. To `look_back` is to ask about that very instant."""
    with GraphStore(job.settings) as store:
        kept = {each.network: each for each in store.kept()}
        own = kept[chosen_network(job, list(kept))]
        reach = read_reach(store.connection).get(own.network)
        story = _latest_story(job, source, store, own, since, look_back)
        gaps = read_gaps(store.connection, own.network)
    if reach is None or not _has_begun(story):
        return story
    _tell_of_last_gap(job, story, gaps)
    if look_back:
        return _within_reach(job, story, reach, None, None if since is None else since + 1)
    # The last stored state stands in for the present, which it is only while the connector keeps up.
    return _blind_beyond(story, reach) if reach.is_behind or reach.is_stopped else story


def _tell_of_last_gap(job: Job, story: Story, gaps: list[Gap]) -> None:
    """One that is over is no doubt about this story, yet what was lost in it is still lost."""
    if ends := [(gap.until, gap.reason) for gap in gaps if gap.until and gap.until <= story.first]:
        until, reason = max(ends)
        lost = "a link that failed then counts as up, unless its state has been sent since"
        job.observer.tell([f"events may be missing before {format_time(until)} ({reason}); {lost}"])


def _latest_story(
    job: Job, source: Source, store: GraphStore, kept: Kept, since: int | None, look_back: bool
) -> Story:
    last = kept.last_step or 0
    start = last if since is None else min(since, last)
    if look_back and (kept.has_events or start < last):
        return _story(job, source, store, kept, start, None if since is None else since + 1, _MARGIN_EVENTS)
    if kept.has_events:
        return _story(job, source, store, kept, max(start, kept.since or 0), None, 0)
    begin = partial(Network, kept.network, stored=store.snapshot(kept.network), resume_at=last)
    return _asked(job, source, kept, Story(kept.network, [], begin, start=last))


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
    asks, said = settings.watch or settings.core, {*settings.no_transit, *settings.transit}
    model: dict[str, Any] = {
        # A pattern about one device must not set all the connector's hosts forwarding.
        "no_transit": [*settings.no_transit, *(each for each in own.no_transit if each not in said)],
        "transit": [*settings.transit, *(each for each in own.transit if each not in said)],
        "groups": groups_of(source, story.name) or own.groups,
    }
    story = replace(
        story,
        begin=partial(story.begin, threads=settings.threads, **model),
        watches=settings.watch if asks else own.watches,
        core=list(dict.fromkeys(settings.core if asks else own.core)),
    )
    if not _has_begun(story):
        return story
    story = doubting_patterns(story, model["no_transit"], model["transit"])
    return story.doubting([event for event in source.groups if event.type == "doubt"])
