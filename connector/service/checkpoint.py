"""What a restart needs to know of the log: which records are applied, and which windows are closed."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Literal, Self

from pydantic import BaseModel, ValidationError

from connector.broker import Partition
from connector.errors import ServerError
from connector.inputs.feeds import ClockState


class Position(BaseModel):
    """One partition. Every record before `next` is dealt with, except those that are `open`.

    Open records hold events of windows that had not closed. They can lie anywhere among applied ones.
    """

    next: int
    open: list[tuple[int, int]] = []  # ranges of offsets, in order, both ends included
    items: dict[int, list[int]] = {}  # for an open record of several events: those not yet applied
    clocks: ClockState | None = None  # the routers' clocks, as of `next`

    @classmethod
    def of(cls, next: int, waiting: Iterable[tuple[int, int]]) -> Self:
        """From the (offset, item) of each event that is not yet applied."""
        ranges: list[tuple[int, int]] = []
        items: dict[int, list[int]] = defaultdict(list)
        first = last = -2
        for offset, item in sorted(waiting):
            if item:
                items[offset].append(item)
            if offset > last + 1:
                ranges.append((first, last))
                first = offset
            last = offset
        return cls.model_construct(next=next, open=[*ranges, (first, last)][1:], items=dict(items))

    @property
    def first_unapplied(self) -> int:
        return self.open[0][0] if self.open else self.next


class Loss(BaseModel):
    """Records that left the log unread. It was `found` at one time of day, and more of it up to `latest`."""

    found: int
    latest: int
    reason: str
    resumed: dict[str, int | None] = {}  # by partition, the time of the first event after it


class Checkpoint(BaseModel):
    format: Literal[1, 2] = 2  # An offconn that keeps no events refuses 2, so it cannot take a scope back.
    topic_ids: dict[str, str] = {}
    positions: dict[str, dict[int, Position]] = {}  # by topic and partition
    closed: dict[str, int] = {}  # each network's earliest open instant
    inventories: dict[str, str] = {}  # only in format 1: a digest of the last one applied to each network
    losses: list[Loss] = []

    @classmethod
    def parse(cls, body: str | None) -> Self:
        try:
            return cls.model_validate_json(body) if body else cls()
        except ValidationError:
            raise ServerError(
                "the checkpoint in Neo4j is damaged, or was written by a newer offconn; upgrade offconn"
            ) from None

    def offsets(self) -> dict[Partition, int]:
        """Where a restart begins to read each partition."""
        return {
            (topic, number): position.first_unapplied
            for topic, positions in self.positions.items()
            for number, position in positions.items()
        }
