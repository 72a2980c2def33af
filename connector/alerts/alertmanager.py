"""Alertmanager's API. Requests go to the given address alone: through no proxy, and after no redirect."""

import base64
import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from functools import lru_cache
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import yaml

from connector.config import Settings
from connector.errors import ServerUnavailableError
from connector.times import SECOND, parse_duration

_TIMEOUT_SECONDS = 10
_ALERTS_IN_A_REQUEST = 200
_DEFAULT_WAITS = {"group_wait": "30s", "group_interval": "5m"}


class Run(NamedTuple):
    """One run of Alertmanager, from its start to its end."""

    started: str
    longest_wait: int  # before it passes a new alert on


_UNKNOWN_RUN = Run("unknown", 300 * SECOND)


class _RefusedError(ServerUnavailableError):
    """Also a refusal is waited out, since nothing that Alertmanager does may stop the verdicts."""


class Alertmanager:
    def __init__(self, url: str, settings: Settings) -> None:
        self._url = url
        self._address = urlsplit(url)
        self._headers = {"Content-Type": "application/json"}
        if settings.alertmanager_username and settings.alertmanager_password:
            login = f"{settings.alertmanager_username}:{settings.alertmanager_password.get_secret_value()}"
            self._headers["Authorization"] = f"Basic {base64.b64encode(login.encode()).decode()}"

    def run(self) -> Run:
        try:
            status = json.loads(self._request("GET", "status"))
            return Run(str(status["uptime"]), _longest_wait(status["config"]["original"]))
        except (_RefusedError, ValueError, LookupError, TypeError, AttributeError, yaml.YAMLError):
            # A gateway may let only alerts through. Posting none shows whether it does.
            self._request("POST", "alerts", b"[]")
            return _UNKNOWN_RUN

    def post(self, alerts: Sequence[Mapping[str, object]]) -> None:
        for first in range(0, len(alerts), _ALERTS_IN_A_REQUEST):
            self._request("POST", "alerts", json.dumps(alerts[first : first + _ALERTS_IN_A_REQUEST]).encode())

    def _request(self, method: str, resource: str, body: bytes | None = None) -> bytes:
        address = self._address
        connect = HTTPSConnection if address.scheme == "https" else HTTPConnection
        try:
            with closing(connect(address.netloc, timeout=_TIMEOUT_SECONDS)) as connection:
                connection.request(method, f"{address.path}/api/v2/{resource}", body, self._headers)
                reply = connection.getresponse()
                content = reply.read()
        except (OSError, HTTPException) as error:
            raise ServerUnavailableError(
                f"Alertmanager at {self._url} cannot be reached ({str(error)[:200]}); check --alertmanager"
            ) from None
        if reply.status >= 300:
            denied = reply.status in (401, 403)
            remedy = (
                "--alertmanager-username and OFFCONN_ALERTMANAGER_PASSWORD" if denied else "--alertmanager"
            )
            raise _RefusedError(f"Alertmanager at {self._url} answers {reply.status}; check {remedy}")
        return content


@lru_cache(maxsize=1)
def _longest_wait(configuration: str) -> int:
    """An alert waits for `group_wait` in a new group, and for up to `group_interval` in an old one."""
    root = _DEFAULT_WAITS | yaml.safe_load(configuration)["route"]
    return max(
        parse_duration(route[name]) for route in _routes(root) for name in _DEFAULT_WAITS if name in route
    )


def _routes(route: Mapping[str, Any]) -> Iterator[Mapping[str, Any]]:
    yield route
    for child in route.get("routes") or ():
        yield from _routes(child)
