"""How producers' records are read."""

from typing import Annotated
from zoneinfo import ZoneInfo

from pydantic import (
    BeforeValidator,
    Field,
    field_validator,
)

from connector.config.types import Metavar, Name, Section, as_mapping


class FeedSettings(Section):
    network: Name = Field(default="default", description="The network of events that name none.")
    feed: Name = Field(
        default="offconn",
        description="The records' format: offconn, gnmic, telegraf, gobmp, syslog, or module:function.",
    )
    aliases: Annotated[dict[Name, Name], BeforeValidator(as_mapping), Metavar("SEEN=DEVICE")] = Field(
        default={}, description="Another name under which a device is reported. Repeatable."
    )
    timezone: Annotated[str, Metavar("ZONE")] = Field(
        default="UTC", description="The zone of times that state none, such as Europe/Berlin."
    )

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    @field_validator("timezone")
    @classmethod
    def _check_zone(cls, value: str) -> str:
        name = "UTC" if value.strip().upper() in ("UTC", "Z") else value.strip()
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError(f"{value!r} is no time zone; use a name such as Europe/Berlin") from None
        return name
