"""Plain text for people. Names come from the network, so none may break a line or steer a terminal."""

import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence

from connector.analysis.names import some
from connector.logs import printable
from connector.times import format_time
from connector.verdicts import Answer, Pair, Verdict

CORE = "(core)"
LEVEL_NAMES = ("cut off", "1 path", "2 paths", "3+ paths")


def columns(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    """Lines of an aligned table. A heading that starts with `>` aligns its column to the right."""
    table = [[heading.removeprefix(">") for heading in headings]]
    table += [
        [printable(f"{cell:,}" if isinstance(cell, int) else str(cell)) for cell in row] for row in rows
    ]
    widths = [max(map(_width, column)) for column in zip(*table, strict=True)]
    to_right = [heading.startswith(">") for heading in headings]
    for row in table:
        cells = (
            " " * (width - _width(cell)) + cell if right else cell + " " * (width - _width(cell))
            for cell, width, right in zip(row, widths, to_right, strict=True)
        )
        yield "  ".join(cells).rstrip()


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(sign) else 2 if unicodedata.east_asian_width(sign) in "WF" else 1
        for sign in text
    )


def section(
    title: str, headings: Sequence[str], rows: Sequence[Sequence[object]], top: int, total: int = 0
) -> Iterator[str]:
    """A titled table of the first `top` rows, or of all if `top` is 0. Nothing if there are no rows.

    `total` is their number, if only those to be shown are given.
    """
    total = total or len(rows)
    if rows:
        yield ""
        yield title
        yield from (f"  {line}" for line in columns(headings, rows[: top or None]))
        if 0 < top < total:
            yield f"  ... and {total - top:,} more; --top 0 shows all"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def percent(share: float) -> str:
    """Rounding must not hide a short outage: only nothing is `-`, and only everything is 100%."""
    if share in (0, 1):
        return "100%" if share else "-"
    if share < 0.0001:
        return "<0.01%"
    return ">99.99%" if share > 0.9999 else f"{share:.2%}"


def pair_name(pair: Pair) -> str:
    return f"{pair[0]} <> {CORE if pair[1] is None else pair[1]}"


def start_time(since: int) -> str:
    """A topology without events is dated 0."""
    return format_time(since) if since else "always"


def end_time(until: int | None) -> str:
    return "ongoing" if until is None else format_time(until)


def cut_text(verdict: Verdict | Answer) -> str:
    """Both cuts in words. Direct links belong to the cut by devices, though no list names them."""
    parts = []
    if verdict.cut_links:
        parts.append(f"link {' + '.join(verdict.cut_links)}")
    if verdict.cut_devices:
        direct = verdict.vertex_connectivity - len(verdict.cut_devices)
        rest = " + a shared link" if verdict.b is None else " + the direct link"
        parts.append(f"device {' + '.join(verdict.cut_devices)}" + (rest if direct else ""))
    return "; or ".join(parts) or ("-" if verdict.edge_connectivity else "none: already cut off")


def missing_text(missing: Mapping[str, str]) -> str:
    """Names that the topology lacks, each with its suggestion."""
    return some(
        [f"{name} ({hint.removeprefix('; ')})" if hint else name for name, hint in missing.items()], 8
    )
