import json
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from connector.errors import InputError
from connector.inputs.schedules import Subject, groups_in, read_groups, read_plan
from connector.inputs.text import Document, ReadOptions, decode_document, document_of
from connector.times import format_time


def plan(text, **options):
    return read_plan(decode_document("f", text.encode()), ReadOptions(**options))


def span(start, end):
    return f"{format_time(start)[5:16]} {format_time(end)[5:16]}"


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("start,end", "2026-01-14 23:00,2026-01-15 01:30"),
        ("Down Time,Up Time", "2026-01-14 23:00,2026-01-15 01:30"),
        ("From,To", "14.01.2026 23:00,15.01.2026 01:30"),
        ("Planned start date,Planned end date", "2026-01-14 23:00,2026-01-15 01:30"),
        ("Start,End,Downtime,Update", "2026-01-14 23:00,2026-01-15 01:30,a few minutes,none so far"),
        ("start,duration_min", "2026-01-14 23:00,150"),
        ("start,Duration (hours)", '2026-01-14 23:00,"2,5"'),
        ("start,duration_min", "2026-01-14 23:00,1.50E+02"),
        ("start,Downtime [s]", "2026-01-14 23:00,9000"),
        ("Down Time,Minutes", "2026-01-14 23:00,150"),
        ("start,duration", "2026-01-14 23:00,2h 30m"),
        ("start,duration", "2026-01-14 23:00,2 hours and 30 minutes"),
        ("start,duration", "2026-01-14 23:00,2:30"),
        ("start,duration", "2026-01-14 23:00,0 days 02:30:00"),
        ("start,duration", "2026-01-14 23:00,PT2H30M"),
        ("start,end,duration_min", "2026-01-14 23:00,,150"),
        ("date,start,end", "2026-01-14,23:00,01:30"),
        ("date,start,end", "2026-01-14,11 PM,1:30 am"),
        ("date,start,end", "2026-01-14,2300,0130"),
        ("date,start,end", "14.01.2026,23h00,1.30"),
        ("date,start,end", "2026-01-14,18:00,20:30 EST"),
        ("start,end", "2026-01-14 23:00,01:30"),
        ("start,end", "2026-01-14T22:00:00-01:00,00:30"),
        ("Start Date,Start Time,End Time", "1/14/2026,23:00,01:30"),
        ("Start (CET),End (CET)", "2026-01-15 00:00,2026-01-15 02:30"),
        ("Start [UTC+2],End", "2026-01-15 01:00,2026-01-15 03:30"),
        ("start_time_est,end_time_utc", "2026-01-14 18:00,2026-01-15 01:30"),
        ("Start Time - PT,End Time - PT", "2026-01-14 15:00,2026-01-14 17:30"),
        ("Start (Asia/Tokyo),Duration (min)", "2026-01-15 08:00,150"),
        (
            "Start,End,Start UTC,End UTC",
            "2026-01-15 08:00,2026-01-15 10:30,2026-01-14 23:00,2026-01-15 01:30",
        ),
        ("Date (CET),Start,End", "2026-01-15,00:00,02:30"),
        ("start,end,Time Zone", "2026-01-14 18:00,2026-01-14 20:30,America/New_York"),
        ("start,end,tz", "2026-01-15 04:30,2026-01-15 07:00,+05:30"),
        ("start,end,zone", "2026-01-15 00:00,2026-01-15 02:30,CET"),
        ("start,end,zone", "2026-01-14 23:00,2026-01-15 01:30,north"),
        ("Start (local),End (local),tz", "2026-01-15 00:00,2026-01-15 02:30,Europe/Paris"),
        ("start,end,tz", "2026-01-14T23:00:00Z,2026-01-15T01:30:00Z,IST"),
        ("start,end,Actual End", "2026-01-14 23:00,2026-01-15 01:30,2026-01-15 01:00"),
    ],
)
def test_every_way_to_write_a_window_gives_the_same(headings, cells):
    (work,) = plan(f"circuit,{headings}\nC-1,{cells}\n")
    assert (span(work.start, work.end), work.doubt) == ("01-14T23:00 01-15T01:30", None)


def test_a_dot_may_mark_thousands_where_commas_mark_decimals():
    with pytest.raises(InputError, match="may mark thousands"):
        plan("circuit;start;minutes\nC-1;2026-03-01 10:00;1.500")


