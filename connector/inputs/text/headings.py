"""Which field a heading, or a key of a JSON object, stands for."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache

from connector.inputs.text.zones import is_zone

Vocabulary = Mapping[str, Sequence[str]]
"""For each field, the other headings that it goes by. Letter case and punctuation do not count.

A heading that starts with `?` is a last resort: `Site A` names a link's end only where no `Device A` does.
Of several, the first that is listed counts.
"""

NO_COLUMN = "-"  # as in --column link=-, for a heading that means something else
LAST_RESORT = "?"
TIMED_FIELDS = ("ts", "date", "start", "start_date", "end", "end_date", "snapshot")

_REMARK = re.compile(r"(.+?)(?:\s*[(\[](.+)[)\]]|(?:[\s_,-]+|\s+in\s+)(\S+|\w+ [Tt]ime))")
_LAST_WORD = re.compile(r"(.+)[\s_-](\w+)")
_FORMAT = re.compile(r"(?:[ymdhs]{1,4}[-/.: T]*){2,6}|24 ?h|planned|scheduled|actual", re.IGNORECASE)
_FROM_AND_TO = {"from": "start", "to": "end"}
_A_TIME = re.compile(r"\d{4}[-/]\d\d?[-/]\d\d?\b|\d\d?[-./]\w{1,3}[-./](\d{4}$|\d{2,4} )|\d\d?:\d\d(:\d\d)?$")
_SECOND = re.compile(r"(device|node|router|switch|host|hostname|port|interface)\.1", re.IGNORECASE)
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+|\d+")


@lru_cache(maxsize=4096)
def heading_key(heading: str) -> str:
    return "".join(filter(str.isalnum, heading.casefold()))


def heading_words(heading: str) -> list[str]:
    """
    >>> heading_words("srcIfName (2)")
    ['src', 'if', 'name', '2']
    """
    return [word.casefold() for word in _WORD.findall(heading)]


def fields_by_heading(vocabulary: Vocabulary) -> dict[str, str]:
    """The field of each heading's key, last resorts apart."""
    known = {
        heading_key(name): field
        for field, names in vocabulary.items()
        for name in names
        if not name.startswith(LAST_RESORT)
    }
    return known | {heading_key(field): field for field in vocabulary}


@lru_cache(maxsize=4096)
def split_zone(heading: str) -> tuple[str, str | None]:
    """A time's heading without its remark on the zone or the format, and that zone.

    >>> split_zone("Start (CET)"), split_zone("end_time_est"), split_zone("Date [dd/mm/yyyy]")
    (('Start', 'CET'), ('end_time', 'est'), ('Date', None))
    """
    if len(heading) > 100:
        return heading, None
    heading = unicodedata.normalize("NFKC", heading).strip()
    for match in (_REMARK.fullmatch(heading), _LAST_WORD.fullmatch(heading)):
        remark = match[match.lastindex or 0].strip() if match else ""
        # End Z, End Pt and End West are the ends of links.
        is_word = remark.istitle() and len(remark) <= 4 and remark != "Utc" and heading[-1] not in ")]"
        if match and is_zone(remark) and not is_word and not (remark == "z" and heading[-1] == "z"):
            return match[1], remark
        if match and _FORMAT.fullmatch(remark):
            return split_zone(match[1])
    return (heading[:-3], "UTC") if heading.lower().endswith("utc") else (heading, None)


class Headings:
    """A vocabulary, with the headings or positions that the user chose for some fields."""

    def __init__(self, vocabulary: Vocabulary, columns: Mapping[str, str]) -> None:
        given = {field: heading for field, heading in columns.items() if field in vocabulary}
        self.chosen = {field: heading for field, heading in given.items() if heading != NO_COLUMN}
        barred = given.keys() - self.chosen.keys()
        self._known = {key: f for key, f in fields_by_heading(vocabulary).items() if f not in barred}
        self._last_resorts = {
            field: {
                heading_key(name): rank for rank, name in enumerate(names) if name.startswith(LAST_RESORT)
            }
            for field, names in vocabulary.items()
            if field not in given
        }

    def field(self, heading: str) -> str | None:
        if field := self._known.get(heading_key(heading)):
            return field
        field = self._known.get(heading_key(split_zone(heading)[0]))
        return field if field in TIMED_FIELDS else None

    def match(
        self, headings: Sequence[str], below: Sequence[str] = (), *, positions: bool = True
    ) -> dict[str, list[int]]:
        """For each field that is there, the columns with the best claim to be it.

        `below` is the first row, which tells whether From and To are devices or times.
        """
        candidates = {
            field: columns
            for field, heading in self.chosen.items()
            if (columns := _chosen_columns(headings, heading, positions))
        }
        taken = {column for columns in candidates.values() for column in columns}
        rest = [(column, heading) for column, heading in enumerate(_sided(headings)) if column not in taken]
        for column, heading in rest:
            field = self.field(heading)
            edge = _FROM_AND_TO.get(heading_key(split_zone(heading)[0]))
            if edge in self._last_resorts and column < len(below) and _A_TIME.match(below[column]):
                field = edge
            if field and field not in self.chosen:
                candidates.setdefault(field, []).append(column)
        # Beside an event's time and state, an uptime is a counter.
        is_log = "ts" in candidates and not candidates.keys().isdisjoint(("type", "state"))
        unused = {
            column: heading
            for column, heading in reversed(rest)
            if not self.field(heading) and heading.lower() != "update"
        }
        by_key = {heading_key(heading): column for column, heading in unused.items()}
        by_stem = {heading_key(split_zone(heading)[0]): column for column, heading in unused.items()} | by_key
        for field, ranks in self._last_resorts.items():
            if field in candidates or (is_log and field in TIMED_FIELDS):
                continue
            column_of = by_stem if field in TIMED_FIELDS else by_key
            if found := [(ranks[key], c) for key, c in column_of.items() if key in ranks and c in unused]:
                candidates[field] = [column := min(found)[1]]
                del unused[column]
        return _narrowed(headings, candidates)


def _sided(headings: Sequence[str]) -> list[str]:
    """A data frame heads the second of two equal columns `Port.1`, which is not the port of end 1."""
    renamed: dict[str, str] = {}
    for text in filter(_SECOND.fullmatch, headings):
        if (first := text.removesuffix(".1")) in headings:
            renamed |= {first: f"{first} 1", text: f"{first} 2"}
    return [renamed.get(text, text) for text in headings]


def _chosen_columns(headings: Sequence[str], chosen: str, positions: bool) -> list[int]:
    if columns := [column for column, text in enumerate(headings) if text == chosen]:
        return columns
    if positions and chosen.isdecimal():
        return [int(chosen) - 1] if 1 <= int(chosen) <= len(headings) else []
    key = heading_key(chosen)
    return [column for column, text in enumerate(headings) if key and heading_key(text) == key]


def _narrowed(headings: Sequence[str], candidates: dict[str, list[int]]) -> dict[str, list[int]]:
    """A field's own name outranks its others. Times that are all given in UTC too are read from there."""
    in_utc = {
        field: [column for column in columns if (split_zone(headings[column])[1] or "").upper() == "UTC"]
        for field, columns in candidates.items()
        if field in TIMED_FIELDS
    }
    if all(in_utc.values()):
        candidates |= in_utc
    return {
        field: [column for column in columns if heading_key(headings[column]) == heading_key(field)]
        or columns
        for field, columns in candidates.items()
    }
