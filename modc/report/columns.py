"""Fitting a table to a width: long texts wrap, and what is still too wide continues in a further table."""

from __future__ import annotations

import unicodedata
from typing import NamedTuple

from modc.report.content import Grid

NARROWEST = 14  # characters to which a column of texts is wrapped


class Column(NamedTuple):
    position: int
    width: int


def width_of(text: str) -> int:
    """In a terminal, where an ideogram takes two cells and an accent none."""
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def fitted(grid: Grid, width: float, gap: float = 2) -> list[list[Column]]:
    """The columns of each part. Every part has the keys and the unit, and empty columns are in none."""
    cells = list(zip(grid.header, *grid.rows, strict=True))
    measure = len if all("".join(column).isascii() for column in cells) else width_of
    widths = {k: size for k, column in enumerate(cells) if (size := max(map(measure, column)))}
    words = {k: max((measure(word) for word in grid.header[k].split()), default=0) for k in widths}
    # Of a column of numbers only the heading can wrap.
    least = {
        k: min(size, NARROWEST) if k < grid.text_columns else max([words[k], *map(measure, cells[k][1:])])
        for k, size in widths.items()
    }

    def total(part: list[int], sizes: dict[int, int]) -> float:
        return sum(sizes[k] + gap for k in part) - gap

    if not widths:
        return []
    repeated = [k for k in widths if k < grid.keys or grid.header[k] == "unit"]
    repeated = repeated if total(repeated, least) < width / 2 else repeated[:1]
    parts = [list(repeated)]
    for k in (k for k in widths if k not in repeated):
        if len(parts[-1]) > len(repeated) and total([*parts[-1], k], least) > width:
            parts.append(list(repeated))
        parts[-1] = sorted([*parts[-1], k])
    fitting = []
    for part in parts:
        sizes = {k: min(widths[k], max(1, int(min(width, 10**6)))) for k in part}
        for floor in (least, dict.fromkeys(part, 1)):
            while total(part, sizes) > width and (spare := [k for k in part if sizes[k] > floor[k]]):
                sizes[max(spare, key=lambda k: sizes[k] ** 2 / widths[k])] -= 1  # longer texts keep more
        fitting.append([Column(k, sizes[k]) for k in part])
    return fitting
