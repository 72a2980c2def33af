"""The processor time that `Network` takes for one flap of a large mesh, with no servers.

    python benchmarks/flap.py [--devices 100000] [--pairs 1000] [--cores 0]

`end_to_end.py` measures the same with its commit.
"""

import argparse
import statistics
import time

from end_to_end_loads import Story, mesh

from connector.verdicts import Network


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--devices", type=int, default=100_000)
    parser.add_argument("--pairs", type=int, default=1_000)
    parser.add_argument("--cores", type=int, default=0)
    parser.add_argument("--flaps", type=int, default=100)
    arguments = parser.parse_args()
    story = Story("mesh", mesh(arguments.devices))
    opening = [(event.ts, event, None) for event in story.opening(arguments.pairs)]
    network = Network("mesh", core=[f"device-{number}" for number in range(arguments.cores)])
    started = time.process_time()
    network.advance(opening)
    print(f"loading took {time.process_time() - started:.1f} s")
    taken = []
    for flap in story.flaps(arguments.flaps):
        started = time.process_time()
        network.advance([(flap.ts, flap, None)])
        taken.append(1000 * (time.process_time() - started))
    median, mean = statistics.median(taken), statistics.mean(taken)
    print(f"a flap: median {median:.1f} ms, mean {mean:.1f}, most {max(taken):.1f}")


if __name__ == "__main__":
    main()
