"""Plans and sweeps as text for people, and as rows for programs."""

from collections.abc import Iterator, Sequence

from connector.analysis.baseline import Baseline
from connector.analysis.exposure import CUT_OFF, EXPOSED, level_of
from connector.analysis.plan import Finding, Forecast
from connector.analysis.whatif import Damage, Ranking
from connector.logs import printable
from connector.render.records import VERDICT_FIELDS, Record, time_fields, verdict_fields
from connector.render.text import counted, end_time, pair_name, section, some
from connector.times import format_time
from connector.verdicts import Pair

PLAN_FIELDS = (
    *("network", "a", "b", "since", "until", "works", "own_work"),
    *("edge_connectivity_before", "vertex_connectivity_before", *VERDICT_FIELDS),
)
WHATIF_FIELDS = ("network", "kind", "name", "cut_off", "exposed", "cut_off_pairs", "exposed_pairs")

_NAMES_IN_A_ROW = 4
_BY_LEVEL = {CUT_OFF: "Cut off", EXPOSED: "Exposed: left with one path"}
_WEAKER = "Less redundancy"
_OWN_WORK = "Out of service for their own work"
_EFFECTS = (*_BY_LEVEL.values(), _WEAKER, _OWN_WORK)


def plan_records(plan: Forecast) -> Iterator[Record]:
    for during, before, works, is_own_work in sorted(plan.findings, key=lambda finding: finding.during.since):
        yield {
            "network": plan.baseline.name,
            "a": during.a,
            "b": during.b,
            **time_fields(during.since, during.until),
            "works": works,
            "own_work": is_own_work,
            "edge_connectivity_before": before.edge_connectivity,
            "vertex_connectivity_before": before.vertex_connectivity,
            **verdict_fields(during),
        }


def plan_lines(plan: Forecast, links_only: bool, top: int) -> Iterator[str]:
    """Pairs that share a fate share a row."""
    names = list(dict.fromkeys(work.name for work in plan.works))
    yield f"{counted(len(names), 'work')}, {format_time(plan.start)} to {format_time(plan.end)}"
    levels = [level_of(verdict, links_only) for verdict in plan.before]
    yield from _baseline_lines(plan.baseline, levels.count(CUT_OFF), levels.count(EXPOSED))
    fates: dict[str, dict[tuple[str, ...], list[Pair]]] = {effect: {} for effect in _EFFECTS}
    for finding in sorted(plan.findings, key=lambda finding: finding.during.since):
        during, before, works, _ = finding
        fate = (
            *(format_time(during.since), end_time(during.until)),
            f"{before.edge_connectivity} -> {during.edge_connectivity}",
            f"{before.vertex_connectivity} -> {during.vertex_connectivity}",
            " + ".join(works),
        )
        fates[_effect(finding, links_only)].setdefault(fate, []).append((during.a, during.b))
    for effect, groups in fates.items():
        rows = [(*fate, _who(pairs, top)) for fate, pairs in groups.items()]
        yield from section(effect, ["since", "until", "edge", "vertex", "caused by", "who"], rows, top)
    blamed = {work for finding in plan.findings for work in finding.works}
    if not plan.findings:
        yield from ("", "The plan changes no verdict.")
    elif harmless := [name for name in names if name not in blamed]:
        yield from ("", printable(f"Named in no loss: {some(harmless, top or len(harmless))}"))


def _effect(finding: Finding, links_only: bool) -> str:
    level = level_of(finding.during, links_only)
    if finding.is_own_work:
        return _OWN_WORK
    return _BY_LEVEL.get(level, _WEAKER) if level < level_of(finding.before, links_only) else _WEAKER


def _baseline_lines(baseline: Baseline, cut_off: int, exposed: int) -> Iterator[str]:
    links, devices = baseline.graph.by_slot, baseline.devices
    followed = []
    if baseline.watched_count:
        followed.append(("all " if baseline.is_every_pair else "") + counted(baseline.watched_count, "pair"))
    if baseline.core:
        others = counted(len(baseline.pairs) - baseline.watched_count, "device")
        followed.append(f"{others} against the core {some(baseline.core, 8)}")
    size = f"{counted(len(devices), 'device')} and {counted(len(links), 'link')}"
    yield printable(f"{size}; following {' and '.join(followed)}")
    down = [device.name for device in devices if not device.up] + [link.id for link in links if not link.up]
    if down:
        yield printable(f"Down already, and taken to stay down: {some(down, 6)}")
    if cut_off or exposed:
        yield f"Cut off already: {cut_off:,}; exposed already: {exposed:,}"


def _who(pairs: Sequence[Pair], top: int) -> str:
    names = [a if b is None else pair_name((a, b)) for a, b in pairs]
    return some(names, _NAMES_IN_A_ROW if top else len(names))


def whatif_records(ranking: Ranking) -> Iterator[Record]:
    for damage in ranking.damages:
        yield {
            "network": ranking.baseline.name,
            "kind": damage.scenario.kind,
            "name": damage.scenario.name,
            "cut_off": damage.cut_off,
            "exposed": damage.exposed,
            "cut_off_pairs": ranking.victims(damage, CUT_OFF),
            "exposed_pairs": ranking.victims(damage, EXPOSED),
        }


def whatif_lines(ranking: Ranking, top: int) -> Iterator[str]:
    yield from _baseline_lines(ranking.baseline, ranking.already(CUT_OFF), ranking.already(EXPOSED))
    harmful = [damage for damage in ranking.damages if damage.cut_off or damage.exposed]
    cutting = sum(damage.cut_off > 0 for damage in harmful)
    yield (
        f"Of {counted(len(ranking.damages), 'failure')} tried, {cutting:,} would cut something off, and "
        f"{len(harmful) - cutting:,} more would leave something with one path."
    )
    # Only the rows that are shown need their victims looked up.
    rows = [
        (" ".join(damage.scenario[:2]), damage.cut_off, damage.exposed, _hit(ranking, damage, top))
        if not top or position < top
        else ()
        for position, damage in enumerate(harmful)
    ]
    yield from section("Worst first", ["failure", ">cut off", ">exposed", "worst hit"], rows, top)


def _hit(ranking: Ranking, damage: Damage, top: int) -> str:
    return _who(ranking.victims(damage, CUT_OFF if damage.cut_off else EXPOSED), top)
