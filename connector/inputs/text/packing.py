"""A file's bytes, unpacked and within the limits."""

import bz2
import gzip
import lzma
import re
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import IO, Any

from connector.errors import InputError
from connector.inputs.text.bounds import Gauge
from connector.inputs.text.options import ReadOptions

_PACKINGS: list[tuple[re.Pattern[bytes], Callable[[IO[bytes]], Any]]] = [
    (re.compile(rb"\x1f\x8b"), lambda packed: gzip.GzipFile(fileobj=packed)),
    (re.compile(rb"BZh[1-9]1AY&SY"), bz2.BZ2File),
    (re.compile(rb"\xfd7zXZ\x00"), lzma.LZMAFile),
]
ZIP = b"PK\x03\x04"
_SIGNATURE_BYTES = 10
# Past this much, what is read waits on disk, or is read again, until the whole file has passed the limits.
_KEPT_BYTES = 2**28


class _Rejoined:
    """A stream whose first bytes have been looked at."""

    def __init__(self, head: bytes, rest: IO[bytes]) -> None:
        self._head, self._rest = head, rest

    def read(self, size: int) -> bytes:
        head, self._head = self._head[:size], self._head[size:]
        return head + self._rest.read(size - len(head))


def read_bytes(stream: IO[bytes], options: ReadOptions) -> bytes:
    """Raises InputError, without a place, for damaged packing or a file that is past a limit."""
    start = stream.tell() if stream.seekable() else None
    kept: list[bytes] = []
    size = 0
    with ExitStack() as stack:
        spool = None
        for piece in _pieces(stream, options):
            size += len(piece)
            kept.append(piece)
            if size > _KEPT_BYTES:
                if start is None:
                    spool = spool or stack.enter_context(tempfile.TemporaryFile())
                    spool.writelines(kept)
                kept.clear()
        if spool:
            spool.seek(0)
            return spool.read()
    if start is None or size <= _KEPT_BYTES:
        return b"".join(kept)
    stream.seek(start)
    return b"".join(_pieces(stream, options))


def _pieces(stream: IO[bytes], options: ReadOptions) -> Iterator[bytes]:
    head = stream.read(_SIGNATURE_BYTES)
    unpack = next((unpack for signature, unpack in _PACKINGS if signature.match(head)), None)
    source: Any = _Rejoined(head, stream)
    source = unpack(source) if unpack else source
    gauge = Gauge(options, is_packed=unpack is not None)
    try:
        piece = source.read(gauge.piece_bytes)
        # A workbook has no lines until it is opened.
        measure = gauge.add_opaque if piece.startswith(ZIP) else gauge.add
        while piece:
            measure(piece)
            yield piece
            piece = source.read(gauge.piece_bytes)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        if unpack is None:
            raise
        raise InputError(f"the compressed data is damaged or cut short: {error}") from None
