"""A run as plain text, and the line that shows progress."""

import time
from typing import TextIO

from modc.errors import printable
from modc.report.content import Grid, Section, Text

QUIET_SECONDS = 0.5
LONGEST_CELL = 160


def section_text(section: Section) -> str:
    if texts := [item for item in section.items if isinstance(item, Text)]:
        lines = [line for text in texts for line in (*text.lines.split("\n"), *filter(None, [text.note]))]
        return "\n".join(printable(line.expandtabs()) for line in lines)
    grids = [item for item in section.items if isinstance(item, Grid) and not item.detail]
    head = [printable(section.title), *(f"  {printable(remark)}" for remark in section.remarks)]
    if not grids and any(isinstance(item, Grid) for item in section.items):
        head.append("  The tables are in the results folder.")
    return "\n\n".join(["\n".join(head), *map(grid_text, grids)])


def _short(text: str) -> str:
    return text if len(text) <= LONGEST_CELL else f"{text[: LONGEST_CELL - 3]}..."


def grid_text(grid: Grid) -> str:
    rows = [[_short(printable(cell)) for cell in row] for row in (grid.header, *grid.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]

    def line(row: list[str]) -> str:
        cells = [
            cell.ljust(w) if i < grid.text_columns else cell.rjust(w)
            for i, (cell, w) in enumerate(zip(row, widths, strict=True))
            if w
        ]
        return f"  {'  '.join(cells)}".rstrip()

    return "\n".join(
        [f"  {printable(grid.title)}", line(rows[0]), line(["-" * w for w in widths]), *map(line, rows[1:])]
    )


class ProgressLine:
    """Shows nothing during short work. After that it rewrites one line on a terminal, or adds a line now and then."""

    def __init__(self, stream: TextIO) -> None:
        self.stream = stream
        self.next_at = time.monotonic() + QUIET_SECONDS
        self.width = 0

    def __call__(self, text: str) -> None:
        if time.monotonic() < self.next_at:
            return
        text = printable(text)[:79]
        if self.stream.isatty():
            self.stream.write(f"\r{text.ljust(self.width)}")
            self.width = len(text)
        else:
            self.stream.write(f"{text}\n")
        self.stream.flush()
        self.next_at = time.monotonic() + (0.1 if self.stream.isatty() else 2.0)

    def __enter__(self) -> "ProgressLine":
        return self

    def __exit__(self, *_: object) -> None:
        if self.width:
            self.stream.write(f"\r{' ' * self.width}\r")
            self.width = 0
