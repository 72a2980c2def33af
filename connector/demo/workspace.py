"""A folder with the demo's files, in which the real commands run."""

import json
import os
import shlex
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

import click

from connector.demo import scenario
from connector.errors import ServerError

TOPOLOGY = "geant.json"
GROUPS = "simulated-ducts.csv"
EVENTS = "simulated-failures.jsonl"


class Workspace:
    def __init__(self, folder: Path, month: scenario.Scenario) -> None:
        self.config = folder / "offconn.toml"
        self._folder = folder
        (folder / TOPOLOGY).write_text(month.topology_json(), encoding="utf-8")
        (folder / EVENTS).write_text(month.events_jsonl(), encoding="utf-8")
        (folder / GROUPS).write_text(month.groups_csv(), encoding="utf-8")
        self.configure({"network": scenario.NETWORK, "watch": scenario.WATCHES, "core": scenario.CORE})
        self.configure({"groups": GROUPS})

    def configure(self, settings: Mapping[str, object]) -> None:
        """Add to the settings file. These values read the same in JSON and in TOML."""
        with self.config.open("a", encoding="utf-8") as file:
            file.writelines(f"{name} = {json.dumps(value)}\n" for name, value in settings.items())

    def offconn(self, *arguments: str, show_output: bool = True) -> None:
        """Show a command line and run it, deaf to the user's own settings and so to their servers."""
        click.secho(f"$ offconn {shlex.join(arguments)}", fg="cyan")
        own = ("OFFCONN_", "NEO4J_")
        environment = {name: value for name, value in os.environ.items() if not name.startswith(own)}
        result = subprocess.run(
            [sys.executable, "-m", "connector", *arguments],
            cwd=self._folder,
            env=environment | {"PYTHONIOENCODING": "utf-8"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            encoding="utf-8",
            check=False,
        )
        if result.returncode:
            raise ServerError(f"the demo's `offconn {arguments[0]}` ended with code {result.returncode}")
        if show_output:
            click.echo(result.stdout, nl=False)
