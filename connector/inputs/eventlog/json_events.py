"""JSON events: through the feed that Kafka's reader uses or, in other spellings, as rows."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby
from typing import cast

from connector.errors import InputError
from connector.events import FIELDS, Event
from connector.inputs.eventlog.log import FileOptions, Skipped
from connector.inputs.eventlog.records import (
    UNRELATED,
    is_one_to_a_line,
    line_texts,
    record_texts,
    value_or_none,
)
from connector.inputs.eventlog.repeats import RepeatedLines, pieces
from connector.inputs.eventlog.rows import COLUMNS, FIELD_OF, RowReader, row_of, rows_in
from connector.inputs.feeds import Feed, Record, envelopes
from connector.inputs.feeds.base import UNDATED
from connector.inputs.inventory.values import object_of
from connector.inputs.text import Document, heading_key, shown
from connector.inputs.text.ignored import doubt_ignored
from connector.inputs.text.json_values import parse_json
from connector.inputs.text.objects import ObjectReader
from connector.inputs.text.spans import has_spans

_ENVELOPE_KEYS = ("specversion", "__deleted")
_OTHER_KEY = re.compile(rf'[{{,]\s*"(?!(?:{"|".join(FIELDS)})")([^"]*)"\s*:')
_TIME_WITHOUT_ZONE = re.compile(r'"ts"\s*:\s*"[^"]{10}[T ][\d:.]+"')
_FIELD_KEYS = {heading_key(field) for field in FIELDS}
_ZONE_KEYS = {key for key, field in FIELD_OF.items() if field == "timezone"}


def read_json_events(document: Document, feed: Feed, options: FileOptions, skipped: Skipped) -> RowReader:
    return _JsonEvents(document, feed, options, skipped).read()


class _JsonEvents:
    def __init__(self, document: Document, feed: Feed, options: FileOptions, skipped: Skipped) -> None:
        self._document = document
        self._feed = feed
        self._own_feed = replace(feed, read=envelopes.read)
        self._options = options
        self._skipped = skipped
        self._rows = RowReader(document, options, feed.aliases, skipped)
        self._objects = ObjectReader(COLUMNS, options.columns)
        self._ignored: dict[str, None] = {}
        self._is_empty = True

    def read(self) -> RowReader:
        document = self._document
        values = (value_or_none(text) for _, text in record_texts(document))
        self._rows.settle_times(rows_in(values, self._objects))
        if is_one_to_a_line(document):
            self._read_lines()
        else:
            self._read_each(document.track(record_texts(document)))
        if keys := [shown(key) for key in self._ignored]:
            document.note(None, f"keys ignored: {', '.join(keys[:5])}; to use one, set --column FIELD=KEY")
        if self._is_empty:
            document.note(None, "holds no events")
        return self._rows

    def _read_lines(self) -> None:
        document = self._document
        repeated = RepeatedLines(self._plain_events, self._options.timezone)
        line, done = 1, 0
        for piece in pieces(document.text):
            events, times = repeated.read(piece)
            if all(events):
                self._add_repeated(line, events, times)
            else:
                lines, start = piece.split("\n"), 0
                for is_repeated, run in groupby(events, bool):
                    stop = start + len(list(run))
                    if is_repeated:
                        self._add_repeated(line + start, events[start:stop], times[start:stop])
                    else:
                        self._read_each(line_texts(enumerate(lines[start:stop], line + start)))
                    start = stop
            line += len(events)
            if document.on_progress:
                document.on_progress((done := done + len(piece)) / len(document.text))

    def _add_repeated(self, line: int, events: list[Event | None], times: list[int]) -> None:
        source, self._is_empty = self._rows.source, False
        source.times += times
        source.events += cast("list[Event]", events)
        source.lines += range(line, line + len(events))

    def _read_each(self, records: Iterable[tuple[int, str]]) -> None:
        for line, text in records:
            self._is_empty = False
            if events := self._plain_events(text):
                self._rows.source.add(line, events)
            else:
                self._read_other(line, text)

    def _plain_events(self, text: str) -> list[Event]:
        """None where the feed would refuse the record, or would miss a field that it spells otherwise."""
        other_keys = {heading_key(key): key for key in _OTHER_KEY.findall(text)}
        if self._options.columns or not other_keys.keys().isdisjoint(_FIELD_KEYS):
            return []
        try:
            has_zone = not other_keys.keys().isdisjoint(_ZONE_KEYS)
            if has_zone and _TIME_WITHOUT_ZONE.search(text) and self._row(value_or_none(text)):
                return []
        except InputError:
            return []
        decoded = self._own_feed.take(Record(text.encode()))
        events = [] if decoded.error or decoded.is_skipped else decoded.events
        for key, spelling in other_keys.items() if events else ():
            if FIELD_OF.get(key) in ("a_port", "b_port", "link"):
                self._ignored[spelling] = None
        return events

    def _row(self, value: object) -> dict[str, str] | None:
        if isinstance(value, dict) and value.keys().isdisjoint(_ENVELOPE_KEYS):
            return row_of(value, self._objects)
        return None

    def _read_other(self, line: int, text: str) -> None:
        try:
            value = parse_json(text)
            # What `convert` wrote of an unread record has more fields than a row.
            row = None if object_of(value).get("type") == "unread" else self._row(value)
        except InputError as error:
            self._pass_over(line, text, error)
            return
        if row:
            self._rows.add(line, row, is_outage=has_spans(row))
            self._ignored |= dict.fromkeys(self._objects.unused(value))
            doubt_ignored(self._document, self._objects.unused_cells(line, value), row)
        else:
            self._pass_over(line, text, None)

    def _pass_over(self, line: int, text: str, error: InputError | None) -> None:
        """What is neither an event nor a row may be a record of --feed, or may name a port that failed."""
        source, decoded = self._rows.source, self._feed.take(Record(text.encode()))
        error = error or decoded.error
        events = [event for event in decoded.events if not error or event.type == "unread"]
        for event in events:
            if event.ts != UNDATED or event.type != "unread":
                source.add(line, [event])
            elif source.times:
                source.add(line, [replace(event, ts=source.times[-1])])
            else:
                source.undated.append(event)
        if error:
            self._skipped.bad_row(self._document, line, error, "" if events else text)
        elif decoded.is_skipped:
            self._skipped.counts[UNRELATED] += 1
