"""When a network's flags are worked out again, and in which way."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from operator import attrgetter

from connector.topology import MOMENT, Graph
from connector.verdicts.flags import Flags
from connector.verdicts.regions import Region
from connector.verdicts.rows import Outcome, RemovedLink, Verdict

_LINKS_OF_A_LARGE_NETWORK = 5_000
# Following one flip in its region takes as long as analysing this many links.
_LINKS_PER_LOCAL_FLIP = 5_000


class Upkeep:
    """Unless it `is_eager`, nothing is analysed until someone asks for the `current` flags."""

    def __init__(
        self, graph: Graph, core: Callable[[], Sequence[int]], is_eager: bool, threads: int | None
    ) -> None:
        self._graph = graph
        self._core = core
        self._is_eager = is_eager
        self._threads = threads
        self.flags = Flags(graph)
        self.is_stale = False

    def current(self) -> Flags:
        if self.is_stale:
            self.is_stale = False
            devices, links = self.flags.update(self._core())
            self._graph.changes.devices.update(devices)
            self._graph.changes.links.update(links)
        return self.flags

    def follow(self) -> list[Region] | None:
        """Note the graph's changes. For a few flaps of a large network, return the regions affected."""
        graph, changes = self._graph, self._graph.changes
        self.is_stale |= bool(changes.added_links or changes.transit_log or graph.shared.log)
        regions = None
        if (
            self._is_eager
            and not (self.is_stale or changes.removed_links or graph.non_forwarding or graph.shared.members)
            and len(graph.links) >= _LINKS_OF_A_LARGE_NETWORK
            and self.flags.knows_every_device()
            and len(changes.log) - changes.log.count(MOMENT) <= len(graph.links) // _LINKS_PER_LOCAL_FLIP
        ):
            regions = self.flags.follow([flip for flip in changes.log if flip != MOMENT], self._core())
        self.is_stale |= regions is None and not self.flags.is_current()
        return regions

    @contextmanager
    def meanwhile(self) -> Iterator[None]:
        """Update a large network's flags in a thread, while the block reads the graph for verdicts."""
        is_large = len(self._graph.links) >= _LINKS_OF_A_LARGE_NETWORK
        if not (self._is_eager and self.is_stale and is_large) or self._threads == 1:
            yield
            return
        with ThreadPoolExecutor(1, "offconn-flags") as pool:
            update = pool.submit(self.current)
            yield
            update.result()

    def add_rows(self, outcome: Outcome, to_core: Callable[[str], Verdict | None]) -> None:
        """Give an outcome the devices and links that have changed."""
        if not self._is_eager:
            return
        graph, changes, flags = self._graph, self._graph.changes, self.current()
        pairs = [*outcome.dropped, *((verdict.a, verdict.b) for verdict in outcome.current)]
        changes.devices.update(graph.devices[a] for a, b in pairs if b is None)
        outcome.devices = flags.device_rows(sorted(changes.devices, key=attrgetter("vertex")), to_core)
        outcome.links = flags.link_rows(sorted(changes.links, key=attrgetter("slot")))
        never_stored = set(changes.added_links)
        outcome.removed_links = [
            RemovedLink(link.id, link.a.name, link.b.name)
            for link in changes.removed_links
            if link not in never_stored
        ]
