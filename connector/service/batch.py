"""The results that commit as one."""

from dataclasses import dataclass, field

from connector.broker import DeadLetter, Partition
from connector.history import Repair, Revised
from connector.store import WindowRow
from connector.store.writes import Write
from connector.verdicts import Entry, Outcome


@dataclass(slots=True)
class Batch:
    scope: str
    outcomes: list[Outcome] = field(default_factory=list)  # forward progress, which follows the repairs
    windows: list[WindowRow] = field(default_factory=list)
    letters: list[DeadLetter] = field(default_factory=list)
    repairs: list[Repair] = field(default_factory=list)
    repaired: int = 0  # the late events that took effect at their own times
    entries: dict[str, list[Entry]] = field(default_factory=dict)  # behind each network's outcome
    extra: list[Write] = field(default_factory=list)  # written last
    checkpoint: str = ""
    offsets: dict[Partition, int] = field(default_factory=dict)
    watermark: int | None = None

    @property
    def events(self) -> int:
        return sum(window.events for window in self.windows)

    @property
    def revised(self) -> list[Revised]:
        return [each for repair in self.repairs for each in repair.revised]
