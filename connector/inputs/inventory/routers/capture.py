"""What a terminal's log holds beside a command's output: prompts, colours and a pager's traces."""

import json
import re
from collections.abc import Iterator
from typing import Any

from connector.inputs.text import Document
from connector.inputs.text.document import lines_of

# No router prints a line near this long, and patterns need not be tried on one.
_LONGEST_LINE = 1000
_ESCAPE = re.compile(r"\x1b\[[\d;?]*[A-Za-z]")
_PAGER = re.compile(r" ?(?:<?-{2,4} ?\(?[Mm]ore(?: \d+%)?\)? ?-{2,4}>?) ?(?:\x08+ *\x08+)?")
_PROMPT = re.compile(
    r"(?:RP/\w+/\w+/\w+:|[\w.-]+@|<)?(?P<host>\w[\w.-]*)(?:\(\S*\))?(?::\S*)?[#>$] *(?P<command>[a-z].*)?"
)
_JSON_START = re.compile(r"^\{", re.MULTILINE)


def screen_lines(document: Document) -> Iterator[tuple[int, str]]:
    """Each line with its number, as it stood on the screen."""
    for line, text in enumerate(lines_of(document.text), 1):
        text = text[:_LONGEST_LINE]
        if "\x1b" in text:
            text = _ESCAPE.sub("", text)
        if "ore" in text:
            text = _PAGER.sub("", text)
        yield line, text.rstrip()


def prompt_of(text: str) -> tuple[str, str] | None:
    """The host and the command of a line that is a prompt.

    >>> prompt_of("RP/0/RP0/CPU0:ams#show lldp neighbors"), prompt_of("noc@fra> ")
    (('ams', 'show lldp neighbors'), ('fra', ''))
    """
    match = _PROMPT.fullmatch(text.strip())
    return (match["host"], match["command"] or "") if match else None


def doubt_if_paged(document: Document) -> None:
    text = document.text.rstrip()
    if _PAGER.search(text[-200:].rpartition("\n")[2]):
        doubt_cut_short(document, document.line_at(len(text)), "it ends at a pager's prompt")


def doubt_cut_short(document: Document, line: int | None, evidence: str) -> None:
    remark = f"the output is not whole: {evidence}; capture it again, with paging off"
    document.doubt(line, "missing_pages", document.name, remark, "missing")


def json_objects(document: Document) -> Iterator[tuple[int, Any]]:
    """The JSON objects that start a line, with their lines, whatever stands between them."""
    offset, line, counted = 0, 1, 0
    while start := _JSON_START.search(document.text, offset):
        line, counted = line + document.text.count("\n", counted, start.start()), start.start()
        try:
            value, offset = json.JSONDecoder().raw_decode(document.text, start.start())
        except (ValueError, RecursionError):
            raise document.error(line, "the JSON that starts here is damaged or cut short") from None
        yield line, value


def items_of(value: object) -> list[Any]:
    """A list's items. Several programs write a list of one as the item alone."""
    return value if isinstance(value, list) else [] if value is None else [value]
