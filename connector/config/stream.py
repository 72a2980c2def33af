"""How the stream is cut into windows, and how its history is kept."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from connector.config.types import Count, Duration, Metavar, Section, as_written, lowered
from connector.times import MAX_TIME, parse_duration, parse_time


def _horizon(value: object) -> object:
    if lowered(value) == "all":
        return MAX_TIME
    return parse_duration(value) if isinstance(value, str) else value


def _time_as_text(value: object) -> str:
    """It is read later, in the zone that another setting gives."""
    parse_time(str(value))
    return str(value)


class WindowSettings(Section):
    window: Duration = Field(
        default=as_written("5s"), gt=0, description="The length of a window, in event time."
    )
    lateness: Duration = Field(
        default=as_written("5s"), ge=0, description="How long a window waits for stragglers."
    )
    max_window_events: Count = Field(
        default=100_000, description="A window closes early once it holds this many events."
    )
    max_buffered_events: Count = Field(
        default=500_000, description="The most events that may wait in memory, and so the largest step."
    )
    max_clock_skew: Duration = Field(
        default=as_written("15m"), ge=0, description="An event dated further ahead than this is set aside."
    )


class HistorySettings(Section):
    retention: Duration | None = Field(
        default=None, gt=0, description="Delete history, events and windows older than this; never if unset."
    )
    repair_horizon: Annotated[int, BeforeValidator(_horizon), Metavar("DURATION")] = Field(
        default=as_written("24h"),
        ge=0,
        description="A late event this close to its network's newest step takes effect at its own time; "
        "0 for none, or all.",
    )
    backfill: bool = Field(
        default=False,
        description="Give a newly added --watch, --core or --groups its past, from the stored events.",
    )
    topology_since: Annotated[str, BeforeValidator(_time_as_text), Metavar("TIME")] | None = Field(
        default=None, description="When a changed --topology took effect; now if unset."
    )
    move_networks: bool = Field(
        default=False,
        description="Take over networks that were read from another topic, or with another --scale-out.",
    )
