"""Whether an API's answers are all there."""

from collections.abc import Mapping, Sequence
from typing import Any

from connector.inputs.inventory.values import object_of
from connector.inputs.text import Document, heading_key

_TOTALS = ("count", "total", "totalcount")
_MORE = ("next", "hasmore", "hasnextpage", "nextpage", "nextpagetoken", "nextcursor", "truncated")
_ENVELOPES = ("meta", "pagination", "paging", "pageinfo")


def check_pages(document: Document, pages: Sequence[Mapping[str, Any]], found: int, what: str) -> None:
    """`found` is how many different objects the pages hold."""
    marks = [_marks(page) for page in pages]
    totals = [mark[key] for mark in marks for key in _TOTALS if type(mark.get(key)) is int]
    if totals and max(totals) > found:
        doubt_pages(document, what, f"holds only {found:,} of {max(totals):,} {what}")
    elif marks and not totals and all(any(mark.get(key) for key in _MORE) for mark in marks):
        doubt_pages(document, what, f"says that more {what} follow")


def doubt_pages(document: Document, what: str, finding: str) -> None:
    remark = f"{finding}, so links and devices may be missing; fetch every page and join them into one file"
    document.doubt(None, "missing_pages", what, remark, "missing")


def _marks(page: Mapping[str, Any]) -> dict[str, Any]:
    marks = {heading_key(str(key)): value for key, value in page.items()}
    for envelope in _ENVELOPES:
        marks |= {heading_key(str(key)): value for key, value in object_of(marks.get(envelope)).items()}
    return marks
