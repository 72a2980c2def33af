"""`make test-lab`: breaks real FRR routers at random, and finds in Neo4j what it did.

It needs root, so pytest runs this file only when it is named. OFFCONN_TEST_LAB_SEED and
OFFCONN_TEST_LAB_STEPS choose the story, and OFFCONN_TEST_LAB_KEEP names a folder for its log.
"""

import json
import os
import random
import shutil
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path

import pytest

from connector.broker import create_topic
from connector.config import Settings
from connector.servers import KafkaServer, Neo4jServer, running
from connector.times import format_time
from tests.integration.stream.harness import Graph, environment, process
from tests.lab import network
from tests.lab.network import PAIRS, PORTS, ROUTERS, WATCHES
from tests.lab.test_captures import audited

SEED = int(os.environ.get("OFFCONN_TEST_LAB_SEED") or random.randrange(10**6))
STEPS = int(os.environ.get("OFFCONN_TEST_LAB_STEPS") or 16)
DATABASES = {
    "isis.txt": ("show isis database detail", "show isis hostname"),
    "ospf.txt": ("show ip ospf database router", "show ip ospf database network"),
    "ospf.json": ("show ip ospf database router json", "show ip ospf database network json"),
}
ROUTER_IDS = {name: f"10.255.0.{number}" for number, name in enumerate(ROUTERS, 1)}


class Lab:
    def __init__(self, folder):
        self.folder = folder
        self.name = f"offconn{os.getpid()}"
        self.faults = set()

    def __call__(self, *arguments):
        command = ["bash", Path(__file__).with_name("frr-lab.sh"), *arguments]
        # The daemons that it starts would keep a pipe open.
        with tempfile.TemporaryFile("w+") as output:
            env = os.environ | {"LAB_NAME": self.name}
            subprocess.run(command, cwd=self.folder, env=env, stdout=output, check=False)
            output.seek(0)
            return output.read()

    def toggle(self, fault):
        self.faults ^= {fault}
        router, _, port = fault.partition(":")
        if port:
            state = "down" if fault in self.faults else "up"
            subprocess.run(["ip", "-n", f"{self.name}-{router}", "link", "set", port, state], check=True)
        else:
            self("stop" if fault in self.faults else "start", router)

    def show(self, router, commands):
        return self("vty", router, *(word for command in commands for word in ("-c", command)))


@pytest.fixture
def servers():
    tools = ("/usr/lib/frr/isisd", "lldpd", "rsyslogd", "ip", "nsenter")
    if os.geteuid() or not all(map(shutil.which, tools)):
        pytest.fail("the lab needs root, and: apt-get install frr lldpd rsyslog rsyslog-kafka", pytrace=False)
    kafka, neo4j = KafkaServer(), Neo4jServer()
    with running(kafka, neo4j):
        yield kafka, neo4j


@pytest.fixture
def lab(servers):
    kafka, _ = servers
    create_topic(Settings(**kafka.client_settings()), "router-syslog", 1)
    with tempfile.TemporaryDirectory(prefix="offconn-lab-") as folder:
        os.chmod(folder, 0o755)  # The routers drop root, and their log sockets are in here.
        lab = Lab(Path(folder))
        try:
            lab("up", kafka.address)
            yield lab
        finally:
            lab("down")


def eventually(observe, expected, what):
    """Routing takes its time, and passes through other states on the way."""
    deadline = time.monotonic() + 120
    while (found := observe()) != expected and time.monotonic() < deadline:
        time.sleep(0.5)
    assert found == expected, what


def story():
    """At most two faults at once: the last router on a LAN has no adjacency whose loss would show its own."""
    rng, faults = random.Random(SEED), []
    for _ in range(STEPS):
        if len(faults) == 2 or (faults and rng.random() < 0.3):
            yield faults.pop(rng.randrange(len(faults)))
        else:
            kind = rng.choice([ROUTERS, PORTS, PORTS, [port for port in PORTS if port.endswith("eth9")]])
            faults.append(rng.choice([each for each in kind if each not in faults]))
            yield faults[-1]


def check_databases(lab, offconn, what):
    """A router's database is true of the part of the network that it can reach."""
    observer = next(router for router in ROUTERS if router not in lab.faults)
    truth = network.verdicts(lab.faults)
    reached = [
        router for router in ROUTERS if router == observer or truth[tuple(sorted((observer, router)))][0]
    ]
    pairs = [pair for pair in PAIRS if set(pair) <= set(reached)]
    for name, commands in DATABASES.items() if pairs else ():
        known_as = ROUTER_IDS if name.startswith("ospf") else dict(zip(ROUTERS, ROUTERS, strict=True))
        expected = {(known_as[a], known_as[b]): truth[a, b] for a, b in pairs}
        read = partial(read_database, lab, offconn, observer, lab.folder / name, commands, expected)
        eventually(read, expected, f"{name} of {observer}, {what}")


def read_database(lab, offconn, router, path, commands, pairs):
    path.write_text(lab.show(router, commands))
    watches = [word for pair in pairs for word in ("--watch", *pair)]
    result = offconn("audit", "--topology", path, "--format", "jsonl", *watches)
    rows = map(json.loads, result.stdout.splitlines())
    found = {(row["a"], row["b"]): (row["edge_connectivity"], row["vertex_connectivity"]) for row in rows}
    return found or result.stderr


@pytest.mark.timeout(3600)
def test_neo4j_shows_what_was_done_to_the_routers(servers, lab, offconn, capsys):
    kafka, neo4j = servers
    connection = kafka.client_settings() | neo4j.client_settings()
    env = environment(connection, topic="router-syslog", metrics="off", window="1s", lateness="1s")
    options = ["--feed", "syslog", "--topology", lab.folder / "links.csv", *WATCHES]
    moments = []
    with neo4j.driver() as driver:
        graph = Graph(driver)

        def check(what):
            check_databases(lab, offconn, what)
            eventually(
                lambda: {link for link, up in graph.links() if up}, set(network.working(lab.faults)), what
            )
            moments.append((time.time_ns(), sorted(lab.faults)))
            with capsys.disabled():
                print(f"right {what}")

        def play(faults):
            for fault in faults:
                lab.toggle(fault)
                check(f"with seed {SEED}, after {fault} {'failed' if fault in lab.faults else 'came back'}")

        # The connector is killed half-way, and must carry on from what it has stored.
        faults = list(story())
        with process(env, lab.folder / "offconn.log", *options):
            check("at the start")
            play(faults[: STEPS // 2])
        with process(env, lab.folder / "offconn.log", *options):
            play(faults[STEPS // 2 :])
            log = lab.folder / "syslog.log"
            if keep := os.environ.get("OFFCONN_TEST_LAB_KEEP"):
                shutil.copy(log, keep)
                rows = (f"{format_time(at)},{' '.join(faults)}\n" for at, faults in moments)
                Path(keep, "faults.csv").write_text("time,faults\n" + "".join(rows))
            from_file = sorted(audited(offconn, log), key=repr)
            eventually(
                lambda: sorted((row[1:] for row in graph.intervals()), key=repr), from_file, "against audit"
            )
    for at, faults in moments:
        assert network.verdicts_at(from_file, at) == network.verdicts(faults), (
            f"with seed {SEED}, at {faults}"
        )
