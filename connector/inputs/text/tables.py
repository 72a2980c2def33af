"""Delimited text as a table: finds the separator and the header, and names the columns."""

import csv
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

from connector.errors import InputError
from connector.inputs.text.document import Document, lines_of, shown
from connector.inputs.text.headings import Headings, Vocabulary, fields_by_heading, heading_key
from connector.inputs.text.options import DEFAULT_OPTIONS, ReadOptions

__all__ = ["SEPARATORS", "SPACES", "Table", "Vocabulary", "fields_by_heading", "heading_key"]

ErrorHandler = Callable[[int, InputError], None]

SPACES = " "
SEPARATORS = (",", ";", "\t", "|", SPACES)
_HEADER_SEARCH_LINES = 50
_SPACED_CELL = re.compile(r'"([^"]*)"(?!\S)|(\S+)')
_TWO_TIMES = re.compile(r"\d:\d\d,[-\d./ ]{0,12}\d:\d\d")
_RULE = re.compile(r"[-+=:| ]{3,}")


@dataclass
class Table:
    document: Document
    separator: str
    header_line: int  # 0 where there is no header
    headings: list[str]
    fields: dict[str, int]  # field -> column

    def place(self, line: int) -> str:
        return self.document.place(line)

    def heading(self, field: str) -> str:
        column = self.fields[field]
        return self.headings[column] if column < len(self.headings) else str(column + 1)

    def note_unused_columns(self) -> None:
        """Say what is ignored: a port column under an unknown heading would merge parallel links."""
        if any(text.strip()[:1] not in ("", "#") for text in self.title().split("\n")):
            self.document.note(self.header_line, "this line is the header, and what is above it is ignored")
        used = set(self.fields.values())
        unused = [shown(text) for column, text in enumerate(self.headings) if text and column not in used]
        if unused:
            names = ", ".join(unused[:8]) + (", ..." if len(unused) > 8 else "")
            self.document.note(
                self.header_line, f"columns ignored: {names}; to use one, set --column FIELD=HEADING"
            )

    def title(self) -> str:
        """All that stands above the header."""
        return "".join(islice(lines_of(self.document.text), max(self.header_line - 1, 0)))

    def unused_cells(self, wanted: Callable[[str, list[str]], bool]) -> Iterator[tuple[int, str, str]]:
        """The line, heading and text of the ignored cells. `wanted` sees a heading and the first cells."""
        used = set(self.fields.values())
        top = [cells for _, cells in islice(self.rows(on_error=lambda *_: None), _HEADER_SEARCH_LINES)]
        columns = [
            c
            for c, heading in enumerate(self.headings)
            if c not in used and wanted(heading, [cells[c].strip() for cells in top if c < len(cells)])
        ]
        for line, cells in self.rows(on_error=lambda *_: None) if columns else ():
            yield from ((line, self.headings[c], cells[c].strip()) for c in columns if c < len(cells))

    def records(self, on_error: ErrorHandler | None = None) -> Iterator[tuple[int, dict[str, str]]]:
        """Yield each data row's line and its non-empty cells by field.

        A row with too many cells is an error, which `on_error` may take over.
        """
        return ((line, self.record(cells)) for line, cells in self.rows(on_error))

    def record(self, cells: list[str]) -> dict[str, str]:
        return {field: cell for field, column in self.fields.items() if (cell := cells[column].strip())}

    def rows(self, on_error: ErrorHandler | None = None) -> Iterator[tuple[int, list[str]]]:
        """As `records`, but the cells as they stand, with one for every field."""
        width = len(self.headings)
        needed = max(self.fields.values()) + 1
        # Tickets and cables are often written #4711, so in their column a leading # is data.
        holds_ids = all(column or field in ("link", "id") for field, column in self.fields.items())
        least, is_noted = min(width or needed, 2), False
        first_heading = self.headings[0] if self.headings else None
        for line, cells in split_rows(self.document, self.separator, self.header_line):
            first = cells[0].strip()
            if first.startswith("#"):
                is_row = first[1:2].isalnum() and len(cells) >= least
                if is_row and not holds_ids and not is_noted:
                    self.document.note(line, "rows that start with #, like this one, are taken for comments")
                    is_noted = True
                if not (is_row and holds_ids):
                    continue
            if first == first_heading and self._repeats_header(cells):
                continue
            if len(cells) != width:
                if width and any(map(str.strip, cells[width:])):
                    separator = "a space" if self.separator == SPACES else shown(self.separator)
                    cause = (
                        f"{len(cells)} cells under {width} headings; quote any cell that holds {separator}"
                    )
                    if on_error is None:
                        raise self.document.error(line, cause)
                    on_error(line, InputError(cause))
                    continue
                cells += [""] * (needed - len(cells))
            yield line, cells

    def cells(self, *fields: str) -> Iterator[str]:
        for _, record in self.records(on_error=lambda *_: None):
            yield from (record[field] for field in fields if field in record)

    def _repeats_header(self, cells: list[str]) -> bool:
        # Under the headings a,b the row a,b is a link between two devices of those names.
        return (
            self.headings[:2] not in (["a", "b"], ["A", "B"]) and list(map(str.strip, cells)) == self.headings
        )


def split_rows(document: Document, separator: str, after_line: int = 0) -> Iterator[tuple[int, list[str]]]:
    """Yield the first line and the cells of each row that holds anything."""
    text = document.text
    if separator != SPACES and '" ' in text:
        text = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', text, flags=re.MULTILINE)
    lines = islice(lines_of(text), after_line, None)
    if separator == SPACES:
        for line, content in enumerate(lines, after_line + 1):
            if _holds_data(content):
                yield line, split_line(content, SPACES)
        return
    csv.field_size_limit(max(csv.field_size_limit(), min(len(text), 2**31 - 1)))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    line = after_line + 1
    try:
        for cells in reader:
            if (cells and cells[0][:1].isalnum()) or _holds_data("".join(cells)):
                yield line, cells
            line = after_line + reader.line_num + 1
    except csv.Error as error:
        raise document.error(
            line, f'a quoted cell does not end where it should ({error}); write a quote inside one as ""'
        ) from None


