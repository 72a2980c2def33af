"""What history hands to the store, and what it asks of it."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from connector.events import Event
from connector.history.encoding import Snapshot
from connector.verdicts import Answer, Entry, Outcome, Risk, Verdict


@dataclass(slots=True)
class Record(Outcome):
    """An outcome with the events behind it. Whatever is erased goes before anything is added."""

    # By the instant of the first event. Segments never overlap, and none reaches across a snapshot.
    segments: dict[int, bytes] = field(default_factory=dict)
    snapshots: dict[int, bytes] = field(default_factory=dict)  # each replaces any of the same instant
    erased_risks: list[Risk] = field(default_factory=list)  # an open risk ends by being replaced
    # Tells apart the verdicts that several changes of configuration give to one and the same step.
    edition: int = 0


class Revision(NamedTuple):
    network: str
    number: int
    since: int
    until: int


class Revised(NamedTuple):
    """What a repair did to one pair. `until` is None where the current interval is among those changed."""

    network: str
    a: str
    b: str | None
    revision: int
    since: int
    until: int | None
    intervals: list[Verdict]
    replaced: list[Verdict]
    causes: Sequence[Event] = ()


@dataclass(slots=True)
class Repair(Record):
    """The difference between the stored results and those of the amended events."""

    erased_segments: list[int] = field(default_factory=list)
    erased_history: list[Verdict] = field(default_factory=list)
    erased_answers: list[Answer] = field(default_factory=list)
    revision: Revision | None = None  # None if the events were mere repeats
    revised: list[Revised] = field(default_factory=list)


class Stretch(NamedTuple):
    """The events after one snapshot, up to and including the instant of the next."""

    snapshot: Snapshot
    segments: list[int]
    entries: list[Entry]
    following: Snapshot | None  # None where it reaches the present


class Results(NamedTuple):
    history: list[Verdict]
    answers: list[Answer]
    risks: list[Risk]


class Archive(Protocol):
    """What has been stored of the networks' past."""

    def settled(self) -> AbstractContextManager[None]:
        """Within this, all records handed over so far can be read, and nothing expires."""

    def kept_since(self, network: str) -> int:
        """The instant of the oldest snapshot: only later events can take effect at their own time."""

    def stretches(self, network: str, instant: int) -> Iterator[Stretch]:
        """From the last snapshot before an instant on, each read when it is wanted."""

    def results(self, network: str, since: int, until: int) -> Results:
        """The answers in a span, and the ended intervals and risks that touch it. Both ends count."""
