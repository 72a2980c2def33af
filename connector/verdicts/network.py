"""One network's state, advanced by events."""

import json
from collections.abc import Iterable
from itertools import chain, groupby
from operator import itemgetter

from connector.doubts import Doubt
from connector.events import Event
from connector.topology import (
    Blind,
    Suspicion,
    Topology,
    TransitPatterns,
    Unknown,
    Worse,
    encode,
)
from connector.topology.trace import Trace
from connector.verdicts.flags import blank_rows
from connector.verdicts.regions import Region, RegionSolver
from connector.verdicts.rows import (
    DeviceRow,
    Entry,
    LinkRow,
    Outcome,
    Risk,
    Steps,
    StoredNetwork,
    Verdict,
)
from connector.verdicts.steps import apply_steps
from connector.verdicts.stored import OPEN_RISK, open_risks, restore_rows, risk_state
from connector.verdicts.timeline import KINDS, Solver, Timeline
from connector.verdicts.tracker import Query, Tracker
from connector.verdicts.upkeep import Upkeep
from connector.verdicts.watches import Watches, ordered

# These say nothing of the topology, so the configured pairs do not start with them.
_QUIET = frozenset(("heartbeat", "unread", "doubt", "doubt_ended", "source_up"))
_NETWORK_KEY = encode("network")
_QUIET_KEY = encode("quiet")  # stored while a network has had no other events


