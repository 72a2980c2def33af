"""Errors, split by whose fault they are. A message is one line: the place, the cause, what to do."""


class OffconnError(Exception):
    """A failure that the command line reports in one line, without a traceback."""

    exit_code = 3


class InputError(OffconnError, ValueError):
    """A file, record, option or setting is wrong."""

    exit_code = 2


class ServerError(OffconnError):
    """Kafka, Neo4j or what they store is at fault, and waiting will not help."""


class ServerUnavailableError(ServerError):
    """A server cannot be reached now; the same call may succeed later."""
