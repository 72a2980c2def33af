"""What testcontainers asks of Docker for us. The engine here only takes notes; no image runs."""

import io
import json
import tarfile
import tempfile
import threading
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingUnixStreamServer

import pytest

from connector.servers import KafkaServer, Neo4jServer, choose_runtime


class Request(BaseHTTPRequestHandler):
    def answer(self):
        engine, action = self.server, self.path.partition("?")[0].rpartition("/")[2]
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        if action == "create":
            engine.created = json.loads(body)
        elif action == "archive":
            with tarfile.open(fileobj=io.BytesIO(body)) as archive:
                engine.files |= {each.name.lstrip("/"): archive.extractfile(each).read() for each in archive}
        elif action in ("start", "kill") or self.command == "DELETE":
            engine.actions.append("remove" if self.command == "DELETE" else action)
        status = "running" if engine.actions[-1:] == ["start"] else "exited"
        reply = json.dumps({"ApiVersion": "1.45", "Id": "c0ffee", "State": {"Status": status}}).encode()
        self.send_response_only(200)
        self.send_header("Content-Length", str(len(reply)))
        self.send_header("Connection", "close")
        self.end_headers()
        self.wfile.write(reply)

    do_GET = do_POST = do_PUT = do_DELETE = answer


@pytest.fixture
def engine(monkeypatch):
    # pytest's own temporary paths can be too long for a socket.
    with tempfile.TemporaryDirectory() as folder, ThreadingUnixStreamServer(f"{folder}/s", Request) as engine:
        engine.files, engine.actions = {}, []
        monkeypatch.setenv("DOCKER_HOST", f"unix://{folder}/s")
        monkeypatch.setenv("DOCKER_CONFIG", folder)
        monkeypatch.delenv("OFFCONN_SERVERS", raising=False)
        threading.Thread(target=engine.serve_forever, args=(0.01,), daemon=True).start()
        yield engine
        engine.shutdown()


def published(engine):
    bindings = engine.created["HostConfig"]["PortBindings"].values()
    return {f"{binding['HostIp']}:{binding['HostPort']}" for (binding,) in bindings}


def test_docker_is_preferred_where_it_answers(engine):
    assert choose_runtime() == "docker"


def test_kafka_is_one_container_on_loopback_that_survives_a_kill(engine):
    kafka = KafkaServer(secure=True)
    kafka.start(wait=False)
    kafka.kill()
    kafka.start(wait=False)
    kafka.close()
    assert engine.actions == ["start", "kill", "start", "remove"]
    assert published(engine) == {kafka.address, kafka.secure_address, f"127.0.0.1:{kafka.relay_target_port}"}
    assert f"advertised.listeners=CLIENT://{kafka.address}," in engine.files["tmp/server.properties"].decode()
    assert b"PRIVATE KEY" in engine.files["tmp/keystore.pem"]


def test_neo4j_is_told_not_to_call_out(engine):
    neo4j = Neo4jServer(release="current", settings={"dbms.usage_report.enabled": "true"})
    neo4j.start(wait=False)
    neo4j.close()
    assert published(engine) == {f"127.0.0.1:{neo4j.port}"}
    assert set(engine.created["Env"]) >= {
        f"NEO4J_AUTH=neo4j/{neo4j.password}",
        "NEO4J_dbms_usage__report_enabled=false",
        "NEO4J_server_fleet__discovery_enabled=false",
        "NEO4J_dbms_fleet__manager_enabled=false",
    }
