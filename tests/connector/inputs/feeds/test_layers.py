"""A port's layers, its neighbours, its bundle, and failures of ports that the topology does not list."""

import pytest

from connector.events import Event, inventory_events
from tests.connector.inputs.feeds.judging import FINE, START, cables, doubted, down, judge, lines, triangle
from tests.connector.verdicts.memory import Run, event

LAN = cables("elm:e9 sw:p1", "oak:e9 sw:p2", "ash:e9 sw:p3", "fir:e9 sw:p4", "oak:e1 ash:e1")


def link(state, port="Gi0/1", host="elm"):
    return f"{host} %LINK-3-UPDOWN: Interface {port}, changed state to {state}"


def protocol(state):
    return f"elm %LINEPROTO-5-UPDOWN: Line protocol on Interface Gi0/1, changed state to {state}"


def isis(state, neighbour="oak", port="Gi0/1", host="elm", level="L2", why="Holdtime expired"):
    return f"{host} %ROUTING-ISIS-5-ADJCHANGE : Adjacency to {neighbour} ({port}) ({level}) {state}, {why}"


def ospf(state, neighbour="10.0.0.2", port="Gi0/1", host="elm"):
    change = "LOADING to FULL" if state == "up" else "FULL to DOWN"
    return f"{host} %OSPF-5-ADJCHG: Process 1, Nbr {neighbour} on {port} from {change}"


def member(state):
    return f"elm %EC-5-BUNDLE: Interface Gi0/1 {'joined' if state == 'up' else 'left'} port-channel Po1"


def isis_level_1(state):
    return isis(state, level="L1")


LAYERS = [link, protocol, member, isis, isis_level_1, ospf]


@pytest.mark.parametrize("layer", LAYERS)
def test_only_a_layers_own_up_clears_its_down(layer):
    others = [other("up") for other in LAYERS if other is not layer]
    assert judge("syslog", lines(layer("down"), *others)) == down("elm-oak")
    assert judge("syslog", lines(layer("down"), layer("up"))) == FINE


def test_a_report_without_a_layer_clears_all_and_is_cleared_by_any():
    own_up = Event(ts=START + 10**12, type="port_up", device="elm", port="Gi0/1")
    assert judge("syslog", lines(*(layer("down") for layer in LAYERS)), facts=[own_up]) == FINE
    run = Run()
    run.play(event(1, "link_up", "a:Gi0/1", "b:1"), event(2, "port_down", "a:Gi0/1"))
    # This is how the first release stored a port.
    assert run.state['["port","a","gigabitethernet0/1"]'] == "[false,2]"
    run.restart()
    run.play(event(3, "port_up", "a:Gi0/1", layer="protocol"))
    run.restart()
    assert [row.up for row in run.network.links()] == [True]


def test_a_late_report_yields_only_to_a_newer_one_of_its_own_layer():
    run = Run()
    run.play(*inventory_events(triangle(), [], 1), event(9, "port_up", "elm:Gi0/1", layer="link"))
    assert run.play_late(10, event(5, "port_down", "elm:Gi0/1", layer="link")).superseded == 1
    run.play_late(11, event(6, "port_down", "elm:Gi0/1", layer="protocol"))
    run.play_late(12, event(5, "port_up", "elm:Gi0/1"))
    assert len(run.usable()) == 2


def test_isis_knows_a_neighbour_by_its_id_until_it_learns_its_name():
    assert judge("syslog", lines(isis("Down"), isis("Up", "0000.0000.0002"))) == FINE
    assert judge("syslog", lines(isis("Up", "0000.0000.0002"), isis("Down"))) == down("elm-oak")
    assert judge("syslog", lines(isis("Down"), isis("Up", "stranger"))) == down("elm-oak")


def test_on_a_lan_a_lost_neighbour_is_news_of_that_neighbour():
    lost = [isis("Down", "oak", "e9"), isis("Up", "ash", "e9")]
    assert judge("syslog", lines(*lost), LAN) == down("oak-sw")
    assert judge("syslog", lines(*lost, isis("Up", "oak", "e9")), LAN) == FINE
    assert judge("syslog", lines(*lost, isis("Up", "0000.0000.0001", "e9", "oak")), LAN) == FINE
    assert judge("syslog", lines(*lost, link("up", "e9", "oak")), LAN) == down("oak-sw")


def test_a_router_that_loses_its_own_place_on_a_lan_blames_no_other():
    others = ("oak", "ash", "fir")
    alone = [isis("Down", other, "e9") for other in others]
    seen = [isis("Down", "elm", "e9", other) for other in others]
    own = [isis("Down", other, "e9", why="Interface state down") for other in others]
    for story in (alone + seen, seen + alone, own, [link("down", "e9"), *alone]):
        assert judge("syslog", lines(*story), LAN) == down("elm-sw")


def test_a_port_with_several_links_loses_only_that_to_the_neighbour():
    shared = cables("elm:e9 oak:e9", "elm:e9 ash:e9")
    assert judge("syslog", lines(isis("Down", "oak", "e9")), shared) == down("elm-oak")


