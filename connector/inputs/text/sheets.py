"""A workbook as a document, and which of its sheets is the inventory."""

from connector.errors import InputError
from connector.inputs.text.document import Document, shown, tidy
from connector.inputs.text.options import ReadOptions
from connector.inputs.text.tables import find_table
from connector.inputs.text.vocabulary import DEVICE_COLUMNS, LINK_COLUMNS, LOOSE_SPAN_COLUMNS, TIME_COLUMNS
from connector.inputs.text.workbooks import read_sheets

_COLUMNS = {**LINK_COLUMNS, **DEVICE_COLUMNS, **TIME_COLUMNS, **LOOSE_SPAN_COLUMNS, "group": ("srlg", "duct")}
_LINKS = [{"a", "b"}, {"device", "b"}]


def open_workbook(workbook: Document, data: bytes, options: ReadOptions) -> Document:
    try:
        sheets = [sheet for sheet in read_sheets(data, options) if sheet.text.strip(", \n")]
    except InputError as error:
        raise workbook.error(None, error) from None
    wanted = {title.casefold() for title in options.sheets}
    chosen = [sheet for sheet in sheets if sheet.title.strip().casefold() in wanted]
    if wanted and not chosen and len(sheets) > 1:
        titles = ", ".join(shown(sheet.title) for sheet in sheets[:8])
        raise workbook.error(None, f"--sheet names none of its sheets: {titles}")
    for sheet in chosen or sorted(sheets, key=lambda sheet: sheet.is_hidden):
        name = f"{workbook.name}[{shown(sheet.title)[1:-1]}]" if len(sheets) > 1 else workbook.name
        workbook.sheets.append(
            Document(
                name, tidy(sheet.text), workbook.notes, doubts=workbook.doubts, struck_rows=sheet.struck_rows
            )
        )
    if not workbook.sheets:
        return workbook
    # Joining sheets of links could add those of an old or a planned network, so an inventory is one sheet.
    main = min(workbook.sheets, key=lambda sheet: _unlikeness(sheet, options))
    workbook.name, workbook.text, workbook.struck_rows = main.name, main.text, main.struck_rows
    return workbook


def _unlikeness(sheet: Document, options: ReadOptions) -> int:
    """How little a sheet looks like a list of links."""
    try:
        table = find_table(sheet, _COLUMNS, _LINKS) or find_table(sheet, _COLUMNS, _LINKS, options)
    except InputError:
        return 0
    if table is None:
        return 2
    return 3 if table.fields.keys() & {"ts", *LOOSE_SPAN_COLUMNS} else int("group" in table.fields)
