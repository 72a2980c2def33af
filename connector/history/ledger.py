"""What a network's stored state says about its stored events."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from connector.history.configuration import Configuration
from connector.topology import NEVER, encode

LEDGER_KEY = encode("history")
CONFIGURATION_KEY = encode("history", "configuration")
OWN_KEYS = (LEDGER_KEY, CONFIGURATION_KEY)


@dataclass
class Ledger:
    """A network of stored format 1 has none. Times are NEVER where there is no such thing yet."""

    last_step: int = NEVER
    revision: int = 0
    rewrites: int = 0  # how often stored events or snapshots were rewritten; a reader compares it
    loose_weight: int = 0  # the events and intervals since the last snapshot
    loose_since: int = NEVER  # the first of those events
    is_uniform: bool = True  # whether the present configuration applies to all the stored events
    forgotten: int = NEVER  # links removed before this have no record left
    inventory: str = ""  # the digest of the last --topology
    inventory_at: int = NEVER
    founded: int = NEVER  # where the first --topology stands, if it is to go with the very first event

    @classmethod
    def read(cls, state: Mapping[str, str]) -> Self | None:
        return cls(**json.loads(state[LEDGER_KEY])) if LEDGER_KEY in state else None

    def to_state(self) -> dict[str, str]:
        return {LEDGER_KEY: json.dumps(vars(self), separators=(",", ":"))}


def read_configuration(state: Mapping[str, str]) -> Configuration:
    return Configuration.from_plain(json.loads(state[CONFIGURATION_KEY]))


def configuration_state(configuration: Configuration) -> dict[str, str]:
    return {CONFIGURATION_KEY: json.dumps(configuration.to_plain(), separators=(",", ":"))}
