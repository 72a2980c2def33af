"""How a process runs, and how it shows its state."""

from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import (
    BeforeValidator,
    Field,
    SecretStr,
    field_validator,
    model_validator,
)

from connector.config.types import Count, Duration, Metavar, Name, Section, as_written, lowered, split_address


class OperationSettings(Section):
    connect_timeout: Duration = Field(
        default=as_written("20s"),
        ge=0,
        description="How long a one-off run waits for a server that has not answered yet.",
    )
    silence: Duration | None = Field(
        default=None, gt=0, description="A network that is silent for this long is stale; never if unset."
    )
    alertmanager: Annotated[str | None, Metavar("URL")] = Field(
        default=None, description="Send an alert to this Alertmanager while a --require is violated."
    )
    alertmanager_username: Name | None = Field(default=None, description="The user for its basic login.")
    alertmanager_password: SecretStr | None = Field(default=None, description="That user's password.")
    alert_hold: Duration | None = Field(
        default=None,
        ge=0,
        description="The least time that an alert stays open; Alertmanager's waits if unset.",
    )
    threads: Count | None = Field(default=None, description="Threads for the engine; its choice if unset.")
    metrics: Annotated[str, Metavar("HOST:PORT")] = Field(
        default="127.0.0.1:9464", description="Where /metrics and /health are served, or 'off'."
    )
    log_format: Annotated[Literal["text", "json"], BeforeValidator(lowered)] = Field(
        default="text", description="Logs for people, or one JSON object a line."
    )
    log_level: Annotated[Literal["debug", "info", "warning", "error"], BeforeValidator(lowered)] = Field(
        default="info", description="The least severe messages to log."
    )
    servers: Annotated[Literal["auto", "docker", "jvm"], BeforeValidator(lowered)] = Field(
        default="auto", description="How throwaway servers run; auto takes Docker where it is set up."
    )

    @field_validator("metrics")
    @classmethod
    def _check_listen_address(cls, value: str) -> str:
        if value.strip().lower() == "off":
            return "off"
        address = f"127.0.0.1:{value}" if value.isdecimal() else value
        split_address(address)
        return address

    @field_validator("alertmanager")
    @classmethod
    def _check_url(cls, value: str | None) -> str | None:
        if value is None:
            return None
        if "@" in value:
            raise ValueError(
                "leave credentials out; set alertmanager_username and OFFCONN_ALERTMANAGER_PASSWORD"
            )
        url = value.strip().rstrip("/").removesuffix("/api/v2/alerts")
        parts = urlsplit(url)
        is_plain = url.isascii() and url.isprintable() and not set(url) & set(" ?#")
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0 or not is_plain:
            raise ValueError("this is not a URL such as http://HOST:9093")
        return url

    @model_validator(mode="after")
    def _check_login(self) -> Self:
        if self.alertmanager_username and not self.alertmanager_password:
            raise ValueError("alertmanager_username needs OFFCONN_ALERTMANAGER_PASSWORD")
        return self
