"""An audit in words: the summary, the table of intervals, violations and warnings."""

from collections import Counter
from collections.abc import Iterator, Sequence

from connector.analysis.audit import Audit
from connector.analysis.exposure import CUT_OFF, EXPOSED, Exposure, most_to_blame
from connector.analysis.findings import Findings
from connector.analysis.names import some
from connector.doubts import Doubt
from connector.logs import printable
from connector.render.findings import finding_lines, split_lines, within
from connector.render.text import (
    CORE,
    LEVEL_NAMES,
    columns,
    counted,
    cut_text,
    end_time,
    missing_text,
    pair_name,
    percent,
    section,
    start_time,
)
from connector.times import format_duration, format_time
from connector.verdicts import Answer, Unknown

DEFAULT_TOP = 30
_FIRST_DOUBTS = 5
_SHORT_LIST = 10


def summary_lines(audit: Audit, *, links_only: bool = False, top: int = DEFAULT_TOP) -> Iterator[str]:
    """The findings, then the rest. At most `top` rows of each kind, or all for 0."""
    return summarize(Findings(audit, links_only), top)


def summarize(findings: Findings, top: int = DEFAULT_TOP) -> Iterator[str]:
    audit, found = findings.audit, findings.exposures
    short = min(top, _SHORT_LIST)
    yield printable(scope_text(audit))
    if found:
        yield _headline(found, findings.links_only)
    yield from finding_lines(findings, short if found else top)
    yield from section(
        "Share of time at each level, worst first",
        ["pair", *(f">{name}" for name in LEVEL_NAMES), "at the end", "longest exposure", "most to blame"],
        [_exposure_row(audit, exposure) for exposure in found],
        top,
    )
    yield from section(
        "Most often to blame, as all that a pair still hung on",
        ["link or device", ">exposures", ">pairs"],
        [
            (within(audit, blame.network, " ".join(blame.element)), blame.spells, blame.pairs)
            for blame in most_to_blame(found)
        ],
        short,
    )
    yield from section(
        "Queries",
        ["id", "pair", "at", ">edge", ">vertex", "cut"],
        [
            (one.id or "-", within(audit, network, pair_name((one.a, one.b))), *_answer_cells(one))
            for network, one in audit.answers()
        ],
        top,
    )
    if split := list(split_lines(audit)):
        yield from ("", *map(printable, split))


def risk_lines(audit: Audit, top: int) -> Iterator[str]:
    rows = [
        (
            one.group,
            within(audit, network, pair_name((one.a, one.b))),
            start_time(one.since),
            end_time(one.until),
        )
        for network, one in audit.risks()
    ]
    yield from section(
        "Shared risks: groups that would part a pair", ["group", "pair", "since", "until"], rows, top
    )


def doubt_lines(doubts: Sequence[Doubt], title: str, top: int) -> Iterator[str]:
    rows = [(one.kind, start_time(one.since), one.occurrences, one.note) for one in doubts]
    yield from section(title, ["kind", "since", ">count", "what, and what settles it"], rows, top)


def first_doubt_lines(doubts: Sequence[Doubt], title: str) -> Iterator[str]:
    """For a command that has no --top, and whose answer a long list would bury."""
    yield from doubt_lines(doubts[:_FIRST_DOUBTS], title, 0)
    if len(doubts) > _FIRST_DOUBTS:
        yield f"  ... and {len(doubts) - _FIRST_DOUBTS:,} more; 'offconn audit --rows doubts' lists all"


def scope_text(audit: Audit) -> str:
    devices = counted(sum(len(network.devices) for network in audit.networks), "device")
    links = counted(sum(len(network.links) for network in audit.networks), "link")
    networks = f" in {len(audit.networks):,} networks" if len(audit.networks) > 1 else ""
    start, end = audit.period.start, audit.period.end
    when = f"{format_time(start)} to {format_time(end)} ({format_duration(end - start)})"
    if start == end:
        when = f"as of {format_time(end)}" if end else "as they stand"
    core = f"; core: {some(audit.core, 8)}" if audit.core else ""
    return f"{devices} and {links}{networks}, {when}{core}"


