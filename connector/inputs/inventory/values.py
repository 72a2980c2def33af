"""Reads parsed JSON and YAML without trusting its shape."""

import unicodedata
from collections.abc import Mapping
from typing import Any

from connector.inputs.text import Document


def text_of(value: object) -> str | None:
    """A string or a whole number as text; None for anything else, or nothing."""
    if isinstance(value, bool) or not isinstance(value, str | int):
        return None
    # JSON can spell half a surrogate pair, which is not text and could never be stored.
    text = str(value).encode(errors="backslashreplace").decode()
    return unicodedata.normalize("NFC", text).strip() or None


def object_of(value: object) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def list_in(document: Document, parent: Mapping[str, Any], key: str) -> list[Any]:
    items = parent.get(key) or []
    if not isinstance(items, list):
        raise document.error(None, f"'{key}' must be a list")
    return items
