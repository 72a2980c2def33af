"""Doubts about shared-risk groups: members that match nothing, and one group under two names."""

from collections.abc import Iterable

from connector.spelling import label_likeness
from connector.topology.claims import Claim, Subject
from connector.topology.effects import JOINS
from connector.topology.elements import Element, Unknown
from connector.topology.facts import CONFIGURED
from connector.topology.graph import Graph
from connector.topology.matching import find_tombstone
from connector.topology.names import families
from connector.topology.subjects import listed, resembled, subject_of


def _keys(subject: Subject) -> list[str]:
    """A subject shares one of these with what it resembles."""
    keys = [key for name in (subject.a, subject.b, subject.device) if name for key in families(name)]
    return [*keys, label_likeness(subject.link)] if subject.link else keys


def _group_likeness(group: str) -> str:
    """Routers number their groups, and people write `SRLG` before the number."""
    return label_likeness(group).removeprefix("srlg")


class Members:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._unmatched: dict[str, dict[Claim, None]] = {}  # by `_keys`
        self._spellings: dict[str, set[str]] = {}

    def unmatched(self) -> list[tuple[str, str]]:
        claims = {claim for claims in self._unmatched.values() for claim in claims}
        return sorted(
            {(claim.says.name, str(claim.says.subject)) for claim in claims if not self._was_removed(claim)}
        )

    def restore(self, claims: Iterable[Claim]) -> None:
        for claim in claims:
            if claim.says.kind == "risk":
                self._spellings.setdefault(_group_likeness(claim.says.name), set()).add(claim.says.name)
                self._index(claim)

    def _was_removed(self, claim: Claim) -> bool:
        subject = claim.says.subject
        return (
            bool(subject.link or subject.a)
            and find_tombstone(self._graph, subject.ends(), subject.link) is not None
        )

    def _index(self, claim: Claim) -> bool:
        subject, is_unmatched = claim.says.subject, claim.is_kept and claim.stands and not claim.elements
        if is_unmatched or self._unmatched:
            for key in _keys(subject):
                claims = self._unmatched.setdefault(key, {})
                claims[claim] = None
                if not is_unmatched:
                    del claims[claim]
                if not claims:
                    del self._unmatched[key]
        return is_unmatched

    def check(self, looked_up: Iterable[Claim], reshaped: Iterable[Element], at: int) -> None:
        claims = {claim: None for claim in looked_up if claim.says.kind == "risk"}
        for group in sorted({claim.says.name for claim in claims}):
            self._check_spelling(group, at)
        for element in reshaped if self._unmatched else ():
            for key in _keys(subject_of(element)):
                claims |= self._unmatched.get(key, {})
        for claim in sorted(claims, key=lambda claim: (claim.updated, claim.order, str(claim.says.subject))):
            self._check_member(claim, at)

    def _check_member(self, claim: Claim, at: int) -> None:
        graph, (_, group, subject, source, _) = self._graph, claim.says
        is_unmatched, about = self._index(claim) and not self._was_removed(claim), f"{subject} in {group}"
        if is_unmatched and claim.updated == at and source != CONFIGURED:
            kind = "link" if subject.device is None else "device" if subject.port is None else "port"
            graph.changes.unknown[Unknown(kind, str(subject))] += 1
        if not (meant := resembled(graph, subject) if is_unmatched else []):
            graph.doubts.end("near_miss", about, at)
            return
        note = (
            f"the group {group!r} lists {str(subject)!r}, which only resembles {listed(meant)}; "
            "if that was meant, spell it as the topology does"
        )
        graph.doubts.origin = claim.origin
        suspects = {(JOINS + group, subject_of(each)) for each in meant}
        graph.doubts.keep("near_miss", about, note, at, suspects)

    def _check_spelling(self, group: str, at: int) -> None:
        graph, about = self._graph, _group_likeness(group)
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
