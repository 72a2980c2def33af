"""What `status` and the metrics tell of topics, doubts, clocks and overridden events."""

from connector.cli.run import run_connector
from connector.metrics import Metrics
from connector.store.connection import Transaction
from connector.times import SECOND, format_time
from tests.integration.stream.harness import (
    QUICK,
    START,
    Running,
    admin_for,
    flaps,
    link,
    send,
    wait_until,
)
from tests.integration.stream.readings import status


def test_status_sees_that_a_topic_was_made_again(settings, graph, topic, offconn, server_env):
    send(settings(), flaps(0))
    run_connector(settings())
    with admin_for(settings()) as admin:
        admin.delete_topics([topic])
        wait_until(lambda: topic not in admin.list_topics())
    send(settings(), flaps(2)[2:])
    found = status(offconn, server_env)
    assert {(each["lag"], each["gap"]) for each in found["partitions"]} == {(None, True)}
    assert "deleted and created again" in offconn("status", env=server_env).stdout


def test_status_takes_as_many_statements_for_many_networks_as_for_one(
    settings, graph, offconn, server_env, monkeypatch
):
    statements, run, counts = [], Transaction.run, []
    monkeypatch.setattr(Transaction, "run", lambda *args, **kw: statements.append(args) or run(*args, **kw))
    for networks in (1, 30):
        send(settings(), [event | {"network": f"n{n}"} for n in range(networks) for event in flaps(0)])
        run_connector(settings())
        statements.clear()
        found = status(offconn, server_env)
        counts.append(len(statements))
        assert [each["pairs_by_vertex_connectivity"] for each in found["networks"]] == [
            [0, 1, 0, 0]
        ] * networks
        assert len(found["freshness"]) == networks
    assert counts[0] == counts[1]


def test_an_overridden_event_is_counted_as_such(settings, graph, caplog):
    send(settings(), flaps(2))
    run_connector(settings())
    send(settings(), [link("down", START + 1.5)])
    assert run_connector(settings(repair_horizon="0")).overridden == 1
    assert "had no effect" in caplog.text
    assert "took effect" not in caplog.text


def test_doubts_are_counted_and_shown(settings, graph, offconn, server_env):
    misspelt = {"ts": START + 1, "type": "port_down", "device": "AMS", "port": "et-0/0/1"}
    send(settings(), [link("up", START, "ams", "fra", a_port="et-0/0/1", b_port="et-0/0/7"), misspelt])
    with Running(settings(**QUICK)) as running:
        running.wait_for_events(2)
    assert running.metric("doubts", network="default", kind="near_miss") == 1
    assert [doubt["kind"] for doubt in status(offconn, server_env)["doubts"]] == ["near_miss"]
    assert "doubt        near_miss about AMS" in offconn("status", env=server_env).stdout

    for accepted, shown in [(["unread"], 1), (["near_miss"], None), (["all"], None)]:
        restarted = Metrics()
        run_connector(settings(accept_doubt=accepted), metrics=restarted)
        labels = {"network": "default", "kind": "near_miss"}
        assert restarted.registry.get_sample_value("offconn_doubts", labels) == shown


def test_a_wrong_clock_is_shown_until_it_is_right(settings, graph, offconn, server_env, tmp_path):
    (tmp_path / "links.csv").write_text("a,a_port,b,b_port\nams,Ethernet1,fra,Ethernet1\n")
    chosen = settings(**QUICK, feed="syslog", topology=tmp_path / "links.csv")

    def report(state, collected, behind):
        said = f"%LINEPROTO-5-UPDOWN: Line protocol on Interface Ethernet1, changed state to {state}"
        line = f"<13>1 {format_time((collected - behind) * SECOND)} ams Ebra - - - {said}"
        send(chosen, [{"@timestamp": format_time(collected * SECOND), "message": line}])

    report("down", START, behind=600)
    with Running(chosen) as running:
        running.wait_until(lambda: graph.commits())
        assert running.metric("clock_skew_seconds", network="default", device="ams") == -600
        assert running.metric("skewed_records_total", cause="off") == 1
    assert "ams is 10m behind" in offconn("status", env=server_env).stdout
    report("up", START + 60, behind=1)
    run_connector(chosen)
    assert status(offconn, server_env)["clocks"] == []
