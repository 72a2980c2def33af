"""A throwaway Neo4j Community server."""

import secrets
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, NamedTuple

from neo4j import Driver, GraphDatabase
from neo4j.exceptions import DriverError, Neo4jError

from connector.servers.base import LOOPBACK, Process, Server, free_port, write_certificate
from connector.servers.choice import choose_runtime


class _Release(NamedTuple):
    version: str
    main_class: str
    least_java: int
    no_calling_out: Mapping[str, str]


# Left alone, Neo4j reports its usage, and the current release announces itself on the local network.
_NO_REPORTS = {"dbms.usage_report.enabled": "false", "client.allow_telemetry": "false"}
_NO_FLEET = {"server.fleet_discovery.enabled": "false", "dbms.fleet_manager.enabled": "false"}
RELEASES = {
    "lts": _Release("5.26.30", "CommunityEntryPoint", 17, _NO_REPORTS),
    "current": _Release("2026.08.1", "Neo4jCommunity", 21, _NO_REPORTS | _NO_FLEET),
}
_BROWSER = "org.neo4j.client:neo4j-browser:5.24.0"


def as_variables(settings: Mapping[str, str]) -> dict[str, str]:
    """Neo4j's settings, as its image takes them."""
    return {"NEO4J_" + name.replace("_", "__").replace(".", "_"): value for name, value in settings.items()}


class Neo4jServer(Server):
    """Clients connect to `uri` as `username` and `password`.

    With `tls`, the same port also speaks TLS, as `secure_uri`, and `ca_file` vouches for it. With `browser`,
    Neo4j Browser is at `browser_url`.
    """

    name = "Neo4j"

    def __init__(
        self,
        runtime: str | None = None,
        *,
        release: Literal["lts", "current"] = "lts",
        database: str = "neo4j",
        tls: bool = False,
        browser: bool = False,
        settings: Mapping[str, str] | None = None,
        quick_start: bool = True,
    ) -> None:
        """`quick_start` trades the server's top speed for a shorter start; benchmarks turn it off."""
        super().__init__()
        self.runtime = choose_runtime(runtime)
        self.database = database
        self.username = "neo4j"
        self.password = secrets.token_hex(8)
        self.port, self._http_port = free_port(), free_port()
        self.uri = f"bolt://{LOOPBACK}:{self.port}"
        self.secure_uri = f"bolt+s://{LOOPBACK}:{self.port}"
        self.browser_url = f"http://{LOOPBACK}:{self._http_port}/browser/"
        self._release = RELEASES[release]
        self._tls = tls
        self._browser = browser
        self._extra_settings = dict(settings or {})
        self._quick_start = quick_start

    @property
    def ca_file(self) -> Path:
        return self.folder / "certificate.pem"

    def client_settings(self, tls: bool = False) -> dict[str, Any]:
        """The fields of `Settings` that reach this server."""
        login = {"neo4j_username": self.username, "neo4j_password": self.password}
        if tls:
            return {"neo4j": self.secure_uri, "neo4j_ca_file": self.ca_file, **login}
        return {"neo4j": self.uri, **login}

    def driver(self, **options: Any) -> Driver:
        """A new driver, for the caller to close."""
        defaults: dict[str, Any] = {"notifications_min_severity": "OFF", "telemetry_disabled": True}
        return GraphDatabase.driver(self.uri, auth=(self.username, self.password), **(defaults | options))

    def answers(self) -> bool:
        try:
            with (
                self.driver(connection_timeout=5) as driver,
                driver.session(database=self.database) as session,
            ):
                session.run("RETURN 1").consume()
        except (DriverError, Neo4jError, OSError):
            return False
        return True

    def _create(self) -> Process:
        if self._tls:
            write_certificate(self.folder)
        return self._in_container() if self.runtime == "docker" else self._on_jvm()

    def _on_jvm(self) -> Process:
        from connector.servers.jvm import JavaProcess

        home = self.folder.as_posix()
        lines = [f"{name}={value}\n" for name, value in self._configuration(LOOPBACK, home).items()]
        (self.folder / "neo4j.conf").write_text("".join(lines), encoding="utf-8")
        main_class = f"org.neo4j.server.{self._release.main_class}"
        return JavaProcess(
            self.folder,
            [f"org.neo4j:neo4j:{self._release.version}", *([_BROWSER] if self._browser else [])],
            setup=["org.neo4j.cli.AdminTool", "dbms", "set-initial-password", "--", self.password],
            main=["-Xmx2g", main_class, f"--home-dir={home}", f"--config-dir={home}"],
            environment={"NEO4J_HOME": home, "NEO4J_CONF": home},
            least_java=self._release.least_java,
            quick_start=self._quick_start,
        )

    def _in_container(self) -> Process:
        from connector.servers.containers import Container

        environment = as_variables(self._configuration("0.0.0.0", "/tmp"))
        environment["NEO4J_AUTH"] = f"{self.username}/{self.password}"
        return Container(
            f"neo4j:{self._release.version}",
            ports=[self.port, self._http_port] if self._browser else [self.port],
            environment=environment,
            files={f"/tmp/{path.name}": path.read_bytes() for path in self.folder.glob("*.pem")},
        )

    def _configuration(self, bind: str, home: str) -> dict[str, str]:
        """Neo4j's settings, for a `home` folder and a `bind` address as the server sees them."""
        tls = {
            "server.bolt.tls_level": "OPTIONAL",
            "dbms.ssl.policy.bolt.enabled": "true",
            "dbms.ssl.policy.bolt.base_directory": home,
            "dbms.ssl.policy.bolt.private_key": "key.pem",
            "dbms.ssl.policy.bolt.public_certificate": "certificate.pem",
            "dbms.ssl.policy.bolt.client_auth": "NONE",
        }
        return {
            "server.bolt.enabled": "true",
            "server.bolt.listen_address": f"{bind}:{self.port}",
            "server.bolt.advertised_address": f"{LOOPBACK}:{self.port}",
            "server.http.enabled": str(self._browser).lower(),
            "server.http.listen_address": f"{bind}:{self._http_port}",
            "server.http.advertised_address": f"{LOOPBACK}:{self._http_port}",
            "server.memory.pagecache.size": "512m",
            "db.tx_log.preallocate": "false",
            "initial.dbms.default_database": self.database,
            "dbms.security.auth_max_failed_attempts": "0",  # A test of a wrong password must lock nobody out.
            **(tls if self._tls else {}),
            **self._extra_settings,
            **self._release.no_calling_out,
        }
