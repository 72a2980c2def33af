"""Signs that files, though valid, do not say what their writer meant."""

from bisect import bisect_right
from collections.abc import Hashable
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from connector.doubts import doubt, ended
from connector.events import Event
from connector.inputs.eventlog.known_links import subject_fields, subject_name
from connector.inputs.eventlog.log import Source
from connector.inputs.text import shown

_RECOVERIES = ("_up", "_restored")
_STATES = (*_RECOVERIES, "_down", "_removed", "_failed")
_SAYS_NOTHING = ("watch", "unwatch", "query", "doubt", "unread")


class Unsettled(NamedTuple):
    """A row after which the subject of its event may be out."""

    event: Event
    line: int
    kind: str
    remark: str


def settled_by_later_rows(source: Source, unsettled: list[Unsettled]) -> None:
    """Add a doubt for each, which lasts until the file next says something sure about that subject."""
    if not unsettled:
        return
    doubtful = {(_subject_key(each.event), each.event.ts) for each in unsettled}
    sure: dict[Hashable, list[int]] = {key: [] for key, _ in doubtful}
    for ts, event in source.timed():
        key = _subject_key(event)
        if key in sure and (key, ts) not in doubtful and event.type.endswith(_STATES):
            sure[key].append(ts)
    for times in sure.values():
        times.sort()
    for event, line, kind, remark in unsettled:
        note = f"{source.name}:{line}: {remark}"
        raised = doubt(
            kind,
            subject_name(event),
            note,
            "out",
            ts=event.ts,
            network=event.network,
            **subject_fields(event),
        )
        times = sure[_subject_key(event)]
        later = times[(after := bisect_right(times, event.ts)) : after + 1]
        source.add(line, [raised, *(ended(raised, ts) for ts in later)])


def _subject_key(event: Event) -> Hashable:
    ends = frozenset([(event.a, event.a_port), (event.b, event.b_port)])
    return event.network, event.link or ends, event.device, event.port


def doubt_unless_it_fits(log: Source, known: dict[str, set[str]]) -> None:
    """A log that names none of the `known` devices and links is about others, or names them otherwise.

    A network that is not among the known ones is made by its events alone, so anything fits there.
    """
    stray: Event | None = None
    for event in log.events:
        if event.type.startswith(_SAYS_NOTHING) or not (event.a or event.link or event.device):
            continue
        names = (event.a, event.b, event.link, event.device, event.name)
        if event.network in known and not known[event.network].isdisjoint(names):
            return
        if event.network in known:
            stray = stray or event
    if stray:
        note = (
            f"{log.name}: no event names a device of the topology, the first being of "
            f"{shown(stray.device or stray.a or stray.link)}; check the names, or set --alias"
        )
        log.undated.append(doubt("nothing_fits", log.name, note, "missing", network=stray.network))


def doubt_ties_in_reverse(source: Source, notes: list[str]) -> None:
    """In a file that runs newest first, a recovery above or below a failure of its own time is either."""
    times = source.times
    if not times or times[0] <= times[-1] or any(a < b for a, b in pairwise(times)):
        return
    first: dict[Hashable, Event] = {}
    last: dict[tuple[int, Hashable], tuple[Event, int]] = {}
    for (ts, event), line in zip(source.timed(), source.lines, strict=True):
        if event.type.endswith(_STATES):
            first.setdefault(key := (ts, _subject_key(event)), event)
            last[key] = event, line
    remark = (
        "the file runs newest first, but rows of one time apply from the top, so this row has the last "
        "word; if it should not, sort the file oldest first"
    )
    unsettled = [
        Unsettled(replace(event, ts=key[0]), line, "conflict", remark)
        for key, (event, line) in last.items()
        if event.type.endswith(_RECOVERIES) and not first[key].type.endswith(_RECOVERIES)
    ]
    settled_by_later_rows(source, unsettled)
    lines = [line for key, (event, line) in last.items() if event.type != first[key].type]
    if lines and not unsettled:
        notes.append(f"{source.name}:{lines[0]}: {remark}")
