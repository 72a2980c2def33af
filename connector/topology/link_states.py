"""Events about links: which links they mean, and what becomes of them."""

from connector.errors import InputError
from connector.events import Event, LinkSpec
from connector.topology.claims import Subject
from connector.topology.declarations import Inventories
from connector.topology.elements import NEVER, Link, Tombstone, Unknown
from connector.topology.graph import Graph
from connector.topology.matching import (
    best_fits,
    create_link,
    find_link,
    find_tombstone,
    has_ends,
    is_removed_since,
    ports_confirmed,
    spec_of,
)
from connector.topology.misses import Misses
from connector.topology.subjects import bundled, labelled

_MAX_SPELLINGS = 100_000
UP = frozenset(("link_up", "link_restored", "device_up", "device_restored"))
_CREATES_NOTHING = ("link_failed", "link_restored")


class LinkStates:
    def __init__(self, graph: Graph, inventories: Inventories, misses: Misses) -> None:
        self._graph = graph
        self._inventories = inventories
        self._misses = misses
        self.handlers = dict.fromkeys(("link_up", "link_down", *_CREATES_NOTHING), self._set)
        self.handlers["link_removed"] = self._remove

    def _set(self, event: Event, ts: int) -> None:
        graph = self._graph
        spelling = (event.a, event.a_port, event.b, event.b_port, event.link)
        known = graph.spellings.get(spelling)
        for link in self._resolve(event, ts, spelling) if known is None else (known,):
            if ts < link.updated:
                graph.changes.superseded += 1
            else:
                graph.set_link(link, event.type in UP, ts)

    def _resolve(self, event: Event, ts: int, spelling: tuple[str | None, ...]) -> list[Link]:
        """Find or create the links that an event is about."""
        graph, spec = self._graph, spec_of(event)
        subject = Subject(link=event.link) if spec is None else Subject(*spec)
        if links := self._named_together(subject):
            self._misses.fit()
            return links
        link_id, is_up = event.link, event.type in UP
        is_unknown_id = link_id and link_id not in graph.links and link_id not in graph.tombstones
        if is_unknown_id and spec is not None and event.type in _CREATES_NOTHING:
            spec, link_id = spec._replace(link=None), None
        link = self._find(spec, link_id, subject, is_up, ts)
        if self._is_overtaken(link, spec, link_id, ts):
            graph.changes.superseded += 1
            return []
        if link is None or (spec is not None and not has_ends(link, spec)):
            return self._create(event, spec, subject, ts)
        if spec is not None:
            graph.set_ports(link, spec.a_port, spec.b_port)
        if self._misses.link_found(link, is_up, ts) and link_id == event.link:
            if len(graph.spellings) >= _MAX_SPELLINGS:
                graph.spellings.clear()
            graph.spellings[spelling] = link
        return [link]

    def _named_together(self, subject: Subject) -> list[Link]:
        """The links that carry a label, or that make up a bundle."""
        if subject.link is not None:
            return labelled(self._graph, subject)
        ends = subject.ends() if self._graph.bundles else None
        return [] if ends is None else bundled(self._graph, ends)

    def _find(
        self, spec: LinkSpec | None, link_id: str | None, subject: Subject, is_up: bool, ts: int
    ) -> Link | None:
        try:
            return find_link(self._graph, spec, link_id)
        except InputError:
            assert spec is not None
            self._misses.ambiguous(subject, best_fits(self._graph, spec)[1], is_up, ts)
            raise

    def _is_overtaken(self, link: Link | None, spec: LinkSpec | None, link_id: str | None, ts: int) -> bool:
        """Whether a newer event has set or removed the link, or removed one of its devices."""
        if link is not None and ts < link.updated:
            return True
        if spec is not None and is_removed_since(self._graph, spec, ts):
            return True
        tombstone = find_tombstone(self._graph, spec, link_id)
        if tombstone is None or tombstone.updated <= ts:
            return False
        return link is None or (
            spec is not None and ports_confirmed(spec, tombstone) > ports_confirmed(spec, link)
        )

    def _create(self, event: Event, spec: LinkSpec | None, subject: Subject, ts: int) -> list[Link]:
        graph, is_up = self._graph, event.type in UP
        if event.type in _CREATES_NOTHING:
            graph.changes.unknown[Unknown("link", spec.derived_id() if spec else event.link or "")] += 1
            self._misses.count(subject, ts)
            meant = () if is_up else self._misses.links_meant(subject, may_be_new=False)
            self._misses.link_missed(subject, str(subject), is_up, ts, meant)
            return []
        if spec is None:
            old = graph.tombstones.get(event.link or "")
            if old is None or old.a is None or old.b is None:
                self._misses.link_missed(subject, str(subject), is_up, ts)
                raise InputError(f"the link {event.link!r} is not known yet; give its ends, a and b")
            spec = LinkSpec(old.a, old.b, old.a_port, old.b_port, old.id)
            if is_removed_since(graph, spec, ts):
                graph.changes.superseded += 1
                return []
        if self._inventories.latest == NEVER:
            self._misses.fit()
        else:
            self._misses.count(subject, ts)
        is_moved = event.link in graph.links
        meant = () if is_up or is_moved else self._misses.links_meant(subject)
        link = create_link(graph, spec, is_up, ts)
        self._inventories.count_if_unlisted(link)
        if meant:  # The new link may have replaced one of them.
            meant = [each for each in meant if not isinstance(each, Link) or each in each.a.links]
        self._misses.link_missed(subject, link.id, is_up, ts, meant)
        return [link]

    def _remove(self, event: Event, ts: int) -> None:
        graph, spec = self._graph, spec_of(event)
        subject = Subject(link=event.link) if spec is None else Subject(*spec)
        if links := self._named_together(subject):
            for each in links:
                if ts < each.updated:
                    graph.changes.superseded += 1
                else:
                    graph.remove_link(each, ts)
            return
        link = self._find(spec, event.link, subject, False, ts)
        if self._is_overtaken(link, spec, event.link, ts):
            graph.changes.superseded += 1
        elif link is not None:
            graph.remove_link(link, ts)
            graph.doubts.end("near_miss", link.id, ts)
        elif (tombstone := find_tombstone(graph, spec, event.link)) is not None:
            graph.bury(tombstone._replace(updated=ts))
        else:
            # The event that created the link may be late, and still to come.
            link_id = event.link or graph.free_id(spec or LinkSpec("", ""))
            self._misses.link_missed(subject, link_id, False, ts)
            a, b, a_port, b_port, _ = spec or (None,) * 5
            graph.bury(Tombstone(link_id, a, b, a_port, b_port, event.link is not None, True, ts, NEVER))
            graph.changes.unknown[Unknown("link", link_id)] += 1
