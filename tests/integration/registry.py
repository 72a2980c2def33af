"""A throwaway schema registry: Apicurio, which serves Confluent's API and keeps its schemas in memory."""

import json
import shutil
import signal
import subprocess
import tarfile
import tempfile
from pathlib import Path
from urllib.request import Request, urlopen

from connector.errors import ServerError
from connector.servers import MissingToolsError, Server, free_port
from connector.servers.base import LOOPBACK, cause_in
from connector.servers.jvm import find_java
from connector.servers.maven import cache_folder

VERSION = "2.3.1.Final"


def fetch_runner():
    home = cache_folder() / f"apicurio-registry-{VERSION}"
    if not home.is_dir():
        if not shutil.which("mvn"):
            raise MissingToolsError("the schema registry needs Maven; install it")
        cache_folder().mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=cache_folder(), prefix="fetching-") as work:
            artifact = f"-Dartifact=io.apicurio:apicurio-registry-app:{VERSION}:tar.gz:all"
            command = ["mvn", "-q", "-B", "dependency:copy", artifact, f"-DoutputDirectory={work}"]
            result = subprocess.run(command, cwd=work, capture_output=True, text=True, check=False)
            if result.returncode:
                raise ServerError(f"Maven could not fetch the registry: {cause_in(result.stdout)}")
            with tarfile.open(next(Path(work).glob("*.tar.gz"))) as archive:
                archive.extractall(Path(work, "unpacked"), filter="data")
            Path(work, "unpacked").rename(home)
    return next(home.glob("**/*-runner.jar"))


class _Process:
    def __init__(self, command, folder):
        self._command, self._log, self._child = command, folder / "output.log", None

    def start(self):
        with self._log.open("wb") as output:
            self._child = subprocess.Popen(self._command, cwd=self._log.parent, stdout=output, stderr=output)

    def send(self, signal_name):
        self._child.send_signal(signal.Signals[signal_name])

    def is_running(self):
        return self._child is not None and self._child.poll() is None

    def output(self):
        return self._log.read_text(errors="replace")

    def close(self):
        if self._child is not None:
            self._child.kill()
            self._child.wait()


class RegistryServer(Server):
    name = "Registry"
    path = "/apis/ccompat/v6"

    def __init__(self):
        super().__init__()
        self.port = free_port()
        self.url = f"http://{LOOPBACK}:{self.port}{self.path}"

    def answers(self):
        try:
            with urlopen(f"{self.url}/subjects", timeout=5):
                return True
        except OSError:
            return False

    def register(self, subject, schema, kind="AVRO", references=()):
        """Returns the five bytes with which this schema's records begin."""
        text = schema if isinstance(schema, str) else json.dumps(schema)
        body = json.dumps({"schema": text, "schemaType": kind, "references": list(references)}).encode()
        headers = {"Content-Type": "application/vnd.schemaregistry.v1+json"}
        with urlopen(Request(f"{self.url}/subjects/{subject}/versions", body, headers), timeout=60) as reply:
            return b"\0" + json.load(reply)["id"].to_bytes(4)

    def _create(self):
        options = {
            "quarkus.http.host": LOOPBACK,
            "quarkus.http.port": self.port,
            "registry.enable.sentry": "false",
            "java.io.tmpdir": self.folder,
        }
        java = [find_java(17), "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData"]
        flags = [f"-D{name}={value}" for name, value in options.items()]
        return _Process([*java, *flags, "-jar", fetch_runner()], self.folder)
