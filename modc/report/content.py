"""What a report consists of. The terminal, the HTML page and the saved figures all show these."""

from collections.abc import Sequence
from typing import NamedTuple

from modc.results.script import Drawing
from modc.runtime.arrays import Floats

# Distinct also to readers with the common kinds of colour blindness (Okabe and Ito).
COLOURS = ("#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555")
DASHES = ((), (4, 3), (7, 3, 1, 3), (1, 3))
SHADES = ("#7F7F7F", "#E6B800", "#009E73", "#CC79A7")


class Grid(NamedTuple):
    """A table of texts. The first `text_columns` are words and the others numbers."""

    title: str
    header: list[str]
    rows: list[list[str]]
    text_columns: int = 1
    note: str = ""
    detail: bool = False  # left out of the terminal, and folded on the page


class Line(NamedTuple):
    label: str
    x: Floats
    y: Floats
    colour: str
    dashes: int = 0  # a position in DASHES

    @property
    def pattern(self) -> tuple[float, ...]:
        return DASHES[self.dashes % len(DASHES)]


class Shading(NamedTuple):
    label: str
    spans: list[tuple[int, int]]
    colour: str


class HeatMap(NamedTuple):
    x: Floats
    y: Floats
    values: Floats  # a row for each y
    y_label: str


class Panel(NamedTuple):
    title: str
    unit: str
    lines: list[Line]
    baseline: float | None = 0.0
    heat: HeatMap | None = None


class Figure(NamedTuple):
    title: str
    panels: list[Panel]
    shadings: Sequence[Shading] = ()
    x_label: str = "period"
    note: str = ""
    detail: bool = False

    @property
    def legend(self) -> list[Line]:
        return list({line.label: line for panel in self.panels for line in panel.lines if line.label}.values())


class Text(NamedTuple):
    """Lines that are shown as they are."""

    lines: str
    title: str = ""
    note: str = ""
    detail: bool = False


class Section(NamedTuple):
    title: str
    remarks: list[str]
    items: Sequence[Grid | Figure | Text | Drawing]
    printed: bool = True
