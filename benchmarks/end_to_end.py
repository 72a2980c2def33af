"""The connector beside bare client loops, on the same throwaway Kafka and Neo4j, in one run.

    python benchmarks/end_to_end.py --cenic FOLDER/events.csv
    python benchmarks/end_to_end.py --flaps 20000 --devices 2000 --backlog 2000 --idle 5    # a quick try

It prints a Markdown table, and exits 1 if a target is missed. It needs Linux, Java and Maven.
"""

import os
import platform
import statistics
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import click
import end_to_end_bare as bare
from end_to_end_loads import Story, mesh, world
from end_to_end_process import Connector

from connector.broker import publish
from connector.config import Settings
from connector.events import Event
from connector.inputs.eventlog import read_events
from connector.servers import KafkaServer, Neo4jServer, running
from connector.store import GraphStore
from connector.verdicts import Network

CENIC_INTERVALS = 7_682
LIVE_FLAPS = 21
MEGABYTE = 1_000_000


class Result(NamedTuple):
    case: str
    measured: str
    against: str
    figure: str
    target: str
    is_met: bool

    @classmethod
    def ratio(cls, case: str, seconds: float, bare_seconds: float, target: int, detail: str = "") -> "Result":
        ratio = seconds / bare_seconds
        against = _duration(bare_seconds) + detail
        return cls(case, _duration(seconds), against, f"{ratio:.2f} x", f"{target} x", ratio <= target)


class CatchUp(NamedTuple):
    seconds: float
    reading: float  # the bare loops' seconds
    writing: float
    rows: int

    def result(self, case: str) -> Result:
        detail = f" ({self.reading:.1f} s to read, {self.writing:.1f} s to create {self.rows:,} rows)"
        return Result.ratio(case, self.seconds, self.reading + self.writing, 2, detail)


