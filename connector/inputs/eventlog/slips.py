"""Likely slips in names, for the commands that build no topology and so hear none of its doubts."""

from collections.abc import Iterator
from operator import attrgetter

from connector.inputs.eventlog.known_links import KnownLinks, subject_name
from connector.inputs.eventlog.log import EventLog
from connector.inputs.text import shown
from connector.spelling import likeness, squeezed

_NAMES = ("network", "a", "a_port", "b", "b_port", "link", "device", "port")
_TYPE_AND_SUBJECT = attrgetter("type", *_NAMES)


def slips(log: EventLog, network: str) -> Iterator[str]:
    yield from _similar_names(log)
    if log.inventory:
        yield from _failures_of_new_links(log, network)


def _similar_names(log: EventLog) -> Iterator[str]:
    """A link that goes down under another spelling stays up under its own."""
    events = [event for event in log.events if event.type != "unread"]
    names = {name for field in ("a", "b", "device") for name in map(attrgetter(field), events)}
    spellings: dict[str, str] = {}
    for name in sorted(filter(None, names)):
        other = spellings.setdefault(squeezed(likeness(name)), name)
        if other != name:
            first = next(i for i, event in enumerate(log.events) if name in (event.a, event.b, event.device))
            yield (
                f"{log.origin(first)}: {shown(other)} and {shown(name)} are read as two devices; "
                f"if they are one, spell them alike or set --alias {shown(f'{name}={other}')}"
            )
            return


def _failures_of_new_links(log: EventLog, network: str) -> Iterator[str]:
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
            links.add(event, event.ts)
    if new:
        yield (
            f"{log.origin(new[0])}: {shown(subject_name(log.events[new[0]]))} goes down but is not in the "
            f"topology, so it is added as a new link; links added so: {len(new):,}"
        )
