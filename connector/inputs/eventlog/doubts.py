"""Signs that files, though valid, do not say what their writer meant."""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Hashable, Iterator
from decimal import Decimal
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from connector.doubts import doubt, ended
from connector.events import Event
from connector.inputs.eventlog.known_links import KnownLinks, subject_fields, subject_name
from connector.inputs.eventlog.log import EventLog, Source
from connector.inputs.text import shown

_WHOLE_NUMBER = re.compile(r"\d+(\.0+|(\.\d+)?e\+?\d\d?)?", re.ASCII)
_NAMES = ("network", "a", "a_port", "b", "b_port", "link", "device", "port")
_TYPE_AND_SUBJECT = attrgetter("type", *_NAMES)
_RECOVERIES = ("_up", "_restored")
_STATES = (*_RECOVERIES, "_down", "_removed", "_failed")
_SAYS_NOTHING = ("watch", "unwatch", "query", "doubt")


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
    for event in source.events:
        key = _subject_key(event)
        if key in sure and (key, event.ts) not in doubtful and event.type.endswith(_STATES):
            sure[key].append(event.ts)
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


def similar_names(sources: list[Source]) -> Iterator[str]:
    """A link that goes down under another spelling stays up under its own."""
    spellings: dict[str | Decimal, str] = {}
    for source in sources:
        names: set[str | None] = set()
        for field in ("a", "b", "device"):
            names.update(map(attrgetter(field), source.events))
        for name in sorted(filter(None, names)):
            other = spellings.setdefault(_likeness(name), name)
            if other != name:
                yield (
                    f"{source.name}: {shown(other)} and {shown(name)} are read as two devices; "
                    f"if they are one, spell them alike or set --alias {shown(f'{name}={other}')}"
                )
                return


def _likeness(name: str) -> str | Decimal:
    """Spreadsheets drop leading zeros and turn 12 into 12.0; DNS tools end a name with a dot."""
    name = unicodedata.normalize("NFKC", name).casefold().removesuffix(".")
    return Decimal(name) if _WHOLE_NUMBER.fullmatch(name) else name


def failures_of_new_links(log: EventLog, network: str) -> Iterator[str]:
    """A link_down creates a link that it does not find, and so leaves the one that was meant up."""
    # Going backwards leaves each distinct event with its first place.
    first = dict(
        zip(map(_TYPE_AND_SUBJECT, reversed(log.events)), range(len(log.events) - 1, -1, -1), strict=True)
    )
    links = KnownLinks()
    new = []
    for index in sorted(first.values()):
        event = log.events[index]
        if event.network == network and event.type in ("link_up", "link_declared", "link_down"):
            if event.type == "link_down" and event.a and not links.matches(event, loosely=True):
                new.append(index)
            links.add(event)
    if new:
        yield (
            f"{log.origin(new[0])}: {shown(subject_name(log.events[new[0]]))} goes down but is not in the "
            f"topology, so it is added as a new link; links added so: {len(new):,}"
        )


def doubt_ties_in_reverse(source: Source, notes: list[str]) -> None:
    """In a file that runs newest first, a recovery above or below a failure of its own time is either."""
    events = source.events
    if not events or events[0].ts <= events[-1].ts or any(a.ts < b.ts for a, b in pairwise(events)):
        return
    first: dict[Hashable, Event] = {}
    last: dict[Hashable, tuple[Event, int]] = {}
    for event, line in zip(events, source.lines, strict=True):
        if event.type.endswith(_STATES):
            first.setdefault(key := (event.ts, _subject_key(event)), event)
            last[key] = event, line
    remark = (
        "the file runs newest first, but rows of one time apply from the top, so this row has the last "
        "word; if it should not, sort the file oldest first"
    )
    unsettled = [
        Unsettled(event, line, "conflict", remark)
        for key, (event, line) in last.items()
        if event.type.endswith(_RECOVERIES) and not first[key].type.endswith(_RECOVERIES)
    ]
    settled_by_later_rows(source, unsettled)
    lines = [line for key, (event, line) in last.items() if event.type != first[key].type]
    if lines and not unsettled:
        notes.append(f"{source.name}:{lines[0]}: {remark}")
