import pytest

from connector.history import chronicle, replay


@pytest.fixture(autouse=True)
def short_stretches(monkeypatch):
    """So that a small story has several snapshots."""
    monkeypatch.setattr(chronicle, "LEAST_STRETCH", 10)
    monkeypatch.setattr(chronicle, "SLICE_EVENTS", 10)
    monkeypatch.setattr(replay, "SLICE_EVENTS", 10)
