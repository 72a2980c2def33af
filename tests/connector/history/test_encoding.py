"""The layout of a snapshot, which belongs to the stored format."""

import json

import pytest

from connector.history import encoding
from connector.history.configuration import Configuration
from connector.verdicts import Network
from tests.oracle import random_story


@pytest.mark.parametrize("steps", [0, 40])
def test_a_snapshot_is_the_same_in_pieces_of_any_size(monkeypatch, steps):
    network = Network("default")
    network.advance(random_story(1, steps=steps) if steps else [])
    stored = network.stored()
    whole = encoding.pack_inputs(stored.devices, stored.links, stored.state.items())
    monkeypatch.setattr(encoding, "_ROWS_AT_ONCE", 2)
    assert encoding.pack_inputs(stored.devices, stored.links, stored.state.items()) == whole
    _, links, state = json.loads(whole)
    assert [row[0] for row in links] == sorted(link.id for link in stored.links)
    assert dict(state) == stored.state
    snapshot = encoding.Snapshot(5, Configuration(), 0, whole)
    assert encoding.Snapshot.unpack(5, snapshot.pack()) == snapshot
