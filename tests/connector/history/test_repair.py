"""Late events, a backfill and a backdated inventory, against brute force."""

import random
from itertools import combinations, pairwise

import pytest

from connector.errors import InputError
from connector.events import LinkSpec, inventory_events
from connector.history import chronicle
from connector.history.mirror import Mirror
from connector.service import networks
from connector.service.inventory import Inventory
from connector.times import HOUR, SECOND
from connector.verdicts import Network
from tests.connector.history.shelf import NOW, Connector
from tests.connector.history.stories import at, event, shuffled, untidy_story
from tests.oracle import Oracle, check_cuts, random_story

WATCHES = [("d0", "d1"), ("d5", "d2"), ("d3", "d4"), ("d6", "nobody")]
FACTS = [(), ("risks",), ("transit", "risks"), ("transit", "risks", "stars")]


def groups_of(devices):
    """Who shares a group with whom, whatever the numbers."""
    return {
        (a.name, b.name): [
            x == y if isinstance(x, int) else bool(set(x) & set(y))
            for x, y in zip(a[7:12], b[7:12], strict=True)
        ]
        for a, b in combinations(sorted(devices), 2)
    }


def assert_as_in_order(shelf, entries, watches, core):
    oracle = Oracle(entries, watches, core)
    assert shelf.intervals() == oracle.intervals
    assert sorted((answer[:6] for answer in shelf.answers), key=repr) == oracle.answers
    assert {answer[:4]: tuple(answer.parted_by) for answer in shelf.answers} == oracle.parted_by
    assert sorted(map(tuple, shelf.risks), key=repr) == oracle.risks
    for verdict in shelf.history:
        check_cuts(oracle.usable_at[verdict.since], verdict, core)
    for verdict in shelf.rows.current.values():
        check_cuts(oracle.usable, verdict, core)
        check_cuts(oracle.usable_at[verdict.since], verdict, core, *verdict[8:10])
    for answer in shelf.answers:
        check_cuts(oracle.usable_at[answer.at], answer)
    assert_as_one_pass(shelf, entries, watches, core)


def assert_as_one_pass(shelf, entries, watches, core):
    network, expected = Network("default", watches, core), Mirror()
    expected.apply(outcome := network.advance(entries))
    assert shelf.intervals() == sorted((row[:6] for row in outcome.history + outcome.current), key=repr)
    assert sorted(shelf.risks, key=repr) == sorted(outcome.risks, key=repr)
    stored = Mirror(shelf.stored())
    assert stored.inputs() == expected.inputs()
    assert stored.links == expected.links
    devices = [stored.devices[name] for name in expected.devices]
    assert [row[:7] + row[12:] for row in devices] == [
        row[:7] + row[12:] for row in expected.devices.values()
    ]
    assert groups_of(devices) == groups_of(expected.devices.values())
    assert shelf.doubts == {
        (each.kind, each.about): (each.since, each.occurrences) for each in network.doubts()
    }


@pytest.mark.parametrize("seed", range(12))
def test_the_order_in_which_steps_arrive_changes_nothing(seed):
    rng = random.Random(seed)
    core = [(), ("d0",), ("d0", "d1")][seed % 3]
    entries = random_story(seed, steps=rng.choice([30, 90]), links=rng.choice([9, 14]), facts=FACTS[seed % 4])
    options = {"watch": WATCHES, "core": core, "repair_horizon": "all"}
    connector = Connector(**options)
    for lot in shuffled(entries, rng, rng.choice([0.1, 0.4, 1])):
        connector.deliver(lot)
        if rng.random() < 0.2:
            connector.restart(**options)
    assert_as_in_order(connector.shelf, entries, WATCHES, core)
    assert [revision.number for revision in connector.shelf.revisions] == list(
        range(1, len(connector.shelf.revisions) + 1)
    )


@pytest.mark.parametrize("seed", range(8))
def test_nor_does_it_with_inventories_routing_and_doubts(seed):
    rng = random.Random(seed)
    entries, core = untidy_story(rng, 60), ("d0",) * (seed % 2)
    connector = Connector(watch=WATCHES, core=core)
    for lot in shuffled(entries, rng, 0.3):
        connector.deliver(lot)
        if rng.random() < 0.2:
            connector.restart(watch=WATCHES, core=core)
    assert_as_one_pass(connector.shelf, entries, WATCHES, core)


