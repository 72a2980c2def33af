"""Bytes to text. Every file that offconn reads is unpacked, decoded and tidied here, and only here."""

import codecs
import io
import re
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import IO, TypeVar

from connector.doubts import doubt
from connector.errors import InputError
from connector.events import Event, Reading
from connector.inputs.text.options import DEFAULT_OPTIONS, ReadOptions
from connector.inputs.text.packing import ZIP, read_bytes

Item = TypeVar("Item")

STANDARD_INPUT = "-"

_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "an Excel 97 workbook, or one with a password; save it as .xlsx or CSV",
    b"\x28\xb5\x2f\xfd": "packed with Zstandard; unpack it with zstd -d",
    b"Obj\x01": "an Avro file; export its records as JSON Lines",
    b"PAR1\x15": "a Parquet file; export its rows as CSV",
    b"%PDF-": "a PDF document; export the data as CSV",
}
# The little-endian UTF-32 mark begins with the UTF-16 one, so it is tried first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_XML_ENCODING = re.compile(rb"""<\?xml[^>]{0,80}encoding=["']([A-Za-z0-9._-]{1,40})["']""")
_WESTERN_SIGNS = set("\xa0\u2013\u2014\u2018\u2019\u201c\u201d\u20ac\u2026\xb0\xb7\xa7\xb1\xab\xbb\xa9\xae")
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")
_CODE_FENCE = re.compile(r"\s*(```[\w-]*) *\n")


@dataclass
class Document:
    """A file's text, with one kind of line end, and whatever a reader had to assume about it."""

    name: str
    text: str
    notes: list[str] = field(default_factory=list)
    saved_at: int | None = None
    on_progress: Callable[[float], object] | None = None  # is told the share of the lines that are read
    doubts: list[Event] = field(default_factory=list)  # undated: they hold from the first event on
    # Of a workbook. They share its notes and doubts, and its own text is the sheet most like an inventory.
    sheets: list["Document"] = field(default_factory=list)
    link_sheets: list["Document"] = field(default_factory=list)  # those that may list today's links
    struck_rows: list[int] = field(default_factory=list)

    def place(self, line: int | None = None) -> str:
        return self.name if line is None else f"{self.name}:{line}"

    def error(self, line: int | None, cause: object) -> InputError:
        return InputError(f"{self.place(line)}: {cause}")

    def note(self, line: int | None, remark: str) -> None:
        if (note := f"{self.place(line)}: {remark}") not in self.notes:
            self.notes.append(note)

    def doubt(
        self,
        line: int | None,
        kind: str,
        about: str,
        remark: str,
        reading: Reading | None,
        **suspect: str | None,
    ) -> None:
        """Raise a doubt that names its place in this file. See `connector.doubts.doubt`."""
        raised = doubt(kind, about, f"{self.place(line)}: {remark}", reading)
        raised = replace(raised, **suspect)  # type: ignore[arg-type]
        if raised not in self.doubts[-1:]:
            self.doubts.append(raised)

    def track(self, rows: Iterable[tuple[int, Item]]) -> Iterator[tuple[int, Item]]:
        """Pass on a reader's numbered rows, reporting progress now and then."""
        rows, lines = iter(rows), self.line_at(len(self.text))
        for row in rows:
            if self.on_progress:
                self.on_progress(row[0] / lines)
            yield row
            yield from islice(rows, 5000)

    def line_at(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1


def lines_of(text: str) -> Iterator[str]:
    """Lines with their ends. It goes piece by piece, since StringIO takes four bytes a character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + 2**16) + 1 or len(text)
        yield from io.StringIO(text[start:end])
        start = end


def shown(value: object) -> str:
    """Quote a user's value for a one-line message, with control characters escaped."""
    text = repr(value)
    return text if len(text) <= 80 else text[:76] + "..." + text[-1]


def read_document(path: str | Path, options: ReadOptions = DEFAULT_OPTIONS) -> Document:
    """Read a file, or standard input for `-`."""
    if str(path) == STANDARD_INPUT:
        return _read("<stdin>", sys.stdin.buffer, options)
    name = str(path) if str(path).isprintable() else repr(str(path))
    try:
        with Path(path).open("rb") as stream:
            return replace(_read(name, stream, options), saved_at=Path(path).stat().st_mtime_ns)
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror}") from None


