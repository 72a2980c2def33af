"""What events do, seen through the rows that they yield."""

import pytest

from connector.topology import Unknown
from tests.connector.verdicts.memory import Run, event


@pytest.fixture
def run():
    return Run(watches=[("a", "b")])


@pytest.mark.parametrize(
    "reports",
    [
        [("a:Gi0/1", "b:Et7"), ("b:Ethernet7", "a:GigabitEthernet0/1")],
        [("a:Gi0/1", "b"), ("b:Et7", "a")],
        [("a", "b"), ("a:Gi0/1", "b:Et7")],
        [("a:Gi0/1", "b:Et7"), ("b", "a")],
    ],
)
def test_a_link_reported_twice_stays_one_link(run, reports):
    run.play(*(event(1, "link_up", *ends) for ends in reports))
    [link] = run.links.values()
    assert (link.a_port, link.b_port, run.levels("a", "b")) == ("Gi0/1", "Et7", (1, 1))


def test_parallel_links_count_one_each_and_a_bare_event_about_them_is_rejected(run):
    run.play(
        event(1, "link_up", "a:1", "b:1"), event(1, "link_up", "a:2", "b:2"), event(2, "link_down", "a", "b")
    )
    assert run.levels("a", "b") == (2, 2)
    assert ["ambiguous: 2 links" in rejection.reason for rejection in run.rejected] == [True]
    run.play(event(3, "link_down", "b:2", "a"))
    assert run.current["a", "b"].cut_links == ("a:1--b:1",)


def test_ports_bind_to_one_of_several_links_without_ports(run):
    run.play(event(1, "link_up", "a", "b", link="L1"), event(1, "link_up", "a", "b", link="L2"))
    run.play(
        event(2, "link_down", "a:1", "b:1"),
        event(3, "link_down", "a:2", "b:2"),
        event(4, "link_up", "a:1", "b:1"),
    )
    assert [interval[4] for interval in run.intervals()] == [2, 1, 0, 1]
    assert len(run.links) == 2


def test_an_id_alone_works_once_the_link_is_known(run):
    run.play(
        event(1, "link_down", link="L1"),
        event(2, "link_up", "a", "b", link="L1"),
        event(3, "link_down", link="L1"),
    )
    assert ["not known yet" in rejection.reason for rejection in run.rejected] == [True]
    assert run.levels("a", "b") == (0, 0)
    run.play(event(4, "link_removed", link="L1"), event(5, "link_removed", link="L1"))
    assert not run.links
    assert len(run.rejected) == 1


def test_a_link_that_gains_an_id_is_not_doubled(run):
    run.play(event(1, "link_up", "a:1", "b:1"))
    run.play(event(2, "link_up", "a:1", "b:1", link="L1"))
    assert list(run.links) == ["L1"]
    assert (run.history, run.current["a", "b"].cut_links) == ([], ("L1",))


def test_an_id_with_new_ends_moves_the_link(run):
    run.play(event(1, "link_up", "a", "b", link="L1"))
    run.play(event(2, "link_up", "a", "c", link="L1"))
    assert (run.usable(), run.levels("a", "b")) == ({"L1": ("a", "c")}, (0, 0))


def test_a_given_id_cannot_capture_a_derived_one(run):
    run.play(event(1, "link_up", "a", "b"), event(2, "link_up", "c", "d", link="a--b"))
    assert ["id derived for" in rejection.reason for rejection in run.rejected] == [True]
    assert run.usable() == {"a--b": ("a", "b")}


def test_names_that_would_derive_one_id_stay_two_links(run):
    run.play(event(1, "link_up", "a--b", "c"), event(1, "link_up", "a", "b--c"))
    assert sorted(run.links) == ["a--b--c", "a--b--c#2"]