def test_a_spreadsheet_s_day_number_beside_clock_times():
    (work,) = plan("device,date,start,end\n\x1b[32mx\x1b[0m,46036,23:00,01:30", date_order="excel")
    assert (work.subject.device, span(work.start, work.end)) == ("x", "01-14T23:00 01-15T01:30")


def test_a_night_that_the_clocks_change_is_as_long_as_it_was():
    (work,) = plan("device,date,start,end\nx,2026-03-28,23:00,04:00", timezone=ZoneInfo("Europe/Berlin"))
    assert span(work.start, work.end) == "03-28T22:00 03-29T02:00"


@pytest.mark.parametrize(
    ("headings", "cells", "kind", "as_read", "at_worst"),
    [
        (
            "start_date,end_date",
            "2026-03-01,2026-03-02",
            "end_date",
            "03-01T00:00 03-02T00:00",
            "03-01T00:00 03-03T00:00",
        ),
        (
            "start,end",
            "2026-03-01 10:00,20260302",
            "end_date",
            "03-01T10:00 03-02T00:00",
            "03-01T10:00 03-03T00:00",
        ),
        ("start,duration", "2026-03-01,2h", "end_date", "03-01T00:00 03-01T02:00", "03-01T00:00 03-02T02:00"),
        ("start,end", "2026-03-01,2026-03-01", None, "03-01T00:00 03-02T00:00", "03-01T00:00 03-02T00:00"),
        (
            "date,start,end,Extended End",
            "2026-03-01,1:00,2:00,5:00",
            "ignored_column",
            "03-01T01:00 03-01T02:00",
            "03-01T01:00 03-01T05:00",
        ),
        (
            "Start (CET),End",
            "2026-07-01 03:00,04:00",
            "unclear",
            "07-01T02:00 07-01T03:00",
            "07-01T01:00 07-01T03:00",
        ),
        (
            "start,end,impact",
            "2026-03-01 01:00,02:00,DEGRADED",
            "unclear",
            "03-01T01:00 03-01T01:00",
            "03-01T01:00 03-01T02:00",
        ),
    ],
)
def test_a_window_with_two_readings_has_both(headings, cells, kind, as_read, at_worst):
    (work,) = plan(f"circuit,{headings}\nC-1,{cells}\n")
    assert (span(work.start, work.end), span(work.earliest_start, work.latest_end)) == (as_read, at_worst)
    assert (work.doubt and work.doubt.kind) == kind


@pytest.mark.parametrize(
    ("headings", "cells", "cause"),
    [
        ("start,duration", "2026-03-01 10:00,30", "has no unit; .* --column duration_min=HEADING"),
        ("start,duration_min", "2026-03-01 10:00,1:30", "could be h:mm or m:ss"),
        ("start,duration_min", '2026-03-01 10:00,"1,440"', "is not a duration"),
        ("start,hours,minutes", "2026-03-01 10:00,1,30", "differ"),
        ("start,duration", "2026-03-01 10:00,-5m", "is not a duration"),
        ("Start (IST),End (IST)", "2026-03-01 10:00,2026-03-01 11:00", "'IST' is unknown or has several"),
        ("start,end,timezone", "2026-03-01 10:00,2026-03-01 11:00,Mars", "'Mars' is unknown"),
        ("start,end", "2026-03-01 23:00,2026-03-01 01:00", "is before the start"),
        ("date,start,end", "2026-03-01,,01:00", "has no start"),
        ("start,end", "2026-03-01 23:00,", "needs an end"),
    ],
)
def test_what_could_be_two_windows_or_none_is_refused(headings, cells, cause):
    with pytest.raises(InputError, match=f"^f:2: .*{cause}"):
        plan(f"circuit,{headings}\nC-1,{cells}\n")


@pytest.mark.parametrize(
    ("status", "impact", "count"),
    [
        *((word, "", 0) for word in ("CANCELLED", "canceled", "Closed - Cancelled", "Withdrawn")),
        *(
            (word, "", 1)
            for word in ("CONFIRMED", "not cancelled", "cancel requested", "cancelled?", "postponed", "")
        ),
        ("CONFIRMED", "NO-IMPACT", 0),
        ("CONFIRMED", "None", 1),
    ],
)
def test_only_a_plain_word_cancels_a_work(status, impact, count):
    assert (
        len(plan(f"circuit,start,duration,status,impact\nC-1,2026-03-01 10:00,1h,{status},{impact}")) == count
    )


