"""Doubts about shared-risk groups: members that match nothing, and one group under two names."""

import re
from collections.abc import Iterable

from connector.topology.claims import Claim
from connector.topology.effects import JOINS
from connector.topology.elements import Device, Element, Unknown
from connector.topology.facts import CONFIGURED
from connector.topology.graph import Graph
from connector.topology.matching import find_tombstone
from connector.topology.names import family, likeness
from connector.topology.subjects import listed, resembled, subject_of

_IDLE_SEPARATOR = re.compile(r"(?<!\d)-|-(?!\d)")


class Members:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._unmatched: dict[str, dict[Claim, None]] = {}  # by the `family` of each name in the subject
        self._spellings: dict[str, set[str]] = {}

    def unmatched(self) -> list[tuple[str, str]]:
        claims = {claim for claims in self._unmatched.values() for claim in claims}
        return sorted({(claim.says.name, str(claim.says.subject)) for claim in claims})

    def check(self, looked_up: Iterable[Claim], reshaped: Iterable[Element], at: int) -> None:
        claims = {claim: None for claim in looked_up if claim.says.kind == "risk"}
        for group in sorted({claim.says.name for claim in claims}):
            self._check_spelling(group, at)
        for element in reshaped if self._unmatched else ():
            names = (
                (element.name,)
                if isinstance(element, Device)
                else (element.id, element.a.name, element.b.name)
            )
            for name in names:
                claims |= self._unmatched.get(family(name), {})
        for claim in sorted(claims, key=lambda claim: (claim.updated, claim.order)):
            if not claim.elements or self._unmatched:
                self._check_member(claim, at)

    def _check_member(self, claim: Claim, at: int) -> None:
        graph, (_, group, subject, source, _) = self._graph, claim.says
        is_unmatched = claim.is_kept and claim.stands and not claim.elements
        if is_unmatched and (subject.link or subject.a):
            is_unmatched = find_tombstone(graph, subject.ends(), subject.link) is None
        for key in map(family, filter(None, (subject.a, subject.b, subject.link, subject.device))):
            if is_unmatched:
                self._unmatched.setdefault(key, {})[claim] = None
            elif key in self._unmatched:
                self._unmatched[key].pop(claim, None)
        if is_unmatched and claim.updated == at and source != CONFIGURED:
            kind = "link" if subject.device is None else "device" if subject.port is None else "port"
            graph.changes.unknown[Unknown(kind, str(subject))] += 1
        meant = resembled(graph, subject) if is_unmatched else []
        note = (
            f"the group {group!r} lists {str(subject)!r}, which only resembles {listed(meant)}; "
            "if that was meant, spell it as the topology does"
        )
        graph.doubts.origin = claim.origin
        suspects = {(JOINS + group, subject_of(each)) for each in meant}
        graph.doubts.keep("near_miss", f"{subject} in {group}", note, at, suspects)

    def _check_spelling(self, group: str, at: int) -> None:
        graph, about = self._graph, _IDLE_SEPARATOR.sub("", likeness(group))
        known = self._spellings.setdefault(about, set())
        known.add(group)
        if len(known) > 1:
            claims = [
                claim for name in sorted(known) for claim in graph.claims.named("risk", name) if claim.stands
            ]
            names = sorted({claim.says.name for claim in claims})
            note = f"the groups {' and '.join(map(repr, names))} are read apart; if one, spell them alike"
            reading = JOINS + " + ".join(names)
            suspects = {(reading, claim.says.subject) for claim in claims if len(names) > 1}
            graph.doubts.origin = claims[-1].origin if claims else None
            graph.doubts.keep("spelling", f"group {about}", note, at, suspects)
