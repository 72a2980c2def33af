"""A throwaway single-node Kafka broker."""

import base64
import secrets
import shlex
import socket
import struct
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from connector.servers.base import LOOPBACK, Process, Server, free_port, write_certificate
from connector.servers.choice import choose_runtime

VERSION = "4.4.0"
_ARTIFACTS = (f"org.apache.kafka:kafka_2.13:{VERSION}", "org.slf4j:slf4j-simple:1.7.36")
_IMAGE = f"apache/kafka:{VERSION}"
_SCRAM = ("SCRAM-SHA-256", "SCRAM-SHA-512")
_API_VERSIONS_REQUEST = struct.pack(">ihhih", 10, 18, 0, 1, 0)


class KafkaServer(Server):
    """Clients connect to `address`.

    With `secure`, `secure_address` speaks TLS with SASL (PLAIN and SCRAM) as `username` and `password`, and
    `ca_file` vouches for it. A test that cuts connections puts its proxy from `relay_port` to
    `relay_target_port`: the broker sends clients that come that way back to the proxy.
    """

    name = "Kafka"

    def __init__(
        self,
        runtime: str | None = None,
        *,
        secure: bool = False,
        settings: Mapping[str, str] | None = None,
        quick_start: bool = True,
    ) -> None:
        """`quick_start` trades the server's top speed for a shorter start; benchmarks turn it off."""
        super().__init__()
        self.runtime = choose_runtime(runtime)
        self.username = "offconn"
        self.password = secrets.token_hex(12)
        self.port, self.secure_port, self._controller_port = free_port(), free_port(), free_port()
        self.relay_port, self.relay_target_port = free_port(), free_port()
        self.address = f"{LOOPBACK}:{self.port}"
        self.secure_address = f"{LOOPBACK}:{self.secure_port}"
        self._secure = secure
        self._extra_settings = dict(settings or {})
        self._quick_start = quick_start

    @property
    def ca_file(self) -> Path:
        return self.folder / "certificate.pem"

    def client_settings(self, sasl_mechanism: str | None = None) -> dict[str, Any]:
        """The fields of `Settings` that reach this broker; over TLS if a SASL mechanism is given."""
        if sasl_mechanism is None:
            return {"kafka": self.address}
        return {
            "kafka": self.secure_address,
            "kafka_security": "SASL_SSL",
            "kafka_sasl_mechanism": sasl_mechanism,
            "kafka_username": self.username,
            "kafka_password": self.password,
            "kafka_ca_file": self.ca_file,
        }

    def answers(self) -> bool:
        try:
            with socket.create_connection((LOOPBACK, self.port), timeout=2) as connection:
                connection.sendall(_API_VERSIONS_REQUEST)
                return bool(connection.recv(4))
        except OSError:
            return False

    def _create(self) -> Process:
        return self._in_container() if self.runtime == "docker" else self._on_jvm()

    def _on_jvm(self) -> Process:
        from connector.servers.jvm import JavaProcess

        for name, content in self._files(LOOPBACK, self.folder.as_posix()).items():
            (self.folder / name).write_bytes(content)
        return JavaProcess(
            self.folder,
            _ARTIFACTS,
            setup=["kafka.tools.StorageTool", *self._format_arguments("server.properties")],
            main=["-Xmx1g", "kafka.Kafka", "server.properties"],
            environment={},
            least_java=17,
            quick_start=self._quick_start,
        )

    def _in_container(self) -> Process:
        from connector.servers.containers import Container

        properties = "/tmp/server.properties"
        format_storage = shlex.join(["/opt/kafka/bin/kafka-storage.sh", *self._format_arguments(properties)])
        return Container(
            _IMAGE,
            ports=[self.port, self.secure_port, self.relay_target_port],
            environment={},
            files={f"/tmp/{name}": content for name, content in self._files("0.0.0.0", "/tmp").items()},
            command=[
                "sh",
                "-c",
                f"{format_storage} && exec /opt/kafka/bin/kafka-server-start.sh {properties}",
            ],
        )

    def _format_arguments(self, properties: str) -> list[str]:
        # A first byte of zero keeps the id from starting with "-".
        cluster_id = base64.urlsafe_b64encode(b"\0" + secrets.token_bytes(15)).decode().rstrip("=")
        arguments = ["format", "--ignore-formatted", "-t", cluster_id, "-c", properties]
        for mechanism in _SCRAM if self._secure else ():
            arguments += ["--add-scram", f"{mechanism}=[name={self.username},password={self.password}]"]
        return arguments

    def _files(self, bind: str, home: str) -> dict[str, bytes]:
        """The broker's files, for a `home` folder and a `bind` address as the broker sees them."""
        listeners = {"CLIENT": (self.port, self.port), "RELAY": (self.relay_target_port, self.relay_port)}
        files = {}
        if self._secure:
            listeners["SECURE"] = (self.secure_port, self.secure_port)
            write_certificate(self.folder)
            files["keystore.pem"] = (self.folder / "key.pem").read_bytes() + self.ca_file.read_bytes()
        bound = [f"{name}://{bind}:{port}" for name, (port, _) in listeners.items()]
        advertised = [f"{name}://{LOOPBACK}:{port}" for name, (_, port) in listeners.items()]
        protocols = "CLIENT:PLAINTEXT,RELAY:PLAINTEXT,SECURE:SASL_SSL,CONTROLLER:PLAINTEXT"
        properties = {
            "process.roles": "broker,controller",
            "node.id": "1",
            "controller.quorum.voters": f"1@{LOOPBACK}:{self._controller_port}",
            "controller.listener.names": "CONTROLLER",
            "listeners": ",".join([*bound, f"CONTROLLER://{LOOPBACK}:{self._controller_port}"]),
            "advertised.listeners": ",".join(advertised),
            "listener.security.protocol.map": protocols,
            "inter.broker.listener.name": "CLIENT",
            "log.dirs": f"{home}/data",
            "auto.create.topics.enable": "false",
            "offsets.topic.replication.factor": "1",
            "offsets.topic.num.partitions": "1",
            "transaction.state.log.replication.factor": "1",
            "transaction.state.log.min.isr": "1",
            "transaction.state.log.num.partitions": "1",
            "group.initial.rebalance.delay.ms": "0",
            "group.min.session.timeout.ms": "1000",
            # A killed broker cannot register again until its old session has run out.
            "broker.session.timeout.ms": "5000",
            "broker.heartbeat.interval.ms": "500",
            "log.cleaner.dedupe.buffer.size": str(2**21),
            **(self._security(home) if self._secure else {}),
            **self._extra_settings,
        }
        text = "".join(f"{name}={value}\n" for name, value in properties.items())
        return {**files, "server.properties": text.encode()}

    def _security(self, home: str) -> dict[str, str]:
        modules = "org.apache.kafka.common.security"
        logins = dict.fromkeys(_SCRAM, f"{modules}.scram.ScramLoginModule required;")
        logins["PLAIN"] = f'{modules}.plain.PlainLoginModule required user_{self.username}="{self.password}";'
        return {
            "sasl.enabled.mechanisms": ",".join(logins),
            "ssl.keystore.type": "PEM",
            "ssl.keystore.location": f"{home}/keystore.pem",
            **{
                f"listener.name.secure.{name.lower()}.sasl.jaas.config": each for name, each in logins.items()
            },
        }
