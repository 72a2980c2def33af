"""Replays what real FRR routers logged through rsyslog, against what was done to them."""

import csv
import json

import pytest

from connector.times import SECOND, parse_time
from tests.lab import network
from tests.lab.network import CAPTURES, WATCHES

# The overload bit is in no log.
FAULTS = {
    "1-link-down": ["alba:eth1"],
    "3-parallel-down": ["cole:eth3"],
    "7-router-killed": ["elm"],
    "9-link-left-down": ["fir:eth2"],
}


def audit(offconn, log, *options):
    return offconn("audit", log, "--feed", "syslog", "--topology", CAPTURES / "links.csv", *options)


def audited(offconn, log):
    result = audit(offconn, log, "--format", "jsonl", *WATCHES)
    assert result.exit_code == 0, result.stderr
    return [
        (
            *(row["a"], row["b"], parse_time(row["since"]), row["until"] and parse_time(row["until"])),
            *(row["edge_connectivity"], row["vertex_connectivity"]),
        )
        for row in map(json.loads, result.stdout.splitlines())
    ]


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.mark.parametrize("log", ["syslog.log", "syslog-default-template.log"])
def test_each_step_of_the_story_shows_in_the_verdicts(offconn, log):
    intervals = audited(offconn, CAPTURES / log)
    for step in rows_of(CAPTURES / "story.csv"):
        found = network.verdicts_at(intervals, parse_time(step["time"]) + 12 * SECOND)
        assert found == network.verdicts(FAULTS.get(step["step"], [])), step["step"]


def test_a_router_that_dies_on_the_lan_leaves_the_others_on_it(offconn):
    """With elm dead, bree and fir have two paths only if both are still on the LAN."""
    result = audit(offconn, CAPTURES / "syslog.log", "--watch", "bree", "fir", "--require", "biconnected")
    assert result.exit_code == 0, result.stdout


def test_random_faults_show_in_the_verdicts(offconn):
    intervals = audited(offconn, CAPTURES / "random" / "syslog.log")
    for moment in rows_of(CAPTURES / "random" / "faults.csv"):
        found = network.verdicts_at(intervals, parse_time(moment["time"]))
        assert found == network.verdicts(moment["faults"].split()), moment
