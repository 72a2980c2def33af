"""Carriers' maintenance notices as rows: circuit-maintenance-parser's JSON, and iCalendar's X-MAINTNOTE."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise
from typing import Any, NamedTuple

from connector.errors import InputError
from connector.extras import needing
from connector.inputs.text.bounds import past_limit
from connector.inputs.text.document import Document, shown
from connector.inputs.text.headings import heading_key
from connector.inputs.text.json_values import looks_like_json, read_json_values
from connector.inputs.text.options import ReadOptions
from connector.inputs.text.repeats import Repeats
from connector.inputs.text.vocabulary import is_cancelled

_CALENDAR = re.compile(r"\s*BEGIN:V(CALENDAR|EVENT)\s", re.IGNORECASE)
_EVENT = re.compile(r"^BEGIN:VEVENT[ \t]*$", re.IGNORECASE | re.MULTILINE)
_CIRCUITS = re.compile(r'"[Cc](ircuits|IRCUITS)"')
# The parser's command prints this above each notice.
_PARSER_TITLE = re.compile(r"^Circuit Maintenance Notification #\d+ *$", re.MULTILINE)
# A calendar is parsed whole, which takes far more memory than JSON does.
_SHARE_OF_LIMIT = 16


class Notice(NamedTuple):
    line: int
    identity: tuple[str, ...] | None  # of the work, which later notices revise
    sequence: int
    stamp: float
    window: dict[str, str]  # the cells of the times
    name: str
    status: str
    impacts: dict[str, str]  # by circuit


def notice_rows(document: Document, options: ReadOptions) -> list[tuple[int, dict[str, str]]] | None:
    """A row for each circuit of each notice that still stands. None if the file holds something else."""
    if _PARSER_TITLE.match(document.text):
        document = replace(document, text=_PARSER_TITLE.sub("", document.text))
    if _CALENDAR.match(document.text):
        if len(document.text) > (limit := options.max_document // _SHARE_OF_LIMIT):
            raise document.error(None, f"iCalendar is limited to {limit:,} characters; raise --max-document")
        notices = list(_calendar_notices(document))
    elif _holds_json_notices(document):
        notices = [_json_notice(document, line, value) for line, value in read_json_values(document)]
    else:
        return None
    if not notices:
        raise document.error(None, "the calendar has no events, so there is nothing to check")
    rows = []
    for notice in _standing(document, notices):
        cells = {**notice.window, "work": notice.name, "state": notice.status}
        rows += [
            (notice.line, {**cells, "link": link, "impact": word}) for link, word in notice.impacts.items()
        ]
        if len(rows) > options.max_rows:
            raise document.error(
                None, past_limit("its circuits' windows are more than", options.max_rows, "--max-rows")
            )
        if not notice.impacts and not is_cancelled(notice.status):
            remark = f"the notice {shown(notice.name)} names no circuit; add the circuits, or remove it"
            document.doubt(notice.line, "unclear", f"notice {notice.name or notice.line}", remark, "missing")
    return rows


def _standing(document: Document, notices: list[Notice]) -> list[Notice]:
    """A higher sequence number replaces a work's earlier notices.

    Many carriers number nothing. A later stamp then revises only the same window, since a work may have
    several. In doubt both notices stand, which takes the most out of service.
    """
    by_work: dict[object, list[Notice]] = {}
    for position, notice in enumerate(notices):
        by_work.setdefault(notice.identity or position, []).append(notice)
    standing = []
    for versions in by_work.values():
        sequence = max(notice.sequence for notice in versions)
        stamp = max(notice.stamp for notice in versions if notice.sequence == sequence)
        circuits = max(versions, key=lambda notice: (bool(notice.impacts), notice.sequence)).impacts
        latest = [
            notice._replace(impacts=notice.impacts or circuits)
            for notice in versions
            if notice.sequence == sequence or notice.stamp > stamp
        ]
        called_off = [notice for notice in latest if is_cancelled(notice.status)]
        for notice in latest:
            later = [
                other for other in called_off if other.stamp > notice.stamp and other.window == notice.window
            ]
            left = {
                link: word
                for link, word in notice.impacts.items()
                if not any(link in other.impacts for other in later)
            }
            if left or not notice.impacts:
                standing.append(notice._replace(impacts=left))
    if replaced := len(notices) - len(standing):
        document.note(None, f"notices that later ones replace: {replaced:,}")
    return sorted(standing, key=lambda notice: notice.line)


def _holds_json_notices(document: Document) -> bool:
    if not looks_like_json(document) or not _CIRCUITS.search(document.text, 0, 2**18):
        return False
    try:
        first = next(read_json_values(document), (1, None))[1]
    except InputError:
        return False
    if not isinstance(first, dict) or "ts" in first:
        return False
    fields = _by_key(first)
    return isinstance(fields.get("circuits"), list) and "start" in fields


def _by_key(value: dict[str, Any]) -> dict[str, Any]:
    return {heading_key(key): item for key, item in value.items()}


def _json_notice(document: Document, line: int, value: object) -> Notice:
    fields = _by_key(value) if isinstance(value, dict) else {}
    if not isinstance(fields.get("circuits"), list):
        raise document.error(line, "a notice is an object with a list of circuits")

    def text(item: object) -> str:
        if isinstance(item, bool | list | dict):
            raise document.error(line, f"expected text or a number, not {shown(item)}")
        return "" if item is None else str(item).strip()

    circuits = []
    for circuit in fields["circuits"]:
        entry = _by_key(circuit) if isinstance(circuit, dict) else {"circuitid": circuit}
        link = text(entry.get("circuitid", entry.get("id")))
        if not link:
            raise document.error(line, "a circuit of this notice has no circuit_id")
        circuits.append((link, text(entry.get("impact") or fields.get("impact"))))
    name, impacts = text(fields.get("maintenanceid")), _impacts(circuits)
    try:
        sequence, stamp = int(text(fields.get("sequence")) or 0), float(text(fields.get("stamp")) or 0)
    except ValueError:
        raise document.error(line, "a notice's sequence and stamp must be numbers") from None
    identity = (name, *(text(fields.get(key)) for key in ("provider", "account", "uid"))) if name else None
    window = {field: text(fields.get(field)) for field in ("start", "end", "timezone")}
    return Notice(line, identity, sequence, stamp, window, name, text(fields.get("status")), impacts)


def _impacts(circuits: Iterable[tuple[str, str]]) -> dict[str, str]:
    """A circuit that is listed with two impacts is out."""
    impacts: dict[str, str] = {}
    for link, impact in circuits:
        impacts[link] = impact if impacts.get(link, impact) == impact else "OUTAGE"
    return impacts


def _calendar_notices(document: Document) -> Iterator[Notice]:
    with needing("calendar", "an iCalendar file"):
        from icalendar import Calendar

    text = document.text
    try:
        calendars = Calendar.from_ical(_unpadded(text), multiple=True)
    except Exception as error:  # The library fails on damaged text in many ways.
        raise document.error(None, f"not valid iCalendar: {shown(str(error))}") from None
    events = [(calendar, event) for calendar in calendars for event in calendar.walk("VEVENT")]
    starts = [match.start() for match in _EVENT.finditer(text)]
    if len(events) != len(starts):
        raise document.error(None, "not valid iCalendar: an event never ends; is the file cut short?")
    line, counted, repeats = 1, 0, Repeats(event for _, event in events)
    for start, (calendar, event) in zip(starts, events, strict=True):
        line, counted = line + text.count("\n", counted, start), start
        try:
            notice = _calendar_notice(line, event, str(calendar.get("METHOD", "")).upper() == "CANCEL")
            if not repeats.has_rule(event):
                yield notice
                continue
            for begins, ends in repeats.windows(event):
                yield notice._replace(window={"start": _cell(begins), "end": _cell(ends)})
        except (ValueError, TypeError, AttributeError, OverflowError) as error:
            raise document.error(line, error) from None


def _unpadded(text: str) -> str:
    """A space that ends a line counts only where the next line continues it."""
    lines = text.strip().split("\n")
    return "\n".join(
        line if after[:1] in (" ", "\t") else line.rstrip() for line, after in pairwise([*lines, ""])
    )


def _calendar_notice(line: int, event: Any, is_withdrawn: bool) -> Notice:
    def values(name: str) -> list[Any]:
        found = event.get(name, [])
        return found if isinstance(found, list) else [found]

    def text(name: str) -> str:
        found = {str(value).strip() for value in values(name)}
        if len(found) > 1:
            raise InputError(f"the event has several {name}")
        return "".join(found)

    if event.errors:
        name, cause = event.errors[0]
        raise InputError(f"{name or 'a line'} of this event cannot be read: {shown(cause)}")
    window = {
        field: _moment(event[name])
        for field, name in (("start", "DTSTART"), ("end", "DTEND"))
        if name in event
    }
    if "DURATION" in event and isinstance(duration := event["DURATION"].dt, timedelta):
        window["duration_s"] = f"{duration.total_seconds():.0f}"
    elif "end" not in window and "DTSTART" in event and not isinstance(event["DTSTART"].dt, datetime):
        window["duration_d"] = "1"
    impact = text("X-MAINTNOTE-IMPACT")
    impacts = _impacts(
        (link, str(value.params.get("X-MAINTNOTE-OBJECT-IMPACT", impact)))
        for value in values("X-MAINTNOTE-OBJECT-ID")
        if (link := str(value).strip())
    )
    name = text("X-MAINTNOTE-MAINTENANCE-ID") or text("UID")
    instance = _moment(event["RECURRENCE-ID"]) if "RECURRENCE-ID" in event else ""
    identity = (name, text("UID"), text("X-MAINTNOTE-PROVIDER"), instance) if name else None
    status = text("X-MAINTNOTE-STATUS") or ("CANCELLED" if is_withdrawn else text("STATUS"))
    stamp = event["DTSTAMP"].dt if "DTSTAMP" in event else None
    seconds = stamp.replace(tzinfo=stamp.tzinfo or UTC).timestamp() if isinstance(stamp, datetime) else 0
    return Notice(line, identity, int(text("SEQUENCE") or 0), seconds, window, name, status, impacts)


def _moment(value: Any) -> str:
    """A time as a cell. A calendar's dates mean midnight: its ends exclude their day."""
    moment = value.dt
    if not isinstance(moment, date):
        raise InputError(f"{shown(moment)} is not a time")
    if isinstance(moment, datetime) and moment.tzinfo is None and "TZID" in value.params:
        raise InputError(f"the zone {shown(str(value.params['TZID']))} is unknown; write the time in UTC")
    return _cell(moment)


def _cell(moment: date) -> str:
    if not isinstance(moment, datetime):
        return f"{moment} 00:00"
    return (moment.astimezone(UTC) if moment.tzinfo else moment).isoformat()
