"""Verdicts from events. No I/O and no clock: `run`, `audit` and `plan` all go through `Network`."""

from connector.verdicts.network import Network
from connector.verdicts.rows import (
    FLAGS,
    Answer,
    DeviceRow,
    Entry,
    LinkRow,
    Outcome,
    Pair,
    Rejection,
    RemovedLink,
    StoredNetwork,
    Unknown,
    Verdict,
    flags_of,
)

__all__ = [
    "FLAGS",
    "Answer",
    "DeviceRow",
    "Entry",
    "LinkRow",
    "Network",
    "Outcome",
    "Pair",
    "Rejection",
    "RemovedLink",
    "StoredNetwork",
    "Unknown",
    "Verdict",
    "flags_of",
]
