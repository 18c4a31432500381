"""A table of numbers alone, as MATLAB's `load` reads it."""

import re
from pathlib import Path

import numpy as np

from modc.data.cells import MISSING, is_numeric
from modc.data.sheets import content_of, read_sheet, text_of
from modc.errors import ModelFileError, Place
from modc.runtime.arrays import Floats


def read_matrix(path: Path, asked_at: Place | None = None, content: bytes | None = None) -> Floats:
    """Every row but the comments, which start with `%` or `#`. `content` stands in for the file's."""
    text = text_of(content_of(path, asked_at) if content is None else content, path, asked_at)
    lines = [re.sub(r"%.*|#(?!N/?A\b).*|^sep=.$", "", line) for line in text.split("\n")]
    for number, line in enumerate(lines, start=1):
        words = [word for word in re.split(r"[\s,;|\"]+", line) if not is_numeric(word) and word.lower() not in MISSING]
        if words and not any(earlier.strip() for earlier in lines[: number - 1]):
            cause = f"{path.name} starts with a header row or a title, and `load` reads only numbers"
            hint = "Delete that row, or put a % before it."
            raise ModelFileError(cause, Place(str(path), number, 1, line), hint)
        if line.strip():
            break
    else:
        return np.empty((0, 0))
    sheet = read_sheet(path, asked_at, content="\n".join(lines).encode())
    for warning in sheet.warnings:
        raise ModelFileError("this row holds words, and `load` reads only numbers", warning.place, "Put a % before it.")
    for row, place in zip(sheet.rows, sheet.places, strict=True):
        if len(row) == 2 and re.fullmatch(r"\s*[-+]?\d+,0\d+\s*", place.text):
            cause = f"`{place.text.strip()}` is ambiguous: its comma may be a decimal mark, or separate two numbers"
            raise ModelFileError(cause, place, "Use decimal points, or put a space after each separating comma.")
    return np.array([[sheet.number(row, k) for k in range(len(cells))] for row, cells in enumerate(sheet.rows)])
