"""Doubts about failures that may have missed what they meant.

On the worse reading such a failure takes out what it resembles, until the recovery that is spelt like it.
"""

from collections.abc import Sequence

from connector.topology.claims import Subject
from connector.topology.elements import NEVER, Element, Link, encode
from connector.topology.graph import Graph
from connector.topology.matching import find_tombstone
from connector.topology.names import is_known
from connector.topology.subjects import find, listed, resembled, sharing_an_end, subject_of

_NOTHING_FITS = ("nothing_fits", "the network's events")


class Misses:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.has_fit = False  # whether any event has named a known device
        self.store()

    def store(self) -> None:
        self._graph.changes.state[encode("fit")] = encode(self.has_fit)

    def fit(self) -> None:
        if not self.has_fit:
            self.has_fit = True
            self.store()
            self._graph.doubts.withdraw(*_NOTHING_FITS)

    def count(self, subject: Subject, ts: int) -> None:
        """Until an event names a known device, the events may be of another topology altogether."""
        if self.has_fit:
            return
        graph, names = self._graph, filter(None, (subject.a, subject.b, subject.device))
        if any(name in graph.devices and is_known(graph.devices[name]) for name in names):
            self.fit()
        elif graph.doubts.holds(*_NOTHING_FITS) or not graph.doubts.any_of("nothing_fits"):
            note = (
                f"no event so far names a known device; the first is about {str(subject)!r}. "
                "Check --topology and --network, or map the names with --alias"
            )
            graph.doubts.add(*_NOTHING_FITS, note, ts, "missing")

    def device(self, name: str, is_up: bool, ts: int) -> None:
        graph = self._graph
        self.count(Subject(device=name), ts)
        if is_up:
            graph.doubts.end("near_miss", name, ts)
            graph.doubts.end("unread", name, ts)
            return
        is_listed = name in graph.devices and is_known(graph.devices[name])
        if meant := graph.names.spellings(name) if is_listed else graph.names.meant_by(name):
            cure = f"set --alias {f'{name}={meant[0].name}'!r}" if len(meant) == 1 else "name it"
            self._raise(name, f"the device {name!r}", meant, cure, ts)

    def host(self, name: str, forwards: bool, ts: int, source: str | None) -> None:
        """A misspelt `transit_off` leaves the device that was meant forwarding."""
        graph, about = self._graph, f"transit of {name}"
        if forwards:
            graph.doubts.end("maybe_host", about, ts)
        elif not graph.has_device(name) and (meant := graph.names.meant_by(name)):
            note = f"{name!r} does not forward, and resembles {listed(meant)}; if that was meant, set --alias"
            graph.doubts.add(
                "maybe_host", about, note, ts, "no_transit", *map(subject_of, meant), source=source
            )

    def unread(self, subject: Subject, note: str, ts: int) -> None:
        """A failure of a link or a device was not read. It may last until that is next said to be up."""
        graph = self._graph
        for each in find(graph, subject) or resembled(graph, subject):
            about = each.id if isinstance(each, Link) else each.name
            if each.updated <= ts:
                graph.doubts.add("unread", about, f"{about}: {note}", ts, "out", subject_of(each))
                graph.spellings.clear()

    def links_meant(self, subject: Subject, *, may_be_new: bool = True) -> Sequence[Element]:
        """What a failure of no known link resembles. One of a removed link means just that.

        Events may bring a new link by its failure, unless an inventory lists its device's links.
        """
        graph = self._graph
        is_removed = find_tombstone(graph, subject.ends(), subject.link) is not None
        return (
            []
            if is_removed and not graph.doubts.was_raised("near_miss", str(subject))
            else resembled(graph, subject) or sharing_an_end(graph, subject, listed_only=may_be_new)
        )

    def link_missed(
        self, subject: Subject, about: str, is_up: bool, ts: int, meant: Sequence[Element] | None = None
    ) -> None:
        if is_up:
            self._graph.doubts.end("near_miss", about, ts)
        elif meant := self.links_meant(subject) if meant is None else meant:
            self._raise(
                about, f"the link {about!r}", meant, "spell it as the topology does, or set --alias", ts
            )

    def link_found(self, link: Link, is_up: bool, ts: int) -> bool:
        """Whether the link is above suspicion. One that a misspelling made goes on standing for another."""
        graph = self._graph
        self.fit()
        if is_up:
            graph.doubts.end("unread", link.id, ts)
        if not (
            graph.doubts.was_raised("near_miss", link.id)
            or graph.doubts.holds("unread", link.id)
            or any(graph.names.spellings(end.name) for end in (link.a, link.b))
        ):
            return True
        subject = subject_of(link)
        meant = [] if is_up else resembled(graph, subject, link)
        if not (is_up or meant) and link.declared == NEVER:
            meant = sharing_an_end(graph, subject, listed_only=True)
        self.link_missed(subject, link.id, is_up, ts, meant)
        return False

    def ambiguous(self, subject: Subject, links: list[Link], is_up: bool, ts: int) -> None:
        self.fit()
        if is_up:
            self._graph.doubts.end("ambiguous", str(subject), ts)
        else:
            note = f"a failure of {str(subject)!r} fits {listed(links)}; name one by its ports or its id"
            self._graph.doubts.add("ambiguous", str(subject), note, ts, "out", *map(subject_of, links))

    def _raise(self, about: str, what: str, meant: Sequence[Element], cure: str, ts: int) -> None:
        note = f"{what} fails, and resembles {listed(meant)}, which was left up; if that was meant, {cure}"
        self._graph.doubts.add("near_miss", about, note, ts, "out", *map(subject_of, meant))
