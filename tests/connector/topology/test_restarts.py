"""The untidy cases that the oracle leaves out, compared with an undisturbed run of the same events."""

import random

import pytest

from connector.events import EVENT_TYPES, Event, LinkSpec, inventory_events
from connector.topology import Topology
from tests.connector.verdicts.memory import Run, batches
from tests.oracle import check_cuts, connectivity

NAMES = ["a", "b", "c", "d"]
KINDS = [kind for kind in EVENT_TYPES if kind in Topology().handlers or kind in ("watch", "unwatch", "query")]


def untidy_story(rng):
    def link():
        ports = [rng.choice([None, None, "Et1", "Ethernet1", "Et2"]) for _ in "ab"]
        return LinkSpec(*rng.choices(NAMES, k=2), *ports, rng.choice([None] * 4 + ["L1", "L2", "a--b"]))

    entries = []
    for at in range(20, 140):
        ts = at - rng.choice([0, 0, 0, 3, 15])
        kind = rng.choice([*KINDS, *["link_up", "adjacency_up"] * 3])
        fields = link()._asdict() | {"device": rng.choice(NAMES), "port": rng.choice(["Et1", "Et2"])}
        fields |= {
            "source": rng.choice("xy"),
            "layer": rng.choice("446"),
            "name": rng.choice([None, "r", "s", "a"]),
        }
        if fields["link"] and kind.startswith("link") and rng.random() < 0.3:
            fields |= {"a": None, "b": None}
        events = [Event(ts=ts, type=kind, **fields)]
        if kind == "inventory_complete":
            events = inventory_events([link() for _ in range(5)], ["e"], ts)
        entries += [(at, event, at) for event in events]
    return entries


@pytest.mark.parametrize("seed", range(40))
def test_any_mix_of_events_gives_one_result(seed):
    rng = random.Random(seed)
    entries = untidy_story(rng)
    whole, restarted = Run([("a", "b")], ["c", "r"]), Run([("a", "b")], ["c", "r"])
    whole.advance(entries)
    for batch in batches(entries, rng, 8):
        restarted.advance(batch)
        usable = restarted.usable()
        for verdict in restarted.current.values():
            assert verdict[4:6] == connectivity(usable, verdict.a, verdict.b, restarted.core)
            check_cuts(usable, verdict, restarted.core)
        restarted.restart(rng)
    assert restarted.intervals() == whole.intervals()
    assert (restarted.links, restarted.state) == (whole.links, whole.state)
    assert {row[:7] for row in restarted.devices.values()} == {row[:7] for row in whole.devices.values()}
    assert (restarted.rejected, restarted.unknown) == (whole.rejected, whole.unknown)
