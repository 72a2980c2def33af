"""A file's bytes, unpacked and within the limits."""

import bz2
import gzip
import lzma
import re
import tempfile
import zlib
from collections.abc import Callable, Iterator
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
# A larger file is only measured, and read again if it is within the limits. A pipe's bytes wait on disk.
_KEPT_BYTES = 2**27


class _Rejoined:
    """A stream whose first bytes have been looked at."""

    def __init__(self, head: bytes, read: Callable[[int], bytes]) -> None:
        self._head, self._read = head, read

    def read(self, size: int) -> bytes:
        head, self._head = self._head[:size], self._head[size:]
        return head + self._read(size - len(head))


def read_bytes(stream: IO[bytes], options: ReadOptions) -> bytes:
    """Raises InputError, without a place, for damaged packing or a file that is past a limit."""
    with tempfile.SpooledTemporaryFile(_KEPT_BYTES) as copy:

        def read_and_copy(size: int) -> bytes:
            copy.write(data := stream.read(size))
            return data

        again, start = (stream, stream.tell()) if stream.seekable() else (copy, 0)
        kept, size = [], 0
        for piece in _pieces(stream.read if again is stream else read_and_copy, options):
            if (size := size + len(piece)) <= _KEPT_BYTES:
                kept.append(piece)
        if size > _KEPT_BYTES:
            again.seek(start)
            kept.clear()
            kept += _pieces(again.read, options)
    return b"".join(kept)


def _pieces(read: Callable[[int], bytes], options: ReadOptions) -> Iterator[bytes]:
    head = read(_SIGNATURE_BYTES)
    unpack = next((unpack for signature, unpack in _PACKINGS if signature.match(head)), None)
    source: Any = _Rejoined(head, read)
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
