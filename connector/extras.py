"""Optional libraries, which are imported only when an input or a command needs them."""

from collections.abc import Iterator
from contextlib import contextmanager

from connector.errors import InputError


@contextmanager
def needing(extra: str, purpose: str) -> Iterator[None]:
    """Around an import: if it fails, say which command installs the library."""
    try:
        yield
    except ImportError as error:
        raise InputError(
            f"{purpose} needs {error.name or extra}; install it with: pip install 'offconn[{extra}]'"
        ) from None
