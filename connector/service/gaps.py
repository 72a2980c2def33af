"""Where to start reading a partition, and what to say when the log no longer holds that place."""

from collections.abc import Sequence

from connector.broker import Partition
from connector.errors import ServerError
from connector.service.checkpoint import Position


def describe_gap(partition: Partition, needed: int, furthest: int, beginning: int, end: int) -> str | None:
    """`needed` is the next offset to read, and `furthest` the one after the last that was ever read."""
    place = "topic {} partition {}".format(*partition)
    if needed < beginning:
        return f"{place} has lost the unread offsets {needed} to {beginning - 1}, probably to retention"
    if furthest > end:
        return f"{place} ends at offset {end}, but was read up to {furthest}: it was truncated or replaced"
    return None


def describe_replacement(topic: str, known_id: str | None, present_id: str) -> str | None:
    if known_id and present_id and known_id != present_id:
        return f"topic {topic} was deleted and created again, so its stored offsets mean nothing"
    return None


def describe_compaction(partition: Partition, removed: Sequence[tuple[int, int]]) -> str:
    place = "topic {} partition {}".format(*partition)
    return (
        f"{place} has lost unread records among the offsets {removed[0][0]} to {removed[-1][1]}, "
        "probably to cleanup.policy=compact"
    )


def describe_policy(topic: str) -> str:
    return (
        f"topic {topic} has cleanup.policy=compact, so Kafka may delete a failure before it is read; "
        "set cleanup.policy=delete"
    )


def describe_hold(partition: Partition) -> str:
    return "topic {} partition {} is held up by a producer's open transaction".format(*partition)


def gap_error(gap: str) -> ServerError:
    return ServerError(
        f"{gap}; verdicts could be wrong from here on. To carry on with what is left, "
        "run once with --accept-gap and publish the links' present states"
    )


def _starting_position(
    partition: Partition, stored: Position, beginning: int, end: int, replaced: str | None, accept_gap: bool
) -> Position:
    gap = replaced or describe_gap(partition, stored.first_unapplied, stored.next, beginning, end)
    if gap is None:
        return stored
    if not accept_gap:
        raise gap_error(gap)
    if replaced or stored.next > end:
        return Position(next=beginning)
    still_there = [(max(first, beginning), last) for first, last in stored.open if last >= beginning]
    return Position(next=max(stored.next, beginning), open=still_there, items=stored.items)


def resume(
    partition: Partition,
    stored: Position | None,
    beginning: int,
    end: int,
    replaced: str | None,
    accept_gap: bool,
) -> tuple[Position, str | None]:
    """Where to start, and what was lost before that place. `stored` is None on a topic's first start."""
    if stored is None:
        place = "topic {} partition {}".format(*partition)
        gone = f"{place} had lost the offsets 0 to {beginning - 1} before it was first read"
        return Position(next=beginning), gone if beginning else None
    loss = replaced or describe_gap(partition, stored.first_unapplied, stored.next, beginning, end)
    return _starting_position(partition, stored, beginning, end, replaced, accept_gap), loss
