from datetime import UTC, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from connector.errors import InputError
from connector.times import (
    DAY,
    HOUR,
    MAX_TIME,
    MILLISECOND,
    MINUTE,
    SECOND,
    format_duration,
    format_time,
    parse_duration,
    parse_time,
    parse_timezone,
)

NOON = 1_772_366_400 * SECOND  # 2026-03-01T12:00:00Z


@pytest.mark.parametrize(
    "value",
    [
        "2026-03-01T12:00:00.250Z",
        "2026-03-01t12:00:00.25z",
        " 2026-03-01 13:00:00,25+01:00 ",
        "2026-03-01T06:30:00.250000000999-0530",
        "2026-03-01T12:00:00.250",
        datetime(2026, 3, 1, 12, 0, 0, 250_000, UTC),
        1772366400.25,
        "1772366400.25",
        1772366400250,
        "1772366400250",
        1772366400250000,
        1772366400250000000,
    ],
)
def test_every_spelling_of_an_instant_agrees(value):
    assert parse_time(value) == NOON + 250 * MILLISECOND


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("20240101", "looks like a date"),
        (20240101, "looks like a date"),
        (202401011200, "looks like a date"),
        ("9999-01-01T00:00:00Z", "between 1970 and 2261"),
        ("1969-12-31T23:59:59Z", "between 1970 and 2261"),
        (2**70, "between 1970 and 2261"),
        (-1, "between 1970 and 2261"),
        ("2026-02-30T00:00:00Z", "not a time"),
        ("03/04/2026", "not a time"),
        (True, "not a time"),
        (float("nan"), "not a time"),
        ([1], "not a time"),
    ],
)
def test_what_is_no_time_is_refused(value, cause):
    with pytest.raises(InputError, match=cause):
        parse_time(value)


def test_a_zone_applies_only_where_the_text_has_none():
    berlin = parse_timezone("Europe/Berlin")
    assert parse_time("2026-03-01T13:00:00", berlin) == parse_time("2026-03-01T12:00:00Z", berlin) == NOON
    assert parse_time("2026-03-01T14:00:00", parse_timezone("+02:00")) == NOON


@pytest.mark.parametrize("text", ["2026-10-25T02:30:00", "2026-03-29T02:30:00"])
def test_a_local_time_that_a_clock_change_repeats_or_skips_is_refused(text):
    with pytest.raises(InputError, match="clock change"):
        parse_time(text, parse_timezone("Europe/Berlin"))


@pytest.mark.parametrize("name", ["Mars/Olympus", "", "../x", "+25:00", "Europe"])
def test_an_unknown_zone_is_refused(name):
    with pytest.raises(InputError, match="not a time zone"):
        parse_timezone(name)


@settings(derandomize=True, database=None)
@given(st.integers(0, MAX_TIME - 1))
def test_formatting_loses_nothing(time):
    assert parse_time(format_time(time)) == time


@pytest.mark.parametrize(
    ("text", "duration"),
    [
        ("5s", 5 * SECOND),
        (5, 5 * SECOND),
        ("0.25", 250 * MILLISECOND),
        ("1h 30m", 90 * MINUTE),
        ("7 Days", 7 * DAY),
    ],
)
def test_durations(text, duration):
    assert parse_duration(text) == parse_duration(format_duration(duration)) == duration


@pytest.mark.parametrize("text", ["", "soon", "-5s", "5 parsecs", "5s!", "1h30", "999999999d"])
def test_what_is_no_duration_is_refused(text):
    with pytest.raises(InputError, match="duration"):
        parse_duration(text)


def test_a_duration_is_shown_in_two_units():
    assert format_duration(3 * DAY + 4 * HOUR + 59 * MINUTE) == "3d 4h"
