import random

import pytest

from connector.inputs.feeds import Clocks, ClockState, Record, open_feed
from connector.times import MICROSECOND, MINUTE, SECOND, format_time
from tests.connector.inputs.feeds.decoding import decode
from tests.connector.inputs.feeds.judging import START, down, judge, read

MESSAGE = "%LINK-3-UPDOWN: Interface Gi0/1, changed state to "


def line(second, state, host="elm"):
    return f"{format_time(START + second * SECOND)} {host} {MESSAGE}{state}"


def times(records):
    events, notes = read("syslog", records)
    return [event.ts - START for event in events], " ".join(notes)


@pytest.mark.parametrize(
    ("header", "time", "note"),
    [
        ("2026-03-03T10:00:00Z elm <1>1 2026-03-03T09:59:30Z elm x - - - ", "09:59:30", ""),
        ("2026-03-03T10:00:00Z elm <1>1 2026-03-03T09:59:29Z elm x - - - ", "10:00:00", "31s behind"),
        ("2026-03-03T10:00:00Z elm <1>4: Mar  3 10:10:00: ", "10:00:00", "10m ahead of"),
        ("Mar  3 10:00:00 elm 4: Mar  3 10:10:00.000 UTC: ", "10:00:00", "10m ahead of"),
        ("Mar  3 10:00:00 elm 4: *Mar  1 00:04:11.000: ", "10:00:00", "is not set"),
        ("Mar  3 10:00:00 elm 4: *Mar  3 10:00:05.000: ", "10:00:00", ""),
        ("Mar  3 10:00:00 elm 4: Jan  1 1970 00:04:11: ", "10:00:00", "behind"),
        ("Mar  3 10:00:00 elm 4: Feb 30 00:04:11: ", "10:00:00", ""),
        ("Mar  3 2026 18:00:00+08:00 elm ", "10:00:00", ""),
        ("2026-03-03 05:00:00.000 -0500 elm ", "10:00:00", ""),
        ("Mar  3 2026 12:00:00+02:00 DST elm ", "10:00:00", ""),
        ("2026 Mar  3 10:00:00 UTC elm ", "10:00:00", ""),
    ],
)
def test_a_collectors_stamp_outranks_a_clock_that_is_unset_or_off(header, time, note):
    [event], notes = read("syslog", [f"{header}{MESSAGE}down"])
    assert (event.device, format_time(event.ts)) == ("elm", f"2026-03-03T{time}Z")
    assert [note in each and "'elm'" in each for each in notes] == [True] * bool(note)


def test_telegraf_and_shippers_are_collectors_but_kafka_is_none():
    fields = {"message": f"{MESSAGE}down", "timestamp": START - 10 * MINUTE}
    [event] = decode("telegraf", {"tags": {"hostname": "elm"}, "fields": fields, "timestamp": START})
    [shipped] = decode("syslog", {"message": line(-600, "down"), "@timestamp": format_time(START)})
    [replayed] = decode("syslog", line(0, "down"), received=START + 10 * MINUTE)
    assert event.ts == shipped.ts == replayed.ts == START


def test_one_routers_records_keep_their_order_and_their_steps():
    records = [
        line(600, "up"),
        line(1, "down"),
        line(1, "down "),
        line(5, "up", "oak"),
        line(2, "up"),
        line(700, "down"),
    ]
    held = 600 * SECOND
    found, note = times(records)
    assert found == [
        held,
        held + MICROSECOND,
        held + MICROSECOND,
        5 * SECOND,
        held + 2 * MICROSECOND,
        700 * SECOND,
    ]
    assert "'elm' steps back by 9m 58s" in note
    assert judge("syslog", records[:2]) == down("elm-oak")


def test_a_repeated_stretch_or_a_reversed_file_is_no_step_of_a_clock():
    records = [line(10, "down"), line(20, "up"), line(30, "down")]
    assert times(records * 2) == ([10 * SECOND, 20 * SECOND, 30 * SECOND] * 2, "")
    found, note = times(records[::-1])
    assert (found, "newest first" in note) == ([30 * SECOND, 20 * SECOND, 10 * SECOND], True)
    relayed = [f"{each[:20]} relay {each}" for each in (records[1], records[0], records[2])]
    assert times(relayed) == ([20 * SECOND, 10 * SECOND, 30 * SECOND], "")


def test_offconns_own_events_keep_their_times():
    records = [
        {"ts": START + second, "type": "port_down", "device": "elm", "port": "1"} for second in (9, 1, 5)
    ]
    assert [event.ts - START for event in read("offconn", records)[0]] == [9, 1, 5]


def test_a_time_far_ahead_drags_no_later_record_with_it():
    feed, clocks = open_feed("syslog"), Clocks()
    for second in (86_400, 5):
        value = line(second, "down").encode()
        [event] = clocks.settle(feed.take(Record(value)).items, value, latest=START + MINUTE)
        assert event.ts == START + second * SECOND
    assert [(skew.device, skew.cause, skew.records) for skew in clocks.take_skews()] == [("elm", "ahead", 1)]


@pytest.mark.parametrize("seed", range(10))
def test_a_restart_settles_open_and_later_records_to_the_same_times(seed):
    rng, feed = random.Random(seed), open_feed("syslog")
    values = [
        line(n + rng.choice([0, 0, -20, 9]), rng.choice(["up", "down"]), rng.choice("ab")).encode()
        for n in range(60)
    ]

    def settle(clocks, offset):
        return clocks.settle(feed.take(Record(values[offset])).items, values[offset], offset)

    whole, clocks = Clocks(), Clocks()
    expected = [settle(whole, offset) for offset in range(60)]
    for offset in range(60):
        assert settle(clocks, offset) == expected[offset]
        first_open = max(0, offset - 5)
        clocks = Clocks(
            ClockState.model_validate_json(clocks.saved([(first_open, offset)]).model_dump_json())
        )
        for again in range(first_open, offset + 1):
            assert clocks.settle_again(feed.take(Record(values[again])).items, again) == expected[again]
