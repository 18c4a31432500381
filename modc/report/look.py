"""How a figure for a paper looks, as the user may choose it."""

from __future__ import annotations

import numbers
import re
from collections.abc import Mapping
from typing import NamedTuple

from modc.errors import UsageError

PER_INCH = {"": 1.0, "in": 1.0, "cm": 2.54, "mm": 25.4}


class Look(NamedTuple):
    columns: int | None = None
    size: tuple[float, float] | None = None  # in inches
    title: str = ""
    titles: Mapping[str, str] = {}  # of panels, by variable
    labels: Mapping[str, str] = {}  # of lines, by case, experiment or shock
    x_label: str | None = None
    legend: bool = True
    notes: bool = True
    font: str = "sans-serif"
    font_size: float = 9
    math: bool = False  # whether $...$ in titles and labels is mathematics
    grey: bool = False


def look_from(options: Mapping[str, object]) -> Look:
    def require(name: str, holds: bool, what: str) -> None:
        if not holds:
            raise UsageError(f"`{name}` is {what}, not {options[name]!r}")

    for name, value in options.items():
        if name == "columns":
            require(name, isinstance(value, numbers.Integral) and 1 <= int(value) <= 50, "a whole number from 1 to 50")
        elif name == "font_size":
            require(name, isinstance(value, numbers.Real) and 3 <= float(value) <= 72, "a number from 3 to 72")
        elif name in ("titles", "labels"):
            is_texts = isinstance(value, Mapping) and all(isinstance(t, str) for pair in value.items() for t in pair)
            require(name, is_texts, "a mapping from names to texts")
        elif name in ("title", "x_label", "font"):
            require(name, isinstance(value, str), "a text")
        elif name != "size":
            require(name, value in (True, False), "True or False")
    given = {**options, **({"size": _inches(options["size"])} if "size" in options else {})}
    return Look._make({**Look()._asdict(), **given}.values())


def _inches(size: object) -> tuple[float, float]:
    try:
        if isinstance(size, str) and (
            parts := re.fullmatch(r"([\d.]+) *(?:in|cm|mm)? *[x,×] *([\d.]+) *(in|cm|mm|)", size)
        ):
            size = [float(side) / PER_INCH[parts[3]] for side in parts.groups()[:2]]
        width, height = map(float, size if isinstance(size, list | tuple) else ())
    except (TypeError, ValueError):
        width = height = 0
    if not (1 <= width <= 100 and 1 <= height <= 100):
        raise UsageError("`size` is a width and a height, each from 1 to 100 inches", hint="Such as 6.5x4 or 16x10cm.")
    return width, height
