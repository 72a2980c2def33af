"""Verdicts from events. No I/O and no clock: `run`, `audit` and `plan` all go through `Network`."""

from connector.topology import Unknown
from connector.topology.trace import DeviceChange, LinkChange
from connector.verdicts.network import Network, stored_configuration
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
    Verdict,
    flags_of,
)

__all__ = [
    "FLAGS",
    "Answer",
    "DeviceChange",
    "DeviceRow",
    "Entry",
    "LinkChange",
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
    "stored_configuration",
]
