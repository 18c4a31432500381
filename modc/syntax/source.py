"""Reading a file however it was saved, and finding the way back from expanded text to it."""

import codecs
from bisect import bisect_right
from pathlib import Path
from typing import NamedTuple

from modc import limits
from modc.errors import ModelFileError, Place, UsageError
from modc.support import files

# UTF-32 first: its little-endian mark begins with that of UTF-16.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
PLAIN_SPACING = str.maketrans({"\r": "\n", **dict.fromkeys("\u00a0\u2007\u2009\u202f\ufeff\u200b\x1a\f\v", " ")})


def read_text(path: Path, asked_at: Place | None = None) -> str:
    """The text of a file. `asked_at` is the line that names it, if a model file does."""
    error = ModelFileError if asked_at else UsageError
    try:
        if not files.is_file(path):
            raise error(f"{path} is not a file", asked_at)
        if len(content := files.read_bytes(path)) > limits.FILE_BYTES:
            raise error(f"{path} is larger than the limit of {limits.FILE_BYTES:,} bytes", asked_at)
        text = decode(content)
    except OSError as problem:
        raise error(f"cannot read {path}: {problem.strerror}", asked_at) from None
    if "\0" in text:
        raise error(f"{path} is not a text file", asked_at)
    return text


def decode(content: bytes) -> str:
    """Text with plain line ends and spaces. Only comments and labels go beyond ASCII, so no guess moves a number."""
    encoding = next((name for mark, name in MARKS if content.startswith(mark)), None)
    if encoding is None and content.count(0) * 3 > len(content):
        encoding = "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    if encoding:
        text = content.decode(encoding, errors="replace")
    else:
        text = "".join(map(_decode_line, content.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)))
    return text.replace("\r\n", "\n").translate(PLAIN_SPACING)


def _decode_line(line: bytes) -> str:
    # Line by line, since files that were pasted together mix encodings.
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", errors="replace")


class Source(NamedTuple):
    """Text after macro expansion, in pieces that each remember where they came from."""

    text: str
    starts: list[int]
    origins: list[tuple[Place, bool]]  # True where the piece was copied, False where a macro made it

    def place(self, offset: int) -> Place:
        piece = max(bisect_right(self.starts, offset) - 1, 0)
        origin, copied = self.origins[piece]
        return origin.moved(offset - self.starts[piece]) if copied else origin

    def origins_between(self, start: int, stop: int) -> list[tuple[int, Place, bool]]:
        """What `place` reads in this stretch: the pieces that reach into it, each with its distance from `start`."""
        pieces = range(max(bisect_right(self.starts, start) - 1, 0), bisect_right(self.starts, stop))
        return [(self.starts[piece] - start, *self.origins[piece]) for piece in pieces]
