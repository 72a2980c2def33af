"""Which ignored columns could change the meaning of a log, an outage list, a plan or a list of groups."""

import re
from collections.abc import Collection, Iterable
from functools import lru_cache

from connector.inputs.text.document import Document, shown
from connector.inputs.text.headings import heading_key, heading_words
from connector.inputs.text.spans import has_spans
from connector.inputs.text.tables import Table
from connector.inputs.text.vocabulary import present, state_of
from connector.inputs.text.zones import is_plainly_zone, is_zone

_PLURALS = {"circuits", "links", "cables", "devices", "nodes", "routers", "switches"}
_LINKS = {"circuit", "circuits", "link", "links", "cable", "cables", "service", "services"}
_DEVICES = {"device", "devices", "node", "nodes", "router", "routers", "switch", "switches", "equipment"}
_FURTHER = {"other", "also", "additional", "second", "secondary", "related", "b", "2", "3", "4", *_PLURALS}
_FURTHER |= {"affected", "affects", "impacted"}
_NAMING = {"id", "ids", "name", "names", "ci", "cis", "c", "is"}  # `CIs` falls into two words.
_ZONES = {"zone", "timezone", "tz", "offset", "times", "zeitzone"}
_REPEATS = {"repeat", "repeats", "recurrence", "recurring", "recurs", "rrule", "frequency"}
_HOW_OFTEN = re.compile(r"daily|nightly|weekly|monthly|yearly|every|freq=|^(yes|true)$", re.IGNORECASE)
_GROUPS = {"srlg", "srlgs", "srg", "duct", "ducts", "conduit", "group"}
_SECOND_STATE = re.compile(r"(if)?((admin|oper|line|link|protocol|new|current)+(state|status)?)")
_ALARM = re.compile(r"(alarm|alert|trigger|problem|event)(name|type)?")
_FAILURE = re.compile(r"\b(down|fail\w*|los[st]?|unreachable|cut)\b", re.IGNORECASE)
_PORTS = {"port", "interface", "intf", "if", "ifindex", "ifname"}
_NUMBERING = {"index", "no", "number", "num", "desc", "descr"}
_MAX_SUSPECTS = 1000


@lru_cache(maxsize=1024)
def _meaning(heading: str) -> str | None:
    words = set(heading_words(heading))
    if words & _ZONES:
        return "timezone"
    if words & _REPEATS:
        return "repeat"
    if words & _GROUPS and all(word in _GROUPS | _FURTHER or word.isdecimal() for word in words):
        return "group"
    if words & _PORTS and words <= _PORTS | _NAMING | _NUMBERING:
        return "port"
    if words & _FURTHER and words <= _LINKS | _DEVICES | _FURTHER | _NAMING:
        return "link" if words & _LINKS else "device" if words & _DEVICES else "element"
    return None


def doubt_ignored_columns(table: Table) -> None:
    cells = table.unused_cells(lambda heading, top: bool(_meaning(heading)) or any(map(is_plainly_zone, top)))
    doubt_ignored(table.document, cells, table.fields)


def second_opinions(table: Table) -> list[int]:
    """The columns of a log, beside its state, that may say that something is down."""
    state = table.fields.get("state")
    keys = enumerate(map(heading_key, table.headings)) if state is not None else ()
    taken = {column for field, column in table.fields.items() if field != "type"}
    return [
        at for at, key in keys if at not in taken and (_SECOND_STATE.fullmatch(key) or _ALARM.fullmatch(key))
    ]


def contradiction(table: Table, columns: list[int], cells: list[str], kind: str) -> str | None:
    """Why a row that was read as this kind of event may be a failure. An alarm that is `active` is one."""
    for column in columns if kind.endswith("_up") else ():
        heading, cell = table.headings[column], cells[column].strip()
        if _ALARM.fullmatch(heading_key(heading)):
            is_down = cells[table.fields["state"]].strip().lower() in ("active", "on", "true", "1")
            is_down = is_down and bool(_FAILURE.search(cell))
        else:
            is_down = state_of(cell) == "down" and not cell.isdecimal()
        if is_down:
            return (
                f"this row is read as up, but {shown(heading)} says {shown(cell)}; if it is down, write that"
            )
    return None


def doubt_ignored(document: Document, cells: Iterable[tuple[int, str, str]], fields: Collection[str]) -> None:
    """Doubt the ignored cells, each with its line and heading, that could change what rows mean."""
    is_log = not has_spans(fields) and ("type" in fields or "state" in fields) and "group" not in fields
    is_timed = is_log or has_spans(fields)
    for line, heading, cell in cells:
        meaning = "timezone" if is_plainly_zone(cell) else _meaning(heading)
        if meaning is None or not present(cell) or len(document.doubts) > _MAX_SUSPECTS:
            continue
        about = f"{shown(heading)} of {document.name}"
        if meaning == "timezone":
            if is_timed and "timezone" not in fields and is_zone(cell):
                remark = f"the zones are ignored; set --column {shown(f'timezone={heading}')}"
                document.doubt(None, "ignored_column", about, remark, "missing")
        elif meaning == "repeat":
            if has_spans(fields) and _HOW_OFTEN.search(cell):
                remark = (
                    f"{shown(cell)} is ignored, so only the first time counts; give each a row of its own"
                )
                document.doubt(None, "ignored_column", about, remark, "missing")
        elif meaning == "group":
            if not is_timed and "group" in fields:
                remark = f"{shown(heading)} is ignored, but seems to name groups; list them all in one column"
                document.doubt(None, "ignored_column", about, remark, "missing")
        elif meaning == "port":
            # Read as the device's, one port's recovery would end the failure of another.
            if is_log and "device" in fields and "state" in fields and not {"port", "b"} & {*fields}:
                remark = (
                    f"the ports under {shown(heading)} are ignored; set --column {shown(f'port={heading}')}"
                )
                document.doubt(None, "ignored_column", about, remark, "missing")
        elif not is_log:
            remark = f"{shown(heading)} is ignored, but seems to name more; give each a row of its own"
            if len(document.doubts) == _MAX_SUSPECTS:
                document.doubt(line, "ignored_column", about, remark, "missing")
            for name in filter(None, map(str.strip, re.split(r"[,;|\n]", cell[:1000]))):
                for field in ("link", "device") if meaning == "element" else (meaning,):
                    document.doubt(line, "ignored_column", about, remark, "out", **{field: name[:255]})
