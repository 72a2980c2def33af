"""Producers' records saved to a file, read through a feed as they would be from Kafka."""

import time
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from connector.errors import InputError
from connector.inputs.eventlog.log import FileOptions, Skipped, Source
from connector.inputs.feeds import Feed, SavedRecords
from connector.inputs.text import Document, looks_like_json, scan_json, shown
from connector.inputs.text.document import lines_of
from connector.inputs.text.json_values import parse_json

UNRELATED = "records about something else"
_SMALL_ARRAY = 2**16  # characters


def read_records(document: Document, feed: Feed, options: FileOptions, skipped: Skipped) -> Source:
    source = Source(document.name)
    saved = SavedRecords(feed, options.year, document.saved_at or time.time_ns())
    # gNMIc writes the updates of one notification as one array.
    records = record_texts(document, _SMALL_ARRAY if (options.feed or "").lower() == "gnmic" else 0)
    for line, text in document.track(records):
        decoded = saved.read(line, text.encode())
        source.add(line, events := decoded.events)
        if decoded.error:
            skipped.bad_row(document, line, decoded.error, "" if events else text)
        elif decoded.is_skipped:
            skipped.counts[UNRELATED] += 1
    for place, remark in saved.finish():
        document.note(place, remark)
    source.times = [event.ts for event in source.events]  # as they are now settled
    if all(event.type == "unread" for event in source.events):
        document.note(None, f"no record in it is an event of the feed {shown(options.feed)}")
    return source


def value_or_none(text: str) -> Any:
    try:
        return parse_json(text)
    except InputError:
        return None


def record_texts(document: Document, whole_arrays: int = 0) -> Iterator[tuple[int, str]]:
    """Each record's line and text. With one to a line, a damaged record spoils no other."""
    if looks_like_json(document) and not is_one_to_a_line(document):
        for line, _, text in scan_json(document, whole_arrays):
            yield line, text
        return
    yield from line_texts(enumerate(lines_of(document.text), 1))


def line_texts(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    for line, text in lines:
        text = text.strip()
        if text.startswith("[") and isinstance(value_or_none(text), list):
            yield from ((line, item) for _, _, item in scan_json(Document("", text)))
        elif text and not text.startswith(("#", "//")):
            yield line, text


def is_one_to_a_line(document: Document) -> bool:
    lines = [*islice((text for text in lines_of(document.text) if text.strip()[:1] not in ("", "#", "/")), 3)]
    if not lines or not lines[0].lstrip().startswith("{"):
        return False
    return any(isinstance(value_or_none(text), dict) for text in lines if text.startswith("{"))
