import errno
import json
import os
import queue
import subprocess
import sys
from types import SimpleNamespace

import click
import pytest

from connector import cli
from connector.cli import options
from connector.cli.options import with_settings
from connector.cli.progress import progress, timed
from connector.errors import InputError, ServerError


@pytest.fixture
def command(monkeypatch, offconn):
    """Runs a function as if it were a subcommand with a few shared options."""

    def run(function, *arguments, **keywords):
        @click.command()
        @with_settings(*options.VERDICTS, *options.LOGS)
        @with_settings("window", "aliases", "scale_out")
        def subcommand(settings):
            function(settings)

        monkeypatch.setattr(cli.cli, "get_command", lambda *_: subcommand)
        return offconn("try", *arguments, **keywords)

    return run


def raising(error):
    def function(settings):
        raise error

    return function


@pytest.mark.parametrize("name", cli.COMMANDS)
def test_every_command_explains_itself_and_takes_no_password(offconn, name):
    result = offconn(name, "--help")
    assert result.exit_code == 0
    assert result.stdout.startswith(f"Usage: offconn {name} ")
    parameters = cli.cli.get_command(None, name).params
    assert all(each.help for each in parameters if isinstance(each, click.Option))
    assert not any("password" in each.name for each in parameters)


def test_help_imports_nothing_heavy():
    script = "import sys; from connector.cli import execute; execute(['--help']); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "connector.cli" in modules
    assert not {"numpy", "pydantic", "neo4j", "kafka"} & set(modules)


def test_a_misspelt_command_gets_a_suggestion(offconn):
    assert offconn("adit") == (
        2,
        "",
        "offconn: No such command 'adit'. Did you mean 'audit'? See 'offconn --help'.\n",
    )


def test_habits_from_other_tools(offconn, command):
    assert offconn("help", "audit") == offconn("audit", "--help")
    assert "Name a command first" in offconn("--config", "x.toml", "audit").stderr
    assert "Write --watch A B" in command(print, "--watch", "a,b", "--scale-out").stderr


def test_shared_options_are_listed_under_their_topics(offconn):
    own, kafka = offconn("run", "--help").stdout.partition("\nOptions:")[2].split("\n\n")[:2]
    assert ("--watch" in own, "--topic" in own) == (True, False)
    assert kafka.startswith("Kafka:\n  --kafka HOST:PORT")


def test_flags_become_settings_and_absent_ones_override_nothing(command):
    seen = []
    arguments = ["--watch", "a", "b c", "--watch", "d", "e", "--alias", "x=y", "--no-scale-out"]
    variables = {
        "OFFCONN_CORE": "k",
        "OFFCONN_WATCH": "p q",
        "OFFCONN_SCALE_OUT": "1",
        "OFFCONN_WINDOW": "1s",
    }
    assert command(seen.append, *arguments, env=variables).exit_code == 0
    (settings,) = seen
    assert settings.watch == (("a", "b c"), ("d", "e"))
    assert (settings.core, settings.aliases, settings.scale_out) == (("k",), {"x": "y"}, False)
    assert settings.window == 10**9


@pytest.mark.parametrize(
    ("error", "exit_code", "line"),
    [
        (InputError("f.csv:3: bad\x1b[2J\nname"), 2, r"f.csv:3: bad\x1b[2J\nname"),
        (ServerError("Neo4j refused"), 3, "Neo4j refused"),
        (click.ClickException("no good"), 2, "no good"),
        (FileNotFoundError(errno.ENOENT, "No such file", "f.csv"), 2, "f.csv: No such file"),
        (OSError(errno.ENOSPC, "No space left"), 3, "No space left"),
        (KeyboardInterrupt(), 130, "interrupted"),
    ],
)
def test_a_failure_is_one_line_and_an_exit_code(command, error, exit_code, line):
    assert command(raising(error)) == (exit_code, "", f"offconn: {line}\n")


def test_a_violation_exits_1_and_a_bug_never_does(command):
    assert command(lambda _: click.get_current_context().exit(1)) == (1, "", "")
    result = command(raising(KeyError("oops")))
    assert result.exit_code == 3
    assert "KeyError: 'oops'" in result.stderr


def test_with_json_logs_the_last_word_is_json_too(command):
    entry = json.loads(command(raising(ServerError("gone")), "--log-format", "json").stderr)
    assert (entry["level"], entry["message"], entry["exit_code"]) == ("error", "gone", 3)


def test_a_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    result = subprocess.run(
        [sys.executable, "-m", "connector", "--help"], stdout=writer, stderr=subprocess.PIPE
    )
    os.close(writer)
    assert (result.returncode, result.stderr) == (141, b"")


def test_closed_streams_leave_the_exit_code_alone():
    result = subprocess.run(["sh", "-c", '"$0" -m connector audit - <&- >&- 2>&-', sys.executable])
    assert result.returncode == 2


@pytest.mark.parametrize("terminal", [True, False])
def test_a_progress_bar_shows_on_a_terminal_only(capsys, monkeypatch, terminal):
    monkeypatch.setattr("connector.cli.progress._QUIET_SECONDS", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    with progress("solving", 10) as bar:
        bar.update(5)
    output = capsys.readouterr()
    assert (output.out, "solving" in output.err) == ("", terminal)


def test_a_bar_appears_within_one_long_step_and_gives_the_line_back(monkeypatch):
    drawn = queue.SimpleQueue()
    monkeypatch.setattr("connector.cli.progress._QUIET_SECONDS", 0.01)
    monkeypatch.setattr("connector.cli.progress._TICK_SECONDS", 0.01)
    monkeypatch.setattr(sys, "stderr", SimpleNamespace(write=drawn.put, flush=int, isatty=lambda: True))

    def wait_for(text):
        while text not in drawn.get(timeout=60):
            pass

    with timed("working"):
        with timed("checking", 10, "works"):
            wait_for("checking")
        wait_for("working: ")
