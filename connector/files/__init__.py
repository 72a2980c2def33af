"""Events from files: event logs, outage lists, dated snapshots and producers' records."""

from connector.files.log import EventLog, FileOptions
from connector.files.reader import read_events

__all__ = ["EventLog", "FileOptions", "read_events"]
