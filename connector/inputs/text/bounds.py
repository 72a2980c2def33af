"""The limits on a file's size. They are checked while it is read, so that a refusal costs little memory."""

import re

from connector.errors import InputError
from connector.inputs.text.options import ReadOptions

# Byte-order marks and the zeros of UTF-16 may come first. `<13>` and `[2026-` open lines of logs.
_OPENS_DOCUMENT = re.compile(
    rb"[\s\0\xef\xbb\xbf\xfe\xff]*(?:\{|[\[<](?!\0*\d)|(?:strict )?(?:di)?graph\b|Creator\b)"
)
_OPENING_BYTES = 256


def past_limit(what: str, limit: int, flag: str) -> InputError:
    return InputError(f"{what} the limit of {limit:,}; to read it all the same, raise {flag}")


class Gauge:
    """Measures a file piece by piece, and raises InputError once it is past a limit."""

    def __init__(self, options: ReadOptions, *, is_packed: bool) -> None:
        self._options = options
        self._is_packed = is_packed
        self.size = 0
        self._rows = 0
        self._line_bytes = 0
        self._line_objects = 0
        self._opening = b""

    @property
    def piece_bytes(self) -> int:
        """No line that lies inside a piece of this size is too long."""
        return max(1, min(2**17, self._options.max_line, self._options.max_document))

    def add(self, piece: bytes) -> None:
        options = self._options
        self.size += len(piece)
        end = b"\n" if b"\n" in piece else b"\r"
        first = piece.find(end)
        self._extend_line(piece if first < 0 else piece[:first])
        if first >= 0:
            self._rows += piece.count(end)
            self._line_bytes, self._line_objects, self._opening = 0, 0, b""
            self._extend_line(piece[piece.rfind(end) + 1 :])
        # The first line may be a header.
        if max(self._rows - 1, self._line_objects) > options.max_rows:
            raise past_limit("its rows are more than", options.max_rows, "--max-rows")
        if self._is_packed and self.size > options.max_unpacked:
            raise past_limit("unpacked, its bytes are more than", options.max_unpacked, "--max-unpacked")

    def add_opaque(self, piece: bytes) -> None:
        """Measure a piece of a document that is not text."""
        self.size += len(piece)
        if self.size > self._options.max_document:
            raise past_limit("its bytes are more than", self._options.max_document, "--max-document")

    def _extend_line(self, part: bytes) -> None:
        options = self._options
        self._line_bytes += len(part)
        self._opening += part[: _OPENING_BYTES - len(self._opening)]
        if not _OPENS_DOCUMENT.match(self._opening):
            if self._line_bytes > options.max_line:
                raise past_limit(
                    f"the bytes of line {self._rows + 1:,} are more than", options.max_line, "--max-line"
                )
        elif self._line_bytes > options.max_document:
            what = f"the bytes of the document on line {self._rows + 1:,} are more than"
            raise past_limit(what, options.max_document, "--max-document")
        else:
            self._line_objects += part.count(b"},")
