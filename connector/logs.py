"""Logs on standard error, one line a message, as text or JSON.

Messages quote names that come from the network, so nothing in one may start a line or steer a terminal.
"""

import json
import logging
import re
import sys
from datetime import UTC, datetime

from pydantic import SecretStr
from tqdm import tqdm

from connector.config import Settings

# Clients log each retry of an outage that offconn reports once, in its own words.
_CLIENT_LIBRARIES = ("kafka", "neo4j", "docker", "testcontainers", "urllib3")
_RECORD_ATTRIBUTES = {*vars(logging.makeLogRecord({})), "message", "asctime"}


def printable(text: str) -> str:
    """`text` with line breaks, terminal escapes and invisible characters spelled out as in Python."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else char.encode("unicode_escape").decode() for char in text)


class _Formatter(logging.Formatter):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._as_json = settings.log_format == "json"
        secrets = [value.get_secret_value() for _, value in settings if isinstance(value, SecretStr)]
        # Whole words only: blanking a weak password inside every word would give it away.
        words = [rf"(?<!\w){re.escape(secret)}(?!\w)" for secret in secrets if secret]
        self._secrets = re.compile("|".join(sorted(words, key=len, reverse=True))) if words else None

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")[:-6] + "Z"
        level = record.levelname.lower()
        message = self._without_secrets(record.getMessage())
        trace = self._without_secrets(self.formatException(record.exc_info)) if record.exc_info else ""
        if not self._as_json:
            lines = [f"{time} {level} {message}", *(f"    {line}" for line in trace.splitlines())]
            return "\n".join(map(printable, lines))
        entry: dict[str, object] = {"time": time, "level": level, "logger": record.name, "message": message}
        for name, value in vars(record).items():
            if name not in _RECORD_ATTRIBUTES:
                is_plain = value is None or isinstance(value, int | float)
                entry.setdefault(name, value if is_plain else self._without_secrets(str(value)))
        if trace:
            entry["exception"] = trace
        return json.dumps(entry)

    def _without_secrets(self, text: str) -> str:
        return self._secrets.sub("***", text) if self._secrets else text


class _Handler(logging.Handler):
    """Writes above any progress bar, to whatever standard error is at that moment."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings.log_level.upper())
        self.setFormatter(_Formatter(settings))
        self._debugging = settings.log_level == "debug"
        self.as_json = settings.log_format == "json"

    def emit(self, record: logging.LogRecord) -> None:
        if record.name.partition(".")[0] in _CLIENT_LIBRARIES and not self._debugging:
            return
        try:
            tqdm.write(self.format(record), file=sys.stderr)
        except Exception:
            self.handleError(record)


def configure_logging(settings: Settings) -> None:
    """Send all logs to standard error. In JSON, a message's `extra` fields become keys."""
    root = logging.getLogger()
    for handler in _our_handlers():
        root.removeHandler(handler)
    root.addHandler(_Handler(settings))
    # Libraries stay at WARNING even when debugging: below it they log what they send.
    logging.getLogger("connector").setLevel(settings.log_level.upper())
    logging.captureWarnings(True)


def logging_json() -> bool:
    """Whether standard error is read by a program, which expects nothing else on it."""
    return any(handler.as_json for handler in _our_handlers())


def _our_handlers() -> list[_Handler]:
    return [handler for handler in logging.getLogger().handlers if isinstance(handler, _Handler)]
