"""The life of a throwaway server, whatever it is and however it runs."""

import atexit
import random
import shutil
import socket
import subprocess
import tempfile
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Protocol, Self

from connector.errors import ServerError

LOOPBACK = "127.0.0.1"
_START_SECONDS = 300
_ports_handed_out: set[int] = set()


class MissingToolsError(ServerError):
    """This machine lacks what it takes to start a server; the message says what to install."""


class Process(Protocol):
    """A container or a Java process. It keeps its data and ports from one `start` to the next."""

    def start(self) -> None: ...
    def send(self, signal_name: str) -> None: ...
    def is_running(self) -> bool: ...
    def output(self) -> str: ...
    def close(self) -> None: ...


class Server(ABC):
    """Running inside `with`; gone, with its data, after it."""

    name: str

    def __init__(self) -> None:
        self._folder: Path | None = None
        self._process: Process | None = None

    @abstractmethod
    def _create(self) -> Process:
        """Write the configuration into `folder`."""

    @abstractmethod
    def answers(self) -> bool:
        """Whether a client would be served now."""

    @property
    def folder(self) -> Path:
        if self._folder is None:
            self._folder = Path(tempfile.mkdtemp(prefix=f"offconn-{self.name.lower()}-"))
            atexit.register(self.close)
        return self._folder

    def start(self, wait: bool = True) -> None:
        """Start, or start again on the same ports and data. Does nothing if it is running."""
        if self._process is None:
            self._process = self._create()
        if not self._process.is_running():
            self._process.start()
        if wait:
            self._wait_until_ready(self._process)

    def kill(self) -> None:
        """End it as a crash would."""
        self._end("SIGKILL")

    def stop(self) -> None:
        """Ask it to shut down cleanly, and wait until it has."""
        self._end("SIGTERM")

    def pause(self) -> None:
        """Freeze it: connections stay open, and nothing answers."""
        self._send("SIGSTOP")

    def resume(self) -> None:
        self._send("SIGCONT")

    def close(self) -> None:
        if self._process is not None:
            self._process.close()
        if self._folder is not None:
            shutil.rmtree(self._folder, ignore_errors=True)
        self._process = self._folder = None
        atexit.unregister(self.close)

    def __enter__(self) -> Self:
        try:
            self.start()
        except BaseException:
            self.close()
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _send(self, signal_name: str) -> None:
        if self._process is not None and self._process.is_running():
            self._process.send(signal_name)

    def _end(self, signal_name: str) -> None:
        self._send(signal_name)
        deadline = time.monotonic() + _START_SECONDS
        while self._process is not None and self._process.is_running():
            if time.monotonic() > deadline:
                raise ServerError(f"{self.name} did not stop within {_START_SECONDS} s")
            time.sleep(0.02)

    def _wait_until_ready(self, process: Process) -> None:
        deadline = time.monotonic() + _START_SECONDS
        while not self.answers():
            if not process.is_running():
                raise ServerError(f"{self.name} stopped as it started: {cause_in(process.output())}")
            if time.monotonic() > deadline:
                last = cause_in(process.output())
                raise ServerError(f"{self.name} did not answer within {_START_SECONDS} s: {last}")
            time.sleep(0.2)


@contextmanager
def running(*servers: Server) -> Iterator[None]:
    """Like `with a, b:`, but the servers start side by side."""
    with ExitStack() as stack:
        for server in servers:
            stack.callback(server.close)
            server.start(wait=False)
        for server in servers:
            server.start()
        yield


def free_port() -> int:
    """A loopback port that nothing uses.

    It lies below the ports that systems give to outgoing connections, one of which could otherwise take it
    while its server is down for a restart.
    """
    for port in random.SystemRandom().sample(range(12_000, 32_000), 200):
        with socket.socket() as probe:
            try:
                probe.bind((LOOPBACK, port))
            except OSError:
                continue
        if port not in _ports_handed_out:
            _ports_handed_out.add(port)
            return port
    raise ServerError("found no free port on loopback")


def write_certificate(folder: Path) -> None:
    """Write `key.pem` and a self-signed `certificate.pem` for loopback."""
    if not shutil.which("openssl"):
        raise MissingToolsError("a server with TLS needs the openssl command; install it")
    options = (
        "-x509 -newkey rsa:2048 -nodes -days 30 -subj /CN=localhost -keyout key.pem -out certificate.pem"
    )
    names = f"subjectAltName=DNS:localhost,IP:{LOOPBACK}"
    command = ["openssl", "req", *options.split(), "-addext", names]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if result.returncode:
        raise ServerError(f"openssl made no certificate: {cause_in(result.stderr)}")


def cause_in(output: str) -> str:
    """The line of a program's output that most likely says why it failed."""
    lines = [line.strip() for line in output.splitlines() if line.strip() and not line.startswith("\t")]
    causes = [line for line in lines if line.startswith("Caused by")]
    errors = [line for line in lines if "error" in line.lower() or "Exception" in line]
    return next(iter(causes[-1:] + errors[:1] + lines[-1:]), "it printed nothing")[:500]
