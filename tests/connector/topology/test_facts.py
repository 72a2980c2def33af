"""Who has the last word on transit and on shared risks."""

import pytest

from connector.events import LinkSpec, inventory_events
from connector.verdicts import Network, Risk, TooManyChangesError, open_risks, stored_model
from tests.connector.verdicts.memory import Run, event

RING = [LinkSpec(a, b, link=a + b) for a, b in ("ab", "bc", "cd", "da")]


def ring(ts, *facts):
    return [*facts, *inventory_events(RING, [], ts)]


def host(ts):
    return event(ts, "transit_off", "b", source="inventory")


def test_a_device_does_not_forward_while_any_source_says_so():
    run = Run([("a", "c")])
    run.play(*ring(1, host(1)), event(2, "transit_off", "b", source="isis"))
    run.play(*ring(3))
    run.restart()
    assert (run.levels("a", "c"), run.devices["b"].transit) == ((1, 1), False)
    run.play(event(4, "facts_complete", source="isis"))
    assert (run.levels("a", "c"), run.devices["b"].transit) == ((2, 2), True)


def test_an_event_without_a_source_outranks_later_inventories():
    def duct(ts):
        return [
            event(ts, "risk_declared", link=link, group="duct", source="inventory") for link in ("ab", "cd")
        ]

    run = Run([("a", "c")])
    run.play(*ring(1, host(1), *duct(1)))
    run.play(event(2, "transit_on", "b"), event(2, "risk_removed", "b", "a", group="duct"))
    run.play(*ring(3, host(3), *duct(3)))
    assert (run.levels("a", "c"), list(run.risks.values())) == ((2, 2), [Risk("a", "c", "duct", 1, 2)])


def test_patterns_outrank_events_and_the_more_specific_wins():
    run = Run(no_transit=["*"], transit=["b*"])
    run.play(*ring(1), event(2, "transit_off", "b"), event(2, "transit_on", "a"))
    assert [name for name, row in run.devices.items() if row.transit] == ["b"]


def test_changed_patterns_and_groups_apply_from_the_last_step():
    run = Run([("a", "c")])
    run.play(*ring(1), event(5, "heartbeat"))
    groups = [event(0, "risk_declared", "d", group="site")]
    run.options = {"no_transit": ["b"], "transit": [], "groups": groups}
    run.restart()
    assert run.network.reconfigured
    run.play()
    assert (run.current["a", "c"][2:6], open_risks(run.state)) == (
        (5, None, 1, 1),
        [("a", "c", "site", 5, None)],
    )
    assert stored_model(run.stored()) == run.options
    run.options = {}
    run.restart()
    run.play(event(6, "heartbeat"))
    assert (run.levels("a", "c"), run.devices["b"].transit, open_risks(run.state)) == ((2, 2), True, [])


def test_a_heartbeat_starts_no_history():
    run = Run([("a", "c")])
    run.play(event(1, "heartbeat"))
    run.restart()
    run.play(event(2, "heartbeat"), *ring(3))
    assert run.intervals() == [("a", "c", 3, None, 2, 2)]


def test_a_bundle_named_as_a_links_port_means_its_members():
    run = Run([("a", "b")])
    run.play(*(event(1, "link_up", f"a:e{port}", f"b:e{port}") for port in "123"))
    run.play(*(event(2, "port_bundled", f"a:e{port}", name="Po1") for port in "12"))
    run.play(event(3, "link_down", "a:Port-channel1", "b:Po1"))
    assert (run.levels("a", "b"), len(run.links)) == ((1, 1), 3)


def test_leaves_on_breakouts_of_two_spines_survive_either():
    run = Run([("leaf0", "leaf1"), ("leaf0", "spine0")])
    ends = [(f"spine{spine}", f"leaf{leaf}") for spine in range(2) for leaf in range(4)]
    run.play(*(event(1, kind, *each, group=each[0]) for each in ends for kind in ("link_up", "link_shared")))
    assert (run.levels("leaf0", "leaf1"), run.levels("leaf0", "spine0")) == ((2, 2), (1, 1))


def test_records_of_removed_links_expire_unless_an_inventory_lists_them():
    run = Run()
    run.play(*ring(1), event(1, "link_up", "x", "y"), event(1, "link_up", "y", "z"))
    run.play(
        event(2, "link_removed", link="ab"),
        event(2, "link_removed", "x", "y"),
        event(9, "link_removed", "y", "z"),
    )
    assert run.network.expire(5) == {'["link","x--y"]': None}
    assert run.network.stored().state.keys() == run.state.keys() - {'["link","x--y"]'}


def test_an_overridden_event_is_handed_back():
    run = Run()
    run.play(*ring(1), event(5, "link_up", link="ab"))
    old, timely = event(3, "link_down", link="ab"), event(3, "link_down", link="bc")
    assert run.play_late(6, old, timely).overridden == [(6, old, None)]


def test_a_batch_with_too_many_changes_is_refused():
    flaps = [event(ts, "link_up" if ts % 2 else "link_down", link="ab") for ts in range(2, 40)]
    with pytest.raises(TooManyChangesError):
        Network("default", core=["a"]).advance([(each.ts, each, None) for each in ring(1) + flaps], 20)