@pytest.mark.parametrize(
    ("headings", "cells", "subject"),
    [
        ("a,b,device", "X,y,-", Subject(a="x", b="y")),
        ("a,b,device", "nan,y,", Subject(a="nan", b="y")),
        ("a,b,device", "N/A,-,null", Subject(device="null")),
        ("device,interface,neighbor", "X,e1,y", Subject(a="x", a_port="e1", b="y")),
        ("Site A,Device A,Site Z,Device Z", "s,X,t,y", Subject(a="x", b="y")),
        ("End A,End Z,Cable", "X,y,C-1", Subject(a="x", b="y", link="C-1")),
        ("node,node interface,network", "X,e1,eu", Subject(device="x", port="e1", network="eu")),
        ("member", "X", Subject(link="X", device="x", element="X")),
    ],
)
def test_subjects(headings, cells, subject):
    (work,) = plan(f"ticket,{headings},start,duration\n#7,{cells},2026-03-01 10:00,1h", aliases={"X": "x"})
    assert (work.name, work.place, work.subject) == ("#7", "f:2", subject)


def test_only_an_ignored_column_that_could_take_more_out_is_doubted():
    document = Document(
        "f",
        "circuit,start,duration,Other Circuits,Circuit Type,Owner,Local Zone\n"
        "C-1,2026-03-01 10:00,1h,C-2; C-3,fibre,noc,north\nC-1,2026-03-02 10:00,1h,-,fibre,noc,EST\n",
    )
    read_plan(document)
    assert [(doubt.reading, doubt.link) for doubt in document.doubts] == [
        ("out", "C-2"),
        ("out", "C-3"),
        ("missing", None),
    ]


def test_a_plan_in_memory():
    rows = [{"Device": 12.0, "Start (CET)": datetime(2026, 1, 1, 3), "minutes": 30, "link": float("nan")}]
    (work,) = read_plan(document_of("works", rows))
    assert (work.subject.device, span(work.start, work.end)) == ("12", "01-01T02:00 01-01T02:30")


@pytest.mark.parametrize(
    ("cell", "groups"),
    [
        *((cell, ["101", "102"]) for cell in ("101,102", "101; 102", "101 102", "101|102", "[101, 102]")),
        ("SRLG-1, SRLG-2", ["SRLG-1", "SRLG-2"]),
        ("duct 1 and duct 2", ["duct 1", "duct 2"]),
        ("duct 1, 2", ["duct 1", "duct 2"]),
        ("north/east", ["north", "east"]),
        *((cell, [cell]) for cell in ("duct 7", "Room 1, Rack 2", "Main St, south side", "1/2", "A4 2026")),
    ],
)
def test_a_cell_may_list_groups(cell, groups):
    events = read_groups(Document("f", f'srlg,device\n"{cell}",x\nnorth,y\n'))
    assert [event.group for event in events if event.device == "x"] == groups


def test_a_group_is_of_every_network_unless_its_row_names_one():
    rows = [{"groups": [1, 2], "member": "x"}, {"group": "g", "link": "L", "network": "eu"}]
    events = read_groups(document_of("f", rows))
    assert [(e.group, e.network, e.link, e.device, e.note) for e in groups_in(events, "us")] == [
        ("1", "us", "x", "x", "f:1"),
        ("2", "us", "x", "x", "f:1"),
    ]
    assert len(groups_in(events, "eu")) == 3


def as_json(notices):
    def hour(number):
        return 1_777_680_000 + 3600 * number

    return json.dumps(
        [
            {
                "provider": "carrier",
                "maintenance_id": name,
                "sequence": sequence,
                "stamp": 1_777_000_000 + stamp,
                "start": hour(start),
                "end": hour(start + 1),
                "status": status,
                "circuits": [{"circuit_id": link, "impact": impact} for link, impact in impacts.items()],
            }
            for name, sequence, stamp, start, status, impacts in notices
        ],
        indent=1,
    )


