"""Every setting, declared once.

A field `max_window_events` is the flag `--max-window-events`, the variable `OFFCONN_MAX_WINDOW_EVENTS` and
the key `max_window_events` in the file, in that order of rank. Its description is the flag's help.
"""

import json
import os
import re
import shlex
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, Self
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    SecretStr,
    field_validator,
    model_validator,
)

from connector.times import parse_duration

NEO4J_SCHEMES = ("bolt", "bolt+s", "bolt+ssc", "neo4j", "neo4j+s", "neo4j+ssc")


class Metavar(NamedTuple):
    """How `--help` spells a setting's value."""

    text: str


def split_address(address: str) -> tuple[str, int]:
    """Split `host:port` or `[v6]:port`."""
    match = re.fullmatch(r"(?:\[([0-9A-Fa-f:.]+)\]|([\w.-]+)):([0-9]{1,5})", address.strip())
    if not match or int(match[3]) > 65535:
        raise ValueError(f"{address!r} is not HOST:PORT")
    return match[1] or match[2], int(match[3])


def _nanoseconds(value: object) -> object:
    return parse_duration(value) if isinstance(value, str) else value


def _written(duration: str) -> Any:
    """A default as a user would write it, which is how `--help` shows it."""
    return duration


def _existing_file(path: Path) -> Path:
    path = Path(os.path.expanduser(path))
    # A pipe will do, so that `-` and `<(command)` work.
    if str(path) != "-" and (not os.path.exists(path) or os.path.isdir(path)):
        raise ValueError(f"there is no file {str(path)!r}")
    return path


def _topic_name(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9._-]{1,249}", name) or name in (".", ".."):
        raise ValueError(f"{name!r} is no topic name: use up to 249 letters, digits, '.', '_' and '-'")
    return name


def _topic_names(names: str) -> str:
    return ",".join(sorted({_topic_name(name.strip()) for name in names.split(",")}))


