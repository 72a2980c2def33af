"""A period of stored events, ready to be asked about any pair."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from heapq import merge
from operator import itemgetter
from typing import Any, NamedTuple

from connector import doubts
from connector.history.configuration import Configuration
from connector.history.encoding import unpack_inputs
from connector.history.mirror import Mirror
from connector.history.records import Stretch
from connector.times import format_time
from connector.topology import NEVER
from connector.verdicts import Entry, Network

_instant = itemgetter(0)


class Kept(NamedTuple):
    """What is stored of a network."""

    network: str
    configuration: Configuration  # as `run` last had it
    since: int | None  # the instant from which its events are kept; None for its very first
    last_step: int | None
    has_events: bool  # False for a network of stored format 1


class Span(NamedTuple):
    since: int | None
    until: int | None
    margin: int = 0  # about how many events to add on each side


@dataclass(frozen=True, slots=True)
class Period:
    network: str
    configuration: Configuration
    kept_since: int | None
    last_step: int | None
    start: int | None  # None before the first event
    end: int | None  # the entries are all those before this; None if they reach the last step
    entries: list[Entry]
    inputs: bytes  # the state that the entries start from

    def make(
        self, watches: Iterable[tuple[str, str]] = (), core: Iterable[str] = (), **options: Any
    ) -> Network:
        """A network at the period's start. Its first `advance` begins every interval there."""
        if self.start is None:
            return Network(self.network, watches, core, **options)
        return Network(
            self.network, watches, core, unpack_inputs(self.inputs), resume_at=self.start, **options
        )


def cut_period(
    kept: Kept,
    stretches: Sequence[Stretch],
    gaps: Iterable[tuple[int, int | None, str]],
    span: Span,
) -> Period:
    """`stretches` begin at or before `since`. A gap is its start, its end and its reason."""
    snapshot = stretches[0].snapshot
    entries: list[Entry] = [(at, event, None) for each in stretches for at, event, _ in each.entries]
    since, until = _widened(span, entries)
    end = until if until is not None and until <= (kept.last_step or 0) else None
    first = 0 if since is None else bisect_left(entries, since, key=_instant)
    last = len(entries) if until is None else bisect_left(entries, until, key=_instant)
    start, inputs = None, snapshot.inputs
    if snapshot.at != NEVER or first:
        start = snapshot.at if since is None else since
    if first:
        stored = None if snapshot.at == NEVER else unpack_inputs(inputs)
        mirror = Mirror(stored)
        network = Network(kept.network, stored=stored, resume_at=snapshot.at if stored else None)
        mirror.apply(network.advance(entries[:first]))
        inputs = mirror.inputs()
    blind = sorted(
        _as_doubts(kept.network, gaps, (since if start is None else start) or 0, until), key=_instant
    )
    entries = list(merge(blind, entries[first:last], key=_instant)) if blind else entries[first:last]
    return Period(kept.network, kept.configuration, kept.since, kept.last_step, start, end, entries, inputs)


def _widened(span: Span, entries: Sequence[Entry]) -> tuple[int | None, int | None]:
    since, until, margin = span
    if margin and since is not None:
        first = bisect_left(entries, since, key=_instant) - margin
        since = entries[first][0] if first > 0 else None
    if margin and until is not None:
        last = bisect_left(entries, until, key=_instant) + margin
        until = entries[last][0] if last < len(entries) else None
    return since, until


def _as_doubts(
    network: str, gaps: Iterable[tuple[int, int | None, str]], start: int, end: int | None
) -> Iterable[Entry]:
    for since, until, reason in gaps:
        if (end is not None and since >= end) or (until is not None and until <= start):
            continue
        at = max(since, start)
        span = f"from {format_time(since)} " + ("on" if until is None else f"to {format_time(until)}")
        note = f"events may be missing {span}: {reason}; ask about another period, or use --accept-doubt gap"
        raised = doubts.doubt("gap", f"{span}: {reason}", note, "missing", ts=at, network=network)
        yield at, raised, None
        if until is not None and (end is None or until < end):
            yield max(until, at + 1), doubts.ended(raised, max(until, at + 1)), None
