"""Avro records, each read with the schema that it was written with."""

import json
from collections.abc import Callable, Iterator
from io import BytesIO
from typing import Any

from connector.errors import InputError
from connector.extras import needing

# Bounds how deep a schema that contains itself can take the reader, which is compiled and checks no depth.
_MOST_READS_IF_RECURSIVE = 4000


class _Rationed(BytesIO):
    reads = 0

    def read(self, size: int | None = -1) -> bytes:
        self.reads += 1
        if self.reads > _MOST_READS_IF_RECURSIVE:
            raise InputError("the record is too long or too deep for a schema that contains itself")
        return super().read(size)


def require() -> None:
    with needing("avro", "reading Avro"):
        import fastavro  # noqa: F401


def decoder(texts: list[str]) -> Callable[[bytes], Any]:
    """For the last of these schemas. The others are those that it refers to."""
    import fastavro

    named: dict[str, Any] = {}
    try:
        schema = [fastavro.parse_schema(json.loads(text), named) for text in texts][-1]
        is_recursive = any(name in _names_below(each, named) for name, each in named.items())
        arrays = (
            each for part in (schema, *named.values()) for each in _parts(part) if _type(each) == "array"
        )
        is_bottomless = any(_may_be_empty(array["items"], named, ()) for array in arrays)
        for name in named:
            _may_be_empty(name, named, ())
    except Exception as error:
        raise InputError(f"it is not valid Avro: {type(error).__name__}: {error!s:.100}") from None
    if is_bottomless:
        raise InputError("it has an array of items without bytes, so a short record could fill the memory")

    def decode(body: bytes) -> Any:
        stream = _Rationed(body) if is_recursive else BytesIO(body)
        try:
            value = fastavro.schemaless_reader(stream, schema)
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"the record does not fit its Avro schema ({type(error).__name__})") from None
        if stream.tell() != len(body):
            raise InputError("the record is longer than its Avro schema allows")
        return value

    return decode


def _type(schema: Any) -> Any:
    return schema.get("type") if isinstance(schema, dict) else None


def _parts(schema: Any) -> Iterator[Any]:
    """A schema and all that is written inside it. A name is not followed."""
    yield schema
    if isinstance(schema, dict):
        inner = [
            schema.get("items"),
            schema.get("values"),
            *(each["type"] for each in schema.get("fields", ())),
        ]
    else:
        inner = schema if isinstance(schema, list) else []
    for each in filter(None, inner):
        yield from _parts(each)


def _names_below(schema: Any, named: dict[str, Any]) -> set[str]:
    found: set[str] = set()
    waiting = [schema]
    while waiting:
        names = {each for each in _parts(waiting.pop()) if isinstance(each, str) and each in named} - found
        found |= names
        waiting += [named[name] for name in names]
    return found


def _may_be_empty(schema: Any, named: dict[str, Any], within: tuple[str, ...]) -> bool:
    if isinstance(schema, str) and schema in named:
        if schema in within:
            raise ValueError(f"{schema} must contain itself")
        return _may_be_empty(named[schema], named, (*within, schema))
    if _type(schema) in ("record", "error"):
        return all(_may_be_empty(field["type"], named, within) for field in schema["fields"])
    return "null" in (schema, _type(schema)) or (_type(schema) == "fixed" and not schema["size"])
