"""Doubts: what offconn had to guess, and what the worse reading would be.

A doubt travels as an event, so it is ordered, stored and replayed with the rest. Connectivity only falls
when links go. So a requirement that holds with the worse reading of every doubt holds on any reading.
"""

from dataclasses import replace
from typing import Any, NamedTuple

from connector.events import DEFAULT_NETWORK, Event, Reading
from connector.limits import MAX_LINK_ID_LENGTH, MAX_NOTE_LENGTH

KINDS = {
    "near_miss": "a failure matches nothing, but resembles something",
    "ambiguous": "a failure fits several links",
    "nothing_fits": "no row of an outage list fits, or no event of a log names a known device",
    "state_word": "a word for a state is unknown, and was read as up",
    "maybe_host": "a device may not forward",
    "renamed_port": "a lab's router has another name for a port",
    "shared_port": "links that count one each may share a port or a cable",
    "management_port": "a link that events name is on a management port",
    "spelling": "names differ only in spelling",
    "unknown_member": "a member of a shared-risk group is not in the topology",
    "missing_pages": "an export lacks pages",
    "ignored_column": "a column that was ignored could change the meaning",
    "end_date": "an end has a date but no time",
    "unread": "a record that no rule reads names a port beside a word for failure",
    "conflict": "two sources disagree",
    "unclear": "a record says that something went wrong, but not what",
    "gap": "events may be missing",
}


class Doubt(NamedTuple):
    """A doubt as it is reported. `network`, `kind` and `about` identify it."""

    network: str
    kind: str
    about: str
    since: int
    occurrences: int
    note: str  # the place if it is known, what was guessed, and the option or edit that settles it
    origin: Any = None  # of the entry that first raised it


def doubt(
    kind: str,
    about: str,
    note: str,
    reading: Reading | None,
    *,
    ts: int = 0,
    network: str = DEFAULT_NETWORK,
    **suspect: str | None,
) -> Event:
    """Raise a doubt, which holds until it is `ended`. Several events may give one doubt several suspects.

    The suspect is named by an event's fields: a link, all links between `a` and `b`, a port or a device.
    On the worse reading it is `out`, or has `no_transit`. With `missing` there is no suspect, and no
    verdict can be trusted. With None the doubt is only listed.
    """
    assert kind in KINDS
    about, note = about[:MAX_LINK_ID_LENGTH], note[:MAX_NOTE_LENGTH]
    event = Event(ts=ts, type="doubt", network=network, kind=kind, about=about, note=note, reading=reading)
    return replace(event, **suspect)  # type: ignore[arg-type]


def ended(raised: Event, ts: int) -> Event:
    """From `ts` on, the worse reading of this doubt no longer applies, to any of its suspects."""
    return Event(ts=ts, type="doubt_ended", network=raised.network, kind=raised.kind, about=raised.about)