def _duration(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds >= 0.5 else f"{seconds * 1000:.1f} ms"


def tell(news: str) -> None:
    print(f"{time.strftime('%H:%M:%S')} {news}", file=sys.stderr)


class Bench:
    """Each network has a topic of its own name, with its events dealt out over three partitions."""

    def __init__(self, kafka: KafkaServer, neo4j: Neo4jServer, stack: ExitStack) -> None:
        self._kafka, self._neo4j = kafka, neo4j
        self._session = stack.enter_context(stack.enter_context(neo4j.driver()).session())
        self._published: dict[str, int] = {}

    def catch_up_on(
        self, case: str, network: str, events: Sequence[Event], intervals: int | None = None
    ) -> CatchUp:
        tell(case)
        self._publish(network, events)
        seconds, _ = self._catch_up(network)
        reading = bare.read_topic(self._kafka.address, network)
        writing, rows = bare.create_rows(self._session, network)
        found = rows["CONNECTIVITY"] + rows["CONNECTIVITY_HISTORY"]
        if intervals not in (None, found):
            raise SystemExit(f"{case} left {found:,} intervals, not {intervals:,}")
        return CatchUp(seconds, reading, writing, sum(rows.values()))

    def large_network(self, devices: int, pairs: int, backlog: int, idle: float) -> Iterator[Result]:
        story = Story("mesh", mesh(devices))
        peaks = []
        for what, events in (
            ("loading the mesh", story.opening(pairs)),
            ("a backlog", story.flaps(backlog)),
            ("a backlog ten times as long", story.flaps(10 * backlog)),
        ):
            self._publish("mesh", events)
            seconds, peak = self._catch_up("mesh")
            tell(f"{what} took {seconds:.1f} s and {peak / MEGABYTE:.0f} MB")
            peaks.append(peak / MEGABYTE)
        loading, short, long = peaks
        sizes = f"{loading:.0f} MB to load it, {short:.0f} MB and {long:.0f} MB for the backlogs"
        yield Result(
            f"Memory, {devices:,} devices", sizes, "", f"{max(peaks):.0f} MB", "1 GB", max(peaks) <= 1000
        )
        yield Result(
            f"Memory, a backlog of {10 * backlog:,} flaps",
            f"{long:.0f} MB",
            f"{short:.0f} MB for {backlog:,}",
            f"{long / short - 1:+.0%}",
            "+20%",
            long < 1.2 * short,
        )

        self._publish("mesh", story.flaps(1))
        seconds, _ = self._catch_up("mesh")
        yield Result.ratio(
            "Restart and commit one flap", seconds, bare.read_topology(self._session, "mesh"), 2
        )

        with GraphStore(Settings(**self._settings("mesh"))) as store:
            twin = Network("mesh", stored=store.snapshot("mesh"))
        with Connector(self._settings("mesh") | {"window": "100ms", "lateness": "500ms"}) as connector:
            connector.metrics_once('server_up{server="kafka"}', 1)
            yield from self._live_flaps(connector, story, twin, f"{devices:,} devices, {pairs:,} pairs")
            yield from self._idle(connector, idle)

    def _live_flaps(self, connector: Connector, story: Story, twin: Network, size: str) -> Iterator[Result]:
        tell("single flaps")
        flaps, busy = [], []
        for count in range(1, LIVE_FLAPS + 2):
            flaps.append(story.flap(time.time_ns()))
            self._publish("mesh", flaps[-1:])
            metrics = connector.metrics_once("events_total", count)
            busy.append(metrics["solve_seconds_sum"] + metrics["write_seconds_sum"])
        # The first flap after the start is left out: the restart's row covers it.
        taken = [after - before for before, after in pairwise(busy)]
        bare_seconds = bare.commit_six_statements(self._session)
        case = f"One flap, {size} (median; slowest {_duration(max(taken))})"
        yield Result.ratio(case, statistics.median(taken), bare_seconds, 5)

        # The connector writes an outcome's rows, and a twin of its network shows what those were.
        rows = {device.name: _comparable(device) for device in twin.devices()}
        written, unchanged = [], 0
        for flap in flaps:
            devices = twin.advance([(flap.ts, flap, None)]).devices
            written.append(len(devices))
            unchanged += sum(rows[device.name] == _comparable(device) for device in devices)
            rows |= {device.name: _comparable(device) for device in devices}
        measured = f"median {statistics.median(written):.0f}, most {max(written):,}"
        yield Result("Devices written for a flap", measured, "", f"{unchanged} unchanged", "0", not unchanged)

    def _idle(self, connector: Connector, seconds: float) -> Iterator[Result]:
        tell("an idle topic")
        time.sleep(5)  # The last commit's offsets go to Kafka a moment after it.
        cpu, logged = connector.cpu_seconds(), self._bytes_logged()
        time.sleep(seconds)
        share, written = (connector.cpu_seconds() - cpu) / seconds, self._bytes_logged() - logged
        yield Result(f"An idle topic, {seconds:g} s: processor", "", "", f"{share:.1%}", "2%", share <= 0.02)
        # The network's status is rewritten every ten seconds, as a sign of life.
        rate = written / seconds
        yield Result(
            "An idle topic: growth of both servers' logs", "", "", f"{rate:.0f} B/s", "200 B/s", rate <= 200
        )

    def _bytes_logged(self) -> int:
        transactions = list(self._neo4j.folder.glob("data/transactions/neo4j/neostore.transaction.db.*"))
        records = [
            path for path in self._kafka.folder.glob("data/*/*.log") if "metadata" not in path.parent.name
        ]
        if not (transactions and records):
            raise SystemExit("the servers' logs are not where they used to be")
        return sum(path.stat().st_size for path in transactions + records)

    def _settings(self, topic: str) -> dict[str, Any]:
        return self._kafka.client_settings() | self._neo4j.client_settings() | {"topic": topic}

    def _publish(self, network: str, events: Iterable[Event]) -> None:
        events = list(events)
        publish(Settings(**self._settings(network)), events, spread=True)
        self._published[network] = self._published.get(network, 0) + len(events)

    def _catch_up(self, network: str) -> tuple[float, int]:
        with Connector(self._settings(network), "--until-caught-up") as connector:
            seconds, peak = connector.finish()
        counts = "MATCH (w:Window {network: $network}) RETURN sum(w.events), sum(w.late_events)"
        [[events, late]] = self._session.run(counts, network=network).values()
        if (events, late) != (self._published[network], 0):
            raise SystemExit(
                f"of {self._published[network]:,} events, {events:,} were applied, {late:,} late"
            )
        return seconds, peak


def _comparable(row: Iterable[object]) -> list[object]:
    return [sorted(value) if isinstance(value, list | tuple) else value for value in row]


def _cenic(bench: Bench, path: Path) -> Result:
    """A run takes seconds, and so is at the mercy of either JVM. Each side gets its best of three."""
    events = read_events([path]).events
    runs = [
        bench.catch_up_on("CENIC", name, [replace(event, network=name) for event in events], CENIC_INTERVALS)
        for name in ("cenic-1", "cenic-2", "cenic-3")
    ]
    best = min(runs, key=lambda run: run.reading + run.writing)
    return best._replace(seconds=min(run.seconds for run in runs)).result(
        "Catching up on CENIC (best of three)"
    )


def _world(network: str, flaps: int) -> list[Event]:
    story = Story(network, world())
    return [*story.opening(pairs=100), *story.flaps(flaps)]


@click.command(help=__doc__, context_settings={"show_default": True})
@click.option(
    "--cenic", type=click.Path(exists=True, dir_okay=False, path_type=Path), help="CENIC's events.csv."
)
@click.option("--flaps", default=1_000_000, help="Flaps of backbone/world; 0 leaves that case out.")
@click.option("--devices", default=100_000, help="Devices in the large network; 0 leaves its cases out.")
@click.option("--pairs", default=1_000, help="Pairs watched in it.")
@click.option("--backlog", default=100_000, help="Flaps in its shorter backlog.")
@click.option("--idle", default=30.0, help="Seconds for which an idle topic is watched.")
def main(cenic: Path | None, flaps: int, devices: int, pairs: int, backlog: int, idle: float) -> None:
    kafka, neo4j = KafkaServer("jvm", quick_start=False), Neo4jServer("jvm", quick_start=False)
    with running(kafka, neo4j), ExitStack() as stack:
        bench = Bench(kafka, neo4j, stack)

        def results() -> Iterator[Result]:
            bench.catch_up_on(
                "Warming up the servers", "warm-up", _world("warm-up", min(flaps or 50_000, 50_000))
            )
            if cenic:
                yield _cenic(bench, cenic)
            if flaps:
                case = f"Catching up on {flaps:,} flaps of backbone/world, 100 pairs"
                yield bench.catch_up_on(case, "world", _world("world", flaps)).result(case)
            if devices:
                yield from bench.large_network(devices, pairs, backlog, idle)

        print(f"{os.cpu_count()} cores ({platform.machine()}), Python {platform.python_version()}\n")
        print("| case | offconn | against | result | at most | met |\n|---|---|---|---|---|---|", flush=True)
        missed = False
        for *cells, is_met in results():
            print(f"| {' | '.join(cells)} | {'yes' if is_met else '**no**'} |", flush=True)
            missed |= not is_met
    sys.exit(missed)


if __name__ == "__main__":
    main()
