import pytest

from connector.events import LinkSpec, inventory_events
from tests.connector.verdicts.memory import Run, event

AB, BC, AC = LinkSpec("a", "b", "1", "1"), LinkSpec("b", "c", "2", "2"), LinkSpec("a", "c", "3", "3")


@pytest.fixture
def run():
    run = Run(watches=[("a", "b")])
    run.play(*inventory_events([AB, BC], ["a", "lonely"], 1))
    return run


def present(run):
    return sorted(name for name, row in run.devices.items() if row.present)


@pytest.mark.parametrize("order", [list, reversed])
def test_a_newer_inventory_applies_the_difference(run, order):
    run.play(event(2, "link_up", "a", "seen-only-in-events"))
    run.restart()
    run.play(*order(inventory_events([AB, LinkSpec("a", "d")], [], 3)))
    assert sorted(run.links) == ["a--d", "a--seen-only-in-events", "a:1--b:1"]
    assert present(run) == ["a", "b", "d", "seen-only-in-events"]
    assert run.history == []


@pytest.mark.parametrize(
    "failure",
    [
        event(2, "link_down", "a", "b"),
        event(2, "link_removed", "a", "b"),
        event(2, "port_down", "a:1"),
        event(2, "device_down", "b"),
        event(2, "device_removed", "b"),
    ],
    ids=lambda failure: failure.type,
)
def test_an_inventory_does_not_undo_a_failure(run, failure):
    run.play(failure)
    for ts in (3, 4):
        run.restart()
        run.play(*inventory_events([AB, BC, AC], [], ts))
        assert "a:1--b:1" not in run.usable()
        assert "a:3--c:3" in run.usable()


@pytest.mark.parametrize("old", [LinkSpec("a", "d"), LinkSpec("a", "d", "4")])
def test_an_id_for_a_failed_link_with_unknown_ports_does_not_revive_it(run, old):
    run.play(*inventory_events([old], [], 2), event(3, "link_down", "a", "d"))
    run.restart()
    run.play(*inventory_events([old._replace(link="cable-7")], [], 4))
    assert {link.id: link.up for link in run.links.values()} == {"cable-7": False}


def test_a_failure_that_comes_late_is_not_overtaken_by_an_inventory(run):
    run.play(*inventory_events([AB, BC], [], 10))
    run.play_late(20, event(5, "link_down", "a", "b"))
    assert run.levels("a", "b") == (0, 0)


def test_an_older_inventory_changes_nothing(run):
    run.play(*inventory_events([AB], [], 10))
    run.restart()
    run.play_late(20, *inventory_events([BC, AC], ["other"], 5))
    assert (list(run.links), present(run)) == (["a:1--b:1"], ["a", "b"])


def test_a_link_that_leaves_and_returns_has_its_old_state(run):
    run.play(
        event(2, "link_down", "a", "b"), *inventory_events([], [], 3), *inventory_events([AB, BC], [], 4)
    )
    assert {link.id: link.up for link in run.links.values()} == {"a:1--b:1": False, "b:2--c:2": True}


def test_ids_for_links_that_events_made_do_not_double_them():
    run = Run(watches=[("a", "b")])
    run.play(event(1, "link_down", "a:1", "b:1"), event(1, "link_up", "a:2", "b:2"))
    run.play(*inventory_events([LinkSpec("a", "b")] * 2, [], 2))
    assert (len(run.links), run.levels("a", "b")) == (2, (1, 1))


def test_a_renumbered_cable_keeps_its_state():
    run = Run()
    run.play(*inventory_events([AB._replace(link="7")], [], 1), event(2, "link_down", link="7"))
    run.play(*inventory_events([AB._replace(link="8")], [], 3))
    assert {link.id: link.up for link in run.links.values()} == {"8": False}


def test_parallel_links_come_and_go():
    run = Run(watches=[("a", "b")])
    for ts, count in enumerate([1, 3, 2, 1, 0, 2]):
        run.play(*inventory_events([LinkSpec("a", "b")] * count, [], ts))
        assert len(run.links) == run.levels("a", "b")[0] == count


def test_a_link_that_the_inventory_lacks_is_created_but_counted(run):
    run.play(event(2, "link_down", "a:1", "b:1"), event(2, "link_down", "a:01", "b:1"))
    assert list(run.unknown) == [("link", "a:01--b:1")]
    assert len(run.links) == 3
