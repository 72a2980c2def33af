"""A server as a container, through testcontainers."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from testcontainers.core.config import testcontainers_config
from testcontainers.core.container import DockerContainer

from connector.errors import ServerError
from connector.servers.base import LOOPBACK


class Container:
    def __init__(
        self,
        image: str,
        *,
        ports: Iterable[int],
        environment: Mapping[str, str],
        files: Mapping[str, bytes],
        command: Sequence[str] = (),
    ) -> None:
        """Each port is the same inside and outside, so what the server advertises is right for both."""
        # The reaper of testcontainers would publish its own port on every interface.
        testcontainers_config.ryuk_disabled = True
        self._image = image
        self._created = False
        with self._docker_faults():
            self._container = DockerContainer(image, env=dict(environment))
        # Handed to Docker as it is; `with_bind_ports` cannot name an interface.
        bindings: dict[str, Any] = {f"{port}/tcp": (LOOPBACK, port) for port in ports}
        self._container.ports = bindings
        if command:
            self._container.with_command(list(command))
        for path, content in files.items():
            self._container.with_copy_into_container(content, path)

    def start(self) -> None:
        with self._docker_faults():
            if self._created:
                self._container.get_wrapped_container().start()
            else:
                self._container.start()
                self._created = True

    def send(self, signal_name: str) -> None:
        with self._docker_faults():
            self._container.get_wrapped_container().kill(signal_name)

    def is_running(self) -> bool:
        if not self._created:
            return False
        with self._docker_faults():
            container = self._container.get_wrapped_container()
            container.reload()
            return bool(container.status == "running")

    def output(self) -> str:
        with self._docker_faults():
            return b"\n".join(self._container.get_logs()).decode(errors="replace")

    def close(self) -> None:
        with self._docker_faults():
            self._container.stop()

    @contextmanager
    def _docker_faults(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # The client passes on whatever its transport raises.
            raise ServerError(f"Docker failed with {self._image}: {error}; or try --servers jvm") from error
