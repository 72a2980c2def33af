from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from connector.errors import InputError
from connector.inputs.text import ReadOptions, TimeReader
from connector.times import SECOND, format_time

BERLIN = ZoneInfo("Europe/Berlin")


def read(cell, *others, **options):
    times = TimeReader(ReadOptions(**options))
    times.settle([cell, *others])
    return format_time(times.read(cell))


@pytest.mark.parametrize(
    "cell",
    [
        "2026-03-14T15:09:00Z",
        "2026-03-14t15:09z",
        "2026-03-14 15:09",
        "2026-03-14_15:09:00",
        "2026-03-14 16:09:00+01",
        "2026-03-14 16:09:00 +0100",
        "2026-03-14 15:09:00 +0000 UTC",
        "2026-03-14 20:39 UTC+5:30",
        "2026-03-14 11:39:00-03:30",
        "2026-03-14 16:09:00 CET",
        "2026-03-14T16:09:00+01:00[Europe/Berlin]",
        "2026-03-14 16:09 Europe/Berlin",
        "2026/3/14 15:09:00",
        "2026.03.14 15:09",
        "14/03/2026 15:09",
        "14-03-2026 15:09",
        "14.03.2026 15:09:00,000",
        "14.3.26 15:09",
        "3/14/2026 3:09 PM",
        "3/14/26, 3:09\u202fp.m.",
        "14 Mar 2026 15:09",
        "14-MAR-26 15:09",
        "14MAR2026:15:09:00",
        "14/Mar/2026:16:09:00 +0100",
        "March 14th, 2026 at 3:09pm",
        "Sat, 14 Mar 2026 15:09:00 GMT",
        "Sat Mar 14 15:09:00 2026",
        "Sat Mar 14 08:09:00 PDT 2026",
        "Sat Mar 14 2026 16:09:00 GMT+0100 (Central European Standard Time)",
        "Mar 14, 2026 @ 15:09:00.000",
        "2026 Mar 14 15:09:00",
        "20260314T150900Z",
        "20260314150900",
        "202603141509",
        "1773500940",
        "1773500940.0",
        "1773500940,0",
        "1,773,500,940",
        "1.77350094E+09",
        "1773500940000",
        "1773500940000000",
        "1773500940000000000",
        "'1773500940",
    ],
)
def test_spellings_of_one_instant(cell):
    assert read(cell) == "2026-03-14T15:09:00Z"


@pytest.mark.parametrize(
    ("cell", "time"),
    [
        ("2026-03-14", "2026-03-14T00:00:00Z"),
        ("20260314", "2026-03-14T00:00:00Z"),
        ("2026-03-14 24:00", "2026-03-15T00:00:00Z"),
        ("3/14/2026 12:05 AM", "2026-03-14T00:05:00Z"),
        ("3/14/2026 12 PM", "2026-03-14T12:00:00Z"),
        ("03/03/2026", "2026-03-03T00:00:00Z"),
        ("03.04.2026", "2026-04-03T00:00:00Z"),
        ("14/03/2026 0:00:01.123456789", "2026-03-14T00:00:01.123456789Z"),
        ("1773500940.123456789", "2026-03-14T15:09:00.123456789Z"),
        ("90", "1970-01-01T00:01:30Z"),
    ],
)
def test_other_instants(cell, time):
    assert read(cell) == time


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("03/04/2026", "3 April 2026 or 4 March 2026; set --date-order dmy or --date-order mdy"),
        ("14/03/26", "--date-order ymd"),
        ("46095.5", "--date-order excel"),
        ("1.7735E+09", "lost its last digits"),
        ("Mar 14 15:09:00", "full date"),
        ("15:09", "full date"),
        ("31/02/2026", "no such day"),
        ("2026-03-14 25:00", "not a time"),
        ("2026-03-14 15:09 PM", "AM or PM"),
        ("2026-03-14 15:09 CST", "--timezone"),
        ("1/1/1969", "between 1970 and 2261"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused(cell, cause):
    with pytest.raises(InputError, match=cause):
        read(cell)


def test_another_row_or_an_option_settles_the_order():
    assert (
        read("03/04/2026", "13/04/2026 10:00")
        == read("03/04/2026", date_order="dmy")
        == "2026-04-03T00:00:00Z"
    )
    assert read("03/04/2026", "04/13/2026") == read("03/04/2026", date_order="mdy") == "2026-03-04T00:00:00Z"
    with pytest.raises(InputError, match="both day-first and month-first"):
        read("13/04/2026", "04/13/2026")
    with pytest.raises(InputError, match="does not fit --date-order mdy"):
        read("13/04/2026", date_order="mdy")


def test_spreadsheet_days():
    assert read("46095.63125", date_order="excel") == "2026-03-14T15:09:00Z"
    assert read("46095.63160", date_order="excel", timezone=BERLIN) == "2026-03-14T14:09:30Z"
    assert read("46095", date_order="unix") == read("46095", "10") == "1970-01-01T12:48:15Z"


def test_the_zone_applies_only_where_none_is_stated():
    assert read("14.07.2026 12:00", timezone=BERLIN) == "2026-07-14T10:00:00Z"
    assert read("14.07.2026 12:00 UTC", timezone=BERLIN) == "2026-07-14T12:00:00Z"
    assert read("2026-01-14 12:00 CST", timezone=ZoneInfo("America/Chicago")) == "2026-01-14T18:00:00Z"


def test_an_hour_that_a_clock_change_repeats_or_skips_is_refused_unless_it_names_its_zone():
    for cell in ("25.10.2026 02:30", "2026-03-29 02:30:00"):
        with pytest.raises(InputError, match="clock change"):
            read(cell, timezone=BERLIN)
    assert read("25.10.2026 02:30 CEST", timezone=BERLIN) == "2026-10-25T00:30:00Z"
    assert read("25.10.2026 02:30 CET", timezone=BERLIN) == "2026-10-25T01:30:00Z"


@settings(derandomize=True, max_examples=400, deadline=None, database=None)
@given(
    st.integers(0, 2**32),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y/%m/%d", "%d %b %Y", "%B %d, %Y", "%Y%m%d"]),
    st.sampled_from([" %H:%M:%S", " %I:%M:%S %p", "T%H:%M:%S%z"]),
)
def test_a_written_time_is_read_back_or_called_ambiguous(seconds, day, clock):
    moment = datetime.fromtimestamp(seconds, UTC)
    if day in ("%d/%m/%Y", "%m/%d/%Y") and moment.day <= 12 and moment.day != moment.month:
        with pytest.raises(InputError, match="ambiguous"):
            read(moment.strftime(day + clock))
    else:
        assert read(moment.strftime(day + clock)) == format_time(seconds * SECOND)
