import json
import random

import pytest

from connector.errors import InputError
from connector.events import event_from_mapping
from connector.inputs.eventlog import read_events
from connector.inputs.text import Document
from connector.times import SECOND, format_time
from connector.verdicts import Network

SPELLINGS = {
    "rfc-3339": format_time,
    "milliseconds-text": lambda ts: format_time(ts // 10**6 * 10**6),
    "offset": lambda ts: format_time(ts).replace("Z", "+00:00"),
    "other-offset": lambda ts: format_time(ts).replace("Z", "-03:30"),
    "mixed-zones": lambda ts: format_time(ts).replace("Z", "Z" if ts % 2 else "+00:00"),
    "no-zone": lambda ts: format_time(ts)[:-1],
    "seconds": lambda ts: ts // SECOND,
    "milliseconds": lambda ts: ts // 10**6,
    "nanoseconds": lambda ts: ts,
    "fraction": lambda ts: round(ts / SECOND, 6),
    "long-fraction": lambda ts: ts / SECOND,
}


def flaps(spell, count=700):
    rng = random.Random(1)
    times = sorted(rng.randrange(17 * 10**17, 18 * 10**17) for _ in range(count))
    return [
        {
            "type": rng.choice(["link_up", "link_down"]),
            "ts": spell(ts),
            "a": rng.choice("xy"),
            "b": rng.choice("zw"),
        }
        for ts in times
    ]


def log_of(lines):
    return read_events([Document("f", "\n".join(lines))])


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_long_log_reads_as_its_lines_do_one_by_one(spelling):
    rows = flaps(SPELLINGS[spelling])
    log = log_of(map(json.dumps, rows))
    assert log.events == list(map(event_from_mapping, rows))
    assert len({id(event) for _, event, _ in log.entries()["default"]}) == 8
    assert log.origin(699) == "f:700"


@pytest.mark.parametrize("ts", ['"2026-02-30T00:00:00Z"', '"2526-03-01T00:00:00Z"', "1.", '"2026-03-01\nx"'])
def test_one_bad_time_among_many_is_found(ts):
    lines = list(map(json.dumps, flaps(format_time, 3000)))
    lines[2500] = f'{{"ts": {ts}, "type": "device_up", "device": "x"}}'
    with pytest.raises(InputError, match=r"^f:2501: "):
        log_of(lines)


def test_a_time_inside_something_else_is_not_the_event_s():
    line = '{"seen": {"ts": %d}, "time": 5, "type": "device_up", "device": "x"}'
    assert log_of(line % (1_700_000_000 + number) for number in range(3)).times == [5 * SECOND] * 3


def test_shared_events_give_the_verdicts_of_dated_ones():
    log = log_of(map(json.dumps, flaps(format_time)))
    dated = [(event.ts, event, position) for position, event in enumerate(log.events)]
    first, second = (
        Network("default", [("x", "y")]).advance(each) for each in (log.entries()["default"], dated)
    )
    assert first.history
    assert first == second
