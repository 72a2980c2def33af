"""What a user can say about a file that its content leaves open."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, tzinfo

DATE_ORDERS = ("dmy", "mdy", "ymd", "excel", "unix")


@dataclass(frozen=True)
class ReadOptions:
    encoding: str | None = None
    timezone: tzinfo = UTC
    date_order: str | None = None  # one of DATE_ORDERS
    columns: Mapping[str, str] = field(default_factory=dict)  # field -> heading, or position from 1
    aliases: Mapping[str, str] = field(default_factory=dict)
    group_by: tuple[str, ...] = ()  # the attributes of an inventory that make shared-risk groups


DEFAULT_OPTIONS = ReadOptions()
