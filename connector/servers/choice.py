"""Containers or Java processes?"""

import os
import shutil
from pathlib import Path
from typing import Literal

from connector.errors import InputError
from connector.servers.base import MissingToolsError

Runtime = Literal["docker", "jvm"]
_DOCKER_SOCKET = r"\\.\pipe\docker_engine" if os.name == "nt" else "/var/run/docker.sock"


def choose_runtime(wish: str | None = None) -> Runtime:
    """`wish` is the `servers` setting; without one, OFFCONN_SERVERS decides."""
    wish = (wish or os.environ.get("OFFCONN_SERVERS") or "auto").strip().lower()
    if wish not in ("auto", "docker", "jvm"):
        raise InputError(f"OFFCONN_SERVERS: {wish!r} should be 'auto', 'docker' or 'jvm'")
    if wish != "jvm" and _docker_answers():
        return "docker"
    if wish == "docker":
        raise MissingToolsError("no Docker engine answers on this machine; start one, or set servers to jvm")
    if os.name != "posix":
        raise MissingToolsError("Kafka and Neo4j need Docker here; install Docker Desktop, or work in WSL")
    if not shutil.which("mvn"):
        either = "Docker, or " if wish == "auto" else ""
        raise MissingToolsError(
            f"Kafka and Neo4j need {either}Maven with Java 17 or newer (apt or brew: install maven)"
        )
    return "jvm"


def _docker_answers() -> bool:
    from testcontainers.core.docker_client import DockerClient, get_docker_host

    host = get_docker_host() or f"unix://{_DOCKER_SOCKET}"
    # An engine on another machine would publish the ports on that machine's loopback.
    if not host.startswith(("unix://", "npipe://", "tcp://localhost:", "tcp://127.0.0.1:")):
        return False
    if host.startswith("unix://") and not Path(host.removeprefix("unix://")).exists():
        return False
    try:
        client = DockerClient(timeout=5).client
        client.ping()
        client.close()
    except Exception:  # The client passes on whatever its transport raises.
        return False
    return True
