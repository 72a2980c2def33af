"""Random baselines, and their connectivity by brute force."""

import random
from itertools import combinations

from connector.analysis.baseline import Baseline
from connector.topology import Link
from connector.verdicts import Network, flags_of
from tests.oracle import Links, connectivity, parting_groups, random_story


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


def random_network(seed, devices=6, links=9):
    """Events that build a small network with hosts, shared ports and risk groups, and its `Links`."""
    rng = random.Random(seed)
    names = [f"d{number}" for number in range(devices)]
    ends = {f"L{number}": tuple(rng.sample(names, 2)) for number in range(links)}
    hosts = rng.sample(names, rng.choice([0, 0, 1, 2]))
    owner = rng.choice(names)
    pools = ([], [], [link for link in ends if owner in ends[link]], list(ends))
    pool = pools[seed // 4 % 4]
    shared = {"port": set(rng.sample(pool, min(len(pool), 3)))} if pool else {}
    groups = {f"duct{number}": set(rng.sample([*ends, *ends, *names], 2)) for number in range(2)}
    events = [{"type": "device_up", "device": name} for name in names]
    events += [{"type": "link_up", "link": link, "a": a, "b": b} for link, (a, b) in ends.items()]
    events += [{"type": "transit_off", "device": name} for name in hosts]
    events += [
        {"type": "link_shared", "link": link, "group": "port"} for link in sorted(shared.get("port", ()))
    ]
    events += [
        {"type": "risk_declared", "group": group, "link" if member in ends else "device": member}
        for group, members in groups.items()
        for member in sorted(members)
    ]
    return [{"ts": 1_772_323_200, **event} for event in events], names, Links(ends, hosts, shared, groups)


def random_question(seed, names):
    """In turn watches, a core, both and neither: the keywords, and the pairs that they follow."""
    rng = random.Random(seed)
    watches = sorted({tuple(sorted(rng.sample(names, 2))) for _ in range(2)}) if seed % 2 else []
    core = rng.sample(names, rng.randint(2, 3)) if seed % 4 >= 2 else []
    pairs = watches + [(name, None) for name in names if core and name not in core]
    return {"watch": watches, "core": core}, pairs or list(combinations(names, 2))


def changed(links, added=(), lost=()):
    """With new links between these ends, and without these link ids and devices."""
    lost = set(lost)
    kept = {link: ends for link, ends in links.items() if link not in lost and lost.isdisjoint(ends)}
    kept |= {f"new{number}": ends for number, ends in enumerate(added)}
    return Links(kept, links.hosts, links.shared, links.groups)


def meets(links, flag, pair, core):
    holds = flags_of(*connectivity(links, *pair, core))
    if flag == "survives_groups":
        return holds["connected"] and not parting_groups(links, *pair, core)
    return holds[flag]
