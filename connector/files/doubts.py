"""Signs that files, though valid, do not say what their writer meant."""

from collections.abc import Iterator
from itertools import pairwise
from operator import attrgetter

from connector.documents import shown
from connector.files.log import Source

_SUBJECT = attrgetter("network", "a", "a_port", "b", "b_port", "link", "device", "port")


def doubts(sources: list[Source]) -> Iterator[str]:
    yield from _similar_names(sources)
    for source in sources:
        yield from _ties_in_reverse(source)


def _similar_names(sources: list[Source]) -> Iterator[str]:
    """A link that goes down under another spelling stays up under its own."""
    spellings: dict[str, str] = {}
    for source in sources:
        names: set[str | None] = set()
        for field in ("a", "b", "device"):
            names.update(map(attrgetter(field), source.events))
        for name in sorted(filter(None, names)):
            # A spreadsheet drops leading zeros, and a column with gaps turns 12 into 12.0.
            number = name.removesuffix(".0")
            other = spellings.setdefault(number.lstrip("0") if number.isdecimal() else name.casefold(), name)
            if other != name:
                yield (
                    f"{source.name}: {shown(other)} and {shown(name)} are read as two devices; "
                    f"if they are one, set --alias {shown(f'{name}={other}')}"
                )
                return


def _ties_in_reverse(source: Source) -> Iterator[str]:
    events = source.events
    if not events or events[0].ts <= events[-1].ts or any(a.ts < b.ts for a, b in pairwise(events)):
        return
    last_type: dict[object, str] = {}
    for event, line in zip(events, source.lines, strict=True):
        if last_type.setdefault((event.ts, _SUBJECT(event)), event.type) != event.type:
            yield (
                f"{source.name}:{line}: the file runs newest first, but rows of one time apply from the top, "
                "so this row has the last word; if it should not, sort the file oldest first"
            )
            return
