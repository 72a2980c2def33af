"""Stored events, and what they allow: repairing the past, and replaying it. No I/O and no clock."""

from connector.history.chronicle import Chronicle
from connector.history.configuration import Configuration
from connector.history.encoding import LISTED
from connector.history.ledger import Ledger
from connector.history.period import Kept, Period
from connector.history.records import Archive, Record, Repair, Results, Revised, Revision, Stretch
from connector.history.replay import Amendment

__all__ = [
    "LISTED",
    "Amendment",
    "Archive",
    "Chronicle",
    "Configuration",
    "Kept",
    "Ledger",
    "Period",
    "Record",
    "Repair",
    "Results",
    "Revised",
    "Revision",
    "Stretch",
]
