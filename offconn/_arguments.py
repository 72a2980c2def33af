"""Python's values, as the settings and inputs that the commands would have."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence, Set
from datetime import date, timedelta
from pathlib import Path
from typing import Any, Literal, TypedDict

from connector.config import Settings
from connector.config.sources import load_settings
from connector.errors import InputError
from connector.inputs.eventlog.reader import Input
from connector.inputs.inventory import Inventory, read_inventory
from connector.inputs.options import read_options
from connector.inputs.text import Document, document_of
from connector.workflows.job import Job

File = str | os.PathLike[str]
Table = File | Iterable[Any]
"""A path, a pandas table, or mappings. For a topology also a NetworkX graph, or pairs of names."""
Time = str | date | float
Duration = str | timedelta | float
Names = str | Iterable[str]


class Options(TypedDict, total=False):
    """The options that all five commands share."""

    topology: Table | None
    watch: Iterable[Sequence[str]] | tuple[str, str] | None
    core: Names | None
    no_transit: Names | None
    transit: Names | None
    groups: Table | Mapping[str, Iterable[Any]] | None
    group_by: Names | None
    network: str | None
    neo4j: str | None
    neo4j_database: str | None
    neo4j_ca_file: File | None
    neo4j_username: str | None
    neo4j_password: str | None
    live: bool
    feed: str | None
    gobmp_record_time: bool
    syslog_pattern: Names | None
    schema_registry: str | None
    schema_registry_ca_file: File | None
    protobuf_descriptors: File | None
    alias: Mapping[str, str] | Names | None
    column: Mapping[str, str] | Names | None
    timezone: Any
    encoding: str | None
    date_order: Literal["dmy", "mdy", "ymd", "excel", "unix"] | None
    year: int | None
    sheet: Names | None
    skip_bad: bool
    max_rows: int | None
    max_line: int | str | None
    max_document: int | str | None
    max_unpacked: int | str | None
    threads: int | None
    config: File | None


_PLURALS = {"alias": "aliases", "column": "columns"}
_LISTS = ("core", "no_transit", "transit", "group_by", "require", "accept_doubt", "sheet", "syslog_pattern")
_CREDENTIALS = re.compile(r"NEO4J_|OFFCONN_\w+_(USERNAME|PASSWORD)$")


def job_of(events: Sequence[Table], given: Mapping[str, Any], level: str | None = None) -> Job:
    """Of the environment only credentials are read, and a configuration file only if it is named."""
    options = {_PLURALS.get(name, name): value for name, value in given.items() if value is not None}
    config, live = Path(options.pop("config", os.devnull)), options.pop("live", False) or "neo4j" in options
    if unknown := options.keys() - Settings.model_fields.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    if level not in (None, "edge", "vertex"):
        raise InputError(f"level is 'edge' or 'vertex', not {level!r}")
    if live and (events or "topology" in options):
        raise InputError("start from files or from Neo4j, not from both")
    held = {name: options.pop(name) for name in ("topology", "groups") if not _is_file(options.get(name, ""))}
    settings = load_settings(
        {name: _setting(name, value) for name, value in options.items()},
        config,
        {name: value for name, value in os.environ.items() if _CREDENTIALS.match(name)},
    )
    inputs: list[Input] = [_input(each) for each in events]
    job = Job(settings, inputs, live, level=level)
    if "topology" in held:
        job.topology = _inventory(held["topology"], settings)
    if "groups" in held:
        job.groups = document_of("<groups>", _rows(_members(held["groups"])))
    return job


def _is_file(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def _is_one(value: object) -> bool:
    return isinstance(value, str) or not isinstance(value, Iterable)


def _several(value: Any) -> list[Any]:
    return [value] if _is_one(value) else list(value)


def _setting(name: str, value: Any) -> object:
    if name in _LISTS:
        return list(map(str, _several(value)))
    if name == "watch":
        pairs = _several(value)
        if len(pairs) == 2 and all(map(_is_one, pairs)):
            pairs = [pairs]
        return [pair if _is_one(pair) else list(map(str, pair)) for pair in pairs]
    if name == "grace":
        return duration_text(value)
    if name == "timezone":
        return str(value)
    return Path(value) if isinstance(value, os.PathLike) else value


def duration_text(value: Duration) -> str:
    """A number is seconds."""
    seconds = value.total_seconds() if isinstance(value, timedelta) else value
    return seconds if isinstance(seconds, str) else f"{seconds:f}s"


def time_text(value: Time | None) -> str | None:
    return None if value is None else value.isoformat() if isinstance(value, date) else str(value)


def table(value: Table, name: str) -> Path | Document:
    return Path(value) if isinstance(value, str | os.PathLike) else document_of(f"<{name}>", _rows(value))


def _input(value: Table) -> Input:
    if _is_graph(value):
        raise InputError("a graph has no times; give it as topology=")
    return Path(value) if isinstance(value, str | os.PathLike) else _rows(value)


def _is_graph(value: object) -> bool:
    return hasattr(value, "is_multigraph")


def _rows(value: Any) -> list[Any]:
    if hasattr(value, "columns") and hasattr(value, "isna"):
        frame = value.reset_index() if any(name is not None for name in value.index.names) else value
        return list(frame.astype(object).mask(frame.isna(), None).to_dict("records"))
    if isinstance(value, Mapping) and not isinstance(value, Set):  # A graph's `edges` is both.
        return [value]
    if not isinstance(value, Iterable):
        raise TypeError(f"expected a path, a table or rows, not {type(value).__name__}")
    rows = value.tolist() if hasattr(value, "tolist") else value
    return [_fields(row) if isinstance(row, tuple | list) else row for row in rows]


def _fields(row: Sequence[Any]) -> dict[str, Any]:
    """A link's ends, and perhaps its cost or its attributes. A named tuple says what it holds."""
    if hasattr(row, "_asdict"):
        return dict(row._asdict())
    if len(row) not in (2, 3):
        raise InputError(f"{row!r} is not a link's two ends; give ports and the like in a mapping")
    a, b, *more = (str(each) if isinstance(each, tuple) else each for each in row)
    rest = {} if not more else more[0] if isinstance(more[0], Mapping) else {"cost": more[0]}
    return {**rest, "a": a, "b": b}


def _members(groups: Any) -> Any:
    """A mapping gives each group its members: a link's id, a device, or a link's two ends."""
    if not isinstance(groups, Mapping):
        return groups
    return [
        {
            "group": group,
            **({"a": each[0], "b": each[1]} if isinstance(each, tuple | list) else {"member": each}),
        }
        for group, members in groups.items()
        for each in _several(members)
    ]


def _inventory(value: Any, settings: Settings) -> Inventory:
    if _is_graph(value):
        value = {
            "directed": value.is_directed(),
            "multigraph": value.is_multigraph(),
            "nodes": [{**_unnamed(data), "id": str(node)} for node, data in value.nodes(data=True)],
            "edges": [{**data, "source": str(a), "target": str(b)} for a, b, data in value.edges(data=True)],
        }
    document = document_of("<topology>", _rows(value))
    return read_inventory(document, read_options(settings))


def _unnamed(data: Mapping[str, Any]) -> dict[str, Any]:
    """A graph's own node is the device's name, whatever its attributes call it."""
    return {
        key: value for key, value in data.items() if str(key).lower() not in ("label", "name", "hostname")
    }
