"""Writes events into a real Neo4j without Kafka, and reads the graph back in plain Cypher."""

import re
from collections import Counter

from connector.config import Settings
from connector.events import Event
from connector.history import Amendment, Chronicle, Configuration
from connector.service.opening import StoredPast
from connector.store import GraphStore, WindowRow
from connector.times import SECOND, parse_time

SCOPE = "topic events"
# Which of several cuts is named, and how groups are numbered, may differ after a restart.
_IS_A_CHOICE = re.compile("cut_links|cut_devices|component|group")
START = parse_time("2026-03-01T00:00:00Z")


def at(seconds):
    return START + round(seconds * SECOND)


def event(seconds, kind, *names, **fields):
    """`event(5, "link_up", "a", "b")`, `event(6, "device_down", "a")`, `event(7, "port_down", "a", "p1")`."""
    keys = ("device", "port") if kind.startswith(("device", "port", "transit")) else ("a", "b")
    return Event(ts=at(seconds), type=kind, **dict(zip(keys, names, strict=False)), **fields)


def ring(size, seconds=0):
    return [event(seconds, "link_up", f"r{i}", f"r{(i + 1) % size}") for i in range(size)]


class Writer:
    """What the connector does with a store, for one network."""

    def __init__(self, store, watches=(), core=(), network="default", scope=SCOPE):
        store.prepare()
        self.store, self.scope = store, scope
        self.checkpoint = store.claim(scope)
        archive = StoredPast(store, scope, lambda action: action(), lambda: None)
        self.chronicle = Chronicle(
            network, Configuration.of(watches, core), store.load(scope, [network]).get(network), archive
        )

    @property
    def network(self):
        return self.chronicle.network

    def solve(self, events):
        """The arguments of the commit for one window."""
        started = self.chronicle.start()
        outcome, _ = self.chronicle.advance([(event.ts, event, None) for event in events], room=2**62)
        assert not outcome.rejected
        start, end = events[0].ts, events[-1].ts + SECOND
        window = WindowRow(self.network.name, start, end, len(events), 0, len(outcome.change_times))
        return self.scope, [started, outcome] if started else [outcome], [window], f"until {end}"

    def write(self, events):
        self.store.commit(*self.solve(events))

    def repair(self, late):
        amendment = Amendment(late[0].ts, [(event.ts, event, None) for event in late])
        with self.chronicle.archive.settled():
            repair = self.chronicle.repair(amendment, self.chronicle.ledger.last_step + SECOND)
        self.store.commit(self.scope, [repair], [], f"repaired {late[0].ts}")


class Database:
    def __init__(self, server, stack):
        self.server = server
        self._stack = stack
        self.session = stack.enter_context(
            stack.enter_context(server.driver()).session(database=server.database)
        )

    def fields(self, **overrides):
        return self.server.client_settings() | {"neo4j_database": self.server.database} | overrides

    def store(self, **overrides):
        return self._stack.enter_context(GraphStore(Settings(**self.fields(**overrides))))

    def writer(self, **options):
        return Writer(self.store(), **options)

    def rows(self, cypher, **parameters):
        return self.session.run(cypher, parameters).values()

    def value(self, cypher, **parameters):
        [[value]] = self.rows(cypher, **parameters)
        return value

    def empty(self):
        """In steps small enough for a server with little transaction memory."""
        for pattern in ("()-[old]->()", "(old)"):
            while self.value(f"MATCH {pattern} WITH old LIMIT 100 DELETE old RETURN count(*)"):
                pass

    def contents(self):
        """Everything in the graph but the checkpoint, as a multiset that shows anything written twice."""
        nodes = self.rows("MATCH (n) WHERE NOT n:OffconnCheckpoint RETURN labels(n), properties(n)")
        relationships = self.rows("MATCH (a)-[r]->(b) RETURN [a.name, type(r), b.name], properties(r)")
        return Counter(
            repr((what, sorted(item for item in properties.items() if not _IS_A_CHOICE.search(item[0]))))
            for what, properties in nodes + relationships
        )
