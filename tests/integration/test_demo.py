import os
import re
import signal
import socket
import subprocess
import sys
import time
from http.client import HTTPConnection
from itertools import takewhile

import pytest
from neo4j import GraphDatabase

from connector.servers import MissingToolsError, choose_runtime
from tests.tools import missing_tool

LUXEMBOURG = "MATCH (device:Device {name: 'LU'}) RETURN device.core_edge_connectivity"


def test_the_demo_answers_stays_up_to_explore_and_leaves_nothing_after_ctrl_c(tmp_path):
    try:
        choose_runtime()
    except MissingToolsError as error:
        missing_tool(str(error))
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    with subprocess.Popen(
        [sys.executable, "-m", "connector", "demo", "--keep"],
        cwd=tmp_path,
        env=os.environ | {"TMPDIR": str(scratch)},
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as demo:
        try:
            story = "".join(takewhile(lambda line: line != "$ offconn run\n", demo.stdout))
            check_the_answers(story)
            ports = explore(story)
        finally:
            os.killpg(demo.pid, signal.SIGINT)
    assert demo.returncode == 0
    assert "geant" in (tmp_path / "offconn-demo.html").read_text(encoding="utf-8")
    assert list(scratch.iterdir()) == []
    for port in ports:
        with pytest.raises(ConnectionRefusedError):
            socket.create_connection(("127.0.0.1", port))


def check_the_answers(story):
    """These can be read off GEANT's map, less the link from PT to UK."""
    words = " ".join(story.split())
    assert "The failures are simulated" in words
    assert "kind name cuts_off device DK 3 " in words  # NO, SE and FI hang on Denmark.
    assert "triconnected fresh true true true true true true " in words  # NL and IT.
    assert "since until edge_connectivity vertex_connectivity cut_links cut_devices 20" in words
    assert "Irish landing duct IE (core) " in words
    assert re.search(r" MT \S+ \S+ IT IT--MT ", words)


def explore(story):
    """Follows the demo's own instructions, and returns the ports that it used."""
    http_port = int(re.search(r"http://127.0.0.1:(\d+)/browser/", story)[1])
    browser = HTTPConnection("127.0.0.1", http_port)
    browser.request("GET", "/browser/")
    assert b"Neo4j Browser" in browser.getresponse().read()
    browser.close()

    uri, bolt_port, *login = re.search(r"(bolt://127.0.0.1:(\d+)) as (\w+), password (\w+)", story).groups()
    with GraphDatabase.driver(uri, auth=tuple(login)) as driver:
        assert driver.execute_query(LUXEMBOURG).records[0][0] == 2
        subprocess.run(story.partition("fail a link")[2], shell=True, check=True)
        deadline = time.monotonic() + 120
        while driver.execute_query(LUXEMBOURG).records[0][0] != 1:
            assert time.monotonic() < deadline
            time.sleep(0.5)
    return http_port, int(bolt_port)
