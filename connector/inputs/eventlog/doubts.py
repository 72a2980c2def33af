"""Signs that files, though valid, do not say what their writer meant."""

import re
import unicodedata
from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise
from operator import attrgetter

from connector.inputs.eventlog.known_links import KnownLinks, subject_name
from connector.inputs.eventlog.log import EventLog, Source
from connector.inputs.text import shown

_WHOLE_NUMBER = re.compile(r"\d+(\.0+|(\.\d+)?e\+?\d\d?)?", re.ASCII)
_NAMES = ("network", "a", "a_port", "b", "b_port", "link", "device", "port")
_SUBJECT = attrgetter(*_NAMES)
_TYPE_AND_SUBJECT = attrgetter("type", *_NAMES)


def doubts(sources: list[Source]) -> Iterator[str]:
    yield from _similar_names(sources)
    for source in sources:
        yield from _ties_in_reverse(source)


def _similar_names(sources: list[Source]) -> Iterator[str]:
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


def _ties_in_reverse(source: Source) -> Iterator[str]:
    events = source.events
    if not events or events[0].ts <= events[-1].ts or any(a.ts < b.ts for a, b in pairwise(events)):
        return
    last_type: dict[object, str] = {}
    for event, line in zip(events, source.lines, strict=True):
        if last_type.setdefault((event.ts, _SUBJECT(event)), event.type) != event.type:
            yield (
                f"{source.name}:{line}: the file runs newest first, but rows of one time apply from the top, "
                "so this row has the last word; if it should not, sort the file oldest first"
            )
            return
