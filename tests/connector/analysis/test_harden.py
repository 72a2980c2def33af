import csv
import json
import random
import warnings
from itertools import combinations, combinations_with_replacement

import pytest
import topohub

import offconn as library
from connector.verdicts import FLAGS
from tests.connector.analysis.networks import changed, meets, random_network, random_question
from tests.connector.render.stories import event, rows

PATH = "a,b\nams,fra\nfra,mil\nmil,par\n"


@pytest.fixture
def path(tmp_path):
    (tmp_path / "path.csv").write_text(PATH)
    return tmp_path / "path.csv"


def zoo(name):
    with warnings.catch_warnings(action="ignore", category=ResourceWarning):
        found = topohub.get(f"topozoo/{name}")
    nodes = [{"id": node["id"], "pos": node["pos"]} for node in found["nodes"]]
    return {"nodes": nodes, "edges": [{"source": e["source"], "target": e["target"]} for e in found["edges"]]}


@pytest.mark.parametrize("seed", range(96))
def test_plans_are_valid_and_optimal_by_brute_force(seed):
    events, names, links = random_network(seed, devices=5, links=7)
    question, pairs = random_question(seed, names)
    rng = random.Random(seed)
    flag, minimize = rng.choice([*FLAGS, "survives_groups"]), rng.choice(["links", "cost"])
    offers = [(*ends, rng.randint(1, 9)) for ends in rng.sample(list(combinations(names, 2)), 6)]

    def is_valid(plan):
        built = changed(links, [offer[:2] for offer in plan])
        return all(meets(built, flag, pair, question["core"]) for pair in pairs)

    def weight(plan):
        return len(plan) if minimize == "links" else sum(offer[2] for offer in plan)

    remedy = library.harden(events, require=flag, minimize=minimize, candidates=offers, **question)

    if not is_valid(offers):
        assert (remedy.result, remedy.links, bool(remedy.obstacles)) == ("failed", [], True)
        return
    found = [(link.a, link.b, link.cost) for link in remedy.links]
    assert set(found) <= set(offers)
    assert is_valid(found)
    assert (remedy.optimal, remedy.lower_bound) == (True, weight(found))
    plans = (plan for size in range(7) for plan in combinations(offers, size))
    assert not any(is_valid(plan) for plan in plans if weight(plan) < weight(found))
    protected = [link.protects for link in remedy.links]
    assert protected == sorted(protected, reverse=True)
    assert 0 not in protected


@pytest.mark.parametrize("seed", range(8))
def test_parallel_links_by_brute_force(seed):
    events, names, links = random_network(seed, devices=4, links=4)

    def is_valid(plan):
        return all(
            meets(changed(links, plan), "three_edge_connected", pair, ()) for pair in combinations(names, 2)
        )

    remedy = library.harden(events, require="three_edge_connected", allow_parallel=True)
    assert is_valid([(link.a, link.b) for link in remedy.links])
    assert not any(
        map(is_valid, combinations_with_replacement(combinations(names, 2), len(remedy.links) - 1))
    )


def test_the_known_optima_of_real_maps(test_data):
    with (test_data / "augmentation.csv").open() as file:
        for row in csv.DictReader(file):
            ask = {"topology": zoo(row["network"]), "require": row["require"], "time_limit": "1h"}
            if row["fewest_links"]:
                assert len(library.harden(**ask).links) == int(row["fewest_links"]), row
            if row["least_km"]:
                assert round(library.harden(**ask, minimize="cost").cost, 1) == float(row["least_km"]), row


def test_out_of_time_it_gives_a_valid_plan_and_a_bound():
    topology = zoo("Forthnet")
    remedy = library.harden(topology=topology, require="biconnected", minimize="cost", time_limit=0)
    assert not remedy.optimal
    assert remedy.lower_bound < remedy.cost
    assert "Lower bound" in str(remedy)
    topology["edges"] += [{"source": link.a, "target": link.b} for link in remedy.links]
    assert library.harden(topology=topology, require="biconnected").links == []


