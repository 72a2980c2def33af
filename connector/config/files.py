"""How files are read."""

from typing import Annotated, Literal

from pydantic import (
    BeforeValidator,
    ByteSize,
    Field,
    field_validator,
)

from connector.config.types import FileOrFolder, Metavar, Name, Section, as_items, as_mapping, lowered
from connector.limits import MAX_DOCUMENT_BYTES, MAX_LINE_BYTES, MAX_ROWS, MAX_UNPACKED_BYTES

Size = Annotated[ByteSize, Field(ge=1), Metavar("BYTES")]


class FileSettings(Section):
    topology: FileOrFolder | None = Field(
        default=None, description="An inventory of devices and links; its format is recognised."
    )
    group_by: Annotated[tuple[Name, ...], BeforeValidator(as_items), Metavar("ATTRIBUTE")] = Field(
        default=(),
        description="Make shared-risk groups of an inventory's site, rack or duct. Repeatable.",
    )
    columns: Annotated[dict[Name, Name], BeforeValidator(as_mapping), Metavar("FIELD=HEADER")] = Field(
        default={}, description="The column of a table that holds a field. Repeatable."
    )
    sheet: Annotated[tuple[Name, ...], BeforeValidator(as_items), Metavar("NAME")] = Field(
        default=(), description="Read only this sheet of the workbooks that have it. Repeatable."
    )
    encoding: Name | None = Field(default=None, description="The files' text encoding; detected if unset.")
    date_order: Annotated[
        Literal["dmy", "mdy", "ymd", "excel", "unix"] | None, BeforeValidator(lowered), Metavar("ORDER")
    ] = Field(
        default=None,
        description="How to read 03/04/26 (dmy, mdy or ymd), or 46000.5 (excel or unix).",
    )
    year: Annotated[int, Field(ge=1970, le=2261), Metavar("YYYY")] | None = Field(
        default=None, description="The year of syslog lines that state none."
    )
    skip_bad: bool = Field(default=False, description="Count and show a file's bad rows, and carry on.")
    max_rows: Annotated[int, Field(ge=1), Metavar("N")] = Field(
        default=MAX_ROWS, description="Refuse a file with more rows or lines."
    )
    max_line: Size = Field(
        default=ByteSize(MAX_LINE_BYTES), description="Refuse a longer line of a table or log, as in 64MiB."
    )
    max_document: Size = Field(
        default=ByteSize(MAX_DOCUMENT_BYTES),
        description="Refuse a larger workbook, or JSON or XML on one line.",
    )
    max_unpacked: Size = Field(
        default=ByteSize(MAX_UNPACKED_BYTES), description="Refuse a compressed file that unpacks to more."
    )

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, value: str | None) -> str | None:
        try:
            "a".encode(value or "utf-8")
        except LookupError:
            raise ValueError(f"{value!r} is no text encoding; try utf-8, cp1252 or shift_jis") from None
        return value
