"""The dashboard's queries and the alert rules, on a real Prometheus that scrapes a real run."""

import json
import re
from pathlib import Path
from urllib.parse import quote

from connector.servers import free_port
from connector.times import SECOND, format_time
from tests.integration import monitoring
from tests.integration.stream.harness import QUICK, START, Running, send

DEPLOY = Path(__file__).parents[3] / "deploy"
DASHBOARD = json.loads((DEPLOY / "grafana-dashboard.json").read_text())


def test_every_query_has_an_answer_and_a_silent_feed_fires_a_rule(settings, graph, tmp_path):
    (tmp_path / "links.csv").write_text("a,a_port,b,b_port\nams,Ethernet1,fra,Ethernet1\n")
    port = free_port()
    feed = {"feed": "syslog", "topology": tmp_path / "links.csv", "watch": [("ams", "fra")]}
    chosen = settings(**QUICK, **feed, silence="1s", metrics=str(port))
    said = "%LINEPROTO-5-UPDOWN: Line protocol on Interface Ethernet1, changed state to down"
    line = f"<13>1 {format_time((START - 600) * SECOND)} ams Ebra - - - {said}"
    send(chosen, [{"@timestamp": format_time(START * SECOND), "message": line}])

    with (
        monitoring.prometheus(tmp_path / "prometheus", port, DEPLOY / "alerts.yml") as prometheus,
        Running(chosen) as running,
    ):

        def ask(query):
            query = query.replace("$network", ".+").replace("$__rate_interval", "1m")
            return prometheus.ask(f"/api/v1/query?query={quote(query)}")["data"]["result"]

        prometheus.start()
        running.wait_until(lambda: ask('ALERTS{alertname="OffconnNetworkStale", alertstate="firing"}'))
        running.wait_until(lambda: ask("count_over_time(offconn_pairs[1m]) > 2"))
        assert monitoring.get(port, "/health")[0] == 503
        assert monitoring.get(port, "/live")[0] == 200

        panels = {panel["title"]: panel for panel in DASHBOARD["panels"]}
        queries = [target["expr"] for panel in panels.values() for target in panel["targets"]]
        assert [query for query in queries if not ask(query)] == []
        shown = {"Stale networks": 1, "Doubts": 0, "Pairs cut off": 1, "Wrong clocks": 600}
        assert {
            title: float(ask(panels[title]["targets"][0]["expr"])[0]["value"][1]) for title in shown
        } == shown
        metric, label = re.fullmatch(
            r"label_values\((\w+), (\w+)\)", DASHBOARD["templating"]["list"][1]["query"]
        ).groups()
        assert prometheus.ask(f"/api/v1/label/{label}/values?match[]={metric}")["data"] == ["default"]
