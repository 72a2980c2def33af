"""One network's events, from files or from the store, ready to be replayed on any reading."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from operator import attrgetter, itemgetter
from typing import Any

from connector.doubts import Doubt
from connector.events import INVENTORY, Event
from connector.topology import Worse
from connector.verdicts import Blind, Entry, Network, Outcome, Rejection, Unknown

Progress = Callable[[int], object]
instant_of = itemgetter(0)

# Large enough to spread the engine's cost per call, small enough to move a progress bar.
_BATCH_EVENTS = 100_000
_FAILURES = ("_down", "_failed", "_removed")
_NO_NEWS = frozenset(
    ("link_declared", "device_declared", "inventory_complete", "facts_complete", "doubt", "doubt_ended")
) | {"unread", "watch", "unwatch", "query"}


def unheeded(count: int) -> None:
    """Progress that nobody watches."""


def is_news(kind: str, source: str | None) -> bool:
    """Whether such an event tells of the network's state, as an inventory, a question or a doubt does not."""
    return kind not in _NO_NEWS and source != INVENTORY


@dataclass(frozen=True)
class Story:
    name: str
    entries: Sequence[Entry]
    # Called as `Network` is, without the name. It gives the network as it was before the first entry.
    begin: Callable[..., Network]
    watches: Sequence[tuple[str, str]] = ()
    core: Sequence[str] = ()
    start: int | None = None  # where a story that has a past takes up
    end: int | None = None  # where one that goes on breaks off
    place: Callable[[Any], str | None] = lambda origin: None

    @property
    def first(self) -> int:
        return self.entries[0][0] if self.start is None else self.start

    @property
    def last(self) -> int:
        return self.entries[-1][0] if self.entries else self.first

    def count_news(self, until: int | None = None) -> int:
        stop = len(self.entries) if until is None else bisect_right(self.entries, until, key=instant_of)
        kinds = Counter(map(attrgetter("type", "source"), map(itemgetter(1), islice(self.entries, stop))))
        return sum(count for key, count in kinds.items() if is_news(*key))

    def doubting(self, doubts: Sequence[Event]) -> "Story":
        """With doubts about other inputs than its own, which hold throughout."""
        entries = [(self.first, replace(event, ts=self.first), None) for event in doubts]
        return replace(self, entries=[*entries, *self.entries]) if entries else self

    def first_step(self) -> Sequence[Entry]:
        return self.entries[: bisect_right(self.entries, self.first, key=instant_of)]

    def opens_with_failure(self) -> bool:
        """As opposed to a link that an inventory lists as down."""
        return self.start is None and any(
            event.type.endswith(_FAILURES) and is_news(event.type, event.source)
            for _, event, _ in self.first_step()
        )

    def in_place_by(self, instant: int) -> "Story":
        """Before its first event a network is taken to be as it is first seen, less the failures."""
        if self.start is not None or self.first <= instant:
            return self
        first_step = self.first_step()
        earlier = [
            (instant, replace(event, ts=instant), origin)
            for _, event, origin in first_step
            if not event.type.endswith(_FAILURES) and event.type not in ("query", "unread")
        ]
        later = [entry for entry in first_step if entry[1].type != "doubt"]
        return replace(self, entries=[*earlier, *later, *self.entries[len(first_step) :]])


@dataclass
class Misgivings:
    """What a replay could not take at its word."""

    doubts: dict[tuple[str, str], Doubt] = field(default_factory=dict)  # each note names its place
    blind: dict[tuple[str, str, int], Blind] = field(default_factory=dict)
    unknown: Counter[Unknown] = field(default_factory=Counter)
    rejected: list[Rejection] = field(default_factory=list)

    def add(self, outcome: Outcome, place: Callable[[Any], str | None]) -> None:
        self.rejected += outcome.rejected
        self.unknown += outcome.unknown
        for doubt in outcome.doubts:
            key = doubt.kind, doubt.about
            if not doubt.occurrences:
                self.doubts.pop(key, None)
            # A reader's doubts name their place themselves.
            elif (where := place(doubt.origin)) and where.split(":")[0] not in doubt.note:
                self.doubts[key] = doubt._replace(note=f"{where}: {doubt.note}")
            else:
                self.doubts[key] = doubt
        for span in outcome.blind:
            self.blind[span[:3]] = span
            if span.until == span.since:
                del self.blind[span[:3]]


class Replay:
    """A story under way. Unless it `follows` the story's pairs, it solves only what the events ask."""

    def __init__(
        self, story: Story, worse: Worse | None = None, *, follows: bool = True, trace: bool = False
    ) -> None:
        self.story = story
        watches, core = (story.watches, story.core) if follows else ((), ())
        self.network = story.begin(watches, core, worse=worse, flags=False, trace=trace)
        self.misgivings = Misgivings()
        self.misgivings.add(
            Outcome(story.name, doubts=self.network.open_doubts(), blind=self.network.blind()), story.place
        )
        self._applied = 0

    @property
    def is_over(self) -> bool:
        return self._applied == len(self.story.entries)

    def outcomes(self, through: int | None = None, on_progress: Progress = unheeded) -> Iterator[Outcome]:
        """Apply the steps up to and including this instant, or all."""
        entries = self.story.entries
        stop = len(entries) if through is None else bisect_right(entries, through, key=instant_of)
        while self._applied < stop or self.network.reconfigured:
            start = end = self._applied
            if start < stop:  # A step is never split.
                end = bisect_right(entries, entries[min(start + _BATCH_EVENTS, stop) - 1][0], key=instant_of)
            outcome = self.network.advance(entries[start:end])
            self._applied = end
            self.misgivings.add(outcome, self.story.place)
            on_progress(end - start)
            yield outcome

    def skip(self, through: int | None = None, on_progress: Progress = unheeded) -> "Replay":
        for _ in self.outcomes(through, on_progress):
            pass
        return self
