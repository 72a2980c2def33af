import pytest

from connector.verdicts import Network, flags_of, stored_configuration
from tests.connector.verdicts.memory import Run, event


def ring(names, ts=1):
    return [event(ts, "link_up", a, b) for a, b in zip(names, [*names[1:], names[0]], strict=True)]


def test_a_cut_is_refreshed_when_it_stops_being_one_and_history_keeps_the_first():
    run = Run(watches=[("a", "e")])
    run.play(*(event(1, "link_up", a, b) for a, b in ("ab", "bc", "cd", "de")))
    first = run.current["a", "e"]
    run.restart()
    [link], [device] = first.cut_links, first.cut_devices
    before, after = "abcde"["abcde".index(device) - 1], "abcde"["abcde".index(device) + 1]
    outcome = run.play(
        event(2, "link_up", *link.split("--"), link="twin"), event(2, "link_up", before, after, link="by")
    )
    [refreshed] = outcome.current
    assert (refreshed[:6], outcome.history, outcome.change_times) == (first[:6], [], [])
    assert link not in refreshed.cut_links
    assert device not in refreshed.cut_devices
    run.restart()
    [ended] = run.play(event(3, "device_down", "a")).history
    assert (ended.cut_links, ended.cut_devices) == (first.cut_links, first.cut_devices)


def test_a_flap_rewrites_only_the_devices_that_it_affects():
    run = Run(core=["r0", "r1"])
    hubs = [f"r{number}" for number in range(200)]
    run.play(*ring(hubs), *(link for hub in hubs for link in ring([hub, f"{hub}x", f"{hub}y"])))
    for ts, kind in enumerate(["link_down", "link_up", "link_down"], 2):
        outcome = run.play(event(ts, kind, "r7x", "r7y"))
        assert {row.name for row in outcome.devices} == {"r7", "r7x", "r7y"}
        assert {row.a for row in outcome.current} == {"r7x", "r7y"}
        assert len(outcome.links) == 3
        run.restart()


def test_threads_change_nothing_in_a_large_network():
    names = [f"r{number}" for number in range(6000)]
    steps = [ring(names), [event(2, "link_down", "r7", "r8")], [event(3, "link_up", "r5", "r9")]]
    one, many = (Network("eu", [("r1", "r3000")], ["r0", "r1"], threads=threads) for threads in (1, 2))
    for step in steps:
        entries = [(each.ts, each, None) for each in step]
        outcome = one.advance(entries)
        assert outcome.devices
        assert many.advance(entries) == outcome


def test_the_larger_part_of_a_large_group_keeps_its_number():
    run = Run()
    run.play(*ring([f"r{number}" for number in range(5000)])[:-1])
    for ts, kind in enumerate(["link_down", "link_up"], 2):
        before = dict(run.devices)
        run.play(event(ts, kind, "r1499", "r1500"))
        assert sum(row.component != before[name].component for name, row in run.devices.items()) == 1500


def test_a_hub_keeps_the_numbers_of_its_untouched_groups():
    run = Run()
    run.play(*(link for number in range(100) for link in ring(["hub", f"x{number}", f"y{number}"])))
    before = set(run.devices["hub"].biconnected_groups)
    outcome = run.play(event(2, "link_down", "x7", "y7"))
    assert {row.name for row in outcome.devices} == {"hub", "x7", "y7"}
    assert len(before - set(run.devices["hub"].biconnected_groups)) == 1


def test_paths_to_the_core_must_end_at_different_devices():
    run = Run(core=["c1", "c2"])
    run.play(
        *(event(1, "link_up", f"site:{port}", f"c1:{port}") for port in "12"), event(1, "link_up", "c1", "c2")
    )
    assert (run.levels("site", None), run.current["site", None].cut_devices) == ((2, 1), ("c1",))
    run.play(event(2, "link_up", "site", "c2"))
    assert run.devices["site"][-3:-1] == (3, 2)
    assert run.network.level_counts() == {"edge": [0, 0, 0, 1], "vertex": [0, 0, 1, 0]}


def test_changed_watches_and_core_apply_from_the_last_step():
    run = Run(watches=[("a", "b")], core=["a"])
    run.play(*ring("abcd"), event(2, "unwatch", "a", "c"), event(5, "device_up", "a"))
    assert stored_configuration(run.stored()) == ([("a", "b")], ["a"])
    run.watches, run.core = [("c", "a")], ["b", "c"]
    run.restart()
    assert run.network.reconfigured
    run.advance([])
    assert set(run.intervals()) == {
        ("a", "b", 1, 5, 2, 2),
        ("a", "c", 5, None, 2, 2),
        *((name, None, 1, 5, 2, 1) for name in "bcd"),
        *((name, None, 5, None, 2, 2) for name in "ad"),
    }
    assert run.devices["b"].core_edge_connectivity is None
    run.core = []
    run.restart()
    run.play(event(6, "device_up", "a"))
    assert list(run.current) == [("a", "c")]
    assert len(run.history) == 4


def test_an_empty_batch_changes_nothing():
    outcome = Network("eu", watches=[("a", "b")]).advance([])
    assert (outcome.current, outcome.devices, outcome.state) == ([], [], {})


def test_steps_must_come_in_order():
    run = Run()
    run.play(event(5, "device_up", "a"))
    with pytest.raises(ValueError, match="comes after"):
        run.play(event(4, "device_up", "a"))


def test_without_flags_rows_are_made_on_demand():
    network = Network("eu", flags=False)
    outcome = network.advance([(1, event(1, "link_up", a, b), None) for a, b in ("ab", "bc")])
    assert (outcome.devices, outcome.links) == ([], [])
    assert [row.name for row in network.devices() if row.is_cut_vertex] == ["b"]
    assert [row.is_bridge for row in network.links()] == [True, True]


def test_the_flags_follow_from_the_numbers():
    assert [flag for flag, is_set in flags_of(3, 1).items() if not is_set] == ["biconnected", "triconnected"]