def _lower(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _upper(value: object) -> object:
    return value.strip().upper() if isinstance(value, str) else value


def _items(value: object) -> Any:
    """A variable holds a list as JSON or with commas; a file may give one item for a list of one."""
    if not isinstance(value, str):
        return value
    if value.lstrip().startswith(("[", "{")):
        return json.loads(value)
    return [item.strip() for item in value.split(",") if item.strip()]


def _pairs(value: object) -> object:
    items = _items(value)
    if not isinstance(items, list | tuple):
        return items
    pairs = [shlex.split(item) if isinstance(item, str) else item for item in items]
    for item, pair in zip(items, pairs, strict=True):
        if not isinstance(pair, list | tuple) or len(pair) != 2:
            raise ValueError(f"{item!r} is not a pair of devices")
    return pairs


def _mapping(value: object) -> object:
    items = _items(value)
    if not isinstance(items, list | tuple):
        return items
    for item in items:
        if not isinstance(item, str) or "=" not in item:
            raise ValueError(f"{item!r} is not NAME=VALUE")
    return {name.strip(): value.strip() for name, value in (item.split("=", 1) for item in items)}


Duration = Annotated[int, BeforeValidator(_nanoseconds), Metavar("DURATION")]
File = Annotated[Path, AfterValidator(_existing_file), Metavar("FILE")]
Topic = Annotated[str, AfterValidator(_topic_name), Metavar("NAME")]
Name = Annotated[str, Field(min_length=1), Metavar("NAME")]
Count = Annotated[int, Field(ge=1, lt=2**31), Metavar("N")]


class Settings(BaseModel):
    """Durations are held in nanoseconds; they may be given as text such as `5s`."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        validate_default=True,
        coerce_numbers_to_str=True,
        hide_input_in_errors=True,
    )

    kafka: Annotated[str, Metavar("HOST:PORT")] = Field(
        default="localhost:9092", description="Kafka brokers, separated by commas."
    )
    topic: Annotated[str, AfterValidator(_topic_names), Metavar("NAME")] = Field(
        default="topology-events", description="The topic that carries the events, or several with commas."
    )
    kafka_security: Annotated[
        Literal["PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL"], BeforeValidator(_upper)
    ] = Field(default="PLAINTEXT", description="Kafka's security protocol.")
    kafka_sasl_mechanism: Annotated[
        Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"], BeforeValidator(_upper)
    ] = Field(default="PLAIN", description="The SASL mechanism.")
    kafka_username: Name | None = Field(default=None, description="The SASL user.")
    kafka_password: SecretStr | None = Field(default=None, description="The SASL password.")
    kafka_ca_file: File | None = Field(
        default=None, description="PEM certificates to trust for Kafka, instead of the system's."
    )
    kafka_cert_file: File | None = Field(default=None, description="A PEM client certificate for Kafka.")
    kafka_key_file: File | None = Field(default=None, description="That certificate's private key.")
    kafka_key_password: SecretStr | None = Field(default=None, description="That key's password.")
    partitions: Count = Field(default=3, description="Partitions of a topic that has to be created.")
    dead_letter_topic: Topic | None = Field(
        default=None, description="Where bad records are set aside; TOPIC.dead-letters if unset."
    )
    group_id: Name = Field(default="offconn", description="The Kafka consumer group.")
    scale_out: bool = Field(
        default=False,
        description="Share the topic with the group's other instances; each network needs one partition.",
    )
    session_timeout: Duration = Field(
        default=_written("15s"), ge=10**9, description="How long the group waits for an instance that died."
    )
    connect_timeout: Duration = Field(
        default=_written("20s"),
        ge=0,
        description="How long a one-off run waits for a server that has not answered yet.",
    )

    neo4j: Annotated[str, Metavar("URI")] = Field(
        default="bolt://localhost:7687", description="Neo4j's address; bolt+s:// or neo4j+s:// for TLS."
    )
    neo4j_username: Name = Field(default="neo4j", description="The Neo4j user.")
    neo4j_password: SecretStr | None = Field(default=None, description="The Neo4j password.")
    neo4j_database: Name | None = Field(
        default=None, description="The Neo4j database; the user's home database if unset."
    )
    neo4j_ca_file: File | None = Field(
        default=None, description="PEM certificates to trust for Neo4j, instead of the system's."
    )
    neo4j_timeout: Duration = Field(
        default=_written("120s"), gt=0, description="The longest that a transaction may take."
    )
    retention: Duration | None = Field(
        default=None, gt=0, description="Delete history and windows older than this; never if unset."
    )
    source_label: Name | None = Field(
        default=None, description="Start from your own graph in Neo4j: the label of its devices."
    )
    source_key: Name = Field(default="name", description="The property that names those devices.")
    source_relationship: Name | None = Field(default=None, description="The type of that graph's links.")
    source_ports: Annotated[tuple[Name, Name] | None, BeforeValidator(_items), Metavar("START,END")] = Field(
        default=None, description="The two properties that hold such a link's ports."
    )
    source_link_id: Name | None = Field(default=None, description="The property that holds its id.")

    window: Duration = Field(
        default=_written("5s"), gt=0, description="The length of a window, in event time."
    )
    lateness: Duration = Field(
        default=_written("5s"), ge=0, description="How long a window waits for stragglers."
    )
    max_window_events: Count = Field(
        default=100_000, description="A window closes early once it holds this many events."
    )
    max_buffered_events: Count = Field(
        default=500_000, description="The most events that may wait in memory, and so the largest step."
    )
    max_clock_skew: Duration = Field(
        default=_written("15m"), ge=0, description="An event dated further ahead than this is set aside."
    )

    watch: Annotated[tuple[tuple[Name, Name], ...], BeforeValidator(_pairs), Metavar("A B")] = Field(
        default=(), description="A pair of devices whose history to keep. Repeatable."
    )
    core: Annotated[tuple[Name, ...], BeforeValidator(_items), Metavar("DEVICE")] = Field(
        default=(), description="A core device; all others get verdicts to the core. Repeatable."
    )
    threads: Count | None = Field(default=None, description="Threads for the engine; its choice if unset.")

    network: Name = Field(default="default", description="The network of events that name none.")
    topology: File | None = Field(
        default=None, description="An inventory of devices and links; its format is recognised."
    )
    feed: Name = Field(
        default="offconn",
        description="The records' format: offconn, gnmic, telegraf, gobmp, syslog, or module:function.",
    )
    aliases: Annotated[dict[Name, Name], BeforeValidator(_mapping), Metavar("SEEN=DEVICE")] = Field(
        default={}, description="Another name under which a device is reported. Repeatable."
    )
    timezone: Annotated[str, Metavar("ZONE")] = Field(
        default="UTC", description="The zone of times that state none, such as Europe/Berlin."
    )
    columns: Annotated[dict[Name, Name], BeforeValidator(_mapping), Metavar("FIELD=HEADER")] = Field(
        default={}, description="The column of a table that holds a field. Repeatable."
    )
    encoding: Name | None = Field(default=None, description="The files' text encoding; detected if unset.")
    date_order: Annotated[
        Literal["dmy", "mdy", "ymd", "excel", "unix"] | None, BeforeValidator(_lower), Metavar("ORDER")
    ] = Field(
        default=None,
        description="How to read 03/04/26 (dmy, mdy or ymd), or 46000.5 (excel or unix).",
    )
    year: Annotated[int, Field(ge=1970, le=2261), Metavar("YYYY")] | None = Field(
        default=None, description="The year of syslog lines that state none."
    )
    skip_bad: bool = Field(default=False, description="Count and show a file's bad rows, and carry on.")

    metrics: Annotated[str, Metavar("HOST:PORT")] = Field(
        default="127.0.0.1:9464", description="Where /metrics and /health are served, or 'off'."
    )
    log_format: Annotated[Literal["text", "json"], BeforeValidator(_lower)] = Field(
        default="text", description="Logs for people, or one JSON object a line."
    )
    log_level: Annotated[Literal["debug", "info", "warning", "error"], BeforeValidator(_lower)] = Field(
        default="info", description="The least severe messages to log."
    )
    servers: Annotated[Literal["auto", "docker", "jvm"], BeforeValidator(_lower)] = Field(
        default="auto", description="How throwaway servers run; auto takes Docker where it is set up."
    )

    @property
    def brokers(self) -> list[str]:
        return self.kafka.split(",")

    @property
    def topics(self) -> list[str]:
        return self.topic.split(",")

    @property
    def dead_letters(self) -> str:
        """The dead-letter topic's name, whether set or derived."""
        return self.dead_letter_topic or f"{self.topics[0]}.dead-letters"

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    @field_validator("kafka")
    @classmethod
    def _check_brokers(cls, value: str) -> str:
        brokers = [broker.strip() for broker in value.split(",")]
        for broker in brokers:
            if "@" in broker:
                raise ValueError("leave credentials out; set kafka_username and OFFCONN_KAFKA_PASSWORD")
            if split_address(broker)[1] == 0:
                raise ValueError(f"{broker!r} has port 0")
        return ",".join(brokers)

    @field_validator("neo4j")
    @classmethod
    def _check_uri(cls, value: str) -> str:
        if "@" in value:
            raise ValueError("leave credentials out of the URI; set NEO4J_USERNAME and NEO4J_PASSWORD")
        parts = urlsplit(value.strip())
        if parts.scheme not in NEO4J_SCHEMES or not parts.hostname or parts.port == 0:
            raise ValueError(f"{value!r} is not a Bolt URI such as bolt://HOST:7687 or neo4j+s://HOST")
        return value.strip()

    @field_validator("metrics")
    @classmethod
    def _check_listen_address(cls, value: str) -> str:
        if value.strip().lower() == "off":
            return "off"
        address = f"127.0.0.1:{value}" if value.isdecimal() else value
        split_address(address)
        return address

    @field_validator("timezone")
    @classmethod
    def _check_zone(cls, value: str) -> str:
        name = "UTC" if value.strip().upper() in ("UTC", "Z") else value.strip()
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError(f"{value!r} is no time zone; use a name such as Europe/Berlin") from None
        return name

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, value: str | None) -> str | None:
        try:
            "a".encode(value or "utf-8")
        except LookupError:
            raise ValueError(f"{value!r} is no text encoding; try utf-8, cp1252 or shift_jis") from None
        return value

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        sasl = self.kafka_security.startswith("SASL")
        if sasl and not (self.kafka_username and self.kafka_password):
            raise ValueError(f"{self.kafka_security} needs kafka_username and OFFCONN_KAFKA_PASSWORD")
        if self.kafka_username and not sasl:
            raise ValueError("kafka_username needs kafka_security SASL_SSL or SASL_PLAINTEXT")
        if (self.kafka_ca_file or self.kafka_cert_file) and not self.kafka_security.endswith("SSL"):
            raise ValueError("Kafka certificates need kafka_security SSL or SASL_SSL")
        if self.kafka_key_file and not self.kafka_cert_file:
            raise ValueError("kafka_key_file needs kafka_cert_file")
        if (self.source_label is None) != (self.source_relationship is None):
            raise ValueError("source_label and source_relationship go together")
        if self.dead_letters in self.topics:
            raise ValueError("dead_letter_topic must differ from topic")
        if self.scale_out and len(self.topics) > 1:
            raise ValueError("scale_out takes one topic, since each network must live on one partition")
        return self
