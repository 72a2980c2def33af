"""How the stream is cut into windows, and how its history is kept."""

from pydantic import (
    Field,
)

from connector.config.types import Count, Duration, Section, as_written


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
        default=None, gt=0, description="Delete history and windows older than this; never if unset."
    )
