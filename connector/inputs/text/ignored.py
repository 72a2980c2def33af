"""Which ignored columns could change the meaning of a log, an outage list, a plan or a list of groups."""

import re
from collections.abc import Collection, Iterable
from functools import lru_cache

from connector.inputs.text.document import Document, shown
from connector.inputs.text.headings import heading_words
from connector.inputs.text.spans import has_spans
from connector.inputs.text.vocabulary import present
from connector.inputs.text.zones import is_zone

_LINKS = {"circuit", "circuits", "link", "links", "cable", "cables"}
_DEVICES = {"device", "devices", "node", "nodes", "router", "routers", "switch", "switches"}
_FURTHER = {"other", "also", "additional", "second", "secondary", "affected", "impacted", "2", "3", "4"}
_NAMING = {"id", "ids", "name", "names"}
_ZONES = {"zone", "timezone", "tz", "offset"}
_PORTS = {"port", "interface", "intf", "if", "ifindex", "ifname"}
_NUMBERING = {"index", "no", "number", "num", "desc", "descr"}
_MAX_SUSPECTS = 1000


@lru_cache(maxsize=1024)
def _meaning(heading: str) -> str | None:
    words = set(heading_words(heading))
    if words & _ZONES:
        return "timezone"
    if words & _PORTS and words <= _PORTS | _NAMING | _NUMBERING:
        return "port"
    if words & _FURTHER and words <= _LINKS | _DEVICES | _FURTHER | _NAMING:
        return "link" if words & _LINKS else "device" if words & _DEVICES else "element"
    return None


def could_matter(heading: str) -> bool:
    return _meaning(heading) is not None


def doubt_ignored(document: Document, cells: Iterable[tuple[int, str, str]], fields: Collection[str]) -> None:
    """Doubt the ignored cells, each with its line and heading, that hold a zone, a port or more subjects."""
    is_log = not has_spans(fields) and ("type" in fields or "state" in fields) and "group" not in fields
    is_timed = is_log or has_spans(fields)
    for line, heading, cell in cells:
        meaning = _meaning(heading)
        if meaning is None or not present(cell) or len(document.doubts) > _MAX_SUSPECTS:
            continue
        about = f"{shown(heading)} of {document.name}"
        if meaning == "timezone":
            if is_timed and "timezone" not in fields and is_zone(cell):
                remark = f"the zones are ignored; set --column {shown(f'timezone={heading}')}"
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
