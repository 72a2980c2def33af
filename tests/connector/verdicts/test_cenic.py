"""Two years of real failures."""

import csv
import random

import pytest

from connector.events import event_from_mapping
from connector.times import SECOND
from connector.verdicts import Network
from tests.connector.verdicts.memory import Run, batches


@pytest.fixture
def entries(test_data):
    with (test_data / "cenic" / "events.csv").open() as file:
        return [(event.ts, event, None) for event in map(event_from_mapping, csv.DictReader(file))]


def test_the_watched_pairs_have_exactly_the_expected_intervals(test_data, entries):
    with (test_data / "cenic" / "expected.csv").open() as file:
        expected = [
            (a, b, int(since) * SECOND, int(until) * SECOND if until else None, int(edge), int(vertex))
            for a, b, since, until, edge, vertex in list(csv.reader(file))[1:]
        ]
    run, rng = Run(), random.Random(1)
    for batch in batches(entries, rng, 5000):
        run.advance(batch)
        run.restart(rng)
    assert len(expected) == 7682
    assert run.intervals() == sorted(expected, key=repr)
    assert not run.rejected


def test_the_core_has_the_known_number_of_intervals(entries):
    network = Network("default", core=["oak-dc2", "svl-agg1", "lax-agg1", "lax-dc2"], flags=False)
    outcome = network.advance(entries)
    assert sum(verdict.b is None for verdict in outcome.history + outcome.current) == 67_062
