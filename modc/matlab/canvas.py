"""The figures that MATLAB code is drawing, and the handles to their parts."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from modc.matlab.problems import Unevaluable
from modc.matlab.values import EMPTY, Object, Shape, Value, count_of, is_cell, is_char, reals, row, simple, texts
from modc.results.script import Axes, Curve, Drawing

MOST_FIGURES = 200
MOST_POINTS = 5_000_000
COLOURS = ("#0072BD", "#D95319", "#EDB120", "#7E2F8E", "#77AC30", "#4DBEEE", "#A2142F")
LETTERS = {"b": "#0000FF", "r": "#E00000", "g": "#00A000", "k": "#000000", "c": "#00B0B0", "m": "#D000D0"}
LETTERS |= {"y": "#C8B400", "w": "#FFFFFF"}
DASHES = {"-": 0, "--": 1, "-.": 2, ":": 3, "none": -1}


def label_of(value: Value) -> str:
    """Without the most common TeX."""
    if not (is_char(value) or is_cell(value)):
        return " ".join(f"{number:g}" for number in reals(value).ravel())
    parts = [label_of(item) for item in value.ravel()] if is_cell(value) else texts(value)
    written = getattr(value, "written", "") or " ".join(part.strip() for part in parts)

    def symbol(found: re.Match[str]) -> str:
        name = found[1].removeprefix("var").replace("ambda", "amda")
        try:
            return unicodedata.lookup(f"GREEK {'CAPITAL' if name[0].isupper() else 'SMALL'} LETTER {name}")
        except (KeyError, IndexError):
            return "" if name in ("bf", "it", "rm", "text", "textbf", "mathrm", "left", "right") else f"{name} "

    plain = re.sub(r"\\(fontsize|fontname|color)\{[^}]*\}", "", written)
    plain = re.sub(r"\$(.*?)\$", r"\1", re.sub(r"\\([A-Za-z]+)", symbol, plain))
    return re.sub(r"\\([%_&$ ])|[{}]", lambda found: found[1] or "", plain).strip()[:300]


def colour_of(value: Value) -> str | None:
    if isinstance(value, str):
        letter = "k" if value.lower() == "black" else value[:1].lower()
        return value if re.fullmatch(r"#[\da-fA-F]{6}", value) else None if value == "none" else LETTERS.get(letter)
    shares = np.nan_to_num(reals(value).ravel()[:3]).clip(0, 1)
    return "#" + "".join(f"{round(255 * share):02X}" for share in shares) if len(shares) == 3 else None


@dataclass(eq=False)
class Mark:
    curve: Curve
    in_legend: bool = True


@dataclass(eq=False)
class Plot:
    sheet: Sheet
    marks: list[Mark] = field(default_factory=list)
    axes: Axes = field(default_factory=lambda: Axes(()))
    holds: bool = False
    shows_names: bool = False  # after `legend`

    def limits(self, side: str) -> Value:
        curves = [mark.curve for mark in self.marks if mark.curve.kind not in ("level", "date")]
        values = np.concatenate([[], *(getattr(curve, side) for curve in curves)])
        values = values[np.isfinite(values)]
        own = (values.min(), values.max()) if values.size else (0.0, 1.0)
        return row([a if b is None else b for a, b in zip(own, getattr(self.axes, f"{side}_limits"), strict=True)])

    def finished(self) -> Axes:
        named = [mark.curve.kind == "text" or (self.shows_names and mark.in_legend) for mark in self.marks]
        curves = [m.curve if kept else m.curve._replace(label="") for m, kept in zip(self.marks, named, strict=True)]
        ticks = tuple(self.axes.x_ticks) if any(text for _, text in self.axes.x_ticks) else ()
        return self.axes._replace(curves=tuple(curves), x_ticks=ticks)


@dataclass(eq=False)
class Sheet:
    number: int
    after: int
    name: str = ""
    columns: int = 1
    plots: dict[float, Plot] = field(default_factory=dict)  # by their position
    current: Plot | None = None

    def plot_at(self, position: float) -> Plot:
        self.current = self.plots.setdefault(position, Plot(self))
        return self.current


class Canvas:
    def __init__(self) -> None:
        self.sheets: list[Sheet] = []  # closed ones too, since the report shows them
        self.open: dict[int, Sheet] = {}
        self.current: Sheet | None = None
        self.points = 0

    def sheet(self, after: int, number: int | None = None) -> Sheet:
        number = number or min(set(range(1, len(self.open) + 2)) - self.open.keys())
        if number not in self.open:
            self.open[number] = Sheet(number, after)
            self.sheets.append(self.open[number])
        self.current = self.open[number]
        return self.current

    def require_room(self, points: int) -> None:
        self.points += points
        if self.points > MOST_POINTS or len(self.sheets) > MOST_FIGURES:
            raise Unevaluable(f"the report takes {MOST_FIGURES} figures and {MOST_POINTS:,} points")

    def drawings(self) -> Iterator[Drawing]:
        for count, sheet in enumerate(self.sheets, start=1):
            plots = [plot for _, plot in sorted(sheet.plots.items()) if plot.marks]
            if plots:
                title = sheet.name or f"Figure {count}"
                yield Drawing(sheet.after, title, min(sheet.columns, len(plots)), tuple(p.finished() for p in plots))


def set_property(part: Any, name: str, value: Value) -> None:
    """Those that a reader needs to understand the figure. Any other is styling."""
    name = name.lower()
    if isinstance(part, Sheet) and name == "name":
        part.name = label_of(value)
    elif isinstance(part, Plot):
        _set_on_plot(part, name, value)
    elif isinstance(part, Mark):
        if name in ("color", "facecolor") and (colour := colour_of(value)):
            part.curve = part.curve._replace(colour=colour)
        elif name == "linestyle" and part.curve.kind != "bars":
            part.curve = part.curve._replace(dashes=DASHES.get(label_of(value), 0))
        elif name == "marker":
            part.curve = part.curve._replace(marked=label_of(value) != "none")
        elif name == "displayname":
            part.curve = part.curve._replace(label=label_of(value))
        elif name == "handlevisibility":
            part.in_legend = label_of(value) != "off"
        elif name in ("xdata", "ydata"):
            raise Unevaluable("modc does not change the data of a curve")


def _set_on_plot(plot: Plot, name: str, value: Value) -> None:
    axes: Any = plot.axes
    if name in ("xlim", "ylim") and not is_char(value):
        low, high = (bound if np.isfinite(bound) else None for bound in reals(value).ravel().tolist())
        plot.axes = axes._replace(**{f"{name[0]}_limits": (low, high)})
    elif name in ("xscale", "yscale"):
        plot.axes = axes._replace(logarithmic=axes.logarithmic.replace(name[0], "") + name[0] * (value == "log"))
    elif name == "xtick" and not is_char(value):
        plot.axes = axes._replace(x_ticks=tuple((at, "") for at in reals(value).ravel().tolist() if np.isfinite(at)))
    elif name == "xticklabel" and count_of(value):
        items = (
            texts(value)
            if is_char(value)
            else value.ravel().tolist()
            if count_of(value) > 1 or is_cell(value)
            else [value]
        )
        places = [at for at, _ in axes.x_ticks] or [k + 1.0 for k in range(len(items))]
        plot.axes = axes._replace(x_ticks=tuple(zip(places, map(label_of, items), strict=False)))


class Graphics(Object):
    """Handles, in a column. A part that modc does not keep is None."""

    class_name = "graphics handle"

    def __init__(self, *parts: Any) -> None:
        self.parts = parts

    @property
    def shape(self) -> Shape:
        return len(self.parts), 1

    def get(self, kind: str, key: Any) -> Value:
        if kind != ".":
            picked = np.arange(len(self.parts)) if isinstance(key[0], str) else reals(key[0]).ravel().astype(int) - 1
            return Graphics(*(self.parts[k] if k < len(self.parts) else None for k in picked))
        part, name = self.parts[0] if self.parts else None, key.lower()
        if isinstance(part, Plot) and name in ("xlim", "ylim"):
            return part.limits(name[0])
        if isinstance(part, Mark) and name in ("xdata", "ydata", "color"):
            shades = [int(part.curve.colour[k : k + 2], 16) / 255 for k in (1, 3, 5)]
            return row(shades if name == "color" else getattr(part.curve, name[0]))
        if isinstance(part, Sheet) and name == "number":
            return float(part.number)
        if name.endswith(("position", "screensize", "inset")):
            return row([0.0, 0.0, 1.0, 1.0])  # only ever set again, as styling
        return simple(EMPTY) if name.endswith(("tick", "ticklabel")) else Graphics(None)

    def with_part(self, kind: str, key: Any, value: Value) -> Value:
        if kind == ".":
            for part in self.parts:
                set_property(part, key, value)
            return self
        at = max(reals(index).max(initial=0) for index in key if not isinstance(index, str))
        if not isinstance(value, Graphics) or not 1 <= at <= 10_000:
            raise Unevaluable("it stores something else among graphics handles")
        parts = [*self.parts, *[None] * (int(at) - len(self.parts))]
        parts[int(at) - 1] = value.parts[0] if value.parts else None
        return Graphics(*parts)

    def operate(self, symbol: str, left: Value, right: Value) -> Value:
        if symbol != "[]":
            return super().operate(symbol, left, right)
        return Graphics(*(part for item in left if isinstance(item, Graphics) for part in item.parts))

    def text(self) -> str:
        return "(a graphics handle)"
