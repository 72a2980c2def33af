"""The doubts that the topology raises by itself, and their worse readings."""

import pytest

from connector.doubts import doubt, ended
from connector.events import LinkSpec, inventory_events
from connector.verdicts import Blind
from tests.connector.verdicts.memory import Run, event

RING = [
    LinkSpec("ams", "frankfurt", "Gi0/1", "Gi0/1"),
    LinkSpec("frankfurt", "mil", "Gi0/2", "Gi0/1"),
    LinkSpec("mil", "12", "Gi0/2", "Gi0/1", "CID-7"),
    LinkSpec("12", "ams", "Gi0/2", "Gi0/2"),
]


def ring(*facts, **options):
    run = Run([("ams", "mil")], worse=lambda kind, about: True, **options)
    run.play(*inventory_events(RING, [], 1), *facts)
    return run


def kinds(run):
    return sorted(kind for kind, _ in run.doubts)


@pytest.mark.parametrize(
    ("subject", "names", "fields"),
    [
        ("device", ["FRANKFURT"], {}),
        ("device", ["frankfurt.example.net"], {}),
        ("device", ["frankfurt."], {}),
        ("device", ["12.0"], {}),
        ("device", ["frankfurt-2"], {}),
        ("device", ["Frankfrut.example.net"], {}),
        ("link", ["AMS", "frankfurt"], {}),
        ("link", ["ams", "frankfrut"], {}),
        ("link", ["ams:Gi0/1", "frankfurt:Gi0/11"], {}),
        ("link", ["ams:Gi0/1", "elsewhere:Gi0/1"], {}),
        ("link", ["ams:Te1/1", "frankfurt:Te1/1"], {}),
        ("link", ["mil", "twelve"], {"link": "cid7"}),
    ],
)
@pytest.mark.parametrize("verbs", [("down", "up"), ("failed", "restored")])
def test_a_failure_takes_what_it_resembles_until_its_own_recovery(subject, names, fields, verbs):
    run = ring(event(1, "port_up", "ams:Gi0/1"))
    for start in (10, 20):
        run.advance([(start, event(start, f"{subject}_{verbs[0]}", *names, **fields), "log:7")])
        run.restart()
        run.play(event(start + 1, "link_up", "ams:Gi0/1", "frankfurt:Gi0/1"))
        assert run.levels("ams", "mil") == (1, 1)
        run.play(event(start + 2, f"{subject}_{verbs[1]}", *names, **fields))
        assert run.levels("ams", "mil") == (2, 2)
    [raised] = [each for each in run.doubts.values() if each.kind == "near_miss"]
    assert (raised.since, raised.occurrences) == (10, 2)


def test_a_link_without_ports_may_be_any_at_its_known_end_each_time_that_it_fails():
    run = ring()
    for start in (10, 20):
        run.play(event(start, "link_down", "frankfurt", "192.0.2.7"))
        run.restart()
        assert run.levels("ams", "mil") == (1, 1)
        run.play(event(start + 1, "link_up", "frankfurt", "192.0.2.7"))
        assert run.levels("ams", "mil") == (2, 2)


def test_a_hub_is_suspected_in_place_of_its_many_links():
    run = Run([("s1", "s2")], worse=lambda kind, about: True)
    run.play(*inventory_events([LinkSpec("hub", f"s{n}") for n in range(70)], [], 1))
    run.play(event(2, "link_down", "hub", "192.0.2.7"))
    assert ([each.device for each in run.network.suspicions()], run.levels("s1", "s2")) == (["hub"], (0, 0))


def test_a_doubt_names_its_place_and_its_suspects():
    run = ring()
    run.advance(
        [(5, event(5, "device_failed", "Frankfurt"), "log:7"), (6, event(6, "port_up", "ams:Gi0/1"), None)]
    )
    run.play(event(8, "device_restored", "Frankfurt"))
    [raised] = run.doubts.values()
    assert (raised.origin, "--alias 'Frankfurt=frankfurt'" in raised.note) == ("log:7", True)
    assert run.network.suspicions() == [
        ("near_miss", "Frankfurt", "out", None, "frankfurt", ("frankfurt",), 5, 8)
    ]
    assert "Frankfurt" not in run.devices