def as_calendar(notices):
    lines = []
    for name, sequence, stamp, start, status, impacts in notices:
        lines += [
            *("BEGIN:VCALENDAR", "VERSION:2.0", "BEGIN:VEVENT", f"UID:{name}@carrier.example"),
            f"DTSTART;TZID=Europe/Berlin:20260502T{start + 2:02}0000",
            f"DTEND;VALUE=DATE-TIME:20260502T{start + 1:02}0000Z",
            *(f"DTSTAMP:20260424T0000{stamp:02}Z", f"SEQUENCE:{sequence}", "X-MAINTNOTE-IMPACT:OUTAGE"),
            *(f"X-MAINTNOTE-MAINTENANCE-ID:{name}", f"X-MAINTNOTE-STATUS:{status}"),
            *(
                f"X-MAINTNOTE-OBJECT-ID;X-MAINTNOTE-OBJECT-IMPACT={word}:\n {link}"
                for link, word in impacts.items()
            ),
            *("END:VEVENT", "END:VCALENDAR"),
        ]
    return " \n".join(lines)


ONE, BOTH = {"C-1": "OUTAGE"}, {"C-1": "OUTAGE", "C-2": "OUTAGE"}


@pytest.mark.parametrize("write", [as_json, as_calendar])
@pytest.mark.parametrize(
    ("notices", "works"),
    [
        ([("M", 1, 0, 1, "CONFIRMED", BOTH)], ["M C-1 01", "M C-2 01"]),
        ([("M", 1, 0, 1, "TENTATIVE", {"C-1": "NO-IMPACT", "C-2": "UNKNOWN"})], ["M C-2 01"]),
        ([("M", 2, 1, 5, "RE-SCHEDULED", ONE), ("M", 1, 0, 1, "CONFIRMED", BOTH)], ["M C-1 05"]),
        ([("M", 1, 0, 1, "CONFIRMED", ONE), ("M", 2, 1, 5, "RE-SCHEDULED", {})], ["M C-1 05"]),
        ([("M", 1, 0, 1, "CONFIRMED", ONE), ("M", 2, 1, 1, "CANCELLED", {})], []),
        ([("M", 1, 0, 1, "CANCELLED", ONE), ("M", -1, 1, 5, "CONFIRMED", ONE)], ["M C-1 05"]),
        ([("M", 1, 0, 1, "CANCELLED", ONE), ("M", 2, 1, 1, "CONFIRMED", ONE)], ["M C-1 01"]),
        ([("M", 1, 0, 1, "CONFIRMED", ONE), ("N", 2, 1, 1, "CANCELLED", ONE)], ["M C-1 01"]),
        ([("M", 1, 0, 1, "CONFIRMED", BOTH), ("M", 1, 1, 1, "CANCELLED", ONE)], ["M C-2 01"]),
        ([("M", 1, 0, 1, "CONFIRMED", ONE), ("M", 1, 0, 1, "CANCELLED", ONE)], ["M C-1 01"]),
        ([("M", 1, 0, 1, "CONFIRMED", ONE), ("M", 1, 1, 5, "CONFIRMED", ONE)], ["M C-1 01", "M C-1 05"]),
    ],
)
def test_the_notices_that_stand_are_the_plan(write, notices, works):
    assert [f"{w.name} {w.subject.link} {format_time(w.start)[11:13]}" for w in plan(write(notices))] == works


def test_the_parser_s_command_puts_a_title_above_each_notice():
    notice = as_json([("M", 1, 0, 1, "CONFIRMED", BOTH)])[1:-1]
    assert len(plan(f"Circuit Maintenance Notification #0{notice}")) == 2


@pytest.mark.parametrize("write", [as_json, as_calendar])
def test_a_notice_without_circuits_is_missing_evidence(write):
    document = Document("f", write([("M", 1, 0, 1, "CONFIRMED", {})]))
    assert read_plan(document) == []
    assert [doubt.reading for doubt in document.doubts] == ["missing"]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("SEQUENCE:1", "RRULE:FREQ=DAILY", "f:3: the event repeats without end"),
        ("SEQUENCE:1", "RRULE:FREQ=MONTHLY;BYDAY=9MO;COUNT=2", "f:3: the event's rule gives no window"),
        ("SEQUENCE:1", "RRULE:FREQ=SECONDLY;COUNT=2", "f:3: the event repeats by a rule that is not read"),
        ("SEQUENCE:1", "RRULE:FREQ=DAILY;COUNT=999999999", "f:3: events repeat more than 2,000 times"),
        ("Europe/Berlin", "Somewhere", "f:3: the zone 'Somewhere' is unknown"),
        ("20260502T030000", "soon", "^f"),
        ("END:VEVENT \nEND:VCALENDAR", "", "^f: not valid iCalendar"),
    ],
)
def test_a_calendar_that_cannot_be_read_whole_is_refused(old, new, cause):
    with pytest.raises(InputError, match=cause):
        plan(as_calendar([("M", 1, 0, 1, "CONFIRMED", ONE)]).replace(old, new))


