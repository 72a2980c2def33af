"""Which pairs are watched: those that events name, and those of the configuration."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from connector.events import Event
from connector.topology import NEVER, Graph, encode


class _Watch(NamedTuple):
    is_configured: bool = False
    is_requested: bool | None = None  # what the last event said, which outranks the configuration
    updated: int = NEVER

    def is_on(self) -> bool:
        return self.is_configured if self.is_requested is None else self.is_requested


def ordered(a: str | None, b: str | None) -> tuple[str, str]:
    assert a is not None
    assert b is not None
    return (a, b) if a <= b else (b, a)


class Watches:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._watches: dict[tuple[str, str], _Watch] = {}
        self.changed: dict[tuple[str, str], bool] = {}  # in the step that is open

    def restore(self, key: list[str], value: list[Any]) -> None:
        self._watches[key[1], key[2]] = _Watch(*value)

    def configured(self) -> set[tuple[str, str]]:
        return {pair for pair, watch in self._watches.items() if watch.is_configured}

    def configure(self, pairs: Iterable[tuple[str, str]]) -> None:
        pairs = set(pairs)
        for pair in sorted(pairs ^ self.configured()):
            watch = self._watches.get(pair, _Watch())
            # Configuring a pair anew outranks an earlier unwatch.
            self._set(pair, _Watch(pair in pairs, watch.is_requested or None, watch.updated))

    def repeat(self) -> None:
        """Report every pair as changed, for a tracker that may know none of them."""
        self.changed |= {pair: watch.is_on() for pair, watch in sorted(self._watches.items())}

    def apply(self, event: Event, ts: int) -> None:
        pair = ordered(event.a, event.b)
        watch = self._watches.get(pair, _Watch())
        if ts < watch.updated:
            self._graph.changes.superseded += 1
        else:
            self._set(pair, _Watch(watch.is_configured, event.type == "watch", ts))

    def _set(self, pair: tuple[str, str], watch: _Watch) -> None:
        self._watches[pair] = watch
        self._graph.changes.state[encode("watch", *pair)] = encode(*watch)
        self.changed[pair] = watch.is_on()
