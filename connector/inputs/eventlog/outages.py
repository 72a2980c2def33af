"""Outage lists as events: a thing is down for as long as any of its outages covers it."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from connector.doubts import doubt, ended
from connector.events import Event, EventType, LinkSpec
from connector.inputs.eventlog.known_links import Fields, KnownLinks, subject_fields, subject_name
from connector.inputs.eventlog.log import Source
from connector.inputs.text import shown
from connector.inputs.text.spans import Guess
from connector.inputs.text.vocabulary import known_parts
from connector.ports import is_bundle, looks_like_port, port_key

_EXAMPLES = 5
_LIST_SIGNS = re.compile(r"[,;|/+&\s]")
_RUN_OF_PORTS = re.compile(r"(.+/)(\d\d?) ?- ?(\d\d?)")
_ENDING: dict[str, EventType] = {
    "link_down": "link_up",
    "link_failed": "link_restored",
    "port_down": "port_up",
    "device_down": "device_up",
    "device_failed": "device_restored",
}
# These create nothing, so the topology can be asked whether their subject resembles something.
_OF_A_STRANGER: dict[str, EventType] = {"link_down": "link_failed", "device_down": "device_failed"}
UNKNOWN = "outages of links or devices that the topology lacks"
AMBIGUOUS = "outages that fit several parallel links"
EMPTY = "outages of zero length"


class Outage(NamedTuple):
    down: Event
    end: int | None
    file: str
    line: int
    guess: Guess | None = None
    near_end: Event | None = None  # the device or port that the row names beside a link's id


class OutageMerger:
    """Matches outages to the links that the other inputs establish, if they establish any."""

    def __init__(self, others: Iterable[tuple[int, Event]], *, spell_out: bool) -> None:
        self.notes: list[str] = []
        self._spell_out = spell_out
        self._networks: dict[str, KnownLinks] = {}
        self._has_removals = False
        self._nameless: dict[str, Outage] = {}  # by file: a row with only an id, where no link has one
        self._passed_over: dict[str, list[Outage]] = {}
        # Doubts have spells as outages do, with the doubt as the event that opens them.
        self._spells: dict[Hashable, list[Outage]] = {}
        self._suspects: dict[Hashable, dict[str, Event]] = {}
        for ts, event in others:
            if event.type in ("link_up", "link_declared"):
                self._links(event.network).add(event, ts)
            elif event.type in ("device_up", "device_declared") and event.device:
                self._links(event.network).devices.add(event.device)
            elif event.type in ("link_labelled", "port_bundled"):
                self._links(event.network).add_fact(event)
            elif event.type in ("link_removed", "device_removed"):
                self._has_removals = True
        self._has_topology = any(links.since for links in self._networks.values())

    def merge(self, outages: list[Outage], skipped: Counter[str]) -> list[Source]:
        if not self._has_topology:
            self.notes.append(
                f"{outages[0].file}: with no --topology, a link is known only from its first outage on"
            )
            # Rows that name the most come first, so that a row without ports finds their link.
            for outage in sorted(outages, key=lambda outage: _vagueness(outage.down)):
                self._links(outage.down.network).add(outage.down, outage.down.ts)
        fitting: set[str] = set()
        misfits: dict[str, Outage] = {}
        for outage in outages:
            if outage.end == outage.down.ts and outage.guess is None:
                skipped[EMPTY] += 1
            elif sum(map(self._place, self._split(outage))):
                fitting.add(outage.file)
            else:
                misfits.setdefault(outage.file, outage)
        sources = {outage.file: Source(outage.file) for outage in outages}
        for key, group in self._spells.items():
            for first, last in _unions(group):
                opening = self._suspects[key].values() if key in self._suspects else [first.down]
                down = first.down
                sources[first.file].add(first.line, [replace(e, ts=down.ts, note=down.note) for e in opening])
                if last.end is not None:
                    sources[last.file].add(last.line, [_ending(down, last.end)])
        for file, misfit in misfits.items():
            if file not in fitting:
                finding = f"no row fits the topology, the first being of {shown(subject_name(misfit.down))}"
                sources[file].undated += self._nothing_fits(misfit, finding)
            elif row := self._nameless.get(file):
                finding = f"{shown(row.down.link)} may be any link, since none of the topology's has an id"
                sources[file].undated += self._nothing_fits(row, finding)
        for reason, passed_over in self._passed_over.items():
            skipped[reason] += len(passed_over)
            self._show(reason, passed_over)
        return list(sources.values())

    def _links(self, network: str) -> KnownLinks:
        if network not in self._networks:
            self._networks[network] = KnownLinks()
        return self._networks[network]

    def _split(self, outage: Outage) -> list[Outage]:
        """One outage for each link, device or port that a cell lists."""
        down, links = outage.down, self._links(outage.down.network)
        if down.port and (ports := _ports_in(down.port)) != [down.port]:
            downs = [replace(down, port=port, type="port_down" if port else "device_down") for port in ports]
            return [part for each in downs for part in self._split(outage._replace(down=each))]
        field = "device" if down.device else "link"
        cell = getattr(down, field)
        if not cell or down.a or not _LIST_SIGNS.search(cell):
            return [outage]

        def is_known(name: str) -> bool:
            named = Event(type="link_down", link=name)
            return (
                name in links.devices if down.device else bool(links.matches(named) or links.labelled(named))
            )

        parts = known_parts(cell, is_known)
        return [outage._replace(down=replace(down, **{field: part})) for part in parts]  # type: ignore[arg-type]

    def _place(self, outage: Outage) -> bool:
        """Add the outage to the spells of what it is of. False if it fits nothing."""
        down = outage.down
        links = self._links(down.network)
        if down.type != "link_down":
            if fits := not self._has_topology or down.device in links.devices:
                self._add(outage, (down.device, down.port and port_key(down.port)), down)
        elif fits := bool(found := self._find(outage, links)):
            for link in found:
                # link_up would create a link that is gone by then; otherwise it is the plainer word.
                steady = not self._has_removals and links.since[link] <= down.ts
                plain = not self._has_topology or (self._spell_out and steady)
                self._add(
                    outage,
                    link,
                    replace(down, type="link_down" if plain else "link_failed", **link._asdict()),
                )
        elif outage.near_end and (outage.near_end.port or not links.has_names):
            return self._place_at_near_end(outage, outage.near_end, links)
        elif candidates := links.by_ends(down):
            self._passed_over.setdefault(AMBIGUOUS, []).append(outage)
            remark = f"{shown(subject_name(down))} fits {len(candidates)} links; give its ports or link id"
            self._doubt(outage, "ambiguous", remark, [link._asdict() for link in candidates])
            return True
        elif fits := not self._has_topology:
            self._add(outage, down.link, down)
        if not fits:
            self._passed_over.setdefault(UNKNOWN, []).append(outage)
            self._doubt_bundle(outage, links)
            self._doubt_stranger(outage, links)
            stranger = replace(down, type=_OF_A_STRANGER.get(down.type, down.type))
            self._add(outage, (down.type, subject_name(down), down.a, down.b), stranger)
        return fits

    def _place_at_near_end(self, outage: Outage, end: Event, links: KnownLinks) -> bool:
        """The circuit is unknown, but the row says where it is plugged in."""
        if end.port:
            return self._place(outage._replace(down=end, near_end=None))
        remark = f"{shown(outage.down.link)} may be any link of {shown(end.device)}; give its port"
        self._doubt(outage, "ambiguous", remark, [{"device": end.device}])
        return end.device in links.devices

    def _doubt_stranger(self, outage: Outage, links: KnownLinks) -> None:
        """The topology doubts other spellings of one name. A cell may also name something in other words."""
        down = outage.down
        if down.a or down.port or not (cell := down.link or down.device):
            return
        if meant := links.resembled(cell):
            # A device in other letters is the topology's to doubt.
            if down.link or "*" in cell or any(each.keys() != {"device"} for each in meant):
                remark = f"{shown(cell)} is not in the topology, but may mean {_named(meant[0])}; name it so"
                self._doubt(outage, "near_miss", remark, meant)
        elif down.link and not links.has_names:
            self._nameless.setdefault(outage.file, outage)

    def _find(self, outage: Outage, links: KnownLinks) -> list[LinkSpec]:
        """The links that the outage takes beyond doubt."""
        down = outage.down
        named = links.matches(Event(type=down.type, link=down.link)) or links.labelled(down)
        if named:
            if down.a and not any({link.a, link.b} == {down.a, down.b} for link in named):
                remark = (
                    f"{shown(down.link)} does not join {shown(down.a)} and {shown(down.b)}, and "
                    "is read by its id; correct the one or the others"
                )
                self._doubt(outage, "conflict", remark, [link._asdict() for link in links.by_ends(down)])
            return named
        if members := links.members(down):
            return members
        for found in (links.matches(down, loosely=True), links.by_ends(down)):
            if len(found) == 1:
                return found
        return []

    def _doubt_bundle(self, outage: Outage, links: KnownLinks) -> None:
        down = outage.down
        if any(port and is_bundle(port) for port in (down.a_port, down.b_port)):
            members = links.by_ends(replace(down, a_port=None, b_port=None))
            remark = f"nothing says which ports are in {shown(subject_name(down))}; list its members"
            self._doubt(outage, "near_miss", remark, [link._asdict() for link in members])

    def _add(self, outage: Outage, subject: Hashable, down: Event) -> None:
        if outage.end != down.ts:
            self._spells.setdefault((down.network, subject), []).append(outage._replace(down=down))
        if outage.guess:
            self._doubt(outage, outage.guess.kind, outage.guess.remark, [subject_fields(down)])

    def _doubt(self, outage: Outage, kind: str, remark: str, suspects: Iterable[Fields]) -> None:
        """The suspects may be out for as long as the outage may last."""
        start, end = outage.guess[:2] if outage.guess else (outage.down.ts, outage.end)
        network, about = outage.down.network, f"outage of {subject_name(outage.down)}"
        raised = doubt(
            kind, about, f"{outage.file}:{outage.line}: {remark}", "out", ts=start, network=network
        )
        key = network, kind, raised.about
        for suspect in suspects:
            self._suspects.setdefault(key, {})[repr(suspect)] = replace(raised, **suspect)  # type: ignore[arg-type]
        if key in self._suspects:
            self._spells.setdefault(key, []).append(outage._replace(down=raised, end=end))

    def _nothing_fits(self, first: Outage, finding: str) -> list[Event]:
        note = f"{first.file}: {finding}; check the names, or set --alias, --column or --network"
        networks = [name for name, links in self._networks.items() if links.since]
        networks = [first.down.network] if first.down.network in networks else networks
        return [doubt("nothing_fits", first.file, note, "missing", network=network) for network in networks]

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


def _ports_in(cell: str) -> Sequence[str | None]:
    """The ports that a cell lists. None stands for all of the device's.

    >>> _ports_in("Gi0/1-2, Gi0/7,8"), _ports_in("e1-2"), _ports_in("all")
    (['Gi0/1', 'Gi0/2', 'Gi0/7', 'Gi0/8'], ['e1-2'], [None])
    """
    if cell.lower() in ("all", "all ports", "*"):
        return [None]
    ports: list[str] = []
    for part in filter(None, map(str.strip, re.split(r"[,;&]| and ", cell))):
        if ports and part.isdecimal():
            part = ports[-1].rstrip("0123456789") + part
        run = _RUN_OF_PORTS.fullmatch(part)
        numbers = range(int(run[2]), int(run[3]) + 1) if run else ()
        ports += [f"{run[1]}{number}" for number in numbers] if run and numbers else [part]
    return ports if len(ports) > 1 and all(map(looks_like_port, ports)) else [cell]


def _named(fields: Fields) -> str:
    return shown(subject_name(Event(type="link_down", **fields)))  # type: ignore[arg-type]


def _ending(opening: Event, ts: int) -> Event:
    return (
        ended(opening, ts) if opening.type == "doubt" else replace(opening, ts=ts, type=_ENDING[opening.type])
    )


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
