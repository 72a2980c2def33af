"""How a process runs, and how it shows its state."""

from typing import Annotated, Literal

from pydantic import (
    BeforeValidator,
    Field,
    field_validator,
)

from connector.config.types import Count, Duration, Metavar, Section, as_written, lowered, split_address


class OperationSettings(Section):
    connect_timeout: Duration = Field(
        default=as_written("20s"),
        ge=0,
        description="How long a one-off run waits for a server that has not answered yet.",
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
