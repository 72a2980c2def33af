"""Reading on where another scope left a partition, after a change of --topic or --scale-out."""

import logging

from connector.service.checkpoint import Checkpoint
from connector.store import GraphStore
from connector.store.moving import covers

log = logging.getLogger(__name__)


def inherit_positions(store: GraphStore, scope: str, own: Checkpoint) -> Checkpoint:
    """A scope's checkpoint, with the furthest position that any scope has in each of its partitions."""
    merged = own.model_copy(update={"format": 2}, deep=True)
    for other in store.checkpoints():
        if other.scope == scope or not _ahead(Checkpoint.parse(other.body), merged, scope):
            continue
        former = Checkpoint.parse(store.retire(other.scope))
        for topic, number in _ahead(former, merged, scope):
            log.info("%s reads on where %s left topic %s partition %d", scope, other.scope, topic, number)
            merged.positions.setdefault(topic, {})[number] = former.positions[topic][number]
            merged.topic_ids[topic] = former.topic_ids.get(topic, "")
    return merged


def _ahead(other: Checkpoint, own: Checkpoint, scope: str) -> list[tuple[str, int]]:
    """Offsets compare only within one topic, not with another of its name that was deleted."""
    ahead = []
    for topic, positions in other.positions.items():
        if topic in own.topic_ids and own.topic_ids[topic] != other.topic_ids.get(topic):
            continue
        for number, position in positions.items():
            ours = own.positions.get(topic, {}).get(number)
            is_further = ours is None or (position.next, position.first_unapplied) > (
                ours.next,
                ours.first_unapplied,
            )
            if is_further and covers(scope, topic, number):
                ahead.append((topic, number))
    return ahead
