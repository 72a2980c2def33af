"""From Kafka to a webhook, through a real Alertmanager."""

import json
import time

import pytest

from connector.alerts import courier
from connector.cli.run import run_connector
from connector.servers.base import write_certificate
from connector.times import SECOND, format_time
from tests.integration import monitoring
from tests.integration.stream.harness import QUICK, START, Running, flaps, link, send, wait_until, watch

TRIANGLE = [watch(START), *(link("up", START, a, b) for a, b in ("ab", "bc", "ac"))]


@pytest.fixture(autouse=True)
def _brisk(monkeypatch):
    monkeypatch.setattr(courier, "_RESEND_SECONDS", 0.3)
    monkeypatch.setattr(courier, "_HOLD_MARGIN", SECOND)


@pytest.fixture
def webhook():
    with monitoring.Webhook() as webhook:
        yield webhook


@pytest.fixture
def alertmanager(tmp_path, webhook):
    with monitoring.alertmanager(tmp_path / "alertmanager", webhook, wait="1s") as program:
        program.start()
        yield program


@pytest.fixture
def alerting(settings, alertmanager):
    chosen = QUICK | {"alertmanager": alertmanager.url, "require": ["biconnected"]}
    return lambda **more: settings(**(chosen | more))


def stored(graph):
    return graph.rows("MATCH (alert:OffconnAlert) RETURN alert.requirement, alert.until IS NULL")


def test_an_alert_outlives_restarts_of_both_ends_and_is_resolved(alerting, alertmanager, webhook, graph):
    # The second failure only repeats what is known, so it is no cause.
    known = link("down", START, "x", "y")
    send(alerting(), [*TRIANGLE, known, link("down", START + 5), known | {"ts": START + 5}])
    with Running(alerting()) as running:
        running.wait_until(lambda: webhook.alerts("firing"))
        assert running.metric("open_alerts") == 1
    [alert] = webhook.received
    assert alert["labels"] == {
        "alertname": "OffconnRequirementViolated",
        "severity": "warning",
        "network": "default",
        "requirement": "biconnected",
        "since": format_time((START + 5) * SECOND),
    }
    assert alert["annotations"]["devices"] == "a to b"
    assert alert["annotations"]["cut"] in ("device c, or link a--c", "device c, or link b--c")
    assert alert["annotations"]["cause"] == "link a--b went down"

    alertmanager.kill()
    alertmanager.start()
    assert alertmanager.ask("/api/v2/alerts") == []
    with Running(alerting()) as running:
        running.wait_until(lambda: len(webhook.alerts("firing")) == 2)
        assert webhook.received[1]["annotations"] == alert["annotations"]
    assert not webhook.alerts("resolved")

    send(alerting(), [link("up", START + 9)])
    with Running(alerting()) as running:
        running.wait_until(lambda: webhook.alerts("resolved") and not stored(graph))
    assert {each["fingerprint"] for each in webhook.received} == {alert["fingerprint"]}


def test_a_brief_outage_reaches_a_person_although_alertmanager_was_away(
    alerting, alertmanager, webhook, graph
):
    alertmanager.kill()
    now = time.time_ns() - SECOND
    events = [watch(now - SECOND), link("up", now - SECOND), link("down", now), link("up", now + 10**6)]
    send(alerting(), events)
    with Running(alerting(require=["connected"])) as running:
        running.wait_for_events(4)
        running.wait_until(lambda: running.metric("server_up", server="alertmanager") == 0)
        assert running.metrics.problems() == []
        alertmanager.start()
        running.wait_until(lambda: webhook.alerts("resolved"))
    assert [alert["status"] for alert in webhook.received] == ["firing", "resolved"]
    assert webhook.received[0]["annotations"]["until"] == format_time(now + 10**6)


def test_a_one_off_run_does_not_wait_for_alertmanager_and_the_next_one_tells(alerting, alertmanager, webhook):
    alertmanager.kill()
    send(alerting(), flaps(2))
    assert run_connector(alerting(require=["connected"])).caught_up
    alertmanager.start()
    run_connector(alerting(require=["connected"]))
    wait_until(lambda: webhook.alerts("resolved"))
    assert [alert["status"] for alert in webhook.received] == ["firing", "resolved"]


