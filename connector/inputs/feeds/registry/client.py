"""Fetches schemas from a registry that speaks Confluent's API."""

import base64
import json
import ssl
from http import HTTPStatus
from http.client import HTTPException
from typing import Any, NamedTuple
from urllib.error import HTTPError, URLError
from urllib.parse import quote
from urllib.request import Request, urlopen

from connector.config.feeds import FeedSettings
from connector.errors import InputError, ServerError, ServerUnavailableError

_TIMEOUT_SECONDS = 5
_LARGEST_REPLY = 16 << 20
_MOST_REFERENCES = 200


class NoSuchSchemaError(InputError):
    """The registry is there, and says that it has no such schema."""


class Schema(NamedTuple):
    kind: str  # AVRO, PROTOBUF or JSON
    text: str
    references: list[tuple[str, object]]  # subject and version


class Registry:
    def __init__(self, settings: FeedSettings) -> None:
        self._url = str(settings.schema_registry).rstrip("/")
        self._authorization = None
        if username := settings.schema_registry_username:
            password = settings.schema_registry_password
            pair = f"{username.get_secret_value()}:{password.get_secret_value() if password else ''}"
            self._authorization = "Basic " + base64.b64encode(pair.encode()).decode()
        try:
            self._tls = ssl.create_default_context(cafile=settings.schema_registry_ca_file)
        except OSError:
            raise InputError(f"{settings.schema_registry_ca_file}: holds no PEM certificate") from None

    def schema(self, schema_id: int) -> Schema:
        return self._get(f"schemas/ids/{schema_id}")

    def referenced_by(self, schema: Schema) -> list[Schema]:
        """The schemas that one builds on, each after those that it builds on itself."""
        seen: set[tuple[str, object]] = set()

        def below(schema: Schema) -> list[Schema]:
            found = []
            for subject, version in schema.references:
                if (subject, version) not in seen:
                    seen.add((subject, version))
                    if len(seen) > _MOST_REFERENCES:
                        raise InputError(f"it refers to more than {_MOST_REFERENCES} others")
                    other = self._get(f"subjects/{quote(subject, safe='')}/versions/{quote(str(version))}")
                    found += [*below(other), other]
            return found

        return below(schema)

    def _get(self, path: str) -> Schema:
        status, reply = self._ask(path)
        if status == HTTPStatus.OK and isinstance(text := reply.get("schema"), str):
            references = [each for each in reply.get("references") or () if isinstance(each, dict)]
            named = [(str(each.get("subject")), each.get("version")) for each in references]
            return Schema(str(reply.get("schemaType") or _kind_of(text)), text, named)
        if status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
            raise ServerError(
                f"the schema registry at {self._url} refuses us (HTTP {status}); "
                "check OFFCONN_SCHEMA_REGISTRY_USERNAME and OFFCONN_SCHEMA_REGISTRY_PASSWORD"
            )
        # A proxy whose registry is away answers 404 too, but without one of the registry's own codes.
        if status == HTTPStatus.NOT_FOUND and reply.get("error_code") in (40401, 40402, 40403):
            raise NoSuchSchemaError(f"the registry at {self._url} has no {path}")
        raise ServerUnavailableError(
            f"the schema registry at {self._url} answers HTTP {status} and no schema; "
            "if that lasts, check the path of --schema-registry"
        )

    def _ask(self, path: str) -> tuple[int, dict[str, Any]]:
        accepted = "application/vnd.schemaregistry.v1+json, application/json"
        request = Request(f"{self._url}/{path}", headers={"Accept": accepted})
        if self._authorization:
            request.add_unredirected_header("Authorization", self._authorization)
        try:
            try:
                response = urlopen(request, timeout=_TIMEOUT_SECONDS, context=self._tls)
            except HTTPError as refusal:
                response = refusal
            with response:
                status, body = response.status, response.read(_LARGEST_REPLY)
        except (OSError, HTTPException) as error:
            cause = error.reason if isinstance(error, URLError) else error
            if isinstance(cause, ssl.SSLCertVerificationError):
                raise ServerError(
                    f"the schema registry at {self._url} is not trusted: {cause.verify_message}; "
                    "set --schema-registry-ca-file"
                ) from None
            raise ServerUnavailableError(f"the schema registry at {self._url} is away: {cause}") from None
        return status, _object_in(body)


def _object_in(text: bytes | str) -> dict[str, Any]:
    try:
        value = json.loads(text)
    except (ValueError, RecursionError):
        return {}
    return value if isinstance(value, dict) else {}


def _kind_of(text: str) -> str:
    """No type means Avro, but some registries leave it out for the others too."""
    if not text.lstrip().startswith(("{", "[", '"')):
        return "PROTOBUF"
    schema = _object_in(text)
    return "JSON" if "$schema" in schema or schema.get("type") == "object" else "AVRO"
