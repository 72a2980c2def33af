"""`offconn audit` of a JSON Lines log beside a loop of `json.loads` over its lines, as whole processes.

    python benchmarks/audit.py [--events 1000000] [--pairs 20] [--times text] [--names ends] [--inventory]

The log brings up every link of a topohub network, unless an inventory declares them. Then it fails and
restores links at random.
"""

import argparse
import json
import os
import random
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import topohub

from connector.times import MILLISECOND, format_time

TARGET = 2.5
_START_MS = 1_772_323_200_000
_MOST_DOWN = 20
_TIMES: dict[str, Callable[[int], object]] = {
    "text": lambda ms: format_time(ms * MILLISECOND),
    "number": lambda ms: ms,
    "fraction": lambda ms: ms / 1000,
}
_BARE = "import json, sys\nfor line in open(sys.argv[1]): json.loads(line)"


def changes(count: int, rng: random.Random) -> Iterator[tuple[str, int]]:
    down: list[int] = []
    while True:
        if rng.randrange(_MOST_DOWN) < len(down):
            yield "link_up", down.pop(rng.randrange(len(down)))
        elif (link := rng.randrange(count)) not in down:
            down.append(link)
            yield "link_down", link


def write_log(path: Path, arguments: argparse.Namespace) -> list[str]:
    """Returns the options that watch some pairs, and name the inventory if there is one."""
    rng = random.Random(arguments.seed)
    links = [
        {"a": f"n{edge['source']}", "b": f"n{edge['target']}"}
        for edge in topohub.get(arguments.topology)["edges"]
    ]
    for number, link in enumerate(links):
        if arguments.names == "ports":
            link |= {"a_port": f"Ethernet1/{number}", "b_port": f"Ethernet2/{number}"}
        elif arguments.names == "ids":
            link["link"] = f"circuit-{number}"
    flaps, opening = changes(len(links), rng), 0 if arguments.inventory else len(links)
    with path.open("w") as log:
        for number in range(-opening, arguments.events - opening):
            kind, index = ("link_up", number) if number < 0 else next(flaps)
            ts = _TIMES[arguments.times](_START_MS + 250 * max(0, 1 + number // arguments.per_step))
            print(json.dumps({"ts": ts, "type": kind, **links[index]}), file=log)
    devices = sorted({link[end] for link in links for end in "ab"})
    options = [word for _ in range(arguments.pairs) for word in ("--watch", *rng.sample(devices, 2))]
    if arguments.inventory:
        rows = [links[0].keys(), *(link.values() for link in links)]
        path.with_suffix(".csv").write_text("".join(",".join(row) + "\n" for row in rows))
        options += ["--topology", str(path.with_suffix(".csv"))]
    return options


def measure(*arguments: str) -> tuple[float, float]:
    """The seconds of a Python process on the clock, and on the processors."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("OFFCONN_")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed package has its bytecode.
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    subprocess.run([sys.executable, *arguments], env=environment, check=True, stdout=subprocess.DEVNULL)
    after, end = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    return end - start, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--topology", default="backbone/world", help="a name in topohub")
    parser.add_argument("--events", type=int, default=1_000_000)
    parser.add_argument("--pairs", type=int, default=20)
    parser.add_argument("--per-step", type=int, default=1, help="how many events share a time")
    parser.add_argument("--times", choices=list(_TIMES), default="text")
    parser.add_argument("--names", choices=("ends", "ports", "ids"), default="ends", help="of the links")
    parser.add_argument("--inventory", action="store_true", help="declare the links with --topology")
    parser.add_argument("--format", choices=("summary", "jsonl"), default="summary")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--runs", type=int, default=3, help="the best one counts")
    parser.add_argument("--keep", type=Path, help="write the log here, and print the command")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = arguments.keep or Path(folder, "events.jsonl")
        command = ["audit", str(path), *write_log(path, arguments), "--config", os.devnull]
        command += ["--format", arguments.format]
        if arguments.keep:
            print("offconn", *command)
        runs = [
            (measure("-c", _BARE, str(path)), measure("-m", "connector", *command))
            for _ in range(arguments.runs)
        ]
    ratios = []
    for column, clock in enumerate(("wall", "processor")):
        bare, audit = (min(run[side][column] for run in runs) for side in (0, 1))
        ratios.append(audit / bare)
        print(f"{clock:>9}: audit {audit:.2f} s, json.loads {bare:.2f} s, ratio {ratios[-1]:.2f}")
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    print(f"target ratio: {TARGET}; peak memory: {peak:.0f} MB")
    return int(ratios[0] > TARGET)


if __name__ == "__main__":
    sys.exit(main())