def test_a_neighbour_on_a_lan_is_known_by_an_alias_or_from_its_cables_or_else_doubted():
    story = [ospf("up", "10.0.0.2", "e9"), ospf("up", "10.0.0.3", "e9"), ospf("down", "10.0.0.2", "e9")]
    cable = [ospf("up", "10.0.0.2", "e1", "ash"), ospf("up", "10.0.0.3", "e1", "oak")]
    assert judge("syslog", lines(*story), LAN, aliases={"10.0.0.2": "oak"}) == down("oak-sw")
    assert judge("syslog", lines(*cable, *story), LAN) == down("oak-sw")
    assert judge("syslog", lines(*story), LAN, aliases={"10.0.0.3": "ash"}) == doubted(
        "ambiguous", "oak-sw", "fir-sw"
    )
    assert judge("syslog", lines(*story, story[0]), LAN) == doubted("ambiguous")


def test_a_neighbour_outside_the_topology_takes_no_link_whose_far_end_still_answers():
    story = [isis("Up"), isis("Up", "guest"), isis("Down", "guest")]
    assert judge("syslog", lines(*story)) == FINE


def bundled(*ports):
    return [Event(ts=START, type="port_bundled", device="elm", port=port, name="Po1") for port in ports]


def test_a_bundle_takes_its_members():
    story = [link("down", "Port-channel1"), link("up")]
    assert judge("syslog", lines(*story), facts=bundled("Gi0/1")) == down("elm-oak")
    assert judge("syslog", lines(*story, link("up", "Po1")), facts=bundled("Gi0/1")) == FINE
    assert judge("syslog", lines(isis("Down", port="Po1")), facts=bundled("Gi0/1")) == down("elm-oak")
    assert judge("syslog", lines(link("down", "Po2")), facts=bundled("Gi0/1", "other2")) == FINE


def test_logs_tell_which_bundle_a_port_is_in_now():
    assert judge("syslog", lines(member("up"), link("down", "Po1"))) == down("elm-oak")
    assert not judge(
        "syslog", lines(member("up"), member("up").replace("Po1", "Po2"), link("down", "Po1"))
    ).down


def test_a_bundle_of_unknown_members_is_doubted_unless_they_have_just_failed():
    assert judge("syslog", lines(link("down", "Po1"))) == doubted("unclear", "elm-oak", "ash-elm")
    assert judge("syslog", lines(link("down", "Po1"), link("up", "Po1"))) == doubted("unclear")
    [bundle] = lines(link("down", "Po1"))
    assert judge("syslog", [*lines(link("down", "Gi0/17")), bundle]) == FINE
    assert judge("syslog", [*lines(link("down")), bundle])[:2] == ({"elm-oak"}, set())


@pytest.mark.parametrize(
    ("links", "host", "port", "kind"),
    [
        (triangle(), "elm", "Gi0/1.100", "near_miss"),
        (triangle("Gi0/1.100"), "elm", "Gi0/1", "near_miss"),
        (triangle(), "ELM", "Gi0/1", "near_miss"),
        (triangle(), "elm.example.net", "Gi0/1", "near_miss"),
        (triangle("0/1"), "elm", "Gi0/1", "near_miss"),
        (cables("elm oak"), "elm", "Gi0/1", "ambiguous"),
        (cables("elm:eth1 oak:eth1"), "elm", "ge-0/0/0", "renamed_port"),
    ],
)
def test_a_failure_that_resembles_a_links_is_doubted_while_it_lasts(links, host, port, kind):
    failure = link("down", port, host)
    assert judge("syslog", lines(failure), links) == doubted(kind, "elm-oak")
    assert judge("syslog", lines(failure, link("up", port, host)), links) == doubted(kind)


@pytest.mark.parametrize("host", ["stk", "stk-1"])
def test_a_port_may_be_on_another_member_of_a_stack(host):
    stack = cables("stk-1:Gi1/0/1 oak:e1", "stk-2:Gi2/0/1 oak:e2")
    assert judge("syslog", lines(link("down", "Gi2/0/1", host)), stack) == doubted("near_miss", "oak-stk-2")


@pytest.mark.parametrize(
    ("host", "port"),
    [
        *(
            ("leaf-1", port)
            for port in ("Gi1/0/2", "Gi1/0/9.5", "Gi1/0/1.32767", "Te1/0/1", "Vlan5", "Lo0", "Mgmt0")
        ),
        ("leaf-3", "Gi1/0/1"),
        ("LEAF-1", "Gi1/0/9"),
    ],
)
def test_a_port_that_leads_out_of_the_topology_is_no_doubt(host, port):
    leaves = cables("leaf-1:Gi1/0/1 oak:e1", "leaf-2:Gi1/0/2 oak:e2")
    assert judge("syslog", lines(link("down", port, host)), leaves) == FINE
