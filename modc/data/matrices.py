"""A table of numbers alone, as MATLAB's `load` reads it."""

import re
from pathlib import Path

import numpy as np

from modc.data.cells import MISSING, is_numeric
from modc.data.delimited import HASH
from modc.data.sheets import content_of, read_sheet, text_of
from modc.errors import ModelFileError, Place
from modc.runtime.arrays import Floats


def read_matrix(path: Path, asked_at: Place | None = None, content: bytes | None = None) -> Floats:
    """Every row but the comments, which start with `%` or `#`. `content` stands in for the file's."""
    text = text_of(content_of(path, asked_at) if content is None else content, path, asked_at)
    lines = [re.sub(rf"%.*|{HASH}.*|^sep=.$", "", line) for line in text.split("\n")]
    first = next((k for k, line in enumerate(lines) if line.strip()), None)
    if first is None:
        return np.empty((0, 0))
    cells = re.findall(r'[^\s,;|"]+', lines[first])
    if sum(cell[0].isalpha() and not is_numeric(cell) and cell.lower() not in MISSING for cell in cells) * 2 >= max(
        1, len(cells)
    ):
        cause = f"{path.name} starts with a header row or a title, and `load` reads only numbers"
        raise ModelFileError(
            cause, Place(str(path), first + 1, 1, lines[first]), "Delete that row, or put a % before it."
        )
    sheet = read_sheet(path, asked_at, content="\n".join(lines).encode())
    titles = [Place(str(path), first + 1, 1, lines[first])] * (sheet.places[0].line > first + 1 and bool(cells))
    for place in (*titles, *(warning.place for warning in sheet.warnings)):
        raise ModelFileError("this row holds words, and `load` reads only numbers", place, "Put a % before it.")
    for row, place in zip(sheet.rows, sheet.places, strict=True):
        if len(row) == 2 and re.fullmatch(r"\s*[-+]?\d+,0\d+\s*", place.text):
            cause = f"`{place.text.strip()}` is ambiguous: its comma may be a decimal mark, or separate two numbers"
            raise ModelFileError(cause, place, "Use decimal points, or put a space after each separating comma.")
    return np.array([[sheet.number(row, k) for k in range(len(cells))] for row, cells in enumerate(sheet.rows)])
