import json
import random
from zoneinfo import ZoneInfo

import pytest

from connector.errors import InputError
from connector.events import event_from_mapping
from connector.inputs.eventlog import FileOptions, read_events
from connector.inputs.text import Document
from connector.times import SECOND, format_time, parse_time, to_datetime
from connector.verdicts import Network

SPELLINGS = {
    "rfc-3339": format_time,
    "milliseconds-text": lambda ts: format_time(ts // 10**6 * 10**6),
    "offset": lambda ts: format_time(ts).replace("Z", "+00:00"),
    "other-offset": lambda ts: format_time(ts).replace("Z", "-03:30"),
    "mixed-zones": lambda ts: format_time(ts).replace("Z", "Z" if ts % 2 else "+00:00"),
    "compact-offset": lambda ts: format_time(ts).replace("Z", "+0530").replace("T", " "),
    "trimmed-fraction": lambda ts: format_time(ts)[: 21 + ts % 9].rstrip("Z") + "Z",
    "leap-second": lambda ts: format_time(ts).replace(":59.", ":60."),
    "quoted-number": lambda ts: str(ts // 10**6),
    "microseconds": lambda ts: ts // 10**3,
    "mixed-units": lambda ts: ts // 10**6 if ts % 2 else format_time(ts),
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
    assert log.events == sorted(map(event_from_mapping, rows), key=lambda event: event.ts)
    assert len({id(event) for _, event, _ in log.entries()["default"]}) == 8
    assert log.origin(699) == "f:700"


def test_times_without_a_zone_follow_its_clock_changes():
    zone, start = ZoneInfo("Australia/Lord_Howe"), parse_time("2026-10-03T12:00:00Z")
    times = [start + 47 * SECOND * number for number in range(700)]
    clocks = [to_datetime(ts).astimezone(zone).isoformat()[:19] for ts in times]
    text = "\n".join(json.dumps({"ts": clock, "type": "device_up", "device": "x"}) for clock in clocks)
    assert read_events([Document("f", text)], FileOptions(timezone=zone)).times == times


@pytest.mark.parametrize(
    "line",
    [
        '{%s, "timezone": "Asia/Tokyo"}',
        '{"tz": "+03:00", %s}',
        '[{%s}, {"ts_ms": 5}]',
        '[{%s, "note": "n"}]',
    ],
)
def test_a_line_means_in_a_long_log_what_it_means_in_a_short_one(line):
    first = '{"ts": 5, "type": "heartbeat"}'
    line %= '"ts": "2026-03-01 12:00:00", "type": "device_down", "device": "x"'
    short, long = log_of([first, line]), log_of([first, *[line] * 700])
    assert long.events[1:] == short.events[1:] * 700
    assert long.skipped == {reason: 700 * count for reason, count in short.skipped.items()}


def test_other_lines_among_repeated_ones_keep_their_places():
    lines = list(map(json.dumps, flaps(format_time)))
    ts = json.loads(lines[300])["ts"]
    lines[301:301] = [
        "",
        f'# "ts": "{ts}", a remark',
        json.dumps({"time": ts, "type": "device_down", "device": "é"}, ensure_ascii=False),
        json.dumps({"ts": ts, "type": "device_down", "device": "ts"}),
        json.dumps({"seen": {"ts": 1_700_000_000}, "time": ts, "type": "device_down", "device": "y"}),
    ]
    log = log_of(lines)
    assert [(event.device, event.ts) for event in log.events[301:304]] == [
        (name, parse_time(ts)) for name in ("é", "ts", "y")
    ]
    assert [log.origin(index) for index in (300, 301, 304, 702)] == ["f:301", "f:304", "f:307", "f:705"]
    assert len({id(event) for _, event, _ in log.entries()["default"]}) == 8 + 3


@pytest.mark.parametrize(
    "ts",
    [
        *(f'"{text}Z"' for text in ("2026-02-30T00:00:00", "2526-03-01T00:00:00", "1969-12-31T23:59:59")),
        *(f'"2026-03-01T{clock}Z"' for clock in ("25:00:00", "00:60:00", "00:00:61")),
        '"2261-12-31T23:30:00-01:00"',
        '"2026-03-01\nx"',
        "1.",
        "0700000000",
        "9999999999999999999",
    ],
)
def test_one_bad_time_among_many_is_found(ts):
    lines = list(map(json.dumps, flaps(format_time, 3000)))
    lines[2500] = f'{{"ts": {ts}, "type": "device_up", "device": "x"}}'
    with pytest.raises(InputError, match=r"^f:2501: "):
        log_of(lines)


def test_a_time_inside_something_else_is_not_the_event_s():
    line = '{"seen": {"ts": %d}, "time": 5, "type": "device_up", "device": "x"}'
    assert log_of(line % (1_700_000_000 + number) for number in range(700)).times == [5 * SECOND] * 700


def test_shared_events_give_the_verdicts_of_dated_ones():
    log = log_of(map(json.dumps, flaps(format_time)))
    dated = [(event.ts, event, position) for position, event in enumerate(log.events)]
    first, second = (
        Network("default", [("x", "y")]).advance(each) for each in (log.entries()["default"], dated)
    )
    assert first.history
    assert first == second
