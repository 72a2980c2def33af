"""Records that left the log unread, and the gaps that they leave in a scope's networks. No I/O."""

from collections.abc import Mapping, Sequence

from connector.broker import Partition
from connector.service.checkpoint import Loss
from connector.store.freshness import GapRow
from connector.times import MILLISECOND, SECOND
from connector.verdicts import Network
from connector.windows import Arrival

_LOSSES_KEPT = 10
# Losses that are found this close together are one.
_SAME_LOSS = 10 * SECOND


class Losses:
    """Lost records may have been of any network, also of one that first appears later.

    So losses stay in the checkpoint. A gap runs from a network's last step before the loss, through the
    first step after it, of which a part may be lost too; or to now, while nothing has followed.
    """

    def __init__(self, kept: list[Loss], networks: Mapping[str, Network]) -> None:
        """`kept` is the scope's own list, and is changed in place."""
        self._kept = kept
        self._networks = networks
        self._covered = set(networks)
        self._last_steps: dict[int, dict[str, int]] = {}  # for each loss that has news

    def add(self, partition: Partition, reason: str, now: int) -> bool:
        """Returns whether this is a new loss, and not more of the last."""
        if is_new := not self._kept or now - self._kept[-1].latest > _SAME_LOSS:
            self._kept.append(Loss(found=now, latest=now, reason=reason))
            del self._kept[:-_LOSSES_KEPT]
        loss = self._kept[-1]
        loss.latest = now
        loss.resumed[_label(partition)] = None
        self._note(loss)
        return is_new

    def resume(self, partition: Partition, following: Sequence[Arrival]) -> None:
        """Note the events that were read after any loss of this partition."""
        for loss in self._kept if following else ():
            if loss.resumed.get(_label(partition), 0) is None:
                loss.resumed[_label(partition)] = following[0].ts
                self._note(loss)

    def take_gaps(self) -> list[GapRow]:
        """To be committed with the next checkpoint."""
        if not self._kept:
            return []
        new = self._networks.keys() - self._covered
        self._covered |= new
        last_steps, self._last_steps = self._last_steps, {}
        gaps = []
        for loss in self._kept:
            ends = (loss.latest if ts is None else ts + MILLISECOND for ts in loss.resumed.values())
            until, starts = min(max(ends), loss.latest), last_steps.get(loss.found)
            for network in sorted(new if starts is None else self._covered):
                since = (starts or {}).get(network, 0)
                gaps.append(GapRow(network, f"loss {loss.found}", since, until, loss.reason, loss.latest))
        return gaps

    def _note(self, loss: Loss) -> None:
        if loss.found not in self._last_steps:
            self._last_steps[loss.found] = {
                name: each.last_step or 0 for name, each in self._networks.items()
            }


def _label(partition: Partition) -> str:
    return "{}:{}".format(*partition)
