"""The kinds of value that settings take."""

import json
import os
import re
import shlex
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
)

from connector.times import parse_duration


class Metavar(NamedTuple):
    """How `--help` spells a setting's value."""

    text: str


def split_address(address: str) -> tuple[str, int]:
    """Split `host:port` or `[v6]:port`."""
    match = re.fullmatch(r"(?:\[([0-9A-Fa-f:.]+)\]|([\w.-]+)):([0-9]{1,5})", address.strip())
    if not match or int(match[3]) > 65535:
        raise ValueError(f"{address!r} is not HOST:PORT")
    return match[1] or match[2], int(match[3])


def _nanoseconds(value: object) -> object:
    return parse_duration(value) if isinstance(value, str) else value


def as_written(duration: str) -> Any:
    """A default as a user would write it, which is how `--help` shows it."""
    return duration


def _existing(path: Path) -> Path:
    path = Path(os.path.expanduser(path))
    # A pipe will do, so that `-` and `<(command)` work.
    if str(path) != "-" and not os.path.exists(path):
        raise ValueError(f"there is no file {str(path)!r}")
    return path


def _existing_file(path: Path) -> Path:
    if os.path.isdir(path := _existing(path)):
        raise ValueError(f"there is no file {str(path)!r}")
    return path


def topic_name(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9._-]{1,249}", name) or name in (".", ".."):
        raise ValueError(f"{name!r} is no topic name: use up to 249 letters, digits, '.', '_' and '-'")
    return name


def topic_names(names: str) -> str:
    return ",".join(sorted({topic_name(name.strip()) for name in names.split(",")}))


def lowered(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def uppered(value: object) -> object:
    return value.strip().upper() if isinstance(value, str) else value


def as_items(value: object) -> Any:
    """A variable holds a list as JSON or with commas; a file may give one item for a list of one."""
    if not isinstance(value, str):
        return value
    if value.lstrip().startswith(("[", "{")):
        return json.loads(value)
    return [item.strip() for item in value.split(",") if item.strip()]


def as_pairs(value: object) -> object:
    items = as_items(value)
    if not isinstance(items, list | tuple):
        return items
    pairs = [shlex.split(item) if isinstance(item, str) else item for item in items]
    for item, pair in zip(items, pairs, strict=True):
        if not isinstance(pair, list | tuple) or len(pair) != 2:
            raise ValueError(f"{item!r} is not a pair of devices")
    return pairs


def as_mapping(value: object) -> object:
    items = as_items(value)
    if not isinstance(items, list | tuple):
        return items
    for item in items:
        if not isinstance(item, str) or "=" not in item:
            raise ValueError(f"{item!r} is not NAME=VALUE")
    return {name.strip(): value.strip() for name, value in (item.split("=", 1) for item in items)}


Duration = Annotated[int, BeforeValidator(_nanoseconds), Metavar("DURATION")]
File = Annotated[Path, AfterValidator(_existing_file), Metavar("FILE")]
FileOrFolder = Annotated[Path, AfterValidator(_existing), Metavar("FILE")]
Topic = Annotated[str, AfterValidator(topic_name), Metavar("NAME")]
Name = Annotated[str, Field(min_length=1), Metavar("NAME")]
Count = Annotated[int, Field(ge=1, lt=2**31), Metavar("N")]


class Section(BaseModel):
    """Settings that belong together. Durations are nanoseconds, and may be given as text such as `5s`."""

    model_config = ConfigDict(
        frozen=True,
        defer_build=True,
        extra="forbid",
        validate_default=True,
        coerce_numbers_to_str=True,
        hide_input_in_errors=True,
    )
