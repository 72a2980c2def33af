"""The sessions over which advertisements come. A new one replaces what its router said before.

Nothing marks the end of a new session's dump. So what the old one said stays, under a doubt, until the
dump has evidently come.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import astuple, dataclass, field
from typing import Any, NamedTuple

from connector.times import SECOND, format_time
from connector.topology.elements import NEVER, encode
from connector.topology.graph import Graph
from connector.topology.routing_adverts import Advert, Adverts, exporter_of

# A dump has arrived by this time after its Peer Up.
_DUMP_TIME = 60 * SECOND
KINDS = ("adjacency", "router")


class Advertised(NamedTuple):
    """A router, or one direction of a link."""

    kind: str  # one of KINDS
    key: tuple[str, ...]  # the router, or the pair of them
    adverts: Adverts


@dataclass(slots=True)
class _Source:
    lost: int = NEVER
    began: int = NEVER
    router: str | None = None  # its exporter's BGP id, which outlasts the exporter's name
    restarted: int = NEVER  # when its exporter last began anew with all its peers
    replaces: list[str] = field(default_factory=list)  # the sources whose words await this one's dump


class Sessions:
    def __init__(
        self, graph: Graph, subjects: Callable[[], Iterable[Advertised]], touch: Callable[[Advertised], None]
    ) -> None:
        self._graph = graph
        self._subjects = subjects
        self._touch = touch
        self._sources: dict[str, _Source] = {}
        self._heard: dict[str, int] = {}
        self.renewing: set[str] = set()
        self.latest = NEVER  # when the newest began
        self._spoken: Counter[tuple[str, str]] = (
            Counter()
        )  # advertisements in the open step, by source and kind
        self._speakers: set[str] = set()

    def restore(self, key: list[str], value: list[Any]) -> None:
        match key:
            case ["source", name]:
                source = self._sources[name] = _Source(*value)
                self.latest = max(self.latest, source.began)
                if source.replaces:
                    self.renewing.add(name)
            case ["exporter", exporter]:
                self._heard[exporter] = value[0]

    def heard(self, exporter: str) -> int:
        return self._heard.get(exporter, NEVER)

    def lost_at(self, name: str) -> int:
        return self._sources[name].lost if name in self._sources else NEVER

    def hear(self, name: str, kind: str, ts: int, is_advert: bool) -> None:
        exporter = exporter_of(name)
        if ts > self.heard(exporter):
            self._heard[exporter] = ts
            self._graph.changes.state[encode("exporter", exporter)] = encode(ts)
        self._speakers.add(name)
        self._spoken[name, kind] += is_advert

    def lose(self, name: str, ts: int) -> None:
        """A lost source withdraws nothing itself, and what it said can no longer be trusted."""
        source = self._sources.setdefault(name, _Source())
        source.lost = max(ts, source.lost)
        self._save(name)
        self._speakers.add(name)
        for subject in self._subjects():
            by_scope = subject.adverts.get(name, {})
            for scope in [scope for scope, advert in by_scope.items() if advert.stands and advert.ts <= ts]:
                by_scope[scope] = Advert(ts, False)
                self._touch(subject)

    def begin(self, name: str, router: str | None, ts: int) -> None:
        source = self._sources.setdefault(name, _Source())
        if ts <= source.began:
            self._graph.changes.superseded += ts < source.began
            return
        speaking = {
            other
            for subject in self._subjects()
            for other, by_scope in subject.adverts.items()
            if any(advert.stands and advert.ts < ts for advert in by_scope.values())
        }
        siblings = {
            other: self._sources.get(other) or _Source()
            for other in sorted(speaking | self._sources.keys())
            if exporter_of(other) == exporter_of(name)
            or (router is not None and other in self._sources and self._sources[other].router == router)
        }
        same_peer = [other for other in siblings if other in speaking and _peer(other) == _peer(name)]
        source.restarted = max(sibling.restarted for sibling in siblings.values())
        # A peer that comes up without having gone down shows that its exporter has reconnected. Those of
        # the exporter's peers that went down meanwhile will never be heard of again.
        is_restart = any(siblings[other].began >= source.restarted for other in same_peer)
        replaced = sorted(speaking & siblings.keys()) if is_restart else same_peer
        replaced = sorted({*replaced, *source.replaces})
        for other in sorted(self.renewing):
            self._await(other, [each for each in self._sources[other].replaces if each not in replaced], ts)
        source.began, source.router = ts, router
        if is_restart:
            source.restarted = ts
        self.latest = max(self.latest, ts)
        self._speakers.add(name)
        self._await(name, replaced, ts)

    def end_step(self, at: int) -> None:
        for name in sorted(self.renewing):
            source = self._sources[name]
            if self._speakers or at > source.began + _DUMP_TIME:
                self._renew(name, source, at)
        self._spoken.clear()
        self._speakers.clear()

    def _renew(self, name: str, source: _Source, at: int) -> None:
        """End the old words of each kind whose dump has come."""
        old: dict[str, list[tuple[Advertised, str, str]]] = {kind: [] for kind in KINDS}
        new: Counter[str] = Counter()
        for subject in self._subjects():
            for other in {name, *source.replaces} & subject.adverts.keys():
                for scope, advert in subject.adverts[other].items():
                    if advert.stands and advert.ts < source.began and other in source.replaces:
                        old[subject.kind].append((subject, other, scope))
                    new[subject.kind] += advert.stands and other == name and advert.ts >= source.began
        for kind, words in old.items():
            unrepeated = sum(other == name for _, other, _ in words) or len(words) - new[kind]
            spoken = self._spoken[name, kind]
            is_first = spoken == new[kind] and at <= source.began + _DUMP_TIME
            is_whole = is_first and spoken > (0 if at == source.began else 1)
            is_most = spoken > 1 and spoken >= unrepeated and 2 * spoken > new[kind]
            is_over = at > source.began + _DUMP_TIME and new[kind] >= max(unrepeated, 1)
            if is_whole or is_most or is_over:
                for subject, other, scope in words:
                    is_withdrawal = _peer(other) == _peer(name)
                    subject.adverts[other][scope] = Advert(source.began - 1, False, (), is_withdrawal)
                    self._touch(subject)
                words.clear()
        if not any(old.values()):
            self._await(name, [], at)
        elif not self._graph.doubts.holds("gap", about := _about(name, source)):
            note = (
                f"{about} has not repeated what the one before it advertised, which is taken to stand; give "
                "all its records, reset the BMP session, or for old route times set --gobmp-record-time"
            )
            self._graph.doubts.add("gap", about, note, at, "missing")

    def _await(self, name: str, replaced: list[str], at: int) -> None:
        source = self._sources[name]
        source.replaces = replaced
        if replaced:
            self.renewing.add(name)
        else:
            self.renewing.discard(name)
            self.settle_doubt("gap", _about(name, source), at)
        self._save(name)

    def settle_doubt(self, kind: str, about: str, at: int) -> None:
        """End a doubt. One that only waited for a dump was groundless."""
        if at <= self.latest + _DUMP_TIME and self._graph.doubts.holds(kind, about):
            self._graph.doubts.withdraw(kind, about)
        else:
            self._graph.doubts.end(kind, about, at)

    def _save(self, name: str) -> None:
        self._graph.changes.state[encode("source", name)] = encode(*astuple(self._sources[name]))


def _peer(source: str) -> str:
    return source.rpartition("/")[2]


def _about(name: str, source: _Source) -> str:
    return f"the session {name} of {format_time(source.began)}"
