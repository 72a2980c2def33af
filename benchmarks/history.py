"""What stored events cost, on a throwaway Kafka and Neo4j.

    python benchmarks/history.py --cenic FOLDER/events.csv
    python benchmarks/history.py --only storm --devices 2000 --flaps 20    # a quick try of one case

It prints a Markdown table, and exits 1 if a target is missed. It needs Linux, Java and Maven.
"""

import random
import resource
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
from end_to_end_process import Connector

from connector.broker import publish
from connector.config import Settings
from connector.events import Event
from connector.inputs.eventlog import read_events
from connector.servers import KafkaServer, Neo4jServer, running
from connector.store import GraphStore
from connector.times import HOUR, SECOND, parse_time

CASES = ("late", "hour", "storm", "networks")
CORE = [word for name in ("oak-dc2", "svl-agg1", "lax-agg1", "lax-dc2") for word in ("--core", name)]
START = parse_time("2025-01-01T00:00:00Z")

Row = tuple[
    str, str, str, float, float | None
]  # the case, what is measured, against what, their ratio, its limit


class Bench:
    def __init__(self, kafka: KafkaServer, neo4j: Neo4jServer) -> None:
        self._servers: dict[str, Any] = kafka.client_settings() | neo4j.client_settings()
        self._neo4j = neo4j

    def published(self, events: Sequence[Event]) -> tuple[dict[str, Any], str]:
        """Settings for a new topic that holds the events in this order, and the name of their new network."""
        name = f"bench{time.time_ns()}"
        settings = self._servers | {"topic": name}
        publish(Settings(**settings), [replace(event, network=name) for event in events])
        return settings, name

    def catch_up(self, settings: dict[str, Any], *flags: str) -> tuple[float, float, int]:
        """Seconds, the connector's seconds of processor time, and its peak memory."""
        before = _processor_seconds()
        seconds, peak = Connector(settings, "--until-caught-up", *flags).finish()
        return seconds, _processor_seconds() - before, peak

    def value(self, cypher: str, network: str) -> Any:
        with self._neo4j.driver() as driver:
            return driver.execute_query(cypher, network=network).records[0][0]

    def late(self, cenic: Sequence[Event], repeats: int) -> Iterator[Row]:
        """Small batches make many more of the delayed events come after their window has closed."""
        choose = random.Random(1)
        opening = cenic[0].ts
        delayed = sorted(cenic, key=lambda e: e.ts + HOUR * (e.ts > opening and choose.random() < 0.01))
        for name, flags in (("one backlog", ()), ("batches of 250", ("--max-buffered-events", "1000"))):
            runs: list[list[tuple[float, float]]] = [[], []]
            for _ in range(repeats):
                for own, events in zip(runs, (cenic, delayed), strict=True):
                    settings, network = self.published(events)
                    own.append(self.catch_up(settings, *flags)[:2])
            in_order, late = map(min, runs)
            repairs = self.value("MATCH (r:Revision {network: $network}) RETURN count(r)", network)
            times = ["{:.1f} s ({:.1f} s of processor)".format(*each) for each in (late, in_order)]
            yield f"CENIC, 1% an hour late, {name}, {repairs} repairs", *times, late[0] / in_order[0], 1.5

    def hour(self, cenic: Sequence[Event]) -> Iterator[Row]:
        settings, network = self.published(cenic)
        self.catch_up(settings)
        size = "MATCH (n:OffconnEvents|OffconnSnapshot {network: $network}) RETURN sum(size(n.data))"
        print(
            f"{len(cenic):,} events and their snapshots take {self.value(size, network):,} bytes",
            file=sys.stderr,
        )
        with GraphStore(Settings(**settings)) as store:

            def ask(since: int | None, until: int | None) -> float:
                began = time.perf_counter()
                period = store.period(network, since, until)
                period.make(core=CORE[1::2]).advance(period.entries)
                return time.perf_counter() - began

            whole = min(ask(None, None) for _ in range(3))
            hours = sorted(ask(event.ts, event.ts + HOUR) for event in cenic[1000::2000])
        median = hours[len(hours) // 2]
        yield (
            "An hour of CENIC against a core (median)",
            f"{median:.3f} s",
            f"{whole:.2f} s for all",
            median / whole,
            None,
        )

    def storm(self, devices: int, flaps: int) -> Iterator[Row]:
        """Each flap of the core's one uplink ends an interval of every device."""
        links = [("core", "d0"), *((f"d{number // 8}", f"d{number}") for number in range(1, devices))]
        opening = [Event(ts=START, type="link_up", a=a, b=b) for a, b in links]
        peaks = []
        for length in (flaps, 10 * flaps):
            backlog = [
                Event(ts=START + n * SECOND, type="link_down" if n % 2 else "link_up", a="core", b="d0")
                for n in range(1, length + 1)
            ]
            peaks.append(self.catch_up(self.published(opening + backlog)[0], "--core", "core")[2] / 1e6)
        case = f"Memory, {devices:,} devices, {10 * flaps:,} flaps of the core's uplink"
        yield case, f"{peaks[1]:.0f} MB", f"{peaks[0]:.0f} MB for {flaps:,}", peaks[1] / peaks[0], 1.3

    def networks(self, many: int) -> Iterator[Row]:
        seconds = []
        for number in (many, 1):
            settings: dict[str, Any] = self._servers | {"topic": f"bench{time.time_ns()}"}
            events = [
                Event(ts=START, type="link_up", network=f"{settings['topic']}-{n % number}", a=f"a{n}", b=end)
                for n in range(many)
                for end in (f"b{n}", f"c{n}")
            ]
            publish(Settings(**settings), events)
            self.catch_up(settings)
            seconds.append(min(self.catch_up(settings, "--retention", "10000d")[0] for _ in range(2)))
        case = f"Restart and expiry, {many:,} networks of three devices"
        yield case, f"{seconds[0]:.1f} s", f"{seconds[1]:.1f} s as one network", seconds[0] / seconds[1], None


def _processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


@click.command()
@click.option("--cenic", type=click.Path(exists=True, path_type=Path), help="CENIC's events.csv.")
@click.option("--only", type=click.Choice(CASES), multiple=True)
@click.option("--repeats", default=3, help="The best of so many runs counts.")
@click.option("--devices", default=20_000)
@click.option("--flaps", default=20, help="The shorter backlog; each flap writes a row for every device.")
@click.option("--networks", default=2_000)
def main(
    cenic: Path | None, only: Sequence[str], repeats: int, devices: int, flaps: int, networks: int
) -> None:
    events = list(read_events([cenic]).events) if cenic else []
    chosen = [case for case in only or CASES if events or case not in ("late", "hour")]
    is_missed = False
    kafka, neo4j = KafkaServer(), Neo4jServer()
    with running(kafka, neo4j):
        bench = Bench(kafka, neo4j)
        cases = {
            "late": bench.late(events, repeats),
            "hour": bench.hour(events),
            "storm": bench.storm(devices, flaps),
            "networks": bench.networks(networks),
        }
        print("| case | measured | against | ratio | target |\n|---|---|---|---|---|")
        for case, measured, against, ratio, limit in (row for name in chosen for row in cases[name]):
            print(
                f"| {case} | {measured} | {against} | {ratio:.2f} x | {f'{limit} x' if limit else ''} |",
                flush=True,
            )
            is_missed |= limit is not None and ratio > limit
    sys.exit(is_missed)


if __name__ == "__main__":
    main()
