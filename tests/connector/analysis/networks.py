"""Random baselines, and their connectivity by brute force."""

import random

from connector.analysis.baseline import Baseline
from connector.topology import Link
from connector.verdicts import Network
from tests.oracle import connectivity, random_story


def random_baseline(seed):
    """In turn with watches, a core, both and neither. Some of its links and devices are down."""
    network = Network("default", flags=False)
    network.advance(random_story(seed, steps=6, devices=7, links=17))
    usable = {link.id: (link.a, link.b) for link in network.links() if link.up}
    names = sorted({end for ends in usable.values() for end in ends})
    rng = random.Random(seed)
    watches = [rng.sample(names, 2) for _ in range(4)] if seed % 2 else []
    core = rng.sample(names, rng.randint(1, 3)) if seed % 4 >= 2 else []
    return Baseline("default", network.graph, watches, core), usable


def random_failure(baseline, rng):
    pool = [*baseline.graph.by_slot * 2, *baseline.devices]
    return frozenset(rng.sample(pool, rng.choice([1, 1, 2])))


def failed_devices(failure):
    return {element.name for element in failure if not isinstance(element, Link)}


def surviving(usable, failure):
    links = {element.id for element in failure if isinstance(element, Link)}
    devices = failed_devices(failure)
    return {link: ends for link, ends in usable.items() if link not in links and devices.isdisjoint(ends)}


def levels(baseline, usable, failure, pair):
    return connectivity(surviving(usable, failure), *pair, baseline.core)


def is_own(baseline, failure, pair):
    return (baseline.is_every_pair or pair[1] is None) and not failed_devices(failure).isdisjoint(pair)
