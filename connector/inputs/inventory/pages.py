"""Whether an API's answers are all there."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from connector.inputs.inventory.values import text_of
from connector.inputs.text import Document, heading_key

_TOTAL = re.compile(r"(odata)?count|total(count|items|results|records|elements|entries|size|links|edges)?")
_PAGES = re.compile(r"totalpages|lastpage|pagecount|numpages|pages")
_MORE = re.compile(
    r"(odata|has)?(next|more)(page|link|url|uri)?(token|cursor|offset)?|cursor|continuationtoken"
)
_EARLIER = re.compile(r"(has)?prev(ious)?(page|link|url)?|offset")
_CUT_SHORT = re.compile(r"(is)?(truncated|partial|incomplete)")
_ENVELOPES = ("meta", "metadata", "pagination", "paging", "page", "pageinfo", "links")


def check_pages(document: Document, pages: Sequence[Mapping[str, Any]], found: int, what: str) -> None:
    """`found` is how many different objects the pages hold."""
    marks = [_marks(page) for page in pages]
    total, page_count = _greatest(marks, _TOTAL), _greatest(marks, _PAGES)
    if total > found:
        doubt_pages(document, what, f"holds only {found:,} of {total:,} {what}")
    elif total or not marks:
        return
    elif page_count > len(marks):
        doubt_pages(document, what, f"holds only {len(marks):,} of {page_count:,} pages")
    elif all(_says(mark, _MORE) or mark.get("islast") is False for mark in marks):
        doubt_pages(document, what, f"says that more {what} follow")
    elif all(_says(mark, _EARLIER) for mark in marks) or any(_says(mark, _CUT_SHORT) for mark in marks):
        doubt_pages(document, what, f"says that it holds only some of the {what}")


def doubt_pages(document: Document, what: str, finding: str) -> None:
    remark = f"{finding}, so links and devices may be missing; fetch every page and join them into one file"
    document.doubt(None, "missing_pages", what, remark, "missing")


def _marks(page: Mapping[str, Any], depth: int = 0) -> dict[str, Any]:
    marks = {heading_key(str(key)): value for key, value in page.items()}
    for key, value in page.items() if depth < 2 else ():
        if isinstance(value, dict) and heading_key(str(key)) in _ENVELOPES:
            marks |= _marks(value, depth + 1)
    return marks


def _greatest(marks: list[dict[str, Any]], keys: re.Pattern[str]) -> int:
    texts = (text_of(value) or "" for mark in marks for key, value in mark.items() if keys.fullmatch(key))
    return max((int(text) for text in texts if text.isdecimal() and len(text) < 20), default=0)


def _says(mark: dict[str, Any], keys: re.Pattern[str]) -> bool:
    """YAML is read as text, so `false` and `null` may be words."""
    values = (value for key, value in mark.items() if keys.fullmatch(key))
    return any(value and value not in ("0", "false", "null", "~") for value in values)
