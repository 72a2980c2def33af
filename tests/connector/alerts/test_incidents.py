"""Alerts against their definition, whatever the batches and restarts."""

import json
import random
from collections import defaultdict
from itertools import groupby, pairwise

import pytest

from connector.alerts.incidents import Incidents
from connector.analysis.requirements import Requirement
from connector.events import Event
from connector.verdicts import Network, Verdict

DEVICES = "abcdefg"


def random_steps(rng):
    links = [*pairwise(DEVICES), *(rng.sample(DEVICES, 2) for _ in range(6))]

    def about(number, kind, ts, **more):
        a, b = links[number]
        return ts, Event(ts=ts, type=kind, a=a, b=b, link=f"l{number}", **more), None

    steps = [[about(number, "link_up", 1) for number in range(len(links))]]
    steps[0] += [about(rng.randrange(len(links)), "risk_declared", 1, group=group) for group in "xxxyy"]
    for ts in sorted(rng.sample(range(2, 200), 60)):
        kinds = ["link_up", "link_up", "link_down"]
        steps.append([about(number, rng.choice(kinds), ts) for number in rng.sample(range(len(links)), 2)])
    return steps


def new_network():
    return Network("n", [("b", "f"), ("c", "d")], ["a", "g"], flags=False)


def by_definition(steps, requirement):
    """By the start of lapses that the grace does not excuse: how many, and when the last ended."""
    network, lacking = new_network(), defaultdict(list)
    for step in steps:
        network.advance(step)
        parted = {risk[:2] for risk in network.risks() if requirement.flag == "survives_groups"}
        for verdict in network.current():
            lacking[verdict[:2]].append(
                (step[0][0], requirement.is_lacking(verdict) or verdict[:2] in parted)
            )
    ends = defaultdict(list)
    for states in lacking.values():
        turns = [next(run) for _, run in groupby(states, key=lambda state: state[1])]
        for (since, lacks), (until, _) in pairwise([*turns, (None, None)]):
            if lacks:
                ends[since].append(until)
    last, grace = steps[-1][0][0], requirement.grace
    alerts = {}
    for since, untils in ends.items():
        if count := sum(not grace or (until or last) - since > grace for until in untils):
            alerts[since] = (count, None if None in untils else max(untils))
    return alerts


@pytest.mark.parametrize("grace", [0, 6])
@pytest.mark.parametrize("flag", ["connected", "two_edge_connected", "biconnected", "survives_groups"])
def test_alerts_are_the_lapses_gathered_by_their_start(flag, grace):
    requirement = Requirement(flag, grace)
    for seed in range(3):
        rng = random.Random(seed)
        steps, network, stored = random_steps(rng), new_network(), {}
        incidents = Incidents("n", requirement)
        for first, last in pairwise([0, *sorted(rng.sample(range(1, len(steps)), 12)), len(steps)]):
            if rng.random() < 0.5:
                incidents = Incidents("n", requirement, [row for row in stored.values() if row.until is None])
                incidents.reconcile(network.current(), network.risks(), str)
            incidents.advance(network.advance([entry for step in steps[first:last] for entry in step]), str)
            incidents.ripen(network.last_step)
            kept, excused = incidents.take_rows()
            stored |= {row.since: row for row in kept}
            for row in excused:
                del stored[row.since]
        said = {since: json.loads(row.description) for since, row in stored.items() if row.description}
        found = {since: (int(each["count"]), stored[since].until) for since, each in said.items()}
        assert found == by_definition(steps, requirement), seed
        assert all(each["cause"] == str(since) for since, each in said.items())
        assert all(row.until is None for row in stored.values() if not row.description)


def history(since, until):
    """A pair that is cut off for this span alone."""
    spans = [(1, since, 1), (since, until, 0), *([(until, None, 1)] if until else [])]
    return [Verdict("a", "b", start, end, level, level, (), ()) for start, end, level in spans]


@pytest.mark.parametrize(
    ("before", "after", "told"),
    [
        ((100, 105), (100, 150), [(100, 150)]),
        ((100, 105), (50, 105), [(50, 105)]),
        ((100, 105), (100, 110), []),
        ((100, 150), (90, 160), []),  # It was told of when it happened.
        ((195, None), (50, 198), [(50, 198)]),
        ((195, None), (50, None), [(50, None)]),
        ((195, None), (192, None), []),
    ],
)
def test_a_lapse_that_a_repair_takes_beyond_the_grace_is_told_of(before, after, told):
    incidents, old, new = Incidents("n", Requirement("connected", 10)), history(*before), history(*after)
    incidents.reconcile(old[-1:], [], str)
    incidents.ripen(200)
    incidents.take_rows()
    incidents.reconcile(new[-1:], [], str)
    incidents.reveal([(new, old)], str)
    incidents.ripen(200)
    assert [(row.since, row.until) for row in incidents.take_rows()[0] if row.description] == told
