"""JSON objects as the rows of a table, and rows in memory as a file."""

import json
import math
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, time, timedelta
from functools import lru_cache
from typing import Any

from connector.errors import InputError
from connector.events import Event
from connector.inputs.text.document import Document, shown
from connector.inputs.text.headings import Headings, Vocabulary
from connector.inputs.text.spans import implied_cells
from connector.inputs.text.vocabulary import SPAN_COLUMNS

# Producers use these words for structures of their own, too.
_SECONDARY = ("label", "impact", "zone", "duration", "group", "state", "work_state", "cancelled")


class ObjectReader:
    """Finds the fields of objects by their keys, as a table's are found by its headings."""

    def __init__(self, vocabulary: Vocabulary, columns: Mapping[str, str]) -> None:
        self._headings = Headings(vocabulary, columns)
        self._layout = lru_cache(maxsize=256)(self._find_layout)

    def cells(self, value: Mapping[str, Any]) -> dict[str, Any]:
        """The object's items by field, and what its keys imply."""
        keys_of, implied, _ = self._layout(tuple(value))
        cells: dict[str, Any] = dict(implied)
        for field, keys in keys_of.items():
            given = [key for key in keys if value[key] not in (None, "")] or keys
            cells[field] = value[given[0]]
            if other := next((key for key in given[1:] if value[key] != cells[field]), None):
                raise InputError(
                    f"two keys could be {field}, one of them {shown(other)}; choose with --column"
                )
        return cells

    def unused(self, value: Mapping[str, Any]) -> list[str]:
        return self._layout(tuple(value))[2]

    def unused_cells(self, line: int, value: Mapping[str, Any]) -> Iterator[tuple[int, str, str]]:
        for key in self.unused(value):
            for item in value[key] if isinstance(value[key], list) else [value[key]]:
                yield line, key, text_of(item) or ""

    def _find_layout(self, keys: tuple[str, ...]) -> tuple[dict[str, list[str]], dict[str, str], list[str]]:
        matched = self._headings.match(keys, positions=False)
        keys_of = {field: [keys[column] for column in columns] for field, columns in matched.items()}
        used = {key for each in keys_of.values() for key in each}
        implied = implied_cells({field: each[0] for field, each in keys_of.items()})
        return keys_of, implied, [key for key in keys if key not in used]


def text_of(value: object) -> str | None:
    """A string or a whole number as text; None for anything else, or nothing."""
    if isinstance(value, bool) or not isinstance(value, str | int):
        return None
    # JSON can spell half a surrogate pair, which is not text and could never be stored.
    text = str(value).encode(errors="backslashreplace").decode()
    return unicodedata.normalize("NFC", text).strip() or None


def texts_of(cells: Mapping[str, Any]) -> dict[str, str]:
    """An object's cells as a table's row would have them."""
    row = {}
    for field, item in cells.items():
        if isinstance(item, bool) and field in ("state", "cancelled"):
            row[field] = str(item).lower()
        elif isinstance(item, bool | list | dict):
            if field not in _SECONDARY:
                raise InputError(f"{field} must be text or a number; write an object for each")
        elif (text := text_of(item)) or field in SPAN_COLUMNS:
            row[field] = text or ""
    return row


def document_of(name: str, rows: Iterable[Mapping[str, Any] | Event]) -> Document:
    """Rows in memory as JSON Lines, to be read as any file is. A row's place is its number, from 1."""
    lines = []
    for number, row in enumerate(rows, 1):
        if not isinstance(row, Mapping | Event):
            raise InputError(f"{name}:{number}: expected a mapping of fields, not {shown(row)}")
        items = row.to_dict() if isinstance(row, Event) else row
        try:
            lines.append(json.dumps({str(key): _plain(item) for key, item in items.items()}, default=_text))
        except (TypeError, ValueError, RecursionError) as error:
            raise InputError(f"{name}:{number}: {error}") from None
    return Document(name, "\n".join(lines) or "[]")


def _plain(item: object) -> object:
    # A data frame writes a missing cell as NaN, and then turns the column's whole numbers into floats.
    if isinstance(item, float):
        return None if math.isnan(item) else int(item) if item.is_integer() else item
    return item


def _text(item: Any) -> object:
    if isinstance(item, date | time):
        return item.isoformat()
    if isinstance(item, timedelta):
        return f"{item.total_seconds():f}s"
    return _plain(item.item()) if hasattr(item, "item") else str(item)
