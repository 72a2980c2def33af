"""A registry's record is a zero byte, a schema's id in four more, and the body."""

import base64
from collections.abc import Callable, Iterable
from typing import Any

from pydantic_core import to_json

from connector.config.feeds import FeedSettings
from connector.errors import InputError
from connector.events import check_size
from connector.inputs.feeds.registry import avro
from connector.inputs.feeds.registry.client import NoSuchSchemaError, Registry, Schema
from connector.inputs.feeds.registry.protobuf import Descriptors
from connector.limits import MAX_NESTING

_HEADER = 5


class WireFormat:
    def __init__(self, settings: FeedSettings) -> None:
        self._registry = Registry(settings)
        path = settings.protobuf_descriptors
        self._descriptors = Descriptors(path) if path else None
        self._decoders: dict[int, Callable[[bytes], Any]] = {}  # an id's schema never changes
        self._faults: dict[int, str] = {}  # of this batch's schemas, since one may yet be registered

    def prepare(self, values: Iterable[bytes | None]) -> None:
        """Fetch the schemas of these records. What is raised here is no fault of theirs."""
        self._faults = {}
        for schema_id in {_schema_id(value) for value in values if value}:
            if schema_id is not None and schema_id not in self._decoders:
                self._load(schema_id)

    def unpack(self, value: bytes) -> bytes:
        """The record as JSON, or as the text that is all of it. One in another format is left as it is."""
        if (schema_id := _schema_id(value)) is None:
            return value
        check_size(value)
        if schema_id not in self._decoders and schema_id not in self._faults:
            self._load(schema_id)
        if schema_id in self._faults:
            raise InputError(f"schema {schema_id}: {self._faults[schema_id]}")
        content = self._decoders[schema_id](value[_HEADER:])
        if isinstance(content, (str, bytes)):
            return content.encode(errors="replace") if isinstance(content, str) else content
        return to_json(_cloud_event(_tidy(content, 0)), fallback=str)

    def _load(self, schema_id: int) -> None:
        try:
            schema = self._registry.schema(schema_id)
        except NoSuchSchemaError as error:
            self._faults[schema_id] = str(error)
            return
        if schema.kind == "AVRO":
            avro.require()
        elif schema.kind == "PROTOBUF" and self._descriptors is None:
            raise InputError(
                f"schema {schema_id} is Protobuf; give its descriptor set with --protobuf-descriptors"
            )
        try:
            self._decoders[schema_id] = self._decoder(schema)
        except InputError as error:
            self._faults[schema_id] = str(error)

    def _decoder(self, schema: Schema) -> Callable[[bytes], Any]:
        if schema.kind == "AVRO":
            return avro.decoder([each.text for each in (*self._registry.referenced_by(schema), schema)])
        if schema.kind == "PROTOBUF" and self._descriptors:
            return self._descriptors.decoder(schema.text)
        if schema.kind == "JSON":
            return bytes
        raise InputError(f"its type is {schema.kind!r:.40}, not Avro, Protobuf or JSON")


def _schema_id(value: bytes) -> int | None:
    return int.from_bytes(value[1:_HEADER]) if len(value) >= _HEADER and value[0] == 0 else None


def _tidy(value: Any, depth: int) -> Any:
    """A schema gives every record all its fields, but feeds tell records apart by those that they have."""
    if depth > MAX_NESTING:
        raise InputError(f"the record is nested deeper than the limit of {MAX_NESTING} levels")
    if isinstance(value, dict):
        return {key: _tidy(each, depth + 1) for key, each in value.items() if each is not None}
    if isinstance(value, list):
        return [_tidy(each, depth + 1) for each in value]
    if isinstance(value, bytes):
        try:
            return value.decode()
        except UnicodeDecodeError:
            return base64.b64encode(value).decode()
    return value


def _cloud_event(value: Any) -> Any:
    """CloudEvents' own Avro and Protobuf forms, as its JSON form. Anything else is left as it is."""
    if not isinstance(value, dict):
        return value
    if isinstance(attributes := value.get("attribute"), dict) and "specversion" in attributes:
        return {**attributes, "data": value.get("data")}
    if "spec_version" not in value or not isinstance(attributes := value.get("attributes", {}), dict):
        return value
    plain = {
        name: next(iter(each.values()), None) for name, each in attributes.items() if isinstance(each, dict)
    }
    data = value.get("text_data") or value.get("binary_data") or value.get("proto_data")
    return {**plain, "specversion": value["spec_version"], "type": value.get("type"), "data": data}
