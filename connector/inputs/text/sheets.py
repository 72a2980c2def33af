"""A workbook as a document, and which of its sheets is the inventory."""

import re

from connector.errors import InputError
from connector.inputs.text.document import Document, shown, tidy
from connector.inputs.text.options import ReadOptions
from connector.inputs.text.tables import find_table
from connector.inputs.text.vocabulary import DEVICE_COLUMNS, LINK_COLUMNS, LOOSE_SPAN_COLUMNS, TIME_COLUMNS
from connector.inputs.text.workbooks import Sheet, read_sheets

_COLUMNS = {**LINK_COLUMNS, **DEVICE_COLUMNS, **TIME_COLUMNS, **LOOSE_SPAN_COLUMNS, "group": ("srlg", "duct")}
_LINKS = [{"a", "b"}, {"device", "b"}]
_OF_ANOTHER_TIME = re.compile(
    r"plan|propos|future|draft|target|\bold|archiv|previous|decom|to.be", re.IGNORECASE
)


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
    ordered = chosen or sorted(sheets, key=lambda sheet: sheet.is_hidden)
    for sheet in ordered:
        name = f"{workbook.name}[{shown(sheet.title)[1:-1]}]" if len(sheets) > 1 else workbook.name
        workbook.sheets.append(
            Document(
                name, tidy(sheet.text), workbook.notes, doubts=workbook.doubts, struck_rows=sheet.struck_rows
            )
        )
    if not workbook.sheets:
        return workbook
    ranks = [
        (_unlikeness(document, options), not chosen and _is_aside(sheet))
        for document, sheet in zip(workbook.sheets, ordered, strict=True)
    ]
    main = workbook.sheets[ranks.index(min(ranks))]
    workbook.link_sheets = [
        each for each, rank in zip(workbook.sheets, ranks, strict=True) if rank == (0, False)
    ]
    workbook.name, workbook.text, workbook.struck_rows = main.name, main.text, main.struck_rows
    return workbook


def _is_aside(sheet: Sheet) -> bool:
    return sheet.is_hidden or _OF_ANOTHER_TIME.search(sheet.title) is not None


def _unlikeness(sheet: Document, options: ReadOptions) -> int:
    """How little a sheet looks like a list of links."""
    try:
        table = find_table(sheet, _COLUMNS, _LINKS) or find_table(sheet, _COLUMNS, _LINKS, options)
    except InputError:
        return 0
    if table is None:
        return 2
    return 3 if table.fields.keys() & {"ts", *LOOSE_SPAN_COLUMNS} else int("group" in table.fields)
