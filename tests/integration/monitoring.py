"""A real Alertmanager and a real Prometheus on loopback, and a webhook that stands in for a person."""

import json
import shutil
import subprocess
import threading
from contextlib import closing
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from connector.servers import free_port
from tests.integration.proxy import LOOPBACK
from tests.integration.stream.harness import wait_until
from tests.tools import missing_tool

_UP = (200, 400)  # The second is how a TLS port answers plain HTTP.


def get(port, path):
    """The status and the body; a status of None if nothing answers."""
    try:
        with closing(HTTPConnection(LOOPBACK, port, timeout=30)) as connection:
            connection.request("GET", path)
            reply = connection.getresponse()
            return reply.status, reply.read().decode()
    except OSError:
        return None, ""


class Program:
    """One of Prometheus' servers. It is not running until `start`."""

    def __init__(self, names, folder, configuration, *arguments):
        program = next(filter(None, map(shutil.which, names)), None)
        if program is None:
            missing_tool(f"install {names[0]}")
        self.port = free_port()
        self.url = f"http://{LOOPBACK}:{self.port}"
        self._folder = folder
        self._child = None
        folder.mkdir()
        (folder / "config.yml").write_text(json.dumps(configuration))
        listen = f"--web.listen-address={LOOPBACK}:{self.port}"
        self._command = [program, "--config.file=config.yml", listen, *arguments]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()

    def start(self, *arguments):
        with (self._folder / "output.log").open("a") as output:
            command = [*self._command, *arguments]
            self._child = subprocess.Popen(command, cwd=self._folder, stdout=output, stderr=output)
        wait_until(lambda: self._child.poll() is not None or get(self.port, "/-/ready")[0] in _UP)
        assert self._child.poll() is None, (self._folder / "output.log").read_text()

    def kill(self):
        if self._child:
            self._child.kill()
            self._child.wait()

    def ask(self, path):
        status, body = get(self.port, path)
        assert status == 200, body
        return json.loads(body)


def alertmanager(folder, webhook, wait="2s"):
    route = {"receiver": "person", "group_by": ["..."], "group_wait": wait, "group_interval": "1s"}
    receiver = {"name": "person", "webhook_configs": [{"url": webhook.url, "send_resolved": True}]}
    # Without an empty cluster address it listens on every interface.
    arguments = ("--cluster.listen-address=", "--storage.path=data")
    configuration = {"route": route, "receivers": [receiver]}
    return Program(("prometheus-alertmanager", "alertmanager"), folder, configuration, *arguments)


def prometheus(folder, port, rules):
    job = {"job_name": "offconn", "static_configs": [{"targets": [f"{LOOPBACK}:{port}"]}]}
    often = {"scrape_interval": "250ms", "evaluation_interval": "250ms"}
    configuration = {"global": often, "rule_files": [str(rules)], "scrape_configs": [job]}
    return Program(("prometheus",), folder, configuration, "--storage.tsdb.path=data")


class Webhook(ThreadingHTTPServer):
    def __init__(self):
        super().__init__((LOOPBACK, 0), _Notification)
        self.url = f"http://{LOOPBACK}:{self.server_address[1]}/"
        self.received = []
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def alerts(self, status):
        return [alert for alert in self.received if alert["status"] == status]


class _Notification(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.received += json.loads(self.rfile.read(int(self.headers["Content-Length"])))["alerts"]
        self.send_response(200)
        self.end_headers()

    def log_message(self, *_):
        pass
