"""A plan of new links, or the reasons why there is none, as text and as rows."""

from collections.abc import Iterator
from itertools import islice

from connector.analysis.hardening import Hindrance, Remedy
from connector.analysis.names import some
from connector.logs import printable
from connector.render.records import Record
from connector.render.summary import first_doubt_lines
from connector.render.text import counted, pair_name, section
from connector.render.violations import what_stands_in_the_way

REMEDY_FIELDS = ("a", "b", "cost", "protects", "network")


def remedy_records(remedy: Remedy) -> Iterator[Record]:
    for link in remedy.links:
        yield {**link._asdict(), "network": remedy.baseline.name}


def remedy_lines(remedy: Remedy) -> Iterator[str]:
    cost = f">cost ({remedy.unit})" if remedy.unit else ">cost"
    rows = [(link.a, link.b, _amount(link.cost), link.protects) for link in remedy.links]
    if rows:
        yield from islice(
            section("New links, those that protect most first", ["a", "b", cost, ">protects"], rows, 0),
            1,
            None,
        )
        yield ""
    if doubts := {doubt[:3]: doubt for check in remedy.unsure for doubt in check.doubts}:
        yield from islice(first_doubt_lines(list(doubts.values()), "Doubts in the way"), 1, None)
        yield ""
    yield from conclusion_lines(remedy)


def conclusion_lines(remedy: Remedy) -> Iterator[str]:
    goal = f"{' and '.join(each.flag for each in remedy.requirements)} for {_scope(remedy)}"
    if remedy.hindrances:
        yield printable(f"No plan gives {goal}.")
        yield from (f"  {printable(hindrance_text(each))}" for each in remedy.hindrances)
    elif not remedy.links:
        yield printable(f"No new link is needed: the network has {goal}.")
    else:
        total = (
            f"{_amount(remedy.cost)} {remedy.unit}" if remedy.unit else f"a cost of {_amount(remedy.cost)}"
        )
        yield printable(f"With {counted(len(remedy.links), 'new link')} ({total}), the engine finds {goal}.")
        yield _quality(remedy)
    for check in remedy.unsure:
        cases = check.at_worst.cases if check.at_worst else ()
        whom = "".join(f" For one, {pair_name(case.pair)} would fall short." for case in cases)
        yield printable(
            f"UNSURE {check.requirement}: that holds as read, but {what_stands_in_the_way(check)}.{whom}"
        )


def _scope(remedy: Remedy) -> str:
    baseline = remedy.baseline
    if remedy.every_pair:
        return f"every pair of {counted(sum(device.up for device in baseline.devices), 'device')}"
    parts = [counted(baseline.watched_count, "pair")] * bool(baseline.watched_count)
    parts += [f"each device against the core {some(baseline.core, 8)}"] * bool(baseline.core)
    return " and ".join(parts)


def _quality(remedy: Remedy) -> str:
    if remedy.is_optimal:
        return f"It is optimal: no plan {'costs less' if remedy.by_cost else 'has fewer links'}."
    bound = (
        f"{_amount(remedy.lower_bound)} {remedy.unit}".rstrip()
        if remedy.by_cost
        else f"{remedy.lower_bound:,.0f} links"
    )
    return f"The time limit came first. Lower bound: {bound}; a longer --time-limit may close the gap."


def hindrance_text(hindrance: Hindrance) -> str:
    pairs, side, possible, needed, kind, group, offered, core_size, between, down = hindrance
    whom = some([pair_name(pair) for pair in pairs], 4)
    paths = f"at most {possible} of {needed} paths that share no {'link' if kind == 'edge' else 'device'}"
    lack = f"no path without the group {group}" if group else paths if needed > 1 else "no path"
    if down:
        return f"{whom}: no path while {' and '.join(down)} {'is' if len(down) == 1 else 'are'} down"
    if pairs[0][1] is None and kind == "vertex" and core_size == possible and not group:
        return f"{whom}: {lack}, since each must end at another core device that is up"
    crossing = f"only {counted(offered, 'new link')}" if offered else "no new link"
    useless = [some(sorted(each.name for each in between if each.transit), 4)]
    useless += ["a device that does not forward"] * any(not each.transit for each in between)
    past = f" other than to {' or '.join(filter(None, useless))}" if between else ""
    return f"{whom}: {lack}, since {crossing} can lead out of {some(side, 6) or 'it'}{past}"


def _amount(cost: float) -> str:
    return f"{cost:,.0f}" if cost == round(cost) else f"{cost:,.1f}" if cost >= 100 else f"{cost:.4g}"