NIGHTS = as_calendar([("M", 1, 0, 1, "CONFIRMED", ONE)])


@pytest.mark.parametrize(
    ("lines", "starts"),
    [
        ("RRULE:FREQ=DAILY;COUNT=3", ["05-02T01", "05-03T01", "05-04T01"]),
        ("RRULE:FREQ=DAILY;UNTIL=20260503", ["05-02T01", "05-03T01"]),
        ("RRULE:FREQ=WEEKLY;BYDAY=MO;UNTIL=20260511T010000Z", ["05-02T01", "05-04T01", "05-11T01"]),
        ("RRULE:FREQ=MONTHLY;INTERVAL=6;COUNT=2", ["05-02T01", "11-02T02"]),
        ("RRULE:FREQ=DAILY;COUNT=3\nEXDATE:20260503T010000Z", ["05-02T01", "05-04T01"]),
        ("RDATE;VALUE=DATE:20260509\nRDATE:20260510T050000Z", ["05-02T01", "05-09T01", "05-10T05"]),
    ],
)
def test_an_event_that_repeats_is_a_work_each_time(lines, starts):
    works = plan(NIGHTS.replace("SEQUENCE:1", lines))
    assert [format_time(work.start)[5:13] for work in works] == starts
    assert {work.end - work.start for work in works} == {3600 * 10**9}


@pytest.mark.parametrize(("status", "starts"), [("CONFIRMED", ["03T01", "02T05"]), ("CANCELLED", ["03T01"])])
def test_one_night_of_several_is_moved_or_called_off(status, starts):
    other = as_calendar([("M", 1, 1, 5, status, ONE)]).replace("SEQUENCE:1", "RECURRENCE-ID:20260502T010000Z")
    works = plan(NIGHTS.replace("SEQUENCE:1", "RRULE:FREQ=DAILY;COUNT=2") + "\n" + other)
    assert [format_time(work.start)[8:13] for work in works] == starts


@pytest.mark.parametrize(
    ("headings", "cells", "exit_code"),
    [
        *(("circuit", f'"C/1{sign}C/2"', 1) for sign in (", ", ";", " ", "\n", " and ")),
        ("circuit", '"C/3, spare"', 0),
        ("circuit", '"C/1, C/9"', 2),
        ("member", '"C/1; ash"', 1),
        ("device,port", 'elm,"e1, e2"', 1),
    ],
)
def test_a_cell_may_list_several_subjects(headings, cells, exit_code, offconn, tmp_path):
    (links := tmp_path / "links.csv").write_text(
        'a,a_port,b,circuit_id\nelm,e1,oak,C/1\nelm,e2,ash,C/2\noak,e2,ash,"C/3, spare"\n'
    )
    (works := tmp_path / "works.csv").write_text(
        f"{headings},start,end\n{cells},2026-05-02 01:00,2026-05-02 02:00\n"
    )
    result = offconn("plan", works, "--topology", links, "--watch", "elm", "oak", "--require", "connected")
    assert result.exit_code == exit_code


def test_a_notice_hides_neither_another_work_of_its_uid_nor_its_own_outage():
    both = as_calendar([("M", 1, 0, 1, "CONFIRMED", ONE), ("N", 2, 1, 5, "CONFIRMED", ONE)])
    assert [work.name for work in plan(both.replace("UID:N@", "UID:M@"))] == ["M", "N"]
    twice = as_calendar([("M", 1, 0, 1, "CONFIRMED", {"C-1": "OUTAGE", "C-2": "NO-IMPACT"})])
    assert [work.subject.link for work in plan(twice.replace("C-2", "C-1"))] == ["C-1"]


@pytest.mark.parametrize(("limit", "size"), [("max_rows", 50), ("max_document", 2000)])
def test_the_limits_hold_for_a_calendar_and_its_repeats(limit, size):
    with pytest.raises(InputError, match=limit.replace("_", "-")):
        plan(NIGHTS.replace("SEQUENCE:1", "RRULE:FREQ=DAILY;COUNT=51"), **{limit: size})
