"""An audit's findings in words, for the summary and the page alike."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from connector.analysis.audit import Audit, History
from connector.analysis.exposure import RETIRED_AFTER
from connector.analysis.findings import Findings, doubts_by_kind, risky_groups
from connector.analysis.incidents import Cause, Incident
from connector.analysis.names import some
from connector.logs import printable
from connector.render.text import counted, end_time, section, start_time
from connector.times import DAY, format_duration
from connector.verdicts import Pair


def finding_lines(findings: Findings, top: int) -> Iterator[str]:
    audit = findings.audit
    yield from _incident_lines(findings, top)
    yield from _single_point_lines(findings, top)
    yield from section(
        "Shared risks: groups that would part a pair",
        ["group", ">pairs", ">at the end", ">time in all", "who"],
        [
            (
                *(within(audit, one.network, one.name), len(one.pairs), one.at_the_end),
                *(time_text(one.time), who(one.pairs)),
            )
            for one in risky_groups(audit)
        ],
        top,
    )
    yield from section(
        "Doubts, by kind; --rows doubts lists all",
        ["kind", ">doubts", "the first, and what settles it"],
        [(doubts[0].kind, len(doubts), doubts[0].note) for doubts in doubts_by_kind(audit.doubts())],
        top,
    )
    yield from section(
        "Gaps: times for which events may be missing",
        ["kind", "since", "until", "about"],
        [
            (span.kind, start_time(span.since), end_time(span.until), within(audit, network, span.about))
            for network, span in audit.blind()
        ],
        top,
    )
    if lost := lost_text(findings):
        yield from ("", printable(lost))


def _incident_lines(findings: Findings, top: int) -> Iterator[str]:
    found = findings.incidents
    yield from section(
        "Incidents that exposed the most pairs for the longest, by cause",
        [">time in all", ">pairs", ">cut off", ">times", "the worst began", "cause", "who"],
        [_incident_row(findings.audit, incident) for incident in found[: top or None]],
        top,
        len(found),
    )


def _incident_row(audit: Audit, incident: Incident) -> Sequence[object]:
    pairs = incident.pairs()
    is_open = any(audit.period.is_outlasted(harm.until) for harm in incident.harms)
    return (
        *(time_text(incident.time), len(pairs), len(incident.cut_off), incident.occasions),
        start_time(incident.worst()[0].began),
        within(audit, incident.network, cause_text(incident.cause, 1)) + ", ongoing" * is_open,
        who(pairs),
    )


def _single_point_lines(findings: Findings, top: int) -> Iterator[str]:
    points = findings.points
    yield from section(
        f"Single points of failure at the end: {len(points):,}",
        ["link or device", ">devices cut off", "which"],
        [
            (
                within(findings.audit, point.network, " ".join(point.element)),
                point.cuts_off,
                some(findings.dependants(point), 4),
            )
            for point in points[: top or None]
        ],
        top,
        len(points),
    )
    if not points:
        yield ""
        things = "link" if findings.links_only else "link or device"
        yield f"No {things} is a single point of failure at the end."


def cause_text(cause: Cause, most: int) -> str:
    """With at most so many names of each kind."""
    if not cause.is_certain and (count := len(cause.devices + cause.links)) > most:
        return f"one or more of {count:,} overlapping failures"
    parts = [f"device {some(cause.devices, most)} down"] if cause.devices else []
    fate = "retired" if cause.is_rewiring else "down"
    if cause.hub and len(cause.links) > most:
        parts.append(f"{len(cause.links):,} links of {cause.hub} {fate}")
    elif cause.links:
        parts.append(f"link {some(cause.links, most)} {fate}")
    if cause.no_transit:
        parts.append(f"device {some(cause.no_transit, most)} not forwarding")
    if not parts:
        return "a change in roles or wiring, with no link down"
    return ("" if cause.is_certain else "one or more of: ") + "; ".join(parts)


def time_text(time: int) -> str:
    """What begins with the last event has had no time yet."""
    return format_duration(time) if time else "-"


def who(pairs: Sequence[Pair], most: int = 3) -> str:
    return some([a if b is None else f"{a}/{b}" for a, b in pairs], most)


def lost_text(findings: Findings) -> str:
    """What is no longer an incident, in one line or none."""
    never = [one.pair for one in findings.exposures if one.was_never_connected]
    retired = [one.pair for one in findings.exposures if one.is_retired]
    parts = [f"{len(never):,} never connected ({who(never)})"] if never else []
    if retired:
        days = RETIRED_AFTER // DAY
        parts.append(f"{len(retired):,} retired, or cut off for the last {days} days ({who(retired)})")
    sentences = [f"Permanently cut off: {'; '.join(parts)}."] if parts else []
    if left := findings.left_exposed():
        sentences.append(f"Retired links have left {counted(len(left), 'pair')} with one path ({who(left)}).")
    return " ".join(sentences)


def split_lines(audit: Audit) -> Iterator[str]:
    """Without these, a network that has already fallen apart would look sound."""
    for network in audit.networks:
        if len(parts := _parts(network)) > 1:
            apart = sorted(set().union(*parts[:-1]) - parts[-1])
            text = (
                f"The network ends in {len(parts):,} separate parts; outside the largest: {some(apart, 8)}."
            )
            yield within(audit, network.name, text)
        if down := sorted(device.name for device in network.devices if not device.up):
            yield within(audit, network.name, f"Devices down at the end: {some(down, 8)}.")


def _parts(network: History) -> list[set[str]]:
    """Smallest first. A device that does not forward is in each part that it has a link to."""
    components = {device.name: device.component for device in network.devices if device.up and device.transit}
    parts: defaultdict[int, set[str]] = defaultdict(set)
    for name, component in components.items():
        parts[component].add(name)
    hosts = {device.name for device in network.devices if device.up} - components.keys()
    for link in network.links if hosts else ():
        if link.up and (link.a in hosts) != (link.b in hosts):
            parts[components[link.b if link.a in hosts else link.a]].update((link.a, link.b))
    return sorted([*({host} for host in sorted(hosts.difference(*parts.values()))), *parts.values()], key=len)


def within(audit: Audit, network: str, name: str) -> str:
    return f"[{network}] {name}" if len(audit.networks) > 1 else name
