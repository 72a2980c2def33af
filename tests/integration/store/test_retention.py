from connector.store import retention
from tests.integration.store.database import SCOPE, at, event, ring


def test_only_what_ended_before_the_limit_is_deleted(database, monkeypatch):
    monkeypatch.setattr(retention, "ROWS_AT_ONCE", 2)
    for network, scope in (("other", "another topic"), ("default", SCOPE)):
        writer = database.writer(watches=[("r0", "r2"), ("r3", "r3")], network=network, scope=scope)
        writer.write(ring(4))
        for second in range(10, 70, 10):
            flap = event(second, "link_down" if second % 20 else "link_up", "r0", "r1")
            writer.write([flap, event(second, "query", "r0", "r1")])

    assert [writer.store.expire(SCOPE, at(40)) for _ in range(3)] == [6, 4, 0]

    left = """RETURN
        COLLECT { MATCH ()-[r:CONNECTIVITY_HISTORY {network: $network}]->() RETURN r.until AS t ORDER BY t },
        COLLECT { MATCH ()-[r:CONNECTIVITY_QUERY {network: $network}]->() RETURN r.at AS t ORDER BY t },
        COLLECT { MATCH (w:Window {network: $network}) RETURN w.start AS t ORDER BY t },
        COLLECT { MATCH ()-[r:CONNECTIVITY {network: $network}]->() RETURN r.since AS t ORDER BY t }"""

    def seconds_left(network):
        return [
            [t.minute * 60 + t.second for t in times] for times in database.rows(left, network=network)[0]
        ]

    assert seconds_left("default") == [[40, 50, 60], [40, 50, 60], [40, 50, 60], [0, 60]]
    assert [len(times) for times in seconds_left("other")] == [6, 6, 7, 2]
