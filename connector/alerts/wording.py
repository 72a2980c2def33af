"""What an alert says. Names come from the network, so none may start a line or steer a terminal."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from connector.events import Event, LinkSpec
from connector.logs import printable
from connector.times import format_time
from connector.verdicts import DeviceChange, LinkChange, Pair, Verdict

_NAMES_LISTED = 20
_REASONS_LISTED = 5
_FAILURES = {
    "link_down": "link {link} went down",
    "link_failed": "link {link} went down",
    "link_removed": "link {link} was removed",
    "port_down": "port {port} of {device} went down",
    "device_down": "device {device} went down",
    "device_removed": "device {device} was removed",
    "adjacency_down": "the adjacency {link} was lost",
    "router_down": "router {device} was withdrawn",
}
_OTHER_CAUSES = {
    "transit_off": "device {device} stopped forwarding",
    "risk_declared": "the risk group {group} gained a member",
    "inventory_complete": "an inventory was applied",
    "source_down": "the routers' feed from {source} ended",
}


def cut_of(verdict: Verdict, links_only: bool) -> str:
    if not verdict.edge_connectivity:
        return "no path is left"
    links, devices = _all("link", verdict.cut_links), _all("device", verdict.cut_devices)
    if links_only or not devices:
        return links or "a direct or shared link"
    if len(verdict.cut_devices) < verdict.vertex_connectivity:
        devices += " with a direct or shared link"
    is_as_small = verdict.edge_connectivity == verdict.vertex_connectivity
    return f"{devices}, or {links}" if links and is_as_small else devices


def cause_of(events: Sequence[Event], links: Sequence[LinkChange], devices: Sequence[DeviceChange]) -> str:
    """The failures of one step. Its net changes, where they are known, leave out events that only repeat."""
    fallen = {change.name: change.up for change in devices if not change.up}
    causes = [f"device {name} {_fate(up)}" for name, up in fallen.items()]
    causes += [
        f"link {link.id} {_fate(link.up)}"
        for link in links
        if not link.up and link.a not in fallen and link.b not in fallen
    ]
    phrases = _OTHER_CAUSES if links or devices else _FAILURES | _OTHER_CAUSES
    causes += [_phrase(phrases[event.type], event) for event in events if event.type in phrases]
    return _listed([*dict.fromkeys(causes)], _REASONS_LISTED, "; ")


def annotations(
    network: str, requirement: str, since: int, cuts: Mapping[Pair, str], cause: str
) -> dict[str, str]:
    pairs = sorted(cuts, key=lambda pair: (pair[0], pair[1] or ""))
    devices = _listed([f"{a} to {b or 'the core'}" for a, b in pairs], _NAMES_LISTED, ", ")
    cut = _listed([cut for cut, _ in Counter(cuts.values()).most_common()], _REASONS_LISTED, "; ")
    who = devices if len(pairs) == 1 else f"{len(pairs):,} pairs"
    cause = cause or "no failure is known at that instant"
    said = {
        "summary": f"{requirement} fails for {who} in network {network}: {cause}",
        "description": f"Since {format_time(since)}, {requirement} fails for {devices}. "
        f"Cut: {cut}. Cause: {cause}.",
        "devices": devices,
        "count": str(len(pairs)),
        "cut": cut,
        "cause": cause,
    }
    return {name: printable(text) for name, text in said.items()}


def progress(until: int | None, remaining: int) -> dict[str, str]:
    return {"remaining": str(remaining)} | ({} if until is None else {"until": format_time(until)})


def digest(network: str, requirement: str, count: int, first: int, last: int) -> dict[str, str]:
    summary = printable(f"{requirement} failed {count:,} more times in network {network}")
    span = f"between {format_time(first)} and {format_time(last)}"
    return {"summary": summary, "description": f"{summary}, {span}. All have ended.", "count": str(count)}


def _fate(up: bool | None) -> str:
    return "was removed" if up is None else "went down"


def _phrase(template: str, event: Event) -> str:
    link = event.link or LinkSpec(event.a or "", event.b or "", event.a_port, event.b_port).derived_id()
    return template.format(
        link=link, device=event.device, port=event.port, group=event.group, source=event.source
    )


def _all(kind: str, names: Iterable[str]) -> str:
    return " and ".join(f"{kind} {name}" for name in names)


def _listed(items: Sequence[str], most: int, separator: str) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return separator.join(items[:most]) + more
