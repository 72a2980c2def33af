"""`offconn plan` of many works in one night, over the same works spread over a month.

    python benchmarks/plan.py [--devices 1000] [--works 500] [--seed 1]

The network is a ring with a chord for every two devices, so that most have three links. Each work takes a
link, or one time in ten a device, for half an hour to two hours. Whole processes; the best of three.
"""

import argparse
import random
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

TARGET = 4
START = 1_772_323_200
SPANS = {"month": 30 * 86_400, "night": 6 * 3_600, "hour": 3_600, "minute": 0}


def write_inputs(folder: Path, devices: int, works: int, seed: int) -> None:
    chance = random.Random(seed)
    links = {(number, (number + 1) % devices) for number in range(devices)}
    while len(links) < devices * 3 // 2:
        a, b = chance.sample(range(devices), 2)
        if (b, a) not in links:
            links.add((a, b))
    (folder / "links.csv").write_text("a,b\n" + "".join(f"r{a},r{b}\n" for a, b in sorted(links)))
    subjects = [
        f",,r{a}" if chance.random() < 0.1 else f"r{a},r{b}," for a, b in chance.sample(sorted(links), works)
    ]
    timings = [(chance.random(), chance.randint(30, 120) * 60) for _ in subjects]
    for name, span in SPANS.items():
        rows = ["work,a,b,device,start,end"]
        for number, (subject, (share, length)) in enumerate(zip(subjects, timings, strict=True)):
            start = START + int(share * span) // 60 * 60
            rows.append(f"W{number},{subject},{start},{start + length}")
        (folder / f"{name}.csv").write_text("\n".join(rows))


def processor_time(folder: Path, name: str, devices: int) -> float:
    core = [word for number in range(4) for word in ("--core", f"r{number * devices // 4}")]
    command = ["plan", folder / f"{name}.csv", "--topology", folder / "links.csv", *core]
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run([sys.executable, "-m", "connector", *command], check=True, stdout=subprocess.DEVNULL)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--devices", type=int, default=1000)
    parser.add_argument("--works", type=int, default=500)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        write_inputs(Path(scratch), arguments.devices, arguments.works, arguments.seed)
        times = {
            name: min(processor_time(Path(scratch), name, arguments.devices) for _ in range(3))
            for name in SPANS
        }
    for name, seconds in times.items():
        print(
            f"starting within one {name}: {seconds:.2f} s of processor time, {seconds / times['month']:.1f}x"
        )
    return 0 if max(times.values()) / times["month"] <= TARGET else 1


if __name__ == "__main__":
    sys.exit(main())