@pytest.mark.parametrize("seed", range(4))
def test_changes_and_revisions_alone_rebuild_the_history(seed):
    entries, intervals = random_story(seed), {}
    connector = Connector(watch=WATCHES, core=["d0"])
    for lot in shuffled(entries, random.Random(seed), 0.3):
        for batch in connector.deliver(lot):
            for each in batch.revised:
                inside = {key for key in intervals if key[:2] == (each.a, each.b) and key[2] >= each.since}
                inside = {key for key in inside if each.until is None or key[2] < each.until}
                assert {intervals.pop(key) for key in inside} == {row[:6] for row in each.replaced}
                intervals |= {row[:3]: row[:6] for row in each.intervals}
            for outcome in batch.outcomes:
                intervals |= {row[:3]: row[:6] for row in outcome.history + outcome.current}
    assert sorted(intervals.values(), key=repr) == connector.shelf.intervals()


@pytest.mark.parametrize("seed", range(4))
def test_a_backfill_gives_what_was_configured_from_the_start(seed):
    rng = random.Random(seed)
    entries = random_story(seed, steps=60, facts=FACTS[seed % 4])
    events = [event for _, event, _ in entries]
    half = next(n for n, entry in enumerate(entries) if entry[0] > entries[len(entries) // 2][0])
    connector = Connector(watch=WATCHES[:1], core=rng.choice([(), ("d3",)]))
    connector.deliver(events[:half])
    connector.restart(watch=WATCHES, core=["d0", "d1"], backfill=seed % 2)
    connector.deliver(events[half:])
    connector.restart(watch=WATCHES, core=["d0", "d1"], backfill=True)
    connector.deliver([])
    assert_as_in_order(connector.shelf, entries, WATCHES, ("d0", "d1"))
    connector.restart(watch=WATCHES, core=["d0", "d1"], backfill=True)
    assert connector.deliver([]) == []


@pytest.mark.parametrize("seed", range(4))
def test_a_repair_keeps_the_configuration_that_each_time_had(seed):
    entries = random_story(seed, steps=60)
    steps = sorted({entry[0] for entry in entries})
    late = set(random.Random(seed).sample(steps[1:19] + steps[20:39], 8))
    parts = [
        [e for t, e, _ in entries if a <= t < b]
        for a, b in ((0, steps[20]), (steps[20], steps[40]), (steps[40], NOW))
    ]
    phases = [{"watch": WATCHES[:2]}, {"watch": WATCHES[1:], "core": ["d0"]}, {"core": ["d1", "d2"]}]
    in_order, disturbed = Connector(**phases[0]), Connector(**phases[0])
    for events, phase in zip(parts, phases, strict=True):
        for connector, held in ((in_order, ()), (disturbed, late)):
            connector.restart(**phase)
            connector.deliver([each for each in events if each.ts not in held])
    disturbed.deliver([each for t, each, _ in entries if t in late])
    assert disturbed.shelf.intervals() == in_order.shelf.intervals()


def chain_with_flaps(flaps):
    """A chain has many equally good cuts, and `x` hangs on its end by two links."""
    events = [event(0, "link_up", f"n{n}", f"n{n + 1}") for n in range(6)]
    events += [event(0, "link_up", "n6", "x", link=name) for name in "pq"]
    return events + [event(10 * n, "link_down" if n % 2 else "link_up", "n2", "n3") for n in range(1, flaps)]


def test_a_repair_writes_only_the_difference_and_reads_only_nearby():
    connector = Connector(watch=[("n0", "n5"), ("n6", "x")])
    connector.deliver([*chain_with_flaps(600), event(1200, "link_up", link="p")])
    [batch] = connector.deliver([event(1005, "link_down", link="p")])
    [repair] = batch.repairs
    assert [row[:6] for row in repair.history] == [
        ("n6", "x", at(0), at(1005), 2, 2),
        ("n6", "x", at(1005), at(1200), 1, 1),
    ]
    assert [(row.a, row.since) for row in repair.current] == [("n6", at(1200))]
    assert (repair.erased_history, repair.devices, repair.links) == ([], [], [])
    assert repair.revision[1:3] == (1, at(1005))
    assert connector.shelf.stretches_read <= 4 < len(connector.shelf.snapshots) / 5
    assert (batch.repaired, batch.windows[0].late_events) == (1, 1)

    [again] = connector.deliver([event(1005, "link_down", link="p")])
    assert (again.repairs[0].revision, again.revised) == (None, [])


@pytest.mark.parametrize(
    ("horizon", "since"), [("24h", 100), ("100s", 100), ("99s", 200.001), ("0", 200.001)]
)
def test_the_horizon_counts_back_from_the_newest_step(horizon, since):
    connector = Connector(watch=[("a", "b")], repair_horizon=horizon)
    connector.deliver([event(0, "link_up", "a", "b"), event(200, "device_up", "c")])
    connector.deliver([event(100, "link_down", "a", "b")])
    assert connector.shelf.rows.current["a", "b"][2:5] == (at(since), None, 0)


def test_an_event_that_was_applied_too_late_stays_there_in_later_repairs():
    connector = Connector(watch=[("a", "b")], repair_horizon="50s")
    connector.deliver([event(0, "link_up", "a", "b"), event(200, "device_up", "c")])
    connector.deliver([event(100, "link_down", "a", "b")])
    connector.deliver([event(180, "query", "a", "b"), event(190, "watch", "a", "c")])
    assert connector.shelf.rows.current["a", "b"].since == at(200.001)
    assert connector.shelf.rows.current["a", "c"].since == at(190)
    assert [answer[3:5] for answer in connector.shelf.answers] == [(at(180), 1)]


def test_a_late_event_that_the_topology_rejects_is_set_aside_and_one_about_a_stranger_counted():
    connector = Connector()
    connector.deliver(
        [event(0, "link_up", "a", "b"), event(1, "port_down", "x", "1"), event(9, "device_up", "a")]
    )
    [batch] = connector.deliver([event(5, "link_down", link="nameless"), event(5, "port_down", "y", "1")])
    assert [letter.offset for letter in batch.letters] == [3]
    assert [each.name for each in batch.repairs[0].unknown] == ["y"]


def inventory(*links):
    return Inventory.of("default", inventory_events([LinkSpec(*link) for link in links], (), 0))


def levels(connector):
    return [((row[2] - at(0)) / SECOND, row[4]) for row in connector.shelf.intervals()]


OUTAGE = [event(0, "device_up", "a"), event(100, "link_down", "a", "b"), event(200, "link_up", "a", "b")]
ONE_PATH, TWO_PATHS = inventory("ab"), inventory("ab", "ac", "cb")


def test_a_changed_inventory_applies_from_now_not_with_the_backlog():
    connector = Connector(watch=[("a", "b")], inventory=ONE_PATH)
    connector.deliver(OUTAGE[:1])
    connector.restart(watch=[("a", "b")], inventory=TWO_PATHS, now=at(1000))
    connector.deliver(OUTAGE[1:])
    assert sorted(levels(connector)) == [(0, 1), (100, 0), (200, 1), (1000, 2)]
    connector.restart(watch=[("a", "b")], inventory=TWO_PATHS)
    assert connector.deliver([]) == []


@pytest.mark.parametrize("was_applied", [False, True])
@pytest.mark.parametrize(
    ("since", "expected"),
    [(150, [(0, 1), (100, 0), (150, 1), (200, 2)]), (0, [(0, 2), (100, 1), (200, 2)])],
)
def test_an_inventory_can_be_dated_back_beyond_the_horizon(since, expected, was_applied):
    options = {"watch": [("a", "b")], "repair_horizon": "0"}
    connector = Connector(inventory=ONE_PATH, **options)
    connector.deliver(OUTAGE)
    if was_applied:
        connector.restart(inventory=TWO_PATHS, **options)
        connector.deliver([])
    connector.restart(inventory=TWO_PATHS, topology_since=at(since), **options)
    connector.deliver([])
    assert sorted(levels(connector)) == expected
    connector.restart(inventory=TWO_PATHS, topology_since=at(since), **options)
    assert connector.deliver([]) == []


def test_an_inventory_cannot_be_dated_before_the_events_that_are_kept():
    connector = Connector(inventory=ONE_PATH)
    connector.deliver(OUTAGE)
    connector.restart(inventory=ONE_PATH, retention="1h")
    connector.deliver([])
    del connector.shelf.snapshots[-1]
    with pytest.raises(InputError, match=r"--topology-since.*were not kept"):
        connector.restart(inventory=TWO_PATHS, topology_since=at(50))


def test_the_first_inventory_moves_to_an_earlier_first_event():
    connector = Connector(watch=[("a", "b")], inventory=TWO_PATHS)
    for each in reversed(OUTAGE):
        connector.deliver([each])
    assert sorted(levels(connector)) == [(0, 2), (100, 1), (200, 2)]


def test_new_facts_alone_do_not_declare_the_links_again():
    connector = Connector(watch=[("a", "b")], inventory=TWO_PATHS)
    connector.deliver([*OUTAGE[:1], *inventory_events([LinkSpec("a", "c"), LinkSpec("c", "b")], (), at(5))])
    facts = [*TWO_PATHS.events, event(0, "transit_off", "c", source="inventory")]
    connector.restart(watch=[("a", "b")], inventory=Inventory.of("default", facts), now=at(9))
    connector.deliver([])
    assert sorted(levels(connector)) == [(0, 2), (5, 1), (9, 0)]


def test_a_removed_link_is_forgotten_after_the_retention_also_by_a_repair():
    options = {"watch": [("a", "b")], "retention": "1h", "repair_horizon": "all"}
    connector = Connector(now=at(10), **options)
    connector.deliver([event(0, "link_up", "a", "b", link="old"), event(5, "link_removed", link="old")])
    assert '["link","old"]' in connector.shelf.rows.state
    connector.restart(now=at(6) + HOUR, **options)
    connector.deliver([])
    connector.deliver([event(20, "device_up", "a")])
    assert '["link","old"]' not in connector.shelf.rows.state
    connector.deliver([event(2, "link_up", "a", "c")])
    assert '["link","old"]' not in connector.shelf.rows.state
    assert "a--c" in connector.shelf.rows.links


@pytest.mark.parametrize("every", [0.01, 10])
def test_a_storm_after_a_calm_comes_in_batches_of_bounded_rows(monkeypatch, every):
    monkeypatch.setattr(networks, "BATCH_ROWS", 100)
    monkeypatch.setattr(chronicle, "SLICE_ROWS", 50)
    events = [event(0, "link_up", "hub", name) for name in ["core", *map(str, range(40))]]
    events += [event(n * every, "device_up", "hub") for n in range(1, 200)]
    events += [event(n * every, "link_up" if n % 2 else "link_down", "core", "hub") for n in range(200, 300)]
    connector = Connector(core=["core"])
    batches = connector.deliver(events)
    assert max(len(outcome.history) for batch in batches for outcome in batch.outcomes) < 500
    assert len(connector.shelf.history) == 41 * 100
    windows = [window for batch in batches for window in batch.windows]
    assert sum(window.events for window in windows) == len(events)
    assert sum(window.verdict_changes for window in windows) == 41 * 101
    assert not any(window.late_events for window in windows)
    assert all(one.end <= other.start for one, other in pairwise(windows))


def test_a_full_batch_ends_with_a_whole_window(monkeypatch):
    events = [event for _, event, _ in random_story(1, steps=300)]
    whole = [window for batch in Connector(core=["d0"]).deliver(events) for window in batch.windows]
    monkeypatch.setattr(networks, "BATCH_ROWS", 40)
    batches = Connector(core=["d0"]).deliver(events)
    assert len(batches) > 3
    assert [window for batch in batches for window in batch.windows] == whole


def test_a_slice_that_runs_far_over_splits_no_small_window(monkeypatch):
    monkeypatch.setattr(networks, "BATCH_ROWS", 40)
    monkeypatch.setattr(chronicle, "SLICE_EVENTS", 18)
    events = [event(0, "link_up", "hub", name) for name in ["core", *"abcd"]]
    events += [event(n, "link_down" if n % 2 else "link_up", "core", "hub") for n in range(1, 2000)]
    batches = Connector(core=["core"]).deliver(events)
    assert len(batches) > 3
    assert len([window for batch in batches for window in batch.windows]) == 2000 // 5


def test_starting_without_a_former_watch_or_core_is_logged(caplog):
    connector = Connector(watch=[("a", "b"), ("a", "c")], core=["b"])
    connector.deliver(OUTAGE)
    connector.restart(watch=[("a", "c")])
    connector.deliver([])
    assert [record.getMessage() for record in caplog.records if record.levelname == "WARNING"] == [
        "network 'default' is started without its former --watch 'a' 'b': "
        "that history ends at 2023-11-14T22:16:40Z, unless a watch event keeps it",
        "network 'default' is started without its former --core 'b': "
        "the core's history ends at 2023-11-14T22:16:40Z",
    ]
