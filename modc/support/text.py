"""Numbers and file names as text."""

import math
import re
from collections.abc import Container


def number(value: float, digits: int = 6) -> str:
    return "NaN" if math.isnan(value) else f"{value + 0.0:.{digits}g}"


def readable(text: str) -> str:
    """With letters for the bytes of a file's name that the locale could not decode, which no encoder takes."""

    def decoded(match: re.Match[str]) -> str:
        content = bytes(ord(character) & 0xFF for character in match[0])
        try:
            return content.decode()
        except UnicodeDecodeError:
            return content.decode("cp1252", errors="replace")

    return text if text.isascii() else re.sub("[\ud800-\udfff]+", decoded, text)


def file_name(text: str, taken: Container[str] = ()) -> str:
    """A name that is safe on every file system, and differs from those `taken` in more than case."""
    name = base = re.sub(r"[^A-Za-z0-9]+", "_", text).strip("_")[:80] or "unnamed"
    count = 1
    while name.lower() in taken:
        count += 1
        name = f"{base}_{count}"
    return name
