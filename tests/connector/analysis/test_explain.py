from itertools import pairwise

import pytest

import offconn as library
from tests.connector.analysis.networks import random_network, random_question
from tests.connector.render.stories import RING, event, line_with, rows, write
from tests.oracle import check_cuts, connectivity


@pytest.mark.parametrize("seed", range(48))
def test_the_paths_are_real_disjoint_and_as_many_as_there_can_be(seed):
    events, names, links = random_network(seed, devices=6, links=11)
    question, pairs = random_question(seed, names)
    core = question["core"]
    is_star = all(set.intersection(*(set(links[link]) for link in each)) for each in links.shared.values())
    for a, b in pairs[:5]:
        proof = library.explain(a, b, events, core=core)
        assert (len(proof.edge_paths), len(proof.vertex_paths)) == connectivity(links, a, b, core)
        check_cuts(links, proof.verdict, core)
        for paths in (proof.edge_paths, proof.vertex_paths):
            for path in paths:
                assert path.devices[0] == a
                assert path.devices[-1] in (core if b is None else [b])
                assert [set(ends) for ends in pairwise(path.devices)] == [
                    set(links[link]) for link in path.links
                ]
                assert links.hosts.isdisjoint(path.devices[1:-1])
            used = [link for path in paths for link in path.links]
            assert len(used) == len(set(used))
            for shared in links.shared.values() if is_star else ():
                assert sum(not shared.isdisjoint(path.links) for path in paths) <= 1
        between = [name for path in proof.vertex_paths for name in path.devices[1:] if name != b]
        assert len(between) == len(set(between))


def test_an_instant_with_what_was_down_and_why(offconn, tmp_path):
    path = write(tmp_path, [*RING, event(0, "risk_declared", "ams", "par", group="west duct")])
    arguments = ("explain", "mil", "ams", path, "--at", "2026-03-01T00:01:44Z")
    text = offconn(*arguments).stdout
    assert "exposed: one failure would cut it off" in text
    assert line_with(text, "1. ") == "1. mil - par - ams"
    assert "Links down: ams--fra" in text
    assert "Shared risks that would part them: west duct" in text
    assert line_with(text, "link_down").endswith("events.jsonl:6)")
    [row] = rows(offconn(*arguments, "--format", "jsonl"))
    assert (row["since"], row["until"]) == ("2026-03-01T00:01:40Z", "2026-03-01T00:01:48Z")
    assert row["vertex_paths"] == [{"devices": ["mil", "par", "ams"], "links": ["mil--par", "ams--par"]}]
    assert [each["type"] for each in row["events"]] == ["link_down"]


def test_an_unwatch_does_not_hide_the_pair(offconn, tmp_path):
    path = write(tmp_path, [*RING, event(50, "unwatch", "ams", "mil")])
    assert rows(offconn("explain", "ams", "mil", path, "--format", "jsonl"))[0]["biconnected"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("ams Milan", "no device 'Milan'; did you mean 'mil'?"),
        ("ams", "--core DEVICE"),
        ("ams --core ams", "part of it"),
        ("ams mil --at 2020-01-01", "before the first event"),
        ("ams mil gone.csv", "gone.csv"),
    ],
)
def test_bad_questions(offconn, tmp_path, arguments, cause):
    result = offconn("explain", *arguments.split(), write(tmp_path, RING))
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr
