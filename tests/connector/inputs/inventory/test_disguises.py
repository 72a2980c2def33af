"""However a network is listed, it never has more paths than it really has."""

import random
from itertools import combinations

import pytest

from connector.events import Event
from connector.verdicts import Network
from tests.connector.inputs.inventory.disguises import (
    FAR_PORTS,
    FORMATS,
    WITH_ANY_FAR_PORT,
    listed,
    neighbour_table,
    random_network,
)
from tests.connector.inputs.inventory.test_formats import read
from tests.oracle import Links, connectivity

SEEDS = range(20)


def true_paths(truth, failed):
    users = truth.users()
    links = Links(
        {n: (a, b) for n, (a, _, b, _) in enumerate(truth.cables) if n not in users.get(failed, ())},
        hosts=[name for name, role in truth.roles.items() if role == "server"],
        shared={port: cables for port, cables in users.items() if len(cables) > 1},
    )
    return {pair: connectivity(links, *pair) for pair in combinations(sorted(truth.roles), 2)}


def paths_as_read(truth, inventory, failed):
    events = inventory.events(1)
    if failed:
        events.append(Event(ts=2, type="port_down", device=failed[0], port=truth.name(*failed)))
    events += [Event(ts=3, type="query", a=a, b=b) for a, b in combinations(sorted(truth.roles), 2)]
    answers = Network("default").advance([(event.ts, event, None) for event in events]).answers
    return {(each.a, each.b): (each.edge_connectivity, each.vertex_connectivity) for each in answers}


@pytest.mark.parametrize("write", FORMATS)
def test_a_sound_listing_gives_the_truth_and_no_doubt(write):
    for seed in SEEDS:
        rng = random.Random(f"{write.__name__} {seed}")
        truth = random_network(rng, shares_ports=True)
        both_ends = write is neighbour_table or rng.random() < 0.5
        inventory = read(write(truth, listed(rng, truth, both_ends=both_ends)))
        assert [fact.note for fact in inventory.facts if fact.type == "doubt"] == [], seed
        for failed in (None, rng.choice(sorted(truth.users()))):
            assert paths_as_read(truth, inventory, failed) == true_paths(truth, failed), seed


@pytest.mark.parametrize("write", WITH_ANY_FAR_PORT)
@pytest.mark.parametrize("is_whole", [True, False])
def test_far_ports_that_are_no_names_and_missing_rows_add_no_path(write, is_whole):
    for seed in SEEDS:
        rng = random.Random(f"{write.__name__} {seed}")
        truth = random_network(rng, shares_ports=is_whole)
        rows = listed(rng, truth, both_ends=True, far_ports=rng.choice(FAR_PORTS))
        if not is_whole:
            # A management port shows only at its own end, and a tunnel's cables only if they are listed.
            rows = [row for row in rows if "oob" not in row and "Tunnel99" not in row and rng.random() < 0.7]
        found = paths_as_read(truth, read(write(truth, rows)), None)
        for pair, (edge, vertex) in true_paths(truth, None).items():
            assert found[pair][0] <= edge, (seed, pair)
            assert found[pair][1] <= vertex, (seed, pair)
