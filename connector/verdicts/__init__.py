"""Verdicts from events. No I/O and no clock: `run`, `audit` and `plan` all go through `Network`."""

from connector.topology import Blind, Suspicion, Unknown
from connector.topology.trace import DeviceChange, LinkChange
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
    Risk,
    StoredNetwork,
    Verdict,
    flags_of,
)
from connector.verdicts.stored import stored_configuration, stored_model

__all__ = [
    "FLAGS",
    "Answer",
    "Blind",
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
    "Risk",
    "StoredNetwork",
    "Suspicion",
    "Unknown",
    "Verdict",
    "flags_of",
    "stored_configuration",
    "stored_model",
]
