"""Finds what a syslog message says of a port, by the patterns of the configuration and offconn's own."""

import re
import tomllib
from collections.abc import Iterable
from functools import cached_property
from importlib.resources import files
from typing import Any, NamedTuple

from connector.config.feeds import SyslogPattern
from connector.inputs.feeds.states import membership_fields, state_fields

# Twice what RFC 5424 asks a receiver to take. It bounds the work of the patterns.
LONGEST_LINE = 4096

# The router lost the neighbour because its own port went, so this is no news of the neighbour.
_OWN_PORT_WENT = re.compile(
    r"interface (?:state |went |is |was )?(?:down|deleted)|circuit is being brought down|\(KillNbr\)"
    r"|LLDown|CIRCUIT_DOWN",
    re.IGNORECASE,
)


class Message(NamedTuple):
    header: str  # the text before it
    fields: dict[str, Any] | None = None  # of its event, but for the device; None if it changes nothing
    bundle: str | None = None

    def events(self, device: object) -> list[dict[str, Any]]:
        if self.fields is None:
            return []
        membership = membership_fields(device, self.fields["port"], self.bundle) if self.bundle else []
        return [*membership, {**self.fields, "device": device}]


class Patterns:
    def __init__(self, own: Iterable[SyslogPattern] = ()) -> None:
        self._own = list(own)

    @cached_property
    def _patterns(self) -> list[SyslogPattern]:
        text = files(__package__).joinpath("syslog_patterns.toml").read_text(encoding="utf-8")
        return [*self._own, *(SyslogPattern(**each) for each in tomllib.loads(text)["syslog_pattern"])]

    @cached_property
    def _compiled(self) -> list[tuple[str, re.Pattern[str], SyslogPattern]]:
        return [
            (each.contains.lower(), re.compile(each.match, re.IGNORECASE), each) for each in self._patterns
        ]

    def find(self, line: str) -> Message | None:
        line = line[:LONGEST_LINE]
        lowered = line.lower()
        for needed, expression, pattern in self._compiled:
            if needed in lowered and (match := expression.search(line)):
                return Message(
                    line[: match.start()], _fields(pattern, match), match.groupdict().get("bundle")
                )
        return None


def _fields(pattern: SyslogPattern, match: re.Match[str]) -> dict[str, Any] | None:
    groups = {name: text for name, text in match.groupdict().items() if text is not None}
    state = "up" if "up" in groups else "down" if "down" in groups else groups.get("state", pattern.state)
    if pattern.state == "ignore" or state is None or not groups.get("port"):
        return None
    levels = re.findall("[12]", groups.get("level", ""))
    layer = f"{pattern.layer}/{levels[0]}" if len(levels) == 1 else pattern.layer
    fields = state_fields(None, groups["port"], state, layer)
    if fields["type"] == "port_up" or not _OWN_PORT_WENT.search(match.string, match.start()):
        fields["neighbour"] = groups.get("neighbour")
    return fields
