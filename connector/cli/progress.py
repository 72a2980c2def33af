"""Progress bars on standard error, for work that turns out to be long."""

import sys
from collections.abc import Iterable, Iterator
from typing import NoReturn, TypeVar

from tqdm import tqdm

from connector.logs import logging_json

Item = TypeVar("Item")
_QUIET_SECONDS = 0.7


def progress(description: str, total: float | None = None, unit: str = "events") -> "tqdm[NoReturn]":
    """A bar for a `with` block: call `.update(count)`, and set `.total` once it is known.

    It shows only on a terminal, only after a moment, and leaves nothing behind.
    """
    return tqdm(
        desc=description,
        total=total,
        unit="B" if unit == "bytes" else f" {unit}",
        unit_scale=True,
        file=sys.stderr,
        disable=logging_json() or not sys.stderr.isatty(),
        delay=_QUIET_SECONDS,
        leave=False,
        dynamic_ncols=True,
    )


def track(
    items: Iterable[Item], description: str, total: int | None = None, unit: str = "events"
) -> Iterator[Item]:
    """`items`, with a bar that counts them."""
    with progress(description, total, unit) as bar:
        for item in items:
            yield item
            bar.update()