class Network:
    """The topology and the verdicts of one network.

    Verdicts depend on the entries alone: not on how they are divided among calls of `advance`, nor on
    whether the network was rebuilt from its stored rows in between. With `flags=False` an outcome has
    no device and link rows, and cannot be restored from. With `trace=True` it lists each step's changes.

    `no_transit` and `transit` are shell patterns, and `groups` are `risk_declared` events; like the
    watches, they are configuration. `worse` chooses the doubts whose worse reading applies. With
    `resume_at`, only the topology is taken from `stored`: every interval and risk begins anew at that time.

    >>> network = Network("eu", watches=[("ams", "fra")])
    >>> outcome = network.advance([(7, Event(ts=7, type="link_up", a="ams", b="fra"), None)])
    >>> outcome.current[0].since, outcome.current[0].edge_connectivity, outcome.current[0].cut_links
    (7, 1, ('ams--fra',))
    """

    def __init__(
        self,
        name: str,
        watches: Iterable[tuple[str, str]] = (),
        core: Iterable[str] = (),
        stored: StoredNetwork | None = None,
        *,
        no_transit: Iterable[str] = (),
        transit: Iterable[str] = (),
        groups: Iterable[Event] = (),
        worse: Worse | None = None,
        resume_at: int | None = None,
        flags: bool = True,
        trace: bool = False,
        threads: int | None = None,
    ) -> None:
        self.name = name
        self.last_step: int | None = None
        self._configured_watches = {ordered(a, b) for a, b in watches}
        self._core = frozenset(core)
        self._threads = threads

        self._patterns = TransitPatterns(tuple(sorted(set(no_transit))), tuple(sorted(set(transit))))
        self._state: dict[str, str] = {}
        self._has_started = False

        self._topology = Topology(self._patterns, worse)
        self.graph = self._topology.graph
        self._watches = Watches(self.graph)
        self._watched = Tracker(self.graph)
        self._to_core = Tracker(self.graph)
        self._upkeep = Upkeep(self.graph, self._core_vertices, flags, threads)
        self._stored_core: frozenset[str] = frozenset()
        self._asked: dict[tuple[str, str, str | None], None] = {}  # in the step that is open
        self._queries: list[Query] = []
        self._handlers = {
            **self._topology.handlers,
            "watch": self._watches.apply,
            "unwatch": self._watches.apply,
            "query": self._ask,
        }
        if stored is not None:
            self._restore(stored, resume_at)
        self._trace = Trace(self.graph) if trace else None
        # Whether the configuration differs from the one stored. Any `advance` puts that right.
        self.reconfigured = self._configure_model(groups) or worse is not None or resume_at is not None
        self.reconfigured = self._has_started and (
            self.reconfigured
            or self._stored_core != self._core
            or self._watches.configured() != self._configured_watches
        )

    def _configure_model(self, groups: Iterable[Event]) -> bool:
        """Take on the groups and the patterns, and say whether they differ from those stored."""
        graph, key = self.graph, encode("patterns")
        is_changed = self._topology.facts.configure(groups)
        patterns = encode(*self._patterns) if any(self._patterns) else None
        if patterns != self._state.get(key):
            graph.changes.state[key] = patterns
            graph.changes.devices.update(graph.by_vertex)
            is_changed = True
        return is_changed

    def _restore(self, stored: StoredNetwork, resume_at: int | None) -> None:
        graph = self.graph
        self._state = dict(stored.state)
        self._has_started = _NETWORK_KEY in self._state and _QUIET_KEY not in self._state
        for text, state in self._state.items():
            key, value = json.loads(text), json.loads(state)
            if key == ["network"]:
                self.last_step, self._stored_core = value[0], frozenset(value[1])
            elif key[0] == "watch":
                self._watches.restore(key, value)
            elif key[0] not in ("patterns", "quiet", OPEN_RISK):
                self._topology.restore(key, value)
        devices, links, current = list(stored.devices), list(stored.links), list(stored.current)
        if resume_at is not None:
            self.last_step, current = resume_at, []
            self._keep({risk_state(risk)[0]: None for risk in open_risks(self._state)})
        restore_rows(graph, devices, links)
        self._topology.finish_restoring(self.last_step or 0)
        self._upkeep.flags.restore(devices, links)
        self._upkeep.is_stale = True
        risks = open_risks(self._state)
        for tracker, is_to_core in ((self._watched, False), (self._to_core, True)):
            tracker.restore(
                [verdict for verdict in current if (verdict.b is None) == is_to_core],
                [risk for risk in risks if (risk.b is None) == is_to_core],
            )

    def advance(self, entries: Iterable[Entry], most_changes: int | None = None) -> Outcome:
        """Apply whole steps, in order, none earlier than `last_step`, and return what they changed.

        Several steps that change verdicts more than `most_changes` times raise TooManyChangesError,
        after which the network is of no use.
        """
        outcome = Outcome(self.name)
        recheck = self.reconfigured
        times = self._apply(entries, outcome)
        if not times:
            return outcome
        graph = self.graph
        timeline = Timeline(graph, times)
        outcome.steps = Steps(
            times, timeline.log, graph.changes.transit_log, graph.shared.log, graph.risks.log
        )
        core = self._core_vertices()
        self._upkeep.is_stale |= recheck
        regions = self._upkeep.follow()
        near = None if regions is None else {device.vertex for region in regions for device in region.inner}
        to_core = self._region_solver(timeline, regions) or Solver(
            timeline, core, self._threads, most_changes
        )
        with self._upkeep.meanwhile():
            solver = Solver(timeline, (), self._threads, most_changes)
            self._watched.advance(solver, outcome, self._queries, recheck, near)
            self._to_core.advance(to_core, outcome, (), recheck, near)
        outcome.change_times.sort()
        self._queries = []
        self.last_step, self._stored_core = times[-1], self._core
        self._upkeep.add_rows(outcome, self._core_verdict)
        changes = graph.take_changes()
        outcome.state, outcome.unknown, outcome.superseded = (
            changes.state,
            changes.unknown,
            changes.superseded,
        )
        outcome.state.update(map(risk_state, outcome.risks))
        outcome.doubts, outcome.blind = graph.doubts.take(self.name)
        outcome.state[_NETWORK_KEY] = encode(self.last_step, sorted(self._core))
        if self._has_started == (_QUIET_KEY in self._state):
            outcome.state[_QUIET_KEY] = None if self._has_started else encode()
        self._keep(outcome.state)
        return outcome

    def _keep(self, state: dict[str, str | None]) -> None:
        for key, value in state.items():
            if value is None:
                self._state.pop(key, None)
            else:
                self._state[key] = value

    def expire(self, before: int) -> dict[str, str | None]:
        """Forget the links that were removed before this time. Returns what to change in the stored state."""
        changes = self.graph.changes
        pending, changes.state = changes.state, {}
        self._topology.expire(before)
        expired, changes.state = changes.state, pending
        self._keep(expired)
        return expired

    def stored(self, *, verdicts: bool = True) -> StoredNetwork:
        """All that a copy needs, as of the last `advance`. It shares nothing that will change.

        Without `verdicts` nothing is solved, the flags are blank, and it serves only with `resume_at`.
        """
        if not verdicts:
            state = {
                key: value for key, value in self._state.items() if not key.startswith(f'["{OPEN_RISK}"')
            }
            return StoredNetwork(*blank_rows(self.graph), (), state)
        return StoredNetwork(self.devices(), self.links(), self.current(), dict(self._state))

    def _apply(self, entries: Iterable[Entry], outcome: Outcome) -> list[int]:
        """Apply the entries to the topology, and return the time of each step."""
        times: list[int] = []
        if not self._has_started:
            steps = groupby(entries, itemgetter(0))
            for _, entries_of_step in steps:
                step = list(entries_of_step)
                if any(event.type not in _QUIET for _, event, _ in step):
                    self._has_started = True
                    self._watches.configure(self._configured_watches)
                    entries = chain(step, chain.from_iterable(map(itemgetter(1), steps)))
                    break
                self._apply_steps(step, times, outcome)
            else:
                return times
        elif self.reconfigured:
            assert self.last_step is not None
            # Nothing has changed since the last step, so the new verdicts have held since then.
            self.reconfigured = False
            self._watches.configure(self._configured_watches)
            self._watches.repeat()
            self.graph.came_or_went.extend(self.graph.by_vertex)
            self._end_step(times, self.last_step, outcome)
        self._apply_steps(entries, times, outcome)
        return times

    def _apply_steps(self, entries: Iterable[Entry], times: list[int], outcome: Outcome) -> None:
        apply_steps(
            self.graph,
            self._handlers,
            entries,
            times,
            outcome,
            lambda at: self._end_step(times, at, outcome),
            earliest=times[-1] if times else self.last_step or 0,
            must_end_steps=lambda: self._trace is not None or self._topology.awaits_a_time(),
        )

    def _ask(self, event: Event, ts: int) -> None:
        self._asked[*ordered(event.a, event.b), event.id] = None

    def _end_step(self, times: list[int], at: int, outcome: Outcome) -> None:
        self._topology.end_step(at)
        if self._trace is not None:
            self._trace.end_step(at, outcome.link_changes, outcome.device_changes)
        if self.graph.came_or_went or self._watches.changed or self._asked:
            self._note_questions(len(times))
        times.append(at)

    def _note_questions(self, moment: int) -> None:
        """Tell the trackers what this step starts, stops and asks."""
        graph = self.graph
        if self._core or self._stored_core:
            for device in graph.came_or_went:
                is_followed = device.present and bool(self._core) and device.name not in self._core
                self._to_core.follow((device.name, None), is_followed, moment)
        named: list[str] = []
        for pair, is_watched in self._watches.changed.items():
            is_new = self._watched.follow(pair, is_watched, moment) and is_watched
            if is_new and pair not in self._configured_watches:
                named.extend(pair)
        for a, b, query_id in self._asked:
            self._queries.append(Query(moment, a, b, query_id))
            named.extend((a, b))
        graph.changes.unknown.update(
            Unknown("device", name) for name in named if not graph.device(name).present
        )
        graph.came_or_went.clear()
        self._watches.changed.clear()
        self._asked.clear()

    def _core_vertices(self) -> list[int]:
        return sorted(self.graph.devices[name].vertex for name in self._core if name in self.graph.devices)

    def _core_verdict(self, name: str) -> Verdict | None:
        return self._to_core.verdict((name, None))

    def _region_solver(self, timeline: Timeline, regions: list[Region] | None) -> Solver | None:
        if not (self._core and regions and len(regions) == len(timeline.times) == 1) or timeline.has_risks:
            return None
        beyond = self._to_core.readings((device.name, None) for device in regions[0].ring)
        return RegionSolver(timeline, regions[0], beyond) if RegionSolver.suits(regions[0], beyond) else None

    def devices(self) -> list[DeviceRow]:
        """Every device as it stands, those that are not present too."""
        return self._upkeep.current().device_rows(self.graph.by_vertex, self._core_verdict)

    def links(self) -> list[LinkRow]:
        return self._upkeep.current().link_rows(list(self.graph.links.values()))

    def current(self) -> list[Verdict]:
        return self._watched.current() + self._to_core.current()

    def risks(self) -> list[Risk]:
        """Those that last."""
        return self._watched.risks.current() + self._to_core.risks.current()

    def doubts(self) -> list[Doubt]:
        """Every doubt so far, ended or not."""
        return self.graph.doubts.rows(self.name)

    def open_doubts(self) -> list[Doubt]:
        """Those that still hold, and have a worse reading."""
        return self.graph.doubts.open_rows(self.name)

    def blind(self) -> list[Blind]:
        """The blind spans that last."""
        return self.graph.doubts.blind()

    def suspicions(self) -> list[Suspicion]:
        """What the worse readings have applied to, and when, since this object was made."""
        return self._topology.effects.suspicions()

    def level_counts(self) -> dict[str, list[int]]:
        """For "edge" and "vertex" connectivity, how many current verdicts have 0, 1, 2 and 3."""
        counts = self._watched.level_counts() + self._to_core.level_counts()
        return dict(zip(KINDS, counts.tolist(), strict=True))

    def unmatched_members(self) -> list[tuple[str, str]]:
        """Each shared-risk group with a member of it that matches nothing in the topology."""
        return self._topology.members.unmatched()

    def missing_devices(self) -> list[str]:
        """The configured names, watched or core, that are not in the topology."""
        names = self._core.union(*self._configured_watches)
        return sorted(name for name in names if not self.graph.has_device(name))
