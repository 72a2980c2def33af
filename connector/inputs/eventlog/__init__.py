"""Events from files: event logs, outage lists, dated snapshots and producers' records."""

from connector.inputs.eventlog.log import EventLog, FileOptions
from connector.inputs.eventlog.reader import read_events

__all__ = ["EventLog", "FileOptions", "read_events"]
