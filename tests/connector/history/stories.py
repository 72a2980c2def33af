"""Stories out of order."""

from itertools import groupby

from connector.doubts import doubt, ended
from connector.events import Event, LinkSpec, inventory_events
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


def untidy_story(rng, steps):
    """Entries of the kinds that the oracle does not know: inventories, routing, doubts and near misses."""

    def name():
        return rng.choice(["d0", "d1", "d2", "d3", "d4", "d5", "D1"])

    def any_events(second):
        a, b, source, state = name(), name(), rng.choice("xy"), rng.choice(["up", "up", "down"])
        listed = [LinkSpec(name(), name()) for _ in range(8)]
        raised = doubt("unclear", a, "", rng.choice(["out", "missing"]), ts=at(second), device=a)
        return rng.choice(
            [
                [event(second, f"link_{state}", a, b)],
                [event(second, f"link_{state}", a, b, a_port=rng.choice("pq"), b_port="p")],
                [event(second, rng.choice(["link_failed", "link_restored", "link_removed"]), a, b)],
                [event(second, f"port_{state}", a, rng.choice("pq"))],
                [event(second, f"adjacency_{state}", *ends, source=source) for ends in ((a, b), (b, a))],
                [event(second, f"router_{state}", device=a, source=source)],
                [event(second, f"source_{state}", source=source)],
                [event(second, rng.choice(["transit_off", "transit_on"]), a, source=source)],
                [event(second, "risk_declared", a, b, group=rng.choice(["duct", "Duct"]), source=source)],
                [event(second, "facts_complete", source=source)],
                [rng.choice([raised, ended(raised, at(second))])],
                inventory_events(listed, (), at(second)),
            ]
        )

    return [(each.ts, each, None) for second in range(steps) for each in any_events(second)]
