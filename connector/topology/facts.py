"""Events that state facts and doubts. Each becomes a claim; `effects` works out what follows."""

from collections.abc import Iterable
from typing import Any

from connector.events import Event
from connector.ports import port_key
from connector.topology.claims import Claim, ClaimKind, Statement, Subject
from connector.topology.elements import NEVER, encode
from connector.topology.graph import Graph

# The source of the shared-risk groups that are configured, which no event can end.
CONFIGURED = ""

_KINDS: dict[str, ClaimKind] = {
    "transit_off": "no_transit",
    "transit_on": "no_transit",
    "risk_declared": "risk",
    "risk_removed": "risk",
    "link_shared": "shared",
    "link_labelled": "label",
    "port_bundled": "bundle",
}


class Facts:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._completed: dict[str | None, int] = {}  # when each source last said all that it has to say
        self._bundled: set[Statement] = set()
        self.sweeps_due: set[str] = set()
        self.handlers = dict.fromkeys(_KINDS, self._state) | {
            "facts_complete": lambda event, ts: self.complete(event.source or "", ts),
            "doubt": self._doubt,
            "doubt_ended": self._end_doubt,
        }

    def restore(self, key: list[str], value: list[Any]) -> None:
        self._completed[key[1]] = value[0]

    def configure(self, groups: Iterable[Event]) -> bool:
        """Make these the configured members of risk groups, and say whether that changes any."""
        claims = self._graph.claims
        wanted = {Statement("risk", each.group or "", Subject.of(each), CONFIGURED): None for each in groups}
        known = {claim.says: claim for claim in claims.of_source(CONFIGURED)}
        for says in known.keys() - wanted.keys():
            claims.drop(known[says])
        for says in wanted:
            if says not in known:
                claims.put(says, 0)
        claims.order = 0
        return known.keys() != wanted.keys()

    def _state(self, event: Event, ts: int) -> None:
        graph, kind = self._graph, _KINDS[event.type]
        name = (event.group if kind in ("risk", "shared") else event.name) or ""
        if kind == "no_transit":
            name, subject = "", Subject(device=event.device)
        else:
            subject = Subject(device=event.device, port=event.port) if kind == "bundle" else Subject.of(event)
        says = Statement(kind, name, subject, event.source)
        stands = event.type not in ("transit_on", "risk_removed")
        if self._is_outdated(event, ts) or not graph.claims.put(says, ts, stands, graph.doubts.origin):
            graph.changes.superseded += 1
        else:
            self.index(says, True)

    def index(self, says: Statement, is_kept: bool) -> None:
        """Labels and bundles act at once, since the next event of the step may name a link by them."""
        graph = self._graph
        if says.kind == "label":
            graph.forget_spellings(says.name)
        elif says.kind == "bundle" and is_kept != (says in self._bundled):
            self._bundled ^= {says}
            device, port = says.subject.device or "", says.subject.port or ""
            graph.bundles.count(device, port_key(port), port_key(says.name), 1 if is_kept else -1)
            graph.forget_spellings()

    def _doubt(self, event: Event, ts: int) -> None:
        graph, kind, about = self._graph, event.kind or "", event.about or ""
        if self._is_outdated(event, ts) or not graph.doubts.add(
            kind, about, event.note or "", ts, event.reading, Subject.of(event), source=event.source
        ):
            graph.changes.superseded += 1

    def _end_doubt(self, event: Event, ts: int) -> None:
        self._graph.doubts.end(event.kind or "", event.about or "", ts)

    def _is_outdated(self, event: Event, ts: int) -> bool:
        return ts < self._completed.get(event.source, NEVER)

    def complete(self, source: str, ts: int) -> None:
        if ts < self._completed.get(source, NEVER):
            self._graph.changes.superseded += 1
            return
        self._completed[source] = ts
        self._graph.changes.state[encode("facts", source)] = encode(ts)
        self.sweeps_due.add(source)

    def sweep(self) -> None:
        """Drop what a source has not repeated. This waits for the end of the step, whatever its order."""
        for source in sorted(self.sweeps_due):
            for claim in self._graph.claims.of_source(source):
                if claim.updated < self._completed[source]:
                    self._drop(claim)
        self.sweeps_due.clear()

    def _drop(self, claim: Claim) -> None:
        self._graph.claims.drop(claim)
        self.index(claim.says, False)
