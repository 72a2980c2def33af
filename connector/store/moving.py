"""Handing networks from one scope to another, as when they move to another topic or to --scale-out."""

import logging

from connector.errors import ServerUnavailableError
from connector.store.claims import Claim
from connector.store.connection import Connection

log = logging.getLogger(__name__)

# The write takes the old checkpoint's lock, and refuses whoever has claimed it since it was made whole.
HAND_OVER = """
    MATCH (checkpoint:OffconnCheckpoint {scope: $owner})
    SET checkpoint.writer = null
    WITH checkpoint WHERE NOT checkpoint.pending
    MATCH (network:OffconnNetwork {name: $name}) WHERE network.scope = $owner
    SET network.scope = $scope
    RETURN count(*)"""


def covers(scope: str, topic: str, partition: int) -> bool:
    topics, number = _parse(scope)
    return topic in topics.split(",") and number in (None, partition)


def are_siblings(scope: str, other: str) -> bool:
    """Whether both are partitions of one topic. A network on two of those is keyed wrongly, not moving."""
    (topics, number), (other_topics, other_number) = _parse(scope), _parse(other)
    return topics == other_topics and None not in (number, other_number)


def _parse(scope: str) -> tuple[str, int | None]:
    """A scope is named `topic a,b` or `topic a partition 3`."""
    topics, _, number = scope.removeprefix("topic ").partition(" partition ")
    return topics, int(number) if number else None


def hand_over(connection: Connection, network: str, owner: str, scope: str) -> None:
    """Stop the owner's writer, finish what it left half written, and give the network to another scope."""
    Claim(connection, owner)
    log.info("network %r moves from %s to %s, with its history", network, owner, scope)
    if connection.write(HAND_OVER, name=network, owner=owner, scope=scope) != [[1]]:
        raise ServerUnavailableError(f"network {network!r} is still being written from {owner}")