def _holds_data(content: str) -> bool:
    content = content.strip()
    return bool(content) and not _RULE.fullmatch(content)


def split_line(content: str, separator: str) -> list[str]:
    if separator == SPACES:
        if '"' not in content:
            return content.split()
        return [quoted or bare for quoted, bare in _SPACED_CELL.findall(content)]
    try:
        return [
            cell.strip() for cell in next(csv.reader([content], delimiter=separator, skipinitialspace=True))
        ]
    except csv.Error:
        return [content]


def find_table(
    document: Document,
    vocabulary: Vocabulary,
    shapes: Sequence[Collection[str]],
    options: ReadOptions = DEFAULT_OPTIONS,
) -> Table | None:
    """Find the first line whose headings give every field of one of `shapes`, skipping any title above it."""
    known = Headings(vocabulary, options.columns)
    chosen = known.chosen
    head = _head(document)
    for (line, content), (_, below) in pairwise([*head, (0, "")]):
        for separator in SEPARATORS:
            # A title or a comment is made of words too, so spaces separate only where nothing else could.
            if separator == SPACES and any(sign in content for sign in ",;|"):
                continue
            headings = split_line(content.removeprefix("#"), separator)
            candidates = known.match(headings, split_line(below, separator))
            if not candidates or not chosen.keys() <= candidates.keys():
                continue
            if not any(map(set(candidates).issuperset, shapes)):
                continue
            if separator == SPACES and len(headings) > 2 * len(candidates) - 1:
                continue
            # Columns chosen by position fit any line; only a heading that is recognised marks a header.
            if any(not chosen.get(field, "").isdecimal() for field in candidates) or any(
                known.field(heading) for heading in headings if len(heading) > 1
            ):
                return Table(
                    document, separator, line, headings, _settle(document, line, headings, candidates)
                )
    return _without_header(document, head, chosen, shapes)


def read_table(
    document: Document,
    vocabulary: Vocabulary,
    shapes: Sequence[Collection[str]],
    options: ReadOptions = DEFAULT_OPTIONS,
) -> Table:
    """As `find_table`, but a file without such a header is an error."""
    table = find_table(document, vocabulary, shapes, options)
    if table is not None:
        return table
    head = _head(document)
    if not head:
        raise document.error(None, "the file is empty")
    line, content = head[0]
    for field, heading in options.columns.items():
        absent = not any(heading_key(heading) in heading_key(content) for _, content in head)
        if field in vocabulary and absent and not heading.isdecimal():
            raise document.error(
                line, f"no column is headed {shown(heading)}, which --column gives for {field}"
            )
    wanted = " or ".join("(" + ", ".join(f for f in vocabulary if f in shape) + ")" for shape in shapes[:3])
    raise document.error(
        line,
        f"found no header with the columns {wanted}; the file begins {shown(content)}. "
        "Name other headings, or column numbers, with --column FIELD=HEADING",
    )


def read_tables(
    document: Document,
    vocabulary: Vocabulary,
    shapes: Sequence[Collection[str]],
    options: ReadOptions = DEFAULT_OPTIONS,
) -> list[Table]:
    """The file's table, or that of each sheet of a workbook that has one."""
    tables = [table for sheet in document.sheets if (table := find_table(sheet, vocabulary, shapes, options))]
    if not tables:
        return [read_table(document, vocabulary, shapes, options)]
    for sheet in document.sheets:
        if not any(table.document is sheet for table in tables):
            pass_over(sheet, is_timed="start" in vocabulary)
    return tables


def pass_over(sheet: Document, *, is_timed: bool) -> None:
    """Ignore a sheet. Among works or outages, one with two times in a row may hold more of them."""
    sheet.note(None, "this sheet has other headings, and is ignored")
    if is_timed and _TWO_TIMES.search(sheet.text, 0, 2**16):
        remark = "this sheet is ignored, but has rows with two times; head it as the others, or set --sheet"
        sheet.doubt(None, "ignored_column", sheet.name, remark, "missing")


def _head(document: Document) -> list[tuple[int, str]]:
    lines = enumerate(document.text[: 2**18].split("\n"), 1)
    return list(islice(((line, text) for line, text in lines if text.strip()), _HEADER_SEARCH_LINES))


def _settle(
    document: Document, line: int, headings: list[str], candidates: dict[str, list[int]]
) -> dict[str, int]:
    fields = {}
    for field, columns in candidates.items():
        if len(columns) > 1:
            first, second = columns[:2]
            raise document.error(
                line,
                f"both {shown(headings[first])} and {shown(headings[second])} could be the column {field}; "
                f"choose with --column {field}={first + 1} or --column {field}={second + 1}",
            )
        fields[field] = columns[0]
    return fields


def _without_header(
    document: Document, head: list[tuple[int, str]], chosen: dict[str, str], shapes: Sequence[Collection[str]]
) -> Table | None:
    fields = {
        field: int(number) - 1 for field, number in chosen.items() if number.isdecimal() and int(number)
    }
    if len(fields) < len(chosen) or not any(all(field in fields for field in shape) for shape in shapes):
        return None
    for _, content in head:
        for separator in SEPARATORS:
            if not content.startswith("#") and len(split_line(content, separator)) > max(fields.values()):
                return Table(document, separator, 0, [], fields)
    return None
