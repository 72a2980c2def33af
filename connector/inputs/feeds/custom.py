"""A user's own decoder, named as `module:function`."""

import importlib
import inspect
import os
import sys
from collections.abc import Callable, Mapping
from typing import Any

from connector.errors import InputError
from connector.events import Event, check_size
from connector.inputs.feeds.base import Feed, Record


def load(name: str) -> Callable[[bytes, Record, Feed], list[Event]]:
    """A reader around `function(value)`, or `function(value, record)` if it has a parameter of that name."""
    function = _import(name)
    try:
        wants_record = "record" in list(inspect.signature(function).parameters)[1:]
    except ValueError:  # some compiled functions have no signature
        wants_record = False

    def read(value: bytes, record: Record, feed: Feed) -> list[Event]:
        check_size(value)
        try:
            result = function(value, record=record) if wants_record else function(value)
            items = [] if result is None else [result] if isinstance(result, Mapping) else list(result)
        except Exception as error:
            raise InputError(f"{name} failed: {_one_line(error)}") from error
        return [feed.event(item, record.timestamp) for item in items]

    return read


def _import(name: str) -> Callable[..., Any]:
    module_name, _, function_name = name.partition(":")
    # The working directory comes last, so that a file there cannot stand in for an installed package.
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    try:
        module = importlib.import_module(module_name)
    except Exception as error:
        raise InputError(
            f"feed {name!r}: {_one_line(error)}; the module must import, from here or from PYTHONPATH"
        ) from error
    function: Callable[..., Any] | None = getattr(module, function_name, None)
    if not callable(function):
        raise InputError(f"feed {name!r}: the module {module_name} has no function {function_name!r}")
    return function


def _one_line(error: Exception) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split())[:200]
