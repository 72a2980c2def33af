"""Stories out of order."""

from itertools import groupby

from connector.events import Event
from connector.times import SECOND

START = 1_700_000_000 * SECOND


def at(seconds):
    return START + round(seconds * SECOND)


def event(seconds, kind, *names, **fields):
    keys = ("device", "port") if kind.startswith(("device", "port", "transit")) else ("a", "b")
    return Event(ts=at(seconds), type=kind, **dict(zip(keys, names, strict=False)), **fields)


def shuffled(entries, rng, share):
    """The events in lots to deliver. A `share` of the steps come late, and some of those in two parts."""
    steps = [[event for _, event, _ in step] for _, step in groupby(entries, lambda entry: entry[0])]
    placed = []
    for position, step in enumerate(steps):
        delay = rng.expovariate(1 / rng.choice([3, len(steps)])) if rng.random() < share else 0
        cut = rng.choice([0, 0, rng.randrange(len(step))])
        placed += [(position + delay * rng.random(), step[:cut]), (position + delay, step[cut:])]
    lots = [[]]
    for _, events in sorted(placed, key=lambda item: item[0]):
        lots[-1] += events
        if lots[-1] and rng.random() < 0.2:
            lots.append([])
    return [lot for lot in lots if lot]
