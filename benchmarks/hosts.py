"""Dual-homed hosts on a topohub network, all against a core, beside the same devices as routers.

    python benchmarks/hosts.py [--hosts 500] [--flaps 20000] [--cores 3] [--homes random]

It compares the processor time of `Network` alone, which is all that differs between the two.
"""

import argparse
import random
import sys
import time
from collections import Counter

from end_to_end_loads import Story, world

from connector.verdicts import Entry, Network

TARGET = 3


def seconds(entries: list[Entry], core: list[str], no_transit: list[str]) -> tuple[float, int]:
    started = time.process_time()
    outcome = Network("world", core=core, no_transit=no_transit, threads=1).advance(entries)
    return time.process_time() - started, len(outcome.history) + len(outcome.current)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--hosts", type=int, default=500)
    parser.add_argument("--flaps", type=int, default=20_000)
    parser.add_argument("--cores", type=int, default=3, help="the best connected devices")
    parser.add_argument("--homes", choices=("random", "adjacent"), default="random")
    parser.add_argument("--runs", type=int, default=3, help="the best one counts")
    arguments = parser.parse_args()
    rng, links = random.Random(1), world()
    degrees = Counter(end for link in links for end in link)
    core, routers, backbone = (
        [name for name, _ in degrees.most_common(arguments.cores)],
        sorted(degrees),
        links[:],
    )
    for number in range(arguments.hosts):
        homes = rng.sample(routers, 2) if arguments.homes == "random" else rng.choice(backbone)
        links += [(f"host{number}", home) for home in homes]
    story = Story("world", links)
    entries: list[Entry] = [
        (each.ts, each, None) for each in (*story.opening(0), *story.flaps(arguments.flaps))
    ]
    taken = []
    for what, patterns in (("routers", []), ("hosts", ["host*"])):
        best, intervals = min(seconds(entries, core, patterns) for _ in range(arguments.runs))
        print(f"as {what}: {best:.2f} s, {intervals:,} intervals")
        taken.append(best)
    print(f"{taken[1] / taken[0]:.2f} x; the target is {TARGET} x")
    return taken[1] > TARGET * taken[0]


if __name__ == "__main__":
    sys.exit(main())
