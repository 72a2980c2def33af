"""Outage lists as events: a thing is down for as long as any of its outages covers it."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import NamedTuple

from connector.events import Event, EventType
from connector.inputs.eventlog.known_links import KnownLinks, subject_name
from connector.inputs.eventlog.log import Source
from connector.inputs.text import shown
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


class OutageMerger:
    """Matches outages to the links that the other inputs establish, if they establish any."""

    def __init__(self, others: Iterable[Event], *, spell_out: bool) -> None:
        self.notes: list[str] = []
        self._spell_out = spell_out
        self._networks: dict[str, KnownLinks] = {}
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

    def _links(self, network: str) -> KnownLinks:
        if network not in self._networks:
            self._networks[network] = KnownLinks()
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
            by_subject.setdefault(subject_name(outage.down), []).append(outage)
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


def _unions(outages: list[Outage]) -> list[tuple[Outage, Outage]]:
    """The outage that opens and the one that closes each unbroken spell."""
    unions: list[tuple[Outage, Outage]] = []
    for outage in sorted(outages, key=lambda outage: outage.down.ts):
        if not unions or ((end := unions[-1][1].end) is not None and outage.down.ts > end):
            unions.append((outage, outage))
        elif end is not None and (outage.end is None or outage.end > end):
            unions[-1] = unions[-1][0], outage
    return unions