def test_one_failure_that_exposes_2000_devices_is_one_alert_and_names_stay_text(alerting, alertmanager):
    hub = "hub\n{{ .Status }}\x1b[2J"
    ends = [(f"site{number}", side) for number in range(2000) for side in (hub, "spare")]
    ends += [(hub, "core1"), ("spare", "core2"), ("core1", "core2")]
    events = [link("up", START, a, b) for a, b in ends]
    send(alerting(), [*events, {"ts": START + 5, "type": "device_down", "device": hub}])
    run_connector(alerting(core=["core1", "core2"]))
    [alert] = alertmanager.ask("/api/v2/alerts")
    said = alert["annotations"]
    assert said["count"] == "2002"
    assert said["cause"] == r"device hub\n{{ .Status }}\x1b[2J went down"
    assert all(text.isprintable() and len(text) < 2000 for text in said.values())


def test_the_grace_excuses_a_short_lapse_and_runs_out_on_a_quiet_topic(alerting, alertmanager, graph):
    now = time.time_ns()
    send(alerting(), [*flaps(2), link("down", now)])
    with Running(alerting(require=["connected"], grace="2s")) as running:
        running.wait_until(lambda: alertmanager.ask("/api/v2/alerts"))
        assert time.time_ns() > now + 2 * SECOND
    [alert] = alertmanager.ask("/api/v2/alerts")
    assert alert["labels"]["since"] == format_time(now)


def test_a_backlog_of_ended_lapses_is_a_few_alerts(alerting, alertmanager):
    send(alerting(), flaps(200))
    run_connector(alerting(require=["connected"], alert_hold="1m"))
    alerts = alertmanager.ask("/api/v2/alerts")
    [digest] = [alert for alert in alerts if alert["labels"]["alertname"] == "OffconnEarlierViolations"]
    assert (len(alerts), digest["annotations"]["count"]) == (11, "90")


def test_the_alerts_of_a_requirement_that_is_given_up_are_resolved(alerting, alertmanager, graph):
    send(alerting(), flaps(0))
    run_connector(alerting(alert_hold="0s"))
    assert len(alertmanager.ask("/api/v2/alerts")) == 1
    run_connector(alerting(require=["connected"], alert_hold="0s"))
    assert alertmanager.ask("/api/v2/alerts") == stored(graph) == []


def test_a_shared_duct_raises_an_alert(alerting, alertmanager):
    duct = [link("up", START + 5, "a", b) | {"type": "risk_declared", "group": "duct"} for b in "bc"]
    send(alerting(), [*TRIANGLE, *duct])
    run_connector(alerting(require=["biconnected", "survives_groups"]))
    [alert] = alertmanager.ask("/api/v2/alerts")
    assert (alert["labels"]["requirement"], alert["annotations"]["cut"]) == (
        "survives_groups",
        "risk group duct",
    )


def test_an_outage_that_late_events_reveal_raises_an_alert(alerting, alertmanager):
    chosen = alerting(require=["connected"], alert_hold="1m")
    send(chosen, [*flaps(0), link("up", START + 60)])
    run_connector(chosen)
    send(chosen, [link("down", START + 10), link("up", START + 12)])
    run_connector(chosen)
    [alert] = alertmanager.ask("/api/v2/alerts")
    assert alert["labels"]["since"] == format_time((START + 10) * SECOND)
    assert alert["annotations"]["cause"] == "link a--b went down"


def test_tls_and_a_login_work_and_a_wrong_password_loses_nothing(
    alerting, alertmanager, webhook, tmp_path, monkeypatch, caplog
):
    write_certificate(tmp_path)
    certificate = {"cert_file": str(tmp_path / "certificate.pem"), "key_file": str(tmp_path / "key.pem")}
    users = {
        "offconn": "$2b$04$01VpGN2eBJ10AsAyKBZj1uJcErGtX6/L9863kgAtjTqFRiAsTUwNy"
    }  # bcrypt of the password
    (tmp_path / "web.yml").write_text(
        json.dumps({"tls_server_config": certificate, "basic_auth_users": users})
    )
    alertmanager.kill()
    alertmanager.start(f"--web.config.file={tmp_path / 'web.yml'}")
    monkeypatch.setenv("SSL_CERT_FILE", certificate["cert_file"])
    login = {"alertmanager": alertmanager.url.replace("http", "https"), "alertmanager_username": "offconn"}
    send(alerting(), flaps(0))
    assert run_connector(alerting(**login, alertmanager_password="not it")).caught_up
    assert "answers 401; check --alertmanager-username" in caplog.text
    run_connector(alerting(**login, alertmanager_password="open sesame"))
    wait_until(lambda: webhook.alerts("firing"))


def test_alerts_need_a_requirement_that_exists(offconn, server_env, alertmanager):
    for arguments, message in [((), "add --require"), (("--require", "safe"), "'safe' cannot be required")]:
        result = offconn("run", "--alertmanager", alertmanager.url, *arguments, env=server_env)
        assert result.exit_code == 2
        assert message in result.stderr
