"""What a user can say about a file that its content leaves open."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, tzinfo

from connector.limits import MAX_DOCUMENT_BYTES, MAX_LINE_BYTES, MAX_ROWS, MAX_UNPACKED_BYTES

DATE_ORDERS = ("dmy", "mdy", "ymd", "excel", "unix")


@dataclass(frozen=True)
class ReadOptions:
    encoding: str | None = None
    timezone: tzinfo = UTC
    date_order: str | None = None  # one of DATE_ORDERS
    columns: Mapping[str, str] = field(default_factory=dict)  # field -> heading, or position from 1
    aliases: Mapping[str, str] = field(default_factory=dict)
    group_by: tuple[str, ...] = ()  # the attributes of an inventory that make shared-risk groups
    sheets: tuple[str, ...] = ()  # the only sheets to read, of a workbook that has any of them
    max_rows: int = MAX_ROWS
    max_line: int = MAX_LINE_BYTES
    max_document: int = MAX_DOCUMENT_BYTES
    max_unpacked: int = MAX_UNPACKED_BYTES


DEFAULT_OPTIONS = ReadOptions()
