"""Outage lists as events: a thing is down for as long as any of its outages covers it."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import NamedTuple

from connector.documents import shown
from connector.events import Event, EventType, LinkSpec
from connector.files.log import Source
from connector.ports import port_key

_EXAMPLES = 5
_ENDING: dict[str, EventType] = {
    "link_down": "link_up",
    "link_failed": "link_restored",
    "port_down": "port_up",
    "device_down": "device_up",
}
UNKNOWN = "outages of links or devices that the topology lacks"
AMBIGUOUS = "outages that fit several parallel links"
EMPTY = "outages of zero length"


class Outage(NamedTuple):
    down: Event
    end: int | None
    file: str
    line: int


class _Links:
    """The links of one network, to be found by id, or by their devices and whichever ports are known."""

    def __init__(self) -> None:
        self.devices: set[str] = set()
        self.since: dict[LinkSpec, int] = {}
        self._by_id: dict[str, LinkSpec] = {}
        self._between: dict[frozenset[str], list[LinkSpec]] = {}

    def add(self, event: Event) -> None:
        if event.a is None or event.b is None:
            return
        link = LinkSpec(event.a, event.b, event.a_port, event.b_port, event.link)
        if link not in self.since and not self.matches(event, loosely=event.link is None):
            self.since[link] = event.ts
            self.devices |= {link.a, link.b}
            self._by_id[link.link or link.derived_id()] = link
            self._between.setdefault(frozenset((link.a, link.b)), []).append(link)

    def matches(self, event: Event, *, loosely: bool = False) -> list[LinkSpec]:
        """`loosely` lets ports or an id pick the only link of two devices, if that has none of its own."""
        if event.link in self._by_id:
            return [self._by_id[event.link]]
        if event.a is None or event.b is None:
            return []
        between = self._between.get(frozenset((event.a, event.b)), [])
        given = {
            (device, port_key(p)) for device, p in ((event.a, event.a_port), (event.b, event.b_port)) if p
        }
        found = [
            link for link in between if given <= _ends(link) and not (event.link and (link.link or not given))
        ]
        if not found and loosely and len(between) == 1 and _ends(between[0]) <= given:
            return [] if event.link and between[0].link else between
        return found


def _ends(link: LinkSpec) -> set[tuple[str, str]]:
    return {
        (device, port_key(port)) for device, port in ((link.a, link.a_port), (link.b, link.b_port)) if port
    }


class OutageMerger:
    """Matches outages to the links that the other inputs establish, if they establish any."""

    def __init__(self, others: Iterable[Event], *, spell_out: bool) -> None:
        self.notes: list[str] = []
        self._spell_out = spell_out
        self._networks: dict[str, _Links] = {}
        self._has_removals = False
        self._passed_over: dict[str, list[Outage]] = {}
        for event in others:
            if event.type in ("link_up", "link_declared"):
                self._links(event.network).add(event)
            elif event.type in ("device_up", "device_declared") and event.device:
                self._links(event.network).devices.add(event.device)
            self._has_removals |= event.type.endswith("_removed")
        self._has_topology = any(links.since for links in self._networks.values())

    def merge(self, outages: list[Outage], skipped: Counter[str]) -> list[Source]:
        if not self._has_topology:
            self.notes.append(
                f"{outages[0].file}: with no --topology, a link is known only from its first outage on"
            )
            # Rows that name the most come first, so that a row without ports finds their link.
            for outage in sorted(outages, key=lambda outage: _vagueness(outage.down)):
                self._links(outage.down.network).add(outage.down)
        spells: dict[Hashable, list[Outage]] = {}
        for outage in outages:
            if outage.end == outage.down.ts:
                skipped[EMPTY] += 1
            elif found := self._subject(outage):
                spells.setdefault(found[0], []).append(outage._replace(down=found[1]))
        sources = {outage.file: Source(outage.file) for outage in outages}
        for group in spells.values():
            for first, last in _unions(group):
                sources[first.file].add(first.line, [first.down])
                if last.end is not None:
                    up = replace(first.down, ts=last.end, type=_ENDING[first.down.type])
                    sources[last.file].add(last.line, [up])
        for reason, passed_over in self._passed_over.items():
            skipped[reason] += len(passed_over)
            self._show(reason, passed_over)
        return list(sources.values())

    def _links(self, network: str) -> _Links:
        if network not in self._networks:
            self._networks[network] = _Links()
        return self._networks[network]

    def _subject(self, outage: Outage) -> tuple[Hashable, Event] | None:
        """What the outage is of, and its first event in the topology's own spelling."""
        down = outage.down
        links = self._links(down.network)
        if down.type != "link_down":
            if not self._has_topology or down.device in links.devices:
                return (down.network, down.device, down.port and port_key(down.port)), down
            found = []
        else:
            found = links.matches(down, loosely=True)
        if len(found) == 1:
            link = found[0]
            # link_up would create a link that is gone by then; without that danger it is the plainer word.
            steady = not self._has_removals and links.since[link] <= down.ts
            plain = not self._has_topology or (self._spell_out and steady)
            down = replace(down, type="link_down" if plain else "link_failed", **link._asdict())
            return (down.network, link), down
        if not found and not self._has_topology:
            return (down.network, down.link), down
        self._passed_over.setdefault(AMBIGUOUS if found else UNKNOWN, []).append(outage)
        return None

    def _show(self, reason: str, outages: list[Outage]) -> None:
        by_subject: dict[str, list[Outage]] = {}
        for outage in outages:
            by_subject.setdefault(_describe(outage.down), []).append(outage)
        cause = (
            "fits several links; give its ports or link id"
            if reason == AMBIGUOUS
            else "is not in the topology"
        )
        for subject, group in list(by_subject.items())[:_EXAMPLES]:
            self.notes.append(
                f"{group[0].file}:{group[0].line}: {shown(subject)} {cause}; outages skipped: {len(group):,}"
            )
        if len(by_subject) > _EXAMPLES:
            self.notes.append(f"{outages[0].file}: and {len(by_subject) - _EXAMPLES:,} more like these")


def _vagueness(event: Event) -> tuple[bool, int]:
    return event.link is None, [event.a_port, event.b_port].count(None)


def _describe(event: Event) -> str:
    if event.a and event.b:
        return event.link or LinkSpec(event.a, event.b, event.a_port, event.b_port).derived_id()
    return event.link or ":".join(filter(None, (event.device, event.port)))


def _unions(outages: list[Outage]) -> list[tuple[Outage, Outage]]:
    """The outage that opens and the one that closes each unbroken spell."""
    unions: list[tuple[Outage, Outage]] = []
    for outage in sorted(outages, key=lambda outage: outage.down.ts):
        if not unions or ((end := unions[-1][1].end) is not None and outage.down.ts > end):
            unions.append((outage, outage))
        elif end is not None and (outage.end is None or outage.end > end):
            unions[-1] = unions[-1][0], outage
    return unions
