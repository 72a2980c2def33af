"""A requirement's outcome, as text and as JUnit XML."""

from collections.abc import Iterable, Iterator
from typing import TextIO
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from connector.analysis.requirements import Check, Violation
from connector.logs import printable
from connector.render.text import counted, cut_text, end_time, pair_name, section, some, start_time
from connector.times import format_duration, format_time
from connector.verdicts import Answer


def check_result(check: Check) -> str:
    """The outcome in one line."""
    checked = counted(len(check.cases), "pair")
    remarks = []
    if failed := [case for case in check.cases if case.violations]:
        violations = counted(sum(len(case.violations) for case in failed), "violation")
        remarks.append(f"{violations}, for {len(failed):,} of {checked}")
    if check.missing:
        remarks.append(f"not in the topology: {some([device for _, device in check.missing], 8)}")
    if check.passed:
        remarks.append(f"no violation for {checked}")
    if check.excused:
        remarks.append(f"{counted(check.excused, 'lapse')} ended within the grace period")
    if check.allowed:
        remarks.append(f"{counted(check.allowed, 'pair')} fell short before the plan, which was allowed")
    if check.passed and check.unmatched:
        remarks.append(f"but {counted(check.unmatched, 'event')} did not fit, so read the warnings")
    return f"{'PASSED' if check.passed else 'FAILED'} {check.requirement}: {'; '.join(remarks)}."


def check_lines(check: Check) -> Iterator[str]:
    """Every violation, in time order, and then the outcome."""
    violations = check.violations()
    has_networks = len({case.network for case in check.cases}) > 1
    has_causes = any(violation.causes is not None for _, violation in violations)
    rows = [
        (
            *[case.network] * has_networks,
            *(pair_name(case.pair), *_times(violation)),
            *(violation.weakest.edge_connectivity, violation.weakest.vertex_connectivity),
            *[_causes(violation)] * has_causes,
            cut_text(violation.weakest),
        )
        for case, violation in violations
    ]
    headings = [
        *["network"] * has_networks,
        *("pair", "since", "until", ">lasts", ">edge", ">vertex"),
        *["caused by"] * has_causes,
        "cut at its weakest",
    ]
    yield from section(f"Violations of {check.requirement}", headings, rows, top=0)
    yield ""
    yield printable(check_result(check))


def _times(violation: Violation) -> tuple[str, str, str]:
    since, until, weakest, _ = violation
    if isinstance(weakest, Answer):
        return format_time(since), f"query {weakest.id or ''}".strip(), "-"
    return start_time(since), end_time(until), "-" if until is None else format_duration(until - since)


def _causes(violation: Violation) -> str:
    return " + ".join(violation.causes or ["no work: so already (see --allow-existing)"])


def _sentence(violation: Violation) -> str:
    since, until, _ = _times(violation)
    weakest = violation.weakest
    when = f"at {since} ({until})" if isinstance(weakest, Answer) else f"since {since}, until {until}"
    numbers = f"edge {weakest.edge_connectivity}, vertex {weakest.vertex_connectivity}"
    causes = "" if violation.causes is None else f"; caused by {_causes(violation)}"
    return f"{when}: {numbers}; cut: {cut_text(weakest)}{causes}"


def write_junit(check: Check, warnings: Iterable[str], output: TextIO) -> None:
    """A test case for each pair. Control characters are spelled out, since XML cannot carry them at all."""
    cases = [
        (case.network, pair_name(case.pair), list(map(_sentence, case.violations))) for case in check.cases
    ]
    cases += [
        (network, f"{name} exists", [f"{name} is not in the topology"]) for network, name in check.missing
    ]
    totals = {"tests": str(len(cases)), "failures": str(sum(bool(failures) for *_, failures in cases))}
    root = Element("testsuites", totals, name="offconn", errors="0")
    suite = SubElement(root, "testsuite", totals, name=str(check.requirement), errors="0", skipped="0")
    for network, name, failures in cases:
        case = SubElement(suite, "testcase", classname=printable(network), name=printable(name))
        if failures:
            failure = SubElement(case, "failure", message=printable(some(failures, 1)), type="violation")
            failure.text = "\n".join(map(printable, failures))
    if text := "\n".join(map(printable, warnings)):
        SubElement(suite, "system-err").text = text
    indent(root)
    output.write(f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "us-ascii").decode()}\n')
