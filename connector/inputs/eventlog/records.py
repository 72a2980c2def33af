"""JSON events, and producers' records saved to a file, read through a feed as they would be from Kafka."""

import re
import time
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import islice
from typing import Any

from connector.errors import InputError
from connector.events import FIELDS, Event
from connector.inputs.eventlog.log import FileOptions, Skipped, Source
from connector.inputs.eventlog.rows import COLUMNS, FIELD_OF, RowReader, row_of, rows_in
from connector.inputs.feeds import Feed, Record
from connector.inputs.text import Document, heading_key, looks_like_json, scan_json, shown
from connector.inputs.text.document import lines_of
from connector.inputs.text.ignored import doubt_ignored
from connector.inputs.text.json_values import parse_json
from connector.inputs.text.objects import ObjectReader
from connector.inputs.text.spans import has_spans
from connector.times import DAY, from_datetime, to_datetime

UNRELATED = "records about something else"
_ENVELOPE_KEYS = ("specversion", "__deleted")
_OTHER_KEY = re.compile(rf'[{{,]\s*"(?!(?:{"|".join(FIELDS)})")([^"]*)"\s*:')
_FIELD_KEYS = {heading_key(field) for field in FIELDS}


def read_records(document: Document, feed: Feed, options: FileOptions, skipped: Skipped) -> Source:
    source = Source(document.name)
    years = _MissingYears(document, options)
    for line, text in document.track(_record_texts(document)):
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


def read_json_events(document: Document, feed: Feed, options: FileOptions, skipped: Skipped) -> RowReader:
    """What Kafka's reader would take goes through the same feed; other spellings are read as rows."""
    rows = RowReader(document, options, feed.aliases, skipped)
    objects = ObjectReader(COLUMNS, options.columns)
    rows.settle_times(rows_in((_value_or_none(text) for _, text in _record_texts(document)), objects))
    ignored: dict[str, None] = {}
    line = 0
    for line, text in document.track(_record_texts(document)):
        other_keys = _OTHER_KEY.findall(text)
        if not options.columns and not (other_keys and _FIELD_KEYS & {*map(heading_key, other_keys)}):
            try:
                events = feed.decode(Record(text.encode()))
            except InputError:
                events = []
            if events:
                rows.source.add(line, events)
                for key in other_keys:
                    if FIELD_OF.get(heading_key(key)) in ("a_port", "b_port", "link"):
                        ignored[key] = None
                continue
        try:
            value = parse_json(text)
            is_bare = isinstance(value, dict) and value.keys().isdisjoint(_ENVELOPE_KEYS)
            if is_bare and (row := row_of(value, objects)):
                rows.add(line, row, is_outage=has_spans(row))
                ignored |= dict.fromkeys(objects.unused(value))
                doubt_ignored(document, objects.unused_cells(line, value), row)
            elif events := feed.decode(Record(text.encode())):
                rows.source.add(line, events)
            else:
                skipped.counts[UNRELATED] += 1
        except InputError as error:
            skipped.bad_row(document, line, error, text)
    chosen = {*map(heading_key, options.columns.values())}
    if keys := [shown(key) for key in ignored if heading_key(key) not in chosen]:
        document.note(None, f"keys ignored: {', '.join(keys[:5])}; to use one, set --column FIELD=KEY")
    if not line:
        document.note(None, "holds no events")
    return rows


def _value_or_none(text: str) -> Any:
    try:
        return parse_json(text)
    except InputError:
        return None


def _record_texts(document: Document) -> Iterator[tuple[int, str]]:
    """Each record's line and text. With one to a line, a damaged record spoils no other."""
    if looks_like_json(document) and not _is_one_to_a_line(document):
        for line, _, text in scan_json(document):
            yield line, text
        return
    for line, text in enumerate(lines_of(document.text), 1):
        text = text.strip()
        if text.startswith("[") and isinstance(_value_or_none(text), list):
            yield from ((line, item) for _, _, item in scan_json(Document(document.name, text)))
        elif text and not text.startswith(("#", "//")):
            yield line, text


def _is_one_to_a_line(document: Document) -> bool:
    lines = [*islice((text for text in lines_of(document.text) if text.strip()[:1] not in ("", "#", "/")), 3)]
    if not lines or not lines[0].lstrip().startswith("{"):
        return False
    return any(isinstance(_value_or_none(text), dict) for text in lines if text.startswith("{"))
