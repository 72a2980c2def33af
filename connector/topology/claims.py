"""What sources say about devices, links and ports, kept in their own words.

A claim names its subject as its event did. What that name finds changes with the topology, so it is
looked up again whenever it may have changed, and never stored.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from connector.events import Event, LinkSpec
from connector.topology.elements import NEVER, Element, digest, encode, oriented

ClaimKind = Literal["no_transit", "risk", "shared", "label", "bundle", "doubt"]
Save = Callable[[str, str | None], None]


class Subject(NamedTuple):
    """The fields by which an event names a link, a port or a device."""

    a: str | None = None
    b: str | None = None
    a_port: str | None = None
    b_port: str | None = None
    link: str | None = None
    device: str | None = None
    port: str | None = None

    @classmethod
    def of(cls, event: "Event | Subject") -> "Subject":
        """The same for either order of a link's ends. An id and a device mean whichever exists."""
        if event.a is not None and event.b is not None:
            return cls(*oriented(event.a, event.a_port, event.b, event.b_port, event.link))
        return cls(link=event.link, device=event.device, port=event.port)

    def ends(self) -> LinkSpec | None:
        if self.a is None or self.b is None:
            return None
        return LinkSpec(self.a, self.b, self.a_port, self.b_port)

    def __str__(self) -> str:
        ends = self.ends()
        return self.link or (ends.derived_id() if ends else ":".join(filter(None, self[-2:])))


class Statement(NamedTuple):
    kind: ClaimKind
    name: str  # the group, label, bundle or doubt
    subject: Subject
    source: str | None = None
    reading: str | None = None  # of a doubt


@dataclass(slots=True, eq=False)
class Claim:
    says: Statement
    stands: bool = True  # False if the source says the opposite
    updated: int = NEVER
    order: int = 0  # within its step, for a risk: two spellings of one member may disagree
    origin: Any = None
    is_kept: bool = True
    elements: frozenset[Element] = frozenset()  # what its subject found when last looked up
    anchors: tuple[object, ...] = ()  # see `subjects.anchors_of`


class Claims:
    def __init__(self, save: Save) -> None:
        self._save = save
        self._claims: dict[Statement, Claim] = {}
        self._named: dict[tuple[str, str], dict[Claim, None]] = {}
        self._by_source: dict[str | None, dict[Claim, None]] = {}
        self.changed: dict[Claim, None] = {}  # in the step that is open
        self.order = 0

    def restore(self, value: list[Any]) -> None:
        (kind, name, subject, source, reading), stands, updated, order = value
        claim = self._add(Statement(kind, name, Subject(*subject), source, reading))
        claim.stands, claim.updated, claim.order = stands, updated, order
        self.changed[claim] = None

    def named(self, kind: ClaimKind, name: str) -> Iterable[Claim]:
        return self._named.get((kind, name), ())

    def names(self, kind: ClaimKind) -> list[str]:
        return [name for each, name in self._named if each == kind]

    def of_source(self, source: str | None) -> list[Claim]:
        return list(self._by_source.get(source, ()))

    def put(self, says: Statement, ts: int, stands: bool = True, origin: Any = None) -> bool:
        """Record a claim, unless a newer event has said or denied the same."""
        claim = self._claims.get(says) or self._add(says)
        if ts < claim.updated:
            return False
        claim.stands, claim.updated, claim.origin = stands, ts, origin
        if says.kind == "risk":
            claim.order = self.order = self.order + 1
        self.changed[claim] = None
        self._save(encode("claim", digest(*says)), encode(says, stands, ts, claim.order))
        return True

    def set_transit(self, device: str, forwards: bool, source: str, ts: int) -> bool:
        return self.put(Statement("no_transit", "", Subject(device=device), source), ts, not forwards)

    def set_risk(self, group: str, member: Subject, is_member: bool, source: str, ts: int) -> bool:
        return self.put(Statement("risk", group, Subject.of(member), source), ts, is_member)

    def drop(self, claim: Claim) -> None:
        says = claim.says
        del self._claims[says], self._by_source[says.source][claim], self._named[says[:2]][claim]
        if not self._named[says[:2]]:
            del self._named[says[:2]]
        claim.is_kept = False
        self.changed[claim] = None
        self._save(encode("claim", digest(*says)), None)

    def _add(self, says: Statement) -> Claim:
        claim = self._claims[says] = Claim(says)
        self._named.setdefault(says[:2], {})[claim] = None
        self._by_source.setdefault(says.source, {})[claim] = None
        return claim
