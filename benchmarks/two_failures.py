"""`whatif --failures 2` against a core, over one static analysis for each single failure.

python benchmarks/two_failures.py [--topology backbone/world] [--core 4]
"""

import argparse
import sys
import time
from collections import Counter

import numpy as np
import topohub

import offconn
import offconn_engine

TARGET = 3


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--topology", default="backbone/world", help="a name in topohub")
    parser.add_argument("--core", type=int, default=4, help="how many of the best-connected devices")
    arguments = parser.parse_args()
    links = [(str(edge["source"]), str(edge["target"])) for edge in topohub.get(arguments.topology)["edges"]]
    degrees = Counter(end for link in links for end in link)
    core = [name for name, _ in degrees.most_common(arguments.core)]

    start = time.process_time()
    summary = str(offconn.whatif(topology=links, core=core, failures=2, threads=1))
    ours = time.process_time() - start

    vertex = {name: number for number, name in enumerate(degrees)}
    edges = np.array([(vertex[a], vertex[b]) for a, b in links], np.int32)
    start = time.process_time()
    for kept in (
        *(np.arange(len(edges)) != edge for edge in range(len(edges))),
        *((edges != lost).all(axis=1) for lost in range(len(vertex))),
    ):
        offconn_engine.analyze(edges[kept], len(vertex), [vertex[name] for name in core])
    floor = time.process_time() - start

    print(*summary.splitlines()[:4], sep="\n")
    print(f"processor time: all pairs {ours:.1f} s, the analyses {floor:.1f} s: {ours / floor:.1f}x")
    return 0 if ours / floor <= TARGET else 1


if __name__ == "__main__":
    sys.exit(main())
