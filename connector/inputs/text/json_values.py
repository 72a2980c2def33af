"""JSON, JSON Lines and JSON arrays as one series of values, each with its line."""

import json
import re
from collections.abc import Iterator
from typing import Any

from connector.errors import InputError
from connector.inputs.text.document import Document

# Fractions stay text: a float would round a time's nanoseconds and turn the name 1.10 into 1.1.
_DECODER = json.JSONDecoder(parse_float=str, parse_constant=lambda _: None)
_BETWEEN = re.compile(r"(?:[\s\x1e]+|(?:#|//)[^\n]*)*+")
_START = re.compile(r"\{|\[\s*(?:[\[\]{\"]|$)")


def looks_like_json(document: Document) -> bool:
    return _START.match(document.text, _skip(document.text, 0)) is not None


def read_json_values(document: Document) -> Iterator[tuple[int, Any]]:
    """Yield the line and value of everything at the top level; an array there gives its items."""
    for line, value, _ in scan_json(document):
        yield line, value


def scan_json(document: Document, whole_arrays: int = 0) -> Iterator[tuple[int, Any, str]]:
    """As `read_json_values`, with each value's own text. Arrays up to `whole_arrays` long stay whole."""
    text = document.text
    line, counted = 1, 0
    array_start = None
    offset = _skip(text, 0)
    while offset < len(text):
        opens = text[offset] == "[" and array_start is None
        if opens and not (whole_arrays and _ends_within(text, offset, whole_arrays)):
            array_start, end = offset, offset + 1
        elif text[offset] == "]" and array_start is not None:
            array_start, end = None, offset + 1
        elif text[offset] == ",":
            end = offset + 1
        else:
            line, counted = line + text.count("\n", counted, offset), offset
            value, end = _decode(document, line, offset)
            yield line, value, text[offset:end]
        offset = _skip(text, end)
    if array_start is not None:
        raise document.error(
            document.line_at(array_start), "this JSON array never ends; is the file cut short?"
        )


def parse_json(text: str) -> Any:
    """One value. The error has no place, and quotes nothing: records can hold secrets."""
    try:
        return _DECODER.decode(text)
    except (ValueError, RecursionError) as error:
        raise InputError(_explain(error)) from None


def _ends_within(text: str, offset: int, size: int) -> bool:
    try:
        _DECODER.raw_decode(text[offset : offset + size])
    except (ValueError, RecursionError):
        return False
    return True


def _skip(text: str, offset: int) -> int:
    gap = _BETWEEN.match(text, offset)
    return gap.end() if gap else offset


def _decode(document: Document, line: int, offset: int) -> tuple[Any, int]:
    try:
        return _DECODER.raw_decode(document.text, offset)
    except (ValueError, RecursionError) as error:
        if isinstance(error, json.JSONDecodeError) and error.lineno != line:
            cause = f"{_explain(error)}, in the value that starts on line {line}"
            raise document.error(error.lineno, cause) from None
        raise document.error(line, _explain(error)) from None


def _explain(error: ValueError | RecursionError) -> str:
    if isinstance(error, json.JSONDecodeError):
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        return f"not valid JSON: {cause} at column {error.colno}"
    if isinstance(error, RecursionError):
        return "the JSON is nested too deeply"
    return "the JSON holds a number of thousands of digits"
