"""Stored rows and state, read without building a network."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from connector.doubts import Doubt
from connector.events import Event
from connector.topology import Graph, Subject, encode
from connector.topology.facts import CONFIGURED
from connector.verdicts.rows import DeviceRow, LinkRow, Risk, StoredNetwork
from connector.verdicts.watches import Watches

OPEN_RISK = "open_risk"


def _values(state: Mapping[str, str], kind: str) -> list[Any]:
    prefix = f'["{kind}",'
    return [json.loads(state[key]) for key in sorted(key for key in state if key.startswith(prefix))]


def restore_rows(graph: Graph, devices: Iterable[DeviceRow], links: Iterable[LinkRow]) -> None:
    """Give an empty graph these, so that their order is that of its vertices and slots."""
    for row in devices:
        device = graph.device(row.name)
        device.up, device.present, device.updated, device.declared = row[1:5]
    for link in links:
        a, b = graph.devices[link.a], graph.devices[link.b]
        graph.place_link(
            link.id,
            a,
            link.a_port,
            b,
            link.b_port,
            link.named,
            link.reported_up,
            link.updated,
            link.declared,
        )


def risk_state(risk: Risk) -> tuple[str, str | None]:
    """The key of a risk in the state, and its value, which is None once it has ended."""
    return encode(OPEN_RISK, *risk[:3]), encode(*risk[:4]) if risk.until is None else None


def open_risks(state: Mapping[str, str]) -> list[Risk]:
    return [Risk(a, b, group, since, None) for a, b, group, since in _values(state, OPEN_RISK)]


def stored_doubts(network: str, state: Mapping[str, str]) -> list[Doubt]:
    """Every doubt that was raised, ended or not."""
    doubts = Graph().doubts
    for value in _values(state, "doubt"):
        doubts.restore(value)
    return doubts.rows(network)


def stored_configuration(stored: StoredNetwork) -> tuple[list[tuple[str, str]], list[str]]:
    """The watches and the core that it was last advanced with."""
    watches = Watches(Graph())
    for text, state in stored.state.items():
        if (key := json.loads(text))[0] == "watch":
            watches.restore(key, json.loads(state))
    _, core = json.loads(stored.state.get(encode("network"), encode(None, [])))
    return sorted(watches.configured()), core


def stored_model(stored: StoredNetwork) -> dict[str, Any]:
    """The keywords `no_transit`, `transit` and `groups` of `Network`."""
    no_transit, transit = json.loads(stored.state.get(encode("patterns"), encode([], [])))
    claims = (value[0] for value in _values(stored.state, "claim"))
    groups = [
        Event(ts=0, type="risk_declared", group=name, **Subject(*subject)._asdict())
        for _, name, subject, source, _ in claims
        if source == CONFIGURED
    ]
    return {"no_transit": no_transit, "transit": transit, "groups": groups}
