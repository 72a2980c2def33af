"""Recognises an adjacency matrix, whose first two columns would pass for an edge list."""

import re
from collections.abc import Iterable
from itertools import islice

from connector.inputs.text import Document
from connector.inputs.text.document import lines_of
from connector.inputs.text.tables import SEPARATORS, SPACES, split_line

_ENTRY = re.compile(
    r"[-+]?(\d+([.,]\d*)?|\.\d+)(e[-+]?\d+)?|[-x.\u2713\u221e]?|y|n|yes|no|true|false|inf|nan", re.I
)
_NOTHING = re.compile(r"0*([.,]0*)?(e[-+]?0+)?|-|x|n|no|false|inf|nan", re.IGNORECASE)
_RULE = re.compile(r"[-+=:| ]*")
_LONGEST_TITLE = 3


def refuse_text_matrix(document: Document) -> None:
    def lines() -> Iterable[str]:
        stripped = (line.strip("\n").rstrip(" ") for line in lines_of(document.text))
        return (line for line in stripped if line[:1] not in "#%" and not _RULE.fullmatch(line))

    head = list(islice(lines(), _LONGEST_TITLE + 2))
    if len(head) < 2:
        return
    separator = next((sign for sign in SEPARATORS if sign in head[-1]), SPACES)
    for title in range(min(_LONGEST_TITLE, len(head) - 2) + 1):
        rows = (line.strip("|") if separator == "|" else line for line in islice(lines(), title, None))
        refuse_matrix(document, (split_line(row, separator) for row in rows), is_whole=not title)


def refuse_matrix(document: Document, table: Iterable[list[str]], *, is_whole: bool = True) -> None:
    """Reads no further than a square would reach. Below a title, only headings prove a matrix."""
    table = iter(table)
    rows = list(islice(table, 2))
    if len(rows) < 2 or not (all(map(_ENTRY.fullmatch, rows[1][1:])) or rows[1][:1] == rows[0][1:2]):
        return
    rows += islice(table, len(rows[0]) + len(rows[1]))
    head, body = rows[0], rows[1:]
    labels = [row[0] for row in body if row]
    is_headed = (
        len(labels) > 1
        and sorted(labels) in (sorted(head[1:]), sorted(head))
        and all(map(_ENTRY.fullmatch, (cell for row in body for cell in row[1:])))
        # `1 2`, `2 1` and so on are edges, unless the corner is empty.
        and (not all(map(_ENTRY.fullmatch, labels)) or not head[0].isdecimal() or len(head) < len(body[0]))
        and max(map(len, body)) > 2
    )
    # Leaves down the side and spines across the top.
    is_ticked = (
        min(len(body), len(head) - 1) > 1
        and len(set(labels)) == len(labels)
        and not any(map(_ENTRY.fullmatch, labels + head[1:2]))
        and all(len(row) == len(head) and {*row[1:]} <= {"0", "1", "x", "X", ""} for row in body)
        and any("1" in row[2:] or "x" in row[2:] for row in body)
    )
    shapes = (
        (rows, body, [row[1:] for row in rows], [row[:-1] for row in rows if not any(row[-1:])])
        if is_whole
        else ()
    )
    if (
        is_headed
        or (is_ticked and is_whole)
        or (len(labels) > 2 and labels == head[1:] and not head[0].isdecimal())
        or any(map(_is_square, shapes))
    ):
        raise document.error(
            None, "this is an adjacency matrix, which is not read; list its links instead, one `a,b` to a row"
        )


def _is_square(rows: list[list[str]]) -> bool:
    size = len(rows)
    if size < 3 or any(len(row) != size or not all(map(_ENTRY.fullmatch, row)) for row in rows):
        return False
    is_symmetric = all(rows[i][j] == rows[j][i] for i in range(size) for j in range(i))
    has_empty_diagonal = all(_NOTHING.fullmatch(row[i]) for i, row in enumerate(rows))
    return is_symmetric or has_empty_diagonal or all(cell in ("0", "1") for row in rows for cell in row)
