"""What can be checked of deploy/ without Docker."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml

from connector.config import Settings
from connector.config.sources import load_settings, variable_of
from connector.metrics import Metrics
from connector.servers import kafka, neo4j
from tests.tools import missing_tool

ROOT = Path(__file__).parents[2]
DEPLOY = ROOT / "deploy"
SERVICES = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]


def test_the_example_configuration_loads_with_every_suggestion_switched_on(tmp_path):
    text = re.sub(r"^# (?=\w+ = )", "", (DEPLOY / "offconn.toml").read_text(), flags=re.MULTILINE)
    for name in ("offconn.toml", "cables.csv", "kafka-ca.pem"):
        (tmp_path / name).write_text(text)
    settings = load_settings(config=tmp_path / "offconn.toml", environ={"OFFCONN_KAFKA_PASSWORD": "secret"})
    assert (settings.core, settings.kafka_security) == (("fra", "lon"), "SASL_SSL")


def test_compose_points_the_connector_at_its_own_services():
    variables = SERVICES["offconn"]["environment"]
    assert set(variables) <= {"NEO4J_PASSWORD", *map(variable_of, Settings.model_fields)}
    settings = load_settings(config=DEPLOY / "offconn.toml", environ=variables)
    assert f"://{settings.kafka}" in SERVICES["kafka"]["environment"]["KAFKA_ADVERTISED_LISTENERS"]
    assert f"--topic {settings.topic} " in SERVICES["topic"]["command"]


def test_compose_runs_the_tested_releases_on_loopback_without_calling_out():
    assert SERVICES["kafka"]["image"] == SERVICES["topic"]["image"] == f"apache/kafka:{kafka.VERSION}"
    release = neo4j.RELEASES["lts"]
    assert SERVICES["neo4j"]["image"] == f"neo4j:{release.version}"
    assert neo4j.as_variables(release.no_calling_out).items() <= SERVICES["neo4j"]["environment"].items()
    assert all(port.startswith("127.0.0.1:") for each in SERVICES.values() for port in each.get("ports", []))


def test_compose_keeps_the_topic_whole_and_the_password_out_of_the_image_s_check():
    assert "cleanup.policy=delete" in SERVICES["topic"]["command"]
    assert int(re.search(r"retention\.ms=(\d+)", SERVICES["topic"]["command"])[1]) == 30 * 86_400_000
    assert not any("NEO4J_AUTH" in each.get("environment", {}) for each in SERVICES.values())
    assert SERVICES["password"]["volumes"] == SERVICES["neo4j"]["volumes"]
    assert "password" in SERVICES["neo4j"]["depends_on"]


def test_the_image_is_judged_by_its_liveness():
    assert re.search(r"9464(/\w+)", (DEPLOY / "Dockerfile").read_text())[1] == "/live"


def test_the_image_copies_files_that_exist_and_does_not_run_as_root():
    lines = [line.split() for line in (DEPLOY / "Dockerfile").read_text().splitlines() if line]
    sources = {
        path for line in lines if line[0] == "COPY" and "--from=build" not in line for path in line[1:-1]
    }
    assert {path for path in sources if (ROOT / path).exists()} == sources
    assert sources == set(
        re.findall(r"^!(.*)", (DEPLOY / "Dockerfile.dockerignore").read_text(), re.MULTILINE)
    )
    assert {path.parent.name for path in ROOT.glob("*/__init__.py")} - {"tests", "benchmarks"} <= sources
    assert int([line[1] for line in lines if line[0] == "USER"][-1]) > 0


def test_the_rules_and_the_manual_name_real_metrics():
    families = [family for family in Metrics().registry.collect() if family.name.startswith("offconn_")]
    real = {family.name + ("_total" if family.type == "counter" else "") for family in families}
    assert set(re.findall(r"offconn_\w+", (DEPLOY / "alerts.yml").read_text())) <= real
    assert (
        set(re.findall(r"`(offconn_\w+)", (ROOT / "docs/deployment.md").read_text(encoding="utf-8"))) == real
    )


@pytest.mark.parametrize("arguments", ["check rules ../../deploy/alerts.yml", "test rules alert_stories.yml"])
def test_prometheus_accepts_the_rules_and_they_fire_when_they_should(arguments):
    if not shutil.which("promtool"):
        missing_tool("install Prometheus' promtool to test the alert rules")
    command = ["promtool", *arguments.split()]
    result = subprocess.run(command, cwd=Path(__file__).parent, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
