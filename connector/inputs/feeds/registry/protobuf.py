"""Protobuf records. The registry's text only names the message; the user's descriptor set defines it."""

import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from connector.errors import InputError
from connector.extras import needing

_TOKEN = re.compile(r"""//[^\n]*|/\*.*?\*/|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|([\w.]+|[{};=])""", re.DOTALL)
_HUMP = re.compile(r"(?<=[a-z0-9])(?=[A-Z])")
_WELL_KNOWN = ("any", "duration", "empty", "field_mask", "struct", "timestamp", "wrappers", "descriptor")
_DEEPEST_MESSAGE = 32


class Descriptors:
    def __init__(self, path: Path) -> None:
        with needing("protobuf", "reading Protobuf"):
            from google.protobuf import descriptor_pb2, descriptor_pool
            from google.protobuf.message import DecodeError

        self._path = path
        self._pool = descriptor_pool.DescriptorPool()
        advice = "make it with protoc --include_imports --descriptor_set_out"
        try:
            files = {
                file.name: file
                for file in descriptor_pb2.FileDescriptorSet.FromString(path.read_bytes()).file
            }
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from None
        except DecodeError:
            files = {}
        if not files:
            raise InputError(f"{path}: this is no descriptor set; {advice}")
        for name in _WELL_KNOWN:
            known = __import__(f"google.protobuf.{name}_pb2", fromlist=["DESCRIPTOR"]).DESCRIPTOR
            files.setdefault(known.name, descriptor_pb2.FileDescriptorProto.FromString(known.serialized_pb))
        while files:
            ready = [file for file in files.values() if files.keys().isdisjoint(file.dependency)]
            for file in ready or list(files.values()):
                try:
                    self._pool.Add(files.pop(file.name))
                except TypeError as error:
                    raise InputError(f"{path}: {error!s:.150}; {advice}") from None

    def decoder(self, text: str) -> Callable[[bytes], Any]:
        from google.protobuf.message import DecodeError
        from google.protobuf.message_factory import GetMessageClass

        names = message_names(text)

        def decode(body: bytes) -> Any:
            indexes, start = _indexes(body)
            if indexes not in names:
                raise InputError(f"its Protobuf schema has no message at {list(indexes)}")
            try:
                message_class = GetMessageClass(self._pool.FindMessageTypeByName(names[indexes]))
            except KeyError:
                raise InputError(f"{self._path} lacks the message {names[indexes]}; make it anew") from None
            try:
                return _plain(message_class.FromString(body[start:]))
            except (DecodeError, ValueError, TypeError):
                raise InputError(f"the record is no {names[indexes]} as {self._path} defines it") from None

        return decode


def message_names(text: str) -> dict[tuple[int, ...], str]:
    """The full names of a `.proto` file's messages, by their positions in it and in each other.

    >>> message_names("package net; message A { enum E { X = 0; } message B {} } message C {}")
    {(0,): 'net.A', (0, 0): 'net.A.B', (1,): 'net.C'}
    """
    tokens = [match[1] for match in _TOKEN.finditer(text) if match[1]]
    names: dict[tuple[int, ...], str] = {}
    blocks: list[bool] = []  # whether each open brace is a message's
    at: tuple[int, ...] = ()
    package = ""
    for position, token in enumerate(tokens):
        keyword, name = ("", "", *tokens[max(0, position - 2) : position])[-2:]
        if token == ";" and keyword == "package" and not blocks:
            package = name
        elif token == "{":
            blocks.append(keyword == "message")
            if blocks[-1]:
                outer = names.get(at, package)
                at = (*at, sum(known[:-1] == at for known in names))
                names[at] = f"{outer}.{name}" if outer else name
        elif token == "}" and blocks and blocks.pop():
            at = at[:-1]
    return names


def _indexes(body: bytes) -> tuple[tuple[int, ...], int]:
    """The zigzag numbers that choose the message, and where it starts. A count of zero means the first."""
    numbers: list[int] = []
    number = shift = 0
    for position, byte in enumerate(body[: 2 * _DEEPEST_MESSAGE]):
        number, shift = number | (byte & 0x7F) << shift, shift + 7
        if byte < 0x80:
            numbers.append(number >> 1 ^ -(number & 1))
            number = shift = 0
            if len(numbers) == numbers[0] + 1:
                return tuple(numbers[1:]) or (0,), position + 1
    raise InputError("the record lacks the indexes that name its Protobuf message")


def _plain(message: Any) -> Any:
    """A message as JSON values, under the names of its `.proto` file.

    Protobuf cannot tell a zero or an empty text from none, so those are left out. False and an enum's first
    value are kept, since they are states.
    """
    if message.DESCRIPTOR.file.package == "google.protobuf":
        from google.protobuf.json_format import MessageToDict

        return MessageToDict(message, descriptor_pool=message.DESCRIPTOR.file.pool)
    values = {field.name: (field, value) for field, value in message.ListFields()}
    for field in message.DESCRIPTOR.fields:
        if not field.has_presence and field.type in (field.TYPE_BOOL, field.TYPE_ENUM):
            values.setdefault(field.name, (field, getattr(message, field.name)))
    return {name: _field(field, value) for name, (field, value) in values.items()}


def _field(field: Any, value: Any) -> Any:
    if field.message_type and field.message_type.GetOptions().map_entry:
        return {str(key): _single(field.message_type.fields_by_name["value"], value[key]) for key in value}
    if hasattr(value, "extend"):
        return [_single(field, each) for each in value]
    return _single(field, value)


def _single(field: Any, value: Any) -> Any:
    if field.message_type:
        return _plain(value)
    if field.enum_type is None:
        return value
    # By custom, the values of `OperStatus` are OPER_STATUS_UP and so on.
    with suppress(KeyError):
        prefix = _HUMP.sub("_", field.enum_type.name).upper() + "_"
        return field.enum_type.values_by_number[value].name.removeprefix(prefix)
    return f"UNKNOWN_{value}"
