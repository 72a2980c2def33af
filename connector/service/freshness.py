"""Whether a scope's networks are still heard: their status, and the gaps that silence leaves. No I/O."""

import logging
import math
from collections.abc import Iterable, Mapping

from connector.broker import Chunk, Partition
from connector.service.hearing import Hearing
from connector.store.freshness import GapRow
from connector.times import MILLISECOND, SECOND, format_duration, format_time
from connector.verdicts import Network
from connector.windows import Arrival

log = logging.getLogger(__name__)

# A log that was read to its end this recently is being followed, not caught up on.
_FOLLOWING = 10 * SECOND
_NETWORKS_LOGGED = 5


class Freshness:
    """Times are those of the wall clock."""

    def __init__(
        self,
        silence: int | None,
        stored: Mapping[str, tuple[int | None, int | None]],
        networks: Mapping[str, Network],
    ) -> None:
        """`stored` says when networks were last heard, and when their open gaps began."""
        self._networks = networks
        self.hearings: dict[str, Hearing] = {}
        self._stored = stored
        self.stale: set[str] = set()
        self._silence = silence
        self._read_to: dict[Partition, int] = {}

    def include(self, networks: Iterable[str], now: int) -> None:
        for network in networks:
            if network not in self.hearings:
                # One that only an inventory or an older release has written was last heard at its last step.
                presumed = self._networks[network].last_step or now
                self.hearings[network] = Hearing(*self._stored.get(network, (None, None)), presumed)
                if self._silence is None:
                    self.hearings[network].end_silence(now)

    def hear(
        self, chunk: Chunk, arrivals: Iterable[Arrival], everything: str | None, earliest: float, now: int
    ) -> set[str]:
        """Returns the networks that were heard. Every record counts for the network `everything`.

        A record was heard at its own timestamp, kept between `earliest`, when the partition was last seen
        to lack it, and now. So a backlog tells when its feed died, and a wrong clock misleads no live reader.
        """
        records = chunk.records
        if not records:
            return set()

        def time_of(stamp: int) -> int:
            return now if stamp < 0 else int(min(now, max(earliest, stamp * MILLISECOND)))

        first, last = time_of(records[0].timestamp), time_of(records[-1].timestamp)
        self._read_to[chunk.partition] = last
        stamps = {record.offset: record.timestamp for record in records}
        heard: Iterable[tuple[str, int]]
        if self._silence and abs(last - first) > self._silence // 100:
            heard = [(each.event.network, each.offset) for each in arrivals]
        else:  # No silence worth the name fits between these records.
            heard = list({each.event.network: each.offset for each in arrivals}.items())
        if everything:
            heard = [*((everything, offset) for offset in stamps), *heard]
        networks = {network for network, _ in heard}
        self.include(networks, now)
        for network, offset in heard:
            self.hearings[network].hear(time_of(stamps[offset]), self._silence)
        return networks

    def judge(self, drained: float, now: int) -> set[str]:
        """Returns the networks that became stale or fresh. All that the log held at `drained` is read."""
        if self._silence is None:
            return set()
        is_behind = now - drained > _FOLLOWING
        stale, fallen_silent = set(), []
        for network, hearing in self.hearings.items():
            if hearing.silent_since is None and drained - hearing.last_sign > self._silence:
                hearing.begin_silence()
                fallen_silent.append(network)
            if hearing.silent_since is not None or (is_behind and now - hearing.last_sign > self._silence):
                stale.add(network)
        for network in fallen_silent[:_NETWORKS_LOGGED]:
            since = format_time(self.hearings[network].last_sign)
            log.warning("network %r has been silent since %s, so its verdicts are stale", network, since)
        if (more := len(fallen_silent) - _NETWORKS_LOGGED) > 0:
            log.warning("%d more networks have fallen silent", more)
        changed, self.stale = stale ^ self.stale, stale
        return changed

    def take_gaps(self, unread: Iterable[Partition]) -> list[GapRow]:
        """The silences that have begun or ended, as far as the `unread` partitions cannot undo them."""
        read_to = min((self._read_to.get(partition, 0) for partition in unread), default=math.inf)
        limit = f" for more than {format_duration(self._silence)}" if self._silence else ""
        return [
            GapRow(network, f"silence {since}", since, until, f"silence: nothing was heard{limit}")
            for network, hearing in self.hearings.items()
            if hearing.has_silences(read_to)
            for since, until in hearing.take_silences(read_to)
        ]
