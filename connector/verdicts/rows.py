"""What goes into a network and what comes out: plain rows, ready to store or print."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from connector.doubts import Doubt
from connector.events import Event
from connector.topology import Blind, Element, Unknown
from connector.topology.trace import DeviceChange, LinkChange
from connector.verdicts.arrays import Ints

# (the instant at which it takes effect, the event, where it came from). The instant is the
# event's own time unless it came late. The origin is only handed back, with a rejection or a doubt.
Entry = tuple[int, Event, Any]

# (lesser name, greater name), or (device, None) for a device and the core.
Pair = tuple[str, str | None]

FLAGS = ("connected", "two_edge_connected", "three_edge_connected", "biconnected", "triconnected")


def flags_of(edge_connectivity: int, vertex_connectivity: int) -> dict[str, bool]:
    """The five flags that the two numbers imply."""
    return {
        "connected": edge_connectivity >= 1,
        "two_edge_connected": edge_connectivity >= 2,
        "three_edge_connected": edge_connectivity >= 3,
        "biconnected": vertex_connectivity >= 2,
        "triconnected": vertex_connectivity >= 3,
    }


class Verdict(NamedTuple):
    """An interval in which a pair's two numbers stay the same. `b` is None for the core.

    Once it has ended, its cuts are those of `since`. While it is current, `until` is None, its cuts
    are those of now, and the `first_` fields keep those of `since` for when it ends.
    """

    a: str
    b: str | None
    since: int
    until: int | None
    edge_connectivity: int
    vertex_connectivity: int
    cut_links: Sequence[str]
    cut_devices: Sequence[str]
    first_cut_links: Sequence[str] = ()
    first_cut_devices: Sequence[str] = ()


class Answer(NamedTuple):
    """The verdict that a query asked for. `a` is the lesser name."""

    a: str
    b: str
    id: str | None
    at: int
    edge_connectivity: int
    vertex_connectivity: int
    cut_links: Sequence[str]
    cut_devices: Sequence[str]
    parted_by: Sequence[str] = ()  # the shared-risk groups that part the pair


class Risk(NamedTuple):
    """A time in which a shared-risk group parts a pair. `b` is None for the core, `until` while it lasts.

    A change of configuration is dated like the last step, so it can end a risk at its `since`. That
    risk never was.
    """

    a: str
    b: str | None
    group: str
    since: int
    until: int | None


class DeviceRow(NamedTuple):
    """A device. One that was removed, or only ever asked about, is neither `present` nor `up`."""

    name: str
    up: bool
    present: bool
    updated: int  # the time of the last event that set its state, or -1
    declared: int  # the time of the inventory that lists it, or -1
    is_cut_vertex: bool
    cuts_off: int  # how many other devices its failure would cut off
    component: int
    two_edge_group: int
    three_edge_group: int
    biconnected_groups: Sequence[int]
    triconnected_groups: Sequence[int]
    core_edge_connectivity: int | None
    core_vertex_connectivity: int | None
    transit: bool = True  # whether it forwards


class LinkRow(NamedTuple):
    """A link, from the lesser device name to the greater."""

    id: str
    a: str
    a_port: str | None
    b: str
    b_port: str | None
    up: bool  # usable: it, its ports and its devices are all up
    reported_up: bool  # its own state
    named: bool  # whether the id was given, not derived from the ends
    updated: int
    declared: int
    is_bridge: bool
    in_two_edge_cut: bool
    cuts_off: int


class RemovedLink(NamedTuple):
    id: str
    a: str
    b: str


class Rejection(NamedTuple):
    origin: Any
    reason: str
    event: Event


class Steps(NamedTuple):
    """The graph's logs of one `advance`. Their slots are those of `Graph.by_slot` until the next."""

    times: Sequence[int]  # of each MOMENT in `log`
    log: Ints
    transit_log: Sequence[tuple[int, int]]
    shared_log: Sequence[tuple[int, str, Element]]
    risk_log: Sequence[tuple[int, str, Element]]


@dataclass(slots=True)
class Outcome:
    """What one call of `Network.advance` changed. Each key occurs at most once in each list.

    Apply `removed_links` before `links`: a link that moved is in both. Every device that another
    row names is in `devices`, or was in an earlier outcome's.
    """

    network: str
    devices: list[DeviceRow] = field(default_factory=list)
    links: list[LinkRow] = field(default_factory=list)
    removed_links: list[RemovedLink] = field(default_factory=list)
    history: list[Verdict] = field(default_factory=list)
    current: list[Verdict] = field(default_factory=list)
    dropped: list[Pair] = field(default_factory=list)  # pairs that no longer have a current verdict
    answers: list[Answer] = field(default_factory=list)
    risks: list[Risk] = field(default_factory=list)  # those that began or ended
    # Those that are new or were counted again, with their totals. One with no occurrences is withdrawn.
    doubts: list[Doubt] = field(default_factory=list)
    blind: list[Blind] = field(default_factory=list)  # those that began or ended
    # The rest of what a restart needs, as text by key. None deletes the key.
    state: dict[str, str | None] = field(default_factory=dict)
    change_times: list[int] = field(default_factory=list)  # the start of each new interval, sorted
    rejected: list[Rejection] = field(default_factory=list)
    unknown: Counter[Unknown] = field(default_factory=Counter)
    superseded: int = 0  # late events that a newer one had overtaken
    overridden: list[Entry] = field(default_factory=list)  # those of them that came after their own time
    steps: Steps | None = field(default=None, compare=False, repr=False)
    # Only from a network made with `trace=True`.
    link_changes: list[LinkChange] = field(default_factory=list)
    device_changes: list[DeviceChange] = field(default_factory=list)


@dataclass(slots=True)
class StoredNetwork:
    """The rows of all outcomes so far, as they now stand, in any order."""

    devices: Iterable[DeviceRow] = ()
    links: Iterable[LinkRow] = ()
    current: Iterable[Verdict] = ()
    state: Mapping[str, str] = field(default_factory=dict)
