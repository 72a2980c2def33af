import io
import zipfile
from datetime import date, datetime, time, timedelta

import pytest
from openpyxl import Workbook
from openpyxl.styles import Font

from connector.errors import InputError
from connector.inputs.eventlog import FileOptions, read_events
from connector.inputs.inventory import read_inventory
from connector.inputs.schedules import read_groups, read_plan
from connector.inputs.text import ReadOptions, decode_document
from connector.times import HOUR, format_time

TEN, ELEVEN = datetime(2026, 3, 4, 10), datetime(2026, 3, 4, 11)


def saved(edit=lambda book: None, **sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    edit(book)
    book.save(data := io.BytesIO())
    return data.getvalue()


def changes(data, **options):
    options = FileOptions(**options)
    log = read_events([decode_document("f.xlsx", data, options)], options)
    return [f"{format_time(event.ts)[8:16]} {event.type} {event.device}" for event in log.events]


@pytest.mark.parametrize(
    "rows",
    [
        [["device", "start", "end"], [12, TEN, ELEVEN]],
        [["Outages"], [], [None, "Device", "Start\n(UTC)", "End"], [None, 12.0, TEN, ELEVEN, None, "late"]],
        [["device", "date", "start", "end"], [12, date(2026, 3, 4), time(10), time(11)]],
        [["device", "date", "start", "end"], [12, datetime(2026, 3, 4), time(10), time(11)]],
        [["device", "start", "duration"], [12, TEN, timedelta(hours=1)]],
        [["device", "start", "duration"], [12, TEN, time(1)]],
        [["device", "start", "Duration (h)"], ["12", "4 March 2026 10:00", 1]],
    ],
)
def test_cells_keep_their_meaning(rows):
    assert changes(saved(Sheet=rows)) == ["04T10:00 device_down 12", "04T11:00 device_up 12"]


def test_a_number_is_named_as_it_is_shown():
    def pad(book):
        book["S"]["A1"].number_format = "000"

    assert decode_document("f", saved(pad, S=[[7, 1.1, True]])).text == "007,1.1,true\n"


def test_a_date_has_no_time_but_a_midnight_has():
    rows = [["device", "start", "end"], ["x", TEN, date(2026, 3, 5)], ["x", TEN, datetime(2026, 3, 5)]]
    works = read_plan(decode_document("f", saved(S=rows)))
    assert [(work.latest_end - work.end) // HOUR for work in works] == [24, 0]


def test_a_merged_cell_holds_for_each_of_its_rows():
    rows = [["duct", "device"], ["north", "x"], [None, "y"], ["south", "z"]]
    groups = read_groups(decode_document("f", saved(lambda book: book["S"].merge_cells("A2:A3"), S=rows)))
    assert [(event.group, event.device) for event in groups] == [
        ("north", "x"),
        ("north", "y"),
        ("south", "z"),
    ]


def test_every_sheet_of_works_counts_and_one_sheet_of_links():
    def cross_out(book):
        book["Links"]["A3"].font = Font(strike=True)

    data = saved(
        cross_out,
        Cover=[["Works of 2026"]],
        March=[["a", "b", "start", "end"], ["x", "y", TEN, ELEVEN]],
        Links=[["Site A", "Site B"], ["x", "y"], ["y", "z"]],
        Dream=[["Site A", "Site B"], ["x", "z"]],
        April=[["end", "start", "device"], [], [ELEVEN, TEN, "z"]],
    )
    assert [work.place for work in read_plan(decode_document("f", data))] == ["f[March]:2", "f[April]:3"]
    assert len(changes(data)) == 4
    assert len(changes(data, sheets=("april",))) == 2
    assert decode_document("f", data).struck_rows == [3]
    assert len(read_inventory(decode_document("f", data)).links) == 2
    assert len(read_inventory(decode_document("f", data, ReadOptions(sheets=("Dream",)))).links) == 1
    with pytest.raises(InputError, match="--sheet names none of its sheets: 'Cover', 'March'"):
        decode_document("f", data, ReadOptions(sheets=("May",)))


def test_an_error_names_the_row_that_excel_shows():
    rows = [["device", "start", "end", "remark"], ["x", TEN, ELEVEN, "two\nlines"], [], ["y", "soon", ELEVEN]]
    with pytest.raises(InputError, match=r"^f.xlsx:4: 'soon'"):
        changes(saved(S=rows))


def test_a_formula_that_was_never_computed_is_not_a_blank():
    with pytest.raises(InputError, match="the formula in C2 has no stored value"):
        changes(saved(S=[["device", "start", "end"], ["x", TEN, "=B2+1"]]))


def with_rows(xml):
    with (
        zipfile.ZipFile(io.BytesIO(saved(S=[["a"]]))) as old,
        zipfile.ZipFile(data := io.BytesIO(), "w", 8) as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</sheetData>", xml + b"</sheetData>"))
    return data.getvalue()


@pytest.mark.parametrize(
    ("xml", "flag"),
    [
        (b"<row/>" * 2000, "--max-rows"),
        (b" " * 2**20, "--max-document"),
        (b'<row r="999999999"><c><v>1</v></c></row>', "--max-document"),
        (
            b"".join(b'<row r="%d"><c r="XFD%d"><v>1</v></c></row>' % (n, n) for n in range(2, 99)),
            "--max-document",
        ),
    ],
    ids=["rows", "bytes", "far-row", "far-column"],
)
def test_a_small_workbook_cannot_grow_past_the_limits(xml, flag):
    with pytest.raises(InputError, match=flag):
        decode_document("f", with_rows(xml), ReadOptions(max_rows=1000, max_document=2**20))


def test_other_archives_and_damaged_workbooks_are_named():
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("links.csv", "a,b\n")
    with pytest.raises(InputError, match="a ZIP archive and no"):
        decode_document("f", data.getvalue())
    with pytest.raises(InputError, match="damaged or cut short"):
        decode_document("f", with_rows(b"<row><c>"))
    with pytest.raises(InputError, match="the file is empty"):
        changes(saved(S=[]))
