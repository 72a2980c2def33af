"""Consecutive outcomes of a network as one, in which each thing is written once."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import fields

from connector.history.records import Record
from connector.verdicts import LinkRow, Outcome, Pair, Risk, Verdict


def join(network: str, outcomes: Sequence[Outcome], replaced_risks: Sequence[Risk]) -> Record:
    """`replaced_risks` are the open ones that any of the outcomes ended or replaced."""
    record = Record(network)
    # What does not compare, such as the graph's logs, holds for one call of `advance` alone.
    for name in (field.name for field in fields(Outcome) if field.compare and field.name != "network"):
        for outcome in outcomes:
            whole, part = getattr(record, name), getattr(outcome, name)
            if isinstance(whole, Counter | dict):
                whole.update(part)
            else:
                whole += part
                setattr(record, name, whole)
    begun = {risk for risk in record.risks if risk.until is None}
    record.erased_risks = [risk for risk in replaced_risks if risk not in begun]
    if len(outcomes) > 1:
        _keep_the_last(record, outcomes, set(replaced_risks))
    return record


def _keep_the_last(record: Record, outcomes: Sequence[Outcome], replaced_risks: set[Risk]) -> None:
    links: dict[str, LinkRow | None] = {}
    current: dict[Pair, Verdict | None] = {}
    for outcome in outcomes:
        links |= dict.fromkeys(link.id for link in outcome.removed_links)
        links |= {link.id: link for link in outcome.links}
        current |= dict.fromkeys(outcome.dropped)
        current |= {(verdict.a, verdict.b): verdict for verdict in outcome.current}
    record.devices = list({device.name: device for device in record.devices}.values())
    record.removed_links = list({link.id: link for link in record.removed_links}.values())
    record.links = [link for link in links.values() if link is not None]
    record.current = [verdict for verdict in current.values() if verdict is not None]
    record.dropped = [pair for pair, verdict in current.items() if verdict is None]
    record.risks = [risk for risk in record.risks if risk not in replaced_risks]
    record.doubts = list({(doubt.kind, doubt.about): doubt for doubt in record.doubts}.values())