def test_nothing_inside_a_step_is_reported(run):
    run.play(event(1, "link_up", "a", "b"))
    outcome = run.play(
        event(2, "link_down", "a", "b"),
        event(2, "unwatch", "a", "b"),
        event(2, "query", "b", "a", id="q"),
        event(2, "watch", "a", "b"),
        event(2, "link_up", "a", "b"),
    )
    assert (outcome.history, outcome.current, outcome.devices) == ([], [], [])
    assert [answer[:6] for answer in outcome.answers] == [("a", "b", "q", 2, 1, 1)]


def test_a_link_needs_its_ports_and_devices(run):
    run.play(
        event(1, "link_up", "a:Ethernet1", "b:e1-2"),
        event(2, "port_down", "a:Et1"),
        event(3, "device_down", "b"),
    )
    run.play(event(4, "port_up", "a:et1"), event(5, "link_up", "a", "b"), event(6, "device_up", "b"))
    assert [interval[2:5] for interval in run.intervals()] == [(1, 2, 1), (2, 6, 0), (6, None, 1)]
    assert not run.unknown


def test_a_removed_device_keeps_its_row_and_loses_its_links(run):
    run.play(event(1, "link_up", "a", "b"))
    run.play(event(2, "device_removed", "b"))
    assert (run.links, run.devices["b"].up, run.levels("a", "b")) == ({}, False, (0, 0))
    assert run.network.missing_devices() == ["b"]


def test_unknown_things_are_counted_and_a_port_state_waits_for_its_link(run):
    run.play(event(1, "link_up", "a:1", "c:1"), event(2, "port_down", "a:9"), event(2, "port_down", "b:9"))
    run.play(event(3, "device_down", "x"), event(3, "query", "a", "y"), event(3, "link_restored", "a", "z"))
    assert set(run.unknown) == {
        Unknown("port", "a:9"),
        Unknown("device", "b"),
        Unknown("device", "x"),
        Unknown("device", "y"),
        Unknown("link", "a--z"),
    }
    run.restart()
    run.play(event(4, "link_up", "a:9", "b:9"), event(5, "port_up", "a:9"))
    assert run.levels("a", "b") == (0, 0)
    run.play(event(6, "port_up", "b:9"))
    assert run.levels("a", "b") == (1, 1)


def test_a_late_event_takes_effect_at_the_open_instant(run):
    run.play(event(1, "link_up", "a", "b"), event(10, "link_up", "a", "c"))
    run.play_late(20, event(5, "link_down", "a", "b"))
    assert [interval[2:5] for interval in run.intervals()] == [(1, 20, 1), (20, None, 0)]


@pytest.mark.parametrize(
    ("newer", "late"),
    [
        (event(10, "link_down", "a", "b"), event(5, "link_up", "b:1", "a:1")),
        (event(10, "link_up", "a", "b"), event(5, "link_removed", "a", "b")),
        (event(10, "link_removed", "a", "b"), event(5, "link_up", "a:1", "b:1")),
        (event(10, "link_removed", "a:2", "b:2"), event(5, "link_up", "a:2", "b:2")),
        (event(10, "link_removed", link="L1"), event(5, "link_up", "a", "b", link="L1")),
        (event(10, "port_down", "a:1"), event(5, "port_up", "a:1")),
        (event(10, "device_down", "a"), event(5, "device_up", "a")),
        (event(10, "device_removed", "a"), event(5, "link_up", "a:2", "b:2")),
        (event(10, "unwatch", "a", "b"), event(5, "watch", "b", "a")),
    ],
)
def test_a_late_event_yields_to_a_newer_one_even_after_a_restart(run, newer, late):
    run.play(event(1, "link_up", "a:1", "b:1"), newer)
    run.restart()
    outcome = run.play_late(20, late)
    assert outcome.superseded == 1
    assert (outcome.links, outcome.removed_links, outcome.devices, outcome.current) == ([], [], [], [])


def test_an_event_dated_ahead_of_its_step_does_not_outrank_later_ones(run):
    run.play_late(1, event(1000, "link_up", "a", "b"))
    run.play(event(2, "link_down", "a", "b"))
    assert run.levels("a", "b") == (0, 0)
