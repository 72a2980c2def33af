"""The configuration that a stored network was last advanced with."""

import json
from typing import Any

from connector.events import Event
from connector.topology import Graph, Subject, encode
from connector.topology.facts import CONFIGURED
from connector.verdicts.rows import StoredNetwork
from connector.verdicts.watches import Watches


def stored_configuration(stored: StoredNetwork) -> tuple[list[tuple[str, str]], list[str]]:
    """The watches and the core."""
    watches = Watches(Graph())
    for text, state in stored.state.items():
        if (key := json.loads(text))[0] == "watch":
            watches.restore(key, json.loads(state))
    _, core = json.loads(stored.state.get(encode("network"), encode(None, [])))
    return sorted(watches.configured()), core


def stored_model(stored: StoredNetwork) -> dict[str, Any]:
    """The keywords `no_transit`, `transit` and `groups` of `Network`."""
    no_transit, transit = json.loads(stored.state.get(encode("patterns"), encode([], [])))
    claims = (
        json.loads(state)[0] for key, state in sorted(stored.state.items()) if key.startswith('["claim"')
    )
    groups = [
        Event(ts=0, type="risk_declared", group=name, **Subject(*subject)._asdict())
        for _, name, subject, source, _ in claims
        if source == CONFIGURED
    ]
    return {"no_transit": no_transit, "transit": transit, "groups": groups}