def _headline(found: Sequence[Exposure], links_only: bool) -> str:
    cut_off = sum(exposure.lowest == CUT_OFF for exposure in found)
    exposed = sum(exposure.lowest == EXPOSED for exposure in found)
    return (
        f"Of {counted(len(found), 'pair')}, {cut_off:,} got cut off, and {exposed:,} more came within one "
        f"{'link' if links_only else 'link or device'} failure of it."
    )


def _exposure_row(audit: Audit, exposure: Exposure) -> list[str]:
    longest = "-"
    if exposure.longest_since is not None:
        length = format_duration(exposure.longest) if exposure.longest else "ongoing"
        longest = f"{length} from {format_time(exposure.longest_since)}" if exposure.longest_since else length
    blamed = [
        next((element for element, _ in exposure.blame.most_common() if element.kind == kind), None)
        for kind in ("device", "link")
    ]
    return [
        within(audit, exposure.network, pair_name(exposure.pair)),
        *map(percent, exposure.shares),
        LEVEL_NAMES[exposure.last],
        longest,
        ", ".join(" ".join(element) for element in blamed if element) or "-",
    ]


def _answer_cells(answer: Answer) -> tuple[str, int, int, str]:
    return format_time(answer.at), answer.edge_connectivity, answer.vertex_connectivity, cut_text(answer)


def table_lines(audit: Audit) -> Iterator[str]:
    """Every interval, then every query."""
    rows: list[Sequence[object]] = [
        (
            *(network, a, CORE if b is None else b, start_time(one.since), end_time(one.until)),
            "-" if one.until is None else format_duration(one.until - one.since),
            *(one.edge_connectivity, one.vertex_connectivity, cut_text(one)),
        )
        for network, (a, b), intervals in audit.pairs()
        for one in intervals
    ]
    for network, answer in audit.answers():
        at, *verdict = _answer_cells(answer)
        rows.append((network, answer.a, answer.b, at, f"query {answer.id or ''}", "-", *verdict))
    if rows:
        yield from columns(
            ["network", "a", "b", "since", "until", ">lasted", ">edge", ">vertex", "cut"], rows
        )
    else:
        yield from summary_lines(audit, top=0)


def warnings_of(audit: Audit) -> list[str]:
    return mismatch_warnings(audit) + doubt_warnings(audit.doubts())


def mismatch_warnings(audit: Audit) -> list[str]:
    """What the verdicts could not take into account. A silent mismatch would read as a healthy network."""
    warnings = []
    for network in audit.networks:
        found = list(unknown_warnings(network.misgivings.unknown))
        found += stray_warnings(network.strays)
        if network.missing:
            found.insert(0, f"watched or core, but not in the topology: {missing_text(network.missing)}")
        warnings += [within(audit, network.name, warning) for warning in found]
    if audit.period.start > audit.last_event > 0:
        warnings.append(f"the last event, at {format_time(audit.last_event)}, is older than the period")
    return warnings + audit.notes


def stray_warnings(strays: Sequence[tuple[str, str]]) -> list[str]:
    members = some([f"{member} in {group}" for group, member in strays], 8)
    return [f"members of shared-risk groups that are not in the topology: {members}"] if strays else []


def doubt_warnings(doubts: Sequence[Doubt], most: int = _SHORT_LIST) -> list[str]:
    rest = f"and {counted(len(doubts) - most, 'more doubt')}; 'offconn audit --rows doubts' lists all"
    return [f"doubt ({doubt.kind}): {doubt.note}" for doubt in doubts[:most]] + [rest] * (len(doubts) > most)


def unknown_warnings(unknown: Counter[Unknown]) -> Iterator[str]:
    for kind in ("device", "port", "link"):
        if found := [(thing.name, count) for thing, count in unknown.most_common() if thing.kind == kind]:
            events = counted(sum(count for _, count in found), "event")
            names = some([f"{name} ({count:,})" for name, count in found], 5)
            yield f"{events} named {counted(len(found), f'unknown {kind}')}: {names}"
