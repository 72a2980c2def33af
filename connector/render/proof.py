"""A verdict's evidence, as text for people and as one record for programs."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from connector.analysis.names import some
from connector.analysis.proof import Change, Path, Proof
from connector.events import Event, LinkSpec
from connector.logs import printable
from connector.render.records import Record, doubt_records, time_fields, verdict_fields
from connector.render.summary import first_doubt_lines
from connector.render.text import CORE, counted, cut_text, end_time, start_time
from connector.times import format_time
from connector.verdicts import Verdict

_NAMES_SHOWN = 12
_EVENTS_SHOWN = 6
_MEANINGS = (
    "cut off",
    "exposed: one failure would cut it off",
    "survives any one failure",
    "survives any two failures",
)


def proof_record(proof: Proof) -> Record:
    verdict = proof.verdict
    return {
        "network": proof.network,
        "a": proof.a,
        "b": proof.b,
        "at": format_time(proof.at),
        **time_fields(verdict.since, verdict.until),
        **verdict_fields(verdict),
        "edge_paths": [path._asdict() for path in proof.edge_paths],
        "vertex_paths": [path._asdict() for path in proof.vertex_paths],
        "down_links": proof.down_links,
        "down_devices": proof.down_devices,
        "risks": [risk.group for risk in proof.risks],
        "events": [event.to_dict() for event, _ in proof.changes[0].events],
        "unsure": proof.is_unsure,
        "doubts": list(doubt_records(proof.misgivings.doubts.values())),
    }


def proof_lines(proof: Proof) -> Iterator[str]:
    return map(printable, _lines(proof))


def _lines(proof: Proof) -> Iterator[str]:
    verdict = proof.verdict
    other = f"{CORE} {some(proof.core, 8)}" if proof.b is None else proof.b
    when = f" at {format_time(proof.at)}" if proof.at else ""
    yield f"{proof.a} <> {other}{when}: {_MEANINGS[verdict.vertex_connectivity]}{_reservation(proof)}."
    span = f", since {start_time(verdict.since)}" if verdict.since else ""
    span += "" if verdict.until is None else f" until {end_time(verdict.until)}"
    edge, vertex = verdict.edge_connectivity, verdict.vertex_connectivity
    yield f"edge_connectivity {edge}, vertex_connectivity {vertex}{span}"
    if verdict.edge_connectivity > verdict.vertex_connectivity:
        yield from _path_lines(proof.edge_paths, "no link")
    yield from _path_lines(proof.vertex_paths, "no link and no device")
    facts = {
        "Cut": [cut_text(verdict)] if 0 < verdict.vertex_connectivity < 3 else [],
        "Shared risks that would part them": [risk.group for risk in proof.risks],
        "Ports, cables or circuits that these paths share": _shared(proof),
        "Devices down": proof.down_devices,
        "Links down": proof.down_links,
        "Devices that do not forward": proof.no_transit,
    }
    if any(facts.values()):
        yield ""
    yield from (f"{name}: {some(names, _NAMES_SHOWN)}" for name, names in facts.items() if names)
    if proof.is_unsure:
        yield from first_doubt_lines(list(proof.misgivings.doubts.values()), "Doubts")
    if changes := [change for change in proof.changes if change.before or change.events]:
        yield from ("", "How it came about, the latest change first")
        for change in changes:
            yield from _change_lines(change)


def _reservation(proof: Proof) -> str:
    if proof.misgivings.blind:
        return ", as read; UNSURE, since evidence is missing"
    if proof.is_unsure:
        return f", as read; UNSURE, since edge/vertex is {_numbers(proof.at_worst)} on the worse reading"
    is_parted = proof.risks and proof.verdict.vertex_connectivity > 1
    return ", but not the loss of a shared-risk group" if is_parted else ""


def _shared(proof: Proof) -> list[str]:
    """No single one parts the pair, yet paths that avoid them all may not exist."""
    graph = proof.baseline.graph
    crossed = Counter(
        name
        for path in proof.vertex_paths
        for name in {name for link in path.links for name in graph.shared.of(graph.links[link])}
    )
    return sorted(name for name, paths in crossed.items() if paths > 1)


def _path_lines(paths: Sequence[Path], sharing: str) -> Iterator[str]:
    if paths:
        yield ""
        yield counted(len(paths), "path") + (f" that share {sharing}" if len(paths) > 1 else "")
    for number, (devices, links) in enumerate(paths, 1):
        yield f"  {number}. {' - '.join(devices)}"
        # A link's id is worth showing only if it says more than its ends do.
        if links != [LinkSpec(a, b).derived_id() for a, b in pairwise(devices)]:
            yield f"     over {', '.join(links)}"


def _numbers(verdict: Verdict) -> str:
    return f"{verdict.edge_connectivity}/{verdict.vertex_connectivity}"


def _change_lines(change: Change) -> Iterator[str]:
    before = f"{_numbers(change.before)} ->" if change.before else "starts at"
    yield f"  {start_time(change.after.since)}  edge/vertex {before} {_numbers(change.after)}"
    for event, place in change.events[:_EVENTS_SHOWN]:
        yield f"    {_event_text(event)}" + (f"  ({place})" if place else "")
    if len(change.events) > _EVENTS_SHOWN:
        yield f"    ... and {counted(len(change.events) - _EVENTS_SHOWN, 'more event')} of that instant"


def _event_text(event: Event) -> str:
    if event.type == "inventory_complete":
        return "a new inventory"
    ends = (
        LinkSpec(event.a, event.b, event.a_port, event.b_port).derived_id() if event.a and event.b else None
    )
    return " ".join(filter(None, (event.type, event.link or ends, event.device, event.port, event.group)))
