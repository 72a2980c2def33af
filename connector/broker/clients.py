"""Opening kafka-python's clients, and turning their failures into errors that name the cause."""

import logging
import ssl
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from kafka import errors
from kafka.net.compat import KafkaNetClient
from kafka.net.transport import KafkaSSLTransport, KafkaTCPTransport

from connector.config import Settings
from connector.errors import InputError, ServerError, ServerUnavailableError

REQUEST_TIMEOUT_MS = 15_000
_BOOTSTRAP_TIMEOUT_MS = 8_000
_LOGIN_ERRORS = (
    errors.SaslAuthenticationFailedError,
    errors.UnsupportedSaslMechanismError,
    errors.IllegalSaslStateError,
)


def _keep_last_reply(transport_class: Any) -> None:
    """kafka-python drops what it reads together with the end of the stream, such as a refused login.

    Holding the error back is enough: the next read meets the end of the stream again.
    """
    receive = transport_class._sock_recv

    def receive_data_first(transport: Any) -> tuple[bytes, Exception | None]:
        data, error = receive(transport)
        return data, None if data else error

    transport_class._sock_recv = receive_data_first


_keep_last_reply(KafkaTCPTransport)
_keep_last_reply(KafkaSSLTransport)


def open_client(client_class: Callable[..., Any], settings: Settings, **options: object) -> Any:
    """A connected consumer, producer or admin client."""
    connections: list[Any] = []

    def connect(**config: object) -> Any:
        connections.append(KafkaNetClient(**config))
        # kafka-python takes this option but does not pass it on, so asking for a deleted topic would make it.
        connections[-1].cluster.config["allow_auto_create_topics"] = False
        return connections[-1]

    config = _common_config(settings) | options
    try:
        with translating(settings), _RefusalWatch(settings).listening(str(config["client_id"])):
            return client_class(kafka_client=connect, **config)
    except ServerError:
        # A constructor that fails leaves its thread and sockets behind, once for each retry of an outage.
        for connection in connections:
            close_quietly(connection)
        raise


def close_quietly(client: Any, **options: object) -> None:
    """A client is closed because its broker is gone as often as not."""
    with suppress(errors.KafkaError, OSError, RuntimeError):
        client.close(**options)


@contextmanager
def translating(settings: Settings) -> Iterator[None]:
    try:
        yield
    except _LOGIN_ERRORS as error:
        raise ServerError(_explain_refusal(error, settings)) from None
    except errors.AuthorizationError as error:
        raise ServerError(
            f"Kafka at {settings.kafka} denies access ({describe(error)}); grant it to this user"
        ) from None
    except errors.KafkaError as error:
        if isinstance(error, errors.KafkaTimeoutError | errors.RetriableError | errors.Cancelled):
            raise ServerUnavailableError(
                f"Kafka at {settings.kafka} does not answer ({type(error).__name__}); "
                "check --kafka and --kafka-security"
            ) from None
        raise ServerError(f"Kafka at {settings.kafka} reports {describe(error)}") from None


def describe(error: BaseException) -> str:
    """An error's name and words, without the requests that kafka-python quotes in some."""
    return str(error).partition("Request '")[0].strip(": ")[:200] or type(error).__name__


def _explain_refusal(error: BaseException, settings: Settings) -> str:
    if isinstance(error, errors.SaslAuthenticationFailedError):
        return (
            f"Kafka at {settings.kafka} refused the login of {settings.kafka_username!r}; "
            "check --kafka-username and OFFCONN_KAFKA_PASSWORD"
        )
    if isinstance(error, _LOGIN_ERRORS):
        return (
            f"Kafka at {settings.kafka} does not offer the login {settings.kafka_sasl_mechanism}; "
            "check --kafka-sasl-mechanism and --kafka-security"
        )
    return f"TLS with Kafka at {settings.kafka} failed ({describe(error)}); check --kafka-ca-file"


def _common_config(settings: Settings) -> dict[str, object]:
    config: dict[str, object] = {
        "bootstrap_servers": settings.brokers,
        "client_id": f"offconn-{threading.get_native_id()}",
        "bootstrap_timeout_ms": _BOOTSTRAP_TIMEOUT_MS,
        "request_timeout_ms": REQUEST_TIMEOUT_MS,
        "reconnect_backoff_max_ms": 2_000,
        "security_protocol": settings.kafka_security,
    }
    if settings.kafka_security.endswith("SSL"):
        config["ssl_context"] = _tls_context(settings)
    if settings.kafka_password and settings.kafka_security.startswith("SASL"):
        config["sasl_mechanism"] = settings.kafka_sasl_mechanism
        config["sasl_plain_username"] = settings.kafka_username
        config["sasl_plain_password"] = settings.kafka_password.get_secret_value()
    return config


def _tls_context(settings: Settings) -> ssl.SSLContext:
    try:
        context = ssl.create_default_context(cafile=settings.kafka_ca_file)
    except OSError as error:
        raise InputError(f"{settings.kafka_ca_file}: cannot read PEM certificates: {error}") from None
    if settings.kafka_cert_file:
        # With no password at all, OpenSSL would ask the terminal for one.
        password = settings.kafka_key_password.get_secret_value() if settings.kafka_key_password else ""
        try:
            context.load_cert_chain(settings.kafka_cert_file, settings.kafka_key_file, password)
        except OSError as error:
            raise InputError(
                f"{settings.kafka_cert_file}: cannot load the certificate and its key ({error}); "
                "check --kafka-key-file and OFFCONN_KAFKA_KEY_PASSWORD"
            ) from None
    return context


class _RefusalWatch(logging.Handler):
    """kafka-python retries a refused login or certificate until it times out, as if the broker were dead.

    Only the warning that it logs after each try says which. Raising from there ends the retries.
    """

    def __init__(self, settings: Settings) -> None:
        super().__init__(logging.WARNING)
        self._settings = settings
        self._threads: tuple[str, ...] = ()

    @contextmanager
    def listening(self, client_id: str) -> Iterator[None]:
        self._threads = (threading.current_thread().name, f"kafka-io-{client_id}")
        logger = logging.getLogger("kafka.net.manager")
        logger.addHandler(self)
        try:
            yield
        finally:
            logger.removeHandler(self)

    def emit(self, record: logging.LogRecord) -> None:
        if record.threadName not in self._threads or record.funcName != "_do_bootstrap":
            return
        for cause in record.args or ():
            if isinstance(cause, _LOGIN_ERRORS) or (
                isinstance(cause, errors.KafkaError) and "CERTIFICATE" in str(cause)
            ):
                raise ServerError(_explain_refusal(cause, self._settings))
