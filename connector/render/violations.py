"""Requirements' outcomes, as text, as rows and as JUnit XML."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TextIO
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from connector.analysis.names import some
from connector.analysis.requirements import Check, Violation
from connector.logs import printable
from connector.render.records import Record, time_fields, verdict_fields
from connector.render.summary import DEFAULT_TOP, doubt_lines
from connector.render.text import counted, cut_text, end_time, missing_text, pair_name, section, start_time
from connector.times import format_duration, format_time
from connector.verdicts import Answer

_SHOWN_AT_WORST = 10


def check_result(check: Check) -> str:
    """The outcome in one line."""
    checked = counted(len(check.cases), "pair")
    remarks = []
    if failed := [case for case in check.cases if case.violations]:
        violations = counted(sum(len(case.violations) for case in failed), "violation")
        remarks.append(f"{violations}, for {len(failed):,} of {checked}")
    if check.is_partial:
        remarks.append("not every two failures were tried, so others may fail too")
    if check.missing:
        missing = {device: hint for (_, device), hint in check.missing.items()}
        remarks.append(f"not in the topology: {missing_text(missing)}")
    if check.result == "passed":
        remarks.append(f"no violation for {checked}")
    elif check.result == "unsure":
        remarks.append(f"it holds as read for {checked}, but {what_stands_in_the_way(check)}")
    if check.excused:
        remarks.append(f"{counted(check.excused, 'lapse')} ended within the grace period")
    if check.allowed:
        when = "before the plan" if check.has_times else "already"
        remarks.append(f"{counted(check.allowed, 'pair')} fell short {when}, which was allowed")
    if check.holds and check.unmatched:
        remarks.append(f"but {counted(check.unmatched, 'event')} did not fit, so read the warnings")
    basis = [f"It rests on {counted(check.events, 'event')}"]
    if check.holds:
        basis += [f"{counted(check.harmless, 'doubt')} cannot touch it"] * bool(check.harmless)
        basis += [f"{counted(check.accepted, 'doubt')} accepted"] * bool(check.accepted)
        basis += ["no shared-risk group is known"] * (check.requirement.with_groups and not check.has_groups)
    return f"{check.result.upper()} {check.requirement}: {'; '.join(remarks)}. {'; '.join(basis)}."


def what_stands_in_the_way(check: Check) -> str:
    options = " ".join(f"--accept-doubt {kind}" for kind in sorted({doubt.kind for doubt in check.doubts}))
    them = "it" if len(check.doubts) == 1 else "them"
    return (
        f"not on the worse reading of {counted(len(check.doubts), 'doubt')}; settle {them}, or give {options}"
    )


def check_lines(checks: Sequence[Check]) -> Iterator[str]:
    """Every violation, in time order; the doubts in the way of a pass; and last the outcomes."""
    for check in checks:
        yield from _violation_lines(check, f"Violations of {check.requirement}", 0)
        if check.at_worst:
            title = f"Violations of {check.requirement} on the worse reading"
            yield from _violation_lines(check.at_worst, title, _SHOWN_AT_WORST)
        yield from doubt_lines(
            check.doubts, f"Doubts that stand in the way of {check.requirement}", DEFAULT_TOP
        )
    if checks:
        yield ""
    yield from (printable(check_result(check)) for check in checks)


def _violation_lines(check: Check, title: str, top: int) -> Iterator[str]:
    violations = check.violations()
    has_networks = len({case.network for case in check.cases}) > 1
    has_causes = any(violation.causes is not None for _, violation in violations)
    rows = [
        (
            *[case.network] * has_networks,
            *(pair_name(case.pair), *_times(violation) * check.has_times),
            *(violation.weakest.edge_connectivity, violation.weakest.vertex_connectivity),
            *[_causes(violation, check)] * has_causes,
            _cut(violation),
        )
        for case, violation in violations
    ]
    headings = [
        *["network"] * has_networks,
        *("pair", *("since", "until", ">lasts") * check.has_times, ">edge", ">vertex"),
        *["caused by"] * has_causes,
        "cut at its weakest",
    ]
    yield from section(title, headings, rows, top)


def _times(violation: Violation) -> tuple[str, str, str]:
    since, until, weakest, *_ = violation
    if isinstance(weakest, Answer):
        return format_time(since), f"query {weakest.id or ''}".strip(), "-"
    return start_time(since), end_time(until), "-" if until is None else format_duration(until - since)


def _causes(violation: Violation, check: Check) -> str:
    nothing = f"no {'work' if check.has_times else 'failure'}: so already (see --allow-existing)"
    return " + ".join(violation.causes or [nothing])


def _cut(violation: Violation) -> str:
    if violation.groups and violation.weakest.edge_connectivity:
        return "; or ".join(f"group {group}" for group in violation.groups)
    return cut_text(violation.weakest)


def _sentence(violation: Violation, check: Check) -> str:
    since, until, _ = _times(violation)
    weakest = violation.weakest
    when = f"at {since} ({until}): " if isinstance(weakest, Answer) else f"since {since}, until {until}: "
    numbers = f"edge {weakest.edge_connectivity}, vertex {weakest.vertex_connectivity}"
    causes = "" if violation.causes is None else f"; caused by {_causes(violation, check)}"
    return f"{when * check.has_times}{numbers}; cut: {_cut(violation)}{causes}"


def violation_records(checks: Iterable[Check]) -> Iterator[Record]:
    for check in checks:
        for (network, (a, b), _), violation in check.violations():
            yield {
                "requirement": check.requirement.flag,
                "network": network,
                "a": a,
                "b": b,
                **time_fields(violation.since, violation.until),
                **verdict_fields(violation.weakest),
                "causes": violation.causes or (),
                "groups": violation.groups,
            }


def write_junit(checks: Sequence[Check], warnings: Iterable[str], output: TextIO) -> None:
    """A suite for each requirement. Control characters are spelled out, since XML cannot carry them."""
    root = Element("testsuites", name="offconn")
    text = "\n".join(map(printable, warnings))
    for check in checks:
        suite = _suite(check)
        SubElement(suite, "system-out").text = printable(check_result(check))
        if text:
            SubElement(suite, "system-err").text = text
        root.append(suite)
    for total in ("tests", "failures", "errors"):
        root.set(total, str(sum(int(suite.attrib[total]) for suite in root)))
    indent(root)
    output.write(f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "us-ascii").decode()}\n')


def _suite(check: Check) -> Element:
    """A test case for each pair. One that is unsure is an error: neither a failure nor a pass."""
    doubts = [f"doubt ({doubt.kind}): {doubt.note}" for doubt in check.doubts]
    at_worst = {case[:2]: case.violations for case in (check.at_worst.cases if check.at_worst else ())}
    is_blind = bool(doubts) and not any(at_worst.get(case[:2]) for case in check.cases)
    cases: list[tuple[str, str, str, list[str]]] = []
    for network, pair, violations in check.cases:
        tag, lines = "failure", [_sentence(violation, check) for violation in violations]
        if is_blind or (worse := at_worst.get((network, pair))):
            lines = (
                []
                if is_blind
                else [f"on the worse reading, {_sentence(each, check)}" for each in worse or ()]
            )
            tag, lines = "error", [f"UNSURE: {line}" for line in (*lines, *doubts)]
        cases.append((network, pair_name(pair), tag, lines))
    cases += [
        (network, f"{name} exists", "failure", [f"{name} is not in the topology{hint}"])
        for (network, name), hint in check.missing.items()
    ]
    suite = Element("testsuite", tests=str(len(cases)), name=str(check.requirement))
    for network, name, tag, lines in cases:
        case = SubElement(suite, "testcase", classname=printable(network), name=printable(name))
        if not lines and check.is_partial:
            SubElement(case, "skipped", message="not every two failures were tried")
        if lines:
            kind = "violation" if tag == "failure" else "unsure"
            fault = SubElement(case, tag, message=printable(some(lines, 1)), type=kind)
            fault.text = "\n".join(map(printable, lines))
    for tag in ("failure", "error"):
        suite.set(f"{tag}s", str(len(suite.findall(f"*/{tag}"))))
    suite.set("skipped", str(len(suite.findall("*/skipped"))))
    return suite
