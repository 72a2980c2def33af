"""Plans and sweeps as text for people, and as rows for programs."""

from collections.abc import Iterator, Sequence

from connector.analysis.baseline import Baseline
from connector.analysis.exposure import CUT_OFF, EXPOSED, level_of
from connector.analysis.forecast import Forecast
from connector.analysis.names import some
from connector.analysis.plan import Finding
from connector.analysis.whatif import Damage, Ranking
from connector.logs import printable
from connector.render.records import VERDICT_FIELDS, Record, time_fields, verdict_fields
from connector.render.summary import DEFAULT_TOP
from connector.render.text import counted, end_time, pair_name, section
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
            "network": plan.stages[0].baseline.name,
            "a": during.a,
            "b": during.b,
            **time_fields(during.since, during.until),
            "works": works,
            "own_work": is_own_work,
            "edge_connectivity_before": before.edge_connectivity,
            "vertex_connectivity_before": before.vertex_connectivity,
            **verdict_fields(during),
        }


def plan_lines(plan: Forecast, links_only: bool, top: int = DEFAULT_TOP) -> Iterator[str]:
    """Pairs that share a fate share a row."""
    names, first = plan.names, plan.stages[0]
    yield f"{counted(len(names), 'work')}, {format_time(plan.start)} to {format_time(plan.end)}"
    levels = [level_of(verdict, links_only) for verdict in first.before]
    yield from baseline_lines(first.baseline, levels.count(CUT_OFF), levels.count(EXPOSED), first.end is None)
    if first.end is not None:
        always = set(down_names(first.baseline)) if len(plan.stages) > 1 else set()
        later = dict.fromkeys(name for stage in plan.stages[1:] for name in down_names(stage.baseline))
        if overlapping := [name for name in later if name not in always]:
            yield printable(f"Down during later works: {some(overlapping, 6)}")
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


def down_names(baseline: Baseline) -> list[str]:
    down = [device.name for device in baseline.devices if not device.up]
    return down + [link.id for link in baseline.graph.by_slot if not link.up]


def baseline_lines(baseline: Baseline, cut_off: int, exposed: int, is_lasting: bool = True) -> Iterator[str]:
    links, devices = baseline.graph.by_slot, baseline.devices
    followed = []
    if baseline.watched_count:
        followed.append(("all " if baseline.is_every_pair else "") + counted(baseline.watched_count, "pair"))
    if baseline.core:
        others = counted(len(baseline.pairs) - baseline.watched_count, "device")
        followed.append(f"{others} against the core {some(baseline.core, 8)}")
    size = f"{counted(len(devices), 'device')} and {counted(len(links), 'link')}"
    yield printable(f"{size}; following {' and '.join(followed)}")
    if down := down_names(baseline):
        heading = "Down already, and taken to stay down" if is_lasting else "Down as the works begin"
        yield printable(f"{heading}: {some(down, 6)}")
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
            **({"members": damage.scenario.members} if damage.scenario.members else {}),
        }


def whatif_lines(ranking: Ranking, top: int = DEFAULT_TOP, failures: int = 1) -> Iterator[str]:
    yield from baseline_lines(ranking.baseline, ranking.already(CUT_OFF), ranking.already(EXPOSED))
    singles = [damage for damage in ranking.damages if not damage.scenario.members]
    harmful = [damage for damage in singles if damage.cut_off or damage.exposed]
    cutting = sum(damage.cut_off > 0 for damage in harmful)
    yield (
        f"Of {counted(len(singles), 'failure')} tried, {cutting:,} would cut something off, and "
        f"{len(harmful) - cutting:,} more would leave something with one path."
    )
    twos = ranking.damages[len(singles) :]
    if failures > 1:
        yield f"Of any two together, {len(twos):,} would cut off something that neither does alone."
    yield from _damage_lines("Worst first", ranking, harmful, top)
    yield from _damage_lines("Two together, worst first", ranking, twos, top)


def _damage_lines(title: str, ranking: Ranking, damages: Sequence[Damage], top: int) -> Iterator[str]:
    # Only the rows that are shown need their victims looked up.
    rows = [
        (_failure(damage), damage.cut_off, damage.exposed, _hit(ranking, damage, top))
        if not top or position < top
        else ()
        for position, damage in enumerate(damages)
    ]
    yield from section(title, ["failure", ">cut off", ">exposed", "worst hit"], rows, top)


def _failure(damage: Damage) -> str:
    return damage.scenario.name if damage.scenario.members else " ".join(damage.scenario[:2])


def _hit(ranking: Ranking, damage: Damage, top: int) -> str:
    return _who(ranking.victims(damage, CUT_OFF if damage.cut_off else EXPOSED), top)
