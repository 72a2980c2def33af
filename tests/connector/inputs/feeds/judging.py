"""Plays a feed's records on a small network, with a restart after every step."""

import json
from itertools import groupby
from typing import NamedTuple

from connector.config.feeds import FeedSettings
from connector.events import Event, LinkSpec, inventory_events
from connector.inputs.feeds import SavedRecords, feed_of
from connector.times import SECOND, format_time
from connector.verdicts import Network
from tests.connector.verdicts.memory import Run

START = 1_772_532_000 * SECOND


class Judged(NamedTuple):
    """Links are named by their ends, as in `elm-oak`."""

    down: set[str]  # at the end, as read
    doubted: set[str]  # down at the end on the worse reading alone
    kinds: set[str]  # of every doubt that was raised


FINE = Judged(set(), set(), set())


def cables(*links):
    """From text such as `elm:e1 oak:e1`."""
    ends = ([end.partition(":") for end in link.split()] for link in links)
    return [LinkSpec(a, b, a_port or None, b_port or None) for (a, _, a_port), (b, _, b_port) in ends]


def triangle(port="Gi0/1"):
    return cables(f"elm:{port} oak:{port}", "elm:other2 ash:other1", "oak:other2 ash:other2")


def lines(*messages):
    """Syslog lines a minute apart, from `host message`."""
    return [f"{format_time(START + 60 * SECOND * number)} {each}" for number, each in enumerate(messages, 1)]


def read(feed, records, **settings):
    """The events of a file, settled, and its notes."""
    saved = SavedRecords(feed_of(FeedSettings(feed=feed, **settings)), 2026, START + 3600 * SECOND)
    values = [(each if isinstance(each, str) else json.dumps(each)).encode() for each in records]
    events = [event for line, value in enumerate(values, 1) for event in saved.read(line, value).events]
    return events, [note for _, note in saved.finish()]


def judge(feed, records, links=None, facts=(), **settings):
    links = links or triangle()
    # One event that fits, or the whole log would be doubted as that of another network.
    fitting = Event(ts=START, type="port_up", device=links[0].a, port="Loopback9")
    events = [*inventory_events(links, [], START), fitting, *facts, *read(feed, records, **settings)[0]]
    events.sort(key=lambda event: event.ts)
    run, worse = Run(), Network("default", worse=lambda kind, about: True)
    for _, step in groupby(events, key=lambda event: event.ts):
        run.play(*step)
        run.restart()
    worse.advance((event.ts, event, None) for event in events)
    assert not run.rejected
    assert run.network.doubts() == worse.doubts()
    assert {each.about for each in run.network.open_doubts()} == {each.about for each in worse.open_doubts()}
    down, down_if_worse = (
        {f"{row.a}-{row.b}" for row in each.links() if not row.up} for each in (run.network, worse)
    )
    return Judged(down, down_if_worse - down, {doubt.kind for doubt in worse.doubts()})


def down(*links):
    return Judged(set(links), set(), set())


def doubted(kind, *links):
    return Judged(set(), set(links), {kind})
