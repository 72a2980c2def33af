"""The sheets of an Excel workbook as CSV text, in which each row has the number that Excel shows."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from typing import Any, NamedTuple

from connector.errors import InputError
from connector.extras import needing
from connector.inputs.text.bounds import past_limit
from connector.inputs.text.options import ReadOptions

_ROW = re.compile(rb"<(?:\w+:)?row[ />]")
_UNCOMPUTED = re.compile(rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f(?:[^>]*/>|[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3}\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_LITERALS = re.compile(r'"[^"]*"|\[\$[^\]]*\]|\\.')
_MOST_ROWS = 2**20
_CELL_COST = 16  # in bytes: even an empty cell takes time, and one cell far to the right makes thousands


class Sheet(NamedTuple):
    title: str
    text: str
    is_hidden: bool
    struck_rows: list[int]


def read_sheets(data: bytes, options: ReadOptions) -> list[Sheet]:
    """Raises InputError, without a place, for another kind of archive, or one that is past a limit."""
    try:
        merged = _survey(data, options)
        with needing("xlsx", "an Excel workbook"):
            import openpyxl
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            return list(_sheets(book, merged, options))
    except InputError:
        raise
    except Exception as error:  # The library fails on a damaged file in many ways.
        raise InputError(
            f"this ZIP archive or Excel workbook is damaged or cut short: {error!r:.100}"
        ) from None


def _survey(data: bytes, options: ReadOptions) -> dict[str, dict[str, int]]:
    """Check the limits. For each part, the result has the first cell and last row of each merged range."""
    merged: dict[str, dict[str, int]] = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        if not any(part.filename.lower().endswith("workbook.xml") for part in parts):
            raise InputError(
                "this is a ZIP archive and no .xlsx workbook; unpack it, or save the sheet as CSV"
            )
        # No part unpacks to more than the size that it declares.
        if sum(part.file_size for part in parts) > options.max_document:
            raise past_limit("unpacked, its bytes are more than", options.max_document, "--max-document")
        rows = 0
        for part in parts:
            if not part.filename.lower().endswith(".xml"):
                continue
            with archive.open(part) as stream:
                while piece := stream.read(2**22):
                    rows += len(_ROW.findall(piece))
                    ranges = {cell.decode(): int(row) for cell, row in _MERGED.findall(piece)}
                    merged.setdefault(part.filename, {}).update(ranges)
                    if b"<!ENTITY" in piece:
                        raise InputError("the workbook declares XML entities, which no spreadsheet does")
                    if b"<f" in piece and (formula := _UNCOMPUTED.search(piece)):
                        raise InputError(
                            f"the formula in {formula[1].decode()} has no stored value; "
                            "open the workbook in a spreadsheet and save it"
                        )
                    if rows - 1 > options.max_rows:
                        raise past_limit("its rows are more than", options.max_rows, "--max-rows")
    return merged


def _sheets(book: Any, merged: dict[str, dict[str, int]], options: ReadOptions) -> Iterator[Sheet]:
    size = 0
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # Some writers state a wrong range.
        last_rows = merged.get(sheet._worksheet_path, {})
        spanning: dict[int, tuple[int, str]] = {}  # by column: a merged cell's last row, and its text
        lines, struck = [], []
        writer = csv.writer(buffer := io.StringIO(), lineterminator="\n")
        for number, row in enumerate(sheet.iter_rows(), 1):
            if number > _MOST_ROWS:
                raise ValueError("a sheet has more rows than a spreadsheet can")
            filled = [cell for cell in row if cell.value is not None]
            spanning = {column: span for column, span in spanning.items() if span[0] >= number}
            texts = {column: text for column, (_, text) in spanning.items()} if filled else {}
            for cell in filled:
                texts[cell.column] = _text(cell)
                if last_rows and cell.coordinate in last_rows:
                    spanning[cell.column] = last_rows[cell.coordinate], texts[cell.column]
            cells = [""] * max(texts, default=0)
            for column, text in texts.items():
                cells[column - 1] = text
            if any(cell.font and cell.font.strike for cell in filled):
                struck.append(number)
            length = sum(map(len, cells))
            size += length + _CELL_COST * max(len(row), len(spanning), 8)
            if length > options.max_line:
                raise past_limit(f"the bytes of row {number:,} are more than", options.max_line, "--max-line")
            if size > options.max_document:
                raise past_limit("as text, its bytes are more than", options.max_document, "--max-document")
            lines.append(cells)
        # Under a header that ends early, a remark to the right would be a cell too many.
        width = max(2, *map(len, lines), 0)
        if (size := size + width * len(lines)) > options.max_document:
            raise past_limit("as text, its bytes are more than", options.max_document, "--max-document")
        writer.writerows(cells and cells + [""] * (width - len(cells)) for cells in lines)
        yield Sheet(sheet.title, buffer.getvalue(), sheet.sheet_state != "visible", struck)


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str):
        return " ".join(value.splitlines()) if "\n" in value or "\r" in value else value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        if isinstance(value, float) and not value.is_integer():
            return f"{value:.15g}"
        # The format 000 shows 7 as 007, and that is the name.
        return str(int(value)).zfill(len(cell.number_format) if not cell.number_format.strip("0") else 0)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime):
        shows_clock = "h" in _LITERALS.sub("", cell.number_format).lower()
        return str(value if shows_clock or value.time() != time() else value.date())
    return str(value)
