import json

import pytest

from connector.events import inventory_events
from connector.inputs.feeds import Record, open_feed
from connector.times import SECOND, parse_time
from tests.connector.inputs.feeds import story
from tests.connector.verdicts.memory import Run


@pytest.mark.parametrize(
    ("telling", "has_inventory"), [*((telling, True) for telling in story.TELLINGS), ("gobmp", False)]
)
def test_every_feed_yields_the_same_verdicts(telling, has_inventory):
    feed = open_feed(story.feed_of(telling), aliases=story.ALIASES)
    events = inventory_events(story.LINKS, [], story.START * SECOND) if has_inventory else []
    events += [event for value in story.values(telling) for event in feed.decode(Record(value))]
    run = Run(story.WATCHES)
    for ts in sorted({event.ts for event in events}):
        run.play(*(event for event in events if event.ts == ts))
        run.restart()
    assert story.in_seconds(run.intervals()) == story.EXPECTED
    assert (len(run.links), run.unknown, run.rejected) == (5, {}, [])


@pytest.mark.parametrize("telling", story.TELLINGS)
def test_audit_reads_every_feed_from_a_file(telling, offconn, tmp_path):
    records = tmp_path / "records"
    records.write_bytes(b"\n".join(story.values(telling)))
    options = story.options(telling, story.write_inventory(tmp_path / "links.csv"))
    result = offconn("audit", records, "--format", "jsonl", *options)
    assert result.exit_code == 0, result.stderr
    rows = [json.loads(line) for line in result.stdout.splitlines()]
    intervals = [
        (
            *(row["a"], row["b"], parse_time(row["since"]), row["until"] and parse_time(row["until"])),
            *(row["edge_connectivity"], row["vertex_connectivity"]),
        )
        for row in rows
    ]
    assert story.in_seconds(intervals) == story.EXPECTED
