"""Progress bars on standard error, for work that turns out to be long."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

from tqdm import tqdm

from connector.logs import logging_json

_QUIET_SECONDS = 0.7
_TICK_SECONDS = 0.5
_timed_bars: list["tqdm[NoReturn]"] = []  # the innermost last


def progress(description: str, total: float | None = None, unit: str = "events") -> "tqdm[NoReturn]":
    """A bar for a `with` block: call `.update(count)`, and set `.total` once it is known.

    It shows only on a terminal, only after a moment, and leaves nothing behind. With no unit it is a clock.
    """
    return tqdm(
        desc=description,
        total=total,
        unit="B" if unit == "bytes" else f" {unit}",
        unit_scale=True,
        bar_format=None if unit else "{desc}: {elapsed}",
        miniters=0,
        position=0,
        file=sys.stderr,
        disable=logging_json() or not sys.stderr.isatty(),
        delay=_QUIET_SECONDS,
        leave=False,
        dynamic_ncols=True,
    )


@contextmanager
def timed(description: str, total: float | None = None, unit: str = "") -> Iterator["tqdm[NoReturn]"]:
    """A bar whose clock also runs within one long step. An inner one takes the line while it lasts."""
    is_over = threading.Event()

    def tick() -> None:
        while not is_over.wait(_TICK_SECONDS):
            if _timed_bars[-1] is bar:
                bar.update(0)

    with progress(description, total, unit) as bar:
        if bar.disable:
            yield bar
            return
        ticker = threading.Thread(target=tick, name="offconn-progress", daemon=True)
        _timed_bars.append(bar)
        try:
            ticker.start()
            yield bar
        finally:
            is_over.set()
            ticker.join()
            _timed_bars.pop()


def clear_line() -> None:
    """Make room for a message. The next tick draws the bar again."""
    for bar in _timed_bars:
        bar.clear()