def test_a_path_is_closed_into_a_ring(offconn, path, tmp_path):
    arguments = ("harden", "--topology", path, "--require", "biconnected")
    [row] = rows(offconn(*arguments, "--format", "jsonl"))
    assert (row["a"], row["b"], row["cost"]) == ("ams", "par", 1)
    result = offconn(*arguments, "--html", tmp_path / "plan.html")
    assert result.stdout.endswith("It is optimal: no plan has fewer links.\n")
    assert (tmp_path / "plan.html").read_text().count("<path ") == 1


def test_links_come_in_the_order_of_what_they_protect():
    links = [("c1", "c2"), ("c1", "x1"), ("x1", "x2"), ("x2", "x3"), ("c2", "y")]
    remedy = library.harden(
        topology=links, core=["c1", "c2"], require="biconnected", candidates=[("y", "c1"), ("x3", "c2")]
    )
    assert [(link.b, link.protects) for link in remedy.links] == [("x3", 3), ("y", 1)]


def test_no_path_is_planned_through_a_host():
    links = [("a", "b"), ("b", "c"), ("a", "h")]
    ask = {"topology": links, "watch": ("a", "c"), "require": "biconnected", "candidates": [("h", "c")]}
    assert len(library.harden(**ask).links) == 1
    assert library.harden(**ask, no_transit="h").result == "failed"


def test_without_a_plan_it_says_for_whom_and_why(offconn, path):
    arguments = ("harden", "--topology", path, "--require", "biconnected", "--core", "ams", "--core", "fra")
    result = offconn(*arguments, "--candidates", "-", stdin="a,b,cost\nmil,ams,5\n")
    assert result.exit_code == 1
    assert "par <> (core): at most 1 of 2 paths that share no device, since no new link" in result.stdout
    assert "mil <>" not in result.stdout


def test_an_obstacle_names_what_is_in_the_way_and_each_pair_once():
    line = [("a", "b"), ("b", "c")]
    ask = {"watch": ("a", "c"), "require": "biconnected", "no_transit": "h", "candidates": [("a", "h")]}
    [obstacle] = library.harden(topology=[*line, *line, ("h", "c")], **ask).obstacles
    assert obstacle.endswith(
        "no new link can lead out of a other than to b or a device that does not forward"
    )
    assert len(library.harden(topology=line[:1], require="biconnected").obstacles) == 1
    down = [event(0, "device_down", "a")]
    remedy = library.harden(down, topology=line, watch=("a", "c"), require="connected")
    assert remedy.obstacles == ["a <> c: no path while a is down"]
    [obstacle] = library.harden(down, topology=line, core=["a", "b"], require="biconnected").obstacles
    assert obstacle.endswith("another core device that is up")


def test_it_says_what_the_plan_takes_for_granted():
    down = [event(0, "link_down", "a", "b"), event(0, "device_up", "old")]
    assert library.harden(down, topology=[("a", "b"), ("b", "c")], require="survives_groups").warnings == [
        "links that are down are taken to stay down: a--b",
        "devices with no link are planned for too, unless an event removes them: old",
        "no shared-risk group is known, so survives_groups only means connected",
    ]


def test_names_stay_text_on_the_map():
    name = "<script>x</script>"
    page = library.harden(topology=[(name, "b"), ("b", "c")], require="biconnected").to_html()
    assert "<script" not in page
    assert "&lt;script&gt;x" in page


@pytest.mark.parametrize(
    ("candidates", "cause"),
    [
        ("a,b,cost\nams,paris,1\n", "<stdin>:2: the topology has no device 'paris'; did you mean 'par'?"),
        ("a,b,cost\nams,par,-1\n", "<stdin>:2: the cost '-1'"),
        ("a,b,cost\nams,par,1e21\n", "<stdin>:2: the cost '1e21' is too large"),
        ('a,b,cost\nams,par,"1,200"\n', "<stdin>:2: the cost '1,200'"),
        ("a,b,cost\nams,par,3\nams,mil,\n", "<stdin>:3: this candidate has no cost"),
        (json.dumps([{"a": "ams", "b": "ams"}]), "to itself"),
    ],
)
def test_bad_candidates(offconn, path, candidates, cause):
    result = offconn(
        "harden", "--topology", path, "--require", "connected", "--candidates", "-", stdin=candidates
    )
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr
