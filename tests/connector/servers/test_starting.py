"""Choosing a runtime, fetching jars and failing to start, with scripts in the place of Maven and Java."""

import os
import subprocess
import sys

import pytest

from connector.errors import ServerError
from connector.servers import KafkaServer, MissingToolsError, choose_runtime
from connector.servers.jvm import find_java
from connector.servers.maven import fetch_jars
from tests.integration.conftest import started


@pytest.fixture
def tools(tmp_path, monkeypatch):
    """A machine without Docker, whose `mvn` and `java` are the scripts given."""
    monkeypatch.setenv("DOCKER_HOST", f"unix://{tmp_path}/no-docker.sock")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.delenv("JAVA_HOME", raising=False)
    monkeypatch.delenv("OFFCONN_SERVERS", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))

    def install(**scripts):
        for name, script in scripts.items():
            (tmp_path / name).write_text(f"#!/bin/sh\nPATH={os.defpath}\n{script}\n")
            (tmp_path / name).chmod(0o755)

    return install


def test_without_tools_the_error_says_what_to_install(tools):
    with pytest.raises(MissingToolsError, match="need Docker, or Maven with Java 17"):
        choose_runtime()
    tools(mvn="true")
    assert choose_runtime() == "jvm"
    with pytest.raises(MissingToolsError, match="no Docker engine answers"):
        choose_runtime("docker")
    with pytest.raises(MissingToolsError, match="Java 999 or newer"):
        find_java(999)


@pytest.mark.parametrize(("ci", "outcome"), [("true", pytest.fail.Exception), ("", pytest.skip.Exception)])
def test_in_ci_a_server_that_cannot_start_fails_the_test(tools, monkeypatch, ci, outcome):
    monkeypatch.setenv("CI", ci)
    with pytest.raises((pytest.fail.Exception, pytest.skip.Exception)) as raised, started(KafkaServer):
        pass
    assert raised.type is outcome


def test_a_server_that_dies_at_once_is_reported_with_its_cause_and_leaves_nothing(tools):
    crash = "echo 'Exception in main'; echo 'Caused by: disk full'; exit 1"
    tools(mvn="mkdir lib", java=f"""[ "$1" = -version ] && echo 'version "21"' >&2 && exit; {crash}""")
    server = KafkaServer()
    folder = server.folder
    with pytest.raises(ServerError, match="Kafka stopped as it started: Caused by: disk full"), server:
        pass
    assert not folder.exists()


def test_a_failed_fetch_leaves_no_half_filled_cache(tools):
    tools(mvn="mkdir lib; touch lib/half.jar; echo '[ERROR] no network'; exit 1")
    with pytest.raises(ServerError, match=r"Maven could not fetch g:a:1: \[ERROR\] no network"):
        fetch_jars(["g:a:1"])
    tools(mvn="mkdir lib; touch lib/whole.jar")
    assert [path.name for path in fetch_jars(["g:a:1"]).iterdir()] == ["whole.jar"]


def test_processes_that_fetch_together_share_one_whole_download(tools, tmp_path):
    tools(mvn=f"echo run >> {tmp_path}/runs; mkdir lib; touch lib/1.jar; sleep 1; touch lib/2.jar")
    script = "from connector.servers.maven import *; print(len(list(fetch_jars(['g:a:1']).iterdir())))"
    fetchers = [subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) for _ in range(3)]
    assert [fetcher.communicate()[0] for fetcher in fetchers] == [b"2\n"] * 3
    assert (tmp_path / "runs").read_text() == "run\n"