def decode_document(name: str, data: bytes, options: ReadOptions = DEFAULT_OPTIONS) -> Document:
    return _read(name, io.BytesIO(data), options)


def _read(name: str, stream: IO[bytes], options: ReadOptions) -> Document:
    document = Document(name, "")
    try:
        data = read_bytes(stream, options)
    except InputError as error:
        raise document.error(None, error) from None
    if data.startswith(ZIP):
        from connector.inputs.text.sheets import open_workbook

        return open_workbook(document, data, options)
    for signature, kind in _NOT_TEXT.items():
        if data.startswith(signature):
            raise document.error(None, f"this is {kind}")
    document.text = tidy(_decode(document, data, options.encoding))
    if (offset := document.text.find("\0")) >= 0:
        raise document.error(
            document.line_at(offset),
            "holds a zero byte, so it is not text; binary data such as Avro or Protobuf must be "
            "exported as JSON or CSV",
        )
    return document


def _decode(document: Document, data: bytes, chosen: str | None) -> str:
    encoding = _marked_encoding(data) or chosen or _declared_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding or "utf-8", "ignore").count("\n") + 1
        if encoding is None and (text := _as_western(data)) is not None:
            before = data[: error.start].rsplit(b"\n", 1)[-1][-12:].decode("ascii")
            sample = before + text[error.start : error.start + 12].partition("\n")[0].strip()
            document.note(
                line, f"not UTF-8, so read as Windows-1252: {shown(sample)}; if that is wrong, set --encoding"
            )
            return text
        raise document.error(
            line,
            f"byte 0x{data[error.start]:02x} is not {(encoding or 'utf-8').upper()} text; save the file as "
            "UTF-8, or name its encoding, as in --encoding cp1251",
        ) from None
    except (LookupError, ValueError):
        raise document.error(
            None, f"unknown encoding {shown(encoding)}; name one such as --encoding cp1252"
        ) from None


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as ASCII whose every other byte is zero.
    even, odd = data[0:16:2], data[1:16:2]
    if len(odd) >= 4 and all(even) and not any(odd):
        return "utf-16-le"
    if len(odd) >= 4 and all(odd) and not any(even):
        return "utf-16-be"
    return None


def _declared_encoding(data: bytes) -> str | None:
    declaration = _XML_ENCODING.match(data)
    encoding = declaration[1].decode() if declaration else ""
    # A declaration that is legible as ASCII is not UTF-16, whatever it says.
    return encoding if encoding and not encoding.lower().startswith("utf") else None


def _as_western(data: bytes) -> str | None:
    """Decode as Windows-1252 if that gives Latin words with an occasional accent.

    Other scripts come out as runs of accented letters, and damaged UTF-8 holds valid sequences.
    """
    if not data.decode("utf-8", "ignore").isascii():
        return None
    try:
        text = data.decode("cp1252")
    except UnicodeDecodeError:
        return None
    for run in re.finditer(r"[^\0-\x7f]+", text):
        letters = [sign for sign in run[0] if sign not in _WESTERN_SIGNS]
        if len(letters) > 2 or not all(sign.isalpha() and sign != "\u0192" for sign in letters):
            return None
    return text


def tidy(text: str) -> str:
    """Undo what editors, shells and chat windows add, keeping every line at its number."""
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        # Files joined with cat keep a byte-order mark at the start of each part.
        text = text.replace("\ufeff", "")
        text = unicodedata.normalize("NFC", text.replace("\u200b", "").replace("\xa0", " "))
    text = text.removesuffix("\x1a")
    if "\x1b" in text:
        text = _COLOUR_CODE.sub("", text)
    if (fence := _CODE_FENCE.match(text)) and text.rstrip().endswith("\n```"):
        text = text.replace(fence[1], "", 1).rstrip().removesuffix("```")
    return text
