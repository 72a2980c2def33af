"""Networks that move between scopes, and many small ones in one."""

import pytest

from connector.cli.run import run_connector
from connector.errors import ServerError
from connector.store.connection import Transaction
from tests.integration.stream.harness import START, intervals_of, link, send, story, watch


def test_a_network_moves_to_another_topic_and_to_scale_out_and_back(settings, graph, topic):
    events = sorted(story(1, 90, "east") + story(2, 90, "west"), key=lambda event: event["ts"])
    late = link("down", START + 0.5, network="east", link="l1", a=None, b=None)
    parts = [
        [e for e in events if a <= e["ts"] - START < b]
        for a, b in ((0, 50), (50, 100), (100, 150), (150, 999))
    ]

    def deliver(lot, **options):
        send(settings(**options), lot, lambda _, event: int(event["network"] == "west"), partitions=2)
        return run_connector(settings(**options))

    deliver(parts[0])
    moved = {"topic": f"{topic}.new"}
    with pytest.raises(ServerError, match="--move-networks"):
        deliver(parts[1], **moved)
    run_connector(settings(**moved, move_networks=True))
    assert deliver(parts[2], **moved, scale_out=True, move_networks=True).records == len(parts[2])
    assert graph.rows("MATCH (n:OffconnNetwork) RETURN n.name, right(n.scope, 11)") == [
        ("east", "partition 0"),
        ("west", "partition 1"),
    ]
    deliver([late], **moved, scale_out=True)
    assert deliver(parts[3], **moved, move_networks=True).records == len(parts[3])
    assert graph.intervals() == intervals_of([*events, late])
    assert (graph.total("events"), graph.total("late_events")) == (len(events) + 1, 1)


def test_small_networks_share_their_statements(settings, graph, monkeypatch):
    names = [f"site{number}" for number in range(300)]
    events = [
        each(START, network=name) for name in names for each in (watch, lambda *a, **k: link("up", *a, **k))
    ]
    later = [link("down", START + 60, network=name) for name in names]
    statements, run = [], Transaction.run
    monkeypatch.setattr(Transaction, "run", lambda *a, **k: statements.append(a[1]) or run(*a, **k))
    for lot in (events, later):
        statements.clear()
        send(settings(), lot)
        run_connector(settings(retention="10000d"))
        assert len(statements) < len(names) / 2
    assert graph.intervals() == intervals_of(events + later)
