"""Reads parsed JSON and YAML without trusting its shape."""

from collections.abc import Mapping
from typing import Any

from connector.inputs.inventory.keys import meaning_of
from connector.inputs.text import Document, heading_key
from connector.inputs.text.objects import text_of

__all__ = ["flattened", "list_in", "name_of", "object_of", "text_of"]

# Objects that only hold further attributes of their owner.
_WRAPPERS = (
    "properties",
    "data",
    "attributes",
    "attrs",
    "vars",
    "customfields",
    "labels",
    "metadata",
    "meta",
)
_ENDS = ("endpoints", "ends")
_DEEPEST = 2


def object_of(value: object) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def list_in(document: Document, parent: Mapping[str, Any], key: str) -> list[Any]:
    items = parent.get(key) or []
    if not isinstance(items, list):
        raise document.error(None, f"'{key}' must be a list")
    return items


def name_of(value: object) -> str | None:
    """A scalar as text, or what an object is called."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return str(int(value) if value.is_integer() else value)
    if isinstance(value, dict):
        names = (text_of(value.get(key)) for key in ("value", "name", "cid", "label", "display", "slug"))
        return next(filter(None, names), None)
    return text_of(value)


def flattened(item: Mapping[str, Any], depth: int = 0) -> dict[str, str]:
    """An object's attributes, with those of the objects in it. The items of a list are on a line each.

    >>> flattened({"src": {"port": 1}, "properties": {"is_up": False}, "SRLG": [7, 8]})
    {'srlg': '7\\n8', 'srcport': '1', 'isup': 'false'}
    """
    flat: dict[str, str] = {}
    inner: list[tuple[str, dict[str, Any]]] = []
    for name, value in item.items():
        key = heading_key(str(name))
        text: str | None
        if type(value) is str and value.isascii():
            text = value.strip()
        elif isinstance(value, list):
            text = "\n".join(filter(None, map(name_of, value)))
        elif isinstance(value, dict) and depth < _DEEPEST:
            if key not in _WRAPPERS and all(type(each) is float for each in value.values()):
                continue  # measurements
            inner.append((key, value))
            text = None if key in _WRAPPERS else name_of(value)
        else:
            text = name_of(value)
        if text:
            flat[key] = text
    for key, value in inner:
        if key in flat and not is_end(key):
            continue
        for name, text in flattened(value, depth + 1).items():
            meaning = meaning_of(name)
            stands_alone = key in _WRAPPERS + _ENDS or (meaning and meaning.side and is_end(key))
            if stands_alone and flat.setdefault(name, text) == text:
                continue
            if stands_alone and meaning and meaning.thing == "state":
                flat[name] += "\n" + text
            else:
                flat.setdefault(key + name, text)
    return flat


def is_end(key: str) -> bool:
    meaning = meaning_of(key)
    return meaning is not None and meaning.thing == "device" and bool(meaning.side)
