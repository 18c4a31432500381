"""Sections as plain text of a given width."""

from __future__ import annotations

import math
import re
from itertools import zip_longest

from modc.errors import printable
from modc.report.columns import Column, fitted, width_of
from modc.report.content import Grid, Section, Text
from modc.support.console import wrapped
from modc.support.text import readable


def section_text(section: Section, width: float = math.inf) -> str:
    if texts := [item for item in section.items if isinstance(item, Text)]:
        lines = [line for text in texts for line in (*text.lines.split("\n"), *filter(None, [text.note]))]
        return "\n".join(printable(line.expandtabs()) for line in lines)
    grids = [item for item in section.items if isinstance(item, Grid) and not item.detail]
    remarks = list(section.remarks)
    if hidden := [item.title for item in section.items if isinstance(item, Grid) and item.detail]:
        remarks.append(
            f"In the results folder: {'; '.join(hidden)}." if grids else "The tables are in the results folder."
        )
    head = [wrapped(_plain(section.title), width), *(wrapped(f"  {_plain(remark)}", width) for remark in remarks)]
    return "\n\n".join(["\n".join(head), *(grid_text(grid, width) for grid in grids)])


def _plain(text: str) -> str:
    return printable(readable(text))


def _lines(text: str, width: int) -> list[str]:
    """Broken at spaces, or else after a sign, or else anywhere."""
    if width_of(text) <= width:
        return [text]
    lines = [""]
    for word in re.findall(r"\S+ *", text):
        pieces = [word] if width_of(word.rstrip()) <= width else re.findall(r"[^*/+_]*[*/+_]? *", word)
        for piece in (part for p in pieces for part in ([p] if width_of(p.rstrip()) <= width else p)):
            if lines[-1] and width_of((lines[-1] + piece).rstrip()) > width:
                lines.append("")
            lines[-1] += piece
    return [line.rstrip() for line in lines]


def grid_text(grid: Grid, width: float = math.inf) -> str:
    header, *rows = [list(map(_plain, row)) for row in (grid.header, *grid.rows)]

    def row_lines(row: list[str], columns: list[Column]) -> list[str]:
        line = "  ".join(row[k].ljust(size) if k < grid.text_columns else row[k].rjust(size) for k, size in columns)
        if line.isascii() and len(line) == sum(size + 2 for _, size in columns) - 2:  # nothing wraps
            return [f"  {line}".rstrip()]
        found = []
        for cells in zip_longest(*(_lines(row[k], size) for k, size in columns), fillvalue=""):
            padded = [
                cell + " " * (size - width_of(cell)) if k < grid.text_columns else " " * (size - width_of(cell)) + cell
                for cell, (k, size) in zip(cells, columns, strict=True)
            ]
            found.append(f"  {'  '.join(padded)}".rstrip())
        return found

    def part_text(columns: list[Column]) -> str:
        rule = f"  {'  '.join('-' * size for _, size in columns)}"
        return "\n".join([*row_lines(header, columns), rule, *(line for r in rows for line in row_lines(r, columns))])

    parts = "\n\n".join(map(part_text, fitted(grid._replace(header=header, rows=rows), width - 2)))
    title, note = (wrapped(f"  {_plain(text)}", width) if text else "" for text in (grid.title, grid.note))
    return "\n".join(filter(None, (title, parts, note)))