def test_a_misspelt_host_may_be_what_it_resembles_until_it_forwards_again():
    run = ring(event(1, "transit_off", "Frankfurt"), event(1, "transit_off", "printer"))
    run.restart()
    assert (kinds(run), run.levels("ams", "mil")) == (["maybe_host"], (1, 1))
    run.play(event(2, "transit_on", "Frankfurt"))
    assert (run.network.open_doubts(), run.levels("ams", "mil")) == ([], (2, 2))


def test_sound_events_raise_no_doubt():
    run = ring()
    run.play(
        event(2, "link_down", "ams", "frankfurt"),
        event(3, "link_failed", "ams:Gi0/9", "customer:eth0"),
        event(4, "device_down", "firewall"),
        event(5, "link_removed", link="CID-7"),
        event(6, "link_failed", link="CID-7"),
    )
    listing = Run()
    listing.play(
        *(event(1, kind, "a", "b", link=kind) for kind in ("link_up", "link_down")),
        event(1, "link_up", "c:1", "d:1"),
        event(2, "link_down", "c:2", "d:2"),
        *(event(2, "link_up", "e:Po1", f"{peer}:Po1") for peer in "cd"),
        event(3, "link_down", "c:1", "d:1"),
        event(3, "link_up", "c:1", "f:1"),
        *(event(4, "link_up", f"core.{site}.example.net", "f") for site in ("ams", "fra")),
    )
    assert (run.doubts, listing.doubts) == ({}, {})


def test_an_unknown_id_is_placed_by_its_ends_and_a_label_finds_all_its_links():
    labels = [
        event(1, "link_labelled", *ends, name="C-100") for ends in (("ams", "12"), ("ams", "frankfurt"))
    ]
    run = ring(*labels, event(1, "link_failed", "mil", "frankfurt", link="CID-1"))
    assert run.levels("ams", "mil") == (1, 1)
    run.restart()
    run.play(event(2, "link_restored", "mil", "frankfurt", link="CID-1"), event(2, "link_down", link="C-100"))
    assert (set(run.usable().values()), run.doubts) == ({("frankfurt", "mil"), ("12", "mil")}, {})


def test_a_failure_that_fits_several_links_may_have_taken_any():
    run = Run([("a", "b")], worse=lambda kind, about: True)
    run.play(
        *(event(1, "link_up", f"a:{port}", f"b:{port}") for port in "12"), event(2, "link_down", "a", "b")
    )
    assert (kinds(run), run.levels("a", "b"), len(run.rejected)) == (["ambiguous"], (0, 0), 1)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (("a:Gi0/1", "b:Gi0/1"), ("a:GigabitEthernet0/1", "b:Gi0/11")),
        (("a:Gi0/1.10", "b:Gi0/1.10"), ("a:Gi0/1.20", "b:Gi0/1.20")),
        (("a:et-0/0/1:0", "b:et-0/0/1"), ("a:et-0/0/1:1", "b:et-0/0/2")),
        (("a:xe-0/0/1", "b:xe-0/0/1"), ("a:ae0", "b:ae0")),
        (("a:Gi0/1", "b:517"), ("a:0011.2233.4455", "b:Gi0/7")),
    ],
)
@pytest.mark.parametrize(("worse", "levels"), [(None, (2, 2)), (lambda kind, about: True, (1, 1))])
def test_links_on_one_port_count_one_each_but_are_doubted(first, second, worse, levels):
    run = Run([("a", "b")], worse=worse)
    run.play(event(1, "link_up", *first), event(2, "link_up", *second))
    assert (set(kinds(run)), run.levels("a", "b")) == ({"shared_port"}, levels)
    run.play(event(3, "link_removed", *second))
    assert run.network.open_doubts() == []


def test_a_link_on_a_management_port_counts_but_is_doubted():
    run = Run([("a", "b")], worse=lambda kind, about: True)
    run.play(event(1, "link_up", "a:Et1", "b:Et1"), event(1, "link_up", "a:Management1", "b:Et48"))
    assert (kinds(run), run.levels("a", "b")) == (["management_port"], (1, 1))
    run.play(event(2, "link_removed", "a:Management1", "b:Et48"))
    assert run.network.open_doubts() == []


