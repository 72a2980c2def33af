"""Producers' records saved to a file, read through a feed as they would be from Kafka."""

import time
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from itertools import islice
from typing import Any

from connector.errors import InputError
from connector.events import Event
from connector.inputs.eventlog.log import FileOptions, Skipped, Source
from connector.inputs.feeds import Feed, Record
from connector.inputs.text import Document, looks_like_json, scan_json, shown
from connector.inputs.text.document import lines_of
from connector.inputs.text.json_values import parse_json
from connector.times import DAY, from_datetime, to_datetime

UNRELATED = "records about something else"


def read_records(document: Document, feed: Feed, options: FileOptions, skipped: Skipped) -> Source:
    source = Source(document.name)
    years = _MissingYears(document, options)
    for line, text in document.track(record_texts(document)):
        try:
            events = years.decode(feed, line, text.encode())
        except InputError as error:
            skipped.bad_row(document, line, error, text)
            continue
        source.add(line, events)
        if not events:
            skipped.counts[UNRELATED] += 1
    if not source.events:
        document.note(None, f"no record in it is an event of the feed {shown(options.feed)}")
    return source


class _MissingYears:
    """Supplies what a Kafka record's timestamp would: a feed puts a yearless date in the nearest year.

    The first such line is in --year, or else in the year before the file was saved. Each later one is
    nearest to the line before it, so a log can run across New Year.
    """

    def __init__(self, document: Document, options: FileOptions) -> None:
        self._document = document
        self._options = options
        self._year: int | None = None
        if options.year:
            start, end = datetime(options.year, 1, 1), datetime(options.year + 1, 1, 1)
            self._near = from_datetime(start + (end - start - timedelta(milliseconds=1)) / 2)
        else:
            self._near = (document.saved_at or time.time_ns()) - 180 * DAY

    def decode(self, feed: Feed, line: int, value: bytes) -> list[Event]:
        try:
            return feed.decode(Record(value))
        except InputError:
            events = feed.decode(Record(value, self._near))
            # An event that takes the stand-in as it is has no time at all.
            if not events or any(event.ts == self._near for event in events):
                raise
        self._near = events[-1].ts + 1
        year = to_datetime(events[-1].ts).astimezone(self._options.timezone).year
        if year != (self._year or self._options.year):
            advice = "" if self._year else "; if that is wrong, set --year"
            self._document.note(line, f"the date has no year, and is taken to be in {year}{advice}")
        self._year = year
        return events


def value_or_none(text: str) -> Any:
    try:
        return parse_json(text)
    except InputError:
        return None


def record_texts(document: Document) -> Iterator[tuple[int, str]]:
    """Each record's line and text. With one to a line, a damaged record spoils no other."""
    if looks_like_json(document) and not is_one_to_a_line(document):
        for line, _, text in scan_json(document):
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
