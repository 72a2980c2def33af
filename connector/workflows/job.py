"""What a question is asked about, and who hears of its progress."""

import os
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from connector.analysis.certainty import accepted_kinds
from connector.analysis.names import close_match
from connector.analysis.patterns import matches_nothing
from connector.analysis.requirements import Requirement, requirements_of
from connector.config import Settings
from connector.errors import InputError
from connector.inputs.eventlog.reader import Input
from connector.inputs.inventory import Inventory
from connector.inputs.text import Document


class Observer:
    """Keeps what was assumed or left out, and shows nothing."""

    def __init__(self) -> None:
        self.warnings: list[str] = []

    def tell(self, warnings: Iterable[str]) -> None:
        self.warnings += warnings

    @contextmanager
    def progress(
        self, description: str, total: float | None, unit: str
    ) -> Iterator[Callable[[float], object]]:
        """Gives a function to call with each further amount that is done."""
        yield lambda amount: None


@dataclass
class Job:
    """`topology` and `groups` are inputs in memory, in place of the files that the settings would name."""

    settings: Settings
    inputs: Sequence[Input] = ()
    live: bool = False  # the events are those stored in Neo4j
    topology: Inventory | None = None
    groups: Document | None = None
    level: str | None = None
    observer: Observer = field(default_factory=Observer)

    def __post_init__(self) -> None:
        self.requirements: list[Requirement] = requirements_of(self.settings.require, self.settings.grace)
        self.accepted = accepted_kinds(self.settings.accept_doubt)

    @property
    def links_only(self) -> bool:
        if self.level:
            return self.level == "edge"
        return bool(self.requirements) and all(each.links_only for each in self.requirements)

    def guard_output(self, html: str | os.PathLike[str] | None, *others: object) -> None:
        given = (*self.inputs, self.settings.topology, self.settings.groups, *others)
        paths = [each for each in given if isinstance(each, str | os.PathLike) and os.path.exists(each)]
        if html and os.path.exists(html) and any(os.path.samefile(html, path) for path in paths):
            raise InputError(f"--html {html} would overwrite an input file")

    def pattern_warnings(self, names: Collection[str]) -> list[str]:
        """A misspelt pattern would leave a host forwarding."""
        return [
            f"--no-transit {pattern!r} matches no device{close_match(pattern, names)}"
            for pattern in self.settings.no_transit
            if matches_nothing(pattern, names)
        ]

    def core_warnings(self, core: Sequence[str]) -> list[str]:
        """Paths that share no device end at different core devices, so a small core caps their number."""
        by_device = [each.paths for each in self.requirements if not each.links_only]
        needed = max(by_device, default=0 if self.links_only else 2)
        if not 0 < len(set(core)) < needed:
            return []
        return [
            f"with {len(set(core))} in the core, no device can have {needed} paths to it that share no "
            "device; name more core devices, or count links alone "
            "(--level edge, --require two_edge_connected)"
        ]
