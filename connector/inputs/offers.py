"""A table of the links that could be built."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from connector.errors import InputError
from connector.inputs.feeds.aliases import Aliases
from connector.inputs.text import Document, ReadOptions, looks_like_json, read_json_values, shown
from connector.inputs.text.objects import ObjectReader, texts_of
from connector.inputs.text.tables import read_tables
from connector.inputs.text.vocabulary import LINK_COLUMNS

_COLUMNS = {
    **{end: LINK_COLUMNS[end] for end in ("a", "b")},
    "cost": ("price", "?weight", "?km", "?length", "?length_km", "?distance", "?distance_km"),
}
_MOST_COST = 1e15  # The solver takes costs not far above this for infinite.
_PLAIN_NUMBER = re.compile(r"(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.ASCII | re.IGNORECASE)


class OfferRow(NamedTuple):
    a: str
    b: str
    cost: float | None
    place: str


def read_offers(document: Document, options: ReadOptions) -> list[OfferRow]:
    """Either every row has a cost or none does: a price and a distance cannot be compared."""
    aliases, offers = Aliases(options.aliases), []
    for sheet, line, cells in _rows(document, options):
        if not (cells.get("a") and cells.get("b")):
            raise sheet.error(line, "a candidate needs both a and b")
        a, b, cost = aliases.device(cells["a"]), aliases.device(cells["b"]), cells.get("cost") or None
        if a == b:
            raise sheet.error(line, f"a link from {shown(a)} to itself adds no path")
        if cost is not None and not _PLAIN_NUMBER.fullmatch(cost):
            raise sheet.error(
                line, f"the cost {shown(cost)} is not a plain number of 0 or more, such as 1200.50"
            )
        if cost is not None and float(cost) > _MOST_COST:
            raise sheet.error(line, f"the cost {shown(cost)} is too large; leave out what cannot be built")
        offers.append(OfferRow(a, b, None if cost is None else float(cost), sheet.place(line)))
    if 0 < len(blank := [offer for offer in offers if offer.cost is None]) < len(offers):
        raise InputError(f"{blank[0].place}: this candidate has no cost, though others do")
    return offers


def _rows(document: Document, options: ReadOptions) -> Iterator[tuple[Document, int, dict[str, str]]]:
    if not looks_like_json(document):
        for table in read_tables(document, _COLUMNS, [{"a", "b"}], options):
            table.note_unused_columns()
            yield from ((table.document, line, cells) for line, cells in table.records())
        return
    objects = ObjectReader(_COLUMNS, options.columns)
    for line, value in read_json_values(document):
        try:
            if not isinstance(value, dict):
                raise InputError(f"expected a JSON object, not {shown(value)}")
            cells = texts_of(objects.cells(value))
        except InputError as error:
            raise document.error(line, error) from None
        yield document, line, cells
