"""The untidy cases that the oracle leaves out, compared with an undisturbed run of the same events."""

import random
from operator import le

import pytest

from connector.events import EVENT_TYPES, Event, LinkSpec, inventory_events
from connector.topology import Topology
from connector.verdicts import Network
from tests.connector.verdicts.memory import Run, batches
from tests.oracle import check_cuts, connectivity

NAMES = ["a", "b", "c", "d", "A", "b.example.net"]
KINDS = [kind for kind in EVENT_TYPES if kind in Topology().handlers or kind in ("watch", "unwatch", "query")]


def untidy_story(rng):
    def link():
        ports = [rng.choice([None, None, "Et1", "Ethernet1", "Et2", "Et2.7", "Po1"]) for _ in "ab"]
        return LinkSpec(*rng.choices(NAMES, k=2), *ports, rng.choice([None] * 4 + ["L1", "L2", "a--b"]))

    entries = []
    for at in range(20, 140):
        ts = at - rng.choice([0, 0, 0, 3, 15])
        kind = rng.choice([*KINDS, *["link_up", "adjacency_up"] * 3])
        fields = link()._asdict() | {"device": rng.choice(NAMES), "port": rng.choice(["Et1", "Et2"])}
        fields |= {
            "source": rng.choice("xy"),
            "layer": rng.choice("446"),
            "name": rng.choice([None, "r", "s", "a", "L2", "Po1"]),
            "group": rng.choice(["g1", "G1", "g2"]),
            "kind": "unclear",
            "about": rng.choice("uv"),
            "reading": rng.choice([None, "out", "no_transit", "missing"]),
        }
        if kind.startswith(("risk", "doubt")) and rng.random() < 0.4:
            fields |= {"a": None, "b": None, "link": None, "port": rng.choice([None, "Et1"])}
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
    worse = (lambda kind, about: True) if seed % 2 else None
    whole, restarted = (Run([("a", "b")], ["c", "r"], worse=worse) for _ in range(2))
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
    assert (restarted.risks, restarted.blind) == (whole.risks, whole.blind)
    assert {doubt[:6] for doubt in restarted.doubts.values()} == {
        doubt[:6] for doubt in whole.doubts.values()
    }


@pytest.mark.parametrize("seed", range(10))
def test_the_worse_reading_is_never_the_better(seed):
    entries = untidy_story(random.Random(seed))
    plain, worse = (Run([("a", "b")], ["c", "r"], worse=each) for each in (None, lambda kind, about: True))
    for batch in batches(entries, random.Random(seed), 3):
        plain.advance(batch)
        worse.advance(batch)
        assert plain.current.keys() == worse.current.keys()
        for pair in plain.current:
            assert all(map(le, worse.levels(*pair), plain.levels(*pair)))
    assert plain.doubts == worse.doubts != {}


@pytest.mark.parametrize("seed", range(10))
def test_a_network_resumes_from_its_topology_alone(seed):
    entries = untidy_story(random.Random(seed))
    before, after = ([each for each in entries if (each[0] < 80) == side] for side in (True, False))
    options = {"worse": lambda kind, about: True, "no_transit": ["d"]}
    first, whole = Network("default"), Network("default", [("a", "b")], ["c"], **options)
    first.advance(before)
    whole.advance(entries)
    resumed = Network("default", [("a", "b")], ["c"], first.stored(verdicts=False), resume_at=79, **options)
    resumed.advance(after)
    assert {(*row[:2], max(row.since, 79), *row[4:6]) for row in whole.current()} == {
        (*row[:3], *row[4:6]) for row in resumed.current()
    }
    assert {risk._replace(since=max(risk.since, 79)) for risk in whole.risks()} == set(resumed.risks())
