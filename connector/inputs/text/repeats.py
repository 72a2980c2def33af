"""The windows of calendar events that repeat, such as a carrier's work on three nights in a row."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from itertools import islice, takewhile
from typing import Any

from connector.errors import InputError

_MOST_WINDOWS = 2000  # in one file
# With the other parts, a rule can search for ages and find no day.
_PARTS = {"FREQ", "INTERVAL", "COUNT", "UNTIL", "BYDAY", "WKST"}
_FREQUENCIES = (["DAILY"], ["WEEKLY"], ["MONTHLY"])
_ADVICE = "give each window an event of its own"


class Repeats:
    def __init__(self, events: Iterable[Any]) -> None:
        self._room = _MOST_WINDOWS
        self._instances: dict[str, list[Any]] = {}  # the events that stand in for one window of another
        for event in events:
            if "RECURRENCE-ID" in event:
                self._instances.setdefault(str(event.get("UID")), []).append(event)

    @staticmethod
    def has_rule(event: Any) -> bool:
        return "RRULE" in event or "RDATE" in event

    def windows(self, event: Any) -> list[tuple[datetime, datetime]]:
        if "DTSTART" not in event or ("DTEND" not in event and "DURATION" not in event):
            raise InputError("the event repeats, but lacks its start or its end")
        first = _instant(event["DTSTART"].dt)
        if "DTEND" in event:
            length: timedelta = _exact(_instant(event["DTEND"].dt)) - _exact(first)
        else:
            length = event["DURATION"].dt
        starts = [first, *_dates(event, "RDATE")]
        for rule in _listed(event, "RRULE"):
            starts += self._by_rule(rule, first)
        self._room -= len(starts)
        if self._room < 0:
            raise InputError(f"events repeat more than {_MOST_WINDOWS:,} times; split the file")
        replaced = [
            _instant(each["RECURRENCE-ID"].dt)
            for each in self._instances.get(str(event.get("UID")), ())
            if int(each.get("SEQUENCE", 0)) >= int(event.get("SEQUENCE", 0))
        ]
        dropped = set(map(_exact, [*_dates(event, "EXDATE"), *replaced]))
        return [
            (start, start + length) for start in dict.fromkeys(map(_exact, starts)) if start not in dropped
        ]

    def _by_rule(self, rule: Any, first: datetime) -> list[datetime]:
        from dateutil.rrule import rrulestr

        if rule.keys() - _PARTS or rule.get("FREQ") not in _FREQUENCIES or rule.get("INTERVAL", [1])[0] < 1:
            raise InputError(f"the event repeats by a rule that is not read; {_ADVICE}")
        if "COUNT" not in rule and "UNTIL" not in rule:
            raise InputError(f"the event repeats without end; add COUNT or UNTIL, or {_ADVICE}")
        # dateutil refuses an UNTIL that is a date or a local time, as many calendars write it.
        parts = [part for part in rule.to_ical().decode().split(";") if not part.startswith("UNTIL")]
        starts: Iterable[datetime] = islice(rrulestr(";".join(parts), dtstart=first), self._room + 1)
        if "UNTIL" in rule:
            last = _instant(rule["UNTIL"][0], time.max)
            last = last.replace(tzinfo=first.tzinfo and (last.tzinfo or first.tzinfo))
            starts = takewhile(lambda start: start <= last, starts)
        found = []
        with suppress(IndexError):  # as for the ninth Monday of a month
            found = list(starts)
        if not found:
            raise InputError(f"the event's rule gives no window; {_ADVICE}")
        return found


def _listed(event: Any, name: str) -> list[Any]:
    found = event.get(name, [])
    return found if isinstance(found, list) else [found]


def _dates(event: Any, name: str) -> list[datetime]:
    """A bare date means the event's usual hour."""
    usual = _instant(event["DTSTART"].dt).timetz()
    return [_instant(each.dt, usual) for dates in _listed(event, name) for each in dates.dts]


def _instant(moment: object, hour: time = time.min) -> datetime:
    if not isinstance(moment, date):
        raise InputError(f"the event repeats in periods of their own; {_ADVICE}")
    return moment if isinstance(moment, datetime) else datetime.combine(moment, hour)


def _exact(moment: datetime) -> datetime:
    """A window lasts as long on the night that the clocks change."""
    return moment.astimezone(UTC) if moment.tzinfo else moment
