"""The demo, from start to end."""

import shlex
import sys
import tempfile
import textwrap
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import click

from connector.demo import scenario
from connector.demo.questions import show_answers
from connector.demo.workspace import EVENTS, TOPOLOGY, Workspace
from connector.servers import KafkaServer, MissingToolsError, Neo4jServer, running

_FAILURE = """{"ts": '$(date +%s)', "type": "link_down", "a": "DE", "b": "LU"}"""


def tell_story(servers: str, report: Path, keep: bool) -> None:
    month = scenario.simulate(time.time_ns())
    _introduce(month)
    with ExitStack() as stack:
        workspace = Workspace(
            Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="offconn-"))), month
        )
        try:
            kafka, neo4j = KafkaServer(servers), Neo4jServer(servers, browser=keep)
            where = "in Docker" if kafka.runtime == "docker" else "on Java"
            _say(f"Starting Kafka and Neo4j {where}. This takes half a minute, and longer the first time.")
            stack.enter_context(running(kafka, neo4j))
        except MissingToolsError as error:
            _say(f"No servers: {error}. Meanwhile, here are the same verdicts straight from the files.")
            _write_report(workspace, report, show_summary=True)
            return
        workspace.configure(kafka.client_settings() | neo4j.client_settings() | {"metrics": "off"})
        _say("The failures go into Kafka, and the connector turns them into verdicts in Neo4j.")
        workspace.offconn("publish", EVENTS)
        workspace.offconn("run", "--until-caught-up")
        with neo4j.driver() as driver:
            show_answers(driver, month)
        _say("The same verdicts come from the files alone, here as a page with a timeline and a map.")
        _write_report(workspace, report, show_summary=False)
        if keep:
            _keep_running(workspace, neo4j)
        else:
            _say("To explore this graph in Neo4j Browser: offconn demo --keep, or make demo ARGS=--keep")


def _introduce(month: scenario.Scenario) -> None:
    failures = sum(event.type.endswith("_down") for event in month.events)
    click.secho("Would two sites survive one failure, or two?", bold=True)
    _say(
        f"The network is real: GEANT, Europe's research backbone, as of 2012, with "
        f"{len(month.topology['nodes'])} countries and {len(month.topology['edges'])} links (from the "
        f"Internet Topology Zoo). The failures are simulated: {failures} over the last {scenario.DAYS} days, "
        f"none of which happened. The demo watches {len(scenario.WATCHES)} pairs of countries, and every "
        f"country's paths to a core of {', '.join(scenario.CORE)}. It also supposes that Ireland's two "
        "cables share a duct."
    )


def _write_report(workspace: Workspace, report: Path, show_summary: bool) -> None:
    workspace.offconn(
        "audit", EVENTS, "--topology", TOPOLOGY, "--html", str(report), show_output=show_summary
    )
    click.secho(f"\nOpen the report: {report.as_uri()}", bold=True)


def _keep_running(workspace: Workspace, neo4j: Neo4jServer) -> None:
    publish = shlex.join(
        [sys.executable, "-m", "connector", "publish", "--config", str(workspace.config), "-"]
    )
    with suppress(KeyboardInterrupt):
        _say("The servers and the connector stay up until you press Ctrl-C.")
        click.echo(
            f"  Neo4j Browser  {neo4j.browser_url}\n"
            f"  connect to     {neo4j.uri} as {neo4j.username}, password {neo4j.password}\n"
            f"  see the map    MATCH map = ()-[:LINK]->() RETURN map\n"
            f"  fail a link    echo '{_FAILURE}' |\n"
            f"                 {publish}\n"
        )
        workspace.offconn("run")


def _say(paragraph: str) -> None:
    click.echo("\n" + textwrap.fill(paragraph, 100, break_on_hyphens=False))
