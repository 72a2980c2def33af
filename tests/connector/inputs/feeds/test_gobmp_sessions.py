"""Dumps and reconnects, in one log and in GoBMP's three topics."""

import json
import random
from itertools import combinations

import pytest

from connector.config.feeds import FeedSettings
from connector.events import LinkSpec, inventory_events
from connector.inputs.feeds import Record, feed_of
from connector.inputs.feeds.clocks import Clocks, ClockState
from connector.times import DAY, MICROSECOND, SECOND, format_time, parse_time
from tests.connector.verdicts.memory import Run, batches

START = parse_time("2026-03-01T12:00:00.250Z")
NAMES = "abcd"
RING = ["ab", "bc", "cd", "ad"]


class Exporter:
    """Keeps each message with the time at which GoBMP publishes it."""

    def __init__(self, stamps="sent"):
        self.now, self.stamps, self.messages = START, stamps, []
        self.hash, self.peer, self.rng = "5f2b", "10.9.0.1", random.Random(0)

    def send(self, topic, own=None, **fields):
        self.now += 300 * MICROSECOND
        fields |= {"router_hash": self.hash, "timestamp": format_time(own or self.now)}
        self.messages.append((topic, self.now, fields))

    def link(self, action, ends, own=None):
        for a, b in (ends, ends[::-1]):
            ids = {"igp_router_id": a.upper(), "remote_igp_router_id": b.upper()}
            self.send("link", own, action=action, peer_ip=self.peer, protocol_id=2, **ids)

    def peer_up(self):
        self.now += 100 * SECOND
        own = START - 60 * DAY if self.stamps == "all old" else None
        self.send("peer", own, action="add", remote_ip=self.peer, local_bgp_id="10.9.9.9")

    def session(self, links):
        def own():
            return None if self.stamps == "sent" else START - self.rng.randrange(DAY, 30 * DAY)

        self.peer_up()
        self.now += SECOND
        for name in NAMES:
            router = {"igp_router_id": name.upper(), "name": name}
            self.send("node", own(), action="add", peer_ip=self.peer, protocol_id=2, **router)
        for ends in links:
            self.link("add", ends, own())

    def events(self, layout):
        """In one log, in three topics with GoBMP's record times or a replay's, or in their files joined."""
        feed = feed_of(FeedSettings(feed="gobmp", gobmp_record_time=layout == "topics"))
        messages = (
            sorted(self.messages, key=lambda each: each[0], reverse=True)
            if layout == "cat"
            else self.messages
        )
        states, events = {}, []
        for topic, published, fields in messages:
            value, partition = json.dumps(fields).encode(), topic if layout in ("topics", "replay") else ""
            stamp = START + 9 * DAY if layout == "replay" else published
            record = Record(value, stamp, fields["router_hash"].encode()) if partition else Record(value)
            clocks = Clocks(ClockState.model_validate_json(states.get(partition, "{}")))
            events += clocks.settle(feed.take(record).items, value)
            states[partition] = clocks.saved([]).model_dump_json()
        return sorted(events, key=lambda event: event.ts)

    def run(self, layout="log", before=()):
        run = Run([("a", "c")])
        for batch in batches(
            [(event.ts, event, None) for event in [*before, *self.events(layout)]], self.rng, 2
        ):
            run.advance(batch)
            run.restart(self.rng)
        return run


def paths(run):
    return [row[4] for row in sorted([*run.history, *run.current.values()], key=lambda row: row.since)]


WAYS = [
    *(("sent", layout) for layout in ("log", "topics", "cat", "replay")),
    *(("old", layout) for layout in ("log", "topics")),
    ("all old", "topics"),
]


@pytest.mark.parametrize(("stamps", "layout"), WAYS)
@pytest.mark.parametrize(("again", "expected"), [(RING, [2]), (RING[1:], [2, 1]), (RING[1:3], [2, 0])])
def test_dumps_invent_no_history_and_a_new_one_ends_what_it_lacks(stamps, layout, again, expected):
    exporter = Exporter(stamps)
    exporter.session(RING)
    exporter.session(again)
    run = exporter.run(layout)
    assert (paths(run), run.network.doubts()) == (expected, [])
    assert min(row.since for row in [*run.history, *run.current.values()]) > START


def test_a_replay_with_keys_and_new_record_times_gives_the_files_history():
    exporter = Exporter()
    exporter.session(RING)
    exporter.now += 50 * SECOND
    exporter.link("del", "ab")
    exporter.session(RING)
    assert paths(exporter.run("replay")) == [2, 1, 2]
    # Apart from its Peer Up, a dump is known only at its first unchanged route, within the same second.
    for replayed, logged in zip(*(exporter.run(way).intervals() for way in ("replay", "log")), strict=True):
        assert abs(replayed[2] - logged[2]) < SECOND


def test_a_reconnect_under_another_hash_replaces_the_old_session():
    exporter = Exporter()
    exporter.session(RING)
    exporter.hash = "77aa"
    exporter.session(RING[1:])
    assert paths(exporter.run()) == [2, 1]


def test_a_second_peer_replaces_nothing_but_one_that_a_reconnect_lacks_is_gone():
    exporter = Exporter()
    exporter.session(RING)
    exporter.peer = "10.9.0.2"
    exporter.session(RING[1:])
    assert paths(exporter.run()) == [2]
    exporter.session(RING[1:])
    assert paths(exporter.run()) == [2, 1]


def test_a_session_with_no_dump_is_a_gap():
    exporter = Exporter()
    exporter.session(RING)
    exporter.peer_up()
    assert [doubt.kind for doubt in exporter.run().network.open_doubts()] == ["gap"]


def test_an_inventorys_link_that_the_dump_lacks_is_doubted():
    exporter = Exporter()
    exporter.session(RING[1:])
    run = exporter.run(before=inventory_events([LinkSpec(*ends) for ends in RING], [], START))
    assert [doubt.about for doubt in run.network.open_doubts()] == ["the unadvertised link a--b"]


def test_a_clock_that_steps_back_keeps_the_logs_order():
    exporter = Exporter()
    exporter.session(RING)
    exporter.now += 10 * SECOND
    exporter.link("del", "ab", START - DAY)
    assert paths(exporter.run()) == [2, 1]


@pytest.mark.parametrize("seed", range(12))
def test_the_links_are_the_true_ones_after_failures_and_reconnects(seed):
    rng = random.Random(seed)
    stamps, layout = WAYS[seed % len(WAYS)]
    exporter = Exporter(stamps)
    possible = ["".join(ends) for ends in combinations(NAMES, 2)]
    up = set(possible)
    exporter.session(sorted(up))
    for _ in range(10):
        exporter.now += 100 * SECOND
        up ^= {ends := rng.choice(possible)}
        if rng.random() < 0.3 and up:
            exporter.session(rng.sample(sorted(up), len(up)))
        else:
            exporter.link("add" if ends in up else "del", ends)
    run, whole = exporter.run(layout), Run([("a", "c")])
    whole.play(*exporter.events(layout))
    assert {"".join(ends) for ends in run.usable().values()} == up
    assert (run.intervals(), run.state) == (whole.intervals(), whole.state)
