"""What is asked about a network, and what must hold."""

from typing import Annotated

from pydantic import (
    BeforeValidator,
    Field,
)

from connector.config.types import Duration, File, Metavar, Name, Section, as_items, as_pairs


class QuestionSettings(Section):
    watch: Annotated[tuple[tuple[Name, Name], ...], BeforeValidator(as_pairs), Metavar("A B")] = Field(
        default=(), description="A pair of devices whose history to keep. Repeatable."
    )
    core: Annotated[tuple[Name, ...], BeforeValidator(as_items), Metavar("DEVICE")] = Field(
        default=(), description="A core device; all others get verdicts to the core. Repeatable."
    )
    no_transit: Annotated[tuple[Name, ...], BeforeValidator(as_items), Metavar("PATTERN")] = Field(
        default=(), description="Devices that forward nothing, such as 'srv-*'. Repeatable."
    )
    transit: Annotated[tuple[Name, ...], BeforeValidator(as_items), Metavar("PATTERN")] = Field(
        default=(), description="Devices that forward, whatever else is said of them. Repeatable."
    )
    groups: File | None = Field(default=None, description="A table of shared-risk groups and their members.")


class RequirementSettings(Section):
    require: Annotated[tuple[Name, ...], BeforeValidator(as_items), Metavar("FLAG")] = Field(
        default=(),
        description="What must always hold: connected, two_edge_connected, three_edge_connected, "
        "biconnected, triconnected or survives_groups. Repeatable.",
    )
    grace: Duration | None = Field(
        default=None, ge=0, description="Excuse a lapse that ends within this time, such as 30s."
    )
    accept_doubt: Annotated[tuple[Name, ...], BeforeValidator(as_items), Metavar("KIND")] = Field(
        default=(), description="Take the input as read in doubts of this kind, or of 'all'. Repeatable."
    )
