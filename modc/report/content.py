"""What a report consists of. The terminal, the HTML page and the saved figures all show these."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from modc.results.script import Drawing
from modc.runtime.arrays import Floats
from modc.support import text

# Distinct also to readers with the common kinds of colour blindness (Okabe and Ito).
COLOURS = ("#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#333333")
DASHES = ((), (4, 3), (7, 3, 1, 3), (1, 3), (10, 3), (5, 2, 1, 2, 1, 2), (2, 1.5))
SHADE = "#7F7F7F"


def colour_at(position: int) -> str:
    return COLOURS[position % len(COLOURS)]


def dashes_at(position: int) -> int:
    """Moved on by one with each round of the colours, so that no two of 49 lines are alike."""
    return (position + position // len(COLOURS)) % len(DASHES)


class Rounded(str):
    """A number as a table shows it. Its CSV file has every digit."""

    __slots__ = ("value",)
    value: float


def number(value: float, digits: int = 6, decimals: int | None = None) -> Rounded:
    cell = Rounded(text.number(value, digits) if decimals is None else f"{value:.{decimals}f}")
    cell.value = float(value)
    return cell


class Formula(str):
    """An equation as it is typed, which the page and LaTeX typeset."""

    __slots__ = ("latex",)
    latex: str

    @staticmethod
    def of(typed: str, latex: str) -> Formula:
        cell = Formula(typed)
        cell.latex = latex
        return cell


def sentences(*parts: str) -> str:
    return " ".join(filter(None, parts))


class Grid(NamedTuple):
    """A table of texts. The first `text_columns` are words and the others numbers."""

    title: str
    header: list[str]
    rows: list[list[str]]
    text_columns: int = 1
    note: str = ""
    detail: bool = False  # left out of the terminal, and folded on the page
    keys: int = 1  # the first columns, which say what a row is about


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
    variable: str = ""  # what it shows, for the page's index
    strips: Sequence[Shading] = ()  # in place of lines: a row of spells for each simulation
    periods: int = 0  # of the strips
    subject: str = ""  # the shock, where a figure has panels for several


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
