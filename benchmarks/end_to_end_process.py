"""`offconn run` as a process of its own, watched from outside. This reads /proc, so it needs Linux."""

import os
import re
import subprocess
import sys
import time
from http.client import HTTPConnection
from pathlib import Path
from typing import Any, Self

from connector.config.sources import variable_of
from connector.servers import free_port

_PATIENCE_SECONDS = 1800


class Connector:
    def __init__(self, settings: dict[str, Any], *arguments: str) -> None:
        self._port = free_port()
        environment = {name: value for name, value in os.environ.items() if not name.startswith("OFFCONN_")}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed package has its bytecode.
        chosen = settings | {"metrics": self._port, "log_level": "warning", "config": os.devnull}
        environment |= {variable_of(name): str(value) for name, value in chosen.items()}
        self._started = time.perf_counter()
        self._process = subprocess.Popen(
            [sys.executable, "-m", "connector", "run", *arguments], env=environment
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._process.terminate()
        self._process.wait()

    def finish(self) -> tuple[float, int]:
        """Wait for its exit. Returns the seconds since its start, and its peak resident memory in bytes."""
        # The peak that wait4 reports would include this process's, from before the exec.
        peak = 0
        while self._is_running():
            status = Path(f"/proc/{self._process.pid}/status").read_text()
            peak = max([peak, *(1024 * int(size) for size in re.findall(r"VmHWM:\s*(\d+)", status))])
            time.sleep(0.02)
        if self._process.returncode:
            raise SystemExit(f"offconn run ended with exit code {self._process.returncode}")
        return time.perf_counter() - self._started, peak

    def metrics_once(self, name: str, least: float) -> dict[str, float]:
        """Its metrics, once one of them has reached a value."""
        while self._is_running():
            metrics = self._metrics()
            if metrics.get(name, -1) >= least:
                return metrics
            time.sleep(0.5)
        raise SystemExit(f"offconn run ended with exit code {self._process.returncode}")

    def cpu_seconds(self) -> float:
        user, system = Path(f"/proc/{self._process.pid}/stat").read_text().rpartition(")")[2].split()[11:13]
        return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")

    def _is_running(self) -> bool:
        if time.perf_counter() - self._started > _PATIENCE_SECONDS:
            raise SystemExit(f"offconn run has not finished in {_PATIENCE_SECONDS} s")
        return self._process.poll() is None

    def _metrics(self) -> dict[str, float]:
        connection = HTTPConnection("127.0.0.1", self._port, timeout=60)
        try:
            connection.request("GET", "/metrics")
            text = connection.getresponse().read().decode()
        except ConnectionError:
            return {}
        finally:
            connection.close()
        return {
            name: float(value) for name, value in re.findall(r"^offconn_(\S+) (\S+)$", text, re.MULTILINE)
        }
