"""The engine beside the C yardsticks, on workloads chosen to hurt it, on one thread.

Run `python -m benchmarks.hard [FAMILY ...]`. It prints a Markdown table, and stops if any answers differ.
Each cell is the engine's time over the floor's, and its speed over the search's. The search is timed on an
even sample of the questions, and scaled. For a watch, the floor answers one question a moment and the
search answers every pair at every moment.
"""

import argparse
import sys
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from benchmarks import yardstick
from benchmarks.hard_families import FAMILIES, Workload
from benchmarks.race import ratios
from benchmarks.workloads import COLUMNS, QUESTIONS, Rows, print_header, print_row
from offconn_engine import QUERY, solve, watch


class Sample(NamedTuple):
    """All the updates and some of the questions, each of which stands for `scale` of them."""

    ops: Rows
    moments: NDArray[np.intp]
    pairs: NDArray[np.intp]
    scale: float

    def picked_from(self, found: NDArray[Any]) -> NDArray[Any]:
        """The sample's answers, out of all that `solve` or `watch` gave."""
        if found.ndim == 1:
            return found[self.moments]
        by_pair = found[np.argsort(found[:, 1], kind="stable")]
        span = self.moments.max() + found[:, 0].max() + 1
        keys = by_pair[:, 1] * span + by_pair[:, 0]
        return by_pair[np.searchsorted(keys, self.pairs * span + self.moments, "right") - 1, 2]


def sample_of(workload: Workload, most: int) -> Sample:
    _, ops, watched = workload
    asked = np.flatnonzero(ops[:, 0] == QUERY)
    width = 1 if watched is None else len(watched)
    total = len(asked) * width
    chosen = np.sort(np.random.default_rng(6).choice(total, min(total, most), replace=False))
    moments, pairs = np.divmod(chosen, width)
    repeats = np.ones(len(ops), np.intp)
    repeats[asked] = np.bincount(moments, minlength=len(asked))
    thinned = np.repeat(ops, repeats, axis=0)
    if watched is not None:
        thinned[thinned[:, 0] == QUERY, 1:] = watched[pairs]
    return Sample(thinned, moments, pairs, total / len(chosen))


def run_engine(workload: Workload, kind: str, k: int) -> tuple[NDArray[Any], float]:
    """The engine's result, and the best time of as many calls as fill a tenth of a second."""
    initial, ops, pairs = workload
    spent, best = 0.0, float("inf")
    while spent < 0.1:
        start = time.process_time()
        found = solve(ops, initial, kind, k, 1) if pairs is None else watch(ops, pairs, initial, kind, k, 1)
        seconds = time.process_time() - start
        spent, best = spent + seconds, min(best, seconds)
    return found, best


def race(workload: Workload) -> Iterator[str]:
    initial, ops, _ = workload
    sample = sample_of(workload, min(max(200, 8_000_000 // max(len(initial), int(ops.max()))), 20_000))
    runs = 200 if len(ops) + len(initial) < 1000 else 1
    floor = min(yardstick.floor(ops, initial)[1] for _ in range(runs + 1))
    for kind, k in QUESTIONS:
        searches = [yardstick.search(sample.ops, initial, kind, k) for _ in range(runs + 1)]
        search = min(seconds for _, seconds in searches)
        if sample.scale > 1:
            # The difference is scaled up, and with it the noise of one slow run.
            updates = ops[ops[:, 0] != QUERY]
            updating = min(yardstick.search(updates, initial, kind, k)[1] for _ in range(3))
            search += (sample.scale - 1) * max(0, search - updating)
        found, ours = run_engine(workload, kind, k)
        if not np.array_equal(sample.picked_from(found), searches[0][0]):
            sys.exit(f"wrong answers for {k}-{kind}")
        yield ratios(ours / floor, search / ours)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", default=FAMILIES, help=", ".join(FAMILIES))
    parser.add_argument("--size", type=int, default=10_000)
    options = parser.parse_args()
    if not set(options.families) <= set(FAMILIES):
        parser.error(f"the families are: {', '.join(FAMILIES)}")
    print_header("family", *COLUMNS)
    for name in options.families:
        print_row(name, *race(FAMILIES[name](options.size)))


if __name__ == "__main__":
    main()
