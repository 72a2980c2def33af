"""What the claims do: who forwards, what fails together, and what a worse reading takes out.

All of it follows from the claims and the topology as they stand at the end of a step. So none of it is
stored, and a restart finds it again.
"""

import json
import re
from collections.abc import Callable, Iterable
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from connector.events import INVENTORY
from connector.topology.claims import Claim
from connector.topology.elements import Device, Element, Link
from connector.topology.facts import CONFIGURED
from connector.topology.graph import Graph
from connector.topology.subjects import anchors_at, anchors_of, find

# Whether the worse reading of the doubt (kind, about) applies.
Worse = Callable[[str, str], bool]

# Readings that only the topology's own doubts have. The second is followed by the name of a group.
ONE_POINT = "one_point"
JOINS = "joins "

_WILDCARD = re.compile(r"[*?]|\[.+?\]")


class Suspicion(NamedTuple):
    """A time in which a doubt's worse reading applied to one link, or to one device."""

    kind: str
    about: str
    reading: str  # "out", "no_transit", "one_point" of failure, or "joins GROUP"
    link: str | None
    device: str | None  # for a link, None; its `ends` say where it is
    ends: tuple[str, ...]
    since: int
    until: int | None


class TransitPatterns(NamedTuple):
    no_transit: tuple[str, ...] = ()
    transit: tuple[str, ...] = ()

    def forwards(self, name: str) -> bool | None:
        """What the matching pattern with most plain characters says. In a tie the device does not forward."""
        matches = [
            (name == pattern, len(_WILDCARD.sub("", pattern)), not forwards)
            for forwards, patterns in enumerate(self)
            for pattern in patterns
            if name == pattern or fnmatchcase(name, pattern)
        ]
        return not max(matches)[2] if matches else None


class Effects:
    def __init__(self, graph: Graph, patterns: TransitPatterns, worse: Worse | None) -> None:
        self._graph = graph
        self._worse = worse
        if any(patterns):
            graph.configured_transit = patterns.forwards
        self._anchored: dict[object, set[Claim]] = {}
        self._claims_on: dict[Element, set[Claim]] = {}
        self._held: set[Element] = set()
        self._suspected: dict[Element, dict[tuple[str, str, str], int]] = {}  # since when
        self._past: list[Suspicion] = []

    def settle(self, at: int, reshaped: Iterable[Element]) -> list[Claim]:
        """Bring the effects up to date with the open step. Returns the claims that were looked up again."""
        graph = self._graph
        claims, graph.claims.changed = graph.claims.changed, {}
        touched: set[Element] = set()
        for name in {claim.says.name for claim in claims if claim.says.kind == "doubt"}:
            graph.doubts.settle(name, at)
        if self._anchored:
            anchors = {anchor for element in reshaped for anchor in anchors_at(element)}
            for kind, name, subject, _, _ in (claim.says for claim in claims):
                if kind == "label":
                    anchors.add(name)
                elif kind == "bundle":
                    anchors |= {(subject.device,), ("bundles", subject.device, None)}
            claims |= {claim: None for anchor in anchors for claim in self._anchored.get(anchor, ())}
        for claim in claims:
            if self._has_effect(claim):
                touched |= claim.elements
                self._look_up(claim)
                touched |= claim.elements
        for element in touched:
            self._apply(element, at)
        return list(claims)

    def _has_effect(self, claim: Claim) -> bool:
        kind, name, _, _, reading = claim.says
        if kind != "doubt":
            return kind not in ("label", "bundle")
        return self._worse is not None and reading not in (None, "missing") and self._worse(*json.loads(name))

    def _look_up(self, claim: Claim) -> None:
        graph, subject = self._graph, claim.says.subject
        anchors = tuple(set(anchors_of(graph, subject))) if claim.is_kept else ()
        elements = frozenset(find(graph, subject) if claim.is_kept else ())
        _move(self._anchored, claim, claim.anchors, anchors)
        _move(self._claims_on, claim, claim.elements, elements)
        claim.anchors, claim.elements = anchors, elements

    def _apply(self, element: Element, at: int) -> None:
        graph, claims = self._graph, self._claims_on.get(element, set())
        readings = {_reading(claim) for claim in claims if claim.says.kind == "doubt"}
        if isinstance(element, Device):
            forwards = graph.configured_transit(element.name)
            if forwards is None:
                forwards = _forwards(claims)
                is_suspect = any(reading == "no_transit" for _, _, reading in readings)
                graph.set_transit(element, forwards and not is_suspect)
            else:
                readings = {each for each in readings if each[2] != "no_transit"}
        else:
            shared = {claim.says.name for claim in claims if claim.says.kind == "shared"}
            graph.shared.assign(element, shared | {each[1] for each in readings if each[2] == ONE_POINT})
        joined = {reading.removeprefix(JOINS) for _, _, reading in readings if reading.startswith(JOINS)}
        graph.risks.assign(element, _risk_groups(claims) | joined)
        # A link has no transit to lose, so that reading can only mean that it carries nothing.
        outs = ("out", "no_transit") if isinstance(element, Link) else ("out",)
        if any(reading in outs for _, _, reading in readings) != (element in self._held):
            self._held ^= {element}
            (graph.hold if element in self._held else graph.release)(element)
        self._note_suspicions(element, readings, at)

    def _note_suspicions(self, element: Element, readings: set[tuple[str, str, str]], at: int) -> None:
        before = self._suspected.pop(element, {})
        self._past += [
            _suspicion(element, key, since, at) for key, since in before.items() if key not in readings
        ]
        if readings:
            self._suspected[element] = {key: before.get(key, at) for key in readings}

    def suspicions(self) -> list[Suspicion]:
        lasting = [
            _suspicion(element, key, since, None)
            for element, readings in self._suspected.items()
            for key, since in readings.items()
        ]
        return sorted(
            self._past + lasting, key=lambda each: (each.since, *each[:3], each.link or "", each.ends)
        )


