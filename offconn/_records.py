"""The rows of results. Their fields are those of the commands' JSON Lines; times are in UTC."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Self

_TIMES = ("since", "until", "at")
Pair = tuple[str, str | None]


@dataclass(frozen=True, slots=True, kw_only=True)
class Row:
    @classmethod
    def _of(cls, record: Mapping[str, Any]) -> Self:
        return cls(**{name: _value(name, value) for name, value in record.items()})


def _value(name: str, value: Any) -> Any:
    if name in _TIMES and value is not None:
        return datetime.fromisoformat(value)
    return list(value) if isinstance(value, tuple) else value


@dataclass(frozen=True, slots=True, kw_only=True)
class Verdict(Row):
    """`b` is None for the core."""

    network: str
    a: str
    b: str | None
    edge_connectivity: int
    vertex_connectivity: int
    connected: bool
    two_edge_connected: bool
    three_edge_connected: bool
    biconnected: bool
    triconnected: bool
    cut_links: list[str]
    cut_devices: list[str]


@dataclass(frozen=True, slots=True, kw_only=True)
class Interval(Verdict):
    """A time in which both numbers stay the same. `until` is None for the current one."""

    since: datetime
    until: datetime | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Query(Verdict):
    id: str | None
    at: datetime


@dataclass(frozen=True, slots=True, kw_only=True)
class Violation(Interval):
    """An unbroken lapse of a requirement, with the verdict of its weakest moment."""

    requirement: str
    causes: list[str]  # works, or supposed failures
    groups: list[str]  # that part the pair


@dataclass(frozen=True, slots=True, kw_only=True)
class Finding(Interval):
    """A time in which a plan leaves a pair with fewer paths."""

    works: list[str]
    own_work: bool
    edge_connectivity_before: int
    vertex_connectivity_before: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Risk(Row):
    """A time in which a shared-risk group parts a pair."""

    network: str
    a: str
    b: str | None
    group: str
    since: datetime
    until: datetime | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Doubt(Row):
    network: str
    kind: str
    about: str
    since: datetime
    count: int
    note: str  # its place, and what settles it


@dataclass(frozen=True, slots=True, kw_only=True)
class Damage(Row):
    """What a supposed failure would do."""

    network: str
    kind: str  # "link", "device", "group" or "pair"
    name: str
    cut_off: int
    exposed: int
    cut_off_pairs: list[Pair]
    exposed_pairs: list[Pair]
    members: list[str] | None = None  # of a pair


@dataclass(frozen=True, slots=True, kw_only=True)
class Path(Row):
    devices: list[str]
    links: list[str]


@dataclass(frozen=True, slots=True, kw_only=True)
class NewLink(Row):
    a: str
    b: str
    cost: float
    protects: int  # the devices that would fall short without it
    network: str
