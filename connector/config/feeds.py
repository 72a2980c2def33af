"""How producers' records are read."""

import re
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

from pydantic import (
    BeforeValidator,
    Field,
    SecretStr,
    field_validator,
    model_validator,
)

from connector.config.types import File, Metavar, Name, Section, as_items, as_mapping

_GROUPS = ("port", "up", "down", "state", "neighbour", "level", "bundle")


class SyslogPattern(Section):
    """One kind of syslog message. docs/feeds.md describes the fields."""

    match: str
    contains: str = ""  # in lower case; spares the expression the lines without it
    layer: Annotated[str, Field(min_length=1, max_length=64)] = "link"
    state: Literal["up", "down", "ignore"] | None = None

    @model_validator(mode="after")
    def _check_groups(self) -> Self:
        try:
            groups = re.compile(self.match).groupindex.keys()
        except (re.error, RecursionError, OverflowError) as error:
            raise ValueError(f"{self.match!r} is no regular expression: {error}") from None
        if stray := sorted(groups - set(_GROUPS)):
            raise ValueError(f"{self.match!r} has the group {stray[0]!r}; use {', '.join(_GROUPS)}")
        if self.state != "ignore" and "port" not in groups:
            raise ValueError(rf"{self.match!r} must name the port, as in (?P<port>\S+)")
        if self.state is None and groups.isdisjoint(("up", "down", "state")):
            raise ValueError(rf"{self.match!r} must name the state, as in (?P<state>\w+), or set `state`")
        return self


def _as_patterns(value: object) -> object:
    """A bare expression is a pattern. One may hold commas, so only JSON makes text a list."""
    if isinstance(value, str):
        value = as_items(value) if re.match(r'\s*\[\s*["{]', value) else [value]
    if isinstance(value, list | tuple):
        return [{"match": item} if isinstance(item, str) else item for item in value]
    return value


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
    syslog_pattern: Annotated[tuple[SyslogPattern, ...], BeforeValidator(_as_patterns), Metavar("REGEX")] = (
        Field(
            default=(),
            description="Another syslog message to read, with the groups port and state. Repeatable.",
        )
    )
    gobmp_record_time: bool = Field(
        default=False,
        description="Take Kafka's record time as GoBMP's own stamp. Never for a replay, which has new ones.",
    )
    schema_registry: Annotated[str, Metavar("URL")] | None = Field(
        default=None, description="A schema registry, for records in Avro or Protobuf."
    )
    schema_registry_username: SecretStr | None = Field(default=None, description="Its user, or API key.")
    schema_registry_password: SecretStr | None = Field(default=None, description="Its password, or secret.")
    schema_registry_ca_file: File | None = Field(
        default=None, description="PEM certificates to trust for the registry, instead of the system's."
    )
    protobuf_descriptors: File | None = Field(
        default=None, description="The descriptor set of Protobuf records, from protoc --descriptor_set_out."
    )

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    @field_validator("schema_registry")
    @classmethod
    def _check_url(cls, value: str | None) -> str | None:
        if value is None:
            return None
        if "@" in value:
            raise ValueError(
                "put credentials in OFFCONN_SCHEMA_REGISTRY_USERNAME and OFFCONN_SCHEMA_REGISTRY_PASSWORD"
            )
        url = urlsplit(value := value.strip())
        is_plain = re.fullmatch(r"[!-~]+", value) and not url.query and not url.fragment
        if url.scheme not in ("http", "https") or not url.hostname or url.port == 0 or not is_plain:
            raise ValueError("should be a URL such as http://registry:8081")
        return value

    @field_validator("timezone")
    @classmethod
    def _check_zone(cls, value: str) -> str:
        name = "UTC" if value.strip().upper() in ("UTC", "Z") else value.strip()
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError(f"{value!r} is no time zone; use a name such as Europe/Berlin") from None
        return name