@pytest.mark.parametrize(
    ("verb", "ends", "is_doubted"),
    [
        ("down", ("ams", "frankfrut"), True),
        ("down", ("ams", "192.0.2.7"), False),
        ("failed", ("ams", "192.0.2.7"), True),
        ("failed", ("ams:Gi0/7", "frankfurt:Gi0/7"), True),
        ("failed", ("ams:Gi0/7", "customer:Gi0/7"), False),
    ],
)
def test_a_failure_of_a_new_link_where_events_gave_the_topology(verb, ends, is_doubted):
    run = Run()
    run.play(event(1, "link_up", "ams:Gi0/1", "frankfurt:Gi0/1"), event(2, f"link_{verb}", *ends))
    assert kinds(run) == ["near_miss"] * is_doubted


@pytest.mark.parametrize(("failed", "levels"), [("ae1", (1, 1)), ("ae2", (2, 2))])
def test_a_bundle_may_be_the_one_with_its_number(failed, levels):
    ports = (("Gi0/1", "Port-channel1"), ("Gi0/2", "Port-channel7"))
    run = ring(*(event(1, "port_bundled", f"frankfurt:{port}", name=name) for port, name in ports))
    run.play(event(2, "port_down", f"frankfurt:{failed}"))
    assert run.levels("ams", "mil") == levels


def test_a_moved_cable_is_doubted_only_when_its_old_link_is_up_too():
    run = Run()
    run.play(
        event(1, "link_up", "a:1", "b:1"),
        event(2, "link_down", "a:1", "b:1"),
        event(3, "link_up", "a:1", "c:1"),
    )
    run.restart()
    assert run.doubts == {}
    run.play(event(4, "link_up", "a:1", "b:1"))
    assert kinds(run) == ["shared_port"]


def test_one_device_under_two_names_is_one_point_of_failure():
    run = Run([("a", "z")], worse=lambda kind, about: True)
    run.play(*(event(1, "link_up", end, name) for end in "az" for name in ("hub", "HUB")))
    assert (kinds(run), run.levels("a", "z")) == (["spelling"], (1, 1))
    run.play(event(2, "link_down", "a", "HUB"))
    assert run.levels("a", "z") == (0, 0)


def test_groups_that_differ_in_spelling_may_be_one():
    run = ring(
        event(1, "risk_declared", "ams", "frankfurt", group="Duct 7"),
        event(1, "risk_declared", link="CID-7", group="duct7"),
    )
    assert (kinds(run), [risk.group for risk in run.network.risks()]) == (["spelling"], ["Duct 7 + duct7"])


def test_a_member_that_matches_nothing_is_told_and_may_be_what_it_resembles():
    members = [event(0, "risk_declared", name, group="g") for name in ("12", "Frankfurt", "nowhere")]
    run = ring(groups=members)
    assert run.network.unmatched_members() == [("g", "Frankfurt"), ("g", "nowhere")]
    assert (kinds(run), [risk.group for risk in run.network.risks()]) == (["near_miss"], ["g"])


def test_events_that_name_no_known_device_are_blind_until_one_does():
    run = ring()
    run.play(event(2, "port_down", "10.0.0.1:Gi0/1"))
    run.restart()
    assert (kinds(run), [span.since for span in run.network.blind()]) == (["nothing_fits"], [2])
    run.play(event(3, "port_up", "ams:Gi0/1"), event(4, "port_down", "10.0.0.2:Gi0/1"))
    assert (run.doubts, [span[2:] for span in run.blind.values()]) == ({}, [(2, 2)])


def test_a_reported_doubt_holds_until_it_is_ended_or_its_source_drops_it():
    out = doubt("state_word", "odd", "", "out", ts=1, a="ams", b="frankfurt", source="inventory")
    gap = doubt("gap", "lost", "", "missing", ts=2)
    run = ring(out)
    run.play(gap, event(3, "link_up", "ams", "frankfurt"))
    assert run.levels("ams", "mil") == (1, 1)
    run.restart()
    run.play(ended(gap, 4), *inventory_events(RING, [], 5))
    assert (run.levels("ams", "mil"), list(run.blind.values())) == ((2, 2), [Blind("gap", "lost", 2, 4)])


def test_a_worse_reading_applies_only_to_the_chosen_doubts():
    run = Run([("ams", "mil")], worse=lambda kind, about: about == "12")
    suspects = [
        doubt("maybe_host", name, "", "no_transit", ts=1, device=name) for name in ("12", "frankfurt")
    ]
    run.play(*inventory_events(RING, [], 1), *suspects)
    assert (run.levels("ams", "mil"), run.devices["12"].transit) == ((1, 1), False)
