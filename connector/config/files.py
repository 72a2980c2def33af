"""How files are read."""

from typing import Annotated, Literal

from pydantic import (
    BeforeValidator,
    Field,
    field_validator,
)

from connector.config.types import FileOrFolder, Metavar, Name, Section, as_items, as_mapping, lowered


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

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, value: str | None) -> str | None:
        try:
            "a".encode(value or "utf-8")
        except LookupError:
            raise ValueError(f"{value!r} is no text encoding; try utf-8, cp1252 or shift_jis") from None
        return value
