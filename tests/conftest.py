import io
import logging
import os
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from connector.cli import execute

HARNESS_VARIABLES = ("OFFCONN_TEST_", "OFFCONN_SERVERS", "OFFCONN_CHECKED")


class Result(NamedTuple):
    exit_code: int
    stdout: str
    stderr: str


@pytest.fixture(scope="session", autouse=True)
def _no_personal_settings():
    """A developer's own variables or offconn.toml must never point a test at their servers."""
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith(("OFFCONN_", "NEO4J_")) and not name.startswith(HARNESS_VARIABLES):
                patch.delenv(name)
        patch.setenv("OFFCONN_CONFIG", os.devnull)
        yield


@pytest.fixture(scope="session")
def test_data():
    """The folder of other people's real data, which is not ours to ship."""
    if not os.environ.get("OFFCONN_TEST_DATA"):
        pytest.skip("set OFFCONN_TEST_DATA to the folder of real data")
    return Path(os.environ["OFFCONN_TEST_DATA"])


@pytest.fixture
def offconn(capsys, monkeypatch):
    """Runs a command line in this process: `offconn("audit", path, stdin=b"...", env={...})`."""

    def run(*arguments, stdin=b"", env=None):
        capsys.readouterr()
        with monkeypatch.context() as patch:
            data = stdin.encode() if isinstance(stdin, str) else stdin
            patch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data), encoding="utf-8"))
            patch.setattr(logging.getLogger(), "handlers", list(logging.getLogger().handlers))
            for name, value in (env or {}).items():
                patch.setenv(name, str(value))
            exit_code = execute([str(argument) for argument in arguments])
        return Result(exit_code, *capsys.readouterr())

    return run
