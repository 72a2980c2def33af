"""A store in memory that takes outcomes as Neo4j does, and a short way to write events."""

import random
from collections import Counter
from itertools import groupby

from connector.events import Event
from connector.verdicts import Network, StoredNetwork
from tests.oracle import Links


class Run:
    """A network and everything that its outcomes have said."""

    def __init__(self, watches=(), core=(), **options):
        self.watches, self.core, self.options = watches, core, options
        self.network = Network("default", watches, core, **options)
        self.risks, self.doubts, self.blind = {}, {}, {}
        self.devices, self.links, self.current, self.state = {}, {}, {}, {}
        self.history, self.answers, self.rejected, self.unknown = [], [], [], Counter()

    def advance(self, entries):
        outcome = self.network.advance(entries)
        for removed in outcome.removed_links:
            stored = self.links.pop(removed.id)
            assert (stored.a, stored.b) == (removed.a, removed.b)
        for row in outcome.links:
            stored = self.links.get(row.id, row)
            assert (stored.a, stored.b) == (row.a, row.b)
            self.links[row.id] = row
        self.devices.update((row.name, row) for row in outcome.devices)
        for pair in outcome.dropped:
            del self.current[pair]
        self.current.update(((row.a, row.b), row) for row in outcome.current)
        self.state = {key: value for key, value in (self.state | outcome.state).items() if value is not None}
        self.risks.update((risk[:4], risk) for risk in outcome.risks)
        self.blind.update((span[:3], span) for span in outcome.blind)
        self.doubts.update(((doubt.kind, doubt.about), doubt) for doubt in outcome.doubts)
        self.doubts = {key: doubt for key, doubt in self.doubts.items() if doubt.occurrences}
        self.history += outcome.history
        self.answers += outcome.answers
        self.rejected += outcome.rejected
        self.unknown += outcome.unknown
        for row in outcome.links + outcome.current + outcome.history + outcome.answers:
            assert {row.a, row.b} - {None} <= self.devices.keys()
        return outcome

    def play(self, *events):
        """Advance by events that are on time."""
        return self.advance([(event.ts, event, None) for event in events])

    def play_late(self, at, *events):
        return self.advance([(at, event, None) for event in events])

    def stored(self, rng=None):
        rng = rng or random.Random(0)
        tables = (self.devices.values(), self.links.values(), self.current.values(), self.state.items())
        devices, links, current, state = (rng.sample(list(rows), len(rows)) for rows in tables)
        return StoredNetwork(devices, links, current, dict(state))

    def restart(self, rng=None):
        self.network = Network("default", self.watches, self.core, self.stored(rng), **self.options)

    def intervals(self):
        return sorted((row[:6] for row in [*self.history, *self.current.values()]), key=repr)

    def levels(self, a, b):
        return self.current[a, b][4:6]

    def usable(self):
        shared = self.network.graph.shared.members
        return Links(
            {row.id: (row.a, row.b) for row in self.links.values() if row.up},
            {row.name for row in self.devices.values() if not row.transit},
            {name: {link.id for link in links} for name, links in shared.items()},
        )


def batches(entries, rng, longest):
    """The entries in batches of whole steps."""
    steps = [list(step) for _, step in groupby(entries, key=lambda entry: entry[0])]
    while steps:
        size = rng.randint(1, longest)
        yield [entry for step in steps[:size] for entry in step]
        del steps[:size]


def event(ts, kind, *names, **fields):
    """`event(3, "link_down", "a:p1", "b")`, `event(3, "port_up", "a:p1")`, `event(3, "device_up", "a")`."""
    keys = [("a", "a_port"), ("b", "b_port")] if len(names) == 2 else [("device", "port")]
    for (device_key, port_key), name in zip(keys, names, strict=False):
        device, _, port = name.partition(":")
        fields |= {device_key: device, port_key: port or None}
    return Event(ts=ts, type=kind, **fields)
