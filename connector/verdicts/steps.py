"""The loop that applies entries to a topology."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from connector.entries import Entries
from connector.errors import InputError
from connector.topology import MOMENT, NEVER, Graph
from connector.topology.rules import Handler
from connector.verdicts.flaps import FLAPS, SHORTEST_RUN, Flaps
from connector.verdicts.rows import Entry, Outcome, Rejection


def apply_steps(
    graph: Graph,
    handlers: Mapping[str, Handler],
    entries: Iterable[Entry],
    times: list[int],
    outcome: Outcome,
    end_step: Callable[[int], None],
    *,
    earliest: int,
    must_end_steps: Callable[[], bool],
) -> None:
    """Apply whole steps, and add their times to `times`.

    A step of plain flaps needs no `end_step`, unless after the one before it we `must_end_steps`.
    """
    entries = entries if isinstance(entries, Sequence) else list(entries)
    done = 0

    def apply_singly(stop: int) -> None:
        first = entries[done - 1][0] if done else earliest
        _apply_singly(graph, handlers, entries[done:stop], times, outcome, end_step, first, must_end_steps)

    if len(entries) >= SHORTEST_RUN:
        flaps = Flaps(graph, Entries.of(entries))
        for start, stop in flaps.runs():
            apply_singly(start)
            done = start
            if not must_end_steps() and flaps.apply(start, stop, times):
                done = stop
    apply_singly(len(entries))


def _apply_singly(
    graph: Graph,
    handlers: Mapping[str, Handler],
    entries: Iterable[Entry],
    times: list[int],
    outcome: Outcome,
    end_step: Callable[[int], None],
    earliest: int,
    must_end_steps: Callable[[], bool],
) -> None:
    """The usual entry is a timely flap of a link that was spelt that way before.

    It is done here as `Graph.set_link` would.
    """
    state_of, link_of, crowded, usable = FLAPS.get, graph.spellings.get, graph.crowded, graph.usable
    log, touch, refresh = graph.changes.log.append, graph.changes.links.add, graph.refresh
    step, needs_ending = NEVER, True
    for entry in entries:
        at, event, _ = entry
        if at != step:
            if at < earliest:
                raise ValueError(f"the step at {at} comes after the one at {earliest}")
            if not needs_ending:
                log(MOMENT)
                times.append(step)
            elif step != NEVER:
                end_step(step)
                needs_ending = must_end_steps()
            step = earliest = at
        up = state_of(event.type)
        link = None if up is None else link_of((event.a, event.a_port, event.b, event.b_port, event.link))
        if link is None or event.ts < at or (up and crowded and link.id in crowded):
            needs_ending = True
            _apply(graph, handlers[event.type], entry, outcome)
            continue
        link.updated = at
        touch(link)
        if up:
            link.up = True
            refresh(link)
        else:
            link.up = False
            if usable[slot := link.slot]:
                usable[slot] = False
                log(2 * slot + 1)
    if step != NEVER:
        end_step(step)


def _apply(graph: Graph, handler: Handler, entry: Entry, outcome: Outcome) -> None:
    at, event, graph.doubts.origin = entry
    superseded = graph.changes.superseded
    try:
        # An event dated ahead of its step must not outrank the ones that follow it.
        handler(event, event.ts if event.ts < at else at)
    except InputError as error:
        outcome.rejected.append(Rejection(entry[2], str(error), event))
    if graph.changes.superseded > superseded and event.ts < at:
        outcome.overridden.append(entry)