def _move(index: dict[Any, set[Claim]], claim: Claim, old: Iterable[object], new: Iterable[object]) -> None:
    for key in old:
        index[key].discard(claim)
        if not index[key]:
            del index[key]
    for key in new:
        index.setdefault(key, set()).add(claim)


def _reading(claim: Claim) -> tuple[str, str, str]:
    kind, about = json.loads(claim.says.name)
    return kind, about, claim.says.reading or ""


def _forwards(claims: set[Claim]) -> bool:
    said = {claim.says.source: claim.stands for claim in claims if claim.says.kind == "no_transit"}
    if said.get(None) is False:
        said.pop(INVENTORY, None)
    return not any(said.values())


def _risk_groups(claims: set[Claim]) -> set[str]:
    """Each source's last word counts. A removal without a source ends all, and outranks inventories."""
    sources: dict[str, set[str | None]] = {}
    is_removed: dict[str, bool] = {}
    risks = (claim for claim in claims if claim.says.kind == "risk")
    for claim in sorted(risks, key=lambda claim: (claim.updated, claim.order, claim.stands)):
        _, group, _, source, _ = claim.says
        saying = sources.setdefault(group, set())
        if source is None:
            is_removed[group] = not claim.stands
        if claim.stands:
            if source != INVENTORY or not is_removed.get(group):
                saying.add(source)
        elif source is None:
            saying &= {CONFIGURED}
        else:
            saying.discard(source)
    return {group for group, saying in sources.items() if saying}


def _suspicion(element: Element, key: tuple[str, str, str], since: int, until: int | None) -> Suspicion:
    if isinstance(element, Device):
        return Suspicion(*key, None, element.name, (element.name,), since, until)
    return Suspicion(*key, element.id, None, (element.a.name, element.b.name), since, until)
