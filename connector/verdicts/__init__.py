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
from connector.verdicts.stored import (
    open_risks,
    risk_state,
    stored_configuration,
    stored_doubts,
    stored_model,
)
from connector.verdicts.timeline import TooManyChangesError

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
    "TooManyChangesError",
    "Unknown",
    "Verdict",
    "flags_of",
    "open_risks",
    "risk_state",
    "stored_configuration",
    "stored_doubts",
    "stored_model",
]
