"""What is left of a name once the ways of typing it are taken away. Equal results are doubted, not joined."""

import re
import unicodedata
from decimal import Decimal

_WHOLE_NUMBER = re.compile(r"\d{1,40}(\.0+|(\.\d+)?e\+?\d\d?)?", re.ASCII)
_IDLE = re.compile(r"(?<=\D)-|-(?!\d)|(?<![\d.:])0+(?=\d)")
_PUNCTUATION = re.compile(r"[\W_]+")
_ACCENTS = dict.fromkeys(range(0x300, 0x370))


def likeness(name: str) -> str:
    """Spreadsheets drop leading zeros and turn 12 into 12.0; DNS tools end a name with a dot."""
    if not name.isascii():
        name = unicodedata.normalize("NFKD", name).translate(_ACCENTS)
        name = "".join(each for each in name if unicodedata.category(each) != "Cf")
    name = name.casefold().removesuffix(".")
    if name[:1].isdigit() and _WHOLE_NUMBER.fullmatch(name):
        return format(Decimal(name).normalize(), "f")
    return "-".join(name.replace("_", "-").split())


def squeezed(like: str) -> str:
    """A `likeness` without leading zeros, and with hyphens only between digits. Dots stay, for domains.

    >>> squeezed("sw-01") == squeezed("sw1"), squeezed("sw1-1") == squeezed("sw11")
    (True, False)
    """
    return _IDLE.sub("", like)


def label_likeness(label: str) -> str:
    """In an id or a group's name, any punctuation counts only between digits.

    >>> label_likeness("Duct #07") == label_likeness("duct.7"), label_likeness("1.1") == label_likeness("11")
    (True, False)
    """
    return squeezed(_PUNCTUATION.sub("-", likeness(label)).strip("-")) or label
